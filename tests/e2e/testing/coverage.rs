//! `devros test --coverage`, with real gcov, gcovr and coverage.py.

use crate::support::{Outcome, Workspace, tools};

const REPORT: &str = "log/profile-coverage/latest_coverage";

impl Workspace {
    fn test_with_tools(&self, flags: &str) -> Outcome {
        self.bash(&format!("PATH='{}' devros test {flags}", tools::path_with(&["coverage"])))
    }

    fn listing(&self) -> String {
        self.bash("find src -printf '%p %T@\\n' | sort").succeeds().stdout
    }

    /// The lines of a file that the LCOV file has as run, and as not run.
    fn counted(&self, file: &str) -> [Vec<u32>; 2] {
        let lcov = self.read(format!("{REPORT}/lcov.info"));
        let record = lcov.split("end_of_record").find(|it| it.contains(&format!("/{file}\n")));
        let lines = record.unwrap_or_else(|| panic!("no {file} in\n{lcov}")).lines();
        let lines = lines.filter_map(|it| it.strip_prefix("DA:")?.split_once(','));
        [true, false].map(|was_run| {
            let lines = lines.clone().filter(|it| (it.1.parse::<u64>().unwrap() > 0) == was_run);
            lines.map(|it| it.0.parse().unwrap()).collect()
        })
    }
}

fn row(outcome: &Outcome, name: &str) -> String {
    let line = outcome.stderr.lines().find(|it| it.starts_with(&format!("{name} ")));
    Vec::from_iter(line.unwrap_or_else(|| panic!("{outcome}")).split_whitespace()).join(" ")
}

const MODULE: &str = "def used():\n    return 1\ndef unused():\n    return 2\n";

fn python_package(ws: &Workspace) {
    ws.ament_python("p", &[]).write("src/p/p/sums.py", MODULE);
    ws.write("src/p/test/test_it.py", "import p.sums\ndef test_it(): assert p.sums.used()\n");
}

#[test]
fn one_report_has_c_cpp_and_python_and_only_the_last_run() {
    let ws = Workspace::named("it's a (ws)+");
    let body = "add_executable(t test/main.cpp one.c two.cpp)\nenable_testing()\n\
                install(PROGRAMS script DESTINATION bin)\n\
                add_test(NAME compiled COMMAND t)\n\
                add_test(NAME installed COMMAND python3 ${CMAKE_INSTALL_PREFIX}/bin/script)";
    ws.cmake("mixed", &[], "C CXX", body)
        .write("src/mixed/one.c", "int one(void) { return 1; }\nint none(void) { return 0; }\n")
        .write("src/mixed/two.cpp", "int two() { return 2; }\n")
        .write("src/mixed/script", "#!/usr/bin/env python3\nprint(1)\n")
        .write(
            "src/mixed/test/main.cpp",
            "extern \"C\" int one(); int two();\nint main() { return one() + two() - 3; }\n",
        );
    python_package(&ws);
    let before = ws.listing();

    let outcome = ws.test_with_tools("--coverage").succeeds().says("in build-coverage");
    assert_eq!(row(&outcome, "mixed"), "mixed 66.6% 100.0% 75.0% 3/4");
    assert_eq!(row(&outcome, "p"), "p - 50.0% 50.0% 3/6");
    assert_eq!(row(&outcome, "Total"), "Total 66.6% 57.1% 60.0% 6/10");
    assert_eq!(ws.counted("src/mixed/one.c"), [[1], [2]]);
    assert_eq!(ws.counted("src/p/p/sums.py"), [vec![1, 2, 3], vec![4]]);
    assert_eq!(ws.counted("src/p/p/node.py"), [vec![], vec![1, 2]]);
    assert!(ws.has(format!("{REPORT}/index.html")));
    let page = ws.bash(&format!("cat {REPORT}/*.html")).succeeds().stdout;
    assert!(page.contains("two.cpp") && page.contains("sums.py") && !page.contains("main.cpp"));

    let narrowed = ws.test_with_tools("--coverage mixed --ctest-args -R installed").succeeds();
    assert_eq!(row(&narrowed.builds(&[]).restores(&[]), "Total"), "Total 0.0% 100.0% 25.0% 1/4");
    assert_eq!(ws.listing(), before);
    ws.devros("clean --profile coverage").succeeds().never_says("stay");
    assert!(!ws.has("log") && !ws.has("build"));
}

#[test]
fn failing_tests_and_pytests_own_coverage_still_give_the_report() {
    let ws = Workspace::new();
    python_package(&ws);
    ws.write("src/p/test/test_bad.py", "def test_bad(): assert False\n");
    ws.write("src/p/p/template.py", "def {{ name }}(\n");
    let outcome = ws.test_with_tools("--coverage --pytest-args --cov=p --cov-branch").fails();
    assert_eq!(row(&outcome, "p"), "p - 50.0% 50.0% 3/6");
}

#[test]
fn python_files_without_a_line_to_count_still_give_a_report() {
    let ws = Workspace::new();
    ws.ament_python("p", &[]).write("src/p/p/node.py", "def {{ name }}(\n");
    ws.test_with_tools("--coverage").succeeds().says("no lines of C, C++ or Python");
}

