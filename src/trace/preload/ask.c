// Asking devros what it needs of the library in this program. `../server.rs` has the other end.

#include "preload.h"

#include <linux/filter.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/un.h>

// Older headers lack these.
enum { SET_FILTER = 1, ALL_THREADS = 1 | 16, NEW_LISTENER = 8, WAITS_UNLESS_KILLED = 32 };

struct answer {
    uint64_t needs;
    // It comes with KERNEL.
    struct sock_filter filter[128];
};

// Returns the descriptor on which the kernel reports the calls that the filter picks.
static long install(struct sock_fprog filter) {
    long flags = ALL_THREADS | NEW_LISTENER | WAITS_UNLESS_KILLED, listener;
    while ((listener = unnoted(SYS_seccomp, SET_FILTER, flags, &filter)) < 0) {
        if (errno == EINVAL && flags & WAITS_UNLESS_KILLED) {
            flags &= ~WAITS_UNLESS_KILLED;
        } else if (errno != EACCES || unnoted(SYS_prctl, PR_GET_NO_NEW_PRIVS) != 0 ||
                   unnoted(SYS_prctl, PR_SET_NO_NEW_PRIVS, 1) != 0) {
            break;
        }
    }
    return listener;
}

union control {
    struct cmsghdr head;
    char space[CMSG_SPACE(MOST_FILES * sizeof(int))];
};

bool send_with_files(int line, uint64_t number, const int *files, size_t count) {
    size_t size = count * sizeof *files;
    union control control = {{.cmsg_len = CMSG_LEN(size), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS}};
    memcpy(CMSG_DATA(&control.head), files, size);
    struct iovec text = {&number, sizeof number};
    struct msghdr message = {
        .msg_iov = &text, .msg_iovlen = 1, .msg_control = &control, .msg_controllen = CMSG_SPACE(size)};
    return unnoted(SYS_sendmsg, line, &message, MSG_NOSIGNAL) > 0;
}

// Returns 0 if devros has closed the line. The places of `files` that are left over get -1.
uint64_t receive_with_files(int line, int files[MOST_FILES]) {
    uint64_t number = 0;
    union control control = {0};
    struct iovec text = {&number, sizeof number};
    struct msghdr message = {.msg_iov = &text, .msg_iovlen = 1, .msg_control = &control, .msg_controllen = sizeof control};
    unnoted(SYS_recvmsg, line, &message, MSG_CMSG_CLOEXEC);
    for (int at = 0; at < MOST_FILES; at++) files[at] = -1;
    if (control.head.cmsg_len > 0) memcpy(files, CMSG_DATA(&control.head), control.head.cmsg_len - CMSG_LEN(0));
    return number;
}

// `start` is where the note of this program's start is. KERNEL is set only if the kernel watches.
unsigned ask_devros(uint64_t start, const struct program *program) {
    // An abstract name: a zero, and then the inode of the log.
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    char *inode = append(address.sun_path + 1, "devros-");
    memcpy(inode, watch_entry + sizeof WATCH + DIGITS, DIGITS);
    struct answer answer;
    long line = unnoted(SYS_socket, AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC), size = 0;
    if (line >= 0 && unnoted(SYS_connect, line, &address, inode + DIGITS - (char *)&address) == 0 &&
        unnoted(SYS_sendto, line, &start, sizeof start, MSG_NOSIGNAL) > 0) {
        size = unnoted(SYS_read, line, &answer, sizeof answer);
    }
    unsigned granted = size >= (long)sizeof answer.needs ? answer.needs : 0;
    if (granted & HOLD) supervise(line, program);
    size_t length = granted & KERNEL ? (size - sizeof answer.needs) / sizeof *answer.filter : 0;
    // With no filter, the kernel is watching already.
    if (length > 0) {
        int listener = install((struct sock_fprog){length, answer.filter});
        if (listener >= 0) {
            send_with_files(line, 0, &listener, 1);
            unnoted(SYS_close, listener);
        } else {
            granted &= ~KERNEL;
        }
    }
    if (line >= 0) unnoted(SYS_close, line);
    return granted;
}
