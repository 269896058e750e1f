//! `devros clean`.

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
    ws.devros("clean").succeeds().says("install stays");
    ws.devros("clean --install-base under --build-base build/notes").succeeds();
    ws.devros("clean --build-base src").fails().says("holds the sources");
    assert_eq!(mine.map(|file| ws.read(file)), ["mine"; 5]);
    assert!(!ws.has("build/a") && !ws.has("install/a/bin/shared"));
}
