//! What devros says about the domain and the middleware, and what it does about the `ros2` daemon.

use serde_json::{Value, json};

use super::*;

in_shells!(
    use_says_how_the_network_changes,
    use_and_reload_stop_a_daemon_with_other_settings_and_entering_only_tells,
);

const FLEET: &str = "\
[env]
ROS_DISTRO = 'humble'
ROS_DOMAIN_ID = 11
[profile.wired.env]
CYCLONEDDS_URI = { expand = 'file://${root}/wired.xml' }
[profile.rover2.env]
ROS_DOMAIN_ID = 12
RMW_IMPLEMENTATION = 'rmw_zenoh_cpp'
[profile.private.workspace]
env_files = ['private.env']
";

fn fleet() -> Workspace {
    let ws = Workspace::new();
    ws.write("devros.toml", FLEET).write("wired.xml", "<CycloneDDS/>");
    ws.write("private.env", "ROS_DOMAIN_ID=77\nCYCLONEDDS_URI=file:///sesame.xml");
    ws.write("install/nav/share/ament_index/resource_index/rmw_typesupport/rmw_cyclonedds_cpp", "");
    ws.write(ws.home.join("daemon.py"), include_str!("ros2_daemon.py"));
    allowed_with(ws, "nav")
}

/// A shell with a network of its own, whose processes all end with it.
fn isolated(ws: &Workspace, shell: Shell) -> Terminal {
    shell.write_startup_file(&ws.home, &shell.hook_line());
    let mut command = ws.command("unshare");
    if !rustix::process::geteuid().is_root() {
        command.arg("--map-root-user");
    }
    command.args(["--net", "--pid", "--mount-proc", "--kill-child", "sh", "-c"]);
    command.arg(format!("ip link set lo up && setsid --ctty --wait {}; :", shell.name()));
    Terminal::start(shell, command.current_dir(&ws.home).env("TERM", "dumb"))
}

const DAEMON: &str = "/usr/bin/python3 ~/daemon.py --name ros2-daemon --ros-domain-id 11 \
                      --rmw-implementation rmw_cyclonedds_cpp";
const DIFFERS: &str = "the ros2 daemon has other settings than this shell (CYCLONEDDS_URI)";

/// Whether the process has more than an exit status left.
fn runs(terminal: &mut Terminal, process: &str) -> bool {
    terminal.run(&format!("grep -ac daemon /proc/{process}/cmdline")) == "1"
}

fn status(terminal: &mut Terminal) -> Value {
    serde_json::from_str(&terminal.run("devros status --format json")).unwrap()
}

fn use_says_how_the_network_changes(shell: Shell) {
    let ws = fleet();
    let mut terminal = isolated(&ws, shell);
    assert_eq!(terminal.cd(&ws.root), "devros: activated ws (1 package)");
    let printed = terminal.run("devros use rover2");
    assert_says(&printed, "the domain changes from 11 to 12");
    assert_says(&printed, "the middleware changes from rmw_cyclonedds_cpp to rmw_zenoh_cpp");
    assert!(!terminal.run("devros use +coverage").contains("changes"));
    let wired = ws.path("wired.xml");
    let expected = format!("(CYCLONEDDS_URI) changes from none to {}", wired.display());
    assert_says(&terminal.run("devros use wired"), &expected);

    terminal.run("export ROS_DOMAIN_ID=5");
    let printed = terminal.run("devros use rover2");
    assert_says(&printed, "ROS_DOMAIN_ID stays as you set it");
    assert!(!printed.contains("the domain changes"), "{printed}");
    assert_says(&terminal.run("devros reload"), "the domain changes from 5 to 12");
}

#[test]
fn status_shows_where_nodes_would_be_and_what_is_overridden() {
    let ws = fleet();
    let mut terminal = isolated(&ws, Shell::Bash);
    terminal.run("cd ../ws; devros use wired; export ROS_DOMAIN_ID=5");
    let (text, wired) = (terminal.run("devros status"), ws.path("wired.xml"));
    let rows = "distro     humble\ndomain     5\nmiddleware rmw_cyclonedds_cpp\nconfig     ";
    assert_says(&text, &format!("{rows}{}\n", wired.display()));
    assert_says(&text, "overridden ROS_DOMAIN_ID;");
    let status = status(&mut terminal);
    let keys = ["distribution", "domain", "middleware", "middleware_config", "overridden"];
    assert_eq!(
        json!(keys.map(|key| &status[key])),
        json!(["humble", 5, "rmw_cyclonedds_cpp", wired, ["ROS_DOMAIN_ID"]])
    );
    assert_says(&terminal.run("cd /; devros -C ~/../ws status"), "domain     11\n");
}

