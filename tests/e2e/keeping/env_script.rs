//! devros's own files in a build folder give way to the package's.

use std::os::unix::fs::PermissionsExt;

use super::*;

const SECRET: &str = "made-up-value";

fn with_secret() -> Workspace {
    let ws = workspace();
    ws.write("devros.local.toml", format!("env.TOKEN = '{SECRET}'")).write("src/a/data", "0");
    ws
}

#[track_caller]
fn assert_runs_commands(ws: &Workspace, script: &str) {
    ws.command(ws.path(script)).args(["printenv", "TOKEN"]).run().succeeds().prints(SECRET);
    assert_eq!(ws.path(script).metadata().unwrap().permissions().mode() & 0o777, 0o700);
}

#[test]
fn a_package_may_come_to_generate_files_of_those_names_and_cease_to() {
    let (ws, plain) = (with_secret(), "install(FILES data DESTINATION .)");
    ws.cmake("a", &[], "NONE", plain).write("src/a/own.in", "one\n").build("");
    assert_runs_commands(&ws, "build/a/env.sh");

    let own = "foreach(name env.sh install.log)\nconfigure_file(own.in ${name})\n\
               install(FILES ${CMAKE_BINARY_DIR}/${name} DESTINATION .)\nendforeach()";
    ws.cmake("a", &[], "NONE", &format!("{plain}\n{own}"));
    for (text, data) in
        [("one\n", "0"), ("one\n", "1"), ("two\n", "1"), ("one\n", "0"), ("one\n", "2")]
    {
        ws.write("src/a/own.in", text).write("src/a/data", data).build("").never_says("warning");
        assert_eq!(["install/a/env.sh", "install/a/install.log"].map(|it| ws.read(it)), [text; 2]);
        ws.build("").builds(&[]);
    }
    assert_eq!(ws.read("build/a/env.sh"), "one\n");
    assert_runs_commands(&ws, "build/a/.devros/env.sh");

    ws.cmake("a", &[], "NONE", plain).build("");
    assert_runs_commands(&ws, "build/a/env.sh");
}

#[test]
fn no_package_sees_installs_or_stores_it() {
    let bodies = [
        "install(DIRECTORY ${CMAKE_BINARY_DIR}/ DESTINATION all)",
        "file(GLOB found ${CMAKE_BINARY_DIR}/*.sh)\ninstall(FILES ${found} DESTINATION .)",
        "install(FILES ${CMAKE_BINARY_DIR}/env.sh DESTINATION . OPTIONAL)",
        "install(CODE \"file(WRITE ${CMAKE_INSTALL_PREFIX}/run ${CMAKE_BINARY_DIR}/env.sh)\")",
    ];
    for body in bodies {
        let ws = with_secret();
        ws.cmake("a", &[], "NONE", &format!("install(FILES data DESTINATION .)\n{body}")).build("");
        ws.write("src/a/data", "1").build("--cmake-force-configure");
        assert_runs_commands(&ws, "build/a/env.sh");
        let built = ws.bash(&format!("grep -R {SECRET} install"));
        assert_eq!(built.code, Some(1), "{body}: {built}");

        ws.write("devros.local.toml", "").remove_outputs().build("");
        let restored = ws.bash(&format!("grep -R {SECRET} build install"));
        assert_eq!(restored.code, Some(1), "{body}: {restored}");
    }
}

#[test]
fn it_is_there_after_a_failure_and_leaves_a_script_of_the_users_alone() {
    let ws = with_secret();
    ws.cmake("a", &[], "NONE", "slip(").devros("build").fails();
    assert_runs_commands(&ws, "build/a/env.sh");
    ws.write("build/a/env.sh", "mine").cmake("a", &[], "NONE", "").build("");
    succeeding(ws.with_new_compiler());
    assert_eq!(ws.read("build/a/env.sh"), "mine");
}
