// Starting in a process, and appending its notes to the log.

#include "preload.h"

#include <link.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <time.h>

enum { ID_DIGITS = 16, BUFFER_SIZE = 16384, SEEN_SLOTS = 16384 };

// Each note is this and then its text.
struct __attribute__((packed)) head {
    uint32_t length;
    uint64_t process;
    uint8_t kind;
};

long (*unnoted)(long number, ...);
bool is_watching;
bool is_cmake;
char library_path[PATH_MAX];

// What children are given: the name, this process's id in hexadecimal, and the log's path.
char watch_entry[sizeof WATCH + ID_DIGITS + PATH_MAX];
static const char *const log_path = watch_entry + sizeof WATCH + ID_DIGITS;

// Names one program's run. It outlasts a fork, and not an exec.
static uint64_t process;

static char buffer[BUFFER_SIZE];
static size_t buffered;
static bool is_buffer_taken;

// The hashes of recent notes, since most are made again and again.
static uint64_t seen[SEEN_SLOTS];

// A log with a gap must not pass for a whole one, so a process that cannot write removes it.
static bool append(const void *bytes, size_t length) {
    long log = unnoted(SYS_openat, AT_FDCWD, log_path, O_WRONLY | O_APPEND | O_CLOEXEC);
    bool is_written = log >= 0 && unnoted(SYS_write, log, bytes, length) == (long)length;
    if (log >= 0) unnoted(SYS_close, log);
    if (!is_written) {
        unnoted(SYS_unlinkat, AT_FDCWD, log_path, 0);
        is_watching = false;
    }
    return is_written;
}

static bool take_buffer(void) { return !__atomic_test_and_set(&is_buffer_taken, __ATOMIC_ACQUIRE); }

static void release_buffer(void) { __atomic_clear(&is_buffer_taken, __ATOMIC_RELEASE); }

static void empty_buffer(void) {
    append(buffer, buffered);
    buffered = 0;
}

// Returns whether the log is still there.
bool flush(void) {
    int saved = errno;
    if (is_watching && take_buffer()) {
        empty_buffer();
        release_buffer();
    }
    errno = saved;
    return is_watching;
}

static bool is_repeat(enum kind kind, const char *text, size_t length) {
    uint64_t hash = kind + (length << 8);
    for (size_t at = 0; at < length; at += sizeof hash) {
        uint64_t word = 0;
        memcpy(&word, text + at, length - at < sizeof word ? length - at : sizeof word);
        hash = (hash ^ word) * 0x9e3779b97f4a7c15;
        hash ^= hash >> 29;
    }
    return __atomic_exchange_n(&seen[hash % SEEN_SLOTS], hash, __ATOMIC_RELAXED) == hash;
}

// `whole` has room for the head, and then `length` bytes of text.
static void put(enum kind kind, char *whole, size_t length) {
    const char *text = whole + sizeof(struct head);
    // Repeats of these are kept, because their order or their number matters.
    bool is_counted = kind == WRITE || kind == MOVE || kind == SKIM || kind == UNWATCHED ||
                      (kind == READ && is_cmake && memmem(text, length, ".so", 3));
    if (!is_counted && is_repeat(kind, text, length)) return;
    memcpy(whole, &(struct head){length, process, kind}, sizeof(struct head));
    length += sizeof(struct head);
    if (length > BUFFER_SIZE || !take_buffer()) {
        append(whole, length);
        return;
    }
    if (buffered + length > BUFFER_SIZE) empty_buffer();
    memcpy(buffer + buffered, whole, length);
    buffered += length;
    // A reader at the head of a pipe often dies of a signal, with no chance to flush.
    if (kind == READ || kind == LIST || kind == WRITE || kind == UPDATE || kind == MOVE) {
        empty_buffer();
    }
    release_buffer();
}

void note(enum kind kind, const char *text) {
    if (!is_watching) return;
    int saved = errno;
    char whole[sizeof(struct head) + PATH_MAX];
    size_t length = strnlen(text, PATH_MAX);
    memcpy(whole + sizeof(struct head), text, length);
    put(kind, whole, length);
    errno = saved;
}

static char *put_number(char *to, uint64_t number, unsigned base, int digits) {
    for (int at = digits - 1; at >= 0; at--, number /= base) to[at] = "0123456789abcdef"[number % base];
    return to + digits;
}

// Writes the absolute path into `to`, which holds PATH_MAX bytes. Returns its length, or 0.
static size_t locate(char *to, int folder, const char *path) {
    long start = 0;
    if (path[0] != '/') {
        if (folder == AT_FDCWD) {
            start = unnoted(SYS_getcwd, to, PATH_MAX) - 1;
        } else {
            char link[32] = "/proc/self/fd/";
            int digits = 1;
            for (int rest = folder; rest >= 10; rest /= 10) digits++;
            put_number(link + strlen(link), folder, 10, digits);
            start = unnoted(SYS_readlinkat, AT_FDCWD, link, to, PATH_MAX - 1);
        }
        if (start <= 0 || to[0] != '/') return 0;
        to[start++] = '/';
    }
    size_t length = strlen(path);
    if (start + length >= PATH_MAX) return 0;
    memcpy(to + start, path, length);
    return start + length;
}

