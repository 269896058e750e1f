// Showing a file that was touched, but not changed, with the time that it had before. make and
// ninja then leave alone what was made from it, and nothing in the sources is written.
//
// Only a build tool is shown these. git would take the file for edited, and tar would pack the time.

#include "preload.h"

// In order of inode. Any later write moves the change time, and so ends the pretence.
static const struct former_time *entries;
static size_t count;

enum { SECOND = 1000000000 };

void show_former_times(void) { entries = former_times(&count); }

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
