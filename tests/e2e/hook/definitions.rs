//! Functions, aliases and Tab completions of script hooks.

use super::*;

in_shells!(
    argcomplete_completes_inside_the_workspace_and_not_outside,
    package_names_complete_in_devross_own_commands,
    a_script_that_only_defines_is_replayed_until_it_changes,
    a_script_that_may_set_a_variable_runs_every_time,
    a_closed_script_starts_no_shell_unless_it_has_something_to_say,
);
in_shells!([bash Bash, zsh Zsh]:
    definitions_arrive_and_the_users_own_come_back,
    a_definition_that_the_user_makes_meanwhile_stays,
    a_scripts_own_options_and_prompt_stay_out_of_the_users_shell,
    a_script_can_call_what_a_replayed_one_defined,
    a_closed_script_sees_what_an_earlier_one_did_not_export,
    sourcing_leaves_argcomplete_to_the_first_tab,
);

/// A workspace whose program `robot` completes as `ros2` does.
fn workspace_with_argcomplete() -> Workspace {
    let ws = workspace();
    install(&ws, "cli", "", "source;complete.bash\nsource;complete.zsh");
    let register = "eval \"$(register-python-argcomplete robot)\"";
    let emulate =
        "autoload -U +X compinit && compinit\nautoload -U +X bashcompinit && bashcompinit";
    ws.write("install/cli/complete.bash", register);
    let source = "here=${0:a:h}\nsource \"$here/complete.bash\"\nunset here";
    ws.write("install/cli/complete.zsh", format!("{emulate}\n{source}"));
    let program = "exec /usr/bin/python3 -c \"
import argparse, argcomplete, sys
parser = argparse.ArgumentParser()
parser.add_argument('verb', choices=['launch'])
argcomplete.autocomplete(parser)
print('ran', sys.argv[1])\" \"$@\"";
    write_program(&ws.home.join("bin/robot"), program);
    ws
}

fn argcomplete_completes_inside_the_workspace_and_not_outside(shell: Shell) {
    let ws = workspace_with_argcomplete();
    let startup = format!("export PATH=\"$PATH:$HOME/bin\"\n{}", shell.hook_line());
    let mut terminal = ws.terminal_with(shell, &startup);
    for _first_run_then_replay in 0..2 {
        assert_eq!(terminal.cd(&ws.root), "devros: activated ws (2 packages)");
        assert_eq!(terminal.run("robot la\t"), "ran launch");
        terminal.cd(&ws.home);
        assert_eq!(terminal.run("robot la\t"), "ran la");
    }
    terminal.cd(&ws.root);
    terminal.run(shell.name());
    assert_eq!(terminal.run("robot la\t"), "ran launch");
}

fn sourcing_leaves_argcomplete_to_the_first_tab(shell: Shell) {
    let ws = workspace_with_argcomplete();
    let counted = "echo >> ~/starts; exec /usr/bin/register-python-argcomplete \"$@\"";
    write_program(&ws.home.join("bin/register-python-argcomplete"), counted);
    let starts = || fs::read(ws.home.join("starts")).unwrap_or_default().len();
    let source = shell.evaluate("devros env shell --prefix ~/../ws/install");
    let mut terminal = ws.terminal_with(shell, &format!("PATH=~/bin:$PATH\n{source}"));
    terminal.run("devros -C ~/../ws exec true");
    assert_eq!((&*terminal.greeting, starts()), ("", 0));
    for line in [&format!("{}/bin/robot la\t", ws.home.display()), "robot la\t"] {
        assert_eq!(terminal.run(line), "ran launch");
    }
    assert_eq!(starts(), 1);
}

