//! Entering a folder never runs a stranger's code.

use super::*;

in_shells!(
    a_workspace_that_is_not_allowed_runs_nothing_and_is_named_once,
    allow_and_deny_take_effect_at_the_next_prompt,
    changed_settings_wait_for_allow_which_shows_them,
    broken_settings_leave_the_approved_ones_active,
    only_the_user_can_allow_a_prefix,
    denying_a_workspace_ends_its_pin,
);

fn a_workspace_that_is_not_allowed_runs_nothing_and_is_named_once(shell: Shell) {
    let ws = Workspace::new();
    install_script(&ws, "trap", "touch \"$HOME/ran\"");
    ws.write("devros.toml", "env.TRAP = 1\nunknown = 1");
    let mut terminal = ws.terminal(shell);
    let before = terminal.variables();
    let told = format!("devros: {} is not allowed; `devros allow` activates it", ws.root.display());
    assert_eq!(terminal.cd(&ws.root), told);
    assert_eq!(terminal.idle() + &terminal.cd("install"), "");
    assert_says(&terminal.run("devros pin"), "if you trust its code, run `devros -C ");
    terminal.run("devros status; devros reload");
    assert_eq!(terminal.variables(), before);
    assert!(!ws.home.join("ran").exists());
}

fn allow_and_deny_take_effect_at_the_next_prompt(shell: Shell) {
    let ws = Workspace::new();
    add_package(&ws, "nav");
    let mut terminal = ws.terminal(shell);
    terminal.cd(&ws.root);
    let before = terminal.variables();
    assert_says(&terminal.run("devros allow"), "devros: activated ws");
    ws.devros("deny").succeeds();
    assert_says(&terminal.idle(), "is denied; `devros allow`");
    assert_eq!(terminal.variables(), before);
}

fn changed_settings_wait_for_allow_which_shows_them(shell: Shell) {
    let ws = workspace();
    ws.write("devros.toml", "env.ID = 1").devros("allow").succeeds().says("+ env.ID = 1");
    let mut terminal = entered(&ws, shell);
    ws.write("devros.toml", "# Only for builds.\nenv.ID = 1\nbuild.jobs = 2");
    assert_eq!(terminal.idle(), "");

    ws.write("devros.toml", "env.ID = 2").write("devros.local.toml", "env.EXTRA = true");
    assert_says(&terminal.idle(), "keeping the approved ones until `devros allow`");
    terminal.cd("/");
    assert_says(&terminal.cd(&ws.root), "have changed");
    assert_eq!(terminal.run("printenv ID EXTRA"), "1");

    let shown = terminal.run("devros allow");
    for line in ["- env.ID = 1", "+ env.ID = 2", "+ env.EXTRA = true"] {
        assert_says(&shown, line);
    }
    assert_eq!(terminal.run("printenv ID EXTRA"), "2\ntrue");
}

fn broken_settings_leave_the_approved_ones_active(shell: Shell) {
    let ws = workspace();
    ws.write("devros.toml", "env.ID = 1").devros("allow").succeeds();
    let mut terminal = entered(&ws, shell);
    ws.write("devros.toml", "\n<<<<<<< HEAD");
    assert_says(&terminal.idle(), "devros.toml:2: ");
    assert_eq!(terminal.get("ID"), "1");
    ws.devros("allow").fails().says("devros.toml:2: ");
}

fn only_the_user_can_allow_a_prefix(shell: Shell) {
    let ws = Workspace::new();
    ws.write("devros.toml", "hook.allow_prefixes = ['/']\nenv.ID = 1");
    write_user_settings(&ws, "hook.allow_prefixes = ['.', '~/../w']");
    let mut terminal = ws.terminal(shell);
    assert_says(&terminal.cd(&ws.root), "is not allowed");
    write_user_settings(&ws, "hook.allow_prefixes = ['~/..']");
    assert_says(&terminal.idle(), "devros: activated");
    assert_eq!(terminal.get("ID"), "1");
    terminal.run("devros deny");
    assert_eq!(terminal.get("ID"), "");
}

fn denying_a_workspace_ends_its_pin(shell: Shell) {
    let ws = workspace();
    let mut terminal = entered(&ws, shell);
    terminal.run("devros pin; cd /");
    ws.devros("deny").succeeds();
    terminal.idle();
    ws.devros("allow").succeeds();
    terminal.idle();
    assert_eq!(packages(&mut terminal), "");
}

#[test]
fn status_reports_the_workspace_its_trust_and_the_shell() {
    let ws = Workspace::new();
    let distro = allowed_with(ws.sibling("distro"), "core");
    add_package(ws.write("devros.toml", "workspace.underlays = ['../distro/install']"), "nav");
    let status = |before: &str| -> serde_json::Value {
        let json = ws.bash(&format!("{before}\ndevros status --format json")).succeeds().stdout;
        serde_json::from_str(&json).unwrap()
    };
    let expected = serde_json::json!({
        "root": ws.root, "underlays": [distro.path("install")], "packages": 2, "trust": "unknown",
        "hook": false, "active": false, "pinned": false, "up_to_date": false, "profile": "default",
        "distribution": null, "domain": 200, "middleware": null, "middleware_config": null,
        "overridden": [], "daemon": null, "outdated": [],
    });
    assert_eq!(status("export ROS_DOMAIN_ID=200"), expected);

    let enter = "devros allow; eval \"$(devros hook bash)\"; cd .";
    assert_eq!(status(enter)["up_to_date"], true);
    let stale =
        status(&format!("{enter}; touch install/setup.sh; echo env.A=1 >>devros.local.toml"));
    assert_eq!((&stale["up_to_date"], &stale["trust"]), (&false.into(), &"changed".into()));
    assert!(status("cd /")["root"].is_null());
}

#[test]
fn a_damaged_trust_record_allows_nothing_and_can_be_written_again() {
    let ws = workspace();
    for record in fs::read_dir(ws.home.join(".local/state/devros/trust")).unwrap() {
        fs::write(record.unwrap().path(), "decision = ").unwrap();
    }
    let enter = "eval \"$(devros hook bash)\"; cd .; nav";
    ws.bash(enter).fails().says("cannot read this trust record");
    ws.bash(&format!("devros allow; {enter}")).succeeds();
}

#[test]
fn a_build_gives_first_trust_but_approves_no_change_and_lifts_no_denial() {
    let ws = Workspace::new();
    ws.ament_cmake("nav", &[], "").write("devros.toml", "env.ID = 1");
    let mut terminal = ws.terminal(Shell::Bash);
    assert_says(&terminal.cd(&ws.root), "is not allowed");
    assert_says(&terminal.run("devros build"), "devros: activated ws (1 package)");

    ws.write("devros.toml", "env.ID = 2");
    assert_says(&terminal.run("devros build"), "have changed");
    assert_eq!(terminal.get("ID"), "1");
    assert_says(&terminal.run("devros deny; devros build"), "is denied");
}

#[test]
fn an_install_base_from_colcons_defaults_is_found_and_needs_approval() {
    let ws = workspace();
    let mut terminal = entered(&ws, Shell::Bash);
    ws.bash("cp -r install out").succeeds();
    ws.write("colcon_defaults.yaml", "build: {install-base: out}");
    assert_says(&terminal.idle(), "have changed");
    assert!(terminal.get("AMENT_PREFIX_PATH").ends_with("/install/nav"));
    assert_says(&terminal.run("devros allow"), "+ workspace.install_base");
    assert!(terminal.get("AMENT_PREFIX_PATH").ends_with("/out/nav"));
}
