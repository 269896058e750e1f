//! `devros clean`.

use std::path::Path;

use crate::support::Workspace;

fn installing(ws: &Workspace, name: &str) {
    let script = "cd \"$(dirname \"$DEVROS_INSTALL_DIR\")\"; mkdir -p \"$DEVROS_INSTALL_DIR/bin\"; cd \"$DEVROS_INSTALL_DIR/bin\"\n\
                  echo own >$DEVROS_PACKAGE; echo both >shared";
    ws.scripted(name, &[], script);
}

#[test]
fn one_package_leaves_a_merged_tree_and_the_others_keep_their_files() {
    let ws = Workspace::new();
    installing(&ws, "a");
    ws.build("--merge-install");
    let alone = ws.tree("install");
    installing(&ws, "b");
    ws.build("");

    let before = ws.tree(".");
    ws.devros("clean b --dry-run").succeeds().prints("install/bin/b\n").prints("build/b\n");
    assert_eq!(ws.tree("."), before);
    ws.devros("clean b").succeeds();
    assert_eq!(ws.tree("install"), alone);
    ws.build("").builds(&["b"]);
    ws.devros("clean bb").fails().says("did you mean \"b\"");
}

#[test]
fn everything_goes_whichever_tool_built_it() {
    let ws = Workspace::new();
    ws.ament_cmake("a", &[], "").ament_python("py", &[]);
    let sources = ws.tree("src");
    ws.colcon("build --symlink-install").succeeds();
    ws.build("a");
    ws.devros("clean").succeeds().says("2 packages");
    assert_eq!(
        (["build", "install", "log"].map(|it| ws.has(it)), ws.tree("src")),
        ([false; 3], sources)
    );
}

#[test]
fn what_no_build_made_stays() {
    let ws = Workspace::new();
    installing(&ws, "a");
    ws.build("");
    let mine = [
        "build/notes/todo",
        "install/a/bin/mine",
        "install/a/bin/a",
        "log/flight.bag",
        "under/share/x",
    ];
    mine.iter().for_each(|file| _ = ws.write(file, "mine"));
    ws.devros("clean").succeeds().says("install/a/bin/mine");
    ws.devros("clean --install-base under --build-base build/notes").succeeds();
    ws.devros("clean --build-base src").fails().says("holds the sources");
    assert_eq!(mine.map(|file| ws.read(file)), ["mine"; 5]);
    assert!(!ws.has("build/a") && !ws.has("install/a/bin/shared"));
}

#[test]
fn a_dry_run_lists_what_goes_and_both_name_what_stays() {
    let ws = Workspace::new();
    installing(&ws, "a");
    ws.ament_python("py", &[]).build("--merge-install --timings");
    let mine =
        ["build/notes", "install/setup.ps1", "log/imu_2026-05-01_12-00-00.csv", "log/latest/a/why"];
    mine.iter().for_each(|file| _ = ws.write(file, "mine"));
    let before = ws.tree(".");

    let dry = ws.devros("clean --dry-run").succeeds();
    let real = ws.devros("clean").succeeds();

    let is_listed = |path: &str| dry.stdout.lines().any(|it| Path::new(path).starts_with(it));
    let after = ws.tree(".");
    for path in before.keys().filter(|it| !it.starts_with(".devros/")) {
        assert_eq!(is_listed(path), !after.contains_key(path), "{path}");
    }
    for outcome in [dry, real] {
        outcome.says(mine[0]).says(mine[1]).says(mine[2]).says("/a/why").never_says("install/lib");
    }
}

#[test]
fn clean_refuses_outside_a_workspace() {
    let ws = Workspace::named("home/build/robot");
    installing(&ws, "a");
    ws.build("");
    let before = ws.tree("../..");
    for folder in ["../..", "../../.."] {
        ws.devros(&format!("-C {folder} clean")).fails().says("not a workspace");
    }
    assert_eq!(ws.tree("../.."), before);
}

#[test]
fn a_folder_that_cmake_was_run_in_by_hand_is_no_builds() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "").bash("cmake -S src/a -B build/a").succeeds();
    let before = ws.tree("build");
    ws.devros("clean").succeeds().says("build/a");
    ws.devros("build").fails().says("build/a: this is where package \"a\" is built");
    assert_eq!(ws.tree("build"), before);
}

#[test]
fn what_a_build_fetched_goes_and_a_users_repository_beside_it_stays() {
    let ws = Workspace::new();
    ws.scripted(
        "a",
        &[],
        "mkdir \"$DEVROS_BUILD_DIR/fetched\" && git init -q \"$DEVROS_BUILD_DIR/fetched\"",
    );
    ws.build("");
    ws.bash("git init -q build/a/work/mine; git init -q install/a/mine").succeeds();
    ws.build("--force").says("build/a/work");
    ws.devros("clean").succeeds().says("build/a/work").says("install/a/mine");
    assert!(!ws.has("build/a/fetched") && !ws.has("build/a/env.sh"));
    assert!(ws.has("build/a/work/mine/.git/refs/tags") && ws.has("install/a/mine/.git/refs/tags"));
    ws.build("").builds(&["a"]);
}

#[test]
fn what_cmake_fetched_goes_until_somebody_makes_a_repository_of_it() {
    let ws = Workspace::new();
    ws.write("vendor/CMakeLists.txt", "").bash("tar cf vendor.tar vendor").succeeds();
    let body = format!(
        "include(FetchContent)\nFetchContent_Declare(one URL {0})\nFetchContent_MakeAvailable(one)\n\
         include(ExternalProject)\nExternalProject_Add(two URL {0} CONFIGURE_COMMAND true \
         BUILD_COMMAND true INSTALL_COMMAND true)",
        ws.path("vendor.tar").display()
    );
    ws.cmake("a", &[], "NONE", &body).colcon("build --base-paths src").succeeds();
    ws.devros("clean").succeeds().never_says("stay");
    assert!(!ws.has("build") && !ws.has("install"));

    ws.build("");
    ws.bash("git init -q build/a/_deps/one-src").succeeds();
    ws.devros("clean").succeeds().says("build/a/_deps/one-src");
    assert!(ws.has("build/a/_deps/one-src/CMakeLists.txt") && !ws.has("build/a/two-prefix"));
}

