// The stand-ins for calls that start programs. Each hands the library on, whatever environment the
// child is given.
//
// For a program that would not load the library, a go-between is started that does. There the
// library has the kernel watch the process, which then becomes the program that was meant.

#include "preload.h"

#include <elf.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

extern const Elf64_Ehdr __ehdr_start __attribute__((visibility("hidden")));

// It never comes to its `main`, and would only fail if it did.
#define GO_BETWEEN "/bin/false"

enum fitness {
    WATCHABLE,
    // It is static, or its loader would complain of the library. It needs the go-between.
    BLIND,
    // The kernel cannot watch it either.
    FOREIGN,
};

static bool is_this_loader(const char *path) {
    struct stat one, other;
    return is_same(path, loader_path()) ||
           (unnoted(SYS_newfstatat, AT_FDCWD, path, &one) == 0 &&
            unnoted(SYS_newfstatat, AT_FDCWD, loader_path(), &other) == 0 &&
            one.st_ino == other.st_ino && one.st_dev == other.st_dev);
}

static enum fitness fitness_of_elf(long file, const Elf64_Ehdr *head) {
    if (head->e_ident[EI_CLASS] != ELFCLASS64 || head->e_machine != __ehdr_start.e_machine) {
        return FOREIGN;
    }
    for (int at = 0; at < head->e_phnum; at++) {
        Elf64_Phdr part = {0};
        unnoted(SYS_pread64, file, &part, sizeof part, head->e_phoff + at * sizeof part);
        if (part.p_type == PT_INTERP) {
            char loader[512] = "";
            unnoted(SYS_pread64, file, loader, sizeof loader - 1, part.p_offset);
            return is_this_loader(loader) ? WATCHABLE : BLIND;
        }
    }
    return BLIND;
}

static bool is_privileged(long file) {
    struct stat found;
    return (unnoted(SYS_fstat, file, &found) == 0 && found.st_mode & (S_ISUID | S_ISGID)) ||
           unnoted(SYS_fgetxattr, file, "security.capability") > 0;
}

static enum fitness fitness(const char *path, int depth) {
    long file = unnoted(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) return depth == 0 ? FOREIGN : WATCHABLE;
    union {
        char text[256];
        Elf64_Ehdr elf;
    } head = {""};
    unnoted(SYS_read, file, &head, sizeof head - 1);
    enum fitness result = WATCHABLE;
    // An emulator hands its variables to the loader of another processor.
    if (is_privileged(file) || after(last_part(path, '/'), "qemu-")) {
        result = FOREIGN;
    } else if (after(head.text, ELFMAG)) {
        result = fitness_of_elf(file, &head.elf);
    } else if (after(head.text, "#!") && depth < 4) {
        char *interpreter = head.text + 2;
        while (*interpreter == ' ' || *interpreter == '\t') interpreter++;
        interpreter[length_before(interpreter, " \t\n")] = '\0';
        result = fitness(interpreter, depth + 1);
    }
    unnoted(SYS_close, file);
    return result;
}

static bool runs(const char *path) {
    struct stat found;
    bool exists = unnoted(SYS_newfstatat, AT_FDCWD, path, &found) == 0;
    note_path(exists ? LOOK : MISS, AT_FDCWD, path);
    return exists && S_ISREG(found.st_mode) && found.st_mode & 0111;
}

// The program that a search of PATH will come to, in `found`.
static const char *search(const char *name, char found[PATH_MAX]) {
    const char *list = value_in(environ, "PATH");
    for (list = list ? list : "/bin:/usr/bin";; list++) {
        size_t length = length_before(list, ":");
        if (length + length_of(name) + 2 < PATH_MAX) {
            memcpy(found, list, length);
            append(append(found + length, length ? "/" : ""), name);
            if (runs(found)) return found;
        }
        list += length;
        if (*list == '\0') return NULL;
    }
}

static void note_unwatched(const char *program, char *const arguments[], char *const given[]) {
    if (!is_watching() || !program) return;
    int saved = errno;
    note_start(UNWATCHED, watch_entry + sizeof WATCH, value_in(given, RULE), program, arguments);
    errno = saved;
}

// Set once a child has been given a folder of its own, from which a relative path then starts.
static bool has_moved_a_child;

#define MOVING(name, parameter, argument) \
    THEN(has_moved_a_child = true, int, name, (void *actions, parameter), (actions, argument))
