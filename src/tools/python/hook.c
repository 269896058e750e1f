// What Python does without telling the C library: it copies the environment as it starts, and it
// lists a whole folder to look for one module. An audit hook (Python 3.8) learns which variables
// and modules it was after, and which code it ran, whatever flags it was started with.

#include "../../trace/preload/preload.h"

typedef struct object object;
struct method {
    const char *name;
    object *(*function)(object *, object *);
    int flags;
    const char *documentation;
};
enum { ONE_ARGUMENT = 8, FILE_INPUT = 257 };

// These are null in any other program.
#define WEAK __attribute__((weak, visibility("default")))
WEAK int PySys_AddAuditHook(int (*hook)(const char *, object *, void *), void *);
WEAK object *PyCFunction_NewEx(struct method *, object *, object *);
WEAK object *PyDict_GetItemString(object *, const char *);
WEAK object *PyDict_New(void);
WEAK int PyDict_SetItemString(object *, const char *, object *);
WEAK void PyErr_Clear(void);
WEAK object *PyEval_GetBuiltins(void);
WEAK object *PyEval_GetGlobals(void);
WEAK object *PyLong_FromLong(long);
WEAK object *PyObject_CallObject(object *, object *);
WEAK object *PyObject_GetAttrString(object *, const char *);
WEAK object *PyTuple_GetItem(object *, long);
WEAK void Py_DecRef(object *);
WEAK object *PyRun_StringFlags(const char *, int, object *, object *, void *);
WEAK const char *PyUnicode_AsUTF8(object *);

extern const char script[];
__asm__(".pushsection .rodata\n.hidden script\nscript: .incbin \"../../tools/python/hook.py\"\n.byte 0\n.popsection");

// The script's variables, once it has run without an error.
static object *names;

// Takes the letter of a note's kind, and then its text.
static object *tell(__attribute__((unused)) object *self, object *message) {
    const char *text = PyUnicode_AsUTF8(message);
    if (text && text[0] == LOAD) {
        note_libraries();
    } else if (text) {
        note(text[0], text + 1);
    }
    PyErr_Clear();
    return PyLong_FromLong(0);
}

static void run_script(void) {
    static struct method method = {"tell", tell, ONE_ARGUMENT, NULL};
    static bool has_run;
    if (has_run) return;
    has_run = true;
    object *scope = PyDict_New();
    PyDict_SetItemString(scope, "__builtins__", PyEval_GetBuiltins());
    PyDict_SetItemString(scope, "tell", PyCFunction_NewEx(&method, NULL, NULL));
    if (PyRun_StringFlags(script, FILE_INPUT, scope, scope, NULL)) names = scope;
    PyErr_Clear();
}

// Whether Python's running code is in one of these modules. setuptools and pip have copies of
// their own, in packages of their own.
static bool is_in(const char *const modules[3]) {
    object *scope = PyEval_GetGlobals();
    object *name = scope ? PyDict_GetItemString(scope, "__name__") : NULL;
    const char *module = name ? PyUnicode_AsUTF8(name) : NULL;
    PyErr_Clear();
    for (size_t at = 0; module && at < 3; at++) {
        if (is_same(module, modules[at]) || is_same(last_part(module, '.'), modules[at])) return true;
    }
    return false;
}

static void note_listing(void) {
    static const char *const for_modules[] = {"_frozen_importlib_external", "importlib._bootstrap_external", "site"};
    static const char *const for_plugins[] = {"importlib.metadata", "importlib_metadata", "pkg_resources"};
    bool seeks_plugins = is_in(for_plugins);
    if (seeks_plugins) note(PLUGINS, "");
    if (seeks_plugins || is_in(for_modules)) {
        run_script();
        is_searching = names != NULL;
    }
}

static void note_code(object *arguments) {
    object *code = PyTuple_GetItem(arguments, 0);
    object *name = code ? PyObject_GetAttrString(code, "co_filename") : NULL;
    const char *file = name ? PyUnicode_AsUTF8(name) : NULL;
    if (file && file[0] != '<') note_path(CODE, AT_FDCWD, file);
    Py_DecRef(name);
    PyErr_Clear();
}

static int hook(const char *event, object *arguments, __attribute__((unused)) void *data) {
    if (is_same(event, "os.listdir")) {
        note_listing();
    } else if (is_same(event, "exec")) {
        note_code(arguments);
    } else if (after(event, "cpython.run_")) {
        run_script();
        if (names) PyObject_CallObject(PyDict_GetItemString(names, "watch_variables"), NULL);
        PyErr_Clear();
    }
    return 0;
}

void watch_interpreter(void) {
    if (PySys_AddAuditHook && PyRun_StringFlags) PySys_AddAuditHook(hook, NULL);
}