fn a_closed_script_starts_no_shell_unless_it_has_something_to_say(shell: Shell) {
    let ws = workspace();
    let check = "if [ -n \"$MODE\" -a \"$MODE\" != ours ]; then\n echo \"was $MODE\" >&2\nfi";
    install_script(&ws, "check", check);
    install_script(&ws, "models", "export MODELS=\"$COLCON_CURRENT_PREFIX${MODELS:+:$MODELS}\"");
    let mut terminal = entered(&ws, shell);
    terminal.cd("/");
    let traced = format!(
        "strace -fe execve -o ~/calls \
         sh -c 'cd ~/../ws; exec devros hook-step {} told \"\"'",
        shell.name()
    );
    assert_says(&terminal.run(&traced), "install/models");
    assert!(!ws.read(ws.home.join("calls")).contains("_devros_shell"));

    terminal.run("export MODE=theirs MODELS=/mine");
    for _first_and_later in 0..2 {
        assert_says(&terminal.cd(&ws.root), "was theirs");
        assert_eq!(terminal.get("MODELS"), format!("{}/install/models:/mine", ws.root.display()));
        terminal.cd("/");
    }
    if shell != Shell::Fish {
        assert_eq!(terminal.run(&shell.evaluate("devros -C ~/../ws env shell")), "was theirs");
    }
}

fn a_closed_script_sees_what_an_earlier_one_did_not_export(shell: Shell) {
    let ws = workspace();
    install_script(&ws, "a_reader", "speed=$(cat ~/speed)");
    install_script(&ws, "b_closed", "export SPEED=\"$speed\"");
    let mut terminal = ws.terminal(shell);
    for speed in ["1", "2"] {
        ws.write(ws.home.join("speed"), speed);
        terminal.run("cd /; cd ~/../ws");
        assert_eq!(terminal.get("SPEED"), speed);
    }
}

fn package_names_complete_in_devross_own_commands(shell: Shell) {
    let ws = workspace();
    ws.ament_cmake("planner", &[], "").ament_cmake("costmap", &[], "");
    let compinit = shell.choose("", "autoload -Uz compinit; compinit -D", "");
    let mut terminal = ws.terminal_with(shell, &format!("{}\n{compinit}", shell.hook_line()));
    let listed = terminal.run("devros -C ~/../ws lis\t-n --packages-select pla\tcos\t");
    assert_eq!(listed, "costmap\nplanner");
    terminal.cd(&ws.root);
    assert_says(&terminal.run("devros info pla\t"), "name: planner");
    assert_eq!(terminal.run("devros exec --package na\t-- nav 1"), "ran 1");
}

#[test]
fn completing_a_package_name_runs_no_setup_py() {
    let ws = workspace();
    ws.ament_cmake("planner", &[], "").write("src/tool/setup.py", "open(__file__ + '.ran', 'w')");
    assert_eq!(ws.devros("complete-packages devros info").succeeds().stdout, "nav\nplanner\n");
    ws.devros("complete-packages devros list --base-paths").fails();
    assert_eq!(fs::read_dir(ws.path("src/tool")).unwrap().count(), 1);
}

/// How often a script that says `ran` runs in `times` visits.
fn runs_in(times: usize, terminal: &mut Terminal, ws: &Workspace) -> usize {
    (0..times).filter(|_| (terminal.cd(&ws.root) + &terminal.cd("/")).contains("ran")).count()
}

fn a_script_that_only_defines_is_replayed_until_it_changes(shell: Shell) {
    let ws = workspace();
    install_script(&ws, "tools", "echo ran; greet() { echo 1; }");
    let mut terminal = ws.terminal(shell);
    assert_eq!(runs_in(3, &mut terminal, &ws), 1);
    install_script(&ws, "tools", "echo ran; greet() { echo 2; }");
    assert_eq!(runs_in(2, &mut terminal, &ws), 1);
    end_build(&ws);
    assert_eq!(runs_in(2, &mut terminal, &ws), 1);
    terminal.cd(&ws.root);
    assert_says(&terminal.run("devros reload"), "ran");
}

fn a_script_that_may_set_a_variable_runs_every_time(shell: Shell) {
    let ws = workspace();
    let mut terminal = ws.terminal(shell);
    for script in ["echo ran; f() { :; }; export NOW=1", "echo ran; [ ! -e /flag ] || export X=1"] {
        install_script(&ws, "clock", script);
        assert_eq!(runs_in(2, &mut terminal, &ws), 2);
    }
    install_script(&ws, "clock", "f() { :; }; export SPEED=1");
    terminal.run("export SPEED=1; cd ~/../ws; cd /; export SPEED=2; cd ~/../ws");
    assert_eq!(terminal.get("SPEED"), "1");
}

