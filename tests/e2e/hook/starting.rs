//! Shells that start inside a workspace, with a prompt or without.

use super::*;
use crate::support::Run;

in_shells!(
    a_shell_without_a_prompt_has_the_workspace_for_its_first_command,
    the_rest_of_the_startup_file_is_the_shell_before_entering,
    a_shell_without_a_prompt_activates_no_strangers_workspace,
);

fn a_shell_without_a_prompt_has_the_workspace_for_its_first_command(shell: Shell) {
    let ws = workspace();
    shell.write_startup_file(&ws.home, &shell.hook_line());
    let grouped = shell.choose("(nav 1)", "(nav 1)", "begin; nav 1; end");
    for line in ["nav 1", "nav 1 | cat", "false || nav 1", grouped] {
        let mut command = ws.on_terminal();
        command.current_dir(&ws.root).args([shell.name(), "-ic"]);
        command.arg(format!("{line}; printf {}", Terminal::READY));
        assert_says(&Terminal::start(shell, &mut command).greeting, "ran 1");
    }
    let script = format!("{}\nnav 2\n", shell.hook_line());
    ws.write("script", &script);
    for arguments in [&["script"][..], &["-c", &script]] {
        ws.command(shell.name()).args(arguments).run().succeeds().prints("ran 2");
    }
}

fn the_rest_of_the_startup_file_is_the_shell_before_entering(shell: Shell) {
    let ws = workspace();
    let distro = allowed_with(ws.sibling("distro"), "core");
    let settings = "workspace.underlays = ['../distro/install']\nenv = { ID = 42, SAME = 1 }";
    ws.write("devros.toml", settings).devros("allow").succeeds();
    let core = distro.path("install/core").display().to_string();
    let rest = format!("export ID=0 SAME=1 AMENT_PREFIX_PATH={core} PATH=\"/mine:$PATH\"");
    shell.write_startup_file(&ws.home, &format!("{}\n{rest}", shell.hook_line()));

    let show = "echo \"[$ID $SAME $AMENT_PREFIX_PATH $PATH]\"";
    let line = format!("{show}; cd /; {show}");
    let (nav, path) = (ws.path("install/nav"), crate::support::tools::path());
    let inside =
        format!("[42 1 {nav}:{core} {nav}/bin:{core}/bin:/mine:{path}]", nav = nav.display());
    let expected = format!("{inside}\n[0 1 {core} /mine:{path}]");
    let start = |arguments: &[&str]| {
        let mut command = ws.on_terminal();
        Terminal::start(shell, command.current_dir(&ws.root).arg(shell.name()).args(arguments))
    };
    assert_eq!(start(&[]).run(&line), expected);
    let printed = start(&["-ic", &format!("{line}; printf {}", Terminal::READY)]).greeting.clone();
    assert_eq!(printed, format!("devros: activated ws (2 packages)\n{expected}"));
}

fn a_shell_without_a_prompt_activates_no_strangers_workspace(shell: Shell) {
    let ws = Workspace::new();
    add_package(&ws, "nav");
    let script = format!("{}\nnav 1", shell.hook_line());
    ws.command(shell.name()).args(["-c", &script]).run().fails().says("is not allowed");
}

#[test]
fn a_debug_trap_of_the_users_stays_and_none_of_the_hooks() {
    let ws = workspace();
    let hook = Shell::Bash.hook_line();
    let own = ws.bash(&format!("trap ': own' DEBUG; {hook}; nav 1; trap -p DEBUG")).succeeds();
    assert_eq!(own.stdout, "ran 1\ntrap -- ': own' DEBUG\n");
    assert_eq!(ws.bash(&format!("{hook}; nav 1; trap -p DEBUG")).succeeds().stdout, "ran 1\n");
}

#[test]
fn under_bash_env_no_script_enters_by_itself() {
    let ws = workspace();
    ws.write("hook.sh", Shell::Bash.hook_line());
    ws.bash("BASH_ENV=hook.sh bash -c 'printenv DEVROS_WORKSPACE'").fails().never_says("devros");
}
