//! Workspaces that earlier releases allowed and built, from the samples in
//! `tests/formats/workspaces`.

use std::path::Path;
use std::process::Command;

use crate::support::{Outcome, Run, Shell, Terminal, Workspace, tools};

/// The commits. The first did not watch builds, and left no marks.
const RELEASES: [&str; 2] = ["3a2a3c3", "1d95372"];
/// Each sample of a release, and the flags that it was built with.
const TREES: [(&str, &str); 2] = [("copies", ""), ("links", "--symlink-install --merge-install")];

/// Records, marks and trust all name the folder that a sample was made in, which is `/srv/ws`. So
/// each command gets a mount namespace in which the sample is there again.
const IN_PLACE: [&str; 6] = [
    "--map-root-user",
    "--mount",
    "sh",
    "-c",
    "mkdir -p ../bin && : >../bin/devros && mount --bind \"$0\" ../bin/devros && \
     mount --rbind .. /srv && cd /srv/ws && HOME=/srv/home PATH=/srv/bin:/usr/bin:/bin exec \"$@\"",
    tools::DEVROS,
];

fn sample(release: &str, tree: &str) -> Workspace {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/workspaces");
    let (ws, archive) = (Workspace::new(), samples.join(format!("{release}-{tree}.tar.zst")));
    ws.command("tar").args(["-C", "..", "--no-same-owner", "-xpf"]).arg(archive).run().succeeds();
    ws
}

fn command(ws: &Workspace, arguments: &str) -> Command {
    let mut command = ws.command("unshare");
    command.args(IN_PLACE).arg("devros").args(arguments.split_whitespace());
    command
}

#[track_caller]
fn devros(ws: &Workspace, arguments: &str) -> Outcome {
    command(ws, arguments).run().succeeds()
}

#[test]
fn the_hook_activates_it_with_no_new_approval_and_no_build() {
    for (release, (tree, _)) in RELEASES.into_iter().flat_map(|it| TREES.map(|tree| (it, tree))) {
        let ws = sample(release, tree);
        Shell::Bash.write_startup_file(&ws.home, &Shell::Bash.hook_line());
        let mut shell = ws.on_terminal();
        shell.current_dir(&ws.root).arg("unshare").args(IN_PLACE).arg("bash");
        let mut terminal = Terminal::start(Shell::Bash, &mut shell);
        assert_eq!(terminal.run("app"), "domain 42", "{release}: {}", terminal.greeting);
        terminal.cd("/");
        assert_eq!(terminal.run("command -v app"), "");
    }
}

#[test]
fn one_full_build_prunes_it_and_keeps_what_the_user_has_saved() {
    for (release, (tree, flags)) in RELEASES.into_iter().flat_map(|it| TREES.map(|tree| (it, tree)))
    {
        let (ws, build) = (sample(release, tree), format!("build --no-store {flags}"));
        ws.remove("src/app/launch/old.xml").remove("src/py/py/old.py").remove("src/own");
        let built = devros(ws.write("build/app/notes", "mine"), &build).never_says("warning");
        built.builds(&["app", "py"]).says("app (last built by an earlier devros");
        assert_eq!(ws.read("build/app/notes"), "mine");
        assert!(!ws.has("build/own"));
        devros(&ws, &build).builds(&[]);
        ws.assert_like_clean_build(command(&ws, &build), &[]);
    }
}

#[test]
fn its_ledgers_tell_clean_what_to_remove() {
    for release in RELEASES {
        let ws = sample(release, "links");
        let cleaned = devros(ws.write("install/bin/mine", ""), "clean");
        assert_eq!(Vec::from_iter(ws.tree("install/bin").into_keys()), ["mine"]);
        assert!(!ws.has("build") && ws.tree("install/share").is_empty(), "{cleaned}");
        assert!(!ws.has("log"), "{cleaned}");
    }
}
