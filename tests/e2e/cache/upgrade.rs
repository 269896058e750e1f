//! Workspaces that devros 0.1 built.

use crate::support::{Run, Workspace, tools};

fn built_by_the_release(flags: &str) -> Workspace {
    let ws = Workspace::new();
    ws.core_and_app().ament_python("py", &[]).scripted(
        "own",
        &[],
        "mkdir -p $DEVROS_INSTALL_DIR/bin; cp package.xml $DEVROS_INSTALL_DIR/bin",
    );
    let generated = "file(WRITE ${CMAKE_BINARY_DIR}/inner/CMakeLists.txt)\nadd_subdirectory(${CMAKE_BINARY_DIR}/inner inner)\nament_package()";
    ws.replace("src/core/CMakeLists.txt", "ament_package()", generated);
    ws.write("src/app/launch/old.xml", "").write("src/py/py/old.py", "");
    let mut release = ws.command(tools::bin("devros-0.1").join("devros"));
    release.arg("build").args(flags.split_whitespace()).run().succeeds();
    ws
}

#[test]
fn its_tree_activates_and_is_pruned_by_one_full_build_that_says_why() {
    for flags in ["", "--symlink-install --merge-install"] {
        let ws = built_by_the_release(flags);
        assert_eq!(ws.output_of("app"), "111");

        ws.remove("src/app/launch/old.xml").remove("src/py/py/old.py").remove("src/own");
        ws.build(flags)
            .never_says("warning")
            .builds(&["app", "core", "py"])
            .says("core (last built by an earlier devros");
        ws.build(flags).builds(&[]);
        ws.assert_like_clean_build(ws.build_command(flags), &["app"]);
    }
}

#[test]
fn its_ledgers_tell_clean_what_to_remove() {
    let ws = built_by_the_release("--merge-install");
    let cleaned = ws.write("install/bin/mine", "").devros("clean").succeeds();
    assert_eq!(Vec::from_iter(ws.tree("install/bin").into_keys()), ["mine"]);
    assert!(!ws.has("build") && ws.tree("install/share").is_empty(), "{cleaned}");
}
