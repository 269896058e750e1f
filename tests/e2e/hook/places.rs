//! Unusual homes, users, paths and installations.

use std::os::unix::fs::symlink;

use super::*;
use crate::support::tools;

in_shells!(
    a_workspace_is_the_same_through_a_link,
    an_upgrade_reaches_open_shells_and_a_removal_is_silent,
    it_works_without_a_home,
    it_works_for_an_ordinary_user_with_a_read_only_home_and_workspace,
);

fn a_workspace_is_the_same_through_a_link(shell: Shell) {
    let ws = workspace();
    let package = ws.sibling("package");
    symlink(&ws.root, ws.home.join("link")).unwrap();
    symlink(&package.root, ws.path("linked_package")).unwrap();
    let mut terminal = ws.terminal(shell);
    assert_eq!(terminal.cd("link"), "devros: activated ws (1 package)");
    let inside = terminal.variables();
    assert_eq!(terminal.cd(&ws.root) + &terminal.cd("linked_package"), "");
    assert_eq!(terminal.variables(), inside);
}

fn an_upgrade_reaches_open_shells_and_a_removal_is_silent(shell: Shell) {
    let ws = workspace();
    let installed = ws.home.join("bin/devros");
    fs::create_dir(ws.home.join("bin")).unwrap();
    symlink(tools::DEVROS, &installed).unwrap();
    let startup = format!("export PATH=\"$HOME/bin:/usr/bin:/bin\"\n{}", shell.hook_line());
    let mut terminal = ws.terminal_with(shell, &startup);

    ws.remove(&installed);
    assert_eq!(terminal.cd(&ws.root) + &terminal.idle(), "");
    write_program(&installed, &format!("echo upgraded >&2; exec {} \"$@\"", tools::DEVROS));
    assert_eq!(terminal.idle(), "upgraded\ndevros: activated ws (1 package)");
}

/// Allows, enters, pins and leaves `ws`, which has the package `nav`.
fn assert_all_works(terminal: &mut Terminal, ws: &Workspace) {
    assert_says(&terminal.cd(&ws.root), "is not allowed");
    assert_says(&terminal.run("devros allow"), "devros: activated ws");
    terminal.run("devros pin; cd /");
    assert_eq!(packages(terminal), "nav");
    terminal.run("devros unpin");
    assert_eq!(packages(terminal), "");
}

fn it_works_without_a_home(shell: Shell) {
    let ws = Workspace::new();
    add_package(&ws, "nav");
    let temporary = ws.sibling("tmp").root;
    let forget = shell.choose("unset HOME", "unset HOME", "set -e HOME");
    let startup = format!("{forget}; export TMPDIR={}\n{}", temporary.display(), shell.hook_line());
    assert_all_works(&mut ws.terminal_with(shell, &startup), &ws);
    assert!(!ws.home.join(".local/state").exists());
}

fn it_works_for_an_ordinary_user_with_a_read_only_home_and_workspace(shell: Shell) {
    let ws = Workspace::new();
    add_package(&ws, "nav");
    let (temporary, programs) = (ws.sibling("tmp").root, ws.sibling("bin").root);
    // The build's own folder may be closed to that user.
    ws.bash(&format!("cp {} ../bin", tools::DEVROS)).succeeds();
    shell.write_startup_file(&ws.home, &shell.hook_line());
    ws.bash("chmod -R a=rX . ../home; chmod a+rx ..; chmod 1777 ../tmp").succeeds();
    if shell == Shell::Fish {
        // fish itself complains unless it can write these.
        ws.bash("chmod -R a+w ~/.config/fish ~/.local/share/fish").succeeds();
    }

    let mut command = ws.on_terminal();
    command.args(tools::without_root());
    command.env("TMPDIR", &temporary).env("PATH", format!("{}:/usr/bin:/bin", programs.display()));
    assert_all_works(&mut Terminal::start(shell, command.arg(shell.name())), &ws);
    ws.bash("chmod -R u+w . ../home").succeeds();
}

#[test]
fn a_temporary_folder_that_others_can_write_is_refused() {
    let ws = workspace();
    let script = "unset HOME; export TMPDIR=$PWD; mkdir -m 777 devros-$UID; devros allow";
    ws.bash(script).fails().says("not a private folder").says("XDG_STATE_HOME");
}
