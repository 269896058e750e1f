//! A command sees what the one before it on the same line did.

use super::*;

in_shells!(
    a_new_program_runs_right_after_its_build,
    so_does_one_after_allow_pin_and_reload,
    the_exit_status_of_devros_stays,
    a_job_in_the_background_leaves_wait_alone,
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
