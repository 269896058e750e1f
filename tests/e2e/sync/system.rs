//! What the system lacks, by the real rosdep.

use super::shell;
use crate::environment::install;
use crate::support::{Outcome, Run, Workspace, tools};

const RULES: &str = "present: {debian: [git]}\n\
                     lidar: {debian: [devros-test-b, devros-test-a]}\n\
                     camera: {debian: [devros-test-c]}\n\
                     thing-pip: {debian: {pip: {depends: [camera], packages: [thing]}}}\n\
                     gone-pip: {debian: {pip: [gone]}}\n\
                     broken: {debian: {apt: 5}}\n\
                     elsewhere: {fedora: [other]}\n";

/// rosdep has only local files to read. `apt-get` notes its arguments, and dpkg then agrees.
pub(super) fn workspace() -> Workspace {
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

pub(super) fn run(ws: &Workspace, line: &str) -> Outcome {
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

#[test]
fn keys_are_skipped_by_the_flag_in_each_of_rosdeps_forms_and_by_the_setting() {
    let ws = workspace();
    ws.ament_python("app", &["a_typo", "camera", "lidar"]);
    run(&ws, "rosdep update").succeeds();
    for flags in ["'a_typo lidar'", "a_typo lidar", "a_typo --skip-keys=lidar"] {
        let outcome = run(&ws, &format!("devros sync --skip-keys {flags}"));
        outcome.succeeds().never_says("a_typo").prints("install -y devros-test-c\n");
    }
    ws.write("devros.toml", "workspace.skip_keys = ['a_typo']");
    let outcome = run(&ws, "devros sync --skip-keys camera").succeeds().never_says("a_typo");
    outcome.prints("install -y devros-test-a devros-test-b\n");
    let findings = ws.devros("doctor").prints("--skip-keys a_typo`").stdout;
    assert!(!findings.contains("<depend>a_typo"), "{findings}");
}

#[test]
fn a_key_that_rosdep_refuses_or_fails_on_does_not_cost_the_others() {
    let ws = workspace();
    ws.ament_python("app", &["broken", "gone-pip", "lidar", "present"]);
    // A rosdep that runs in a venv knows that PEP 668 does not hold there, so the system's runs it.
    let site = "\"$(echo \"$0\"/../lib/python3*/site-packages)\""
        .replace("$0", tools::bin("rosdep").to_str().unwrap());
    let main = "from rosdep2.main import rosdep_main; rosdep_main()";
    ws.write_program(
        "bin/rosdep",
        &format!("#!/bin/sh\nPYTHONPATH={site} exec /usr/bin/python3 -c '{main}' \"$@\"\n"),
    );
    ws.write_program("bin/pip3", "#!/bin/sh\n");
    run(&ws, "rosdep update").succeeds();
    run(&ws, "devros sync")
        .succeeds()
        .says("broken is left out: rosdep failed")
        .says("PEP 668")
        .says("help: set `requirements = []`")
        .prints("apt-get install -y devros-test-a devros-test-b\n");
    run(&ws, "devros sync --install").fails().says("some dependencies are not installed");
    assert_eq!(ws.read("installed"), "install -y devros-test-a devros-test-b\n");

    ws.write("devros.toml", "workspace.venv = 'mine'\nworkspace.skip_keys = ['broken']");
    shell(&ws, "/usr/bin/python3 -m venv --without-pip mine");
    let outcome = run(&ws, "devros sync").succeeds().never_says("warning");
    outcome.prints("/mine/bin/python3 -m pip install gone\n");
}
