//! The manual's recipes for the environment, run as they are written.

use super::*;
use crate::support::tools;

/// Writes each block whose first line names a file, and types each `$` line of a console block.
/// The lines after it must be among those that are printed.
fn follow(page: &str, shell: Shell) {
    let ws = Workspace::new();
    let direnv = format!("PATH=$PATH:{}", tools::bin("conda").display());
    let mut terminal = ws.terminal_with(shell, &format!("{direnv}\n{}", shell.hook_line()));
    terminal.cd(&ws.root);
    let mut typed = 0;
    for block in page.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        if language != "console" {
            let file = text.lines().next().unwrap().strip_prefix("# ").unwrap();
            ws.write(file, text);
            continue;
        }
        for step in format!("\n{text}").split("\n$ ").skip(1) {
            let mut lines = step.lines();
            let printed = terminal.run(lines.next().unwrap());
            assert!(!printed.contains("error"), "$ {step}\n{printed}");
            for line in lines {
                assert!(printed.lines().any(|it| it.trim() == line.trim()), "$ {step}\n{printed}");
            }
            typed += 1;
        }
    }
    assert!(typed > 4);
}

in_shells!([bash Bash, zsh Zsh]: a_team_with_several_robots, coming_from_direnv);

fn a_team_with_several_robots(shell: Shell) {
    follow(include_str!("../../../specs/team.md"), shell);
}

fn coming_from_direnv(shell: Shell) {
    follow(include_str!("../../../specs/from-direnv.md"), shell);
}
