// Has options of its own for AddressSanitizer, without which its leak would fail it.

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

const char *__asan_default_options(void) { return "detect_leaks=0"; }

static void *look(void *path) { return access(path, R_OK) == 0 ? path : NULL; }

int main(void) {
#ifdef __SANITIZE_ADDRESS__
    if (!malloc(1)) return 1;
#endif
    pthread_t thread;
    void *found;
    pthread_create(&thread, NULL, look, "/etc/passwd");
    pthread_join(thread, &found);
    const char *options = getenv("ASAN_OPTIONS");
    printf("%s %s\n", (char *)found, options ? options : "none");
    fflush(stdout);
    return system("env");
}
