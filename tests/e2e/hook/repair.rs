//! Tools that put back an old `PATH`.

use super::*;

in_shells!(
    deactivating_outside_does_not_bring_the_workspace_back,
    deactivating_inside_does_not_take_it_away,
    one_entry_that_the_user_removes_stays_removed,
    the_workspaces_own_venv_may_be_activated_by_hand_and_twice,
    another_tools_old_path_is_mended_even_after_the_hook_is_installed_again,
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

fn the_workspaces_own_venv_may_be_activated_by_hand_and_twice(shell: Shell) {
    let ws = Workspace::new();
    let activate = venv(&ws, "venv", shell);
    ws.write("devros.toml", "workspace.venv = '~/venv'");
    let ws = allowed_with(ws, "nav");
    let mut terminal = ws.terminal(shell);
    let first = terminal.get("PATH");
    for line in ["cd ~/../ws", &activate, "cd /", &activate, "deactivate"] {
        terminal.run(line);
    }
    assert_eq!(terminal.get("PATH"), first);
    terminal.run(&activate);
    terminal.cd(&ws.root);
    assert_eq!(terminal.run(&format!("{activate}; deactivate; nav 1")), "ran 1");
}

fn another_tools_old_path_is_mended_even_after_the_hook_is_installed_again(shell: Shell) {
    let ws = workspace();
    let mut terminal = ws.terminal(shell);
    let first = terminal.get("PATH");
    terminal.cd(&ws.root);
    let inside = terminal.get("PATH");
    for line in ["export PATH=\"/tool:$PATH\"", &format!("export PATH={first}")] {
        terminal.run(line);
    }
    assert_eq!(terminal.get("PATH"), inside);
    let put_back = format!("export PATH={inside}");
    for line in ["export PATH=\"/tool:$PATH\"", "cd /", &shell.hook_line(), &put_back] {
        terminal.run(line);
    }
    assert_eq!(terminal.get("PATH"), first);
}