MOVING(posix_spawn_file_actions_addchdir_np, const char *path, path)
MOVING(posix_spawn_file_actions_addfchdir_np, int folder, folder)

enum how { EXEC, SPAWN, BY_DESCRIPTOR };

// For a BLIND program, `entry` gets the variable BECOME. It needs room for a path only then, or if
// the call `searches`.
static enum fitness prepare(const char *program, bool searches, enum how how, char *const arguments[],
                            char *const given[], char *entry) {
    if (!is_watching() || !program) return FOREIGN;
    int saved = errno;
    char *found = append(entry, BECOME "=");
    bool is_sought = searches && !find(program, "/");
    bool is_elsewhere = how == SPAWN && has_moved_a_child && !is_sought && program[0] != '/';
    const char *path = is_sought ? search(program, found) : is_elsewhere || runs(program) ? program : NULL;
    enum fitness kind = is_elsewhere ? BLIND : path ? fitness(path, 0) : WATCHABLE;
    if (kind == BLIND && (how == BY_DESCRIPTOR || length_of(path) >= PATH_MAX ||
                          fitness(GO_BETWEEN, 0) != WATCHABLE ||
                          (!is_elsewhere && unnoted(SYS_faccessat, AT_FDCWD, path, X_OK) != 0))) {
        kind = FOREIGN;
    }
    // ldd would print the library, and another devros has its own.
    if (value_in(given, "LD_TRACE_LOADED_OBJECTS") || value_in(given, WATCH) || !is_log_in_reach()) {
        kind = FOREIGN;
    }
    if (kind == FOREIGN) note_unwatched(path, arguments, given);
    if (kind == BLIND && !is_sought) append(found, path);
    note_libraries();
    errno = saved;
    return kind;
}

static size_t count_of(char *const list[]) {
    size_t count = 0;
    while (list && list[count]) count++;
    return count;
}

// Declares `environment` for the child, and `run` for the program to start. They are on the stack,
// since this may run after a vfork.
#define FOR_CHILD(program, searches, how, given)                                      \
    char entry[sizeof BECOME + PATH_MAX], room[room_for_additions(given)];            \
    char *entries[count_of(given) + 6];                                               \
    enum fitness kind = prepare(program, searches, how, arguments, given, entry);     \
    entries[0] = entry;                                                               \
    if (kind != FOREIGN) add_for_child(given, entries + (kind == BLIND), room);       \
    char *const *environment = kind == FOREIGN ? given : entries;                     \
    __attribute__((unused)) const char *run = kind == BLIND ? GO_BETWEEN : program

// In the go-between. Where the kernel is watching, the program needs nothing of the library.
void become(const char *program, char *const arguments[], char *const given[]) {
    char *entries[count_of(given) + 5], room[room_for_additions(given)];
    bool hands_on = is_log_open() && !(needs & KERNEL);
    if (hands_on) add_for_child(given, entries, room);
    unnoted(SYS_execve, program, arguments, hands_on ? entries : given);
    unnoted(SYS_exit_group, errno == ENOENT ? 127 : 126);
}

STAND_IN(int, execve, const char *program, char *const arguments[], char *const given[]) {
    FOR_CHILD(program, false, EXEC, given);
    return UNINTERRUPTED(-1, false, REAL(execve)(run, arguments, environment));
}

STAND_IN(int, execvpe, const char *program, char *const arguments[], char *const given[]) {
    FOR_CHILD(program, true, EXEC, given);
    return UNINTERRUPTED(-1, false, REAL(execvpe)(run, arguments, environment));
}

STAND_IN(int, fexecve, int file, char *const arguments[], char *const given[]) {
    char program[32];
    FOR_CHILD(path_of_descriptor(program, file), false, BY_DESCRIPTOR, given);
    return UNINTERRUPTED(-1, false, REAL(fexecve)(file, arguments, environment));
}

STAND_IN(int, posix_spawn, pid_t *pid, const char *program, const void *actions, const void *options,
         char *const arguments[], char *const given[]) {
    FOR_CHILD(program, false, SPAWN, given);
    return REAL(posix_spawn)(pid, run, actions, options, arguments, environment);
}

STAND_IN(int, posix_spawnp, pid_t *pid, const char *program, const void *actions, const void *options,
         char *const arguments[], char *const given[]) {
    FOR_CHILD(program, true, SPAWN, given);
    return REAL(posix_spawnp)(pid, run, actions, options, arguments, environment);
}

