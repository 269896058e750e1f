// The stand-ins for calls that ask for variables, local times and servers, and for those that
// show a process to be in trouble.

#include "preload.h"

#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>

// Variables

// The name, with a `=` if the variable is set. The first note hides the library's own variables.
static void note_variable(const char *name) {
    if (!is_watching()) return;
    char text[256];
    if (length_of(name) + 2 > sizeof text) return note(VARIABLE, name);
    append(append(text, name), value_in(environ, name) ? "=" : "");
    note(VARIABLE, text);
}

#define GET_VARIABLE(function)                     \
    STAND_IN(char *, function, const char *name) { \
        note_variable(name);                       \
        return REAL(function)(name);               \
    }
GET_VARIABLE(getenv)
GET_VARIABLE(secure_getenv)

// The C library reads these by itself.
STAND_IN(char *, setlocale, int category, const char *locale) {
    const char *names[] = {"LANG", "LC_ALL", "LC_COLLATE", "LC_CTYPE", "LC_NUMERIC", "LC_TIME", NULL};
    for (const char **name = names; locale && !*locale && *name; name++) note_variable(*name);
    return REAL(setlocale)(category, locale);
}

// Local times

#define LOCAL(type, name, parameters, arguments) \
    THEN(if (time) note_bytes(LOCAL_TIME, time, sizeof *time), type, name, parameters, arguments)
LOCAL(struct tm *, localtime, (const time_t *time), (time))
LOCAL(struct tm *, localtime_r, (const time_t *time, struct tm *to), (time, to))
LOCAL(char *, ctime, (const time_t *time), (time))
LOCAL(char *, ctime_r, (const time_t *time, char *to), (time, to))

// Servers

THEN(if (address && (result == 0 || errno == EINPROGRESS)) note_bytes(CONNECT, address, size), int, connect,
     (int socket, const struct sockaddr *address, socklen_t size), (socket, address, size))

static void note_listening(int socket) {
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    if (unnoted(SYS_getsockname, socket, &address, &size) == 0) note_bytes(LISTEN, &address, size);
}

THEN(if (result == 0) note_listening(socket), int, listen, (int socket, int backlog), (socket, backlog))

// Trouble

static void note_status(pid_t child, const int *status) {
    if (child <= 0 || !status || !(WIFEXITED(*status) || WIFSIGNALED(*status))) return;
    int32_t numbers[] = {child, *status};
    note_bytes(ENDED, numbers, sizeof numbers);
}

#define WAIT(name, parameters, arguments) THEN(note_status(result, status), pid_t, name, parameters, arguments)
WAIT(wait, (int *status), (status))
WAIT(waitpid, (pid_t child, int *status, int options), (child, status, options))
WAIT(wait3, (int *status, int options, void *usage), (status, options, usage))
WAIT(wait4, (pid_t child, int *status, int options, void *usage), (child, status, options, usage))

// Noted first, since the signal may end this process too. One that it sends to itself only passes
// on what it has been sent.
#define KILL(name, meant)                                                                   \
    STAND_IN(int, name, pid_t target, int signal) {                                         \
        int32_t numbers[] = {meant, signal};                                                \
        if (numbers[0] != unnoted(SYS_getpid)) note_bytes(SIGNAL, numbers, sizeof numbers); \
        return REAL(name)(target, signal);                                                  \
    }
KILL(kill, target)
KILL(killpg, -target)

// A program that finds the disk or the memory full asks for these words to say so.
THEN(if (error == ENOSPC || error == EDQUOT || error == ENOMEM) note(SHORTAGE, ""), char *, strerror, (int error),
     (error))
