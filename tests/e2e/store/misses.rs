//! Whatever a build used is a miss once it differs, and `--explain` names it.

use crate::support::{Run, Workspace, tools};

#[test]
fn a_miss_is_explained_by_the_nearest_entry() {
    let ws = Workspace::new().with_store();
    ws.scripted(
        "a",
        &[],
        "mkdir -p \"$DEVROS_INSTALL_DIR\"; cat one two three >\"$DEVROS_INSTALL_DIR/all\"",
    );
    let write = |values: [&str; 3]| {
        ["one", "two", "three"]
            .iter()
            .zip(values)
            .for_each(|(name, it)| _ = ws.write(format!("src/a/{name}"), it));
    };
    write(["1", "1", "1"]);
    ws.build("--explain").says("the store has no entry of it");
    write(["2", "2", "2"]);
    ws.build("");
    write(["1", "1", "3"]);
    let said = "since the store's nearest entry: src/a/three changed (read by cat)\n";
    ws.build("--dry-run").says(said);
    ws.build("--explain").builds(&["a"]).says(said);
}

#[test]
fn an_old_entry_is_found_behind_many_edits() {
    let ws = Workspace::new().with_store();
    for number in 0..40 {
        ws.copying("a", &number.to_string()).build("").builds(&["a"]);
    }
    ws.copying("a", "0").build("").restores(&["a"]);
    assert_eq!(ws.read("install/a/data"), "0");
}

#[test]
fn another_compiler_system_header_or_variable_is_a_miss() {
    let ws = Workspace::new().with_store();
    ws.c_tool("#include <system.h>", "SYSTEM + N", "");
    ws.write("../home/include/system.h", "#define SYSTEM 10");
    let compiler = |number: u8| {
        ws.write_program("../home/bin/cc", &format!("#!/bin/sh\nexec gcc -DN={number} \"$@\""))
    };
    let build = |flags: &str| {
        let mut command = ws.remove_outputs().build_command("--explain");
        command.env("CC", ws.home.join("bin/cc")).env("C_INCLUDE_PATH", ws.home.join("include"));
        command.env("CFLAGS", flags).run().succeeds()
    };
    compiler(1);
    build("");
    compiler(2);
    build("").builds(&["tool"]).says("bin/cc changed");
    ws.write("../home/include/system.h", "#define SYSTEM 20");
    build("").builds(&["tool"]).says("system.h changed");
    ws.write("../home/include/stdio.h", "#include_next <stdio.h>");
    build("").builds(&["tool"]).says("stdio.h added");
    build("-O1").builds(&["tool"]).says("CFLAGS changed");
    compiler(1)
        .remove("../home/include/stdio.h")
        .write("../home/include/system.h", "#define SYSTEM 10");
    build("").restores(&["tool"]);
    assert_eq!(ws.output_of("tool"), "11");
}

#[test]
fn another_python_or_underlay_is_a_miss() {
    let ws = Workspace::new().with_store();
    ws.ament_python("gen", &[]).build("");
    let mut other = ws.remove_outputs().build_command("--explain");
    other.env("PATH", tools::path_with(&["newest"])).run().succeeds().says("differs in python3");

    let (below, above) = (ws.sibling("below"), ws.sibling("above"));
    below.core_and_app().rename("src/app", "../above/src/app").build("");
    above.set("workspace.underlays = ['../below/install']").build("");
    above.remove_outputs().build("").restores(&["app"]);
    below.replace(super::CORE_H, "100", "200").build("");
    above.remove_outputs().build("--explain").builds(&["app"]).says("core.h changed");
    assert_eq!(above.output_of("app"), "211");
}

#[test]
fn code_that_suits_one_processor_is_a_miss_on_another() {
    let ws = Workspace::new().with_store();
    ws.c_tool("", "1", "target_compile_options(tool PRIVATE -march=native)")
        .copying("a", "")
        .build("");
    ws.remove_outputs().write("../cpuinfo", "model name : another\n");
    let script = "mount --bind ../cpuinfo /proc/cpuinfo && devros build --explain";
    let built =
        ws.command("unshare").args(["--map-root-user", "--mount", "sh", "-c", script]).run();
    built.succeeds().builds(&["tool"]).restores(&["a"]).says("the processor changed");
}

#[test]
fn a_link_that_the_build_folder_leads_through_is_an_input() {
    let ws = Workspace::new().with_store();
    let script = "mkdir -p \"$DEVROS_INSTALL_DIR\"; ln -sfn \"$PWD/current\" \"$DEVROS_BUILD_DIR/way\"\n\
                  cat \"$DEVROS_BUILD_DIR/way/data\" >\"$DEVROS_INSTALL_DIR/data\"";
    ws.scripted("a", &[], script).write("src/a/one/data", "1").write("src/a/two/data", "2");
    for (folder, data, restored) in [("one", "1", &[][..]), ("two", "2", &[]), ("one", "1", &["a"])]
    {
        ws.bash(&format!("ln -sfn {folder} src/a/current")).succeeds();
        ws.remove_outputs().build("").restores(restored);
        assert_eq!(ws.read("install/a/data"), data);
    }
}