#[test]
fn a_value_from_an_env_file_is_never_shown() {
    let ws = fleet();
    let mut terminal = isolated(&ws, Shell::Bash);
    terminal.cd(&ws.root);
    let mut printed = terminal.run("devros use private");
    assert_says(&printed, "the domain changes from 11 to a value from private.env");
    assert_eq!(status(&mut terminal)["middleware_config"], json!({ "from": "private.env" }));
    for line in [
        "devros status",
        "devros use default",
        "cd /; DEVROS_PROFILE=private devros -C ~/../ws status",
        "DEVROS_SHELL= devros -C ~/../ws use --save private",
    ] {
        let more = terminal.run(line);
        assert!(more.contains("a value from"), "{line}: {more}");
        printed += &more;
    }
    let printed = printed.replace(ws.root.to_str().unwrap(), "");
    assert!(!printed.contains("77") && !printed.contains("sesame"), "{printed}");
}

fn use_and_reload_stop_a_daemon_with_other_settings_and_entering_only_tells(shell: Shell) {
    let ws = fleet();
    let mut terminal = isolated(&ws, shell);
    terminal.cd(&ws.root);
    let first = terminal.run(DAEMON);
    for line in ["devros reload", "devros use rover2", "devros use default", "cd /; cd ~/../ws"] {
        assert!(!terminal.run(line).contains("daemon"), "{line}");
    }
    assert_eq!(status(&mut terminal)["daemon"]["process"].to_string(), first);
    // The port is free before the next command of the line.
    let printed = terminal.run(&format!("devros use wired && {DAEMON}"));
    assert_says(&printed, "stopped the ros2 daemon, which had other settings (CYCLONEDDS_URI)");
    assert!(ws.home.join("asked-to-stop").exists());
    let second = printed.lines().last().unwrap();
    assert!(runs(&mut terminal, second));

    terminal.run("devros use default");
    let third = terminal.run(&format!("env CYCLONEDDS_URI=elsewhere {DAEMON}"));
    assert_says(&terminal.run("cd /; cd ~/../ws"), DIFFERS);
    assert_eq!(terminal.run("cd install"), "");
    assert_says(&terminal.run("devros status"), "other settings than this shell (CYCLONEDDS_URI)");
    assert_says(&terminal.run("devros doctor"), &format!("warning[daemon]: {DIFFERS}"));
    assert!(runs(&mut terminal, &third));
    assert_says(&terminal.run("devros reload"), "stopped the ros2 daemon");
    assert_eq!(status(&mut terminal)["daemon"], Value::Null);
}

#[test]
fn a_daemon_differs_once_its_file_is_edited_and_one_that_hangs_is_killed() {
    let ws = fleet();
    let mut terminal = isolated(&ws, Shell::Bash);
    terminal.run("cd ../ws; devros use wired");
    terminal.run(&format!("RMW_IMPLEMENTATION=rmw_cyclonedds_cpp {DAEMON} --hang"));
    assert_eq!(status(&mut terminal)["daemon"]["differences"], json!([]));
    terminal.run("sleep 0.1; echo >> wired.xml");
    assert_says(&terminal.run("devros reload"), "other settings (the file in CYCLONEDDS_URI)");
    assert_eq!(status(&mut terminal)["daemon"], Value::Null);
}

#[test]
fn no_other_program_and_no_daemon_of_another_network_or_user_is_touched() {
    let ws = fleet();
    let mut terminal = isolated(&ws, Shell::Bash);
    terminal.cd(&ws.root);
    let apart = terminal.run(&format!("unshare --net bash -c 'ip link set lo up; {DAEMON}'"));
    let mut strangers = vec![DAEMON.replace("ros2-daemon", "another-program")];
    // Only root can start a process of another user.
    if let words @ [_, ..] = crate::support::tools::without_root() {
        let from_input = DAEMON.replace("~/daemon.py", "-");
        strangers.push(format!("{} {from_input} < ~/daemon.py", words.join(" ")));
    }
    for stranger in strangers {
        let process = terminal.run(&stranger);
        assert!(!terminal.run("devros use wired").contains("daemon"));
        assert_eq!(status(&mut terminal)["daemon"], json!({ "process": null, "differences": [] }));
        assert!(runs(&mut terminal, &process) && runs(&mut terminal, &apart));
        terminal.run(&format!("kill {process}; devros use default"));
        crate::support::wait_for(|| status(&mut terminal)["daemon"].is_null());
    }
}
