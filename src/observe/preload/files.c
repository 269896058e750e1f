// The stand-ins for calls that read, look at or write files, and ask for variables or servers.

#include "preload.h"

#include <dirent.h>
#include <netinet/in.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/un.h>

// A call that failed has either found nothing there, or been refused by what it found.
static void note_outcome(bool is_done, enum kind kind, int folder, const char *path) {
    if (is_done) {
        note_path(kind, folder, path);
    } else if (errno != EFAULT && errno != EBADF && path && path[0] != '\0' && kind != WRITE) {
        note_path(errno == ENOENT || errno == ENOTDIR ? MISS : LOOK, folder, path);
    }
}

// Opening

static enum kind kind_of_open(int flags) {
    if (flags & (O_DIRECTORY | O_PATH)) return LOOK;
    if (flags & (O_TRUNC | O_EXCL) || (flags & O_ACCMODE) == O_WRONLY) return WRITE;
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

STAND_IN(int, openat, int folder, const char *path, int flags, ...) {
    int file = REAL(openat)(folder, path, flags, MODE_AFTER(flags));
    note_outcome(file >= 0, kind_of_open(flags), folder, path);
    return file;
}
ALIAS(openat64, openat);

STAND_IN(int, open, const char *path, int flags, ...) {
    int file = REAL(open)(path, flags, MODE_AFTER(flags));
    note_outcome(file >= 0, kind_of_open(flags), AT_FDCWD, path);
    return file;
}
ALIAS(open64, open);

STAND_IN(int, __open_2, const char *path, int flags) { return stand_in_open(path, flags, 0); }
ALIAS(__open64_2, __open_2);

STAND_IN(int, __openat_2, int folder, const char *path, int flags) {
    return stand_in_openat(folder, path, flags, 0);
}
ALIAS(__openat64_2, __openat_2);

STAND_IN(int, creat, const char *path, mode_t mode) {
    return stand_in_open(path, O_WRONLY | O_CREAT | O_TRUNC, mode);
}
ALIAS(creat64, creat);

static enum kind kind_of_fopen(const char *mode) {
    return mode[0] != 'r' ? WRITE : strchr(mode, '+') ? UPDATE : READ;
}

// The library that CMake opened last. To learn its soname CMake seeks in it; to copy it, never.
static int skimmed_file = -1;
static char skimmed_path[PATH_MAX];

STAND_IN(FILE *, fopen, const char *path, const char *mode) {
    FILE *file = REAL(fopen)(path, mode);
    note_outcome(file, kind_of_fopen(mode), AT_FDCWD, path);
    if (file && is_cmake) {
        skimmed_file = strstr(path, ".so") && strlen(path) < PATH_MAX ? fileno(file) : -1;
        if (skimmed_file >= 0) strcpy(skimmed_path, path);
    }
    return file;
}
ALIAS(fopen64, fopen);

STAND_IN(off_t, lseek64, int file, off_t offset, int from) {
    if (file == skimmed_file && file >= 0 && from == SEEK_SET && offset > 0) {
        skimmed_file = -1;
        note_path(SKIM, AT_FDCWD, skimmed_path);
    }
    return REAL(lseek64)(file, offset, from);
}

STAND_IN(FILE *, freopen, const char *path, const char *mode, FILE *old) {
    FILE *file = REAL(freopen)(path, mode, old);
    if (path) note_outcome(file, kind_of_fopen(mode), AT_FDCWD, path);
    return file;
}
ALIAS(freopen64, freopen);

STAND_IN(int, posix_spawn_file_actions_addopen, void *actions, int file, const char *path, int flags,
         mode_t mode) {
    note_path(kind_of_open(flags), AT_FDCWD, path);
    return REAL(posix_spawn_file_actions_addopen)(actions, file, path, flags, mode);
}

// Listing

STAND_IN(DIR *, opendir, const char *path) {
    DIR *listing = REAL(opendir)(path);
    if (is_searching) {
        is_searching = false;
        note_path(SEARCH, AT_FDCWD, path);
    } else {
        note_outcome(listing, LIST, AT_FDCWD, path);
    }
    return listing;
}

STAND_IN(DIR *, fdopendir, int folder) {
    DIR *listing = REAL(fdopendir)(folder);
    if (listing) note_path(LIST, folder, ".");
    return listing;
}

STAND_IN(int, scandir, const char *path, void *found, void *filter, void *order) {
    int count = REAL(scandir)(path, found, filter, order);
    note_outcome(count >= 0, LIST, AT_FDCWD, path);
    return count;
}
ALIAS(scandir64, scandir);

// Looking

static void note_look(bool is_done, int folder, const char *path, int flags) {
    // With no path, the call is about a file that is open already.
    if (path && (!is_done || path[0] != '\0')) {
        note_outcome(is_done, flags & AT_SYMLINK_NOFOLLOW ? LOOK_AT_LINK : LOOK, folder, path);
    }
}

STAND_IN(int, fstatat, int folder, const char *path, struct stat *found, int flags) {
    // Before version 2.33 the C library has no such function.
    int result = REAL(fstatat) ? REAL(fstatat)(folder, path, found, flags)
                               : syscall(SYS_newfstatat, folder, path, found, flags);
    note_look(result == 0, folder, path, flags);
    if (result == 0) former_time(found->st_ino, found->st_ctim, &found->st_mtim);
    return result;
}
ALIAS(fstatat64, fstatat);

STAND_IN(int, stat, const char *path, struct stat *found) {
    return stand_in_fstatat(AT_FDCWD, path, found, 0);
}
ALIAS(stat64, stat);

STAND_IN(int, lstat, const char *path, struct stat *found) {
    return stand_in_fstatat(AT_FDCWD, path, found, AT_SYMLINK_NOFOLLOW);
}
ALIAS(lstat64, lstat);

// What programs that were built for an older C library call.
#define VERSION __attribute__((unused)) int version

STAND_IN(int, __xstat, VERSION, const char *path, struct stat *found) {
    return stand_in_stat(path, found);
}
ALIAS(__xstat64, __xstat);

STAND_IN(int, __lxstat, VERSION, const char *path, struct stat *found) {
    return stand_in_lstat(path, found);
}
ALIAS(__lxstat64, __lxstat);

STAND_IN(int, __fxstatat, VERSION, int folder, const char *path, struct stat *found, int flags) {
    return stand_in_fstatat(folder, path, found, flags);
}
ALIAS(__fxstatat64, __fxstatat);

static void after_statx(bool is_done, int folder, const char *path, int flags, struct statx *found) {
    note_look(is_done, folder, path, flags);
    if (!is_done) return;
    struct timespec changed = {found->stx_ctime.tv_sec, found->stx_ctime.tv_nsec}, modified;
    if (former_time(found->stx_ino, changed, &modified)) {
        found->stx_mtime.tv_sec = modified.tv_sec;
        found->stx_mtime.tv_nsec = modified.tv_nsec;
    }
}

STAND_IN(int, statx, int folder, const char *path, int flags, unsigned mask, struct statx *found) {
    int result = REAL(statx)(folder, path, flags, mask, found);
    after_statx(result == 0, folder, path, flags, found);
    return result;
}

// Defines the stand-in for a call that needs nothing but a note of its one path.
#define NOTED(kind, folder, failed, type, name, parameters, arguments) \
    STAND_IN(type, name, UNWRAP parameters) {                          \
        type result = REAL(name) arguments;                            \
        note_outcome(result != failed, kind, folder, path);            \
        return result;                                                 \
    }
#define UNWRAP(...) __VA_ARGS__
#define HERE AT_FDCWD

NOTED(LOOK, HERE, -1, int, access, (const char *path, int mode), (path, mode))
NOTED(LOOK, HERE, -1, int, euidaccess, (const char *path, int mode), (path, mode))
ALIAS(eaccess, euidaccess);
NOTED(LOOK, at, -1, int, faccessat, (int at, const char *path, int mode, int flags),
      (at, path, mode, flags))
NOTED(READ_LINK, HERE, -1, ssize_t, readlink, (const char *path, char *to, size_t size),
      (path, to, size))
NOTED(READ_LINK, at, -1, ssize_t, readlinkat, (int at, const char *path, char *to, size_t size),
      (at, path, to, size))

// The older version refuses to allocate the result.
STAND_IN(char *, realpath, const char *path, char *to) {
    char *result = REAL_SINCE(realpath, "GLIBC_2.3")(path, to);
    note_outcome(result, FOLLOW, AT_FDCWD, path);
    return result;
}

NOTED(FOLLOW, HERE, NULL, char *, canonicalize_file_name, (const char *path), (path))

// What a program calls instead if it was built with _FORTIFY_SOURCE, as a distribution's CMake is.
NOTED(FOLLOW, HERE, NULL, char *, __realpath_chk, (const char *path, char *to, size_t room),
      (path, to, room))
NOTED(READ_LINK, HERE, -1, ssize_t, __readlink_chk,
      (const char *path, char *to, size_t size, size_t room), (path, to, size, room))
NOTED(READ_LINK, at, -1, ssize_t, __readlinkat_chk,
      (int at, const char *path, char *to, size_t size, size_t room), (at, path, to, size, room))

// Noted first, since a relative path means something else afterwards.
STAND_IN(int, chdir, const char *path) {
    note_path(FOLLOW, AT_FDCWD, path);
    return REAL(chdir)(path);
}

// Writing

NOTED(WRITE, HERE, -1, int, mkdir, (const char *path, mode_t mode), (path, mode))
NOTED(WRITE, at, -1, int, mkdirat, (int at, const char *path, mode_t mode), (at, path, mode))
NOTED(WRITE, HERE, -1, int, unlink, (const char *path), (path))
NOTED(WRITE, at, -1, int, unlinkat, (int at, const char *path, int flags), (at, path, flags))
NOTED(WRITE, HERE, -1, int, remove, (const char *path), (path))
NOTED(WRITE, HERE, -1, int, rmdir, (const char *path), (path))
NOTED(WRITE, HERE, -1, int, symlink, (const char *target, const char *path), (target, path))
NOTED(WRITE, at, -1, int, symlinkat, (const char *target, int at, const char *path), (target, at, path))
NOTED(WRITE, HERE, -1, int, truncate, (const char *path, off_t size), (path, size))
ALIAS(truncate64, truncate);

STAND_IN(int, linkat, int from_folder, const char *from, int folder, const char *path, int flags) {
    int result = REAL(linkat)(from_folder, from, folder, path, flags);
    if (result == 0) {
        note_path(READ, from_folder, from);
        note_path(WRITE, folder, path);
    }
    return result;
}

STAND_IN(int, link, const char *from, const char *path) {
    return stand_in_linkat(AT_FDCWD, from, AT_FDCWD, path, 0);
}

STAND_IN(int, renameat2, int from_folder, const char *from, int folder, const char *path,
         unsigned flags) {
    int result = REAL(renameat2)(from_folder, from, folder, path, flags);
    if (result == 0) note_move(from_folder, from, folder, path);
    return result;
}

STAND_IN(int, renameat, int from_folder, const char *from, int folder, const char *path) {
    return stand_in_renameat2(from_folder, from, folder, path, 0);
}

STAND_IN(int, rename, const char *from, const char *path) {
    return stand_in_renameat2(AT_FDCWD, from, AT_FDCWD, path, 0);
}

// libuv and Rust make the newer calls by number.
STAND_IN(long, syscall, long number, ...) {
    va_list rest;
    va_start(rest, number);
    long a[6];
    for (int at = 0; at < 6; at++) a[at] = va_arg(rest, long);
    va_end(rest);
    long result = REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
    const char *path = (const char *)a[1];
    if (number == SYS_statx) after_statx(result == 0, a[0], path, a[2], (struct statx *)a[4]);
    if (number == SYS_openat) note_outcome(result >= 0, kind_of_open(a[2]), a[0], path);
    if (number == SYS_getdents64 && result >= 0) note_path(LIST, a[0], ".");
    if (number == SYS_renameat2 && result == 0) note_move(a[0], path, a[2], (const char *)a[3]);
    return result;
}

// Variables

const char *value_in(char *const environment[], const char *name) {
    size_t length = strlen(name);
    for (; environment && *environment; environment++) {
        if (strncmp(*environment, name, length) == 0 && (*environment)[length] == '=') {
            return *environment + length + 1;
        }
    }
    return NULL;
}

// Without the real one, since an allocator may ask before anything can be looked up.
STAND_IN(const char *, getenv, const char *name) {
    note(VARIABLE, name);
    return value_in(environ, name);
}

// Servers

// A server on this machine may read and write files on the caller's behalf.
STAND_IN(int, connect, int socket, const struct sockaddr *address, socklen_t size) {
    int result = REAL(connect)(socket, address, size);
    if (result != 0 && errno != EINPROGRESS) return result;
    const struct sockaddr_in *v4 = (const void *)address;
    const struct sockaddr_in6 *v6 = (const void *)address;
    if (address->sa_family == AF_UNIX ||
        (address->sa_family == AF_INET && ntohl(v4->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET) ||
        (address->sa_family == AF_INET6 && IN6_IS_ADDR_LOOPBACK(&v6->sin6_addr))) {
        note(SERVER, "");
    }
    return result;
}