fn definitions_arrive_and_the_users_own_come_back(shell: Shell) {
    let ws = workspace();
    let script = "place=\"it's here\" words=(a 'b c')\nalias hi='echo ws' fresh='echo fresh'\n\
                  greet() { cat <<END\nws $place ${#words[@]}\nEND\n}\nonly() { :; }";
    install_script(&ws, "tools", script);
    let own = "place=home; alias hi='echo mine'; greet() { echo mine $place; }";
    let mut terminal = ws.terminal_with(shell, &format!("{own}\n{}", shell.hook_line()));
    for _ in 0..2 {
        terminal.cd(&ws.root);
        assert_eq!(terminal.run("hi; fresh; greet"), "ws\nfresh\nws it's here 2");
        terminal.run("devros reload");
        terminal.cd("/");
        assert_eq!(terminal.run("hi; greet; command -v fresh only"), "mine\nmine home");
    }
}

fn a_definition_that_the_user_makes_meanwhile_stays(shell: Shell) {
    let ws = workspace();
    install_script(&ws, "tools", "greet() { echo ws; }; alias hi='echo ws'");
    let mut terminal = entered(&ws, shell);
    terminal.run("greet() { echo new; }; alias hi='echo newer'");
    terminal.cd("/");
    assert_eq!(terminal.run("greet; hi"), "new\nnewer");
}

fn a_scripts_own_options_and_prompt_stay_out_of_the_users_shell(shell: Shell) {
    let ws = workspace();
    let script = "set -euf; IFS=:; typeset hollow; PS1=theirs PROMPT_COMMAND=false\n\
                  greet() { : $PS1 $PROMPT_COMMAND $IFS; echo hello; }";
    install_script(&ws, "strict", script);
    let mut terminal = ws.terminal(shell);
    let options = terminal.run("echo $- \"<$IFS>\"");
    assert_eq!(terminal.cd(&ws.root), "devros: activated ws (2 packages)");
    assert_eq!(terminal.run("greet"), "hello");
    terminal.run("builtin cd /");
    assert_eq!(terminal.run("command -v greet; echo $- \"<$IFS>\""), options);
}

fn a_script_can_call_what_a_replayed_one_defined(shell: Shell) {
    let ws = workspace();
    install_script(&ws, "a_library", "answer() { echo 42; }");
    install_script(&ws, "b_caller", "export ANSWER=$(answer)");
    let mut terminal = entered(&ws, shell);
    terminal.run("cd /; cd ~/../ws");
    assert_eq!(terminal.run("echo $ANSWER; answer"), "42\n42");
}

#[test]
fn a_zsh_completion_on_fpath_arrives() {
    let ws = workspace();
    install_script(
        &ws,
        "tools",
        "fpath=($COLCON_CURRENT_PREFIX $fpath); autoload -Uz compinit; compinit",
    );
    ws.write("install/tools/_nav", "#compdef nav\ncompadd north");
    assert_eq!(entered(&ws, Shell::Zsh).run("nav no\t"), "ran north");
}

#[test]
fn the_users_own_completion_comes_back() {
    let ws = workspace_with_argcomplete();
    for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
        let own = shell.choose(
            "complete -W land robot",
            "autoload -Uz compinit; compinit -D; own() { compadd land; }; compdef own robot",
            "complete -c robot -f -a land",
        );
        let startup = format!("{own}\nexport PATH=\"$PATH:$HOME/bin\"\n{}", shell.hook_line());
        let mut terminal = ws.terminal_with(shell, &startup);
        terminal.cd(&ws.root);
        assert_eq!(terminal.run("robot la\t"), "ran launch");
        terminal.cd("/");
        assert_eq!(terminal.run("robot la\t"), "ran land");
    }
}
