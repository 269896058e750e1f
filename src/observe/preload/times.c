// Showing a file that was touched, but not changed, with the time that it had before. make and
// ninja then leave alone what was made from it, and nothing in the sources is written.

#include "preload.h"

#include <sys/mman.h>

// In order of inode. Any later write moves the change time, and so ends the pretence.
static const struct entry {
    uint64_t inode;
    int64_t changed, modified;
} *entries;
static size_t count;

enum { SECOND = 1000000000 };

// The table is beside the log, if there is one.
void load_times(const char *log) {
    char path[PATH_MAX + sizeof ".times"];
    strcpy(stpcpy(path, log), ".times");
    long table = unnoted(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
    if (table < 0) return;
    long size = unnoted(SYS_lseek, table, 0, SEEK_END);
    entries = mmap(NULL, size, PROT_READ, MAP_PRIVATE, table, 0);
    if (entries != MAP_FAILED) count = size / sizeof *entries;
    unnoted(SYS_close, table);
}

bool former_time(uint64_t inode, struct timespec changed, struct timespec *modified) {
    size_t low = 0, high = count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (entries[middle].inode < inode) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    for (; low < count && entries[low].inode == inode; low++) {
        if (entries[low].changed == changed.tv_sec * SECOND + changed.tv_nsec) {
            int64_t time = entries[low].modified;
            *modified = (struct timespec){time / SECOND, time % SECOND};
            return true;
        }
    }
    return false;
}
