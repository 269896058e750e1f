//! Faulty trees: one clear message, and the other packages still activate.

use super::{install, install_script};
use crate::support::Workspace;

/// A workspace in which `good` sets `GOOD` after any package whose name starts with `b`.
fn with_a_good_package() -> Workspace {
    let ws = Workspace::new();
    install(&ws, "good", "", "set;GOOD;yes");
    ws
}

/// `env shell` fails with one message but activates the rest, and `exec` runs nothing.
#[track_caller]
fn assert_malformed(ws: &Workspace, message: &str) {
    let outcome = ws.capped("env shell --shell fish").fails().says(message).prints("GOOD 'yes'");
    assert_eq!(outcome.stderr.matches("error:").count(), 1, "{}", outcome.stderr);
    ws.capped("exec touch ran").fails().says(message);
    assert!(!ws.has("ran"));
}

#[test]
fn a_malformed_line_is_named_with_its_file_and_number() {
    let ws = with_a_good_package();
    for (line, message) in [
        ("nonsense", "the line has no \";\""),
        ("prepend;PATH;bin", "unknown operation \"prepend\""),
        ("set;$(id);1", "\"$(id)\" is not a variable name"),
        ("set;A", "the line has no value"),
        ("source;", "\"source\" names no file"),
        ("set;A;\0", "the line holds a NUL byte"),
    ] {
        install(&ws, "bad", "", format!("# note\n{line}\n"));
        assert_malformed(&ws, &format!("bad/package.dsv:2: {message}"));
    }
}

#[test]
fn a_file_that_includes_itself_is_named() {
    let ws = with_a_good_package();
    install(&ws, "bad", "", "source;a.dsv");
    ws.write("install/bad/a.dsv", "\nsource;share/../share/bad/package.dsv");
    assert_malformed(&ws, "bad/a.dsv:2: ");
    ws.devros("env shell").says("package.dsv includes itself");
}

#[test]
fn a_cycle_is_named() {
    let ws = with_a_good_package();
    install(&ws, "b1", "b2", "");
    install(&ws, "b2", "b1", "");
    assert_malformed(&ws, "packages/b1:1: run dependencies form a cycle: b1 -> b2 -> b1");
}

#[test]
fn a_deleted_underlay_is_named_where_it_is_recorded() {
    let ws = with_a_good_package();
    ws.write("install/setup.sh", "\nCOLCON_CURRENT_PREFIX=\"/gone\"\n");
    assert_malformed(&ws, "install/setup.sh:2: the underlay /gone does not exist");
    ws.write("devros.toml", "[workspace]\nunderlays = ['/lost']");
    assert_malformed(&ws, "devros.toml:2: the underlay /lost does not exist");
}

#[test]
fn a_missing_hook_fails_env_shell_but_only_warns_exec() {
    let ws = with_a_good_package();
    for hook in ["gone.sh", "gone.dsv", "gone"] {
        install(&ws, "bad", "", format!("source;other.ps1\nsource;{hook}"));
        ws.devros("env shell").fails().says("package.dsv:2: the hook ").prints("GOOD='yes'");
        ws.devros("exec printenv GOOD")
            .succeeds()
            .says(&format!("{hook} is missing"))
            .prints("yes");
    }
}

#[test]
fn a_script_that_exits_is_named_and_its_neighbours_keep_their_effect() {
    let ws = with_a_good_package();
    install_script(&ws, "b1", "export FIRST=1");
    install_script(&ws, "b2", "export SECOND=2; exit 0");
    install_script(&ws, "b3", "export THIRD=$FIRST$SECOND");
    assert_malformed(&ws, "b2/hook.sh exited");
    ws.devros("env shell --shell fish").prints("THIRD '1'");
}

#[test]
fn a_script_that_hangs_is_stopped_with_what_it_started() {
    let ws = with_a_good_package();
    // The test waits for stderr to close, which a surviving `sleep` would hold open.
    install_script(&ws, "bad", "(sleep 8; touch survived) & wait");
    ws.write("devros.toml", "hook.script_timeout = 1");
    let outcome = ws.devros("env shell --shell fish").fails().prints("GOOD 'yes'");
    outcome.says("bad/hook.sh did not finish in 1 s");
    assert!(!ws.has("survived"));
}

#[test]
fn a_script_that_hangs_does_not_outlive_an_interrupted_devros() {
    let ws = Workspace::new();
    install_script(&ws, "bad", "sleep 1; kill $PPID; sleep 8; touch survived");
    assert_eq!(ws.devros("exec true").code, None);
    assert!(!ws.has("survived"));
}

#[test]
fn an_unknown_package_suggests_near_names() {
    with_a_good_package()
        .devros("env shell --package goood")
        .fails()
        .says("did you mean \"good\"?");
}

