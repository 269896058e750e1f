//! Shells that start with another's activation, and the records that let them leave it.

use std::path::PathBuf;

use super::*;
use crate::support::Run;

in_shells!(
    a_child_shell_leaves_without_disturbing_its_parent,
    a_replaced_shell_keeps_its_pin_and_can_leave,
    a_tmux_pane_can_leave_after_the_first_shell_has_exited,
    a_lost_record_is_named_once,
);

fn records(ws: &Workspace) -> Vec<PathBuf> {
    let folder = ws.home.join(".local/state/devros/activations");
    fs::read_dir(folder).unwrap().map(|record| record.unwrap().path()).collect()
}

/// Enters in many short-lived shells, each of which ends with a request unread.
fn make_many_records(ws: &Workspace) {
    let visit = "eval \"$(devros hook bash)\"; cd .; devros reload; exit";
    ws.bash(&format!("for n in {{1..40}}; do bash -c '{visit}'; done")).succeeds();
}

fn a_child_shell_leaves_without_disturbing_its_parent(shell: Shell) {
    let ws = workspace();
    ws.write("devros.toml", "env.ID = 42").devros("allow").succeeds();
    let mut terminal = ws.terminal_with(shell, &format!("export ID=0\n{}", shell.hook_line()));
    let mut before = terminal.variables();
    terminal.cd(&ws.root);

    assert_eq!(terminal.run(shell.name()), "");
    assert_eq!((packages(&mut terminal), terminal.get("ID")), ("nav".into(), "42".into()));
    terminal.cd("/");
    let mut left = terminal.variables();
    assert_ne!(left.remove("DEVROS_SHELL"), before.remove("DEVROS_SHELL"));
    assert_eq!(left, before);

    terminal.run("exit");
    assert_eq!(packages(&mut terminal), "nav");
    terminal.cd("/");
    assert_eq!(packages(&mut terminal), "");
}

fn a_replaced_shell_keeps_its_pin_and_can_leave(shell: Shell) {
    let ws = workspace();
    let mut terminal = ws.terminal(shell);
    let before = terminal.variables();
    terminal.run("cd ../ws; devros pin; cd /");
    terminal.run(&format!("exec {}", shell.name()));
    assert_eq!(packages(&mut terminal), "nav");
    terminal.run("devros unpin");
    assert_eq!(terminal.variables(), before);
}

/// A tmux server of the test's own.
struct Tmux<'a>(&'a Workspace);

impl Drop for Tmux<'_> {
    fn drop(&mut self) {
        self.0.bash("tmux -S ~/tmux kill-server");
    }
}

fn a_tmux_pane_can_leave_after_the_first_shell_has_exited(shell: Shell) {
    let ws = workspace();
    let _server = Tmux(&ws);
    let mut first = entered(&ws, shell);
    first.run("tmux -S ~/tmux -f /dev/null new-session -d cat");
    drop(first);
    make_many_records(&ws);

    let pane = format!("tmux -S ~/tmux new-window -t 0: -c \"$PWD\" {}", shell.name());
    let typed = "nav >~/pane; cd /; printenv AMENT_PREFIX_PATH >>~/pane; tmux wait-for -S done";
    let script = format!(
        "{pane} && tmux -S ~/tmux send-keys -t 0: '{typed}' Enter && \
         timeout 60 tmux -S ~/tmux wait-for done"
    );
    ws.command("bash").args(["-c", &script]).run().succeeds();
    assert_eq!(ws.read(ws.home.join("pane")), "ran \n");
}

fn a_lost_record_is_named_once(shell: Shell) {
    let ws = workspace();
    let mut terminal = entered(&ws, shell);
    records(&ws).iter().for_each(|record| fs::write(record, "devros activation 1\n").unwrap());
    assert_says(&terminal.cd("/"), "this undo record is damaged");
    assert_eq!(terminal.cd("/usr"), "");
    assert_says(&terminal.cd(&ws.root), "devros: activated");
    assert_eq!(terminal.cd("/"), "");
}

#[test]
fn records_are_private_do_not_pile_up_and_stay_for_a_live_shell() {
    let ws = workspace();
    let mut terminal = entered(&ws, Shell::Bash);
    make_many_records(&ws);
    let records = records(&ws);
    assert!(records.len() <= 20, "{records:#?}");
    let requests = fs::read_dir(ws.home.join(".local/state/devros/requests")).unwrap();
    assert_eq!(requests.count(), 1);
    let is_private = |path: &Path| path.metadata().unwrap().permissions().mode() & 0o077 == 0;
    assert!(records.iter().all(|record| is_private(record)));
    assert!(is_private(&ws.home.join(".local/state/devros")));
    assert_eq!(terminal.cd("/") + &packages(&mut terminal), "");
}