#[test]
fn a_forked_python_counts() {
    let ws = Workspace::new();
    python_package(&ws);
    let test = "import multiprocessing, p.sums\ndef test_it():\n    \
                child = multiprocessing.get_context('fork').Process(target=p.sums.unused)\n    \
                child.start(); child.join(); assert child.exitcode == 0 and p.sums.used()\n";
    ws.write("src/p/test/test_it.py", test).test_with_tools("--coverage").succeeds();
    assert_eq!(ws.counted("src/p/p/sums.py"), [vec![1, 2, 3, 4], vec![]]);
}

#[test]
fn a_profile_of_ones_own_serves_and_a_dependents_tests_count() {
    let ws = Workspace::new();
    ws.write("devros.toml", "[profile.mine]\nbuild.instrument = \"coverage\"\n");
    ws.ament_python("p", &[]).write("src/p/p/sums.py", MODULE).ament_python("q", &["p"]);
    ws.write("src/q/test/test_it.py", "import p.sums\ndef test_it(): assert p.sums.used()\n");
    let outcome = ws.test_with_tools("--coverage --profile mine").succeeds().says("in build-mine");
    assert_eq!(row(&outcome, "p"), "p - 50.0% 50.0% 3/6");
}

#[test]
fn unchanged_and_restored_packages_are_counted_too() {
    let ws = Workspace::new();
    ws.write("devros.toml", "[test]\nchanged = true\n");
    python_package(&ws);
    for is_clean in [true, false, true] {
        if is_clean {
            ws.devros("clean --profile coverage").succeeds();
        }
        assert_eq!(row(&ws.test_with_tools("--coverage").succeeds(), "p"), "p - 50.0% 50.0% 3/6");
    }
}

#[test]
fn pytests_own_reports_go_to_the_build_folder() {
    let ws = Workspace::new();
    python_package(&ws);
    ws.write("src/p/pytest.ini", "[pytest]\naddopts = --cov=p --cov-report=html\n");
    let before = ws.listing();
    let reports = ["xml", "json:named.json", "lcov", "annotate", "term"];
    let reports = reports.map(|it| format!("--cov-report={it}")).join(" ");
    ws.test_with_tools(&format!("--pytest-args {reports}")).succeeds();
    assert_eq!(ws.listing(), before);
    for file in ["htmlcov/index.html", "coverage.xml", "named.json", "coverage.lcov"] {
        assert!(ws.has(format!("build/p/{file}")), "{file}");
    }
}

#[test]
fn a_missing_tool_or_an_unfit_profile_stops_it_before_the_build() {
    let ws = Workspace::new();
    python_package(&ws);
    let with_own = |flags| ws.bash(&format!("PATH=$PWD/bin:$PATH devros test --coverage {flags}"));
    ws.write_program("bin/gcovr", "#!/bin/sh\necho gcovr 8.0\n");
    with_own("")
        .fails()
        .says("needs gcovr 8.9 or later, and PATH has gcovr 8.0")
        .says("pip install");
    ws.write_program("bin/gcovr", "#!/bin/sh\necho gcovr 10.0\n");
    ws.write_program("bin/python3", "#!/bin/sh\nexec /usr/bin/python3 -S \"$@\"\n");
    with_own("").fails().says("needs coverage.py");
    with_own("--release").fails().says("the profile release does not build for coverage");
    assert!(!ws.has("build-coverage/p"));
}

#[test]
fn a_header_counts_for_its_package_wherever_it_is_compiled_and_own_flags_hide_nothing() {
    let ws = Workspace::new();
    let header =
        "static inline int half(int x) {\n  if (x < 0)\n    return -1;\n  return x / 2;\n}\n";
    ws.cmake("lib", &[], "NONE", "install(FILES lib.h DESTINATION include)")
        .write("src/lib/lib.h", header);
    let body = "set(CMAKE_C_FLAGS -Wall)\nset(CMAKE_EXE_LINKER_FLAGS \"\")\nenable_testing()\n\
                get_filename_component(INC ${CMAKE_INSTALL_PREFIX}/../lib/include ABSOLUTE)\n\
                include_directories(SYSTEM ${INC})\n\
                add_executable(t m.c)\nadd_test(NAME t COMMAND t)";
    ws.cmake("user", &["lib"], "C", body)
        .write("src/user/m.c", "#include <lib.h>\nint main(void) { return half(ZERO); }\n")
        .write("own.cmake", "add_compile_definitions(ZERO=0)");
    let own = ws.path("own.cmake");
    ws.write(
        "devros.toml",
        format!("build.packages.user.cmake_args = ['-DCMAKE_PROJECT_INCLUDE={}']", own.display()),
    );

    let outcome = ws.test_with_tools("--coverage").succeeds().never_says("warning");
    assert_eq!(row(&outcome, "user"), "user 100.0% - 100.0% 1/1");
    assert_eq!(ws.counted("lib/lib.h"), [vec![1, 2, 4], vec![3]]);
    assert_eq!(row(&outcome, "Total"), "Total 80.0% - 80.0% 4/5");

    let alone =
        ws.write("src/user/m.c", "int main(void) { return 0; }\n").test_with_tools("--coverage");
    let alone = alone.succeeds().says("is not in the total: lib");
    assert_eq!([row(&alone, "lib"), row(&alone, "Total")], ["lib ? - ? 0/0", "Total ? - ? 1/1"]);
}
