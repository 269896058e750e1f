//! A team's commands, through nginx.

use super::ALL;
use crate::store::servers::Server;
use crate::support::Workspace;

/// A portable workspace that has been built and pushed. `two.o` is a large file, and so is `unused.o`.
fn pushed() -> (Workspace, Server) {
    let ws = Workspace::portable();
    let server = Server::nginx(&ws, "", "client_max_body_size 0;");
    let key = ws.devros("store keygen ../key").succeeds().stdout;
    let url = format!("http://127.0.0.1:{}/team", server.port);
    ws.set(&format!("store.remote = {{ url = '{url}', public_keys = ['{}'] }}", key.trim()));
    ws.three_files().replace("src/p/two.c", "int two", "char large[200000] = {1};\nint two");
    ws.replace("src/p/one.c", "int one", "#warning beware\nchar other[200000] = {2};\nint one");
    ws.build("");
    ws.devros("store push --key ../key").succeeds().says("Pushed the commands of p");
    ws.devros("store push --key ../key").succeeds().never_says("Pushed");
    ws.devros("store gc --all").succeeds();
    (ws, server)
}

#[test]
fn a_teammate_fetches_one_pack_and_the_large_files_that_are_needed() {
    let (ws, _server) = pushed();
    let teammate = ws.checkout("another/place");
    teammate.build("").restores(&["p"]);
    let requests = || ws.read("../server/access").matches("GET /team/cas/").count();
    let before = requests();
    teammate.write("src/p/two.c", "int two(void) { return 5; }\n");
    let started = teammate.traced("devros build").compiles(&["two.c"]);
    started.outcome.says("one.c:1:2: warning").never_says(&ws.root.display().to_string());
    // The indexes of the package and of its packs, the pack, and `one.o`.
    assert_eq!(requests() - before, 4);
    assert_eq!(teammate.output_of("p"), "6");
    teammate.assert_like_clean_build(teammate.build_command(""), &["p"]);
}

#[test]
fn both_usual_umasks_share_their_commands() {
    let ws = Workspace::portable();
    ws.three_files().bash("umask 022 && devros build").succeeds();
    ws.remove_outputs().write("src/p/two.c", "int two(void) { return 5; }\n");
    ws.traced("sh -c 'umask 002 && devros build'").compiles(&["two.c"]);
}

#[test]
fn commands_that_an_untrusted_key_has_signed_are_not_used() {
    let (ws, _server) = pushed();
    let trusted = ws.devros("store keygen ../other").succeeds().stdout;
    let settings = ws.read("devros.local.toml");
    let (start, _) = settings.split_once("public_keys").unwrap();
    ws.write("devros.local.toml", format!("{start}public_keys = ['{}'] }}\n", trusted.trim()));
    ws.remove_outputs().traced("devros build").compiles(&ALL);
}

#[test]
fn a_compile_that_is_given_the_root_serves_only_that_root() {
    let ws = Workspace::portable();
    let define = "set_source_files_properties(one.c PROPERTIES COMPILE_DEFINITIONS HERE=\"${CMAKE_SOURCE_DIR}\")\ninstall(";
    ws.three_files().replace("src/p/CMakeLists.txt", "install(", define);
    ws.replace("src/p/one.c", "1", "sizeof HERE").build("");
    let other = ws.checkout("longer/place");
    other.traced("devros build").compiles(&["one.c"]);
    other.assert_like_clean_build(other.build_command(""), &["p"]);
}

#[test]
fn a_program_that_is_linked_to_its_build_folder_installs_at_another_root() {
    let ws = Workspace::portable();
    let body = "add_library(one SHARED one.c two.c)\nadd_executable(p main.c)\n\
                target_link_libraries(p one)\ninstall(TARGETS p one)\n#0";
    ws.three_files().cmake("p", &[], "C", body).build("");
    let other = ws.checkout("longer/place");
    other.replace("src/p/CMakeLists.txt", "#0", "#1").traced("devros build").compiles(&[]);
    other.assert_like_clean_build(other.build_command(""), &[]);
}

#[test]
fn a_package_that_was_given_anothers_answers_from_python_is_restored_without_it() {
    let ws = Workspace::portable();
    for name in ["a", "b"] {
        let body = "find_package(Python3 REQUIRED COMPONENTS Interpreter)\ninstall(FILES package.xml DESTINATION .)";
        ws.cmake(name, &[], "NONE", body).build("").builds(&[name]);
    }
    ws.checkout("another/place").build("b").restores(&["b"]);
}

#[test]
fn a_package_that_was_given_anothers_precompiled_headers_is_restored_without_it() {
    let ws = Workspace::portable();
    let body = "configure_file(s.cpp rosidl_typesupport_cpp/s.cpp COPYONLY)\n\
                add_library(s ${CMAKE_BINARY_DIR}/rosidl_typesupport_cpp/s.cpp)\ninstall(TARGETS s)";
    for name in ["a", "b"] {
        ws.cmake(name, &[], "CXX", body).write(format!("src/{name}/s.cpp"), "int s;\n").build("");
    }
    assert!(ws.has(".devros/headers"));
    ws.checkout("another/place").build("b").restores(&["b"]);
}
