//! On one machine, in one folder.

use super::CORE_H;
use crate::support::{Run, Workspace};

const ALL: [&str; 3] = ["app", "core", "gen"];

fn goes_back_and_forth(flags: &str) {
    let flags = &format!("--explain {flags}");
    let ws = Workspace::new().with_store();
    ws.core_and_app().ament_python("gen", &[]).write("src/gen/gen/old.py", "");
    ws.build(flags).builds(&ALL).never_says("does not keep");
    let first = ws.tree("install");

    let switch = |from: &str, to: &str, gone: &str, new: &str| {
        ws.replace(CORE_H, from, to).replace("src/core/core.c", &from[..2], &to[..2]);
        ws.remove(format!("src/gen/gen/{gone}.py")).write(format!("src/gen/gen/{new}.py"), "");
    };
    switch("100", "200", "old", "new");
    ws.build(flags).builds(&ALL).never_says("does not keep");
    let second = ws.tree("install");
    switch("200", "100", "new", "old");
    ws.build(flags).builds(&[]).restores(&ALL).says("0 built, 3 restored, 0 fresh");
    assert_eq!(ALL.map(|it| ws.read(format!("log/latest/{it}/command.log"))), ["", "", ""]);
    assert_eq!((ws.tree("install"), ws.output_of("app")), (first, "111".into()));
    ws.build(flags).says("0 built, 3 fresh");

    switch("100", "200", "old", "new");
    ws.remove_outputs().build(flags).builds(&[]).restores(&ALL);
    assert_eq!((ws.tree("install"), ws.output_of("app")), (second.clone(), "221".into()));
    assert_eq!(ws.output_of("python3 -c 'import gen.new; print(1)'"), "1");
    ws.devros("clean").succeeds().never_says("stay");
    assert!(!ws.has("install/app") && !ws.has("install/bin") && !ws.has("build/app"));
    ws.build(flags).builds(&ALL).restores(&[]);
    assert_eq!(ws.tree("install"), second);

    ws.replace("src/app/main.c", "OWN 1", "OWN 2").build(flags).builds(&["app"]);
    ws.assert_like_clean_build(ws.build_command(flags), &["app"]);
}

#[test]
fn copies_in_an_isolated_tree_come_back_after_a_switch_and_a_deletion_but_not_after_a_clean() {
    goes_back_and_forth("");
}

#[test]
fn links_in_an_isolated_tree_come_back() {
    goes_back_and_forth("--symlink-install");
}

#[test]
fn copies_in_a_merged_tree_come_back() {
    goes_back_and_forth("--merge-install");
}

#[test]
fn links_in_a_merged_tree_come_back() {
    goes_back_and_forth("--merge-install --symlink-install");
}

#[test]
fn the_next_edit_carries_on_from_the_objects_of_the_last_build() {
    for flags in ["", "--symlink-install"] {
        let ws = Workspace::new().with_store();
        ws.core_and_app().replace("src/core/CMakeLists.txt", "core.c", "core.c other.c");
        ws.write("src/core/other.c", "int other;\n").build(flags);
        ws.replace("src/core/core.c", "10", "20").build(flags).builds(&["core"]);
        ws.replace("src/core/core.c", "20", "10").build(flags).restores(&["core"]);
        assert_eq!(ws.output_of("app"), "111");

        // The object of core.c is the other branch's, and nothing has changed since the restore.
        ws.replace("src/core/include/core/core.h", "100", "300")
            .write("src/core/include/core/new.h", "");
        ws.build(flags).builds(&["app", "core"]).never_says("Restarting");
        let log = ws.read("log/latest/core/stdout.log");
        assert!(log.contains("core.c.o") && !log.contains("other.c.o"), "{log}");
        assert_eq!(ws.output_of("app"), "311");
        ws.assert_like_clean_build(ws.build_command(flags), &["app"]);
    }
}

#[test]
fn a_flag_that_is_taken_back_is_restored_and_some_flags_always_build() {
    let ws = Workspace::new().with_store();
    ws.c_tool("", "N", "target_compile_definitions(tool PRIVATE N=${N})");
    ws.build("--cmake-args -DN=1");
    ws.build("--explain --cmake-args -DN=2").says("the store's nearest entry differs in -DN");
    ws.build("--dry-run --cmake-args -DN=1")
        .says("Would restore tool")
        .says("0 to build, 1 to restore");
    assert_eq!(ws.output_of("tool"), "2");
    ws.build("--cmake-args -DN=1").restores(&["tool"]);
    assert_eq!(ws.output_of("tool"), "1");

    ws.build("--no-store --cmake-args -DN=2").builds(&["tool"]);
    ws.build("--force --cmake-args -DN=1").builds(&["tool"]);
    ws.build("--no-store --cmake-args -DN=3");
    ws.build("--cmake-args -DN=1").restores(&["tool"]);
    ws.build("--cmake-args -DN=3").builds(&["tool"]);
    ws.set("store.packages.tool.enabled = false").build("--cmake-args -DN=1").builds(&["tool"]);
}

