// The stand-ins for calls that start programs. Each hands the library on, whatever environment the
// child is given, and notes a program that it cannot get into.

#include "preload.h"

#include <elf.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/auxv.h>

extern const Elf64_Ehdr __ehdr_start;

enum fitness {
    WATCHABLE,
    // It ignores the library, but its children may not.
    STATIC,
    // Its loader would complain of the library, or die of it.
    FOREIGN,
};

static bool is_this_loader(const char *path) {
    Dl_info own;
    struct stat one, other;
    if (!dladdr((void *)getauxval(AT_BASE), &own)) return false;
    return strcmp(path, own.dli_fname) == 0 ||
           (unnoted(SYS_newfstatat, AT_FDCWD, path, &one, 0) == 0 &&
            unnoted(SYS_newfstatat, AT_FDCWD, own.dli_fname, &other, 0) == 0 &&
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
            return is_this_loader(loader) ? WATCHABLE : FOREIGN;
        }
    }
    return STATIC;
}

static enum fitness fitness(const char *path, int depth) {
    long file = unnoted(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) return depth == 0 ? FOREIGN : WATCHABLE;
    union {
        Elf64_Ehdr elf;
        char text[256];
    } head = {.text = ""};
    struct stat found;
    unnoted(SYS_read, file, &head, sizeof head - 1);
    enum fitness result = WATCHABLE;
    if (unnoted(SYS_fstat, file, &found) == 0 && found.st_mode & (S_ISUID | S_ISGID)) {
        result = FOREIGN;
    } else if (memcmp(head.text, ELFMAG, SELFMAG) == 0) {
        result = fitness_of_elf(file, &head.elf);
    } else if (memcmp(head.text, "#!", 2) == 0 && depth < 4) {
        char *interpreter = head.text + 2 + strspn(head.text + 2, " \t");
        interpreter[strcspn(interpreter, " \t\n")] = '\0';
        result = fitness(interpreter, depth + 1);
    }
    unnoted(SYS_close, file);
    return result;
}

static bool runs(const char *path) {
    struct stat found;
    bool exists = unnoted(SYS_newfstatat, AT_FDCWD, path, &found, 0) == 0;
    note_path(exists ? LOOK : MISS, AT_FDCWD, path);
    return exists && S_ISREG(found.st_mode) && found.st_mode & 0111;
}

// The program that a search of PATH will come to, in `found`.
static const char *search(const char *name, char found[PATH_MAX]) {
    const char *list = value_in(environ, "PATH");
    for (list = list ? list : "/bin:/usr/bin";; list++) {
        size_t length = strcspn(list, ":");
        if (length + strlen(name) + 2 < PATH_MAX) {
            strcpy(stpcpy(mempcpy(found, list, length), length ? "/" : ""), name);
            if (runs(found)) return found;
        }
        list += length;
        if (*list == '\0') return NULL;
    }
}

static bool is_library_in_reach(void) {
    return unnoted(SYS_faccessat, AT_FDCWD, library_path, R_OK) == 0;
}

// Whether the child is to get the library.
static bool prepare(const char *program, bool searches, char *const arguments[], char *const given[]) {
    if (!is_watching || !program) return false;
    int saved = errno;
    char found[PATH_MAX];
    const char *path = searches && !strchr(program, '/') ? search(program, found)
                       : runs(program)                   ? program
                                                         : NULL;
    enum fitness kind = path ? fitness(path, 0) : WATCHABLE;
    // ldd would print the library, and another devros has its own.
    if (value_in(given, "LD_TRACE_LOADED_OBJECTS") || value_in(given, WATCH) ||
        !is_library_in_reach()) {
        kind = FOREIGN;
    }
    if (path && kind != WATCHABLE) {
        note_start(UNWATCHED, watch_entry + sizeof WATCH, value_in(given, RULE), path, arguments);
    }
    note_libraries();
    errno = saved;
    return flush() && kind != FOREIGN;
}

static size_t count_of(char *const list[]) {
    size_t count = 0;
    while (list && list[count]) count++;
    return count;
}

#define PRELOAD "LD_PRELOAD="

static size_t preload_size(char *const given[]) {
    const char *theirs = value_in(given, "LD_PRELOAD");
    return sizeof PRELOAD + (theirs ? strlen(theirs) + 1 : 0) + strlen(library_path);
}

// CMake, for one, clears the flags that have make name its targets.
static bool lacks_rule(const char *program, char *const given[]) {
    const char *slash = strrchr(program, '/'), *name = slash ? slash + 1 : program;
    const char *flags = value_in(given, "MAKEFLAGS");
    return (strcmp(name, "make") == 0 || strcmp(name, "gmake") == 0) &&
           !(flags && strstr(flags, RULE)) && !value_in(given, "GNUMAKEFLAGS");
}

