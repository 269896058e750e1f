//! `--freeze` and `--locked`.

use super::{commit, list, shell, states, vcs_import, workspace};

#[test]
fn devros_and_vcstool_both_get_the_frozen_commits_back() {
    let ws = workspace();
    list(&ws, &[("a", "main"), ("b c/é", "1.10")]);
    ws.devros("sync").succeeds();
    shell(&ws, "cd ../remotes/core; save four");
    ws.devros("sync --freeze").succeeds().says("Wrote devros.lock.repos");
    vcs_import(&ws, "devros.lock.repos", "src/theirs").succeeds();
    assert_eq!(states(&ws, "a theirs/a"), "two two");
    assert_eq!(ws.read("src/theirs/b c/é/state"), "one");

    ws.devros("sync").succeeds().says("only with --locked");
    assert_eq!(states(&ws, "a"), "four");
    ws.devros("sync --locked").succeeds().says("Updated src/a (main -> ");
    assert_eq!(states(&ws, "a"), "two");
    ws.remove("src").devros("sync --locked --shallow").succeeds();
    assert_eq!(states(&ws, "a"), "two");

    // What is in place needs no server.
    ws.remove("../remotes").devros("sync --locked").succeeds().says("2 fresh");
}

#[test]
fn a_commit_on_no_branch_is_fetched_and_is_not_taken_for_unpushed_work() {
    let ws = workspace();
    shell(&ws, "cd ../remotes/core; git update-ref refs/pull/1/head next; git branch -D next");
    list(&ws, &[("a", &commit(&ws, "refs/pull/1/head"))]);
    ws.devros("sync").succeeds();
    ws.devros("sync --freeze").succeeds();
    ws.devros("sync --locked").succeeds().says("1 fresh");
    assert_eq!(states(&ws, "a"), "three");
}

#[test]
fn a_lock_that_cannot_be_followed_is_an_error() {
    let ws = workspace();
    list(&ws, &[("a", "main")]);
    ws.devros("sync --locked").fails().says("devros sync --freeze");
    ws.devros("sync --freeze").succeeds();
    ws.write("src/a/state", "mine").devros("sync --locked").fails().says("src/a may differ");
    list(&ws, &[("a", "main"), ("b", "main")]);
    ws.devros("sync --locked").fails().says("deps.repos:6: b is not in the lock");
    list(&ws, &[]);
    ws.devros("sync --locked").fails().says("a is no longer listed");
}

#[test]
fn only_what_others_can_fetch_is_frozen_and_only_over_an_earlier_lock() {
    let ws = workspace();
    list(&ws, &[("a", "main")]);
    ws.write("devros.lock.repos", "mine").devros("sync --freeze").fails().says("did not write");
    assert_eq!(ws.read("devros.lock.repos"), "mine");
    ws.remove("devros.lock.repos").write("src/a/state", "edited");
    ws.devros("sync --freeze").succeeds().says("which the lock cannot hold");
    shell(&ws, "cd src/a; save mine; git tag local");
    ws.devros("sync --freeze").fails().says("1 unpushed commit, which nobody else could fetch");
    assert!(ws.read("devros.lock.repos").contains(&commit(&ws, "main")));
}

#[test]
fn a_commit_that_only_a_fork_has_is_not_frozen() {
    let ws = workspace();
    list(&ws, &[("a", "main")]);
    ws.devros("sync").succeeds();
    shell(&ws, "git init -q --bare ../fork; cd src/a; git remote add fork ../../../fork");
    shell(&ws, "cd src/a; save mine; git push -q fork main");
    ws.devros("sync --freeze").fails().says("1 unpushed commit").says("push to origin");
    assert!(!ws.has("devros.lock.repos"));
}

#[test]
fn a_lock_that_vcstool_imported_without_history_is_in_place() {
    let ws = workspace();
    list(&ws, &[("a", "main")]);
    ws.devros("sync --freeze").succeeds();
    shell(&ws, "rm -rf src/a; vcs import --shallow --input devros.lock.repos src");
    ws.devros("sync --locked").succeeds().says(": 1 fresh");
}

#[test]
fn a_changed_version_needs_a_sync_and_a_new_lock() {
    let ws = workspace();
    list(&ws, &[("a", "1.10")]);
    ws.devros("sync --freeze").succeeds();
    for version in ["next", "HEAD", &commit(&ws, "next")] {
        list(&ws, &[("a", version)]);
        let stale = format!("deps.repos:2: a is listed at {version}, but was locked at 1.10");
        ws.devros("sync --locked").fails().says(&stale);
        ws.devros("sync --freeze").fails().says("run `devros sync` first");
    }
    shell(&ws, "devros sync && devros sync --freeze && devros sync --locked");
    assert_eq!(states(&ws, "a"), "three");
}

#[test]
fn a_lock_of_the_first_form_is_followed_checked_as_far_as_it_can_be_and_replaced() {
    let ws = workspace();
    list(&ws, &[("a", &commit(&ws, "main"))]);
    ws.write("devros.lock.repos", format!("# devros lock 1\n{}", ws.read("deps.repos")));
    for version in [&commit(&ws, "next"), "1.10"] {
        list(&ws, &[("a", version)]);
        ws.devros("sync --locked").fails().says("devros.lock.repos is out of date");
    }
    list(&ws, &[("a", "main")]);
    ws.devros("sync --locked").succeeds().says("does not say which versions");
    ws.devros("sync --freeze").succeeds();
    ws.devros("sync --locked").succeeds().never_says("warning");
}
