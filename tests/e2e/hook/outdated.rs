//! Entering a workspace whose packages were built against what has changed since.

use super::*;
use crate::support::Run;

in_shells!(a_build_of_an_underlay_is_told_only_if_it_changed_what_was_used);

const TOLD: &str = "app was built against what is no longer there";

/// The library `core` in an underlay, and on top `app`, which uses it, and `other`, which does not.
fn stacked(ws: &Workspace) -> Workspace {
    let base = ws.sibling("base");
    base.core_and_app();
    fs::create_dir_all(ws.path("src")).unwrap();
    fs::rename(base.path("src/app"), ws.path("src/app")).unwrap();
    base.build("");
    ws.write("devros.toml", "workspace.underlays = ['../base/install']");
    ws.cmake("other", &[], "NONE", "").build("");
    base
}

fn a_build_of_an_underlay_is_told_only_if_it_changed_what_was_used(shell: Shell) {
    let ws = Workspace::new();
    let base = stacked(&ws);
    let mut terminal = ws.terminal(shell);
    let mut enter = || terminal.run("cd /; cd ~/../ws");
    let activated = "devros: activated ws (3 packages)";
    assert_eq!(enter(), activated);
    base.replace("src/core/core.c", "10", "20").build("").builds(&["core"]);
    assert_eq!(enter(), activated);

    base.replace("src/core/core.c", "int core(", "int spare(void) { return 0; }\nint core(");
    base.build("");
    let printed = enter();
    let line = printed.lines().last().unwrap();
    assert!(line.contains(TOLD) && line.contains("libcore.so") && line.contains("`devros build`"));
    assert_eq!(printed.lines().count(), 2, "{printed}");
    ws.build("other");
    assert_says(&enter(), TOLD);
    ws.devros("status").prints(TOLD);
    ws.devros("doctor").prints(&format!("warning[outdated]: {TOLD}"));
    ws.build("").builds(&["app"]);
    assert_eq!(enter(), activated);

    // A shell that stays inside hears of it at its next prompt, and once.
    base.replace("src/core/include/core/core.h", "100", "200").build("");
    assert_says(&terminal.idle(), "core.h has changed");
    assert_eq!(terminal.run("cd src"), "");
    base.replace("src/core/include/core/core.h", "200", "100").build("");
    assert_eq!(terminal.idle(), "");
}

#[test]
fn a_restored_package_is_told_of_too_and_an_edit_of_the_sources_is_not() {
    let ws = Workspace::new().with_store();
    let base = stacked(&ws);
    ws.remove_outputs().build("").restores(&["app", "other"]);
    let outdated = || {
        let status = ws.devros("status --format json").succeeds().stdout;
        serde_json::from_str::<serde_json::Value>(&status).unwrap()["outdated"].to_string()
    };
    ws.replace("src/app/main.c", "OWN 1", "OWN 2");
    base.build("");
    assert_eq!(outdated(), "[]");
    base.replace("src/core/include/core/core.h", "100", "200").build("");
    assert_eq!(outdated(), "[\"app\"]");
}

#[test]
fn an_upgrade_of_a_system_header_is_told_and_no_history_is_read_before() {
    let ws = Workspace::new();
    ws.c_tool("#include <vendor.h>", "VENDOR", "").write("system/vendor.h", "#define VENDOR 1");
    ws.write("dpkg/status", "");
    let script = "mount --bind system /usr/local/include; mount --bind dpkg /var/lib/dpkg
        enter() { bash -c 'cd /; eval \"$(devros hook bash)\"; cd ~/../ws' 2>&1 | grep -c against; }
        devros build >&2; enter
        touch dpkg/status; enter
        echo '#define VENDOR 2' > system/vendor.h; enter
        touch dpkg/status; enter
        devros build >&2; enter";
    let unshare = ["--map-root-user", "--mount", "bash", "-c", script];
    let outcome = ws.command("unshare").args(unshare).run();
    assert_eq!(outcome.stdout, "0\n0\n0\n1\n0\n", "{outcome}");
}
