// The library that is preloaded into every process of a build. It stands in for the C library's
// calls that take a path, lets each go through unchanged, and appends a note of it to a log.
//
// Its code runs in other people's programs: between vfork and exec, in signal handlers, inside an
// allocator that is starting, and before a sanitizer has. So it allocates nothing, waits for no
// lock, keeps no descriptor open and preserves errno. For its own ends it calls no function that a
// program could replace, which is why it has its own `dlsym` and its own string functions.

#pragma once

// With these the C library's headers define no function under a name that a stand-in takes.
#undef _FORTIFY_SOURCE
#ifndef __NO_INLINE__
#define __NO_INLINE__
#endif

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

// What a note says. `../note.rs` reads them, and describes each.
enum kind {
    START = 'S',
    BLIND_START = 'B',
    READ = 'r',
    SEEK = 'k',
    LOAD = 'o',
    LOOK = 'l',
    LOOK_AT_LINK = 'n',
    READ_LINK = 'p',
    FOLLOW = 'f',
    MISS = 'm',
    LIST = 'd',
    SEARCH = 's',
    WRITE = 'w',
    APPEND = 'a',
    UPDATE = 'u',
    MOVE = 'M',
    VARIABLE = 'v',
    CODE = 'C',
    PLUGINS = 'P',
    UNWATCHED = 'x',
    CONNECT = 'c',
    LISTEN = 'L',
    LOCAL_TIME = 't',
    ENDED = 'F',
    SIGNAL = 'K',
    SHORTAGE = '!',
    NO_LIBRARY = 'y',
    UNMODELLED = 'G',
    WAS_THERE = 'j',
    WAS_MISSING = 'J',
    ALTER = 'A',
};

// What devros wants of the library in one program. `../needs.rs` describes each.
enum need { KERNEL = 1, FORMER_TIMES = 2, SEEKS = 4, TARGETS = 8, HOLD = 16 };

// The variables that name the log, and the target that make is working on.
#define WATCH "DEVROS_WATCH"
#define RULE "DEVROS_RULE"
// The program that a process is to become as soon as the library has started in it.
#define BECOME "DEVROS_BECOME"

// The length of a number in hexadecimal, as notes and `WATCH` have it.
enum { DIGITS = 16 };

// Defines the stand-in for `name`, under a C name that no header has an opinion on.
#define STAND_IN(type, name, ...)                                                             \
    __attribute__((visibility("default"))) type stand_in_##name(__VA_ARGS__) __asm__(#name); \
    type stand_in_##name(__VA_ARGS__)

// The function that the program would have called: the C library's, or a test's mock of it. So
// each stand-in calls its own namesake, and `stat` is not made of `fstatat`.
#define REAL(name) FOUND_ONCE(stand_in_##name, next_function(#name))

// The C library's own function, whoever else has defined one.
#define OF_LIBC(name) FOUND_ONCE(name, libc_function(#name))

#define FOUND_ONCE(function, lookup)        \
    ({                                      \
        static __typeof__(&function) found; \
        if (!found) found = lookup;         \
        found;                              \
    })

// Defines the stand-in for a call that is made first, and noted by `noting`, which sees `result`.
#define THEN(noting, type, name, parameters, arguments) \
    STAND_IN(type, name, UNWRAP parameters) {           \
        type result = REAL(name) arguments;             \
        noting;                                         \
        return result;                                  \
    }
// While the kernel holds a call up for devros, a signal can make it fail. Unless the call `waits` by
// nature, the program cannot expect that, so it is made again.
#define UNINTERRUPTED(failed, waits, call)                                                   \
    ({                                                                                       \
        int before = errno;                                                                  \
        __typeof__(call) outcome;                                                            \
        while ((outcome = (call)) == (failed) && errno == EINTR && is_held_up() && !(waits)) { \
            errno = before;                                                                  \
        }                                                                                    \
        outcome;                                                                             \
    })

// Like THEN, for a call that the kernel may hold up.
#define HELD(failed, waits, noting, type, name, parameters, arguments)    \
    STAND_IN(type, name, UNWRAP parameters) {                             \
        type result = UNINTERRUPTED(failed, waits, REAL(name) arguments); \
        noting;                                                           \
        return result;                                                    \
    }
#define UNWRAP(...) __VA_ARGS__

// A system call of the library's own, of which no note is made.
long libc_syscall(long number, long, long, long, long, long, long);
#define unnoted(...) WITH_SIX_ARGUMENTS(__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0)
#define WITH_SIX_ARGUMENTS(number, a, b, c, d, e, f, ...) \
    libc_syscall(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e), (long)(f))

// symbols.c
void *next_function(const char *name);
void *libc_function(const char *name);
const char *library_path(void);
const char *loader_path(void);

// text.c
void *memcpy(void *to, const void *from, size_t length);
size_t length_of(const char *text);
size_t length_before(const char *text, const char *stops);
char *append(char *to, const char *text);
char *append_number(char *to, uint64_t number, unsigned base, int digits);
char *path_of_descriptor(char to[32], int file);
const char *after(const char *text, const char *start);
bool is_same(const char *one, const char *other);
const char *find(const char *text, const char *part);
const char *last_part(const char *text, char separator);

// variables.c
const char *value_in(char *const environment[], const char *name);
const char *hide_variable(char **environment, const char *name);
void hide_additions(char **environment, bool keeps_makefiles);
size_t room_for_additions(char *const given[]);
void add_for_child(char *const given[], char **environment, char *room);
char *append_exports(char *to);
char *append_quoted(char *to, const char *text);

// start.c
extern unsigned needs;
bool is_watching(void);
bool is_held_up(void);

// ask.c
struct program {
    const char *path;
    char **arguments, **environment;
    // Whether this process is only its go-between.
    bool is_blind;
};
enum { MOST_FILES = 4 };
unsigned ask_devros(uint64_t start, const struct program *program);
bool send_with_files(int line, uint64_t number, const int *files, size_t count);
uint64_t receive_with_files(int line, int files[MOST_FILES]);

// supervise.c
void supervise(int line, const struct program *program);

// spawn.c
int execute(const char *program, bool searches, char *const arguments[], char *const given[]);
void become(const char *program, char *const arguments[], char *const given[]);

// log.c
extern char watch_entry[];
bool open_log(const char *watch);
bool is_log_open(void);
bool is_log_in_reach(void);
const void *former_times(size_t *count);
void note(enum kind kind, const char *text);
void note_bytes(enum kind kind, const void *bytes, size_t length);
void note_path(enum kind kind, int folder, const char *path);
void note_move(int from_folder, const char *from, int to_folder, const char *to);
uint64_t note_start(enum kind kind, const char *parent, const char *rule, const char *program,
                    char *const arguments[]);
void note_libraries(void);

// files.c. Set if the folder that this thread lists next is only being searched.
extern __thread bool is_searching __attribute__((tls_model("initial-exec")));

// Defined beside the rules of an interpreter that does things without telling the C library.
void watch_interpreter(void);

// times.c
struct former_time {
    uint64_t inode;
    int64_t changed, modified;
};
void show_former_times(void);
bool former_time(uint64_t inode, struct timespec changed, struct timespec *modified);
