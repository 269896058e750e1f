//! Trees that were deleted, copied, damaged or interrupted.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{Run, Workspace, wait_for};

fn with_data(ws: &Workspace) {
    ws.ament_cmake("a", &[], "install(DIRECTORY data DESTINATION share/a)");
    ws.write("src/a/data/kept", "kept").write("src/a/data/old", "old");
}

#[test]
fn whatever_is_deleted_or_edited_by_hand_comes_back() {
    for mode in ["", "--symlink-install"] {
        let ws = Workspace::new();
        with_data(&ws);
        ws.build(mode);
        let built = ws.tree("install");
        for victim in
            ["install/a/share/a/data/kept", "install/a/share/a/package.dsv", "install", "build"]
        {
            ws.remove(victim).build(mode).builds(&["a"]);
            assert_eq!(ws.tree("install"), built, "{victim}");
        }
        ws.remove("install/a/share/a/data/kept")
            .write("install/a/share/a/data/kept", "edit")
            .build(mode);
        assert_eq!(ws.tree("install"), built);
    }
}

#[test]
fn damaged_state_costs_a_build_and_nothing_else() {
    let ws = Workspace::new();
    with_data(&ws);
    ws.build("");
    let halve = |file: &str| {
        let path = ws.path(format!(".devros/cache/a/{file}"));
        let whole = std::fs::read(&path).unwrap();
        std::fs::write(&path, &whole[..whole.len() / 2]).unwrap();
    };
    for (file, reason) in [
        ("record", "its last build did not finish"),
        ("ledger", "its last build did not finish"),
        ("hash.json", "hash.json changed"),
    ] {
        halve(file);
        ws.build("").builds(&["a"]).says(reason);
        ws.build("").builds(&[]);
    }
    // It is read only once a timestamp has moved.
    halve("history");
    ws.backdate("src/a/data/old").build("").says("its last build did not finish");
    ws.write(".devros/cache/a/record", "junk")
        .write(".devros/cache/a/ledger", "")
        .write(".devros/last-flags.toml", "[");
    ws.remove("src/a/data/old").build("");
    ws.assert_like_clean_build(ws.build_command(""), &[]);
}

#[test]
fn a_copied_workspace_builds_itself_and_leaves_the_original_alone() {
    for mode in ["", "--symlink-install"] {
        let ws = Workspace::new();
        with_data(&ws);
        ws.ament_python("py", &[]).build(mode);
        let (copy, original) = (ws.sibling("copy"), ws.tree("."));
        ws.bash("cp -a . ../copy").succeeds();

        copy.remove("src/a/data/old").remove("src/py").build(mode);
        copy.assert_like_clean_build(copy.build_command(mode), &["printenv AMENT_PREFIX_PATH"]);
        assert_eq!(ws.tree("."), original);
    }
}

#[test]
fn after_kill_9_a_half_written_object_is_not_trusted() {
    let ws = Workspace::new();
    let dying = "#!/bin/sh\nif [ -e \"$HOME/die\" ]; then\n  echo half >CMakeFiles/tool.dir/main.c.o\n\
                 rm \"$HOME/die\"; trap '' TERM; make=$(ps -o ppid= -p $PPID); kill -9 $make $(ps -o ppid= -p $make); touch \"$HOME/dying\"; sleep 600\nfi\nexec \"$@\"\n";
    let settings = format!(
        "build.launcher = '{}'",
        ws.write_program("launcher", dying).path("launcher").display()
    );
    ws.c_tool("", "1", "").write("devros.toml", settings).build("");
    ws.c_tool("", "2", "").write("../home/die", "");
    let mut build = ws.build_command("").stderr(Stdio::null()).spawn().unwrap();
    wait_for(|| ws.has("../home/dying"));
    build.kill().unwrap();
    build.wait().unwrap();

    ws.build("");
    assert_eq!(ws.output_of("tool"), "2");
}

#[test]
fn what_a_killed_install_had_copied_is_still_pruned() {
    let ws = Workspace::new();
    let body = "install(DIRECTORY data DESTINATION share/a)\ninstall(CODE \"execute_process(COMMAND sh $ENV{HOME}/pause)\")";
    ws.cmake("a", &[], "NONE", body).write("src/a/data/kept", "").write("src/a/data/old", "");
    ws.write("../home/pause", "sleep 600");
    let mut build = ws.build_command("-v").stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(build.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().ends_with("data/old")));
    wait_for(|| ws.has("install/a/share/a/data/old"));
    build.kill().unwrap();
    build.wait().unwrap();

    ws.write("../home/pause", "").remove("src/a/data/old").build("");
    ws.assert_like_clean_build(ws.build_command(""), &[]);
}

#[test]
fn a_full_disk_is_an_error_from_which_the_next_build_recovers() {
    let ws = Workspace::new();
    ws.c_tool("", "5", "");
    // Each round leaves a little more room, so the disk fills at another point of the build.
    let script = r#"
        mkdir ../disk && mount -t tmpfs -o size=4m tmpfs ../disk && cp -r src ../disk && cd ../disk || exit 9
        for room in 0 16 48 120 220 300; do
            rm -rf build install log .devros
            head -c $((room * 1024)) /dev/zero >room; cat /dev/zero >filler 2>/dev/null; rm room
            devros build; echo "full: $?"
            rm filler; devros build && devros exec -- tool
        done"#;
    let outcome =
        ws.command("unshare").args(["--map-root-user", "--mount", "bash", "-c", script]).run();
    let outcome =
        outcome.succeeds().says("No space left on device").never_says("panicked").prints("full: 1");
    assert_eq!(outcome.stdout.lines().filter(|&line| line == "5").count(), 6, "{outcome}");
}

#[test]
fn a_second_build_waits_for_the_first_and_a_prompt_meanwhile_is_usable() {
    let ws = Workspace::new();
    let pause = "execute_process(COMMAND sh -c \"touch $ENV{HOME}/paused; until [ -e $ENV{HOME}/go ]; do sleep 0.02; done\")";
    ws.ament_cmake("a", &[], "").build("");
    ws.ament_cmake("a", &[], pause);
    let mut first = ws.build_command("a").stderr(Stdio::null()).spawn().unwrap();
    wait_for(|| ws.has("../home/paused"));
    assert!(ws.output_of("printenv AMENT_PREFIX_PATH").ends_with("install/a"));

    let mut second = ws.build_command("").stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(second.stderr.take().unwrap()).lines().map(Result::unwrap);
    let waiting = lines.next().unwrap();
    assert!(
        waiting.contains(&format!("`devros build --no-store a` (process {})", first.id())),
        "{waiting}"
    );
    ws.write("../home/go", "");
    assert!(lines.next().unwrap().ends_with("0 built, 1 fresh"));
    assert!(first.wait().unwrap().success() && second.wait().unwrap().success());
}