#[test]
fn a_dry_run_asks_the_store_with_the_variables_of_a_sanitized_build() {
    let ws = Workspace::new().with_store();
    let script = "mkdir -p $DEVROS_INSTALL_DIR; echo $ASAN_OPTIONS > $DEVROS_INSTALL_DIR/options";
    ws.scripted("a", &[], script).set("build.instrument = 'address'").build("");
    ws.remove_outputs().build("--dry-run").says("Would restore a");
    ws.build("").restores(&["a"]);
}

#[test]
fn testing_builds_the_restored_packages_that_it_tests_and_no_others() {
    let ws = Workspace::new().with_store();
    let test = "enable_testing()\nadd_executable(check main.c)\nament_target_dependencies(check core)\n\
                add_test(NAME runs COMMAND check)\nament_package()";
    ws.core_and_app().replace("src/app/CMakeLists.txt", "ament_package()", test).build("");
    ws.remove_outputs().build("").restores(&["app", "core"]);
    ws.devros("test app --no-build").fails().says("was restored, so its tests are not built");
    let tested =
        ws.devros("test app").succeeds().builds(&["app"]).says("its build folder is needed");
    tested.says("1 passed");
    ws.devros("test app").succeeds().builds(&[]);

    ws.remove_outputs().devros("test app").succeeds().builds(&["app"]).restores(&["core"]);
}

