// Appending notes to the log, which is memory that all processes of a phase share with devros.
// `../channel.rs` has the other end, and describes the layout.

#include "preload.h"

#include <link.h>
#include <sys/mman.h>
#include <time.h>

enum { LARGEST_PAGE = 64 << 10, WINDOW_SIZE = 256 << 10, SEEN_SLOTS = 16384, LONGEST_WATCH = 128 };

static struct header {
    uint64_t end, capacity, is_incomplete, time_count;
    struct former_time times[];
} *header;

// Each note is this, its text, and zeros up to a multiple of eight bytes.
struct head {
    uint32_t size, kind;
    uint64_t process;
};

// What children are given: the name, this process's id, the log's inode, and the log's path.
char watch_entry[sizeof WATCH + LONGEST_WATCH];
static const char *const log_inode = watch_entry + sizeof WATCH + DIGITS;
static const char *const log_path = watch_entry + sizeof WATCH + 2 * DIGITS;

// Names one program's run. It outlasts a fork, and not an exec.
static uint64_t process;

// The hashes of recent notes, since most are made again and again.
static uint64_t seen[SEEN_SLOTS];

// A server can outlive the phase, and the log's path then leads to some other file.
static bool is_log(int folder, const char *path, int flags) {
    struct stat found;
    char inode[DIGITS + 1];
    if (unnoted(SYS_newfstatat, folder, path, &found, flags) != 0) return false;
    append_number(inode, found.st_ino, 16, DIGITS);
    return after(log_inode, inode);
}

bool is_log_in_reach(void) { return is_log(AT_FDCWD, log_path, 0); }

