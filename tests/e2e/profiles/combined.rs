//! Several profiles at once, and the checkout's saved choice.

use crate::support::Workspace;

const FLEET: &str = "\
[profile.robot.env]
ROS_DOMAIN_ID = 1
[profile.rover1]
inherits = 'robot'
env.ROS_DOMAIN_ID = 11
[profile.rover2.env]
ROS_DOMAIN_ID = 12
[profile.loud]
inherits = 'robot'
env.LOUD = 1
[profile.arm.build.cmake]
cmake_args = ['-DARM=1']
[profile.arm-fast]
inherits = 'arm'
build.make_flags = ['-k']
[profile.apart.workspace]
install_base = 'out'
";

fn fleet() -> Workspace {
    let ws = Workspace::new();
    ws.write("devros.toml", FLEET).cmake("a", &[], "NONE", "install(FILES package.xml TYPE DATA)");
    ws
}

const DOMAIN: &str = "printenv ROS_DOMAIN_ID";

#[test]
fn a_later_profile_wins_and_a_shared_parent_comes_once() {
    let ws = fleet();
    for (names, domain) in [
        ("rover1,rover2", "12\n"),
        ("rover2,debug,rover1", "11\n"),
        ("rover1,loud", "11\n"),
        ("rover1,robot", "1\n"),
    ] {
        assert_eq!(ws.devros(&format!("exec --profile {names} {DOMAIN}")).stdout, domain);
        assert_eq!(ws.devros_in(names, &format!("exec {DOMAIN}")).stdout, domain);
    }
    ws.devros("exec --profile rover1,debgu true").fails().says("did you mean \"debug\"");
    ws.devros_in("rover1,gone", "exec true").fails().says("DEVROS_PROFILE is set to rover1,gone");
}

#[test]
fn the_tree_is_named_after_the_profiles_that_change_the_build() {
    let ws = fleet();
    for (shell, flags, profile, tree) in [
        ("", "--profile rover1,rover2", "rover1,rover2", "install"),
        ("", "--profile rover1,debug", "rover1,debug", "install-debug"),
        ("", "--profile rover1 --release", "rover1,release", "install-release"),
        ("", "--profile arm,rover1,debug", "arm,rover1,debug", "install-arm.debug"),
        ("", "--profile arm,arm-fast", "arm,arm-fast", "install-arm-fast"),
        ("", "--profile apart,rover1", "apart,rover1", "out"),
        ("", "--profile apart,debug", "apart,debug", "out-apart.debug"),
        ("rover1,debug", "--release", "rover1,release", "install-release"),
        ("arm", "--profile +debug", "arm,debug", "install-arm.debug"),
        ("rover1", "--profile debug", "debug", "install-debug"),
    ] {
        (ws.devros_in(shell, &format!("config --all {flags}")))
            .prints(&format!("# The profile is {profile}, of"))
            .prints(&format!("workspace.install_base = \"{}\"", ws.path(tree).display()));
    }
}

#[test]
fn a_combined_tree_is_built_known_and_cleaned_like_any_other() {
    let ws = fleet();
    ws.build("--profile rover1,arm,debug").builds(&["a"]);
    assert_eq!(ws.cached("build-arm.debug", "a", "ARM"), "1");
    assert_eq!(ws.cached("build-arm.debug", "a", "CMAKE_BUILD_TYPE"), "Debug");
    assert!(ws.has(".devros/lock-arm.debug") && !ws.has(".devros/lock"));
    ws.build("--profile arm,debug,rover2").builds(&[]);
    ws.devros("use").prints("arm,debug  install-arm.debug\n");
    assert!(!ws.devros("doctor").stdout.contains("arm.debug"));

    ws.bash("source install-arm.debug/setup.bash; devros build").succeeds();
    assert!(!ws.read("install/setup.sh").contains("arm.debug"));
    ws.devros("clean").succeeds();
    assert!(ws.has("install-arm.debug/setup.sh") && ws.has("log/profile-arm.debug"));
    ws.devros("clean --profile arm,rover2,debug").succeeds();
    assert!(!ws.has("install-arm.debug") && !ws.has("build-arm.debug") && !ws.has("log"));
}

#[test]
fn a_combined_tree_alone_makes_a_root() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "").build("--profile debug,coverage");
    ws.devros("-C src/a status").prints(&format!("workspace  {}\n", ws.root.display()));
}

#[test]
fn a_saved_choice_serves_scripts_and_yields_to_the_variable_and_the_flag() {
    let ws = fleet();
    ws.write("devros.local.toml", "# Mine\n").devros("allow").succeeds();
    ws.devros("use --save rover1").succeeds();
    ws.devros("use +debug --save").succeeds();
    assert!(ws.read("devros.local.toml").contains("# Mine"));
    ws.devros("status").prints("rover1,debug\n").prints("allowed\n");
    ws.devros(&format!("exec {DOMAIN}")).prints("11");
    ws.devros_in("rover2", &format!("exec {DOMAIN}")).prints("12");
    ws.devros(&format!("exec --profile default {DOMAIN}")).fails();
    ws.devros("use --save rover3").fails().says("there is no profile");

    ws.replace("devros.toml", "profile.rover1", "profile.other").devros("allow").succeeds();
    ws.devros("build").fails().says("devros.local.toml:").says("devros use --save");
    ws.devros("use --save default").succeeds();
    ws.build("").never_says("Profile");
}

#[test]
fn saving_approves_nothing_else_and_makes_no_folder_a_workspace() {
    let ws = fleet();
    ws.devros("use --save rover1").succeeds();
    ws.devros("status").prints("not allowed");
    ws.devros("allow").succeeds();
    ws.replace("devros.toml", "= 12", "= 99");
    ws.devros("use --save rover2").fails().says("devros allow");
    assert!(ws.read("devros.local.toml").contains("rover1"));

    ws.devros(&format!("-C {} use --save debug", ws.home.display()))
        .fails()
        .says("not a workspace");
    assert!(!ws.home.join("devros.local.toml").exists());
}

#[test]
fn a_pull_moves_a_checkout_to_no_other_robot_not_even_to_an_earlier_one() {
    let ws = fleet();
    ws.devros("allow").succeeds();
    for robot in ["rover1", "rover2", "rover1"] {
        ws.devros(&format!("use --save {robot}")).succeeds();
    }
    ws.replace("devros.toml", "LOUD = 1", "LOUD = 2");
    let entered = format!("eval \"$(devros hook bash)\"; cd .; {DOMAIN}");
    assert_eq!(ws.bash(&entered).stdout, "11\n");
    ws.devros(&format!("exec {DOMAIN}")).prints("11");
    for pulled in ["", "workspace.profile = 'rover2'"] {
        ws.write("devros.local.toml", pulled);
        assert_eq!(ws.bash(&entered).stdout, "11\n");
        ws.devros("exec true").fails().says("is not approved yet");
    }
}
