// Starting and ending in a process.

#include "preload.h"

#include <sys/auxv.h>

// Where the kernel has put the number of arguments, and after it the arguments, the variables and
// the pairs of the auxiliary vector.
extern void *__libc_stack_end;

unsigned needs;

// Before glibc 2.36, a loader that is run as a command writes over the number of arguments. On Arm it
// also moves the vector, after which `getauxval` reads beside it. So a pair of a known value is sought.
static unsigned long *auxiliary_vector(void) {
    enum { LAST_TYPE = 4095 };
    unsigned long *word = __libc_stack_end, page_size = OF_LIBC(getpagesize)();
    while (word[0] != AT_PAGESZ || word[1] != page_size) word++;
    while (word[-2] != AT_NULL && word[-2] <= LAST_TYPE) word -= 2;
    return word;
}

static const char *started_path(unsigned long *pair) {
    while (pair[0] != AT_EXECFN && pair[0] != AT_NULL) pair += 2;
    return (const char *)pair[1];
}

static char **first_environment(unsigned long *word) {
    // Each variable that has been unset has left one more null.
    while (!word[-1]) word--;
    while (word[-1]) word--;
    return (char **)word;
}

// A loader that is run as a command skips its own arguments, and puts a new number after them.
static char **arguments_before(char **environment) {
    char **end = environment - 1;
    long count = 0;
    while ((long)end[-count - 1] != count) count++;
    return end - count;
}

static void start(void) {
    unsigned long *vector = auxiliary_vector();
    const char *started = started_path(vector);
    char **environment = first_environment(vector), **arguments = arguments_before(environment);
    const char *watch = hide_variable(environment, WATCH), *rule = hide_variable(environment, RULE);
    const char *next = hide_variable(environment, BECOME);
    if (!watch) return;

    // A library that has started before this one may have set a variable, which copies the list.
    char **copy = environ != environment ? environ : NULL;
    hide_variable(copy, WATCH);
    hide_variable(copy, RULE);
    bool has_log = open_log(watch);
    if (has_log) {
        char program[PATH_MAX];
        long length = unnoted(SYS_readlinkat, AT_FDCWD, "/proc/self/exe", program, sizeof program - 1);
        program[length > 0 ? length : 0] = '\0';
        uint64_t note = note_start(next ? BLIND_START : START, watch, rule, next ? next : program, arguments);
        needs = ask_devros(note, &(struct program){next ? next : started, arguments, environment, next});
    }
    hide_additions(copy, needs & TARGETS);
    hide_additions(environment, needs & TARGETS);
    if (next) become(next, arguments, environment);
    if (!has_log) return;

    note_libraries();
    // A script's interpreter, and the script or program, by the paths that led to them.
    if (arguments[0] && arguments[0][0] == '/') note_path(LOAD, AT_FDCWD, arguments[0]);
    note_path(READ, AT_FDCWD, started);
    if (needs & FORMER_TIMES) show_former_times();
}

// Other libraries start before this one, and may read files too. So the first call starts it.
bool is_watching(void) {
    static bool has_started;
    if (!has_started && !__atomic_test_and_set(&has_started, __ATOMIC_RELAXED)) {
        int saved = errno;
        start();
        errno = saved;
    }
    return is_log_open();
}

// It holds for a server that has outlived its phase too.
bool is_held_up(void) { return needs & KERNEL; }

__attribute__((constructor)) static void before_main(void) {
    if (is_watching()) watch_interpreter();
}

// The last chances to see which libraries the program has loaded.

__attribute__((destructor)) static void after_main(void) { note_libraries(); }

STAND_IN(void, _exit, int status) {
    note_libraries();
    REAL(_exit)(status);
}

STAND_IN(void, _Exit, int status) {
    note_libraries();
    REAL(_Exit)(status);
}

STAND_IN(void, quick_exit, int status) {
    note_libraries();
    REAL(quick_exit)(status);
}

STAND_IN(int, dlclose, void *library) {
    note_libraries();
    return REAL(dlclose)(library);
}
