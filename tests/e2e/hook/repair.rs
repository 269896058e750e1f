//! Tools that put back an old `PATH`.

use super::*;

in_shells!(
    deactivating_outside_does_not_bring_the_workspace_back,
    deactivating_inside_does_not_take_it_away,
    one_entry_that_the_user_removes_stays_removed,
);

fn deactivating_outside_does_not_bring_the_workspace_back(shell: Shell) {
    let ws = workspace();
    let mut terminal = ws.terminal(shell);
    let first = terminal.get("PATH");
    terminal.cd(&ws.root);
    terminal.run(&venv(&ws, "venv", shell));
    terminal.cd("/");
    assert_eq!(terminal.run("deactivate"), "");
    assert_eq!(terminal.get("PATH"), first);
}

fn deactivating_inside_does_not_take_it_away(shell: Shell) {
    let ws = workspace();
    let mut terminal = entered(&ws, shell);
    let inside = terminal.get("PATH");
    terminal.cd("/");
    let outside = terminal.get("PATH");
    terminal.run(&venv(&ws, "one", shell));
    terminal.cd(&ws.root);
    terminal.run(&venv(&ws, "other", shell));
    assert_eq!(terminal.get("PATH"), format!("{}/other/bin:{inside}", ws.home.display()));
    terminal.run("deactivate");
    assert_eq!(terminal.get("PATH"), inside);
    terminal.cd("/");
    assert_eq!(terminal.get("PATH"), outside);
}

fn one_entry_that_the_user_removes_stays_removed(shell: Shell) {
    let ws = workspace();
    let mut terminal = ws.terminal(shell);
    let first = terminal.get("PATH");
    terminal.cd(&ws.root);
    terminal.run(&format!("export PATH={first}"));
    terminal.run(&venv(&ws, "venv", shell));
    terminal.run("deactivate");
    assert_eq!(terminal.get("PATH"), first);
    add_package(&ws, "arm");
    terminal.idle();
    assert_eq!(terminal.get("PATH"), format!("{}/install/arm/bin:{first}", ws.root.display()));
}
