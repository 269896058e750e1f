//! Under `asan`, `tsan`, `ubsan` and `coverage`, programs run and report.

use crate::support::Workspace;

const FAULTS: &str = r#"
#include <stdexcept>
#include <thread>
void middleware();
extern "C" int sound() {
    middleware();
    ::operator delete(::operator new(16), 1);
    try { throw std::runtime_error("caught"); } catch (const std::exception &) { return 7; }
}
extern "C" int faulty() {
    static int shared;
    std::thread one([] { ++shared; }), two([] { ++shared; });
    one.join();
    two.join();
    int *four = new int[4];
    int past = four[shared + 2];
    delete[] four;
    return past;
}
"#;

/// Built without the sanitizer, as an underlay is. Only atomics order its threads.
const MIDDLEWARE: &str = r#"
#include <atomic>
#include <cstring>
#include <thread>
void middleware() {
    static char buffer[64];
    static std::atomic<int> turn;
    auto fill = [](int own) { while (turn != own) {} std::memset(buffer, own, 64); ++turn; };
    std::thread one(fill, 0), two(fill, 1);
    one.join();
    two.join();
}
"#;

/// It leaks and races, as generators do.
const GENERATOR: &str = r#"
#include <cstdio>
#include <thread>
int main() {
    static int shared;
    std::thread one([] { ++shared; }), two([] { ++shared; new int; });
    one.join();
    two.join();
    std::puts("extern \"C\" int faulty(); int main() { faulty(); }");
}
"#;

const LISTS: &str = r#"
include(CTest)
add_library(faults SHARED faults.cpp)
add_library(middleware SHARED middleware.cpp)
target_compile_options(middleware PRIVATE -fno-sanitize=all -fno-builtin)
target_link_libraries(faults middleware)
add_executable(generator generator.cpp)
add_custom_command(OUTPUT node.cpp COMMAND generator > node.cpp
  COMMAND python3 ${CMAKE_SOURCE_DIR}/call.py $<TARGET_FILE:faults> sound DEPENDS faults VERBATIM)
add_executable(node node.cpp)
target_link_libraries(node faults)
add_test(NAME node COMMAND node)
install(TARGETS faults middleware)
install(TARGETS node DESTINATION lib/p)
"#;

const CALL: &str = "import ctypes, sys\nprint(ctypes.CDLL(sys.argv[1])[sys.argv[2]]())\n";

fn with_faults() -> Workspace {
    let ws = Workspace::new();
    ws.cmake("p", &[], "CXX", LISTS).write("src/p/faults.cpp", FAULTS);
    ws.write("src/p/middleware.cpp", MIDDLEWARE);
    ws.write("src/p/generator.cpp", GENERATOR).write("src/p/call.py", CALL);
    ws
}

fn reports(profile: &str, flags: &str, report: &str) {
    let ws = with_faults();
    let devros = |arguments: &str| ws.devros_in(profile, arguments);
    devros(&format!("build --explain {flags}")).succeeds().never_says("partly watched");
    devros("run p").fails().builds(&[]).says(report).says("faults.cpp:");
    devros("test").fails().builds(&[]).says(report);

    let python = "exec /usr/bin/python3 src/p/call.py libfaults.so";
    let sound = devros(&format!("{python} sound")).succeeds();
    assert_eq!((&*sound.stdout, &*sound.stderr), ("7\n", ""));
    devros(&format!("{python} faulty")).fails().says(report);

    // With -I, Python is like any program of an underlay that loads a plugin.
    let host = "/usr/bin/python3 -I src/p/call.py libfaults.so";
    assert_eq!(devros(&format!("exec {host} sound")).stdout == "7\n", profile == "asan");
    let preload = format!("LD_PRELOAD=$(cc -print-file-name=lib{profile}.so)");
    ws.bash(&format!("devros exec --profile {profile} env {preload} {host} faulty")).says(report);
}

#[test]
fn under_asan_nodes_tests_and_python_report_an_overflow() {
    reports("asan", "", "AddressSanitizer: heap-buffer-overflow");
}

#[test]
fn under_tsan_they_report_a_race_whatever_flags_the_build_has_too() {
    reports("tsan", "--cmake-args \"-DCMAKE_CXX_FLAGS='-Wall -O0'\"", "ThreadSanitizer: data race");
}

