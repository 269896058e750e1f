//! `env shell`, `exec` and `completions`, and the settings that shape the environment.

use super::{AWKWARD_NAME, SHELLS, activated, after, executed, install, install_script, rooted};
use crate::support::Workspace;

const ON_PATH: &str = "prepend-non-duplicate;PATH;bin\nprepend-non-duplicate;AMENT_PREFIX_PATH;\n";

/// A workspace with the packages `a`, `b` (which needs `a`) and `c`, on one with `core`.
fn overlay() -> Workspace {
    let base = Workspace::named("base");
    install(&base, "core", "", ON_PATH);
    let ws = base.sibling("ws");
    for (name, depends) in [("a", ""), ("b", "a:core"), ("c", "")] {
        install(&ws, name, depends, ON_PATH);
    }
    ws.write("devros.toml", "[workspace]\nunderlays = ['../base/install']\n");
    ws
}

fn names(list: &str) -> Vec<&str> {
    list.split(':').map(|entry| entry.rsplit('/').next().unwrap()).collect()
}

#[test]
fn an_awkward_folder_name_stays_text_in_every_shell() {
    let ws = Workspace::named(AWKWARD_NAME);
    install(&ws, "a", "", "set;BEFORE;\nset;CODE;$(touch ran)`touch ran`\"'\n");
    install_script(&ws, "b", "ament_prepend_unique_value LIST \"$COLCON_CURRENT_PREFIX$UNSET\"\n");
    install(&ws, "c", "", "prepend-non-duplicate;LIST;$LANG\nset;AFTER;'$(touch ran)'$BEFORE'\n");
    for name in SHELLS {
        let found = activated(&ws, name);
        assert_eq!(found["CODE"], "$(touch ran)`touch ran`\"'", "{name}");
        assert_eq!(found["LIST"], rooted(&ws, "@/install/c/C.UTF-8:@/install/b"), "{name}");
        assert_eq!(found["AFTER"], rooted(&ws, "'$(touch ran)'@/install/a'"), "{name}");
        assert_eq!(found, executed(&ws, &[]), "{name}");
    }
    assert!(!ws.has("ran"));
}

#[test]
fn a_package_brings_the_underlays_and_its_run_dependencies_and_nothing_else() {
    let ws = overlay();
    assert_eq!(names(&executed(&ws, &["--package", "b"])["AMENT_PREFIX_PATH"]), ["b", "a", "core"]);
    let inside = after(
        &ws,
        "bash",
        "eval \"$(devros env setup)\"; export MINE=$PWD/install/c/x
        exec devros exec --package a -- env -0",
    );
    assert_eq!(names(&inside["AMENT_PREFIX_PATH"]), ["a", "core"]);
    assert_eq!(inside["MINE"], rooted(&ws, "@/install/c/x"));
}

#[test]
fn underlay_only_leaves_the_workspace_out_even_from_an_activated_shell() {
    let ws = overlay();
    let script = "eval \"$(devros env shell)\"; exec devros exec --underlay-only -- env -0";
    let inside = after(&ws, "bash", script);
    assert_eq!(names(&inside["AMENT_PREFIX_PATH"]), ["core"]);
    assert_eq!(inside, executed(&ws, &["--underlay-only"]));
}

#[test]
fn underlays_work_before_anything_is_built_and_bring_their_own() {
    let ws = overlay();
    let chain =
        format!("COLCON_CURRENT_PREFIX=\"{}\"\n", ws.sibling("base/install").root.display());
    ws.write("install/setup.sh", chain);
    let top = ws.sibling("top");
    top.write("devros.toml", "workspace.underlays = ['../ws/install']");
    assert_eq!(names(&executed(&top, &[])["AMENT_PREFIX_PATH"]), ["c", "b", "a", "core"]);
}

#[test]
fn a_shell_that_sourced_things_already_gets_no_duplicates_and_the_overlay_first() {
    let ws = overlay();
    // After a script, `env shell` leaves the editing to the shell.
    for with_script in [false, true] {
        if with_script {
            install_script(&ws, "0first", "");
        }
        let fresh = executed(&ws, &[]);
        for before in [&["../base/install"][..], &["install"], &["install", "../base/install"]] {
            let source = |tree| format!("eval \"$(devros env shell --local --prefix {tree})\"\n");
            let before: String = before.iter().map(source).collect();
            for then in ["eval \"$(devros env shell)\"", "exec devros exec env -0"] {
                assert_eq!(after(&ws, "bash", &(before.clone() + then)), fresh, "{before}{then}");
            }
        }
    }
}

