//! `[workspace] container`, with bubblewrap for the container.

use std::process::Stdio;

use super::*;
use crate::support::{Run, signals, tools};

in_shells!(the_hosts_shell_has_only_env_and_its_choices_reach_the_container);

/// Where the container has the workspace.
const MOUNT: &str = "/mnt/my robot";

#[derive(Clone, Copy)]
enum Kind {
    /// Passes on the variables and the terminal.
    Bubblewrap,
    /// As `docker compose exec -T`: passes on neither variables, folder nor signals. It logs its words.
    Detached,
    /// As `docker compose exec`: the same, but with a terminal of its own.
    OwnTerminal,
}

use Kind::{Bubblewrap, Detached, OwnTerminal};

/// A workspace on the underlay `/opt/distro`, which only the container has. That one does not have
/// the workspace at the host's path.
fn contained(kind: Kind, settings: &str) -> Workspace {
    let ws = Workspace::new();
    let distro = ws.sibling("distro");
    add_package(&distro, "core");
    let [root, tree] = [&ws.root, &distro.path("install")].map(|it| it.display().to_string());
    let bwrap = format!(
        "bwrap --dev-bind / / --tmpfs /mnt --bind {root} '{MOUNT}' --tmpfs {root} \
         --tmpfs /opt --bind {tree} /opt/distro --chdir /"
    );
    let bare =
        format!("echo \"$*\" >>~/words; set -- env -i HOME=~ PATH=/usr/bin:/bin {bwrap} \"$@\"");
    let script = match kind {
        Bubblewrap => format!("exec {bwrap} \"$@\""),
        Detached => format!("{bare}\nexec setsid --fork --wait \"$@\""),
        OwnTerminal => format!("{bare}\nexec script -qec \"exec ${{*@Q}}\" /dev/null"),
    };
    write_program(&ws.path("enter"), "");
    ws.write("enter", format!("#!/bin/bash\nexport SHELL=/bin/bash\n{script}\n"));
    let container = "[workspace]\ncontainer = ['./enter']\nunderlays = ['/opt/distro']";
    ws.write("devros.toml", format!("{container}\n{settings}")).devros("allow").succeeds();
    ws
}

fn add_node(ws: &Workspace, text: &str) {
    ws.write("src/driver/node", text);
    ws.cmake("driver", &[], "NONE", "install(PROGRAMS node DESTINATION lib/driver)");
}

#[test]
fn verbs_run_inside_in_the_same_folder_and_give_their_exit_code() {
    for kind in [Bubblewrap, Detached] {
        let ws = contained(kind, "");
        add_node(&ws, "#!/bin/sh\ncore \"$PWD\" \"$@\"; exit 7\n");
        ws.devros("build").succeeds().builds(&["driver"]);
        assert!(ws.read("build/driver/CMakeCache.txt").contains(&format!("{MOUNT}/install")));

        let outcome = ws.bash("cd src; devros run driver -- \"map:=$PWD/a\" -C src 'b c'");
        assert_eq!(outcome.code, Some(7), "{outcome}");
        assert_eq!(outcome.stdout, format!("ran {MOUNT}/src map:={MOUNT}/src/a -C src b c\n"));
        let inside = format!("cat; {} list -n; pwd", tools::DEVROS);
        let line = &format!("cd ..; echo in | devros -C ws/src exec sh -c '{inside}'");
        assert_eq!(ws.bash(line).succeeds().stdout, format!("in\ndriver\n{MOUNT}/src\n"));
        assert_eq!(ws.devros("exec missing").code, Some(127));
        ws.devros("env why PATH").succeeds().prints("/opt/distro/core/bin");
        ws.devros("clean").succeeds();
        assert!(!ws.has("install/driver"));
        assert_eq!(ws.bash("ls -A | grep '^.devros-'").stdout, "");
    }
}

fn the_hosts_shell_has_only_env_and_its_choices_reach_the_container(shell: Shell) {
    let settings = "env_files = ['.env']\n\
        [env]\nROS_DOMAIN_ID = 42\nMAP.path = 'map'\nSPEED.default = 1\n\
        [profile.rover.env]\nROBOT = 'rover'";
    for kind in [Bubblewrap, Detached] {
        let ws = contained(kind, settings);
        ws.write(".env", "KEY=swordfish").devros("allow").succeeds();
        ws.cmake("driver", &[], "NONE", "file(READ /opt/distro/core/bin/core text)");
        ws.devros("build").succeeds();
        let startup = format!("export SPEED=2\n{}", shell.hook_line());
        let mut terminal = ws.terminal_with(shell, &startup);
        let said = "devros: activated ws ([env] only; the rest is in its container)";
        assert_eq!(terminal.cd(&ws.root), said);
        let variables = terminal.variables();
        assert_eq!((&*variables["ROS_DOMAIN_ID"], &variables["PATH"]), ("42", &tools::path()));
        assert!(!variables.keys().any(|name| name.ends_with("PREFIX_PATH")), "{variables:?}");
        assert_says(&terminal.run("devros status"), "active, up to date");

        let show = "devros exec sh -c 'echo $ROS_DOMAIN_ID $MAP $SPEED $KEY $ROBOT $RMW_X'";
        assert_eq!(terminal.run(show), format!("42 {MOUNT}/map 2 swordfish"));
        terminal.run("devros use rover; export KEY=tunafish");
        let typed = terminal.run(&format!("ROS_DOMAIN_ID=5 RMW_X=x {show}"));
        assert_eq!(typed, format!("5 {MOUNT}/map 2 tunafish rover x"));
        terminal.run("devros pin; cd /");
        assert_says(&terminal.run("devros exec pwd"), MOUNT);
        let search = "grep -rlE 'swordfish|tunafish' --exclude=.env --exclude='*history' . ~";
        assert_eq!(ws.bash(search).stdout, "");
    }
}

