// Mocks as a test of a driver has them. Each says that it was called, and with what.

#define _GNU_SOURCE
#include <stdio.h>
#include <sys/stat.h>

static int say(const char *name, const char *text) { return printf("mock of %s: %s\n", name, text) < 0; }

int stat(const char *path, struct stat *found) { return say("stat", path) + !found; }
int lstat64(const char *path, struct stat64 *found) { return say("lstat64", path) + !found; }
int open64(const char *path, int flags, ...) { return say("open64", path) + flags; }
int creat(const char *path, mode_t mode) { return say("creat", path) + mode; }
int eaccess(const char *path, int mode) { return say("eaccess", path) + mode; }
int link(const char *from, const char *path) { return say("link", path) + !from; }
int rename(const char *from, const char *path) { return say("rename", path) + !from; }
char *getenv(const char *name) { return say("getenv", name) ? NULL : "mocked"; }
int system(const char *line) { return say("system", line); }
FILE *popen(const char *line, const char *mode) { return say("popen", line) || mode ? NULL : stdin; }
int execv(const char *path, char *const words[]) { return say("execv", words[1]) + !path; }
int execl(const char *path, const char *word, ...) { return say("execl", word) + !path; }

// The program calls none of these, so nothing may.
int fstatat(int at, const char *path, struct stat *found, int flags) {
    return say("fstatat", path) + at + !found + flags;
}
int getpid(void) { return say("getpid", ""); }
long syscall(long number, ...) { return say("syscall", "") + number; }
void *mmap(void) { return say("mmap", "") ? NULL : (void *)-1; }
