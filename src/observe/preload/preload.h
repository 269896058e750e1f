// The library that is preloaded into every process of a build. It stands in for the C library's
// calls that take a path, lets each go through unchanged, and appends a note of it to a log.
//
// Its code runs in other people's programs: between vfork and exec, in signal handlers, and before
// main. So it allocates nothing, waits for no lock, keeps no descriptor open and preserves errno.

#pragma once

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

// What a note says. `../log.rs` reads them, and describes each.
enum kind {
    START = 'S',
    READ = 'r',
    SKIM = 'k',
    LOAD = 'o',
    LOOK = 'l',
    LOOK_AT_LINK = 'n',
    READ_LINK = 'p',
    FOLLOW = 'f',
    MISS = 'm',
    LIST = 'd',
    SEARCH = 's',
    WRITE = 'w',
    UPDATE = 'u',
    MOVE = 'M',
    VARIABLE = 'v',
    MODULE = 'i',
    UNWATCHED = 'x',
    SERVER = 'c',
};

// The variables that name the log, and the target that make is working on. Programs never see them.
#define WATCH "DEVROS_WATCH"
#define RULE "DEVROS_RULE"

// Defines the stand-in for `name`, under a C name that no header has an opinion on.
#define STAND_IN(type, name, ...)                                                             \
    __attribute__((visibility("default"))) type stand_in_##name(__VA_ARGS__) __asm__(#name); \
    type stand_in_##name(__VA_ARGS__)

// Another name for a stand-in.
#define ALIAS(name, other)                                                             \
    extern __attribute__((visibility("default"), alias(#other)))                       \
    __typeof__(stand_in_##other) stand_in_##name __asm__(#name)

// The function that the program would have called.
#define REAL(name) FOUND_ONCE(name, dlsym(RTLD_NEXT, #name))

// The same, for a function of which the C library also keeps an older version that behaves
// differently. Before glibc 2.36, dlsym returns the older one. Later ports have only one.
#ifdef __x86_64__
#define REAL_SINCE(name, version) FOUND_ONCE(name, dlvsym(RTLD_NEXT, #name, version))
#else
#define REAL_SINCE(name, version) REAL(name)
#endif

#define FOUND_ONCE(name, lookup)                       \
    ({                                                 \
        static __typeof__(&stand_in_##name) real;      \
        if (!real) {                                   \
            int saved = errno;                         \
            real = lookup;                             \
            errno = saved;                             \
        }                                              \
        real;                                          \
    })

// A system call of the library's own, of which no note is made.
extern long (*unnoted)(long number, ...);

// log.c
extern bool is_watching;
extern bool is_cmake;
extern char watch_entry[];
extern char library_path[];
void note(enum kind kind, const char *text);
void note_path(enum kind kind, int folder, const char *path);
void note_move(int from_folder, const char *from, int to_folder, const char *to);
void note_start(enum kind kind, const char *parent, const char *rule, const char *program,
                char *const arguments[]);
void note_libraries(void);
bool flush(void);

// files.c
const char *value_in(char *const environment[], const char *name);

// python.c
extern __thread bool is_searching __attribute__((tls_model("initial-exec")));
void watch_python(void);

// times.c
void load_times(const char *log);
bool former_time(uint64_t inode, struct timespec changed, struct timespec *modified);
