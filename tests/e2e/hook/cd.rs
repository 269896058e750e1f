//! `devros cd`.

use super::*;
use crate::environment::AWKWARD_NAME;

in_shells!(
    it_goes_to_a_package_a_workspace_or_the_root_on_the_same_line,
    where_the_shell_cannot_follow_it_fails,
    tab_offers_packages_and_workspaces,
);

fn it_goes_to_a_package_a_workspace_or_the_root_on_the_same_line(shell: Shell) {
    let ws = allowed_with(Workspace::named(AWKWARD_NAME), "nav");
    ws.cmake("planner", &[], "NONE", "");
    let other = allowed_with(ws.sibling("other"), "arm");
    let mut terminal = entered(&ws, shell);
    assert_says(&terminal.run("devros cd planner && /bin/ls"), "package.xml");
    assert_eq!(Path::new(&terminal.run("devros cd && /bin/pwd")), ws.root);
    let printed = terminal.run("devros cd other && arm 1");
    assert_eq!(printed, "devros: activated other (1 package)\nran 1");
    assert_eq!(Path::new(&terminal.run("pwd")), other.root);
    terminal.run("cd -");
    assert_eq!(packages(&mut terminal), "nav");

    terminal.run("devros pin; cd /");
    terminal.run(shell.choose(
        "go() { local PATH=$PATH; devros cd $1 && /bin/pwd; }",
        "go() { local PATH=$PATH; devros cd $1 && /bin/pwd; }",
        "function go; set -lx PATH $PATH; devros cd $argv && /bin/pwd; end",
    ));
    assert_eq!(Path::new(&terminal.run("go planner")), ws.path("src/planner"));
}

fn where_the_shell_cannot_follow_it_fails(shell: Shell) {
    let ws = workspace();
    let mut terminal = ws.terminal(shell);
    let subshell = shell.choose("(devros cd ws && echo went)", "(devros cd ws && echo went)", "");
    for line in ["sh -c 'devros cd ws && echo went'", "devros cd ws & wait", subshell] {
        if !line.is_empty() {
            assert_says(&terminal.run(line), "cannot move a script");
            assert_eq!(Path::new(&terminal.run("/bin/pwd")), ws.home);
        }
    }
}

fn tab_offers_packages_and_workspaces(shell: Shell) {
    let ws = workspace();
    ws.cmake("planner", &[], "NONE", "");
    let other = allowed_with(ws.sibling("rover_ws"), "arm");
    let start = shell.choose("", "autoload -Uz compinit; compinit -u", "");
    let mut terminal = ws.terminal_with(shell, &format!("{start}\n{}", shell.hook_line()));
    terminal.cd(&ws.root);
    for (typed, folder) in [("plan", ws.path("src/planner")), ("rov", other.root)] {
        terminal.run(&format!("devros cd {typed}\t"));
        assert_eq!(Path::new(&terminal.run("pwd")), folder);
    }
}

#[test]
fn only_allowed_workspaces_are_known_each_by_a_name_of_its_own() {
    let ws = workspace();
    ws.cmake("rover", &[], "NONE", "");
    for name in ["old/ws", "new/rover", "denied", "gone"] {
        allowed_with(ws.sibling(name), "arm");
    }
    ws.devros("-C ../denied deny").succeeds();
    ws.remove("../gone");
    add_package(&ws.sibling("stranger"), "arm");
    add_package(&ws.sibling("home/robots/one"), "arm");
    write_user_settings(&ws, "hook.allow_prefixes = ['~/robots']");

    let top = ws.root.parent().unwrap();
    let own = format!("{}/ws", top.file_name().unwrap().display());
    let offered = ws.devros("complete-packages devros cd").succeeds().stdout;
    assert_eq!(Vec::from_iter(offered.lines()), [&own, "new/rover", "old/ws", "one", "rover"]);
    for (name, folder) in [("rover", "ws/src/rover"), ("new/rover", "new/rover"), (&own, "ws")] {
        let printed = ws.devros(&format!("cd --print {name}")).succeeds().stdout;
        assert_eq!(Path::new(printed.trim_end()), top.join(folder));
    }
    ws.devros("cd ws").fails().says("names 2 folders").says("old/ws");
    ws.devros("cd stranger").fails().says("neither a package here nor an allowed workspace");
    ws.devros("cd rovr").fails().says("did you mean \"rover\"");
    ws.devros("cd rover").fails().says("does not run the devros hook").says("--print");
    ws.devros("-C ../home cd").fails().says("no workspace here");
}

#[test]
fn it_runs_no_setup_py() {
    let ws = Workspace::new();
    ws.write("src/tool/setup.py", "open(__file__ + '.ran', 'w')");
    ws.devros("complete-packages devros cd").succeeds().prints("tool\n");
    ws.devros("cd --print tool").succeeds().prints("/ws/src/tool\n");
    assert!(!ws.has("src/tool/setup.py.ran"));
}
