//! Builds that come upon their own earlier files, or upon the user's among them.

use crate::support::Workspace;

/// A repository `~/upstream` whose file `data` holds `0`.
fn upstream(ws: &Workspace) {
    ws.write("../home/upstream/data", "0\n")
        .write("../home/.gitconfig", "[user]\nname = a\nemail = a");
    ws.bash("cd ~/upstream && git init -qb main && git add . && git commit -qm one && git tag one")
        .succeeds();
}

fn fetching(ws: &Workspace, options: &str) {
    let body = format!(
        "include(FetchContent)\nFetchContent_Declare(it GIT_REPOSITORY $ENV{{HOME}}/upstream GIT_TAG one {options})\n\
         FetchContent_MakeAvailable(it)\ninstall(FILES ${{it_SOURCE_DIR}}/data DESTINATION share/a)"
    );
    ws.cmake("a", &[], "NONE", &body);
}

#[test]
fn work_in_a_clone_among_the_sources_is_kept_and_installed() {
    let ws = Workspace::new();
    upstream(&ws);
    fetching(&ws, "SOURCE_DIR ${CMAKE_SOURCE_DIR}/third UPDATE_DISCONNECTED ON");
    ws.build("");
    ws.build("").builds(&[]);
    ws.write("src/a/third/data", "mine").write("src/a/third/notes", "").build("");
    assert_eq!([ws.read("src/a/third/data"), ws.read("install/a/share/a/data")], ["mine"; 2]);
    assert!(ws.has("src/a/third/notes"));
}

#[test]
fn a_source_file_that_a_rule_has_seeded_is_the_users_once_edited() {
    let ws = Workspace::new();
    let body = "set(own ${CMAKE_SOURCE_DIR}/own)\nadd_custom_command(OUTPUT ${own} COMMAND cp ${own}.default ${own})\n\
                add_custom_target(it ALL DEPENDS ${own})\ninstall(FILES own DESTINATION share/a)";
    ws.cmake("a", &[], "NONE", body).write("src/a/own.default", "one").build("");
    ws.write("src/a/own.default", "two").build("");
    assert_eq!(ws.read("install/a/share/a/own"), "one", "a clean build finds the file there too");
    ws.write("src/a/own", "mine").build("");
    assert_eq!([ws.read("src/a/own"), ws.read("install/a/share/a/own")], ["mine"; 2]);
    ws.remove("src/a/own").build("");
    assert_eq!(ws.read("install/a/share/a/own"), "two");
}

#[test]
fn a_patch_that_cannot_be_applied_twice_gets_fresh_sources() {
    let ws = Workspace::new();
    upstream(&ws);
    fetching(&ws, "PATCH_COMMAND git apply ${CMAKE_SOURCE_DIR}/patch");
    ws.write("src/a/patch", "--- a/data\n+++ b/data\n@@ -1 +1 @@\n-0\n+1\n").build("");
    ws.build("--cmake-force-configure").never_says("does not apply");
    assert_eq!(ws.read("install/a/share/a/data"), "1\n");
}

#[test]
fn however_a_package_looks_for_what_it_installed_last_time_it_does_not_find_it() {
    let install = "install(FILES libit.so DESTINATION lib/it)";
    let bodies = [
        format!("find_file(found libit.so PATH_SUFFIXES ../lib/it)\nif(NOT found)\n{install}\nendif()"),
        format!("if(NOT EXISTS ${{CMAKE_INSTALL_PREFIX}}/lib/it)\n{install}\nendif()"),
        "install(CODE \"set(to \\${CMAKE_INSTALL_PREFIX}/lib/it)\nif(NOT EXISTS \\${to}/libit.so)\n\
         file(INSTALL ${CMAKE_SOURCE_DIR}/libit.so DESTINATION \\${to})\nendif()\")".to_owned(),
    ];
    for body in bodies {
        let ws = Workspace::new();
        ws.cmake("a", &[], "NONE", &body).write("src/a/libit.so", "").build("");
        ws.build("--cmake-force-configure");
        assert!(ws.has("install/a/lib/it/libit.so"), "{body}");
        ws.build("").builds(&[]);
    }
}

#[test]
fn a_users_file_that_an_install_step_only_rewrites_stays_theirs() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "mkdir -p $DEVROS_INSTALL_DIR; cd $DEVROS_INSTALL_DIR; echo @ >own.yaml; sed -i s/@/1/ *.yaml");
    ws.build("");
    ws.write("install/a/calibration.yaml", "mine").build("--force");
    ws.build("--force");
    ws.devros("clean a").succeeds();
    assert!(ws.has("install/a/calibration.yaml") && !ws.has("install/a/own.yaml"));
}

#[test]
fn a_shared_file_is_as_in_a_clean_build_whichever_package_was_built_last() {
    let ws = Workspace::new();
    for (name, depends) in [("base", &[][..]), ("top", &["base"])] {
        ws.cmake(name, depends, "NONE", "install(FILES map DESTINATION share/common)");
        ws.write(format!("src/{name}/map"), name);
    }
    ws.build("--merge-install");
    ws.write("src/base/map", "edited").build("");
    assert_eq!(ws.read("install/share/common/map"), "top");
    ws.cmake("top", &["base"], "NONE", "").build("");
    assert_eq!(ws.read("install/share/common/map"), "edited");
    ws.cmake("top", &["base"], "NONE", "install(FILES map DESTINATION share/common)").build("");
    ws.remove("src/top").build("");
    assert_eq!(ws.read("install/share/common/map"), "edited");
}