#[test]
fn two_workspaces_never_take_each_others_folders_in_a_shared_base() {
    for tool in ["devros", "colcon"] {
        let ws = Workspace::new();
        let other = ws.sibling("other");
        let bases = "--build-base ../shared/b --install-base ../shared/i";
        ws.cmake("a", &[], "NONE", "").ament_python("py", &[]);
        other.cmake("a", &[], "NONE", "").ament_python("py", &[]);
        other
            .bash(&format!("{tool} build --build-base ../shared/b --install-base inst"))
            .succeeds();
        let before = ws.tree("../shared");

        ws.devros(&format!("clean {bases}")).succeeds().says("shared/b/a").says("shared/b/py");
        ws.devros(&format!("build py {bases}")).fails().says("choose another --build-base");
        assert_eq!(ws.tree("../shared"), before, "{tool}");
        other.build("--build-base ../shared/b --install-base inst --force");
    }
}

#[test]
fn a_workspace_builds_and_cleans_after_a_move_whoever_built_it() {
    for build in
        ["devros build", "colcon build", "devros build && find . -name .devros-mark -delete"]
    {
        let ws = Workspace::new();
        ws.cmake("a", &[], "NONE", "").ament_python("py", &[]).bash(build).succeeds();
        let (moved, copy) = (ws.sibling("deeper/moved"), ws.sibling("copy"));
        ws.bash("cp -a . ../copy && cp -a . ../deeper/moved && rm -r ../ws").succeeds();

        moved.build("").builds(&["a", "py"]).never_says("warning");
        copy.devros("clean").succeeds();
        assert!(!copy.has("build") && !copy.has("log"), "{build}");
    }
}

#[test]
fn a_copy_leaves_alone_the_folders_that_its_links_share_with_the_original() {
    for base in ["build", "install"] {
        let ws = Workspace::new();
        installing(&ws, "a");
        ws.bash(&format!("mkdir ../disk && ln -s ../disk {base}")).succeeds();
        ws.build("");
        let (copy, before) = (ws.sibling("copy"), ws.tree("../disk"));
        ws.bash("cp -a . ../copy").succeeds();

        copy.devros("build --force").fails().says(&format!("choose another --{base}-base"));
        copy.devros("clean");
        assert_eq!(ws.tree("../disk"), before);
        ws.devros("clean").succeeds();
        assert!(ws.tree("../disk").is_empty() && ws.has(base));
    }
}

#[test]
fn somebodys_own_setup_script_stops_the_first_build_and_outlasts_later_ones() {
    let ws = Workspace::new();
    installing(&ws, "a");
    ws.write("install/setup.bash", "mine").devros("build").fails().says("install/setup.bash: ");
    assert_eq!(ws.tree("install").len(), 1);
    ws.remove("install").build("");
    ws.write("install/setup.bash", "mine").build("--force").says("install/setup.bash");
    ws.devros("clean").succeeds();
    assert_eq!(ws.read("install/setup.bash"), "mine");
}

#[test]
fn somebodys_own_compile_commands_and_state_folder_are_not_overwritten() {
    let ws = Workspace::new();
    ws.c_tool("", "1", "").write("devros.toml", "build.cmake.export_compile_commands = true");
    ws.write("compile_commands.json", "[]").build("").says("so it stays as it is");
    ws.devros("clean").succeeds();
    assert_eq!(ws.read("compile_commands.json"), "[]");

    ws.write("devros.toml", "workspace.state_dir = 'mine'").write("mine/lock", "mine");
    ws.devros("build").fails().says("its \"lock\" is not devros's");
    assert_eq!((ws.tree("mine").len(), &*ws.read("mine/lock")), (1, "mine"));
}

#[test]
fn the_underlays_outlast_a_clean() {
    let ws = Workspace::new();
    let under = ws.sibling("under");
    under.ament_cmake("base", &[], "").build("");
    ws.ament_cmake("a", &["base"], "find_package(base REQUIRED)");
    ws.bash("source ../under/install/setup.bash && devros build").succeeds();
    for _ in 0..2 {
        ws.devros("clean").succeeds();
    }
    assert!(!ws.has("install"));
    ws.build("").builds(&["a"]);
    assert!(ws.read("install/setup.sh").contains("under/install"));
}

#[test]
fn somebodys_own_script_for_a_package_is_not_replaced() {
    let ws = Workspace::new();
    ws.cmake("src", &[], "NONE", "install(FILES package.xml DESTINATION share/src)");
    ws.colcon("build").succeeds();
    let script = "install/src/share/src/local_setup.sh";
    ws.write(script, "mine").devros("build").fails().says("local_setup.sh: a build would replace");
    assert_eq!(ws.read(script), "mine");
    ws.remove(script).build("").builds(&["src"]);
}

#[test]
fn clean_this_takes_the_package_of_the_current_folder_alone() {
    let ws = Workspace::new();
    ws.cmake("below", &[], "NONE", "").cmake("here", &["below"], "NONE", "");
    ws.build("").succeeds();
    ws.devros("clean --this").fails().says("needs a current folder inside");
    ws.devros("-C src/here clean --this").succeeds().says("Cleaned 1 package");
    assert_eq!(["build/below", "build/here"].map(|it| ws.has(it)), [true, false]);
}
