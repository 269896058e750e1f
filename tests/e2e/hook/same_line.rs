//! A command sees what the one before it on the same line did.

use super::*;

in_shells!(
    a_new_program_runs_right_after_its_build,
    so_does_one_after_allow_pin_and_reload,
    the_exit_status_of_devros_stays,
    a_job_in_the_background_leaves_wait_alone,
    a_function_may_wrap_devros_and_its_local_variables_stay_local,
    a_script_is_refused_and_the_shell_stays_as_it_was,
    it_works_however_the_hook_was_loaded,
);

fn a_new_program_runs_right_after_its_build(shell: Shell) {
    let ws = Workspace::new();
    let mut terminal = ws.terminal(shell);
    terminal.cd(&ws.root);
    for (name, line) in [("first", "devros build"), ("second", "devros build 2>&1 | cat")] {
        ws.cmake(name, &[], "NONE", &format!("install(PROGRAMS {name} DESTINATION bin)"));
        write_program(&ws.path(format!("src/{name}/{name}")), "echo it ran");
        assert_says(&terminal.run(&format!("{line} && {name}")), "it ran");
    }
}

fn so_does_one_after_allow_pin_and_reload(shell: Shell) {
    let ws = Workspace::new();
    add_package(&ws, "nav");
    let mut terminal = ws.terminal(shell);
    terminal.cd(&ws.root);
    assert_says(&terminal.run("devros allow && nav 1"), "ran 1");
    install(&ws, "setter", "", "set;SPEED;fast");
    assert_says(&terminal.run("devros reload && printenv SPEED"), "fast");
    terminal.cd("/");
    assert_says(&terminal.run("devros -C ~/../ws pin && nav 2"), "ran 2");
    assert_says(&terminal.run("devros unpin && printenv SPEED || echo gone"), "gone");
}

fn the_exit_status_of_devros_stays(shell: Shell) {
    let ws = workspace();
    ws.cmake("broken", &[], "NONE", "message(FATAL_ERROR no)");
    let mut terminal = entered(&ws, shell);
    let status = shell.choose("$?", "$?", "$status");
    assert_says(&terminal.run(&format!("devros build; echo status {status}")), "status 1");
    assert_says(&terminal.run(&format!("devros reload; echo status {status}")), "status 0");
}

fn a_job_in_the_background_leaves_wait_alone(shell: Shell) {
    let ws = workspace();
    let mut terminal = entered(&ws, shell);
    let line = "sh -c 'devros reload; sleep 0.3; touch ended' & wait; ls ended";
    assert_eq!(terminal.run(line).lines().filter(|line| *line == "ended").count(), 1);
}

fn a_function_may_wrap_devros_and_its_local_variables_stay_local(shell: Shell) {
    let ws = workspace();
    add_debug_tree(&ws);
    let mut terminal = entered(&ws, shell);
    let first = terminal.variables();
    let posix = "plain() { local name=$1; devros use $name && traced 1; }; \
                 hiding() { local -x PATH=/once:$PATH; devros use default; true; }";
    let fish = "function plain; set -l name $argv; devros use $name && traced 1; end; \
                function hiding; set -lx PATH /once $PATH; devros use default; true; end";
    terminal.run(shell.choose(posix, posix, fish));
    assert_says(&terminal.run("plain debug"), "ran 1");
    terminal.run("hiding");
    assert_eq!(terminal.variables(), first);
}

fn a_script_is_refused_and_the_shell_stays_as_it_was(shell: Shell) {
    let ws = workspace();
    add_debug_tree(&ws);
    let mut terminal = entered(&ws, shell);
    let first = terminal.variables();
    ws.write("switch", "devros use debug || echo refused\n");
    assert_says(&terminal.run("sh switch"), "refused");
    let subshell = shell.choose("(source ./switch)", "(source ./switch)", "bash switch");
    assert_says(&terminal.run(subshell), "refused");
    assert_eq!(terminal.variables(), first);
    assert_says(&terminal.run("source ./switch && traced 1"), "ran 1");
}

fn it_works_however_the_hook_was_loaded(shell: Shell) {
    let ws = workspace();
    add_debug_tree(&ws);
    let hook = shell.hook_line();
    let startup = shell.choose(
        format!("set -o posix; {hook}"),
        format!("load() {{ emulate -L zsh; {hook}; }}; load"),
        format!("function load; {hook}; end; load; set -Ux DEVROS_PROFILE release"),
    );
    let mut terminal = ws.terminal_with(shell, &startup);
    terminal.cd(&ws.root);
    assert_says(&terminal.run("devros use debug && traced 1"), "ran 1");
    assert_says(&terminal.run("devros use default && devros status"), "profile    default");
}