// The calls below take no environment, so the library can be handed on only by making another
// call, or another command line. A test's mock must get the very call, and its child goes unwatched.
#define IS_MOCKED(name) ((void *)REAL(name) != (void *)OF_LIBC(name))

int execute(const char *program, bool searches, char *const arguments[], char *const given[]) {
    FOR_CHILD(program, searches, EXEC, given);
    return UNINTERRUPTED(-1, false, (searches ? OF_LIBC(execvpe) : OF_LIBC(execve))(run, arguments, environment));
}

STAND_IN(int, execv, const char *program, char *const arguments[]) {
    if (!IS_MOCKED(execv)) return execute(program, false, arguments, environ);
    note_unwatched(program, arguments, environ);
    return REAL(execv)(program, arguments);
}

STAND_IN(int, execvp, const char *program, char *const arguments[]) {
    if (!IS_MOCKED(execvp)) return execute(program, true, arguments, environ);
    note_unwatched(program, arguments, environ);
    return REAL(execvp)(program, arguments);
}

// C cannot pass on a list of unknown length. A mock gets this many words, and ignores the rest.
enum { MOST_WORDS = 24 };
#define EIGHT(it) (it)[0], (it)[1], (it)[2], (it)[3], (it)[4], (it)[5], (it)[6], (it)[7]

#define EXECUTE_LIST(name, searches, takes_environment)                                        \
    STAND_IN(int, name, const char *program, char *first, ...) {                               \
        va_list rest;                                                                          \
        size_t count = 0;                                                                      \
        va_start(rest, first);                                                                 \
        for (char *word = first; word; word = va_arg(rest, char *)) count++;                   \
        va_end(rest);                                                                          \
        char *words[count + MOST_WORDS];                                                       \
        words[0] = first;                                                                      \
        va_start(rest, first);                                                                 \
        for (size_t at = 1; at < count + MOST_WORDS; at++) {                                   \
            words[at] = at <= count + takes_environment ? va_arg(rest, char *) : NULL;         \
        }                                                                                      \
        va_end(rest);                                                                          \
        char *const *given = takes_environment ? (char *const *)words[count + 1] : environ;    \
        if (!IS_MOCKED(name) || count + 2 > MOST_WORDS) {                                      \
            return execute(program, searches, words, given);                                   \
        }                                                                                      \
        note_unwatched(program, words, given);                                                 \
        return REAL(name)(program, EIGHT(words), EIGHT(words + 8), EIGHT(words + 16));         \
    }
EXECUTE_LIST(execl, false, false)
EXECUTE_LIST(execlp, true, false)
EXECUTE_LIST(execle, false, true)

// The C library starts the shell for `system` and `popen` by itself, with the library hidden. So
// that shell is told to start a second one, which has it.

// The kernel's limit for one argument.
enum { LONGEST_LINE = 128 << 10 };

// Returns the line to run instead, to be given to `release`. A thread's stack has no room for it.
static const char *wrapped(const char *line, bool is_mocked) {
    char entry[sizeof BECOME + 1];
    if (!line || prepare("/bin/sh", false, BY_DESCRIPTOR, NULL, environ, entry) != WATCHABLE) return line;
    int saved = errno;
    // There is room for a line that is all quotes, and then for the exports.
    long room = is_mocked || length_of(line) >= LONGEST_LINE
                    ? -1
                    : unnoted(SYS_mmap, NULL, 5 * LONGEST_LINE, PROT_READ | PROT_WRITE,
                              MAP_PRIVATE | MAP_ANONYMOUS, -1);
    errno = saved;
    if (room != -1) {
        char *start = (char *)room, *command = append(append_exports(start), "; exec /bin/sh -c ");
        if (append(append_quoted(command, line), " sh") - start < LONGEST_LINE) return start;
        unnoted(SYS_munmap, room, 5 * LONGEST_LINE);
    }
    note_unwatched("/bin/sh", NULL, environ);
    return line;
}

static void release(const char *run, const char *line) {
    if (run != line) unnoted(SYS_munmap, run, 5 * LONGEST_LINE);
}

STAND_IN(int, system, const char *line) {
    const char *run = wrapped(line, IS_MOCKED(system));
    int status = REAL(system)(run);
    release(run, line);
    return status;
}

STAND_IN(FILE *, popen, const char *line, const char *mode) {
    const char *run = wrapped(line, IS_MOCKED(popen));
    FILE *stream = REAL(popen)(run, mode);
    release(run, line);
    return stream;
}
