//! The hook is a guest in the user's shell.

use super::*;
use crate::support::tools;

in_shells!(
    the_exit_status_and_other_hooks_survive_installing_twice,
    a_cd_in_a_command_substitution_prints_nothing_and_disturbs_nothing,
    the_statuses_of_a_pipeline_reach_the_prompt,
    it_lives_beside_starship,
    it_lives_beside_direnv,
);
in_shells!([bash Bash, zsh Zsh]:
    strict_options_and_aliases_do_not_trouble_it,
    exiting_on_errors_does_not_end_the_shell,
    a_subshell_gets_the_workspace_and_leaves_its_parent_alone,
    exporting_everything_exports_nothing_of_the_hooks,
    a_read_only_variable_keeps_its_value_and_the_rest_arrives,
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

fn the_statuses_of_a_pipeline_reach_the_prompt(shell: Shell) {
    let ws = workspace();
    let other = shell.choose(
        r#"PROMPT_COMMAND=${PROMPT_COMMAND:+$PROMPT_COMMAND;}'echo saw $? "${PIPESTATUS[*]}"'"#,
        "saw() { echo saw $? $pipestatus; }; precmd_functions+=(saw)",
        "function saw --on-event fish_prompt; echo saw $status $pipestatus; end",
    );
    for startup in in_both_orders(shell, other) {
        let mut terminal = ws.terminal_with(shell, &startup);
        assert_eq!(terminal.run("false | true | sh -c 'exit 7'"), "saw 7 1 0 7");
        assert_eq!(terminal.run("false"), "saw 1 1");
        assert_says(&terminal.run("builtin cd ../ws; false | true"), "saw 0 1 0");
    }
}

fn exiting_on_errors_does_not_end_the_shell(shell: Shell) {
    let ws = workspace();
    install_script(&ws, "scripted", "greet() { echo hello; }; alias hi=greet");
    let strict = "set -e; trap 'echo trapped' ERR";
    for startup in in_both_orders(shell, strict) {
        let mut terminal = ws.terminal_with(shell, &startup);
        let local = "f() { local PATH=$PATH; cd ~/../ws; }; f";
        for line in ["cd ../ws", "false && true", "devros reload", "cd /", local, "cd /"] {
            let printed = terminal.run(line);
            assert!(!printed.contains("trapped"), "{line}: {printed}");
        }
        assert_eq!(terminal.run("echo alive"), "alive");
    }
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

fn exporting_everything_exports_nothing_of_the_hooks(shell: Shell) {
    let ws = workspace();
    install_script(&ws, "scripted", "place=here; greet() { echo $place; }");
    let mut terminal = ws.terminal_with(shell, &format!("set -a\n{}", shell.hook_line()));
    terminal.cd(&ws.root);
    let printed = terminal.run("greet; MINE=1; env | grep -v ^PROMPT_COMMAND=");
    assert!(printed.starts_with("here\n") && printed.contains("MINE=1"), "{printed}");
    assert!(!["_devros", "BASH_FUNC", "place="].iter().any(|it| printed.contains(it)), "{printed}");
}

fn a_read_only_variable_keeps_its_value_and_the_rest_arrives(shell: Shell) {
    let ws = workspace();
    install(&ws, "setter", "", "set;A_FIXED;theirs\nset;Z_FREE;theirs");
    let startup = format!("export A_FIXED=mine; readonly A_FIXED\n{}", shell.hook_line());
    let mut terminal = ws.terminal_with(shell, &startup);
    let first = terminal.variables();
    let said = "devros: activated ws (2 packages)\n\
                devros: A_FIXED is read-only in this shell, and keeps its value";
    assert_eq!(terminal.cd(&ws.root), said);
    assert_eq!(terminal.run("echo $A_FIXED $Z_FREE"), "mine theirs");
    assert_eq!(terminal.cd("/"), "");
    assert_eq!(terminal.variables(), first);
}

#[test]
fn a_child_without_the_hook_does_not_notice_it_in_an_exported_prompt_command() {
    let ws = workspace();
    let export = "export PS0 PS1 PROMPT_COMMAND=\"$PROMPT_COMMAND; \"'echo saw $?'";
    let startup = format!("{}\n{export}", Shell::Bash.hook_line());
    let mut terminal = ws.terminal_with(Shell::Bash, &startup);
    assert_eq!(terminal.run("bash --norc"), "saw 0");
    assert_eq!(terminal.run("(exit 7)"), "saw 7");
}

/// powerlevel10k's instant prompt sends all output to a file until the first prompt, and warns if
/// there was any. This does the same.
#[test]
fn nothing_is_printed_under_an_instant_prompt_and_nothing_is_lost() {
    let ws = workspace();
    let instant = "exec {out}>&1 {err}>&2 >~/early 2>&1; __p9k_instant_prompt_active=1
        finish() { exec >&$out 2>&$err; unset __p9k_instant_prompt_active; }
        precmd_functions+=(finish); builtin cd ~/../ws";
    let startup = format!("{instant}\n{}", Shell::Zsh.hook_line());
    let mut terminal = ws.terminal_with(Shell::Zsh, &startup);
    terminal.read_until("devros: activated ws (1 package)");
    assert_eq!(terminal.run("cat ~/early; nav 1"), "ran 1");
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
