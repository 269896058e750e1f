//! Entering, leaving, switching and pinning.

use super::*;
use crate::environment::AWKWARD_NAME;
use crate::support::Run;

in_shells!(
    entering_activates_and_leaving_restores_everything,
    a_colcon_build_gives_colcons_environment_at_the_next_prompt,
    the_rest_of_the_line_sees_the_new_environment,
    going_straight_to_another_workspace_leaks_nothing,
    leaving_keeps_what_the_user_changed,
    an_awkward_folder_name_stays_text,
    a_setting_silences_the_line,
    a_deleted_current_folder_is_no_error,
    a_pinned_workspace_follows_only_its_own_shell,
    reload_reads_the_files_again_and_drops_overrides,
    a_startup_file_that_activates_the_workspace_gives_no_duplicates,
);

fn entering_activates_and_leaving_restores_everything(shell: Shell) {
    let ws = workspace();
    install_script(&ws, "scripted", "export SCRIPTED=1 LANG=C; unset DOOMED");
    ws.write("src/nav/README", "");
    let startup = format!("export DOOMED=x LD_LIBRARY_PATH=/own\n{}", shell.hook_line());
    let mut terminal = ws.terminal_with(shell, &startup);
    let before = terminal.variables();

    assert_eq!(terminal.cd(ws.path("src/nav")), "devros: activated ws (2 packages)");
    let inside = terminal.variables();
    assert_eq!((&*inside["SCRIPTED"], &*inside["DEVROS_WORKSPACE"]), ("1", "ws"));
    assert!(!inside.contains_key("DOOMED"));
    assert_eq!(terminal.cd(&ws.root), "");
    assert_eq!(terminal.variables(), inside);

    assert_eq!(terminal.cd("/"), "");
    assert_eq!(terminal.variables(), before);
}

fn a_colcon_build_gives_colcons_environment_at_the_next_prompt(shell: Shell) {
    let ws = workspace();
    let mut terminal = entered(&ws, shell);
    ws.ament_cmake("arm", &[], "").colcon("build").succeeds();

    assert_eq!(terminal.idle(), "devros: updated ws (2 packages)");
    for name in ["PATH", "AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH", "COLCON_PREFIX_PATH"] {
        let colcons = ws.bash(&format!("source install/setup.bash; printenv {name}")).succeeds();
        assert_eq!(terminal.get(name), colcons.stdout.trim());
    }
}

fn the_rest_of_the_line_sees_the_new_environment(shell: Shell) {
    let ws = workspace();
    let mut terminal = ws.terminal(shell);
    assert_says(&terminal.run("cd ../ws && nav 1"), "ran 1");
    assert_eq!(terminal.run("cd .. && printenv DEVROS_WORKSPACE"), "");
    assert_says(&terminal.run("pushd ws && nav 2"), "ran 2");
    assert_eq!(terminal.run("popd >/dev/null && printenv DEVROS_WORKSPACE"), "");
}

fn going_straight_to_another_workspace_leaks_nothing(shell: Shell) {
    let ws = workspace();
    install_script(&ws, "scripted", "export SCRIPTED=1");
    let other = allowed_with(ws.sibling("other"), "arm");
    let mut terminal = entered(&other, shell);
    let alone = terminal.variables();
    terminal.cd(&ws.root);
    assert_eq!(terminal.cd(&other.root), "devros: activated other (1 package)");
    assert_eq!(terminal.variables(), alone);
}

fn leaving_keeps_what_the_user_changed(shell: Shell) {
    let ws = workspace();
    ws.write("devros.toml", "env = { KEPT = 1, REPLACED = 2 }").devros("allow").succeeds();
    let mut terminal = ws.terminal(shell);
    let mut expected = terminal.variables();
    terminal.cd(&ws.root);
    terminal.run("export PATH=\"/first:$PATH:/last\" REPLACED=3 NEW=4");
    terminal.cd("/");
    expected.insert("PATH".into(), format!("/first:{}:/last", expected["PATH"]));
    expected.extend([("REPLACED".into(), "3".into()), ("NEW".into(), "4".into())]);
    assert_eq!(terminal.variables(), expected);
}

