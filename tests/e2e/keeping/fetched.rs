//! Edits and commits in sources that a build has fetched.

use super::*;

const ARCHIVE: &str = "URL ${CMAKE_SOURCE_DIR}/it.tgz";
const CLONE: &str = "GIT_REPOSITORY $ENV{HOME}/upstream GIT_TAG one";
const INNER: &str = "cmake_minimum_required(VERSION 3.16)\nproject(it NONE)\n\
    add_custom_command(OUTPUT made COMMAND cp ${CMAKE_CURRENT_SOURCE_DIR}/data made)\n\
    add_custom_target(it ALL DEPENDS made)\n\
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/made DESTINATION .)\n";
const MADE: &str = "install/a/made";

/// A project that installs its file `data` as `made`: in `~/upstream`, and as the package's archive.
pub fn upstream(ws: &Workspace) {
    ws.write("../home/upstream/CMakeLists.txt", INNER).write("../home/upstream/data", "0\n");
    ws.write("../home/upstream/other", "0\n").write("src/a/own", "");
    ws.bash(
        "tar -C ~ -czf src/a/it.tgz upstream && cd ~/upstream && git init -qb main && \
             git add . && git commit -qm one && git tag one",
    )
    .succeeds();
}

fn content(from: &str) -> (String, &'static str) {
    let body = format!(
        "include(FetchContent)\nFetchContent_Declare(it {from})\nFetchContent_MakeAvailable(it)"
    );
    (body, "_deps/it-src")
}

fn external(from: &str) -> (String, &'static str) {
    let body = format!(
        "include(ExternalProject)\nExternalProject_Add(it {from}\n\
         CMAKE_ARGS -DCMAKE_INSTALL_PREFIX=${{CMAKE_BINARY_DIR}}/staged)\n\
         install(DIRECTORY ${{CMAKE_BINARY_DIR}}/staged/ DESTINATION .)"
    );
    (body, "it-prefix/src/it")
}

/// Returns the download, as it is named from the workspace.
fn fetching(ws: &Workspace, (body, download): (String, &str)) -> String {
    upstream(ws);
    ws.cmake("a", &[], "NONE", &format!("{body}\ninstall(FILES own DESTINATION .)\n{PAUSE}"));
    format!("build/a/{download}")
}

/// The last line of the download's `data` is what the package installs.
fn edit_is_built_and_never_stored(how: (String, &str), path: &str) {
    let ws = workspace();
    let data = format!("{}/data", fetching(&ws, how));
    let build = || {
        let mut build = ws.build_command("--explain");
        build.env("PATH", path);
        succeeding(build).never_says("set aside")
    };
    build().never_says("does not keep");
    build().builds(&[]);
    ws.write(&data, "mine");
    build().builds(&["a"]).says("has been edited");
    assert_eq!(ws.read(MADE), "mine");
    build().builds(&[]);

    ws.write("src/a/own", "1").replace("src/a/CMakeLists.txt", "project(", "\nproject(");
    build().builds(&["a"]);
    ws.write("src/a/own", "").replace("src/a/CMakeLists.txt", "\nproject(", "project(");
    build().builds(&["a"]);
    assert!([ws.read(&data), ws.read(MADE)] == ["mine"; 2] && !ws.has(SET_ASIDE));

    ws.write(&data, "0\n");
    build().restores(&["a"]);
    assert_eq!(ws.read(MADE), "0\n");
    ws.write(&data, "again");
    build().builds(&["a"]);
    assert_eq!(ws.read(MADE), "again");
    ws.remove_outputs();
    build().restores(&["a"]);
    assert_eq!(ws.read(MADE), "0\n");
}

#[test]
fn an_edit_of_fetch_contents_sources_is_built_and_never_stored() {
    edit_is_built_and_never_stored(content(ARCHIVE), &tools::path());
    edit_is_built_and_never_stored(content(CLONE), &tools::path());
}

#[test]
fn so_it_is_with_the_newest_cmake() {
    edit_is_built_and_never_stored(content(ARCHIVE), &tools::path_with(&["latest"]));
}

