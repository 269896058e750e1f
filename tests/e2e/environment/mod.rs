//! The environment engine, through `exec` and the `env` verbs.

mod bad_input;
mod like_colcon;
mod questions;
mod setup_scripts;
mod team;
mod verbs;

use std::collections::BTreeMap;
use std::process::Command;

use crate::support::{Run, Workspace, tools};

type Variables = BTreeMap<String, String>;

const SHELLS: [&str; 4] = ["bash", "zsh", "fish", "sh"];
pub const AWKWARD_NAME: &str = "w s'\"$HOME`id`\\é";

/// Puts a package with this `package.dsv` into an isolated tree, without building anything.
pub fn install(ws: &Workspace, name: &str, depends: &str, dsv: impl AsRef<[u8]>) {
    ws.write("install/.colcon_install_layout", "isolated\n")
        .write(format!("install/{name}/share/colcon-core/packages/{name}"), depends)
        .write(format!("install/{name}/share/{name}/package.dsv"), dsv);
}

/// A package whose one hook is this script.
pub fn install_script(ws: &Workspace, name: &str, script: &str) {
    install(ws, name, "", "source;hook.sh\n");
    ws.write(format!("install/{name}/hook.sh"), script);
}

fn shell(ws: &Workspace, shell: &str, script: &str) -> Command {
    let mut command = ws.command(shell);
    command.args([if shell == "fish" { "-Nc" } else { "-c" }, script]);
    command
}

/// What a command that ends in `env -0` prints, less the shells' own bookkeeping.
#[track_caller]
fn variables(command: &mut Command) -> Variables {
    let outcome = command.run().succeeds();
    assert_eq!(outcome.stderr, "", "{command:?}");
    let pairs = outcome.stdout.split('\0').filter_map(|record| record.split_once('='));
    pairs
        .filter(|(name, _)| !["_", "SHLVL", "PWD", "OLDPWD", "LOGNAME", "USER"].contains(name))
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .collect()
}

#[track_caller]
fn after(ws: &Workspace, name: &str, script: &str) -> Variables {
    variables(&mut shell(ws, name, &format!("{script}\n/usr/bin/env -0")))
}

/// The variables after `devros env shell`, which has to tell the shell by itself.
#[track_caller]
fn activated(ws: &Workspace, name: &str) -> Variables {
    let script = match name {
        "fish" => "devros env shell | source",
        _ => {
            "set -eu; eval \"$(devros env shell)\"; case $- in *e*u*) ;; *u*e*) ;; *) exit 9; esac"
        }
    };
    after(ws, name, script)
}

#[track_caller]
fn executed(ws: &Workspace, flags: &[&str]) -> Variables {
    variables(ws.command(tools::DEVROS).arg("exec").args(flags).args(["--", "env", "-0"]))
}

/// `text` with each `@` replaced by the workspace's root.
fn rooted(ws: &Workspace, text: &str) -> String {
    text.replace('@', ws.root.to_str().unwrap())
}
