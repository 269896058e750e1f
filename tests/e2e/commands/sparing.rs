//! What the store spares, and when it is not asked.

use super::ALL;
use crate::support::Workspace;

const GENERATORS: [&str; 2] = ["'Unix Makefiles'", "Ninja"];

#[test]
fn the_first_edit_after_a_restore_is_one_compile_and_one_link() {
    for generator in GENERATORS {
        let (ws, flags) = (Workspace::new().with_store(), format!("--cmake-args -G {generator}"));
        ws.three_files().build(&flags);
        ws.remove_outputs().build(&flags).restores(&["p"]);
        ws.replace("src/p/one.c", "1", "5");
        let started = ws.traced(&format!("devros build --timings {flags}")).compiles(&["one.c"]);
        assert_eq!(started.links, 1);
        started.outcome.says("2 of 4 commands spared");
        assert!(ws.read("log/latest_build/timings.html").contains("2 of 4 commands spared"));
        assert_eq!(ws.output_of("p"), "7");
        ws.assert_like_clean_build(ws.build_command(&flags), &["p"]);
    }
}

#[test]
fn a_mix_of_two_branches_compiles_nothing() {
    let ws = Workspace::new().with_store();
    ws.three_files().replace("src/p/one.c", "1", "10").build("");
    ws.replace("src/p/one.c", "10", "1").replace("src/p/two.c", "2", "20").build("");
    ws.replace("src/p/one.c", "1", "10").traced("devros build").compiles(&[]);
    assert_eq!(ws.output_of("p"), "30");
}

#[test]
fn a_spared_command_gives_its_task_the_same_inputs() {
    let ws = Workspace::new().with_store();
    let folders = "target_include_directories(p PRIVATE first second)\ninstall(";
    ws.three_files().replace("src/p/CMakeLists.txt", "install(", folders);
    ws.write("src/p/first/other.h", "").write("src/p/second/n.h", "#define N 1\n");
    ws.write("src/p/one.c", "#include <n.h>\nint one(void) { return N; }\n").build("");
    ws.remove_outputs()
        .replace("src/p/two.c", "2", "20")
        .traced("devros build")
        .compiles(&["two.c"]);
    ws.build("").builds(&[]);
    ws.write("src/p/first/n.h", "#define N 4\n").traced("devros build").compiles(&["one.c"]);
    assert_eq!(ws.output_of("p"), "24");
}

#[test]
fn warnings_come_back_and_errors_are_never_kept() {
    let ws = Workspace::new().with_store();
    ws.three_files().replace("src/p/one.c", "int one", "#warning beware\nint one").build("");
    ws.remove_outputs().replace("src/p/two.c", "2", "broken");
    for _ in 0..2 {
        ws.devros("build").fails().says("broken");
    }
    ws.remove_outputs().replace("src/p/two.c", "broken", "3");
    ws.traced("devros build").compiles(&["two.c"]).outcome.says("warning: #warning beware");
}

#[test]
fn a_real_build_runs_everything() {
    let ws = Workspace::new().with_store();
    ws.three_files().build("");
    ws.remove_outputs().traced("devros build --force").compiles(&ALL);
    ws.remove_outputs().traced("devros build --no-store").compiles(&ALL);
    ws.traced("devros verify").compiles(&ALL);
    ws.devros("clean").succeeds();
    ws.traced("devros build").compiles(&ALL);
}

#[test]
fn colcon_and_make_carry_on_from_spared_commands() {
    let ws = Workspace::new().with_store();
    ws.three_files().write("src/p/n.h", "#define N 1\n");
    ws.write("src/p/one.c", "#include \"n.h\"\nint one(void) { return N; }\n").build("");
    ws.remove_outputs().replace("src/p/two.c", "2", "20").build("").says("spared");
    ws.traced("make -C build/p").compiles(&[]);
    ws.write("src/p/n.h", "#define N 2\n").traced("make -C build/p").compiles(&["one.c"]);
    ws.write("src/p/n.h", "#define N 3\n").colcon("build").succeeds();
    assert_eq!(ws.bash("install/p/bin/p").stdout, "23\n");
}

/// `one.c` and `two.c` come from `one.txt` and `two.txt`, by one rule.
fn generating(ws: &Workspace) -> &Workspace {
    let rule = "add_custom_command(OUTPUT list one.c two.c DEPENDS one.txt two.txt\n\
                COMMAND sh ${CMAKE_SOURCE_DIR}/generate.sh ${CMAKE_SOURCE_DIR})\nadd_executable(";
    let script = "echo one two >list\nfor name in one two; do\n\
                  echo \"int $name(void) { return $(cat \"$1/$name.txt\"); }\" >$name.c\ndone\n";
    ws.three_files().replace("src/p/CMakeLists.txt", "add_executable(", rule);
    ws.remove("src/p/one.c").remove("src/p/two.c").write("src/p/generate.sh", script);
    ws.write("src/p/one.txt", "1").write("src/p/two.txt", "2")
}