#[test]
fn an_edit_of_an_external_project_is_built_and_never_stored() {
    edit_is_built_and_never_stored(external(CLONE), &tools::path());
    let elsewhere =
        format!("{ARCHIVE} SOURCE_DIR ${{CMAKE_BINARY_DIR}}/third PATCH_COMMAND cp data other");
    edit_is_built_and_never_stored((external(&elsewhere).0, "third"), &tools::path());
}

/// ament_vendor has vcstool clone, and git apply the package's patches.
#[test]
fn so_is_one_of_a_vendored_project() {
    let repos = "file(WRITE ${CMAKE_BINARY_DIR}/it.repos \"repositories: {it: {type: git, url: $ENV{HOME}/upstream, version: one}}\")\n\
                 file(WRITE ${CMAKE_BINARY_DIR}/it.patch \"--- a/other\\n+++ b/other\\n@@ -1 +1 @@\\n-0\\n+1\\n\")";
    let (body, download) = external(
        "DOWNLOAD_COMMAND ${CMAKE_COMMAND} -E rm -rf <SOURCE_DIR> \
         COMMAND vcs import . --input ${CMAKE_BINARY_DIR}/it.repos --force \
         PATCH_COMMAND git apply ${CMAKE_BINARY_DIR}/it.patch",
    );
    edit_is_built_and_never_stored((format!("{repos}\n{body}"), download), &tools::path());
}

#[test]
fn so_is_one_of_what_a_script_has_unpacked() {
    let body = "if(NOT EXISTS ${CMAKE_BINARY_DIR}/upstream)\n\
                execute_process(COMMAND tar xf ${CMAKE_SOURCE_DIR}/it.tgz WORKING_DIRECTORY ${CMAKE_BINARY_DIR})\n\
                endif()\nadd_subdirectory(${CMAKE_BINARY_DIR}/upstream inner)";
    edit_is_built_and_never_stored((body.into(), "upstream"), &tools::path());
}

#[test]
fn files_may_be_added_and_renamed_and_the_projects_own_cmake_code_edited() {
    for how in [content(ARCHIVE), external(ARCHIVE)] {
        let ws = workspace();
        let download = fetching(&ws, how);
        ws.build("--cmake-args -GNinja");
        ws.remove(format!("{download}/data")).write(format!("{download}/new"), "mine");
        let lists = format!("{download}/CMakeLists.txt");
        ws.replace(&lists, "/data", "/new").backdate(&lists);
        ws.build("--cmake-args -GNinja").never_says("set aside").never_says("Restarting");
        assert_eq!(ws.read(MADE), "mine");

        ws.remove(&download).build("--no-store --cmake-args -GNinja").never_says("set aside");
        assert_eq!(ws.read(MADE), "0\n");
    }
}

#[test]
fn an_edit_during_a_build_is_kept_and_built_by_the_next() {
    let ws = workspace();
    let (body, download) = content(ARCHIVE);
    upstream(&ws);
    let pause =
        "add_custom_target(pause ALL COMMAND sh $ENV{HOME}/pause.sh)\nadd_dependencies(pause it)";
    ws.cmake("a", &[], "NONE", &format!("{body}\n{pause}"));
    let edit = |_: &mut _| _ = ws.write(format!("build/a/{download}/data"), "mine");
    ws.during(ws.build_command(""), edit).succeeds();
    ws.build("").never_says("set aside");
    assert_eq!(ws.read(MADE), "mine");
}