static char **with_library(const char *program, char *const given[], char **environment,
                           char *preload) {
    const char *theirs = value_in(given, "LD_PRELOAD");
    char *end = stpcpy(preload, PRELOAD);
    strcpy(theirs ? stpcpy(stpcpy(end, theirs), ":") : end, library_path);
    size_t count = 0;
    if (lacks_rule(program, given)) environment[count++] = "GNUMAKEFLAGS=" RULE "=$$@";
    for (; given && *given; given++) {
        if (strncmp(*given, PRELOAD, strlen(PRELOAD)) != 0) environment[count++] = *given;
    }
    memcpy(environment + count, (char *[]){preload, watch_entry, NULL}, 3 * sizeof(char *));
    return environment;
}

// Declares `environment`, for the child. It is on the stack, since this may run after a vfork.
#define FOR_CHILD(program, searches)                                         \
    char *entries[count_of(given) + 4], preload[preload_size(given)];        \
    char *const *environment = prepare(program, searches, arguments, given)  \
                                   ? with_library(program, given, entries, preload) \
                                   : given

STAND_IN(int, execve, const char *program, char *const arguments[], char *const given[]) {
    FOR_CHILD(program, false);
    return REAL(execve)(program, arguments, environment);
}

STAND_IN(int, execvpe, const char *program, char *const arguments[], char *const given[]) {
    FOR_CHILD(program, true);
    return REAL(execvpe)(program, arguments, environment);
}

STAND_IN(int, fexecve, int file, char *const arguments[], char *const given[]) {
    char program[32];
    snprintf(program, sizeof program, "/proc/self/fd/%d", file);
    FOR_CHILD(program, false);
    return REAL(fexecve)(file, arguments, environment);
}

// The older versions of these two hand a file that is no program to the shell.

STAND_IN(int, posix_spawn, pid_t *pid, const char *program, const void *actions, const void *options,
         char *const arguments[], char *const given[]) {
    FOR_CHILD(program, false);
    return REAL_SINCE(posix_spawn, "GLIBC_2.15")(pid, program, actions, options, arguments, environment);
}

STAND_IN(int, posix_spawnp, pid_t *pid, const char *program, const void *actions, const void *options,
         char *const arguments[], char *const given[]) {
    FOR_CHILD(program, true);
    return REAL_SINCE(posix_spawnp, "GLIBC_2.15")(pid, program, actions, options, arguments, environment);
}

STAND_IN(int, execv, const char *program, char *const arguments[]) {
    return stand_in_execve(program, arguments, environ);
}

STAND_IN(int, execvp, const char *program, char *const arguments[]) {
    return stand_in_execvpe(program, arguments, environ);
}

// Declares `arguments`, and leaves `rest` after the null pointer that ends them.
#define GATHER(first)                                                    \
    va_list rest;                                                        \
    size_t count = 1;                                                    \
    va_start(rest, first);                                               \
    while (first && va_arg(rest, char *)) count++;                       \
    va_end(rest);                                                        \
    char *arguments[count + 1];                                          \
    arguments[0] = first;                                                \
    va_start(rest, first);                                               \
    for (size_t at = 1; first && at <= count; at++) arguments[at] = va_arg(rest, char *)

STAND_IN(int, execl, const char *program, char *first, ...) {
    GATHER(first);
    va_end(rest);
    return stand_in_execv(program, arguments);
}

STAND_IN(int, execlp, const char *program, char *first, ...) {
    GATHER(first);
    va_end(rest);
    return stand_in_execvp(program, arguments);
}

STAND_IN(int, execle, const char *program, char *first, ...) {
    GATHER(first);
    char *const *given = va_arg(rest, char *const *);
    va_end(rest);
    return stand_in_execve(program, arguments, given);
}

// The C library starts the shell for these two by itself, with the library hidden. So that shell
// is told to start a second one, which has it.

static char *put_quoted(char *to, const char *text) {
    *to++ = '\'';
    for (; *text; text++) to = *text == '\'' ? stpcpy(to, "'\\''") : mempcpy(to, text, 1);
    return stpcpy(to, "'");
}

static size_t wrapped_size(const char *line) {
    return 128 + 4 * ((line ? strlen(line) : 0) + strlen(watch_entry) + strlen(library_path));
}

static const char *wrapped(const char *line, char *to) {
    if (!line || !prepare("/bin/sh", false, NULL, environ)) return line;
    char *end = put_quoted(stpcpy(to, "export " PRELOAD "\"${LD_PRELOAD+$LD_PRELOAD:}\""), library_path);
    end = put_quoted(stpcpy(end, " "), watch_entry);
    strcpy(put_quoted(stpcpy(end, "; exec /bin/sh -c "), line), " sh");
    return to;
}

STAND_IN(int, system, const char *line) {
    char room[wrapped_size(line)];
    return REAL(system)(wrapped(line, room));
}

STAND_IN(FILE *, popen, const char *line, const char *mode) {
    char room[wrapped_size(line)];
    return REAL(popen)(wrapped(line, room), mode);
}
