//! `devros use`.

use super::*;

in_shells!(
    a_shell_switches_at_once_and_back_exactly,
    children_inherit_the_profile_and_other_shells_keep_theirs,
    profiles_are_added_dropped_and_completed,
    a_choice_belongs_to_its_workspace,
    a_saved_choice_reaches_other_shells_and_one_that_is_pulled_waits_for_approval,
    a_profiles_variables_wait_for_approval,
);

fn with_profiles() -> Workspace {
    let ws = Workspace::new();
    ws.write("devros.toml", "env.MODE = 'real'\n[profile.sim.env]\nMODE = 'sim'\nGUI = 1");
    add_debug_tree(&ws);
    allowed_with(ws, "nav")
}

fn a_shell_switches_at_once_and_back_exactly(shell: Shell) {
    let ws = with_profiles();
    let mut terminal = entered(&ws, shell);
    let first = terminal.variables();
    let printed = terminal.run("devros use debug && traced 1");
    assert_says(&printed, "devros: activated ws (profile debug, 1 package)");
    assert_says(&printed, "ran 1");
    assert_eq!(packages(&mut terminal), "traced");
    assert_says(&terminal.run("devros use"), "* debug     install-debug\n");

    terminal.run("devros use sim");
    assert_eq!((packages(&mut terminal), terminal.get("MODE")), ("nav".into(), "sim".into()));
    assert_says(&terminal.run("devros use smi"), "did you mean \"sim\"");
    assert_says(&terminal.run("devros use release"), "install-release is not built yet");
    terminal.run("devros use default");
    assert_eq!(terminal.variables(), first);

    assert_says(&terminal.run("export DEVROS_PROFILE=debug"), "profile debug");
}

fn children_inherit_the_profile_and_other_shells_keep_theirs(shell: Shell) {
    let ws = with_profiles();
    let (mut one, mut other) = (entered(&ws, shell), entered(&ws, shell));
    one.run("devros use debug");
    other.idle();
    assert_eq!(packages(&mut other), "nav");
    one.run(shell.name());
    assert_eq!(packages(&mut one), "traced");
    assert_says(&one.run("devros use default && nav 1"), "ran 1");
    one.run("exit");
    one.run("cd /; cd ~/../ws");
    assert_eq!(packages(&mut one), "traced");
}

fn profiles_are_added_dropped_and_completed(shell: Shell) {
    let ws = with_profiles();
    let compinit = shell.choose("", "autoload -Uz compinit; compinit -D", "");
    let mut terminal = ws.terminal_with(shell, &format!("{}\n{compinit}", shell.hook_line()));
    terminal.cd(&ws.root);
    for (choice, profile, package, mode) in [
        ("sim,deb\t", "sim,debug", "traced", "sim"),
        ("-de\t", "sim", "nav", "sim"),
        ("+deb\t", "sim,debug", "traced", "sim"),
        ("-sim", "debug", "traced", "real"),
    ] {
        terminal.run(&format!("devros use {choice}"));
        let found = (terminal.get("DEVROS_PROFILE"), packages(&mut terminal), terminal.get("MODE"));
        assert_eq!(found, (profile.into(), package.into(), mode.into()));
    }
    assert_says(&terminal.run("devros use -sim"), "cannot drop sim, as the profile is debug");
    terminal.run("devros use sim; devros use +debug");
    assert_eq!(terminal.get("DEVROS_PROFILE"), "sim,debug");
}

fn a_choice_belongs_to_its_workspace(shell: Shell) {
    let ws = with_profiles();
    let other = allowed_with(ws.sibling("other"), "arm");
    let mut terminal = entered(&ws, shell);
    terminal.run("devros use sim,debug");
    assert_eq!(terminal.run("devros -C ../other exec arm 1"), "ran 1");
    assert_eq!(terminal.cd(&other.root), "devros: activated other (1 package)");
    assert_eq!(terminal.get("DEVROS_PROFILE"), "");
    terminal.run("devros use release");
    assert!(terminal.run("devros -C ../ws exec printenv MODE").ends_with("sim"));
    assert_says(&terminal.cd(&ws.root), "profile sim,debug");
    assert_says(&terminal.cd(&other.root), "profile release");

    let script = "sh -c 'export DEVROS_PROFILE=sim; devros exec true'";
    assert_says(&terminal.run(script), "error: there is no profile \"sim\"");
    assert_says(&terminal.run("export DEVROS_PROFILE=sim"), "there is no profile \"sim\"");
    assert_eq!(packages(&mut terminal), "arm");
    terminal.run("devros use default");
    assert_eq!(terminal.get("DEVROS_PROFILE"), "");
}

fn a_saved_choice_reaches_other_shells_and_one_that_is_pulled_waits_for_approval(shell: Shell) {
    let ws = with_profiles();
    let (mut one, mut other) = (entered(&ws, shell), entered(&ws, shell));
    one.run("devros use debug");
    assert!(one.run("devros use --save sim && printenv MODE").ends_with("\nsim"));
    assert_eq!(other.idle(), "devros: updated ws (profile sim, 1 package)");
    other.run("devros use default");
    assert_eq!((one.get("MODE"), other.get("MODE")), ("sim".into(), "real".into()));

    ws.write("devros.local.toml", "workspace.profile = 'debug'");
    assert_says(&one.idle(), "keeping the approved ones");
    assert_eq!((packages(&mut one), one.get("MODE")), ("nav".into(), "sim".into()));
    ws.devros("exec true").fails().says("workspace.profile = \"debug\" is not approved");
    one.run("devros allow");
    assert_eq!(packages(&mut one), "traced");
}

fn a_profiles_variables_wait_for_approval(shell: Shell) {
    let ws = with_profiles();
    let mut terminal = entered(&ws, shell);
    ws.write("devros.toml", "profile.sim.env.MODE = 'theirs'\nprofile.new.env.MODE = 1");
    assert_says(&terminal.run("devros use new || echo refused"), "not approved yet");
    terminal.run("devros use sim");
    assert_eq!(terminal.get("MODE"), "sim");
    assert!(terminal.run("devros allow && printenv MODE").ends_with("\ntheirs"));
}

#[test]
fn without_the_hook_use_says_what_to_do() {
    with_profiles().devros("use debug").fails().says("export DEVROS_PROFILE=debug");
}

#[test]
fn the_tree_that_a_profile_once_had_never_becomes_an_underlay() {
    let ws = Workspace::new();
    ws.write("devros.toml", "profile.sim.own_tree = true").cmake("a", &[], "NONE", "");
    ws.build("--profile sim");
    let mut terminal = entered(&ws, Shell::Bash);
    terminal.run("devros use sim");
    ws.write("devros.toml", "profile.sim.env.MODE = 1");
    assert_says(&terminal.run("devros build"), "Finished");
    assert!(!ws.read("install/setup.sh").contains("install-sim"));
}

#[test]
fn run_builds_the_pinned_workspace_and_searches_no_other_folder() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "install(PROGRAMS node DESTINATION lib/a)");
    write_program(&ws.path("src/a/node"), "echo old");
    ws.build("");
    let elsewhere = ws.sibling("elsewhere");
    elsewhere.write("tool/setup.py", "open(__file__ + '.ran', 'w')");
    elsewhere.devros("run a").fails();
    let mut terminal = entered(&ws, Shell::Bash);
    terminal.run("devros pin; cd ../elsewhere");
    write_program(&ws.path("src/a/node"), "echo new in $PWD");
    assert_says(&terminal.run("devros run a"), &format!("new in {}", elsewhere.root.display()));
    assert!(!elsewhere.has("tool/setup.py.ran"));
}