/// As [`Detached`], with another home than the host's, which is hidden, and a variable of its own.
fn with_own_home(settings: &str) -> Workspace {
    let ws = contained(Detached, settings);
    ws.replace("enter", "HOME=~", "HOME=/mnt/home MODEL=image");
    ws.replace("enter", "--chdir", "--tmpfs ~ --chdir");
    ws
}

#[test]
fn the_users_own_files_reach_a_container_with_another_home_on_no_command_line() {
    let ws = with_own_home("env_files = ['~/keys.env']");
    write_user_settings(&ws, "env.ROS_DOMAIN_ID = 7\nprofile.mine.env.ROBOT = 'mine'");
    ws.write("devros.local.toml", "include = ['~/more.toml']")
        .write("../home/more.toml", "env.URL.expand = 'to-$KEY'")
        .write("../home/keys.env", "KEY=swordfish");
    ws.devros("allow").succeeds();
    let show = "exec --profile mine sh -c 'echo $HOME $ROS_DOMAIN_ID $ROBOT $KEY $URL'";
    assert_eq!(ws.devros(show).succeeds().stdout, "/mnt/home 7 mine swordfish to-swordfish\n");
    ws.cmake("driver", &[], "NONE", "message(WARNING \"key $ENV{KEY}\")");
    ws.devros("build").succeeds().says("key ${KEY}");
    assert_eq!(ws.bash("grep -rl swordfish --exclude=keys.env . ~").stdout, "");
}

#[test]
fn a_typed_variable_arrives_though_no_setting_names_it() {
    let ws = with_own_home("");
    let show = "devros exec sh -c 'echo $MODEL $WORLD $LATER $OLD $HOME'";
    assert_eq!(ws.bash(&format!("WORLD=house {show}")).stdout, "image house /mnt/home\n");

    let startup = format!("export OLD=host\n{}", Shell::Bash.hook_line());
    let mut terminal = ws.terminal_with(Shell::Bash, &startup);
    terminal.cd(&ws.root);
    terminal.run("export LATER=later; devros reload");
    let typed = terminal.run(&format!("MODEL=burger WORLD=house {show}"));
    assert_eq!(typed, "burger house later /mnt/home");
}

#[test]
fn env_shell_gives_the_host_only_env() {
    let ws = contained(Bubblewrap, "[env]\nID = 42");
    let outcome = ws.devros("env shell --shell sh").succeeds();
    assert_eq!((&*outcome.stdout, &*outcome.stderr), ("export ID='42'\n", ""));
}

#[test]
fn the_program_has_the_terminal_and_gets_each_signal_once() {
    for kind in [Bubblewrap, Detached, OwnTerminal] {
        let ws = contained(kind, "");
        add_node(&ws, signals::PROGRAM);
        let mut terminal = entered(&ws, Shell::Bash);
        signals::assert_all_arrives(&mut terminal, "devros run driver");
    }
}

#[test]
fn the_program_does_not_outlive_a_devros_that_is_killed() {
    let ws = contained(Detached, "");
    let program = "trap 'echo hung up; exit' HUP; echo; while :; do sleep 0.1; done";
    let mut command = ws.command(tools::DEVROS);
    command.args(["exec", "sh", "-c", program]).stdin(Stdio::null()).stderr(Stdio::null());
    let mut devros = command.stdout(Stdio::piped()).spawn().unwrap();
    std::io::Read::read_exact(devros.stdout.as_mut().unwrap(), &mut [0]).unwrap();
    devros.kill().unwrap();
    assert_eq!(devros.wait_with_output().unwrap().stdout, b"hung up\n");
}

#[test]
fn the_command_runs_only_once_it_is_approved() {
    let ws = Workspace::new();
    for name in ["first", "second"] {
        ws.write("devros.toml", format!("workspace.container = ['sh', '-c', 'touch {name}']"));
        for verb in ["build", "list", "exec true"] {
            ws.devros(verb).fails().says("is not approved yet");
        }
        ws.devros("complete-packages devros build").succeeds();
        assert!(!ws.has(name));
        ws.devros("allow").succeeds().says("+ workspace.container");
        ws.devros("build").fails().says("devros.toml:1: `sh -c").says("did not get devros started");
        assert!(ws.has(name));
    }
    ws.write("devros.local.toml", "profile.sim.workspace.container = ['touch', 'third']");
    ws.devros("build --profile sim").fails().says("is not approved yet");
    assert!(!ws.has("third"));
}

#[test]
fn it_is_not_entered_from_inside_or_when_a_checkout_turns_it_off() {
    let ws = Workspace::new();
    ws.write("devros.toml", "workspace.container = ['no-engine']").devros("allow").succeeds();
    ws.devros("exec true").fails().says("no such program").says("DEVROS_CONTAINER=1");
    ws.command(tools::DEVROS).env("DEVROS_CONTAINER", "1").args(["exec", "true"]).run().succeeds();
    ws.write("devros.local.toml", "workspace.container = []").devros("exec true").succeeds();
}

#[test]
fn a_mount_of_a_folder_above_is_found_and_a_missing_one_is_named() {
    let ws = Workspace::named(format!("{}/ws", "long".repeat(30)));
    let above = ws.root.parent().unwrap().display();
    let container = |mount: &str| {
        let line = format!("bwrap --dev-bind / / {mount} --tmpfs {above} --chdir /");
        let words = Vec::from_iter(line.split_whitespace());
        ws.write("devros.toml", format!("workspace.container = {words:?}")).devros("allow");
        ws.devros("exec pwd")
    };
    assert_eq!(container(&format!("--bind {above} /mnt")).succeeds().stdout, "/mnt/ws\n");
    container("").fails().says("is not mounted in the container");
}
