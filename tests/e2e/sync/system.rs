//! What the system lacks, by the real rosdep.

use super::shell;
use crate::environment::install;
use crate::support::{Outcome, Run, Workspace, tools};

const RULES: &str = "present: {debian: [git]}\n\
                     lidar: {debian: [devros-test-b, devros-test-a]}\n\
                     camera: {debian: [devros-test-c]}\n\
                     elsewhere: {fedora: [other]}\n";

/// rosdep has only local files to read. `apt-get` notes its arguments, and dpkg then agrees.
fn workspace() -> Workspace {
    let ws = Workspace::new();
    let rules = format!("yaml file://{}\n", ws.path("rosdep/rules.yaml").display());
    let dpkg = "#!/bin/sh\n/usr/bin/dpkg-query \"$@\"\n\
                for it; do grep -qw -- \"$it\" installed && echo $it install ok installed; done\n";
    ws.write("devros.toml", "")
        .write("rosdep/rules.yaml", RULES)
        .write("rosdep/local.list", rules)
        .write("rosdep/index.yaml", "type: index\nversion: 4\ndistributions: {}\n")
        .write("bin/sudo", "#!/bin/sh\nshift\nexec \"$@\"\n")
        .write("bin/apt-get", "#!/bin/sh\necho \"$@\" >> installed\n")
        .write("bin/apt-cache", "#!/bin/sh\n")
        .write("bin/dpkg-query", dpkg);
    shell(&ws, "chmod +x bin/*");
    ws
}

fn run(ws: &Workspace, line: &str) -> Outcome {
    ws.command("bash")
        .args(["-c", line])
        .env("PATH", format!("{}:{}", ws.path("bin").display(), tools::path()))
        .env("ROS_OS_OVERRIDE", "debian:12:bookworm")
        .env("ROSDEP_SOURCE_PATH", ws.path("rosdep"))
        .env("ROSDISTRO_INDEX_URL", format!("file://{}", ws.path("rosdep/index.yaml").display()))
        .run()
}

#[test]
fn one_command_installs_what_neither_the_sources_nor_an_underlay_nor_the_system_has() {
    let ws = workspace();
    install(&ws.sibling("base"), "below", "", "");
    ws.write("devros.toml", "[workspace]\nunderlays = ['../base/install']\n")
        .ament_python("app", &["a_typo", "below", "elsewhere", "lidar", "present", "tool"])
        .ament_python("tool", &["camera"]);
    run(&ws, "rosdep update").succeeds();
    let outcome = run(&ws, "devros sync").succeeds().says("has no rule for a_typo, elsewhere\n");
    let arguments = "install -y devros-test-a devros-test-b devros-test-c\n";
    assert_eq!(outcome.stdout.trim_start_matches("sudo -H "), format!("apt-get {arguments}"));
    assert!(!ws.has("installed"));

    run(&ws, "devros sync --install").succeeds();
    assert_eq!(ws.read("installed"), arguments);
    assert_eq!(run(&ws, "devros sync").succeeds().says("3 rosdep keys: all installed").stdout, "");

    ws.remove("installed").write("bin/apt-get", "#!/bin/sh\nexit 100\n");
    run(&ws, "devros sync --install").fails().says("exit status: 100");
}

#[test]
fn a_rosdep_that_is_missing_or_not_set_up_fails_only_an_installation() {
    let ws = workspace();
    ws.ament_python("app", &["lidar"]);
    run(&ws, "devros sync").succeeds().says("not been initialized").says("rosdep update");
    let without = |flag| run(&ws, &format!("PATH=/nowhere {} sync {flag}", tools::DEVROS));
    without("").succeeds().says("sudo apt install python3-rosdep");
    without("--install").fails().says("rosdep is not installed");
}
