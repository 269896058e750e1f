//! Clones that are not at their listed versions.

use super::{commit, list, shell, vcs_import};
use crate::support::Workspace;

fn workspace() -> Workspace {
    let ws = super::workspace();
    ws.cmake("app", &[], "NONE", "");
    ws
}

#[track_caller]
fn assert_in_place(ws: &Workspace) {
    ws.devros("doctor --all").prints("ok  repos");
    ws.devros("build").succeeds().never_says("devros sync");
}

#[test]
fn doctor_and_build_notice_a_changed_version_of_any_kind_until_it_is_synced() {
    let ws = workspace();
    list(&ws, &[("a", "main")]);
    ws.devros("sync").succeeds();
    for version in ["1.10", "next", &commit(&ws, "main"), "tags/1.10", "HEAD", "heads/next"] {
        list(&ws, &[("a", version)]);
        ws.devros("doctor").prints("warning[repos]").prints(&format!(", not at {version}\n"));
        ws.devros("build").succeeds().says("deps.repos:2: src/a is ").says("run `devros sync`");
        ws.devros("sync").succeeds();
        assert_in_place(&ws);
    }
}

#[test]
fn a_build_starts_no_git_for_clones_that_are_in_place_whoever_made_them() {
    let ws = workspace();
    let id = commit(&ws, "next");
    list(
        &ws,
        &[("a", "main"), ("b", "'1.10'"), ("c", &id), ("d", &format!("'{id:.9}'")), ("e", "''")],
    );
    ws.write_program("bin/git", "#!/bin/sh\ntouch \"$0.ran\"\nexit 1\n");
    vcs_import(&ws, "deps.repos", "src").succeeds();
    ws.devros("build").succeeds();
    for remake in [
        "true",
        "rm -rf src/?; devros sync",
        "devros sync --freeze; rm -rf src/?; devros sync --locked --shallow",
    ] {
        shell(&ws, remake);
        ws.bash("PATH=$PWD/bin:$PATH devros build").succeeds().never_says("devros sync");
        assert!(!ws.has("bin/git.ran"), "{remake}");
        assert_in_place(&ws);
    }
}

#[test]
fn a_clone_at_an_earlier_lock_is_noticed() {
    let ws = workspace();
    list(&ws, &[("a", "main")]);
    shell(&ws, "devros sync --freeze; rm -rf src/a; devros sync --locked");
    ws.replace("devros.lock.repos", &commit(&ws, "main"), &commit(&ws, "next"));
    ws.devros("build").succeeds().says("`devros sync --locked`");
}

#[test]
fn a_branch_that_the_user_has_switched_to_is_only_a_note_of_doctors() {
    let ws = workspace();
    list(&ws, &[("a", "main")]);
    shell(&ws, "devros sync; cd src/a; git checkout -qb idea; save mine");
    ws.devros("build").succeeds().never_says("devros sync");
    ws.devros("doctor").prints("note[repos]").prints("src/a is on idea, not at main");
    list(&ws, &[("a", "next")]);
    ws.devros("build").succeeds().says("src/a is on idea, not at next");
}

#[test]
fn a_worktree_is_judged_by_git() {
    let ws = workspace();
    shell(&ws, "git -C ../remotes/core worktree add -q --detach $PWD/src/a 1.10");
    list(&ws, &[("a", "1.10")]);
    assert_in_place(&ws);
    list(&ws, &[("a", "next")]);
    ws.devros("doctor").prints("warning[repos]");
}
