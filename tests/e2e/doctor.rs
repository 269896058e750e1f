//! `doctor` and `init`.

use std::os::unix::fs::{PermissionsExt, symlink};

use serde_json::Value;

use crate::environment::{AWKWARD_NAME, install};
use crate::support::{Outcome, Run, Shell, Workspace, tools};

/// A workspace, and the one that its settings name as its underlay.
fn overlay() -> (Workspace, Workspace) {
    let base = Workspace::named("base");
    install(&base, "ros_environment", "", "set;ROS_DISTRO;humble\n");
    let ws = base.sibling("ws");
    ws.write("devros.toml", "[workspace]\nunderlays = ['../base/install']\n");
    (ws, base)
}

fn with(ws: &Workspace, arguments: &str, variables: &[(&str, &str)]) -> Outcome {
    ws.command(tools::DEVROS).args(arguments.split(' ')).envs(variables.iter().copied()).run()
}

fn program(ws: &Workspace, path: &str, text: &str) {
    ws.write(path, text);
    std::fs::set_permissions(ws.path(path), PermissionsExt::from_mode(0o755)).unwrap();
}

#[test]
fn a_sound_workspace_has_no_findings_in_a_shell_with_the_hook() {
    let (ws, _base) = overlay();
    ws.ament_python("app", &["ros_environment", "python3-setuptools"]);
    ws.devros("build").succeeds();
    let mut terminal = ws.terminal(Shell::Bash);
    terminal.cd(&ws.root);
    assert_eq!(terminal.run("devros doctor"), "0 errors, 0 warnings");
    let said = terminal.run("devros doctor --all");
    assert!(said.ends_with("0 errors, 0 warnings") && !said.contains("note"), "{said}");
    assert!(said.contains("distribution  humble") && said.contains("(1 package)"), "{said}");
}

#[test]
fn no_hook_and_no_trust_are_warnings_with_their_remedies() {
    let (ws, _base) = overlay();
    with(&ws, "doctor", &[("SHELL", "/usr/bin/fish")])
        .succeeds()
        .prints("add `devros hook fish | source` to ~/.config/fish/config.fish")
        .prints("warning[trust]: this workspace is not allowed");
    ws.devros("deny").succeeds();
    ws.devros("doctor").succeeds().prints("is denied");
    ws.devros("allow").succeeds();
    ws.write("devros.toml", "[env]\nA = 1\n");
    ws.devros("doctor").succeeds().prints("the settings have changed");
}

#[test]
fn a_missing_underlay_is_an_error_that_gives_its_path() {
    let (ws, base) = overlay();
    base.remove("install");
    let outcome = ws.devros("doctor --format json").fails();
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(report["root"], ws.root.to_str().unwrap());
    let findings = report["findings"].as_array().unwrap();
    let found = findings.iter().find(|it| it["check"] == "underlays").unwrap();
    assert_eq!(found["severity"], "error");
    let path = format!("{}/install does not exist", base.root.display());
    assert!(found["message"].as_str().unwrap().ends_with(&path), "{found}");
    assert!(findings.iter().all(|it| it["help"].is_string() && it["notes"].is_array()));
}

#[test]
fn two_distributions_are_found_in_the_chain_and_in_the_shell() {
    let (ws, base) = overlay();
    let other = base.sibling("other");
    install(&other, "ros_environment", "", "set;ROS_DISTRO;jazzy\n");
    let root = other.path("install").display().to_string();
    with(&ws, "doctor", &[("COLCON_PREFIX_PATH", &root), ("ROS_DISTRO", "jazzy")])
        .fails()
        .prints(&format!("jazzy from {root}, which this shell sourced"))
        .prints("start-up file");
    with(&ws, "doctor", &[("ROS_DISTRO", "noetic"), ("ROS_VERSION", "1")])
        .succeeds()
        .prints("warning[distribution]");
    ws.write("devros.toml", "[workspace]\nunderlays = ['../base/install', '../other/install']\n");
    ws.devros("doctor").fails().prints("humble from").prints("name trees of one distribution");
}

#[test]
fn packages_built_for_another_python_are_found() {
    let (ws, base) = overlay();
    install(&base, "rclpy", "", "prepend-non-duplicate;PYTHONPATH;lib/python3.4/site-packages\n");
    ws.devros("doctor").fails().prints("base/install was built for Python 3.4");

    install(&base, "rclpy", "", "");
    let python = base.path("conda/bin/python3");
    base.write("install/rclpy/bin/ros2", format!("#!{}\n", python.display()));
    ws.devros("doctor").fails().prints("conda/bin/python3, which is gone");
    base.write(&python, "");
    ws.devros("doctor").succeeds().prints("warning[python]").prints("another installation");
}