#[test]
fn under_ubsan_an_overflow_fails_the_test_and_asan_combines_with_it() {
    let ws = Workspace::new();
    let faults = "#include <stdlib.h>\nchar *volatile heap; volatile int most = 2147483647;\n\
        int fault(void) { return getenv(\"HEAP\") ? *(heap = malloc(1), heap + 1) : most + 1; }";
    ws.c_tool(faults, "fault()", "include(CTest)\nadd_test(NAME t COMMAND tool)");
    ws.devros("test --profile ubsan").fails().says("signed integer overflow");
    ws.build("--profile asan,ubsan");
    ws.devros("exec --profile asan,ubsan tool").fails().says("signed integer overflow");
    ws.devros("exec --profile asan,ubsan env HEAP=1 tool").fails().says("heap-buffer-overflow");
}

#[test]
fn a_package_that_overwrites_its_flags_is_sanitized_all_the_same() {
    let ws = Workspace::new();
    let flags = "set(CMAKE_C_FLAGS -Wall)\nset(CMAKE_EXE_LINKER_FLAGS \"\")";
    ws.c_tool("#include <stdlib.h>\nchar *volatile heap;", "*(heap = malloc(1), heap + 1)", flags);
    ws.build("--profile asan");
    ws.devros("exec --profile asan tool").fails().says("heap-buffer-overflow");
}

#[test]
fn a_setuptools_extension_is_sanitized_and_its_pytest_suite_reports() {
    let ws = Workspace::new();
    let module = "#include <Python.h>\n\
        static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, \"native\"};\n\
        PyMODINIT_FUNC PyInit_native(void) {\n\
            volatile char *volatile freed = malloc(1); free((void *)freed); *freed = 1;\n\
            return PyModule_Create(&module);\n}\n";
    ws.ament_python("p", &[]).write("src/p/native.c", module);
    ws.replace("src/p/setup.py", "import find_packages", "import Extension, find_packages");
    ws.replace(
        "src/p/setup.py",
        "version=",
        "ext_modules=[Extension('native', ['native.c'])], version=",
    );
    ws.write("src/p/test/test_it.py", "def test_it():\n    import native\n");
    ws.devros("test --profile asan").fails().says("heap-use-after-free");
}

#[test]
fn python_keeps_the_runtime_to_itself_and_still_runs_the_users_sitecustomize() {
    let ws = Workspace::new();
    let settings = "[env]\nPYTHONPATH = { path = 'mine' }\nASAN_OPTIONS = 'exitcode=9'";
    ws.scripted("a", &[], "").write("devros.local.toml", settings);
    ws.write("mine/sitecustomize.py", "print('mine')").build("--profile asan");
    let code = "import os; print('libasan' in open('/proc/self/maps').read(), flush=True); \
                os.system('env | grep -E \\\"PRELOAD|ASAN\\\"')";
    let printed =
        ws.devros(&format!("exec --profile asan /usr/bin/python3 -c \"{code}\"")).succeeds();
    let lines = Vec::from_iter(printed.stdout.lines());
    assert!(
        matches!(lines[..], ["mine", "True", options] if options.ends_with("=0:exitcode=9")),
        "{printed}"
    );
}

#[test]
fn under_a_sanitizer_addresses_are_not_randomised() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "cat /proc/self/personality > \"$HOME/in-build\"")
        .build("--profile tsan");
    // What this system gives a program that asks, which in a container may be nothing.
    let fixed =
        ws.bash("setarch -R cat /proc/self/personality || cat /proc/self/personality").stdout;
    assert_eq!(ws.read(ws.home.join("in-build")), fixed);
    assert_eq!(ws.devros("exec --profile tsan cat /proc/self/personality").stdout, fixed);
    let through_python = "eval \"$(devros env shell --profile tsan)\"\n\
                          /usr/bin/python3 -c 'import os; os.system(\"cat /proc/self/personality\")'";
    assert_eq!(ws.bash(through_python).stdout, fixed);
    assert_eq!(ws.output_of("cat /proc/self/personality"), "00000000");
}

#[test]
fn under_coverage_tests_leave_counts_for_gcov_and_the_build_stays_fresh() {
    let ws = Workspace::new();
    ws.c_tool("", "1", "include(CTest)\nadd_test(NAME t COMMAND tool)");
    ws.devros("test --profile coverage").succeeds();
    ws.bash("gcov --no-output $(find build-coverage -name main.c.gcda)").prints("100.00%");
    ws.build("--profile coverage").builds(&[]);
}
