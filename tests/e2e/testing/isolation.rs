//! Tests stay off the robot's network, unless they are asked to join it.

use crate::support::Workspace;

/// Its one test prints its variables into `~/seen`.
fn workspace() -> Workspace {
    let ws = Workspace::new();
    ws.checked("a", "", "env > ~/seen");
    ws
}

fn seen(ws: &Workspace) -> String {
    ws.read(ws.home.join("seen"))
}

#[test]
fn a_test_gets_no_domain_that_the_shell_the_settings_or_a_hook_names() {
    let ws = workspace();
    let robot = |id: u8| format!("profile.robot{id}.env.ROS_DOMAIN_ID = {id}\n");
    let hook = "file(WRITE ${CMAKE_BINARY_DIR}/id.dsv \"set;ROS_DOMAIN_ID;100\")\n\
                ament_environment_hooks(${CMAKE_BINARY_DIR}/id.dsv)";
    ws.write("devros.toml", String::from_iter((1..=96).map(robot)) + "env.ROS_DOMAIN_ID = 97")
        .write(ws.home.join(".config/devros/config.toml"), "env.ROS_DOMAIN_ID = '98'")
        .ament_cmake("bringup", &[], hook)
        .checked("b", "", "[ $ROS_DOMAIN_ID = 101 ]");

    for flags in ["", "a --profile robot7"] {
        ws.bash(&format!("ROS_DOMAIN_ID=99 devros test -j2 {flags}")).succeeds();
        assert!(seen(&ws).contains("ROS_DOMAIN_ID=101\n"));
    }

    ws.write("devros.local.toml", robot(101));
    ws.bash("ROS_DOMAIN_ID=99 devros test").fails().says("none is left for tests");
}

#[test]
fn nothing_leads_a_test_to_the_robot_unless_isolation_is_off() {
    let ws = workspace();
    let env = "[env]\nROS_DOMAIN_ID = 42\nROS_LOCALHOST_ONLY = 0\n\
        ROS_AUTOMATIC_DISCOVERY_RANGE = 'SUBNET'\nROS_STATIC_PEERS = 'rover'\n\
        ROS_DISCOVERY_SERVER = 'rover:11811'\nCYCLONEDDS_URI = '<Peer address=\"rover\"/>'\n\
        FASTRTPS_DEFAULT_PROFILES_FILE.path = 'rover.xml'\nROS_MASTER_URI = 'http://rover:11311'\n\
        ZENOH_CONFIG_OVERRIDE = 'connect/endpoints=[\"tcp/rover:7447\"]'\n";
    ws.write("devros.toml", env).write("rover.xml", "<initialPeersList/>");
    let leads = ["rover", "ID=42\n", "ONLY=0", "SUBNET", ":11311"];
    let ways_out = || leads.map(|it| seen(&ws).matches(it).count());

    ws.devros("test").succeeds().never_says("not isolated");
    assert_eq!(ways_out(), [0; 5]);
    ws.devros("test --no-isolate").succeeds().says("they share domain 42");
    assert_eq!(ways_out(), [6, 1, 1, 1, 1]);
    ws.write("devros.local.toml", "test.isolate = false").devros("test --isolate").succeeds();
    assert_eq!(ways_out(), [0; 5]);
    ws.devros("test").succeeds();
    assert_eq!(ways_out(), [6, 1, 1, 1, 1]);
    ws.write("devros.local.toml", "profile.bench.test.isolate = false");
    ws.devros("test --profile bench").succeeds().says("not isolated").never_says("warning");
}

#[test]
fn a_pass_with_isolation_does_not_stand_for_one_without() {
    let ws = Workspace::new();
    ws.checked("a", "", "[ $ROS_DOMAIN_ID != 42 ]").write("devros.toml", "env.ROS_DOMAIN_ID = 42");
    ws.devros("test --changed").succeeds();
    ws.devros("test --changed").succeeds().says("1 unchanged");
    ws.devros("test --changed --no-isolate").fails().says("the isolation changed");

    ws.write("src/a/check.sh", "[ $ROS_DOMAIN_ID = 42 ]");
    ws.devros("test --changed --no-isolate").succeeds();
    ws.devros("test --changed").fails();
}