#[test]
fn a_python_that_is_broken_or_lacks_setuptools_is_an_error() {
    let ws = Workspace::new();
    ws.ament_python("app", &[]).write("devros.toml", "[workspace]\nvenv = '.venv'\n");
    ws.bash("/usr/bin/python3 -m venv --without-pip .venv").succeeds();
    ws.devros("doctor").fails().prints("has no setuptools");
    ws.remove(".venv/bin/python3");
    program(&ws, ".venv/bin/python3", "#!/bin/sh\nexit 1\n");
    ws.devros("doctor").fails().prints("this Python does not run");
}

#[test]
fn an_override_matters_only_while_underlay_packages_depend_on_it() {
    let (ws, base) = overlay();
    for (name, depends) in [("core", ""), ("middle", "core"), ("top", "middle")] {
        install(&base, name, depends, "");
    }
    ws.ament_python("core", &[]);
    ws.devros("doctor")
        .succeeds()
        .prints("package \"core\" overrides the one in")
        .prints("built on that one: middle, top");
    ws.ament_python("middle", &[]).ament_python("top", &[]);
    ws.devros("doctor --all").succeeds().prints("3 packages, on which no underlay package depends");
}

#[test]
fn the_remedy_for_dangling_links_clears_them() {
    let ws = Workspace::new();
    ws.ament_python("app", &[]).write("src/app/launch/old.py", "");
    ws.devros("build --symlink-install --save").succeeds();
    ws.remove("src/app/launch/old.py");
    symlink("/nowhere/driver", ws.path("src/driver")).unwrap();
    symlink("on_purpose", ws.path("src/app/fixture")).unwrap();
    ws.devros("doctor")
        .succeeds()
        .prints("1 dangling link in install\n  install/app/share/app/launch/old.py -> src/app/")
        .prints("1 dangling link in the sources\n  src/driver -> /nowhere/driver");
    ws.remove("src/driver").devros("build").succeeds();
    ws.devros("doctor --all").succeeds().prints("none dangles");
}

#[test]
fn the_remedy_for_a_stray_install_removes_that_build_and_nothing_else() {
    let ws = Workspace::new();
    let stray = format!("src/{AWKWARD_NAME}");
    ws.write("devros.toml", "")
        .write(format!("{stray}/install/.colcon_install_layout"), "isolated\n")
        .write(format!("{stray}/install/COLCON_IGNORE"), "")
        .write(format!("{stray}/build/COLCON_IGNORE"), "")
        .write(format!("{stray}/log/notes.txt"), "")
        .write("src/nested/devros.toml", "")
        .write("src/nested/install/.colcon_install_layout", "isolated\n");
    let said = ws.devros("doctor").succeeds().prints("warning[strays]").stdout;
    let line = said.lines().find_map(|line| line.split_once("nothing of yours, run `")).unwrap().1;
    ws.bash(line.strip_suffix('`').unwrap()).succeeds();
    assert!(!ws.has(format!("{stray}/build")) && ws.has(format!("{stray}/log/notes.txt")));
    ws.devros("doctor --all").succeeds().prints("no install tree among the sources");
}

#[test]
fn only_a_ros_package_that_a_build_lacks_is_an_error_and_rosdep_is_never_run() {
    let (ws, _base) = overlay();
    program(&ws, "bin/rosdep", "#!/bin/sh\ntouch ran\n");
    let path = format!("{}:{}", ws.path("bin").display(), tools::path());
    let doctor = || with(&ws, "doctor", &[("PATH", &path)]);
    ws.ament_python("app", &["libunheard-dev", "unheard", "ros_enviromnent", "cmake"]);
    doctor()
        .succeeds()
        .prints("cannot tell whether the system has these\n  unheard\n")
        .prints("not installed on this system: 1 package that manifests name\n  src/app/package.xml:8 declares <depend>libunheard-dev")
        .prints("did you mean \"ros_environment\"?");
    ws.ament_python("app", &["unheard_msgs"]);
    doctor()
        .fails()
        .prints("src/app/package.xml:8 declares <depend>unheard_msgs</depend>")
        .prints(&format!("`rosdep install --from-paths {}/src --ignore-src`", ws.root.display()));
    ws.write("devros.toml", "");
    doctor().fails().prints("there is no underlay");
    assert!(!ws.has("ran") && !ws.has(".devros"));
}

