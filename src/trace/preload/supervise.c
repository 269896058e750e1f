// A process that devros holds as a command. It does none of its program's work itself. If devros has
// the work's result, it ends at once. Otherwise it runs the program in a child, as often as devros
// says, and then ends as that child did. `../held.rs` has the other end.

#include "preload.h"

#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>

// With RUN come the descriptors that its other bits name, in their order.
enum order { SPARE = 1, STOP = 2, RUN = 4, WITH_STREAMS = 8, WITH_SUBSTITUTE = 16 };

struct ending {
    int64_t status, peak_kibibytes, has_left_processes;
};

// Another command line. After the counts come a folder, the words and the variables, each ending in a zero.
struct substitute {
    uint32_t word_count, variable_count;
    char text[];
};

static void run_substitute(int file) {
    long size = unnoted(SYS_lseek, file, 0, SEEK_END);
    struct substitute *it = (void *)unnoted(SYS_mmap, NULL, size, PROT_READ, MAP_PRIVATE, file);
    if (it == MAP_FAILED) return;
    char *words[it->word_count + 1], *variables[it->variable_count + 1], *next = it->text;
    for (size_t at = 0; at < it->word_count; at++) words[at] = next += length_of(next) + 1;
    for (size_t at = 0; at < it->variable_count; at++) variables[at] = next += length_of(next) + 1;
    words[it->word_count] = variables[it->variable_count] = NULL;
    note_path(FOLLOW, AT_FDCWD, it->text);
    if (unnoted(SYS_chdir, it->text) == 0) execute(words[0], true, words, variables);
}

// When memory runs out, the kernel is to end a command, which can be run again, and nothing else.
static void volunteer_for_killing(void) {
    long file = unnoted(SYS_openat, AT_FDCWD, "/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);
    unnoted(SYS_write, file, "1000", 4);
    unnoted(SYS_close, file);
}

// The file that starts this program again with the same arguments. For a script that is its
// interpreter, which the kernel has put first among them.
static const char *path_to_restart(const char *started, char **arguments) {
    struct stat own, other;
    bool is_script = unnoted(SYS_newfstatat, AT_FDCWD, "/proc/self/exe", &own) == 0 &&
                     unnoted(SYS_newfstatat, AT_FDCWD, started, &other) == 0 &&
                     (own.st_ino != other.st_ino || own.st_dev != other.st_dev);
    return is_script ? arguments[0] : started;
}

static void be_the_child(uint64_t order, const int *files, const struct program *program) {
    unnoted(SYS_prctl, PR_SET_PDEATHSIG, SIGKILL);
    volunteer_for_killing();
    for (int stream = 1; order & WITH_STREAMS && stream <= 2; stream++) unnoted(SYS_dup3, *files++, stream);
    if (order & WITH_SUBSTITUTE) {
        run_substitute(*files);
    } else {
        hide_additions(program->environment, false);
        execute(program->is_blind ? program->path : path_to_restart(program->path, program->arguments), false,
                program->arguments, program->environment);
    }
    unnoted(SYS_exit_group, errno == ENOENT ? 127 : 126);
}

static struct ending wait_for(long child, int line, int signals) {
    struct pollfd polled[] = {{.fd = signals, .events = POLLIN}, {.fd = line, .events = POLLIN}};
    struct rusage usage = {0};
    int status = 0;
    for (long ended; (ended = unnoted(SYS_wait4, -1, &status, WNOHANG, &usage)) != child;) {
        if (ended < 0) return (struct ending){.status = W_EXITCODE(126, 0)};
        if (ended > 0) continue;
        unnoted(SYS_ppoll, polled, 2);
        char about_the_signal[128];
        if (polled[0].revents) unnoted(SYS_read, signals, about_the_signal, sizeof about_the_signal);
        if (polled[1].revents) {
            uint64_t order = 0;
            unnoted(SYS_read, line, &order, sizeof order);
            if (order == STOP) unnoted(SYS_kill, child, SIGTERM);
            polled[1].fd = -1;
        }
    }
    long orphan;
    while ((orphan = unnoted(SYS_wait4, -1, NULL, WNOHANG)) > 0) continue;
    return (struct ending){status, usage.ru_maxrss, orphan == 0};
}

// Signals wait meanwhile. Those that end a build are sent to the child too, which may have to tidy up.
static struct ending run(uint64_t order, const int files[MOST_FILES], const struct program *program, int line) {
    uint64_t all = ~0ull, of_children = 1ull << (SIGCHLD - 1), before;
    unnoted(SYS_rt_sigprocmask, SIG_BLOCK, &all, &before, sizeof all);
    long signals = unnoted(SYS_signalfd4, -1, &of_children, sizeof all, O_CLOEXEC);
    long child = signals < 0 ? -1 : unnoted(SYS_clone, SIGCHLD);
    if (child == 0) {
        unnoted(SYS_rt_sigprocmask, SIG_SETMASK, &before, NULL, sizeof all);
        be_the_child(order, files, program);
    }
    for (int at = 0; at < MOST_FILES; at++) unnoted(SYS_close, files[at]);
    struct ending ending = child < 0 ? (struct ending){.status = W_EXITCODE(126, 0)} : wait_for(child, line, signals);
    unnoted(SYS_close, signals);
    unnoted(SYS_rt_sigprocmask, SIG_SETMASK, &before, NULL, sizeof all);
    return ending;
}

static void end_with(int status) {
    if (WIFSIGNALED(status)) {
        unnoted(SYS_prctl, PR_SET_DUMPABLE, 0);
        unnoted(SYS_kill, unnoted(SYS_getpid), WTERMSIG(status));
    }
    unnoted(SYS_exit_group, WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status));
}

// It does not return.
void supervise(int line, const struct program *program) {
    int files[MOST_FILES] = {0, 1, 2, unnoted(SYS_openat, AT_FDCWD, "/proc/self/environ", O_RDONLY | O_CLOEXEC)};
    uint64_t mask = unnoted(SYS_umask, 0);
    unnoted(SYS_umask, mask);
    bool is_heard = send_with_files(line, mask, files, MOST_FILES);
    unnoted(SYS_close, files[3]);

    unnoted(SYS_prctl, PR_SET_CHILD_SUBREAPER, 1);
    struct ending ending = {0};
    bool has_run = false;
    for (uint64_t order; is_heard && (order = receive_with_files(line, files));) {
        if (order == SPARE) end_with(0);
        if (!(order & RUN)) continue;
        ending = run(order, files, program, line);
        has_run = true;
        unnoted(SYS_sendto, line, &ending, sizeof ending, MSG_NOSIGNAL);
    }
    // Even with no word from devros it runs in a child, which asks what is needed of it.
    if (!has_run) ending = run(RUN, (int[MOST_FILES]){-1, -1, -1, -1}, program, -1);
    end_with(ending.status);
}
