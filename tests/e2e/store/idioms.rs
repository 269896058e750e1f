//! Habits of real packages, under which a restore could differ from a build.

use crate::support::{Run, Workspace};

const FAR: &str = "some/where/else";

#[test]
fn a_program_that_was_given_the_root_in_a_string_serves_no_other() {
    let ws = Workspace::portable();
    let program = |name: &str, lists: &str, main: &str| {
        let body = format!("add_executable({name} main.c)\ninstall(TARGETS {name})\n{lists}");
        ws.cmake(name, &[], "C", &body).write(format!("src/{name}/main.c"), main);
    };
    // The optimiser leaves nothing of these strings to find.
    let main = "int main(void) { return sizeof DIR; }";
    program("defined", "add_compile_definitions(DIR=\"${CMAKE_SOURCE_DIR}\")", main);
    let header = "file(WRITE ${CMAKE_BINARY_DIR}/dir.h \"#define DIR \\\"${CMAKE_SOURCE_DIR}\\\"\")\n\
                  include_directories(${CMAKE_BINARY_DIR})";
    program("configured", header, &format!("#include <dir.h>\n{main}"));
    program("located", "set(CMAKE_C_FLAGS \"\")", &main.replace("DIR", "__FILE__"));
    let test = "add_executable(t main.c)\n\
                target_compile_definitions(t PRIVATE DATA=\"${CMAKE_SOURCE_DIR}\")";
    program("plain", test, "int main(void) { return 0; }");
    for (at, generator) in ["", "-GNinja"].into_iter().enumerate() {
        let flags = format!("--explain --cmake-args -DCMAKE_BUILD_TYPE=Release {generator}");
        ws.build(&flags);
        let built = ws.checkout(&format!("{FAR}{at}")).build(&flags);
        let built = built.builds(&["configured", "defined", "located"]).restores(&["plain"]);
        built
            .says("a definition for the target defined")
            .says("uses __FILE__, and is compiled without");
    }
}

#[test]
fn a_relative_path_out_of_the_root_serves_no_other() {
    let ws = Workspace::portable();
    let into = "mkdir -p \"$DEVROS_INSTALL_DIR\" && cd \"$DEVROS_INSTALL_DIR\" &&";
    ws.scripted("link", &[], &format!("{into} ln -sfr /usr/bin/env tool"));
    ws.scripted("text", &[], &format!("{into} realpath --relative-to=. /usr/share > data"));
    ws.scripted("inner", &[], &format!("{into} echo ../../src > data")).build("");
    ws.checkout(FAR).build("").builds(&["link", "text"]).restores(&["inner"]);
}

#[test]
fn colcon_carries_on_from_a_restored_build_and_not_from_an_earlier_one() {
    let ws = Workspace::named("a ws").with_store();
    let body = "enable_testing()\nadd_executable(t t.c)\nadd_test(NAME t COMMAND t)\n\
                file(WRITE ${CMAKE_BINARY_DIR}/robot \"${ROBOT}\")\n\
                install(FILES ${CMAKE_BINARY_DIR}/robot DESTINATION share)";
    ws.cmake("p", &[], "C", body);
    let switch = |robot: &str, code: u8| {
        ws.write("src/p/t.c", format!("int main(void) {{ return {code}; }}"))
            .build(&format!("--cmake-args -DROBOT={robot}"))
    };
    let test = || ws.colcon("test --return-code-on-test-failure");
    switch("real", 1);
    switch("sim", 0);
    switch("real", 1).restores(&["p"]);
    test().fails().prints("had test failures");
    ws.remove_outputs();
    switch("sim", 0).restores(&["p"]);
    test().succeeds();
    assert!(ws.colcon("test-result").succeeds().stdout.contains("1 test, 0 errors, 0 failures"));
    switch("real", 1).restores(&["p"]);
    ws.colcon("build").succeeds();
    assert_eq!(ws.read("install/p/share/robot"), "real");
}

#[test]
fn folders_come_back_as_they_were_made() {
    for flags in ["", "--merge-install"] {
        let ws = Workspace::new().with_store();
        let private = "install(DIRECTORY keys DESTINATION share/private \
                       DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)";
        ws.cmake("private", &[], "NONE", private).write("src/private/keys/key", "");
        ws.cmake("hollow", &[], "NONE", "install(DIRECTORY DESTINATION var/log/robot)");
        ws.build(&format!("--explain {flags}")).says("has permissions of its own");
        ws.remove_outputs().build(flags).builds(&["private"]).restores(&["hollow"]);
        assert_eq!(ws.bash("find install -name robot").stdout.lines().count(), 1);
    }
}

#[test]
fn another_umask_is_a_miss_unless_it_differs_only_for_the_group() {
    let ws = Workspace::new().with_store();
    ws.copying("p", "data");
    let build = |umask: &str| {
        let script = format!("umask {umask}; exec \"$0\" build");
        let devros = ws.build_command("").get_program().to_owned();
        ws.command("sh").args(["-c", &script]).arg(devros).run().succeeds()
    };
    build("077");
    ws.remove_outputs();
    build("022").builds(&["p"]);
    ws.remove_outputs();
    build("002").restores(&["p"]);
}

#[test]
fn a_build_that_leaves_files_outside_is_not_kept_unless_they_are_a_cache() {
    let ws = Workspace::new().with_store();
    let step = |folder: &str| {
        format!("add_custom_target(m ALL COMMAND mkdir -p {folder} COMMAND touch {folder}/model)")
    };
    let install = "install(FILES package.xml DESTINATION $ENV{HOME}/.gazebo/models)";
    ws.cmake("installs", &[], "NONE", install);
    ws.cmake("copies", &[], "NONE", &step("$ENV{HOME}/models"));
    ws.cmake("caches", &[], "NONE", &step("$ENV{HOME}/.cache/pip")).build("");
    ws.remove_outputs().build("").builds(&["copies", "installs"]).restores(&["caches"]);
}

#[test]
fn build_files_come_back_however_an_installed_text_names_them() {
    let ws = Workspace::new().with_store();
    let body = "set(B ${CMAKE_BINARY_DIR})\n\
                foreach(f list.urdf map.urdf gen/a.urdf \"my model.urdf\" var/x.urdf)\n\
                file(WRITE \"${B}/${f}\" x)\nendforeach()\n\
                file(WRITE ${B}/c.yaml \"[${B}/list.urdf] {f: ${B}/map.urdf} ${B}/gen/*.urdf \
                '${B}/my model.urdf' ${B}/var/{name}.urdf\")\n\
                install(FILES ${B}/c.yaml DESTINATION share/p)";
    ws.cmake("p", &[], "NONE", body).build("");
    ws.remove_outputs().build("").restores(&["p"]);
    assert_eq!(ws.bash("find build -name '*.urdf'").stdout.lines().count(), 5);
}

#[test]
fn the_secret_of_an_s3_remote_reaches_no_program() {
    let ws = Workspace::new();
    ws.scripted("p", &[], "echo \"secret: $AWS_SECRET_ACCESS_KEY.\" >&2");
    let build = || ws.build_command("--force").env("AWS_SECRET_ACCESS_KEY", "hush").run();
    build().succeeds().says("secret: hush.");
    let key = format!("ed25519:{}", "0".repeat(64));
    ws.set(&format!("[store.remote]\nurl = \"s3://bucket\"\npublic_keys = [\"{key}\"]"));
    build().succeeds().says("secret: .");
}