#[test]
fn an_edit_is_set_aside_once_if_the_download_is_repeated() {
    let causes: [fn(&Workspace) -> Command; 4] = [
        |ws| ws.with_new_compiler(),
        |ws| ws.remove(".devros").build_command("--no-store"),
        |ws| {
            ws.bash("touch ~/upstream/new && tar -C ~ -czf src/a/it.tgz upstream").succeeds();
            ws.build_command("")
        },
        |ws| {
            ws.rename("src/a/it.tgz", "src/a/v2.tgz");
            ws.replace("src/a/CMakeLists.txt", "it.tgz", "v2.tgz").build_command("")
        },
    ];
    for (cause, how) in
        causes.into_iter().flat_map(|it| [(it, content(ARCHIVE)), (it, external(ARCHIVE))])
    {
        let (ws, inside) = (workspace(), format!("build/{}/data", how.1));
        let download = fetching(&ws, how);
        ws.build("");
        ws.write(format!("{download}/data"), "mine");
        let mut build = cause(&ws);
        let first = build.run().succeeds();
        assert_eq!([ws.read(ws.aside(&first, &inside)), ws.read(MADE)], ["mine", "0\n"]);

        ws.write("src/a/own", "1");
        build.arg("--explain").run().succeeds().never_says("set aside").never_says("does not keep");
        assert_eq!(std::fs::read_dir(ws.path(SET_ASIDE).join("a")).unwrap().count(), 1);
    }
}

fn commit(ws: &Workspace, download: &str) {
    let script =
        "git checkout -qb fix && echo 1 >data && git commit -qam 'my fix' && git checkout -q one";
    ws.bash(&format!("cd {download} && {script}")).succeeds();
}

#[track_caller]
fn assert_has_commit(ws: &Workspace, repository: &std::path::Path) {
    let mut git = ws.command("git");
    git.arg("--git-dir").arg(repository.join(".git")).args(["show", "fix"]);
    git.run().succeeds().prints("my fix");
}

#[test]
fn a_commit_outlasts_clean_and_force_and_a_new_clone_whoever_fetched() {
    for (tool, asked) in [("devros", "clean"), ("colcon", "clean"), ("devros", "build --force")] {
        let ws = workspace();
        let download = fetching(&ws, content(CLONE));
        ws.bash(&format!("{tool} build")).succeeds();
        commit(&ws, &download);
        let mut outcome = ws.devros(asked).succeeds();
        if asked == "clean" {
            outcome.says(&download);
            assert_has_commit(&ws, download.as_ref());
            outcome = ws.build("--no-store");
        }
        assert_has_commit(&ws, &ws.aside(&outcome, "build/_deps/it-src"));
    }

    let ws = workspace();
    let download = fetching(&ws, content(CLONE));
    ws.build("");
    commit(&ws, &download);
    ws.write("src/a/own", "1").build("").never_says("set aside");
    assert_has_commit(&ws, download.as_ref());
    ws.bash("git clone -q ~/upstream ~/mirror").succeeds();
    let cloned = ws.replace("src/a/CMakeLists.txt", "/upstream", "/mirror").build("");
    assert_has_commit(&ws, &ws.aside(&cloned, "build/_deps/it-src"));
}

#[test]
fn what_was_only_patched_or_looked_at_is_no_work() {
    for tool in ["devros", "colcon"] {
        let ws = workspace();
        let download =
            fetching(&ws, external(&format!("{CLONE} PATCH_COMMAND cp CMakeLists.txt other")));
        let look = format!("cd {download} && git status && git log && git fetch");
        ws.bash(&format!("{tool} build && {look}")).succeeds();
        succeeding(ws.with_new_compiler()).never_says("set aside");
        ws.bash(&look).succeeds();
        ws.devros("clean").succeeds().never_says("stay");
        assert!(!ws.has("build"));
    }
}

#[test]
fn an_edit_after_colcon_is_set_aside_and_clean_keeps_none_of_an_archive() {
    let ws = workspace();
    let data = format!("{}/data", fetching(&ws, content(ARCHIVE)));
    ws.colcon("build").succeeds();
    ws.write(&data, "mine").colcon("build").succeeds();
    let first = ws.build("");
    assert_eq!(ws.read(ws.aside(&first, "build/_deps/it-src/data")), "mine");
    ws.write(&data, "mine").devros("clean").succeeds().says(SET_ASIDE);
    assert!(!ws.has("build/a"));
}
