//! A bad workspace leaves the shell usable.

use super::*;

in_shells!(
    another_distribution_is_named_once,
    a_variable_past_the_limit_is_refused_by_name,
    an_environment_past_the_limit_is_refused,
    a_bad_package_is_named_and_the_others_activate,
    an_interrupted_script_does_not_start_again_at_the_next_prompt,
);

fn another_distribution_is_named_once(shell: Shell) {
    let ws = workspace();
    install(&ws, "ros_environment", "", "set;ROS_DISTRO;jazzy");
    let startup = format!("export ROS_DISTRO=humble\n{}", shell.hook_line());
    let mut terminal = ws.terminal_with(shell, &startup);
    let printed = terminal.cd(&ws.root) + &terminal.cd("/") + &terminal.cd(&ws.root);
    assert_says(&printed, "already carries ROS humble, and the workspace is on jazzy");
    assert_eq!(terminal.get("ROS_DISTRO"), "jazzy");
}

fn a_variable_past_the_limit_is_refused_by_name(shell: Shell) {
    let ws = workspace();
    let mut terminal = ws.terminal(shell);
    let before = terminal.variables();
    terminal.cd(&ws.root);
    let entries: String =
        (0..4000).map(|n| format!("prepend-non-duplicate;HUGE;{n:020}\n")).collect();
    install(&ws, "huge", "", entries);
    end_build(&ws);
    let printed = terminal.idle() + &terminal.cd("install");
    assert_says(&printed, "HUGE would take");
    assert_says(&printed, "--merge-install");
    assert_eq!(terminal.variables(), before);

    end_build(ws.remove("install/huge"));
    assert_eq!(terminal.idle(), "devros: activated ws (1 package)");
}

fn an_environment_past_the_limit_is_refused(shell: Shell) {
    let ws = workspace();
    let large = |n: usize| format!("set;LARGE{n};{}\n", "x".repeat(100_000 + n));
    install(&ws, "large", "", (0..3).map(large).collect::<String>());
    // Linux allows a quarter of the stack.
    let mut terminal = ws.terminal_with(shell, &format!("ulimit -s 1024\n{}", shell.hook_line()));
    let before = terminal.variables();
    assert_says(&terminal.cd(&ws.root), "the largest variable is LARGE2");
    assert_eq!(terminal.variables(), before);
}

fn a_bad_package_is_named_and_the_others_activate(shell: Shell) {
    let ws = workspace();
    install(&ws, "malformed", "", "\nnonsense");
    install_script(&ws, "exits", "exit 3");
    install_script(&ws, "hangs", "sleep 600");
    install_script(&ws, "sound", "export SOUND=1");
    ws.write("devros.toml", "hook.script_timeout = 1");
    let mut terminal = ws.terminal(shell);
    let printed = terminal.cd(&ws.root) + &terminal.idle();
    for complaint in ["package.dsv:2: ", "exits/hook.sh exited", "hangs/hook.sh did not finish"] {
        assert_says(&printed, complaint);
    }
    assert_eq!(terminal.run("nav $SOUND"), "ran 1");
}

fn an_interrupted_script_does_not_start_again_at_the_next_prompt(shell: Shell) {
    let ws = workspace();
    install_script(&ws, "hangs", "echo waiting; sleep 5");
    let mut terminal = ws.terminal(shell);
    terminal.begin("cd ../ws");
    terminal.read_until("waiting");
    terminal.press("\x03");
    let printed = terminal.read_until(Terminal::READY) + &terminal.idle();
    assert!(!printed.contains("waiting"), "{printed}");
    ws.remove("install/hangs");
    assert_says(&terminal.run("devros reload"), "devros: activated");
}
