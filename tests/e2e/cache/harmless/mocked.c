// Calls what `mocks.c` replaces.

#define _GNU_SOURCE
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

int main(void) {
    const char *port = "/dev/ttyROBOT";
    struct stat found;
    struct stat64 large;
    int failures = stat(port, &found) + lstat64(port, &large) + open64(port, O_RDONLY);
    failures += creat("new", 0) + eaccess(port, F_OK) + link("a", "b") + rename("a", "b");
    failures += !getenv("ROBOT") + system("echo 'off'") + (popen("echo on", "r") != NULL);
    failures += execv("/bin/false", (char *[]){"false", "now", NULL});
    return failures + execl("/bin/false", "false", NULL);
}