static void *map(uint64_t offset, size_t size) {
    long log = unnoted(SYS_openat, AT_FDCWD, log_path, O_RDWR | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (log < 0) return NULL;
    long memory = is_log(log, "", AT_EMPTY_PATH)
                      ? unnoted(SYS_mmap, NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, log, offset)
                      : -1;
    unnoted(SYS_close, log);
    return memory == -1 ? NULL : (void *)memory;
}

static uint64_t new_id(void) {
    struct timespec now;
    unnoted(SYS_clock_gettime, CLOCK_MONOTONIC, &now);
    return (uint64_t)unnoted(SYS_getpid) << 42 ^ (now.tv_sec * 1000000000ull + now.tv_nsec);
}

bool open_log(const char *watch) {
    size_t length = length_of(watch);
    if (length <= 2 * DIGITS || length >= LONGEST_WATCH) return false;
    process = new_id();
    append(append_number(append(watch_entry, WATCH "="), process, 16, DIGITS), watch + DIGITS);
    header = map(0, sizeof *header);
    return header;
}

bool is_log_open(void) { return header && __atomic_load_n(&header->capacity, __ATOMIC_RELAXED) > 0; }

const void *former_times(size_t *count) {
    size_t size = sizeof *header + header->time_count * sizeof *header->times;
    struct header *whole = header->time_count ? map(0, size) : header;
    if (!whole) header->is_incomplete = true;
    *count = whole ? whole->time_count : 0;
    return whole ? whole->times : NULL;
}

// The part of the log that is mapped. All of it would be too much for a program that limits its
// address space, or locks it into memory.
struct window {
    char *memory;
    uint64_t offset;
    size_t size;
};

static struct window kept_window;
static bool is_kept_window_taken;

static void close_window(struct window *window) {
    if (window->memory) unnoted(SYS_munmap, window->memory, window->size);
    *window = (struct window){0};
}

static void *reach(struct window *window, uint64_t offset, size_t size) {
    if (offset < window->offset || offset + size > window->offset + window->size) {
        close_window(window);
        uint64_t start = offset - offset % LARGEST_PAGE;
        char *memory = map(start, WINDOW_SIZE + size);
        if (!memory) return NULL;
        *window = (struct window){memory, start, WINDOW_SIZE + size};
    }
    return window->memory + (offset - window->offset);
}

// Calls `write` to fill in the `length` bytes of the note's text. Returns where the note is.
static uint64_t put(uint64_t maker, enum kind kind, size_t length, void (*write)(char *, size_t, const void *),
                    const void *source) {
    // Another thread may have the window, or the code that a signal has interrupted.
    struct window spare = {0};
    bool has_kept = !__atomic_test_and_set(&is_kept_window_taken, __ATOMIC_ACQUIRE);
    size_t size = sizeof(struct head) + length, padded = (size + 7) & ~7;
    uint64_t offset = __atomic_fetch_add(&header->end, padded, __ATOMIC_RELAXED);
    bool fits = offset + padded <= header->capacity;
    struct head *head = fits ? reach(has_kept ? &kept_window : &spare, offset, padded) : NULL;
    if (head) {
        // In this order, so that a process that is killed here leaves a note that can be skipped.
        head->size = size;
        __atomic_thread_fence(__ATOMIC_RELEASE);
        head->process = maker;
        write((char *)(head + 1), length, source);
        __atomic_store_n(&head->kind, kind, __ATOMIC_RELEASE);
    } else {
        header->is_incomplete = true;
    }
    close_window(&spare);
    if (has_kept) __atomic_clear(&is_kept_window_taken, __ATOMIC_RELEASE);
    return offset;
}

static bool is_repeat(enum kind kind, const char *text, size_t length) {
    uint64_t hash = kind + (length << 8);
    for (size_t at = 0; at < length; at += sizeof hash) {
        uint64_t word = 0;
        if (length - at >= sizeof word) {
            __builtin_memcpy(&word, text + at, sizeof word);
        } else {
            memcpy(&word, text + at, length - at);
        }
        hash = (hash ^ word) * 0x9e3779b97f4a7c15;
        hash ^= hash >> 29;
    }
    return __atomic_exchange_n(&seen[hash % SEEN_SLOTS], hash, __ATOMIC_RELAXED) == hash;
}

static void write_text(char *to, size_t length, const void *text) { memcpy(to, text, length); }

void note(enum kind kind, const char *text) { note_bytes(kind, text, length_of(text)); }

void note_bytes(enum kind kind, const void *text, size_t length) {
    if (!is_watching()) return;
    // Repeats of these are kept, because their order or their number matters.
    bool is_counted = kind == WRITE || kind == APPEND || kind == SEEK || (kind == READ && needs & SEEKS);
    if (!is_counted && is_repeat(kind, text, length)) return;
    int saved = errno;
    put(process, kind, length, write_text, text);
    errno = saved;
}

// Writes the absolute path into `to`, which holds PATH_MAX bytes. Returns its length, or 0.
static size_t locate(char *to, int folder, const char *path) {
    long start = 0;
    if (path[0] != '/') {
        char link[32];
        int saved = errno;
        start = folder == AT_FDCWD
                    ? unnoted(SYS_getcwd, to, PATH_MAX) - 1
                    : unnoted(SYS_readlinkat, AT_FDCWD, path_of_descriptor(link, folder), to, PATH_MAX - 1);
        errno = saved;
        if (start <= 0 || to[0] != '/') return 0;
        to[start++] = '/';
    }
    return start + length_of(path) < PATH_MAX ? append(to + start, path) - to : 0;
}

// Apart from `note_path`, so that only a relative path needs room on a stack that may be small.
__attribute__((noinline)) static void note_relative(enum kind kind, int folder, const char *path) {
    char absolute[PATH_MAX];
    if (locate(absolute, folder, path)) note(kind, absolute);
}

void note_path(enum kind kind, int folder, const char *path) {
    if (!path || !is_watching()) return;
    if (path[0] == '/') {
        note(kind, path);
    } else {
        note_relative(kind, folder, path);
    }
}

void note_move(int from_folder, const char *from, int to_folder, const char *to) {
    if (!is_watching()) return;
    int saved = errno;
    char text[2 * PATH_MAX];
    size_t length = locate(text, from_folder, from);
    text[length++] = '\0';
    put(process, MOVE, length + locate(text + length, to_folder, to), write_text, text);
    errno = saved;
}

// Notes the libraries that are loaded by now. The loader opens them without the C library, and a
// stand-in for dlopen would change where it searches.
void note_libraries(void) {
    if (!is_watching()) return;
    for (struct link_map *it = _r_debug.r_map; it; it = it->l_next) {
        if (find(it->l_name, "/")) note_path(LOAD, AT_FDCWD, it->l_name);
    }
}

// Takes two lists of words, and puts a zero after each word but the last.
static void write_words(char *to, __attribute__((unused)) size_t length, const void *lists) {
    for (int list = 0; list < 2; list++) {
        for (const char *const *it = ((const char *const *const *)lists)[list]; it && *it; it++) {
            memcpy(to, *it, length_of(*it));
            to += length_of(*it) + 1;
        }
    }
}

// `parent` starts with the id of the program that has started this one.
uint64_t note_start(enum kind kind, const char *parent, const char *rule, const char *program,
                    char *const arguments[]) {
    char id[DIGITS + 1] = "", pid[DIGITS + 1], folder[PATH_MAX];
    memcpy(id, parent, DIGITS);
    append_number(pid, unnoted(SYS_getpid), 16, DIGITS);
    if (unnoted(SYS_getcwd, folder, sizeof folder) < 0) folder[0] = '\0';
    const char *fields[] = {id, pid, rule ? rule : "", folder, program, NULL};
    const char *const *lists[] = {fields, (const char *const *)arguments};
    size_t length = 0;
    for (int list = 0; list < 2; list++) {
        for (const char *const *it = lists[list]; it && *it; it++) length += length_of(*it) + 1;
    }
    return put(kind == UNWATCHED ? new_id() : process, kind, length - 1, write_words, lists);
}
