//! Env files, scripts and what the user types, in a shell with the hook.

use super::*;

in_shells!(
    an_env_file_takes_effect_at_the_next_prompt_and_a_new_name_waits_for_approval,
    what_is_typed_wins_for_every_verb_until_a_reload,
    a_template_follows_a_variable_that_the_user_sets,
    a_reload_gives_up_an_override_of_a_default_and_keeps_a_required_value,
);
in_shells!([bash Bash, zsh Zsh]:
    a_script_comes_and_goes_and_a_changed_one_waits_for_approval,
    what_a_script_declares_reaches_the_shell,
);

fn allowed(settings: &str, files: &[(&str, &str)]) -> Workspace {
    let ws = workspace();
    for (file, text) in files {
        ws.write(file, text);
    }
    ws.write("devros.toml", settings).devros("allow").succeeds();
    ws
}

#[track_caller]
fn assert_state_lacks(ws: &Workspace, secret: &str) {
    assert_eq!(ws.bash(&format!("grep -rl {secret} ~/.local/state/devros")).code, Some(1));
}

fn an_env_file_takes_effect_at_the_next_prompt_and_a_new_name_waits_for_approval(shell: Shell) {
    let settings = "workspace.env_files = ['.env']\nworkspace.scripts = ['closed.sh']\n\
                    env.KEY.required = 'Ask for it'\nenv.URL.expand = 'to ${KEY:-}'";
    let ws = allowed(settings, &[("closed.sh", "export COPY=\"$KEY\"")]);
    let mut terminal = ws.terminal(shell);
    let before = terminal.variables();
    assert_says(&terminal.cd(&ws.root), "help: Ask for it");

    ws.write(".env", "KEY=sesame1");
    assert_says(&terminal.idle(), "left out until `devros allow`: KEY in .env");
    assert_eq!(terminal.get("KEY"), "");
    let allowing = terminal.run("devros allow");
    assert!(allowing.contains("+ KEY in .env") && !allowing.contains("sesame"), "{allowing}");
    ws.write(".env", "KEY=sesame2\nPATH=/sesame:$PATH");
    terminal.idle();
    assert_eq!(terminal.run("printenv KEY URL COPY"), "sesame2\nto sesame2\nsesame2");
    terminal.run("devros allow; export PATH=\"/mine:$PATH\"");
    assert!(terminal.get("PATH").starts_with("/mine:/sesame:"));
    assert_state_lacks(&ws, "sesame");

    terminal.cd("/");
    let mut expected = before;
    expected.insert("PATH".into(), format!("/mine:{}", expected["PATH"]));
    assert_eq!(terminal.variables(), expected);
}

fn a_script_comes_and_goes_and_a_changed_one_waits_for_approval(shell: Shell) {
    let script = |word: &str| {
        format!(
            "export SDK=$(echo {word}) WHERE=$PWD\ngreet() {{ echo hello {word}; }}\nalias hi=greet"
        )
    };
    let ws =
        allowed("workspace.scripts = ['tools/setup.sh']", &[("tools/setup.sh", &script("one"))]);
    let mut terminal = ws.terminal(shell);
    terminal.cd(ws.path("tools"));
    assert_eq!(
        terminal.run("hi; echo $SDK $WHERE"),
        format!("hello one\none {}", ws.root.display())
    );

    ws.write("tools/setup.sh", script("two"));
    assert_says(&terminal.idle(), "until `devros allow`: the script tools/setup.sh");
    assert_eq!(terminal.get("SDK"), "");
    assert_says(&terminal.run("devros allow"), "+ the script tools/setup.sh");
    assert_eq!(terminal.run("greet"), "hello two");
    ws.write("tools/setup.sh", script("one"));
    assert!(!terminal.idle().contains("allow"));
    assert_eq!(terminal.run("greet"), "hello one");

    terminal.cd("/");
    assert_eq!(terminal.run("type greet hi >/dev/null 2>&1 || echo gone$SDK"), "gone");
}

fn what_is_typed_wins_for_every_verb_until_a_reload(shell: Shell) {
    let ws =
        allowed("env.ID = 42\nenv.SAME = 1\nprofile.rover.env = { ID = 11, ROBOT = 'rover' }", &[]);
    ws.cmake(
        "a",
        &[],
        "NONE",
        "file(WRITE ${CMAKE_BINARY_DIR}/seen $ENV{ID})\ninstall(PROGRAMS node DESTINATION lib/a)",
    );
    ws.write("src/a/node", "#!/bin/sh\necho got $ID $SAME $ROBOT");
    let mut terminal = ws.terminal_with(shell, &format!("export SAME=1\n{}", shell.hook_line()));
    terminal.cd(&ws.root);
    assert_says(
        &terminal.run("ID=5 SAME=2 ROBOT=mine devros run --profile rover a"),
        "got 5 2 mine",
    );
    assert_eq!(ws.read("build/a/seen"), "5");

    terminal.run("export ID=6; devros use rover");
    assert_eq!(terminal.run("printenv ID; devros exec printenv ID"), "6\n6");
    let why = terminal.run("devros env why ID 2>/dev/null");
    assert!(
        why.starts_with("ID\n  6  from you") && why.contains("overrides\n  11  from the setting"),
        "{why}"
    );
    terminal.run("devros reload");
    assert_eq!(terminal.run("printenv ID; devros exec printenv ID"), "11\n11");
}