fn an_awkward_folder_name_stays_text(shell: Shell) {
    let ws = allowed_with(Workspace::named(AWKWARD_NAME), "nav");
    let mut terminal = entered(&ws, shell);
    assert_eq!(terminal.run("nav 1"), "ran 1");
    assert_eq!(terminal.get("DEVROS_WORKSPACE"), AWKWARD_NAME);
    add_package(&ws, "arm");
    assert_says(&terminal.idle(), "(2 packages)");
}

fn a_setting_silences_the_line(shell: Shell) {
    let ws = workspace();
    write_user_settings(&ws, "hook.quiet = true");
    assert_eq!(ws.terminal(shell).run("cd ../ws && nav 1"), "ran 1");
}

fn a_deleted_current_folder_is_no_error(shell: Shell) {
    let ws = workspace();
    ws.write("build/file", "");
    let mut terminal = ws.terminal(shell);
    terminal.cd(ws.path("build"));
    add_package(ws.remove("build"), "arm");
    assert_eq!(terminal.idle(), "devros: updated ws (2 packages)");
    fs::remove_dir_all(&ws.root).unwrap();
    assert_eq!(terminal.idle(), "");
    assert_eq!(terminal.get("DEVROS_WORKSPACE"), "");
}

fn a_pinned_workspace_follows_only_its_own_shell(shell: Shell) {
    let ws = workspace();
    let other = allowed_with(ws.sibling("other"), "arm");
    let (mut pinned, mut free) = (entered(&ws, shell), entered(&ws, shell));
    assert_says(&pinned.run("devros pin && cd / && nav 1"), "ran 1");
    free.cd("/");
    assert_eq!(packages(&mut free), "");

    assert_eq!(pinned.cd(&other.root), "");
    add_package(&ws, "map");
    assert_eq!(pinned.idle(), "devros: updated ws (2 packages)");
    assert_says(&pinned.run("devros status"), "pinned, up to date");
    assert_says(&pinned.run("devros unpin"), "devros: activated other");
    assert_eq!(packages(&mut pinned), "arm");
}

fn reload_reads_the_files_again_and_drops_overrides(shell: Shell) {
    let ws = workspace();
    install(&ws, "tuned", "", "set;GAIN;1\nset;MODE;slow");
    let mut terminal = entered(&ws, shell);
    install(&ws, "tuned", "", "set;GAIN;2\nset;MODE;slow");
    assert_eq!(terminal.run("export MODE=fast"), "");
    assert_eq!(terminal.run("devros reload"), "devros: reloaded ws (2 packages)");
    assert_eq!(terminal.run("echo $GAIN $MODE"), "2 slow");

    terminal.cd("/");
    install(&ws, "tuned", "", "set;GAIN;3");
    terminal.cd(&ws.root);
    assert_eq!(terminal.get("GAIN"), "3");
}

fn a_startup_file_that_activates_the_workspace_gives_no_duplicates(shell: Shell) {
    let ws = workspace();
    let distro = allowed_with(ws.sibling("distro"), "core");
    ws.write("devros.toml", "workspace.underlays = ['../distro/install']");
    ws.devros("allow").succeeds();
    let (nav, core) = (ws.path("install/nav"), distro.path("install/core"));
    for sourced in [&[&core][..], &[&nav, &core], &[&core, &nav]] {
        let list = std::env::join_paths(sourced).unwrap();
        let startup = format!("export AMENT_PREFIX_PATH={}\n{}", list.display(), shell.hook_line());
        let mut terminal = ws.terminal_with(shell, &startup);
        let before = terminal.variables();
        terminal.cd(&ws.root);
        assert_eq!(packages(&mut terminal), "nav core");
        terminal.cd("/");
        assert_eq!(terminal.variables(), before);
    }
}

#[test]
fn a_request_without_a_hook_or_a_workspace_says_what_is_missing() {
    let ws = workspace();
    for verb in ["pin", "unpin", "reload"] {
        ws.devros(verb).fails().says("does not run the devros hook");
    }
    ws.devros("-C / pin").fails().says("no workspace here");
}

#[test]
fn a_typed_command_starts_from_the_shell_as_it_was_before_the_hook() {
    let ws = workspace();
    allowed_with(ws.sibling("other"), "arm");
    let script = "eval \"$(devros hook bash)\"; cd .; devros -C ../other exec printenv PATH";
    let outcome = ws.command("bash").args(["-c", script]).run().succeeds().says("activated ws");
    assert!(outcome.stdout.contains("/arm/") && !outcome.stdout.contains("/nav/"), "{outcome}");
}
