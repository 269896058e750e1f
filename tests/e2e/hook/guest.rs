//! The hook is a guest in the user's shell.

use super::*;
use crate::support::tools;

in_shells!(
    the_exit_status_and_other_hooks_survive_installing_twice,
    a_cd_in_a_command_substitution_prints_nothing_and_disturbs_nothing,
    it_lives_beside_starship,
    it_lives_beside_direnv,
);
in_shells!([bash Bash, zsh Zsh]:
    strict_options_and_aliases_do_not_trouble_it,
    a_subshell_gets_the_workspace_and_leaves_its_parent_alone,
);

/// Start-up files with the hook before `other` and after it.
fn in_both_orders(shell: Shell, other: &str) -> [String; 2] {
    let (tools, hook) = (tools::bin("conda"), shell.hook_line());
    let path = format!("export PATH=\"$PATH:{}\"", tools.display());
    [format!("{path}\n{hook}\n{other}"), format!("{path}\n{other}\n{hook}")]
}

fn the_exit_status_and_other_hooks_survive_installing_twice(shell: Shell) {
    let ws = workspace();
    let other = shell.choose(
        "PROMPT_COMMAND='echo saw $?;'",
        "saw() { echo saw $?; }; precmd_functions+=(saw)",
        "function saw --on-event fish_prompt; echo saw $status; end",
    );
    let hook = shell.hook_line();
    let mut terminal = ws.terminal_with(shell, &format!("{other}\n{hook}\n{hook}"));
    let printed = terminal.run("builtin cd ../ws; sh -c 'exit 7'");
    assert_says(&printed, "devros: activated");
    assert_says(&printed, "saw 7");
    assert_eq!(terminal.run(shell.choose("echo $?", "echo $?", "echo $status")), "7\nsaw 0");
    assert_says(&terminal.run("cd /nowhere"), "saw 1");

    assert_eq!(terminal.run(&hook), "saw 0");
    assert_eq!(terminal.run("cd /; printenv DEVROS_WORKSPACE"), "saw 1");
}

fn a_cd_in_a_command_substitution_prints_nothing_and_disturbs_nothing(shell: Shell) {
    let ws = workspace();
    let mut terminal = ws.terminal(shell);
    let before = terminal.variables();
    let printed = terminal.run("echo $(cd ../ws && pwd && cd ../home)");
    assert_eq!(Path::new(&printed), ws.root);
    assert_eq!(terminal.variables(), before);
}

fn a_subshell_gets_the_workspace_and_leaves_its_parent_alone(shell: Shell) {
    let ws = workspace();
    let mut terminal = ws.terminal(shell);
    assert_eq!(terminal.run("(cd ../ws && nav 1)"), "ran 1");
    terminal.cd(&ws.root);
    terminal.run("devros pin; (cd /); cd /");
    assert_eq!(packages(&mut terminal), "nav");
}

fn strict_options_and_aliases_do_not_trouble_it(shell: Shell) {
    let ws = workspace();
    install_script(&ws, "scripted", "greet() { echo hello; }");
    let options = shell.choose(
        "set -uC; shopt -s failglob nocasematch",
        "setopt nounset noclobber ksh_arrays sh_word_split rc_quotes warn_create_global",
        "",
    );
    let startup = format!("{options}\nalias cd='cd -P' greet=false\n{}", shell.hook_line());
    let mut terminal = ws.terminal_with(shell, &startup);
    assert_eq!(terminal.greeting, "");
    assert_eq!(terminal.cd(&ws.root), "devros: activated ws (2 packages)");
    assert_eq!(terminal.run("\\greet"), "hello");
    assert_eq!(terminal.cd("/"), "");
    assert_eq!(packages(&mut terminal), "");
}

fn it_lives_beside_starship(shell: Shell) {
    let ws = workspace();
    let theme = format!(
        "format = '${{env_var.DEVROS_WORKSPACE}}$status{}'\nadd_newline = false\n\
         env_var.DEVROS_WORKSPACE.format = 'in $env_value '\n\
         status = {{ disabled = false, format = 'after $status' }}",
        Terminal::READY
    );
    ws.write(ws.home.join(".config/starship.toml"), theme);
    let init = shell.evaluate(&format!("starship init {}", shell.name()));
    for startup in in_both_orders(shell, &format!("export TERM=vt100\n{init}")) {
        let mut terminal = ws.terminal_with(shell, &startup);
        assert_says(&terminal.run("builtin cd ../ws; sh -c 'exit 7'"), "in ws after 7");
        assert!(!terminal.run("builtin cd /").contains("in ws"));
    }
}

fn it_lives_beside_direnv(shell: Shell) {
    let ws = workspace();
    let project = ws.sibling("project");
    for (folder, entry) in [(&ws, "wsrc"), (&project, "projectrc")] {
        folder.write(
            ".envrc",
            format!("export AMENT_PREFIX_PATH=/{entry}${{AMENT_PREFIX_PATH:+:$AMENT_PREFIX_PATH}}"),
        );
        let mut allow = folder.command(tools::bin("conda").join("direnv"));
        crate::support::Run::run(allow.arg("allow")).succeeds();
    }
    for startup in in_both_orders(shell, &shell.evaluate(&format!("direnv hook {}", shell.name())))
    {
        let mut terminal = ws.terminal_with(shell, &startup);
        let before = terminal.variables();
        terminal.cd(&project.root);
        terminal.cd(&ws.root);
        assert_eq!(packages(&mut terminal), "wsrc nav");
        add_package(&ws, "arm");
        terminal.idle();
        assert_eq!(packages(&mut terminal), "wsrc nav arm");
        terminal.cd(&project.root);
        assert_eq!(packages(&mut terminal), "projectrc");
        terminal.cd(&ws.root);
        terminal.cd("/");
        assert_eq!(terminal.variables(), before);
        ws.remove("install/arm");
    }
}

#[test]
fn a_cd_function_of_the_users_stays_and_the_prompt_catches_up() {
    let ws = workspace();
    let own = "cd() { builtin cd \"$@\" && echo moved; }\nPROMPT_COMMAND=(: 'echo last')";
    let mut terminal =
        ws.terminal_with(Shell::Bash, &format!("{own}\n{}", Shell::Bash.hook_line()));
    assert_eq!(terminal.cd(&ws.root), "moved\ndevros: activated ws (1 package)\nlast");
}
