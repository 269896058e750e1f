//! The prompt hook, driven on a terminal in each shell.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::environment::{install, install_script};
use crate::support::{Shell, Terminal, Workspace};

/// Makes a test for each shell of every function named: all three, or those listed first.
macro_rules! in_shells {
    ($($test:ident),* $(,)?) => { $(in_shells!(@one $test [bash Bash, zsh Zsh, fish Fish]);)* };
    ($shells:tt: $($test:ident),* $(,)?) => { $(in_shells!(@one $test $shells);)* };
    (@one $test:ident [$($name:ident $shell:ident),*]) => {
        mod $test {
            $(#[test]
            fn $name() {
                super::$test(crate::support::Shell::$shell);
            })*
        }
    };
}

mod cd;
mod conda;
mod container;
mod definitions;
mod guards;
mod guest;
mod inheriting;
mod locals;
mod meant;
mod moving;
mod outdated;
mod places;
mod profiles;
mod random;
mod recipes;
mod repair;
mod replaced;
mod ros;
mod same_line;
mod short_paths;
mod starting;
mod team;
mod trust;
mod watching;

/// Installs a package with a program of the same name, which prints its arguments.
fn add_package(ws: &Workspace, name: &str) {
    let lists = "prepend-non-duplicate;PATH;bin\nprepend-non-duplicate;AMENT_PREFIX_PATH;\n";
    install(ws, name, "", lists);
    write_program(&ws.path(format!("install/{name}/bin/{name}")), "echo \"ran $*\"");
    end_build(ws);
}

/// What every build does last.
fn end_build(ws: &Workspace) {
    ws.write("install/setup.sh", "");
}

fn write_program(file: &Path, body: &str) {
    fs::create_dir_all(file.parent().unwrap()).unwrap();
    fs::write(file, format!("#!/bin/sh\n{body}\n")).unwrap();
    fs::set_permissions(file, fs::Permissions::from_mode(0o755)).unwrap();
}

/// Allows `ws`, with one package in it.
fn allowed_with(ws: Workspace, package: &str) -> Workspace {
    add_package(&ws, package);
    ws.devros("allow").succeeds();
    ws
}

/// An allowed workspace `ws` with the package `nav`.
fn workspace() -> Workspace {
    allowed_with(Workspace::new(), "nav")
}

/// Makes a virtual environment in the home folder, and returns the line that activates it.
fn venv(ws: &Workspace, name: &str, shell: Shell) -> String {
    ws.bash(&format!("/usr/bin/python3 -m venv --without-pip ~/{name}")).succeeds();
    let script = shell.choose("activate", "activate", "activate.fish");
    format!("export VIRTUAL_ENV_DISABLE_PROMPT=1; source ~/{name}/bin/{script}")
}

/// Gives the profile `debug` a tree, with the package `traced`.
fn add_debug_tree(ws: &Workspace) {
    let other = ws.sibling("scratch");
    add_package(&other, "traced");
    fs::rename(other.path("install"), ws.path("install-debug")).unwrap();
}

fn write_user_settings(ws: &Workspace, text: &str) {
    ws.write(ws.home.join(".config/devros/config.toml"), text);
}

/// A terminal that has just entered `ws`.
fn entered(ws: &Workspace, shell: Shell) -> Terminal {
    let mut terminal = ws.terminal(shell);
    assert_says(&terminal.cd(&ws.root), "devros: activated");
    terminal
}

/// The packages on `AMENT_PREFIX_PATH`, separated by spaces.
fn packages(terminal: &mut Terminal) -> String {
    let list = terminal.get("AMENT_PREFIX_PATH");
    list.split(':').map(|entry| entry.rsplit('/').next().unwrap()).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_says(printed: &str, text: &str) {
    assert_eq!(printed.matches(text).count(), 1, "expected {text:?} once in:\n{printed}");
}
