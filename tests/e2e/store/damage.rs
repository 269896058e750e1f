//! A store that is damaged, full or busy, and a restore that is killed.

use std::process::Stdio;
use std::time::Duration;

use crate::support::{Run, Workspace, wait_for};

#[test]
fn a_damaged_entry_is_a_miss_with_a_warning_and_is_replaced() {
    let ws = Workspace::new().with_store();
    ws.copying("a", "data").build("");
    for ending in ["stub", "manifest", "files"] {
        for is_cut in [true, false] {
            let [file] = &ws.stored("a", ending)[..] else { panic!("not one {ending}") };
            let mut bytes = std::fs::read(file).unwrap();
            let last = bytes.len() - 1;
            if is_cut {
                bytes.truncate(last)
            } else {
                bytes[last] ^= 1
            }
            std::fs::write(file, bytes).unwrap();
            ws.remove_outputs()
                .build("")
                .builds(&["a"])
                .says("warning: the store's entry of a is damaged");
            ws.remove_outputs().build("").restores(&["a"]).never_says("warning");
            assert_eq!(ws.read("install/a/data"), "data");
        }
    }
}

#[test]
fn a_full_or_read_only_store_gives_one_warning_and_a_normal_build() {
    let ws = Workspace::new().with_store();
    ws.copying("a", "1").copying("b", "1").copying("c", "1").set("store.path = '../disk'");
    let script = "mkdir ../disk && mount -t tmpfs -o size=256k tmpfs ../disk && devros build 2>/dev/null || exit 9
        rm -r build install; echo 2 | tee src/a/data >src/b/data; head -c 1M /dev/zero >../disk/filler 2>/dev/null
        devros build 2>full || exit; rm -r build install ../disk/filler
        mount -o remount,bind,ro ../disk && devros build 2>read-only";
    ws.command("unshare")
        .args(["--map-root-user", "--mount", "bash", "-c", script])
        .run()
        .succeeds();
    for (log, cause) in [("full", "No space left"), ("read-only", "Read-only file system")] {
        let said = ws.read(log);
        assert_eq!(said.matches("warning").count(), 1, "{said}");
        assert!(said.contains(cause) && said.contains("2 built, 1 restored"), "{said}");
    }
}

#[test]
fn a_folder_with_other_files_is_never_made_a_store() {
    let ws = Workspace::new().with_store();
    let precious = format!("../mine/v2/a/b/{}.files", "0".repeat(64));
    ws.copying("a", "1").write(&precious, "mine").set("store.path = '../mine'");
    ws.build("").builds(&["a"]).says("it holds other files, so it is no store");
    ws.devros("store gc --all").succeeds();
    ws.devros("store verify").succeeds();
    assert_eq!(ws.tree("../mine").len(), 1);
}

#[test]
fn nothing_is_restored_through_a_link_in_the_tree() {
    let ws = Workspace::new().with_store();
    ws.scripted("a", &[], "mkdir -p \"$DEVROS_INSTALL_DIR/etc\"; [ -L \"$DEVROS_INSTALL_DIR/etc\" ] || touch \"$DEVROS_INSTALL_DIR/etc/file\"");
    ws.build("");
    ws.bash("rm -r install/a/etc && mkdir ../outside && ln -s ../../../outside install/a/etc")
        .succeeds();
    ws.build("").says("a could not be restored, so it is built").builds(&["a"]);
    assert!(ws.tree("../outside").is_empty());
}

/// Two branches of a package with many files, of which half are the branch's own.
fn check_out(ws: &Workspace, branch: &str) {
    ws.scripted(
        "a",
        &[],
        "mkdir -p \"$DEVROS_INSTALL_DIR\" && cp -R files/. \"$DEVROS_INSTALL_DIR\"",
    );
    ws.has("src/a/files").then(|| ws.remove("src/a/files"));
    for number in 0..200 {
        ws.write(format!("src/a/files/{number}"), branch)
            .write(format!("src/a/files/{branch}/{number}"), "");
    }
}

#[test]
fn after_a_restore_is_killed_the_next_build_is_right() {
    let ws = Workspace::new().with_store();
    let trees = ["one", "two"].map(|branch| {
        check_out(&ws, branch);
        ws.build("");
        ws.tree("install")
    });
    let signs = [
        "build/a/.devros/restoring/prefix/0",
        "build/a/.devros/restored.txt",
        "install/a/one/0",
        "install/a/one/99",
    ];
    for (sign, flags) in signs.iter().flat_map(|it| [(it, ""), (it, "--no-store")]) {
        ws.has("build/a/.devros/restored.txt").then(|| ws.remove("build/a/.devros/restored.txt"));
        check_out(&ws, "one");
        let mut build = ws.build_command("").stderr(Stdio::null()).spawn().unwrap();
        while !ws.has(sign) && build.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(100));
        }
        build.kill().unwrap();
        build.wait().unwrap();
        check_out(&ws, "two");
        ws.build(flags);
        assert_eq!(ws.tree("install"), trees[1], "killed at {sign}");
    }
}

#[test]
fn two_workspaces_and_gc_use_one_store_at_once() {
    let ws = Workspace::new().with_store();
    for name in ["a", "b", "c", "d"] {
        ws.copying(name, name);
    }
    let rounds =
        "for n in 1 2 1 2 1 2 1 2; do echo $n | tee src/*/data; rm -rf build; devros build || exit
                  cat install/*/data | uniq | cmp - src/a/data || exit; done";
    let both = [ws.checkout("one"), ws.checkout("two")];
    let start = |it: &Workspace| {
        it.command("bash")
            .args(["-c", rounds])
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let mut builds = both.each_ref().map(start);
    wait_for(|| {
        ws.devros("store gc --all").succeeds();
        std::thread::sleep(Duration::from_millis(100));
        builds.iter_mut().all(|it| it.try_wait().unwrap().is_some())
    });
    for build in builds {
        let output = build.wait_with_output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && !said.contains("damaged"), "{said}");
    }
    ws.devros("store verify").succeeds();
}