#[test]
fn programs_are_told_of_a_restore() {
    let ws = Workspace::new().with_store();
    ws.copying("a", "").build("");
    (ws.remove_outputs().build("--message-format json"))
        .prints(r#""event":"restored","package":"a","remote":false}"#)
        .prints(r#""built":[],"restored":["a"],"fresh":[]"#);
}

#[test]
fn each_restored_compile_command_runs() {
    let ws = Workspace::new().with_store();
    let generated = "configure_file(made.in gen/made.h)\nadd_subdirectory(sub)\n\
                     target_include_directories(tool PRIVATE ${CMAKE_BINARY_DIR}/gen)";
    ws.c_tool("#include <made.h>", "MADE", generated).write("src/tool/made.in", "#define MADE 1\n");
    ws.write("src/tool/sub/CMakeLists.txt", "add_library(sub sub.c)")
        .write("src/tool/sub/sub.c", "");
    ws.build("");
    ws.set("build.cmake.export_compile_commands = true").build("");
    let built = ws.read("compile_commands.json");
    ws.remove_outputs().remove("compile_commands.json").build("").restores(&["tool"]);
    assert_eq!(ws.read("compile_commands.json"), built);
    let commands: Vec<serde_json::Value> = serde_json::from_str(&built).unwrap();
    assert_eq!(commands.len(), 2);
    for entry in commands {
        let [folder, command] = ["directory", "command"].map(|it| entry[it].as_str().unwrap());
        ws.bash(&format!("cd {folder} && {command} -fsyntax-only")).succeeds();
    }

    ws.remove("devros.local.toml").build("").restores(&["tool"]);
    assert!(!ws.has("build/tool/compile_commands.json"));
}

#[test]
fn colcon_sources_and_builds_on_a_restored_tree() {
    let ws = Workspace::new().with_store();
    ws.core_and_app().build("");
    ws.remove_outputs().build("").restores(&["app", "core"]);
    ws.replace("src/app/main.c", "OWN 1", "OWN 2").colcon("build --packages-select app").succeeds();
    assert_eq!(ws.bash(". install/setup.bash && app").stdout, "112\n");
    ws.replace("src/app/main.c", "OWN 2", "OWN 1").build("").restores(&["app"]);
    ws.assert_like_clean_build(ws.build_command(""), &["app"]);
}

#[test]
fn modes_links_empty_folders_bytecode_and_swaps_are_restored() {
    let ws = Workspace::new().with_store();
    let script = "mkdir -p \"$DEVROS_INSTALL_DIR/empty\" && cp -a files/. \"$DEVROS_INSTALL_DIR\"";
    ws.scripted("a", &[], script).ament_python("gen", &[]);
    let files = |script: &str| {
        ws.bash(&format!("cd src/a; rm -rf files; mkdir files; cd files; {script}")).succeeds()
    };
    let first = "echo 1 >either; echo 2 >secret; chmod 400 secret; ln -s secret link; touch 'new\nline' $'\\xff'";
    files(first);
    ws.build("");
    let built =
        ws.bash("find install -printf '%p %y %m %l\\n' -type f -exec cksum {} ';' | sort").stdout;
    assert!(built.contains("node.cpython") && built.contains("a/empty d"), "{built}");
    files("mkdir either; touch either/inner link");
    ws.build("").builds(&["a"]);
    files(first);
    for restored in [&["a"][..], &["a", "gen"]] {
        ws.build("").restores(restored);
        assert_eq!(
            ws.bash("find install -printf '%p %y %m %l\\n' -type f -exec cksum {} ';' | sort")
                .stdout,
            built
        );
        ws.remove_outputs();
    }
}

#[test]
fn what_installed_files_need_of_the_build_folder_comes_back_with_them() {
    let ws = Workspace::new().with_store();
    let helper = "add_library(helper SHARED helper.c)\ntarget_link_libraries(app helper)\n\
                  file(WRITE ${CMAKE_BINARY_DIR}/made/data 7)\n\
                  file(WRITE ${CMAKE_BINARY_DIR}/show \"cat ${CMAKE_BINARY_DIR}/made/data\")\n\
                  install(PROGRAMS ${CMAKE_BINARY_DIR}/show DESTINATION bin)\nament_package()";
    ws.core_and_app().replace("src/app/CMakeLists.txt", "ament_package()", helper);
    ws.write("src/app/helper.c", "int helper(void) { return 5; }").replace(
        "src/app/main.c",
        "OWN 1",
        "OWN helper()\nint helper(void);",
    );
    ws.build("--symlink-install");
    ws.remove_outputs().build("--symlink-install").restores(&["app", "core"]);
    assert_eq!([ws.output_of("app"), ws.output_of("sh install/app/bin/show")], ["115", "7"]);
}

#[test]
fn a_package_whose_build_folder_another_reads_is_built() {
    let ws = Workspace::new().with_store();
    ws.scripted("a", &[], "cp data \"$DEVROS_BUILD_DIR\"");
    let script =
        "mkdir -p \"$DEVROS_INSTALL_DIR\" && cp ../../build/a/data \"$DEVROS_INSTALL_DIR\"";
    ws.scripted("b", &["a"], script);
    for (data, restored) in [("1", &[][..]), ("2", &[]), ("1", &["b"])] {
        ws.write("src/a/data", data).build("").restores(restored);
        assert_eq!(ws.read("install/b/data"), data);
    }
    ws.remove_outputs().build("").builds(&["a"]).restores(&["b"]);
    ws.remove_outputs().build("").builds(&["a"]);
}

#[test]
fn a_build_that_a_restore_could_not_repeat_is_not_kept() {
    for (script, why) in [
        ("touch made", "writes src/a/made, which is not its own"),
        ("touch ../../beside", "writes beside, which is not its own"),
        ("touch \"$HOME/rules\"", "rules, which is not its own"),
        ("mkdir ../../install/b; touch ../../install/b/file", "writes install/b/file"),
        ("echo \"$DEVROS_BUILD_DIR\" >\"$DEVROS_INSTALL_DIR/path\"", "names its build folder"),
        ("touch \"$DEVROS_INSTALL_DIR/a\"; cd \"$DEVROS_INSTALL_DIR\"; ln a b", "is a hard link"),
        (
            "cd \"$DEVROS_INSTALL_DIR\"; touch a; python3 -c \"import os; os.setxattr('a', 'user.b', b'')\"",
            "another extended attribute",
        ),
        ("mkdir -p ~/.cache/a; touch ~/.cache/a/model", "model, which is not its own"),
        ("unshare --map-root-user --mount true", "only partly watched"),
    ] {
        let ws = Workspace::new().with_store();
        ws.scripted("a", &[], &format!("mkdir -p \"$DEVROS_INSTALL_DIR\"; {script}"));
        ws.build("--explain").says("the store does not keep a: ").says(why);
        assert!(ws.stored("a", "stub").is_empty(), "{script}");
    }
    let ws = Workspace::new().with_store();
    ws.copying("a", "").set("build.packages.a.always = true").build_command("").run().succeeds();
    assert!(!ws.store().exists());
}

#[test]
fn what_is_built_after_a_clean_replaces_the_entry() {
    let ws = Workspace::new().with_store();
    ws.scripted("a", &[], "mkdir -p $DEVROS_INSTALL_DIR; date +%N >$DEVROS_INSTALL_DIR/when")
        .build("");
    ws.devros("clean a").succeeds();
    ws.build("").builds(&["a"]);
    let second = ws.read("install/a/when");
    ws.remove_outputs().build("").restores(&["a"]);
    assert_eq!((ws.read("install/a/when"), ws.stored("a", "stub").len()), (second, 1));
}
