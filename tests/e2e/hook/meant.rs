//! The fallback, and which workspace a verb means.

use super::*;

in_shells!(the_fallback_is_active_wherever_no_other_workspace_is, every_verb_follows_the_pin,);

/// A built workspace whose one package has a program of the same name, which prints that.
fn built(ws: Workspace, name: &str) -> Workspace {
    unbuilt(&ws, name).build("");
    ws
}

fn unbuilt<'a>(ws: &'a Workspace, name: &str) -> &'a Workspace {
    write_program(&ws.path(format!("src/{name}/{name}")), &format!("echo this is {name}"));
    ws.cmake(name, &[], "NONE", &format!("install(PROGRAMS {name} DESTINATION bin)"))
}

fn with_fallback() -> Workspace {
    let ws = built(Workspace::new(), "nav");
    write_user_settings(&ws, "hook.fallback = '~/../ws'");
    ws
}

fn the_fallback_is_active_wherever_no_other_workspace_is(shell: Shell) {
    let ws = workspace();
    let other = allowed_with(ws.sibling("other"), "arm");
    add_package(&ws.sibling("stranger"), "map");
    let mut terminal = ws.terminal(shell);
    let bare = terminal.variables();
    write_user_settings(&ws, "hook.fallback = '~/../ws'");
    assert_eq!(terminal.idle(), "devros: activated ws (1 package)");
    assert_eq!(ws.terminal(shell).greeting, "devros: activated ws (1 package)");
    assert_eq!(terminal.cd("/") + &terminal.cd(&ws.root), "");
    terminal.cd(&other.root);
    assert_eq!(packages(&mut terminal), "arm");
    terminal.cd("../stranger");
    assert_eq!(packages(&mut terminal), "");
    assert_says(&terminal.run("cd / && nav 1"), "ran 1");
    assert_says(&terminal.run("devros status"), "active, up to date");

    ws.write("devros.toml", "env.ID = 42");
    assert_says(&terminal.idle(), "have changed");
    assert_says(&terminal.run("devros allow && echo id $ID"), "id 42");
    write_user_settings(&ws, "");
    terminal.idle();
    assert_eq!(terminal.variables(), bare);
}

fn every_verb_follows_the_pin(shell: Shell) {
    let ws = built(Workspace::new(), "nav");
    let other = built(ws.sibling("other"), "arm");
    let mut terminal = entered(&ws, shell);
    terminal.run("devros pin");
    for folder in [&ws.home, &other.root] {
        terminal.cd(folder);
        for (verb, text) in [
            ("exec nav", "this is nav"),
            ("run nav", "this is nav"),
            ("env why PATH", "install/nav/bin"),
            ("list --names-only", "\nnav"),
            ("build", "/ws (pinned)"),
            ("complete-packages devros build", "nav"),
        ] {
            let printed = terminal.run(&format!("devros {verb}"));
            assert!(printed.contains(text) && !printed.contains("arm"), "{verb}: {printed}");
        }
    }
    assert_eq!(terminal.run("devros -C . exec arm"), "this is arm");
    assert_says(&terminal.run("devros -C . status"), "/other");
}

#[test]
fn verbs_follow_the_fallback_without_a_hook_too_but_not_a_denied_one() {
    let ws = with_fallback();
    let bags = ws.sibling("bags");
    bags.devros("exec nav").succeeds().prints("this is nav").says("/ws (the fallback)");
    bags.devros("run nav").succeeds().prints("this is nav");
    bags.devros("build").succeeds().says("1 fresh");
    bags.devros("-C . exec nav").fails().says("nothing to activate here");
    bags.devros("deny").succeeds();
    bags.devros("exec nav").fails().says("nothing to activate here");
    assert_eq!(fs::read_dir(&bags.root).unwrap().count(), 0);
}

#[test]
fn a_workspace_that_is_not_built_yet_is_meant_by_the_verbs_that_work_on_sources() {
    let ws = with_fallback();
    let mut terminal = ws.terminal(Shell::Bash);
    for (name, line, settings) in
        [("a", "true", false), ("b", "devros pin", false), ("c", "true", true)]
    {
        let new = ws.sibling(name);
        unbuilt(&new, "arm");
        if settings {
            new.write("devros.toml", "");
        }
        terminal.run(&format!("cd; {line}; cd ../{name}/src/arm"));
        assert_eq!(terminal.run("devros exec nav 2>/dev/null"), "this is nav");
        terminal.run("devros clean; devros build");
        assert!(new.has("install/arm/bin/arm") && ws.has("install/nav/bin/nav"), "{name}");
    }
}