#[test]
fn a_folder_that_is_no_workspace_is_refused() {
    Workspace::new().devros("env shell").fails().says("nothing to activate here");
}

#[test]
fn a_deleted_current_folder_does_not_disturb_scripts() {
    let ws = Workspace::new();
    install_script(&ws, "a", "export A=1");
    let script = "tree=$PWD/install; mkdir gone; cd gone; rmdir ../gone
        devros env shell --shell fish --prefix \"$tree\"";
    assert_eq!(ws.bash(script).succeeds().prints("A '1'").stderr, "");
}

#[test]
fn a_dsv_is_limited_to_4_mib() {
    let ws = with_a_good_package();
    install(&ws, "bad", "", "#".repeat(4 << 20));
    ws.capped("exec true").succeeds();
    ws.bash("truncate -s 100G install/bad/share/bad/package.dsv").succeeds();
    assert_malformed(&ws, "package.dsv: larger than the limit of 4 MiB");
    ws.bash("ln -sf /dev/zero install/bad/share/bad/package.dsv").succeeds();
    assert_malformed(&ws, "package.dsv: not a regular file");
}

#[test]
fn a_dsv_of_nothing_but_values_is_refused_within_bounds() {
    let ws = with_a_good_package();
    install(&ws, "bad", "", format!("append-non-duplicate;A{}", ";".repeat((4 << 20) - 30)));
    assert_malformed(&ws, "more than the limit of 100000 hooks");
}

#[test]
fn nesting_is_limited_to_64() {
    let ws = with_a_good_package();
    install(&ws, "bad", "", "source;1.dsv");
    for level in 1..64 {
        ws.write(format!("install/bad/{level}.dsv"), format!("source;{}.dsv", level + 1));
    }
    ws.write("install/bad/64.dsv", "set;DEEP;yes");
    ws.capped("exec printenv DEEP").succeeds();
    ws.write("install/bad/64.dsv", "source;65.dsv").write("install/bad/65.dsv", "");
    assert_malformed(&ws, "64.dsv:1: .dsv files are nested deeper than the limit of 64");
}

#[test]
fn files_that_each_include_the_next_twice_are_refused() {
    let ws = with_a_good_package();
    install(&ws, "bad", "", "source;0.dsv");
    for level in 0..50 {
        let next = level + 1;
        ws.write(format!("install/bad/{level}.dsv"), format!("source;{next}.dsv\nsource;./{next}"));
    }
    ws.write("install/bad/50.dsv", "");
    assert_malformed(&ws, "more than the limit of 4096 .dsv files");
}

#[test]
fn the_underlay_chain_is_limited_to_64() {
    let ws = with_a_good_package();
    let line = |number| {
        ws.write(format!("{number}/.colcon_install_layout"), "merged\n");
        format!("COLCON_CURRENT_PREFIX=\"{}/{number}\"\n", ws.root.display())
    };
    ws.write("install/setup.sh", (0..64).map(line).collect::<String>());
    ws.capped("exec true").succeeds();
    ws.write("install/setup.sh", (0..65).map(line).collect::<String>());
    assert_malformed(&ws, "setup.sh:65: the underlay chain is longer than the limit of 64");
}

#[test]
fn a_value_that_doubles_with_each_line_is_refused() {
    let ws = Workspace::new();
    let doubling = format!("set;A;x\n{}", "set;A;$A$A\n".repeat(60));
    install(&ws, "bad", "", format!("{doubling}set;A;x"));
    ws.capped("exec true").fails().says("past the limit of 32 MiB").says("package.dsv:26");
    install_script(&ws, "a", "");
    assert!(!ws.capped("env shell").fails().stdout.contains("${A-}"));
}

#[test]
fn a_variable_that_would_stop_every_program_is_refused_by_name() {
    let ws = Workspace::new();
    let entries: String = (0..2000).map(|number| format!(";{number:070}")).collect();
    install(&ws, "a", "", format!("prepend-non-duplicate;LONG{entries}"));
    install_script(&ws, "b", "");
    for verb in ["env shell --shell bash", "env shell --shell fish", "exec true"] {
        let outcome = ws.capped(verb).fails().says("LONG would take").says("--merge-install");
        assert_eq!((&*outcome.stdout, outcome.stderr.matches("error:").count()), ("", 1));
    }
}

#[test]
fn one_package_is_limited_to_16_mib_of_dsv_files() {
    let ws = with_a_good_package();
    ws.write("install/bad/large.dsv", "#".repeat(4 << 20));
    let names = ["a", "b", "c", "d", "e"];
    for name in names {
        ws.bash(&format!("ln install/bad/large.dsv install/bad/{name}.dsv")).succeeds();
    }
    install(&ws, "bad", "", names.map(|name| format!("source;{name}.dsv\n")).concat());
    ws.capped("exec true").fails().says("one package includes more than").says("16 MiB");
}
