//! The submodules of listed repositories.

use super::{list, shell, states};
use crate::support::Workspace;

/// `core` has the submodule `part`, which has `inner`. Neither is at the tip of its branch.
fn workspace() -> Workspace {
    let ws = super::workspace();
    shell(
        &ws,
        "cd ../remotes; git init -qb main inner; git init -qb main part
         cd inner; save i1; cd ../part; git submodule -q add ../inner; save p1
         cd ../core; git submodule -q add ../part; save four
         cd ../inner; save i2; cd ../part; echo notes > notes; save p2",
    );
    list(&ws, &[("a", "main")]);
    ws
}

const MOVE_ON: &str = "cd ../remotes/core; git -C part pull -q; save five";

#[test]
fn submodules_are_cloned_at_every_depth_and_follow_their_repository() {
    for (flag, protocol) in [("", 2), ("--shallow", 2), ("--shallow", 0)] {
        let ws = workspace();
        shell(&ws, &format!("git config --global protocol.version {protocol}"));
        let sync = || ws.devros(&format!("sync {flag}")).succeeds().never_says("warning");
        sync().says("Cloned src/a/part/inner (a submodule)");
        assert_eq!(states(&ws, "a a/part a/part/inner"), "four p1 i1");
        shell(&ws, MOVE_ON);
        sync().says("1 updated");
        assert_eq!(states(&ws, "a a/part a/part/inner"), "five p2 i1");
        sync().says("1 fresh");
    }
}

#[test]
fn a_setting_or_gits_own_leaves_them_out_until_it_is_taken_back() {
    let ws = workspace();
    ws.write("devros.toml", "workspace.submodules = false");
    ws.devros("sync").succeeds().never_says("submodule");
    assert!(!ws.has("src/a/part/state"));
    shell(&ws, "git config --global submodule.inner.update none");
    ws.write("devros.toml", "").devros("sync").succeeds().says("Cloned src/a/part ");
    assert!(ws.has("src/a/part/state") && !ws.has("src/a/part/inner/state"));
}

#[test]
fn one_that_cannot_be_fetched_is_a_warning_and_comes_with_a_later_sync() {
    let spoilers = ["mv part aside", "mv part aside; git init -qb main part; cd part; save other"];
    for spoil in spoilers {
        let ws = workspace();
        shell(
            &ws,
            &format!(
                "cd ../remotes/core; git submodule -q add ../inner z; save five; cd ..; {spoil}"
            ),
        );
        ws.devros("sync").succeeds().says("the submodule src/a/part is not cloned");
        assert_eq!(states(&ws, "a a/z"), "five i2");
        shell(&ws, "cd ../remotes; rm -rf part; mv aside part");
        ws.devros("sync").succeeds().never_says("warning");
        assert_eq!(states(&ws, "a/part"), "p1");
    }
}

#[test]
fn work_in_a_submodule_is_not_lost() {
    let ws = workspace();
    ws.devros("sync").succeeds();
    shell(&ws, MOVE_ON);
    ws.write("src/a/part/inner/state", "mine");
    ws.devros("sync").succeeds().says("Kept src/a as it is: uncommitted changes to part");

    shell(
        &ws,
        "cd src/a/part; git -C inner checkout -q state; echo mine > notes
                echo notes >> $(git rev-parse --git-path info/exclude)",
    );
    ws.devros("sync").fails().says("the submodule src/a/part is out of date");
    assert_eq!(ws.read("src/a/part/notes"), "mine\n");

    shell(&ws, "cd src/a/part; save mine; cd ..; save six; git push -q origin HEAD:idea");
    list(&ws, &[("a", "next")]);
    ws.devros("sync").succeeds().says("1 unpushed commit in the submodule part");
    assert_eq!(states(&ws, "a/part"), "mine");
}
