// The stand-ins for calls with which the C library searches by itself, past the other stand-ins.
// The kernel sees those in an unknown program. But a known tool may load native code, as Python does.

#include "preload.h"

#include <dirent.h>
#include <glob.h>

static void close_folder(void *folder) { OF_LIBC(closedir)(folder); }
static struct dirent *read_folder(void *folder) {
    errno = 0;
    return UNINTERRUPTED(NULL, false, OF_LIBC(readdir)(folder));
}

static void *open_folder(const char *path) {
    DIR *folder = UNINTERRUPTED(NULL, false, OF_LIBC(opendir)(path));
    note_path(folder ? LIST : errno == EACCES ? LOOK : MISS, AT_FDCWD, path);
    return folder;
}

static int look(const char *path, struct stat *found, int flags) {
    int result = unnoted(SYS_newfstatat, AT_FDCWD, path, found, flags);
    note_path(result == 0 || errno == EACCES ? flags ? LOOK_AT_LINK : LOOK : MISS, AT_FDCWD, path);
    return result;
}
static int look_through(const char *path, struct stat *found) { return look(path, found, 0); }
static int look_at_link(const char *path, struct stat *found) { return look(path, found, AT_SYMLINK_NOFOLLOW); }

// glob can be given its own ways to the disk. A program that has done so is seen by those.
#define GLOB(name)                                                                                     \
    STAND_IN(int, name, const char *pattern, int flags, int (*on_error)(const char *, int), glob_t *found) { \
        if (flags & GLOB_ALTDIRFUNC || !found || !(is_watching() || is_held_up())) {                  \
            return REAL(name)(pattern, flags, on_error, found);                                        \
        }                                                                                              \
        found->gl_opendir = open_folder, found->gl_readdir = read_folder, found->gl_closedir = close_folder; \
        found->gl_stat = look_through, found->gl_lstat = look_at_link;                                 \
        int result = REAL(name)(pattern, flags | GLOB_ALTDIRFUNC, on_error, found);                    \
        found->gl_flags &= ~GLOB_ALTDIRFUNC;                                                           \
        return result;                                                                                 \
    }
GLOB(glob)
GLOB(glob64)

static void note_walk(void) {
    if (is_watching() && !(needs & KERNEL)) note(UNMODELLED, "walks folders with the C library");
}

#define WALK(type, name, parameters, arguments) THEN(note_walk(), type, name, parameters, arguments) \
    THEN(note_walk(), type, name##64, parameters, arguments)
WALK(int, ftw, (const char *path, void *visit, int most), (path, visit, most))
WALK(int, nftw, (const char *path, void *visit, int most, int flags), (path, visit, most, flags))
THEN(note_walk(), void *, fts_open, (void *paths, int flags, void *order), (paths, flags, order))
THEN(note_walk(), void *, fts64_open, (void *paths, int flags, void *order), (paths, flags, order))

// A stand-in for dlopen would change where it searches. But its error starts with what it missed.
static void note_missing_library(const char *error) {
    char name[512];
    size_t length = error ? length_before(error, ":") : sizeof name;
    if (length >= sizeof name || !is_watching() || needs & KERNEL) return;
    memcpy(name, error, length);
    name[length] = '\0';
    if (find(name, "/")) {
        note_path(LOAD, AT_FDCWD, name);
    } else if (find(name, ".so")) {
        note(NO_LIBRARY, name);
    }
}

THEN(note_missing_library(result), char *, dlerror, (void), ())
