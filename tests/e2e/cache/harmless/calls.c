// Prints the result and errno of calls that a stand-in could easily get wrong.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#define SHOW(call) (errno = 0, printf("%d ", (int)(call)), printf("%d\n", errno), fflush(stdout))

static void look_in_handler(int signal) {
    int saved = errno;
    if (unlink("/no/such/file") == 0) _exit(signal);
    errno = saved;
}

static void *look_often(void *result) {
    char path[64];
    for (int count = 0; count < 20000; count++) {
        snprintf(path, sizeof path, "/no/such/%p/%d", result, count);
        if (access(path, F_OK) == 0 || errno != ENOENT) return NULL;
    }
    return result;
}

static int threads_and_signals(void) {
    signal(SIGALRM, look_in_handler);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 500}, {0, 500}}, NULL);
    pthread_t threads[3];
    int sound = 0;
    for (int at = 0; at < 3; at++) pthread_create(&threads[at], NULL, look_often, &threads[at]);
    for (int at = 0; at < 3; at++) {
        void *result;
        sound += pthread_join(threads[at], &result) == 0 && result;
    }
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 0}}, NULL);
    return sound;
}

int main(int count, char **words) {
    char *nothing = words[count], *script[] = {"./headless", NULL};
    struct stat found;
    SHOW(dlopen("no such library", RTLD_NOW) || mkdir("/", 0) == 0 || dlerror());
    SHOW(realpath("/", NULL) != NULL);
    SHOW(realpath(nothing, NULL) != NULL);
    SHOW(stat("/", &found) + lstat("/no", &found) + fstatat(-1, "relative", &found, 0));
    SHOW(chdir(nothing));
    SHOW(execv(nothing, words));
    SHOW(posix_spawn(NULL, *script, NULL, NULL, script, NULL));
    SHOW(posix_spawnp(NULL, *script, NULL, NULL, script, NULL));
    SHOW(system(nothing));
    SHOW(system("echo \"$0 'quoted'\"; exit 3"));
    SHOW(open("/", O_RDONLY));
    SHOW(threads_and_signals());
    return execle("/usr/bin/env", "env", NULL, (char *[]){"ONLY=1", NULL});
}
