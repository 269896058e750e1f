//! `sync`, on local repositories and a local rules file for rosdep.

mod advice;
mod cloning;
mod drift;
mod files;
mod locking;
mod safety;
mod servers;
mod submodules;
mod system;
mod venv;

use crate::support::{Outcome, Run, Workspace};

/// A workspace beside the folder `remotes`, which has the repository `core`. Its `main` has two
/// commits, the first tagged `1.10`, and `next` has a third. The file `state` tells them apart.
fn workspace() -> Workspace {
    let ws = Workspace::new();
    let settings = "[user]\nname = Test\nemail = test@example.com\n\
                    [protocol]\nallow = never\n[protocol \"file\"]\nallow = always\n";
    ws.write(ws.home.join(".gitconfig"), settings).write("devros.toml", "");
    shell(
        &ws,
        "git init -qb main ../remotes/core; cd ../remotes/core
         save one; git tag -am tagged 1.10; save two
         git checkout -qb next; save three; git checkout -q main",
    );
    ws
}

/// What a script prints. In it, `save WORD` commits a new `state`.
#[track_caller]
fn shell(ws: &Workspace, script: &str) -> String {
    let save = "save() { echo -n $1 > state; git add -A; git commit -qm $1; }";
    ws.bash(&format!("set -e; {save}\n{script}")).succeeds().stdout.trim_end().into()
}

fn url(ws: &Workspace) -> String {
    format!("file://{}", ws.root.with_file_name("remotes/core").display())
}

/// Writes `deps.repos`, with `core` at each path in the version beside it.
fn list(ws: &Workspace, entries: &[(&str, &str)]) {
    let entry = |(path, version): &(&str, &str)| {
        format!("  {path}:\n    type: git\n    url: {}\n    version: {version}\n", url(ws))
    };
    ws.write(
        "deps.repos",
        format!("repositories:\n{}", String::from_iter(entries.iter().map(entry))),
    );
}

fn commit(ws: &Workspace, name: &str) -> String {
    shell(ws, &format!("git -C ../remotes/core rev-parse '{name}^{{commit}}'"))
}

fn states(ws: &Workspace, paths: &str) -> String {
    Vec::from_iter(paths.split(' ').map(|path| ws.read(format!("src/{path}/state")))).join(" ")
}

fn vcs_import(ws: &Workspace, file: &str, folder: &str) -> Outcome {
    std::fs::create_dir_all(ws.path(folder)).unwrap();
    ws.command("vcs").args(["import", "--input", file, folder]).run()
}
