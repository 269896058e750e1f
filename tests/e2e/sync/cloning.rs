//! What is cloned, and how it follows its file and its remote.

use super::{commit, list, shell, states, url, vcs_import, workspace};
use crate::support::{Run, tools};

#[test]
fn branches_tags_and_commits_are_checked_out_as_vcstool_does() {
    let ws = workspace();
    let id = format!("'{}'", commit(&ws, "next"));
    let short = format!("{id:.9}'");
    let entries = [
        ("a", "next"),
        ("a/inner", "heads/main"),
        ("b/tag", "tags/1.10"),
        ("b/whole id", &id),
        ("c", &short),
        ("d", "''"),
    ];
    list(&ws, &entries);
    ws.devros("sync").succeeds().says("Cloned src/a (next at ").says(": 6 cloned");
    vcs_import(&ws, "deps.repos", "theirs").succeeds();
    for (path, _) in entries {
        let [ours, theirs] = ["src", "theirs"].map(|top| {
            let questions =
                "git log --format=%H; git status -sb; git tag; git branch -r -l '*/[a-z]*'";
            shell(&ws, &format!("cd '{top}/{path}'; {questions}"))
        });
        assert_eq!(ours, theirs, "{path}");
    }
    ws.devros("sync").succeeds().says(": 6 fresh");
}

#[test]
fn a_clone_follows_its_branch_and_its_entry_whether_shallow_or_not() {
    for (flag, commits) in [("", "2 3"), ("--shallow", "1 1")] {
        let ws = workspace();
        list(&ws, &[("a", "main"), ("b", "1.10"), ("c", &commit(&ws, "next"))]);
        ws.devros(&format!("sync {flag}")).succeeds();
        assert_eq!(states(&ws, "a b c"), "two one three");
        let count = "echo $(for r in a c; do git -C src/$r rev-list --count HEAD; done)";
        assert_eq!(shell(&ws, count), commits);

        shell(&ws, "cd ../remotes/core; save four; save five");
        list(&ws, &[("a", "main"), ("b", "next"), ("c", "1.10")]);
        ws.devros("sync --shallow").succeeds().says(": 3 updated");
        assert_eq!(states(&ws, "a b c"), "five three one");
        assert_eq!(ws.has("src/a/.git/shallow"), !flag.is_empty());
        ws.devros("sync").succeeds().says(": 3 fresh");
    }
}

#[test]
fn a_failure_names_its_entry_leaves_nothing_and_stops_no_other() {
    let ws = workspace();
    shell(&ws, "git -C ../remotes/core tag next main");
    list(&ws, &[("a", "mian"), ("a/inner", "main"), ("b", "main"), ("c", "next")]);
    ws.devros("sync")
        .fails()
        .says("src/a: the remote has no branch, tag or commit mian\n  deps.repos:2: ")
        .says("write heads/next or tags/next")
        .says("1 cloned, 3 failed");
    assert_eq!(shell(&ws, "ls -A src"), "b");
}

#[test]
fn files_that_disagree_need_an_order_and_then_the_later_wins() {
    let ws = workspace();
    list(&ws, &[("a", "next")]);
    ws.write("nightly.repos", format!("\u{feff}{}", ws.read("deps.repos").replace('\n', "\r\n")));
    list(&ws, &[("a", "main")]);
    ws.devros("sync").fails().says("src/a is listed twice").says("nightly.repos:2: next of");
    ws.write("devros.toml", "[workspace]\nrepos = ['deps.repos', 'nightly.repos']\n");
    ws.devros("sync").succeeds();
    assert_eq!(states(&ws, "a"), "three");
    ws.remove("nightly.repos").devros("sync").fails().says("nightly.repos: no such file");
}

#[test]
fn a_dry_run_changes_nothing_and_shows_no_token() {
    let ws = workspace();
    list(&ws, &[("a", "1.10")]);
    ws.devros("sync").succeeds();
    list(&ws, &[("a", "main")]);
    ws.write("more.repos", "repositories: {b: {type: git, url: 'https://me:secret@127.0.0.1/b'}}");
    ws.devros("sync --dry-run")
        .succeeds()
        .says("Would update src/a (main)")
        .says("Would clone src/b (the default branch of https://127.0.0.1/b)");
    assert!(states(&ws, "a") == "one" && !ws.has("src/b"));
}

#[test]
fn another_type_gets_a_vcs_command_that_works() {
    let ws = workspace();
    shell(&ws, "tar -cf ../remotes/maps.tar -C ../remotes/core state");
    let archive = url(&ws).replace("remotes/core", "remotes/maps.tar");
    ws.write("my maps.repos", format!("repositories: {{maps: {{type: tar, url: '{archive}'}}}}"));
    let said = ws.devros("sync").succeeds().says("Skipped src/maps, whose type is tar").stderr;
    shell(&ws, said.split('`').nth(1).unwrap());
    assert_eq!(states(&ws, "maps"), "two");
    ws.devros("sync").succeeds().never_says("vcs import");
}

#[test]
fn the_variables_of_a_git_hook_do_not_lead_to_another_repository() {
    let ws = workspace();
    list(&ws, &[("a", "next")]);
    shell(&ws, "git init -q; save own");
    let variables = [("GIT_DIR", ".git"), ("GIT_INDEX_FILE", ".git/index")];
    let variables = variables.map(|(name, path)| (name, ws.path(path)));
    ws.command(tools::DEVROS).arg("sync").envs(variables).run().succeeds();
    assert_eq!(shell(&ws, "git status -s; git -C src/a status -s"), "?? src/");
}

#[test]
fn an_interruption_leaves_no_half_clone() {
    let ws = workspace();
    list(&ws, &[("a", "main")]);
    // The hook outlives git, as ssh may. A process that nobody has reaped still takes signals, so
    // it waits for the half clone to go instead.
    ws.write(
        "hooks/post-checkout",
        "#!/bin/sh\nkill -TERM $DEVROS\nwhile [ -d \"$GIT_DIR\" ]; do sleep 0.1; done\n",
    );
    shell(&ws, "chmod +x hooks/*; git config --global core.hooksPath $PWD/hooks");
    ws.bash("DEVROS=$$ exec devros sync").fails().says("interrupted");
    assert_eq!(shell(&ws, "ls -A src"), "");
}

#[test]
fn a_shallow_clone_returns_to_its_branch_from_a_later_commit() {
    let ws = workspace();
    list(&ws, &[("a", "main")]);
    ws.devros("sync --shallow").succeeds();
    shell(&ws, "cd ../remotes/core; save four; save five");
    for version in [&commit(&ws, "main~"), "main"] {
        list(&ws, &[("a", version)]);
        ws.devros("sync --shallow").succeeds().says(": 1 updated");
    }
    assert_eq!(states(&ws, "a"), "five");
}

#[test]
fn a_version_may_be_the_full_name_of_a_ref() {
    let ws = workspace();
    list(&ws, &[("a", "HEAD"), ("b", "refs/tags/1.10"), ("c", "refs/heads/next")]);
    ws.devros("sync").succeeds();
    assert_eq!(states(&ws, "a b c"), "two one three");
}

#[test]
fn a_tag_that_the_remote_has_moved_is_followed_once_the_old_one_is_deleted() {
    let ws = workspace();
    list(&ws, &[("a", "1.10")]);
    ws.devros("sync").succeeds();
    shell(&ws, "git -C ../remotes/core tag -f 1.10 next");
    ws.devros("sync").fails().says("delete it here with `git tag -d`");
    shell(&ws, "git -C src/a tag -d 1.10");
    ws.devros("sync").succeeds();
    assert_eq!(states(&ws, "a"), "three");
}