#[test]
fn a_missing_tool_is_named_once_with_the_packages_that_need_it() {
    let ws = Workspace::new();
    ws.ament_cmake("a", &[], "").ament_cmake("b", &[], "");
    let outcome = with(&ws, "doctor", &[("PATH", "/nowhere")]).fails();
    assert_eq!(outcome.stdout.matches("cmake is not on PATH\n  needed by a, b\n").count(), 1);
    assert!(!outcome.stdout.contains("ok  python"), "{outcome}");
}

#[test]
fn broken_settings_and_manifests_are_findings_too() {
    let ws = Workspace::new();
    ws.devros("doctor").succeeds().prints("`devros init`");
    ws.write("src/a/package.xml", "<package");
    ws.devros("doctor --all").fails().prints("error[workspace]: src/a/package.xml").prints("links");
    ws.write("devros.toml", "[workspace\n");
    ws.devros("doctor --format json").fails().prints("\"check\": \"workspace\"");
}

#[test]
fn init_writes_down_what_the_workspace_was_built_with() {
    let base = Workspace::named(AWKWARD_NAME);
    install(&base, "core", "", "set;FROM_BASE;yes\n");
    let ws = base.sibling("ws");
    ws.ament_python("app", &[]);
    let underlay = base.path("install").display().to_string();
    with(&ws, "build --symlink-install --merge-install", &[("COLCON_PREFIX_PATH", &underlay)])
        .succeeds();
    ws.bash("/usr/bin/python3 -m venv --without-pip .venv").succeeds();
    with(&ws, "init", &[("ROS_DOMAIN_ID", "7\nA = 1")]).succeeds().says("`devros allow`");

    let expected = toml::toml! {
        env = {}
        workspace = { underlays = [underlay], venv = ".venv" }
        build = { symlink_install = true, merge_install = true }
    };
    assert_eq!(ws.read("devros.toml").parse::<toml::Table>().unwrap(), expected);
    ws.remove("install").devros("exec -- printenv FROM_BASE").succeeds().prints("yes");
}

#[test]
fn every_example_that_init_writes_is_a_valid_setting() {
    let ws = Workspace::new();
    ws.devros("init").succeeds();
    let text = ws.read("devros.toml");
    let examples =
        text.lines().map(|it| if it.contains(" = ") { it.trim_start_matches("# ") } else { it });
    ws.write("devros.toml", Vec::from_iter(examples).join("\n"));
    ws.devros("config").succeeds().never_says("warning").prints("ROS_DOMAIN_ID");
}

#[test]
fn init_prints_the_line_for_the_calling_shell_and_keeps_existing_settings() {
    let ws = Workspace::new();
    ws.write("devros.toml", "# mine\n");
    for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
        let flag = shell.choose("-c", "-fc", "-Nc");
        let outcome = ws.command(shell.name()).args([flag, "devros init; true"]).run().says("Kept");
        assert_eq!(outcome.stdout, shell.hook_line() + "\n");
    }
    assert_eq!(ws.read("devros.toml"), "# mine\n");
}

#[test]
fn init_does_not_make_the_home_folder_a_workspace() {
    let ws = Workspace::new();
    ws.devros("-C ../home init").fails().says("home folder");
    assert!(!ws.has("../home/devros.toml"));
}

#[test]
fn what_the_user_cannot_write_is_an_error_with_a_command_that_mends_it() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "");
    // The test's own folder may be closed to that user.
    ws.bash(&format!("cp {} ..; chmod -R a+rX ..; chmod a+w .", tools::DEVROS)).succeeds();
    let as_user = |line: &str| {
        let mut command = ws.command("env");
        command.args(tools::without_root()).args(["bash", "-c", line]);
        command.env("PATH", "..:/usr/bin:/bin").run()
    };
    as_user("devros build && devros doctor --all").succeeds().prints("ok  access");
    let mut spoilers = vec!["chmod a-w .devros/lock"];
    if rustix::process::geteuid().is_root() {
        spoilers.extend(["chown 0 .devros/lock", "chown -R 0 install/a/share"]);
    }
    for spoiler in spoilers {
        ws.bash(spoiler).succeeds();
        let path = spoiler.rsplit(' ').next().unwrap();
        let said = as_user("devros doctor").fails().prints(&format!("\n  {path} ")).stdout;
        let remedy = said.split_once("error[access]").unwrap().1.split('`').nth(1).unwrap();
        ws.bash(remedy.trim_start_matches("sudo ")).succeeds();
        as_user("devros doctor && devros build").succeeds();
    }
}
