//! Trust belongs to the folder that was allowed, and not to what comes to stand at its path.

use super::*;
use crate::support::Run;

/// With a copy, which has the same files and timestamps and most often gets the same inode.
const REPLACE: &str = "cd ..; cp -a ws copy; rm -rf ws; cp -a copy ws; rm -rf copy; cd ws";
/// Prints the trust of the workspace in the current folder.
const TRUST: &str = "devros status --format json | grep -oE 'allowed|changed|denied|unknown'";

in_shells!(
    a_shell_leaves_a_workspace_that_is_replaced_under_it,
    going_to_the_same_path_again_enters_no_stranger,
    a_pin_ends_when_its_workspace_is_replaced,
);

fn trust_after(ws: &Workspace, script: &str) -> String {
    ws.bash(&format!("set -e; {script}; {TRUST}")).succeeds().stdout.trim().into()
}

fn a_shell_leaves_a_workspace_that_is_replaced_under_it(shell: Shell) {
    let ws = workspace();
    let mut terminal = entered(&ws, shell);
    ws.bash(REPLACE).succeeds();
    assert_says(&terminal.idle(), "is not allowed");
    assert_eq!(packages(&mut terminal), "");
}

fn going_to_the_same_path_again_enters_no_stranger(shell: Shell) {
    let ws = workspace();
    let mut terminal = entered(&ws, shell);
    ws.bash(REPLACE).succeeds();
    assert_says(&terminal.cd(&ws.root), "is not allowed");
    assert_eq!(packages(&mut terminal), "");
}

fn a_pin_ends_when_its_workspace_is_replaced(shell: Shell) {
    let ws = workspace();
    let mut terminal = entered(&ws, shell);
    terminal.run("devros pin; cd /");
    ws.bash("cd ..; mkdir new; cp -a ws/install new; rm -rf ws; mv new ws").succeeds();
    assert_says(&terminal.idle(), "is not allowed");
    assert_eq!(packages(&mut terminal), "");
}

#[test]
fn cleaning_keeps_trust_and_a_build_allows_a_new_folder_but_lifts_no_denial() {
    let ws = Workspace::new();
    ws.ament_cmake("nav", &[], "").write("devros.toml", "env.ID = 1").build("");
    let clean = "devros clean; rm -rf build install log .devros; chmod 700 .; touch .";
    assert_eq!(trust_after(&ws, clean), "allowed");
    assert_eq!(trust_after(&ws, REPLACE), "unknown");
    ws.devros("allow").succeeds().says("+ env.ID = 1");
    assert_eq!(trust_after(&ws, &format!("{REPLACE}; devros build")), "allowed");
    assert_eq!(trust_after(&ws, &format!("devros deny; {REPLACE}; devros build")), "denied");
}

#[test]
fn a_folder_that_was_made_in_the_same_tick_is_another() {
    let ws = Workspace::new();
    let make = "mkdir a b; touch {a,b}/devros.toml; devros -C a allow; rm -r a; mv b a; cd a";
    assert_eq!(trust_after(&ws, make), "unknown");
}

/// An allowed workspace whose record is as version 1 had it.
fn allowed_by_version_1() -> Workspace {
    let ws = workspace();
    ws.write("devros.toml", "env.ROS_DOMAIN_ID = 42\nworkspace.underlays = ['/opt/ros/jazzy']");
    let folder = ws.home.join(".local/state/devros/trust");
    let record = folder.read_dir().unwrap().next().unwrap().unwrap().path();
    ws.write(record, include_str!("../../formats/trust-1.toml"));
    ws
}

#[test]
fn a_record_of_version_1_holds_for_its_folder_alone() {
    assert_eq!(trust_after(&allowed_by_version_1(), &format!("sleep 0.02; {REPLACE}")), "unknown");

    let ws = allowed_by_version_1();
    let older = ws.sibling("older");
    ws.bash("cp -a . ../older; sleep 0.02; touch ~/.local/state/devros/trust/*").succeeds();
    assert_eq!(trust_after(&ws, "true"), "allowed");
    assert_eq!(trust_after(&ws, "true"), "allowed");
    fs::remove_dir_all(&ws.root).unwrap();
    fs::rename(&older.root, &ws.root).unwrap();
    assert_eq!(trust_after(&ws, "true"), "unknown");
}

#[test]
fn a_record_of_version_1_holds_when_it_is_restored_with_its_workspace() {
    let restore =
        "cd ..; tar -cf all.tar home ws; rm -rf home ws; sleep 0.02; tar -xf all.tar; cd ws";
    assert_eq!(trust_after(&allowed_by_version_1(), restore), "allowed");
}

/// The lines that `script` prints, run in a namespace where it may mount.
fn with_mounts(ws: &Workspace, script: &str) -> String {
    let script = format!("set -e; trust() {{ {TRUST}; }}\n{script}");
    let mut command = ws.command("unshare");
    command.args(["--map-root-user", "--mount", "bash", "-c", &script]);
    command.run().succeeds().stdout.trim().replace('\n', " ")
}

#[test]
fn a_file_system_that_keeps_no_time_of_birth_gets_a_witness() {
    let script = format!(
        "mkdir m; mount -t ramfs none m; mkdir m/ws; cd m/ws; touch devros.toml; devros allow
         ls -A; mkdir install; rm -rf build install .devros; trust
         {REPLACE}; trust; devros allow; trust"
    );
    let printed = with_mounts(&Workspace::new(), &script);
    assert_eq!(printed, ".devros-allowed devros.toml allowed unknown allowed");
}

#[test]
fn a_workspace_that_an_image_has_allowed_is_so_in_each_container() {
    let script = format!(
        "mkdir m; mount -t tmpfs none m; cd m; mkdir -p root/ws; touch root/ws/devros.toml
         devros -C root/ws allow; cp -a root image; sleep 0.02; mkdir upper work
         mount -t overlay -o userxattr,lowerdir=image,upperdir=upper,workdir=work none root
         cd root/ws; trust; touch written; trust; {REPLACE}; trust"
    );
    assert_eq!(with_mounts(&Workspace::new(), &script), "allowed allowed unknown");
}