#[test]
fn what_a_generator_writes_again_unchanged_is_not_compiled_again() {
    for flags in ["--no-store", "", "--cmake-args -G Ninja"] {
        let ws = Workspace::new().with_store();
        generating(&ws).build(flags);
        for (file, compiled) in [("one", "one.c"), ("two", "two.c")] {
            ws.write(format!("src/p/{file}.txt"), "30");
            ws.traced(&format!("devros build {flags}")).compiles(&[compiled]);
        }
        ws.build(flags).builds(&[]);
        assert_eq!(ws.output_of("p"), "60");
        ws.assert_like_clean_build(ws.build_command(flags), &["p"]);
    }
}

#[test]
fn a_generator_is_spared_too() {
    let ws = Workspace::new().with_store();
    generating(&ws).build("");
    ws.remove_outputs().replace("src/p/main.c", "+", "*");
    ws.traced("devros build").compiles(&["main.c"]).outcome.says("3 of 5 commands spared");
    assert!(!ws.read("../calls").contains("/cat\""));
}

#[test]
fn the_rules_of_a_hand_written_makefile_are_commands() {
    let ws = Workspace::new().with_store();
    let settings = "[build.types.make]\nbuild = 'make -C {{DEVROS_BUILD_DIR}} -f {{DEVROS_SOURCE_DIR}}/Makefile'\n\
                    install = 'install -Dt {{DEVROS_INSTALL_DIR}}/bin {{DEVROS_BUILD_DIR}}/p'\n";
    ws.three_files().manifest("p", "make", "").write("devros.toml", settings);
    ws.write(
        "src/p/Makefile",
        "VPATH = $(DEVROS_SOURCE_DIR)\np: main.o one.o two.o\n\t$(CC) $^ -o $@\n",
    );
    ws.build("");
    ws.remove_outputs()
        .replace("src/p/one.c", "1", "5")
        .traced("devros build")
        .compiles(&["one.c"]);
    ws.traced("env CFLAGS=-O1 devros build").compiles(&ALL);
}

#[test]
fn commands_are_evicted_before_packages() {
    let ws = Workspace::new().with_store();
    ws.three_files().build("");
    ws.replace("src/p/one.c", "1", "5").build("");
    let status = ws.devros("store status --format json").succeeds().stdout;
    let size =
        serde_json::from_str::<serde_json::Value>(&status).unwrap()["size"].as_u64().unwrap();
    ws.set(&format!("store.max_size = '{} B'", size - 1)).devros("store gc").succeeds();
    assert_eq!(ws.stored("p", "stub").len(), 2);
    assert_eq!(ws.stored(".commands", "stub").len(), 5);
}

#[test]
fn what_cmake_asks_python_in_one_package_is_not_asked_again_in_the_next() {
    let ws = Workspace::new().with_store();
    let body = "find_package(Python3 REQUIRED COMPONENTS Interpreter)\n\
                file(WRITE ${CMAKE_BINARY_DIR}/found \"${Python3_SITELIB} ${Python3_SOABI}\")\n\
                install(FILES ${CMAKE_BINARY_DIR}/found DESTINATION .)";
    // A question that runs starts the interpreter twice, and one that is spared once.
    let starts = |name: &str| {
        ws.cmake(name, &[], "NONE", body).traced("devros build").outcome.builds(&[name]);
        ws.read("../calls").matches("'SOABI'").count()
    };
    assert_eq!(starts("a"), 2 * starts("b"));
    let ours = ws.read("install/b/found");
    ws.remove_outputs().colcon("build").succeeds();
    assert!(ours.contains("cpython") && ours == ws.read("install/b/found"), "{ours}");
}

/// For each of four builds after edits, and one after `script` has changed, whether the compiler
/// was detected, and its standard. `../bin/cc` is that script or leads to it.
fn detections(ws: &Workspace, script: &str) -> [(bool, String); 5] {
    let compiler = |flags: &str| {
        _ = ws.write_program(script, &format!("#!/bin/sh\nexec /usr/bin/cc {flags} \"$@\"\n"))
    };
    let body = "file(WRITE ${CMAKE_BINARY_DIR}/found \"${CMAKE_C_STANDARD_COMPUTED_DEFAULT}\")\n\
                install(FILES ${CMAKE_BINARY_DIR}/found DESTINATION .)\n#0";
    ws.cmake("a", &[], "C", body);
    let detects = || {
        ws.replace("src/a/CMakeLists.txt", "#0", "#00");
        ws.traced("env PATH=$(realpath ../bin):$PATH devros build");
        (ws.read("../calls").contains("CMakeCCompilerId.c"), ws.read("install/a/found"))
    };
    ["c11", "", "", "", "c99"].map(|standard| {
        if !standard.is_empty() {
            compiler(&format!("-std={standard}"));
        }
        detects()
    })
}

#[test]
fn the_compiler_is_detected_again_only_when_it_may_have_changed() {
    let expected = [(true, "11"), (true, "11"), (false, "11"), (false, "11"), (true, "99")];
    assert_eq!(detections(&Workspace::new(), "../bin/cc"), expected.map(|it| (it.0, it.1.into())));
}

#[test]
fn a_compiler_that_a_link_leads_to_in_the_workspace_is_detected_after_its_edit() {
    let ws = Workspace::new();
    ws.bash("mkdir ../bin && ln -s $PWD/tools/cc ../bin/cc").succeeds();
    assert_eq!(detections(&ws, "tools/cc")[4], (true, "99".into()));
}
