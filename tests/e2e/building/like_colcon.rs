//! The same workspaces built by both tools, and the two working side by side.

use std::collections::BTreeSet;

use crate::support::{Run, Workspace, tools};

fn mixed_workspace() -> Workspace {
    let ws = Workspace::new();
    ws.core_and_app().ament_python("py", &["core"]).write("src/py/launch/py.launch.py", "");
    ws.cmake("data", &[], "NONE", "install(FILES package.xml DESTINATION share/data)");
    ws
}

/// Without the files that `specs/formats.md` lists as differing.
fn files(ws: &Workspace) -> BTreeSet<String> {
    let differs = |path: &String| {
        let name = path.rsplit('/').next().unwrap();
        [".ps1", ".fish"].iter().any(|it| name.ends_with(it))
            || name.starts_with("_local_setup_util")
            || name == "_setup_without_devros.sh"
            || ["py", "data"].iter().any(|it| path.ends_with(&format!("share/{it}/local_setup.sh")))
    };
    ws.tree("install").into_keys().filter(|path| !differs(path)).collect()
}

fn variables(ws: &Workspace) -> String {
    ws.bash("source install/setup.bash && env | sort").succeeds().stdout
}

/// What colcon gives, then what devros gives in the same place.
fn both<T>(ws: &Workspace, flags: &str, look: impl Fn(&Workspace) -> T) -> (T, T) {
    ws.colcon(&format!("build {flags}")).succeeds();
    let by_colcon = look(ws);
    ws.remove("build").remove("install").build(flags).never_says("warning");
    (by_colcon, look(ws))
}

#[test]
fn an_isolated_tree_has_colcons_files_and_environment() {
    let (colcon, devros) = both(&mixed_workspace(), "", |ws| (files(ws), variables(ws)));
    assert_eq!(devros, colcon);
}

#[test]
fn a_merged_tree_has_colcons_files_and_environment() {
    // colcon gives a package hooks for whatever others have installed by then.
    let own =
        |ws: &Workspace| Vec::from_iter(files(ws).into_iter().filter(|it| !it.contains("/hook/")));
    let (colcon, devros) =
        both(&mixed_workspace(), "--merge-install", |ws| (own(ws), variables(ws)));
    assert_eq!(devros, colcon);
}

#[test]
fn a_symlinked_tree_has_colcons_links_and_environment() {
    let ws = mixed_workspace();
    let look = |ws: &Workspace| {
        let tree = ws.tree("install");
        // Each tool has its own place for the links to Python's source folders.
        let is_live =
            |entry: &str| entry.ends_with("/build/py") || entry.ends_with(".live/modules");
        let variables = variables(ws);
        let live = variables.split(['=', ':']).find(|entry| is_live(entry)).unwrap();
        let cmake = files(ws).into_iter().filter(|path| !path.starts_with("py/"));
        let links =
            Vec::from_iter(cmake.map(|it| (tree[&it].split(", ").next().unwrap().to_owned(), it)));
        let launch = ws.path("install/py/share/py/launch/py.launch.py").canonicalize().unwrap();
        (links, launch, variables.replace(live, "LIVE"), ws.output_of("install/py/lib/py/node"))
    };
    let (colcon, devros) = both(&ws, "--symlink-install", look);
    assert_eq!(devros, colcon);
}

#[test]
fn the_two_tools_take_turns_in_one_workspace() {
    let ws = Workspace::new();
    ws.core_and_app().ament_python("py", &[]).build("--symlink-install");
    let sources = ws.tree("src");

    ws.colcon("build --packages-select app py").succeeds();
    assert_eq!((ws.output_of("app"), ws.tree("src")), ("111".into(), sources));

    ws.replace("src/app/main.c", "OWN 1", "OWN 2").colcon("build --symlink-install").succeeds();
    ws.replace("src/app/main.c", "OWN 2", "OWN 1").backdate("src/app/main.c");
    ws.build("");
    assert_eq!(ws.output_of("app"), "111");
    ws.assert_like_clean_build(ws.build_command(""), &["install/py/lib/py/node"]);
}

#[test]
fn colcon_builds_an_overlay_on_the_tree_even_without_devros() {
    let under = Workspace::named("under");
    let over = under.sibling("over");
    under.core_and_app().rename("src/app", "../over/src/app").build("");

    let path = format!("{}:/usr/bin:/bin", tools::bin("oracle").display());
    let in_overlay = |script: &str| {
        over.command("bash").env("PATH", &path).args(["-c", script]).run().succeeds()
    };
    in_overlay("source ../under/install/setup.bash && colcon build");
    in_overlay("source install/setup.bash && app").prints("111");
}

#[test]
fn a_build_from_a_bare_shell_keeps_the_underlay_and_its_variables_decide_conditions() {
    let under = Workspace::named("under");
    let hook = "file(WRITE ${CMAKE_BINARY_DIR}/v.sh \"export ROS_VERSION=2\")\n\
                ament_environment_hooks(${CMAKE_BINARY_DIR}/v.sh)";
    under.ament_cmake("base", &[], hook).build("");
    let over = under.sibling("over");
    over.scripted("extra", &[], "").ament_cmake("top", &[], "find_package(base REQUIRED)");
    over.manifest("top", "ament_cmake", r#"<depend condition="$ROS_VERSION == 2">extra</depend>"#);
    over.bash("source ../under/install/setup.bash && devros build top")
        .succeeds()
        .builds(&["extra", "top"]);

    over.build("").builds(&[]);
    over.remove("build").build("top").builds(&["extra", "top"]);
    assert!(over.output_of("printenv AMENT_PREFIX_PATH").ends_with("under/install/base"));
}

#[test]
fn env_sh_runs_a_command_in_the_builds_environment_from_an_empty_one() {
    let ws = Workspace::new();
    ws.ament_cmake("base", &[], "").scripted("top", &["base"], "");
    let awkward = "a 'b' \"$(touch ran)\" `x` \\\n";
    ws.build_command("").env("CFLAGS", awkward).run().succeeds();

    let printed = ws
        .command("build/top/env.sh")
        .env_clear()
        .args(["printenv", "AMENT_PREFIX_PATH", "CFLAGS"])
        .run();
    assert_eq!(
        printed.succeeds().stdout,
        format!("{}\n{awkward}\n", ws.path("install/base").display())
    );
    assert!(!ws.has("ran"));
}

#[test]
fn colcons_develop_install_is_taken_out_of_a_merged_tree_for_that_package_alone() {
    let ws = Workspace::new();
    ws.ament_python("py", &[]).ament_python("py2", &[]);
    ws.colcon("build --merge-install --symlink-install").succeeds();
    let egg_links =
        || ws.tree("install").into_keys().filter(|it| it.ends_with(".egg-link")).count();
    ws.build("py");
    assert_eq!(egg_links(), 1);
    ws.build("");
    ws.assert_like_clean_build(ws.build_command("--merge-install"), &["install/lib/py2/node"]);
}