fn a_reload_gives_up_an_override_of_a_default_and_keeps_a_required_value(shell: Shell) {
    let settings = "workspace.scripts = ['setup.sh']\n[env]\nID.default = 42\nOWN.default = 1\n\
                    KEY.required = 'Ask'\nURI.expand = 'to-$ID'";
    let ws = allowed(settings, &[("setup.sh", "export ARCH=${ARCH:-arm}")]);
    let mut terminal = ws.terminal_with(shell, &format!("export OWN=7\n{}", shell.hook_line()));
    terminal.cd(&ws.root);
    terminal.run("devros pin; export ID=5 OWN=5 KEY=5 ARCH=5");
    terminal.run("devros reload");
    let show = "sh -c 'echo $ID $OWN $KEY $ARCH $URI'";
    for _ in 0..2 {
        assert_eq!(terminal.run(show), "42 7 5 arm to-42");
        assert_eq!(terminal.run(&format!("devros exec {show}")), "42 7 5 arm to-42");
        let status = terminal.run("devros status");
        assert!(status.contains("up to date") && !status.contains("overridden"), "{status}");
        end_build(&ws);
        terminal.idle();
    }
    terminal.run("devros unpin; cd /");
    assert_eq!(terminal.run(show), "7 5");
}

fn what_a_script_declares_reaches_the_shell(shell: Shell) {
    let script = "declare -x ARCH=${1:-arm}\ndeclare -A HOSTS\nHOSTS[rover]=ten\n\
                  host_of() { echo ${HOSTS[$1]}; }";
    let ws = allowed("workspace.scripts = ['setup.sh']", &[("setup.sh", script)]);
    let mut terminal = entered(&ws, shell);
    assert_eq!(terminal.run("printenv ARCH; host_of rover"), "arm\nten");
    terminal.cd("/");
    assert_eq!(terminal.run("echo gone$ARCH${HOSTS[rover]}"), "gone");
}

fn a_template_follows_a_variable_that_the_user_sets(shell: Shell) {
    let ws = allowed("env.ROBOT = 'team'\nenv.URI.expand = '${ROBOT}/${PLACE:-lab}'", &[]);
    let mut terminal = ws.terminal_with(shell, &format!("export ROBOT=own\n{}", shell.hook_line()));
    terminal.cd(&ws.root);
    for (line, uri) in
        [("true", "team/lab"), ("export PLACE=yard", "team/yard"), ("export ROBOT=own", "own/yard")]
    {
        terminal.run(line);
        assert_eq!(terminal.run("printenv URI; devros exec printenv URI"), format!("{uri}\n{uri}"));
    }
}

#[test]
fn settings_that_were_approved_once_stay_approved() {
    let ws = allowed("env.ID = 1", &[]);
    ws.write("devros.toml", "env.ID = 2").devros("allow").succeeds();
    let mut terminal = entered(&ws, Shell::Bash);
    for (written, had, asks) in
        [("1", "1", false), ("2", "2", false), ("3", "2", true), ("1", "1", false)]
    {
        ws.write("devros.toml", format!("env.ID = {written}"));
        assert_eq!((terminal.idle().contains("devros allow"), &*terminal.get("ID")), (asks, had));
    }
}

#[test]
fn an_included_file_is_watched_and_approved_and_its_folder_is_inside_the_workspace() {
    let ws =
        allowed("include = ['src/team/devros.toml']", &[("src/team/devros.toml", "env.ID = 1")]);
    let mut terminal = ws.terminal(Shell::Bash);
    assert_says(&terminal.cd(ws.path("src/team")), "activated ws ");
    ws.write("src/team/devros.toml", "env.ID = 2");
    assert_says(&terminal.idle(), "have changed");
    assert_says(&terminal.run("devros allow"), "+ env.ID = 2");
    ws.write("devros.toml", "include = ['src/team/devros.toml']\n<<<<<<< HEAD");
    assert_says(&terminal.idle(), "keeps to the last approved");
    assert_eq!(terminal.get("ID"), "2");
}

#[test]
fn an_underlays_env_is_inherited_as_far_as_its_own_workspace_is_approved() {
    let ws = allowed("workspace.underlays = ['../under/install']", &[]);
    let under = ws.sibling("under");
    add_package(under.write("devros.toml", "env.ID = 1"), "base");
    let mut terminal = ws.terminal(Shell::Bash);
    assert_says(&terminal.cd(&ws.root), "the [env] of the underlay");
    assert_eq!(terminal.get("ID"), "");
    terminal.run("devros -C ../under allow");
    assert_eq!(terminal.get("ID"), "1");
    under.write("devros.toml", "env.ID = 2");
    assert_says(&terminal.idle(), "the [env] of the underlay");
    assert_eq!(terminal.get("ID"), "1");
}