void note_path(enum kind kind, int folder, const char *path) {
    if (!is_watching || !path) return;
    int saved = errno;
    char whole[sizeof(struct head) + PATH_MAX];
    size_t length = locate(whole + sizeof(struct head), folder, path);
    if (length > 0) put(kind, whole, length);
    errno = saved;
}

void note_move(int from_folder, const char *from, int to_folder, const char *to) {
    if (!is_watching) return;
    int saved = errno;
    char whole[sizeof(struct head) + 2 * PATH_MAX + 1], *text = whole + sizeof(struct head);
    size_t length = locate(text, from_folder, from);
    text[length++] = '\0';
    put(MOVE, whole, length + locate(text + length, to_folder, to));
    errno = saved;
}

// Notes the libraries that are loaded by now. The loader opens them without the C library, and a
// stand-in for dlopen would change where it searches.
void note_libraries(void) {
    for (struct link_map *map = _r_debug.r_map; is_watching && map; map = map->l_next) {
        if (strchr(map->l_name, '/')) note_path(LOAD, AT_FDCWD, map->l_name);
    }
}

// Removes a variable from the program's sight, and returns its value.
static char *take(char **environment, const char *name) {
    char *value = (char *)value_in(environment, name);
    if (!value) return NULL;
    while (*environment != value - strlen(name) - 1) environment++;
    for (; *environment; environment++) environment[0] = environment[1];
    return value;
}

// This library is the last in LD_PRELOAD. Those before it are the user's, and stay.
static void hide_library(char **environment) {
    char *list = (char *)value_in(environment, "LD_PRELOAD");
    char *last = list ? strrchr(list, ':') : NULL;
    if (last) *last = '\0';
    const char *own = last ? last + 1 : take(environment, "LD_PRELOAD");
    if (own) strncpy(library_path, own, PATH_MAX - 1);
}

// `parent` starts with the id of the program that has started this one.
void note_start(enum kind kind, const char *parent, const char *rule, const char *program,
                char *const arguments[]) {
    char id[ID_DIGITS + 1] = "", pid[ID_DIGITS + 1] = "", folder[PATH_MAX] = "";
    memcpy(id, parent, ID_DIGITS);
    put_number(pid, getpid(), 16, ID_DIGITS);
    unnoted(SYS_getcwd, folder, sizeof folder);
    const char *fields[] = {id, pid, rule ? rule : "", folder, program, NULL};
    const char *const *lists[] = {fields, (const char *const *)arguments};
    size_t size = sizeof(struct head);
    for (int list = 0; list < 2; list++) {
        for (const char *const *it = lists[list]; it && *it; it++) size += strlen(*it) + 1;
    }
    char *whole = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (whole == MAP_FAILED) {
        // This write fails, which removes the log.
        append(NULL, 1);
        return;
    }
    char *end = whole + sizeof(struct head);
    for (int list = 0; list < 2; list++) {
        for (const char *const *it = lists[list]; it && *it; it++) end = stpcpy(end, *it) + 1;
    }
    put(kind, whole, size - sizeof(struct head) - 1);
    munmap(whole, size);
}

__attribute__((constructor)) static void start(int count, char **arguments, char **environment) {
    int saved = errno;
    unnoted = dlsym(RTLD_NEXT, "syscall");
    const char *given = take(environment, WATCH);
    if (!given || strlen(given) <= ID_DIGITS || strlen(given) >= PATH_MAX) return;
    hide_library(environment);

    struct timespec now;
    unnoted(SYS_clock_gettime, CLOCK_MONOTONIC, &now);
    process = (uint64_t)getpid() << 42 ^ (now.tv_sec * 1000000000ull + now.tv_nsec);
    strcpy(put_number(stpcpy(watch_entry, WATCH "="), process, 16, ID_DIGITS), given + ID_DIGITS);
    is_watching = true;

    char program[PATH_MAX] = "";
    unnoted(SYS_readlinkat, AT_FDCWD, "/proc/self/exe", program, sizeof program - 1);
    const char *name = strrchr(program, '/');
    is_cmake = name && strcmp(name, "/cmake") == 0;
    note_start(START, given, take(environment, RULE), program, arguments);
    note_libraries();
    // A script's interpreter, and the script or program, by the paths that led to them.
    if (count > 0 && arguments[0][0] == '/') note_path(LOAD, AT_FDCWD, arguments[0]);
    note_path(READ, AT_FDCWD, (const char *)getauxval(AT_EXECFN));
    load_times(log_path);
    watch_python();
    errno = saved;
}

__attribute__((destructor)) static void end(void) {
    note_libraries();
    flush();
}

STAND_IN(void, _exit, int status) {
    end();
    REAL(_exit)(status);
}
ALIAS(_Exit, _exit);

STAND_IN(int, dlclose, void *library) {
    note_libraries();
    return REAL(dlclose)(library);
}

// AddressSanitizer refuses to start if another library is loaded before its own.
STAND_IN(const char *, __asan_default_options, void) { return "verify_asan_link_order=0"; }
