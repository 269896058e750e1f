// The stand-ins for calls that read, look at or write files.

#include "preload.h"

#include <dirent.h>
#include <stdarg.h>
#include <stdio.h>

// A call that failed has either found nothing there, or been refused by what it found.
static void note_outcome(bool is_done, enum kind kind, int folder, const char *path) {
    if (is_done) {
        note_path(kind, folder, path);
    } else if (errno == ENOSPC || errno == EDQUOT) {
        note(SHORTAGE, "");
    } else if (errno != EFAULT && errno != EBADF && path && path[0] != '\0') {
        bool is_missing = errno == ENOENT || errno == ENOTDIR, is_write = kind == WRITE || kind == APPEND;
        note_path(is_write ? (is_missing ? WAS_MISSING : WAS_THERE) : (is_missing ? MISS : LOOK), folder, path);
    }
}

// Opening a pipe or a terminal waits for its other end.
static bool may_wait(const char *call, int folder, const char *path) {
    struct stat found;
    bool waits = (find(call, "open") || find(call, "creat")) && unnoted(SYS_newfstatat, folder, path, &found) == 0 &&
                 (S_ISFIFO(found.st_mode) || S_ISCHR(found.st_mode));
    errno = EINTR;
    return waits;
}

// Like HELD, for a function that came with glibc 2.28. Rust's programs look whether it exists, and
// on an older one find the stand-in, which must then call the kernel.
#define THEN_SINCE_2_28(noting, name, parameters, arguments)                                    \
    STAND_IN(int, name, UNWRAP parameters) {                                                    \
        int result = REAL(name) ? UNINTERRUPTED(-1, false, REAL(name) arguments)                \
                                : unnoted(SYS_##name, UNWRAP arguments);                        \
        noting;                                                                                 \
        return result;                                                                          \
    }

// The same for a call that needs nothing but a note of its one `path`.
#define NOTED(kind, folder, failed, type, name, ...)                                               \
    HELD(failed, may_wait(#name, folder, path), note_outcome(result != failed, kind, folder, path), type, name, \
         __VA_ARGS__)
#define HERE AT_FDCWD

// Defines the stand-ins for a call and for its twin, which programs with large files call.
#define AND_64(define, name) define(name) define(name##64)

// Opening

static enum kind kind_of_open(int flags) {
    if (flags & (O_DIRECTORY | O_PATH)) return LOOK;
    if (flags & (O_TRUNC | O_EXCL)) return WRITE;
    if ((flags & O_ACCMODE) == O_WRONLY) return APPEND;
    return (flags & O_ACCMODE) == O_RDWR || flags & O_CREAT ? UPDATE : READ;
}

#define MODE_AFTER(flags)                                                          \
    ({                                                                             \
        va_list rest;                                                              \
        va_start(rest, flags);                                                     \
        bool creates = (flags) & O_CREAT || ((flags) & O_TMPFILE) == O_TMPFILE;    \
        mode_t mode = creates ? va_arg(rest, mode_t) : 0;                          \
        va_end(rest);                                                              \
        mode;                                                                      \
    })

#define OPEN(name)                                                                \
    NOTED(kind_of_open(flags), HERE, -1, int, name, (const char *path, int flags, ...), \
          (path, flags, MODE_AFTER(flags)))
#define OPEN_AT(name)                                                                     \
    NOTED(kind_of_open(flags), at, -1, int, name, (int at, const char *path, int flags, ...), \
          (at, path, flags, MODE_AFTER(flags)))
#define CREATE(name) NOTED(WRITE, HERE, -1, int, name, (const char *path, mode_t mode), (path, mode))
AND_64(OPEN, open)
AND_64(OPEN_AT, openat)
AND_64(CREATE, creat)

// What a program calls instead if it was built with _FORTIFY_SOURCE, as a distribution's are.
#define CHECKED_OPEN(name) \
    NOTED(kind_of_open(flags), HERE, -1, int, name##_2, (const char *path, int flags), (path, flags))
#define CHECKED_OPEN_AT(name) \
    NOTED(kind_of_open(flags), at, -1, int, name##_2, (int at, const char *path, int flags), (at, path, flags))
AND_64(CHECKED_OPEN, __open)
AND_64(CHECKED_OPEN_AT, __openat)

// The stream that was opened last, if devros wants to know of seeks.
static int last_file = -1;
static char last_path[PATH_MAX];

static void note_stream(FILE *file, const char *path, const char *mode) {
    if (!path) return;
    enum kind reading = find(mode, "+") ? UPDATE : READ;
    note_outcome(file, mode[0] == 'r' ? reading : mode[0] == 'a' ? APPEND : WRITE, HERE, path);
    if (file && needs & SEEKS) {
        last_file = length_of(path) < PATH_MAX ? OF_LIBC(fileno)(file) : -1;
        if (last_file >= 0) append(last_path, path);
    }
}

#define OPEN_STREAM(name) \
    HELD(NULL, may_wait(#name, HERE, path), note_stream(result, path, mode), FILE *, name, \
         (const char *path, const char *mode), (path, mode))
#define REOPEN_STREAM(name)                                                                           \
    THEN(note_stream(result, path, mode), FILE *, name, (const char *path, const char *mode, FILE *old), \
         (path, mode, old))
AND_64(OPEN_STREAM, fopen)
AND_64(REOPEN_STREAM, freopen)

STAND_IN(off_t, lseek64, int file, off_t offset, int from) {
    if (file == last_file && file >= 0 && from == SEEK_SET && offset > 0) {
        last_file = -1;
        note_path(SEEK, HERE, last_path);
    }
    return REAL(lseek64)(file, offset, from);
}

THEN(note_path(kind_of_open(flags), HERE, path), int, posix_spawn_file_actions_addopen,
     (void *actions, int file, const char *path, int flags, mode_t mode), (actions, file, path, flags, mode))

// Listing

__thread bool is_searching;

STAND_IN(DIR *, opendir, const char *path) {
    DIR *listing = UNINTERRUPTED(NULL, false, REAL(opendir)(path));
    if (is_searching) {
        is_searching = false;
        note_path(SEARCH, HERE, path);
    } else {
        note_outcome(listing, LIST, HERE, path);
    }
    return listing;
}

THEN(if (result) note_path(LIST, folder, "."), DIR *, fdopendir, (int folder), (folder))

#define SCAN(name)                                                                                    \
    NOTED(LIST, HERE, -1, int, name, (const char *path, void *found, void *filter, void *order), \
          (path, found, filter, order))
AND_64(SCAN, scandir)

#define SCAN_AT(name)                                                                                    \
    NOTED(LIST, at, -1, int, name, (int at, const char *path, void *found, void *filter, void *order), \
          (at, path, found, filter, order))
AND_64(SCAN_AT, scandirat)

// Looking

static void note_look(bool is_done, int folder, const char *path, int flags) {
    // With no path, the call is about a file that is open already.
    if (path && (!is_done || path[0] != '\0')) {
        note_outcome(is_done, flags & AT_SYMLINK_NOFOLLOW ? LOOK_AT_LINK : LOOK, folder, path);
    }
}

// Before version 2.33 the C library has only the names with an `x`. A program that asks at run
// time for one of the others finds this library's, which must then call the kernel.
#define STATUS(name, folder, flags, parameters, arguments)                           \
    STAND_IN(int, name, UNWRAP parameters) {                                         \
        int result = REAL(name) ? UNINTERRUPTED(-1, false, REAL(name) arguments)     \
                                : unnoted(SYS_newfstatat, folder, path, found, flags); \
        note_look(result == 0, folder, path, flags);                                 \
        if (result == 0) former_time(found->st_ino, found->st_ctim, &found->st_mtim); \
        return result;                                                               \
    }
#define PLACE const char *path, struct stat *found
#define STAT(name) STATUS(name, HERE, 0, (PLACE), (path, found))
#define LSTAT(name) STATUS(name, HERE, AT_SYMLINK_NOFOLLOW, (PLACE), (path, found))
#define STAT_AT(name) STATUS(name, at, flags, (int at, PLACE, int flags), (at, path, found, flags))
#define X_STAT(name) STATUS(name, HERE, 0, (int version, PLACE), (version, path, found))
#define X_LSTAT(name) STATUS(name, HERE, AT_SYMLINK_NOFOLLOW, (int version, PLACE), (version, path, found))
#define X_STAT_AT(name) \
    STATUS(name, at, flags, (int version, int at, PLACE, int flags), (version, at, path, found, flags))
AND_64(STAT, stat)
AND_64(LSTAT, lstat)
AND_64(STAT_AT, fstatat)
AND_64(X_STAT, __xstat)
AND_64(X_LSTAT, __lxstat)
AND_64(X_STAT_AT, __fxstatat)

static void after_statx(bool is_done, int folder, const char *path, int flags, struct statx *found) {
    note_look(is_done, folder, path, flags);
    if (!is_done) return;
    struct timespec changed = {found->stx_ctime.tv_sec, found->stx_ctime.tv_nsec}, modified;
    if (former_time(found->stx_ino, changed, &modified)) {
        found->stx_mtime.tv_sec = modified.tv_sec;
        found->stx_mtime.tv_nsec = modified.tv_nsec;
    }
}

THEN_SINCE_2_28(after_statx(result == 0, at, path, flags, found), statx,
                (int at, const char *path, int flags, unsigned mask, struct statx *found),
                (at, path, flags, mask, found))

NOTED(LOOK, HERE, -1, int, access, (const char *path, int mode), (path, mode))
NOTED(LOOK, HERE, -1, int, euidaccess, (const char *path, int mode), (path, mode))
NOTED(LOOK, HERE, -1, int, eaccess, (const char *path, int mode), (path, mode))
NOTED(LOOK, at, -1, int, faccessat, (int at, const char *path, int mode, int flags),
      (at, path, mode, flags))
NOTED(READ_LINK, HERE, -1, ssize_t, readlink, (const char *path, char *to, size_t size),
      (path, to, size))
NOTED(READ_LINK, at, -1, ssize_t, readlinkat, (int at, const char *path, char *to, size_t size),
      (at, path, to, size))
NOTED(FOLLOW, HERE, NULL, char *, realpath, (const char *path, char *to), (path, to))
NOTED(FOLLOW, HERE, NULL, char *, canonicalize_file_name, (const char *path), (path))

// The same, as a program that was built with _FORTIFY_SOURCE calls them.
NOTED(FOLLOW, HERE, NULL, char *, __realpath_chk, (const char *path, char *to, size_t room),
      (path, to, room))
NOTED(READ_LINK, HERE, -1, ssize_t, __readlink_chk,
      (const char *path, char *to, size_t size, size_t room), (path, to, size, room))
NOTED(READ_LINK, at, -1, ssize_t, __readlinkat_chk,
      (int at, const char *path, char *to, size_t size, size_t room), (at, path, to, size, room))

// Noted first, since a relative path means something else afterwards.
STAND_IN(int, chdir, const char *path) {
    note_path(FOLLOW, HERE, path);
    return UNINTERRUPTED(-1, false, REAL(chdir)(path));
}

// Writing


// For a call that succeeds only if something `was` there, or was not.
#define CHANGING(was, folder, name, ...)                                                                      \
    HELD(-1, false, if (result == 0) note_path(was, folder, path); note_outcome(result == 0, WRITE, folder, path), \
         int, name, __VA_ARGS__)
CHANGING(WAS_THERE, HERE, unlink, (const char *path), (path))
CHANGING(WAS_THERE, at, unlinkat, (int at, const char *path, int flags), (at, path, flags))
CHANGING(WAS_THERE, HERE, remove, (const char *path), (path))
CHANGING(WAS_THERE, HERE, rmdir, (const char *path), (path))
CHANGING(WAS_MISSING, HERE, mkdir, (const char *path, mode_t mode), (path, mode))
CHANGING(WAS_MISSING, at, mkdirat, (int at, const char *path, mode_t mode), (at, path, mode))
CHANGING(WAS_MISSING, HERE, symlink, (const char *target, const char *path), (target, path))
CHANGING(WAS_MISSING, at, symlinkat, (const char *target, int at, const char *path), (target, at, path))

// These choose the name, and write it into `path`.
#define TEMPORARY(name, ...) THEN(if (result >= 0) note_path(WRITE, HERE, path), int, name, __VA_ARGS__)
#define MKSTEMP(name) TEMPORARY(name, (char *path), (path))
#define MKSTEMP_WITH(name) TEMPORARY(name, (char *path, int more), (path, more))
#define MKOSTEMPS(name) TEMPORARY(name, (char *path, int ending, int flags), (path, ending, flags))
AND_64(MKSTEMP, mkstemp)
AND_64(MKSTEMP_WITH, mkstemps)
AND_64(MKSTEMP_WITH, mkostemp)
AND_64(MKOSTEMPS, mkostemps)
THEN(if (result) note_path(WRITE, HERE, path), char *, mkdtemp, (char *path), (path))

NOTED(WRITE, HERE, -1, int, truncate, (const char *path, off_t size), (path, size))
NOTED(WRITE, HERE, -1, int, truncate64, (const char *path, off_t size), (path, size))

static void note_link(int from_folder, const char *from, int folder, const char *path) {
    note_path(READ, from_folder, from);
    note_path(WRITE, folder, path);
}

#define FROM_TO int from_at, const char *from, int at, const char *path
HELD(-1, false, if (result == 0) note_link(HERE, from, HERE, path), int, link, (const char *from, const char *path),
     (from, path))
HELD(-1, false, if (result == 0) note_link(from_at, from, at, path), int, linkat, (FROM_TO, int flags),
     (from_at, from, at, path, flags))
HELD(-1, false, if (result == 0) note_move(HERE, from, HERE, path), int, rename, (const char *from, const char *path),
     (from, path))
HELD(-1, false, if (result == 0) note_move(from_at, from, at, path), int, renameat, (FROM_TO), (from_at, from, at, path))
THEN_SINCE_2_28(if (result == 0) note_move(from_at, from, at, path), renameat2, (FROM_TO, unsigned flags),
                (from_at, from, at, path, flags))

// Changing what `stat` tells

#define ALTERING(folder, name, ...) HELD(-1, false, note_path(ALTER, folder, path), int, name, __VA_ARGS__)
ALTERING(HERE, chmod, (const char *path, mode_t mode), (path, mode))
ALTERING(at, fchmodat, (int at, const char *path, mode_t mode, int flags), (at, path, mode, flags))
ALTERING(HERE, mkfifo, (const char *path, mode_t mode), (path, mode))
ALTERING(HERE, utime, (const char *path, const void *times), (path, times))
ALTERING(HERE, utimes, (const char *path, const void *times), (path, times))
ALTERING(at, utimensat, (int at, const char *path, const void *times, int flags), (at, path, times, flags))

// Calls of which only the kernel makes a note

#define UNNOTED(...) HELD(-1, false, , int, __VA_ARGS__)
#define FILE_SYSTEM(name) UNNOTED(name, (const char *path, void *found), (path, found))
AND_64(FILE_SYSTEM, statfs)
AND_64(FILE_SYSTEM, statvfs)
UNNOTED(uname, (void *found), (found))

// At the end of a folder it returns null too, and leaves errno as it was.
#define READ_FOLDER(name)                                             \
    STAND_IN(void *, name, DIR *folder) {                             \
        int saved = errno;                                            \
        errno = 0;                                                    \
        void *entry = UNINTERRUPTED(NULL, false, REAL(name)(folder)); \
        if (errno == 0) errno = saved;                                \
        return entry;                                                 \
    }
AND_64(READ_FOLDER, readdir)

// Its number is the same on all processors, and older headers lack it.
enum { OPENAT2 = 437 };

// libuv and Rust make the newer calls by number.
STAND_IN(long, syscall, long number, ...) {
    va_list rest;
    va_start(rest, number);
    long a[6];
    for (int at = 0; at < 6; at++) a[at] = va_arg(rest, long);
    va_end(rest);
    bool waits = number != SYS_statx && number != SYS_getdents64 && number != SYS_renameat2;
    long result = UNINTERRUPTED(-1, waits, REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]));
    const char *path = (const char *)a[1];
    if (number == SYS_statx) after_statx(result == 0, a[0], path, a[2], (struct statx *)a[4]);
    if (number == SYS_openat) note_outcome(result >= 0, kind_of_open(a[2]), a[0], path);
    if (number == OPENAT2) note_outcome(result >= 0, kind_of_open(result >= 0 ? *(long *)a[2] : 0), a[0], path);
    if (number == SYS_getdents64 && result >= 0) note_path(LIST, a[0], ".");
    if (number == SYS_renameat2 && result == 0) note_move(a[0], path, a[2], (const char *)a[3]);
    return result;
}
