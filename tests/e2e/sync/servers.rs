//! Servers and git settings that are less obliging than the usual ones.

use super::{commit, list, shell, states, url, workspace};
use crate::support::Workspace;

/// Lists `core` behind a stand-in for ssh, which runs `before` and then git's command, here.
/// `$n` counts its calls.
fn list_behind_ssh(ws: &Workspace, before: &str) {
    let calls = ws.path("calls").display().to_string();
    ws.write("ssh", format!("echo >>{calls}; n=$(wc -l <{calls}); {before}; exec sh -c \"$2\""));
    let config = "git config --global";
    shell(ws, &format!("{config} core.sshCommand \"sh $PWD/ssh\"; {config} ssh.variant simple"));
    shell(ws, &format!("{config} protocol.ssh.allow always"));
    list(ws, &[("a", "main")]);
    ws.replace("deps.repos", "file://", "127.0.0.1:");
}

#[test]
fn each_dropped_connection_is_tried_again_twice() {
    let ws = workspace();
    list_behind_ssh(&ws, "[ $((n % 3)) = 0 ] || { echo Connection reset >&2; exit 255; }");
    ws.devros("sync").succeeds();
    assert_eq!(states(&ws, "a"), "two");

    list_behind_ssh(&ws, "echo Connection reset >&2; exit 255");
    ws.remove("calls").devros("sync").fails().says("Connection reset");
    assert_eq!(ws.read("calls").len(), 3);
}

#[test]
fn a_refused_login_is_not_tried_again() {
    let ws = workspace();
    list_behind_ssh(&ws, "echo 'Permission denied (publickey).' >&2; exit 255");
    ws.devros("sync").fails().says("Permission denied");
    assert_eq!(ws.read("calls").len(), 1);
}

#[test]
fn a_commit_that_the_server_does_not_advertise_comes_with_the_history() {
    let ws = workspace();
    let [inner, tagged] = ["main", "next"].map(|name| commit(&ws, name));
    let hide = "git checkout -q next; save four; git tag kept; git checkout -q main; save five";
    shell(&ws, &format!("cd ../remotes/core; {hide}; git branch -D next"));
    shell(&ws, "git config --global protocol.version 0");
    list(&ws, &[("a", &inner), ("b", &tagged), ("c", "main")]);
    ws.devros("sync --shallow").succeeds();
    list(&ws, &[("c", &inner)]);
    ws.devros("sync --shallow").succeeds();
    assert_eq!(states(&ws, "a b c"), "two three two");
    list(&ws, &[("d", &"a".repeat(40))]);
    ws.devros("sync --shallow").fails().says("unadvertised object");
}

#[test]
fn a_clone_is_known_by_what_instead_of_makes_of_either_url() {
    let ws = workspace();
    let url = url(&ws);
    shell(&ws, &format!("git config --global url.{url}.insteadOf team:core"));
    shell(&ws, &format!("git clone -q {url} src/a; git clone -q team:core src/b"));
    list(&ws, &[("a", "next"), ("b", "next")]);
    ws.write("deps.repos", ws.read("deps.repos").replacen(&url, "team:core", 1));
    ws.devros("sync").succeeds().says("2 updated");
}

#[test]
fn a_clone_has_the_object_format_of_its_remote() {
    for (theirs, default, protocol) in
        [("sha256", "sha1", 2), ("sha256", "sha1", 0), ("sha1", "sha256", 2)]
    {
        let ws = workspace();
        ws.remove("../remotes/core");
        let init = format!("git init -qb main --object-format={theirs} ../remotes/core");
        shell(&ws, &format!("{init}; cd ../remotes/core; save one"));
        shell(&ws, &format!("git config --global protocol.version {protocol}"));
        list(&ws, &[("a", "main")]);
        let sync = format!("GIT_DEFAULT_HASH={default} devros sync");
        shell(&ws, &format!("{sync} --freeze; rm -rf src/a; {sync} --locked --shallow"));
        assert_eq!(
            shell(&ws, "ls -A src; git -C src/a rev-parse --show-object-format"),
            format!("a\n{theirs}")
        );
    }
}
