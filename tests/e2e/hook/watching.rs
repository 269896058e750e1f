//! What an idle prompt costs, and what it notices.

use std::time::{Duration, SystemTime};

use super::*;

in_shells!(
    an_idle_prompt_starts_no_process_and_a_transition_one,
    a_workspace_that_appears_or_vanishes_is_noticed,
    settings_that_appear_change_or_vanish_are_noticed,
    a_file_that_goes_back_in_time_is_noticed,
    two_writes_in_one_tick_are_both_noticed,
    a_build_of_an_underlay_is_noticed_and_overrides_survive_it,
);

fn an_idle_prompt_starts_no_process_and_a_transition_one(shell: Shell) {
    let ws = workspace();
    let log = ws.home.join("strace.log");
    shell.write_startup_file(&ws.home, &shell.hook_line());
    let mut command = ws.on_terminal();
    command.args(["strace", "-fe", "trace=%process", "-o"]).arg(&log).arg(shell.name());
    let mut terminal = Terminal::start(shell, &mut command);
    let mut started_by = |line: &str| {
        let count = || {
            let starts = |call: &&str| {
                ["clone(", "clone3(", "fork("].iter().any(|name| call.contains(name))
                    && !call.contains("CLONE_THREAD")
            };
            fs::read_to_string(&log).unwrap().lines().filter(starts).count()
        };
        let before = count();
        terminal.run(line);
        count() - before
    };
    started_by("true");
    for line in ["cd ../ws", "cd .."] {
        assert_eq!((started_by(line), started_by("true"), started_by("true")), (1, 0, 0), "{line}");
    }
    terminal.press("exit\r");
}

fn a_workspace_that_appears_or_vanishes_is_noticed(shell: Shell) {
    let ws = Workspace::new();
    ws.write("src/nav/package.xml", "").devros("allow").succeeds().says("once it has been built");
    let mut terminal = ws.terminal(shell);
    assert_eq!(terminal.cd(ws.path("src/nav")), "");
    add_package(&ws, "nav");
    assert_eq!(terminal.idle(), "devros: activated ws (1 package)");
    ws.remove("install");
    terminal.idle();
    assert_eq!(terminal.get("DEVROS_WORKSPACE"), "");
}

fn settings_that_appear_change_or_vanish_are_noticed(shell: Shell) {
    let ws = workspace();
    let mut terminal = entered(&ws, shell);
    for value in ["1", "2"] {
        write_user_settings(&ws, &format!("env.MINE = {value}"));
        assert_eq!(terminal.idle(), "devros: updated ws (1 package)");
        assert_eq!(terminal.get("MINE"), value);
    }
    ws.remove(ws.home.join(".config/devros"));
    terminal.idle();
    assert_eq!(terminal.get("MINE"), "");
}

fn date_the_build(ws: &Workspace, time: SystemTime) {
    fs::File::open(ws.path("install/setup.sh")).unwrap().set_modified(time).unwrap();
}

fn a_file_that_goes_back_in_time_is_noticed(shell: Shell) {
    let ws = workspace();
    let mut terminal = entered(&ws, shell);
    add_package(&ws, "arm");
    date_the_build(&ws, SystemTime::now() - Duration::from_secs(3600));
    assert_says(&terminal.idle(), "(2 packages)");
}

fn two_writes_in_one_tick_are_both_noticed(shell: Shell) {
    let ws = workspace();
    let mut terminal = ws.terminal(shell);
    // As on a file system that counts whole seconds.
    let seconds = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs();
    let tick = SystemTime::UNIX_EPOCH + Duration::from_secs(seconds + 2);
    date_the_build(&ws, tick);
    assert_eq!(terminal.cd(&ws.root), "devros: activated ws (1 package)");
    add_package(&ws, "arm");
    date_the_build(&ws, tick);
    assert_says(&terminal.idle(), "(2 packages)");
}

fn a_build_of_an_underlay_is_noticed_and_overrides_survive_it(shell: Shell) {
    let ws = workspace();
    let distro = allowed_with(ws.sibling("distro"), "core");
    ws.write("devros.toml", "workspace.underlays = ['../distro/install']\nenv.ROS_DOMAIN_ID = 42");
    ws.devros("allow").succeeds();
    let mut terminal = entered(&ws, shell);
    terminal.run("export ROS_DOMAIN_ID=7 AMENT_PREFIX_PATH=\"/mine:$AMENT_PREFIX_PATH\"");
    add_package(&distro, "rcl");
    assert_eq!(terminal.idle(), "devros: updated ws (3 packages)");
    assert_eq!(packages(&mut terminal), "mine nav rcl core");
    assert_eq!(terminal.get("ROS_DOMAIN_ID"), "7");
}

#[test]
fn entering_again_opens_no_dsv_file_unless_one_was_edited() {
    let ws = workspace();
    let opens_dsv = || {
        let enter = "eval \"$(devros hook bash)\"; cd .";
        let traced = ws.bash(&format!("strace -fe trace=open,openat bash -c '{enter}'"));
        traced.succeeds().says("activated").stderr.contains("package.dsv")
    };
    assert!(opens_dsv() && !opens_dsv());
    install(&ws, "nav", "", "set;EDITED;1");
    assert!(opens_dsv());
}