#[test]
fn nothing_is_removed_or_written_in_a_workspace_that_may_not_be_meant() {
    let ws = with_fallback();
    let (plain, other) = (ws.sibling("plain"), built(ws.sibling("other"), "arm"));
    for verb in ["clean", "sync"] {
        plain.devros(verb).fails().says("could mean this folder").says("devros -C . ");
    }
    plain.devros("build --base-paths ../other/src --install-base out").succeeds();
    assert!(plain.has("out/arm") && !ws.has("build/arm"));
    ws.sibling("new").devros("init").succeeds();
    assert!(ws.has("../new/devros.toml") && !ws.has("devros.toml"));

    let mut terminal = ws.terminal(Shell::Bash);
    terminal.run("devros pin; cd ../other");
    assert_says(&terminal.run("devros clean"), "could mean this folder");
    assert!(ws.has("install/nav") && other.has("install/arm"));
    assert_says(&terminal.run("devros deny"), "/other");
    ws.write("devros.toml", "env.ID = 42");
    assert_says(&terminal.run("devros allow"), "could mean this folder");
    terminal.run("cd; devros clean");
    assert!(!ws.has("install/nav") && other.has("install/arm"));
}

#[test]
fn a_package_that_is_linked_in_belongs_to_the_workspace() {
    let (ws, package) = (workspace(), Workspace::named("package"));
    package.write("package.xml", "");
    std::os::unix::fs::symlink(&package.root, ws.path("linked")).unwrap();
    ws.bash("cd linked && devros exec nav 1").succeeds().prints("ran 1");
}

#[test]
fn only_the_users_file_names_a_fallback_and_a_wrong_one_is_said_once() {
    let ws = workspace();
    ws.write("devros.toml", "hook.fallback = '/'");
    ws.devros("list").says("devros.toml:1: a workspace cannot set hook.fallback");
    for (path, cause) in [("~/missing", "is no folder"), ("ws", "is a relative path")] {
        write_user_settings(&ws, &format!("[hook]\nfallback = '{path}'"));
        let mut terminal = ws.terminal(Shell::Bash);
        assert_says(&terminal.greeting, "config.toml:2: hook.fallback names");
        assert_says(&terminal.greeting, cause);
        assert_eq!(terminal.cd("/"), "");
    }
}

#[test]
fn run_has_the_hooks_workspace_and_profile_in_a_folder_that_only_has_a_src() {
    let ws = with_fallback();
    write_program(&ws.path("src/nav/nav"), "echo domain $ID");
    ws.write("devros.toml", "env.ID = 1\nprofile.rover2.env.ID = 2").devros("allow").succeeds();
    let mut terminal = ws.terminal(Shell::Bash);
    terminal.cd(&ws.sibling("notes").write("src/main.rs", "").root);
    terminal.run("devros use rover2");
    assert_says(&terminal.run("devros run nav"), "domain 2");
    assert!(!ws.has("../notes/.devros"));
}

#[test]
fn a_tree_that_only_the_hook_has_activated_is_no_underlay_and_a_sourced_one_is() {
    let ws = Workspace::new();
    let distro = ws.sibling("distro");
    distro.write("share/ament_index/resource_index/packages/core", "").write("local_setup.sh", "");
    distro.write("share/core/local_setup.sh", "export AMENT_PREFIX_PATH=$AMENT_CURRENT_PREFIX");
    let ws = built(ws, "nav");
    ws.write("devros.toml", "workspace.underlays = ['../distro']\nenv.ID = 11").build("");
    ws.devros("allow").succeeds();
    write_user_settings(&ws, "hook.fallback = '~/../ws'");
    let underlays = |ws: &Workspace| {
        let setup = ws.read("install/setup.sh");
        let roots = setup.lines().filter_map(|line| line.strip_prefix("# underlay "));
        Vec::from_iter(roots.map(|root| root.rsplit('/').next().unwrap())).join(" ")
    };
    let mut terminal = ws.terminal(Shell::Bash);

    let sim = ws.sibling("sim");
    write_program(&unbuilt(&sim, "arm").path("src/arm/arm"), "echo domain ${ID:-none}");
    sim.build("");
    assert_says(&terminal.run("devros -C ~/../sim run arm"), "domain none");
    assert_eq!(underlays(&sim), "");

    for (name, line, expected) in [
        ("new", "true", "distro"),
        ("overlay", "source ../ws/install/setup.bash", "distro install"),
    ] {
        let new = ws.sibling(name);
        terminal.cd(&unbuilt(&new, "arm").root);
        terminal.run(line);
        terminal.run("devros build");
        assert_eq!(underlays(&new), expected, "{name}");
    }
    assert_eq!(terminal.get("DEVROS_SOURCED"), "");
}