#[test]
fn env_settings_and_the_venv_come_after_the_packages() {
    let ws = Workspace::new();
    install(&ws, "a", "", format!("{ON_PATH}set;ROS_DOMAIN_ID;1\nset;NOISE;1\nset;PYTHONHOME;x"));
    ws.write(".venv/bin/python3", "").write(
        "devros.toml",
        "workspace.venv = '.venv'\n[env]\nROS_DOMAIN_ID = 42\nNOISE = { unset = true }\n\
         MODELS = { prepend = ['m', 'n'], append = '/last' }\n",
    );
    for found in SHELLS.map(|name| activated(&ws, name)).into_iter().chain([executed(&ws, &[])]) {
        assert!(found["PATH"].starts_with(&rooted(&ws, "@/.venv/bin:@/install/a/bin:")));
        assert_eq!(found["VIRTUAL_ENV"], rooted(&ws, "@/.venv"));
        assert_eq!(found["MODELS"], rooted(&ws, "@/m:@/n:/last"));
        assert_eq!(found["ROS_DOMAIN_ID"], "42");
        assert!(!found.contains_key("NOISE") && !found.contains_key("PYTHONHOME"));
    }
}

#[test]
fn a_source_line_may_omit_its_extension() {
    let ws = Workspace::new();
    install(&ws, "a", "", "source;one\nsource;two.0\nsource;three\n");
    ws.write("install/a/one.dsv", "set;SEEN;dsv")
        .write("install/a/two.0.sh", "export SEEN=$SEEN,sh")
        .write("install/a/two.0.bash", "export SEEN=$SEEN,bash")
        .write("install/a/three", "export SEEN=$SEEN,bare");
    assert_eq!(executed(&ws, &[])["SEEN"], "dsv,bash,bare");
    assert_eq!(activated(&ws, "sh")["SEEN"], "dsv,sh,bare");
}

#[test]
fn scripts_share_a_shell_and_cannot_disturb_the_output() {
    let ws = Workspace::new();
    install_script(&ws, "a", "greet() { export SEEN=\"$hidden $MIDDLE\"; }; hidden=yes; cd /");
    install(&ws, "b", "", "set;MIDDLE;too");
    install_script(&ws, "c", "set -e; echo chatter; read -r line || greet; set -- x; exec 9>&2");
    let outcome = ws.devros("exec -- sh -c 'echo $SEEN; pwd'").succeeds().says("chatter");
    assert_eq!(outcome.stdout, rooted(&ws, "yes too\n@\n"));
}

#[test]
fn a_dsv_from_another_system_reads_like_a_clean_one() {
    let ws = Workspace::new();
    let dsv = "\u{feff}set;A;1 \t\r\n\r\n  \r\nprepend-non-duplicate;B;lib\r\nsource;more.dsv ";
    let utf16: Vec<u8> = dsv.encode_utf16().flat_map(u16::to_le_bytes).collect();
    ws.write("install/a/more.dsv", "set;C;3\r\n");
    for saved in [dsv.as_bytes(), &utf16] {
        install(&ws, "a", "", saved);
        let found = executed(&ws, &[]);
        assert_eq!(
            [&found["A"], &found["B"], &found["C"]],
            ["1", &rooted(&ws, "@/install/a/lib"), "3"]
        );
    }
}

#[test]
fn exec_becomes_the_command() {
    let ws = overlay();
    let outcome = ws.bash("echo $$; exec devros exec sh -c 'echo $$; exit 7' --package");
    let ids: Vec<_> = outcome.stdout.lines().collect();
    assert_eq!((ids[0], outcome.code), (ids[1], Some(7)));
    assert_eq!(ws.devros("exec -- absent").says("cannot run absent").code, Some(127));
}

#[test]
fn a_caller_that_is_no_shell_gets_sh() {
    let ws = Workspace::new();
    install(&ws, "a", "", "source;hook.sh\nsource;hook.bash");
    ws.write("install/a/hook.sh", "").write("install/a/hook.bash", "");
    ws.devros("env shell").succeeds().prints("/hook.sh'");
}

#[test]
fn the_stored_completions_are_current() {
    let ws = Workspace::new();
    for (shell, file) in [("bash", "devros.bash"), ("zsh", "_devros"), ("fish", "devros.fish")] {
        let stored = ws.read(format!("{}/completions/{file}", env!("CARGO_MANIFEST_DIR")));
        let current = ws.devros(&format!("completions {shell}")).succeeds().stdout;
        assert!(stored == current, "completions/{file} is out of date: run completions/update");
    }
}

#[test]
fn a_hook_for_another_shell_is_passed_over() {
    let ws = Workspace::new();
    install(&ws, "tools", "", "source;hook.nu\nsource;absent.elv\nsource;1.dotted");
    ws.write("install/tools/hook.nu", "$env.FOO = 1")
        .write("install/tools/1.dotted.sh", "export A=1");
    for shell in SHELLS {
        assert_eq!(activated(&ws, shell)["A"], "1");
    }
}
