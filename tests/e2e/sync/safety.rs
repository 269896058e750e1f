//! What `sync` leaves alone, and what it refuses.

use super::{list, shell, states, url, workspace};

#[test]
fn a_repository_with_work_of_any_kind_is_not_touched() {
    let kinds = [
        ("edited", "echo mine > state", "uncommitted changes to state"),
        ("staged", "touch new; git add new", "uncommitted changes to new"),
        (
            "untracked",
            "git config status.showUntrackedFiles no; touch n",
            "uncommitted changes to n",
        ),
        ("ahead", "save mine", "1 unpushed commit on main"),
        (
            "aside",
            "git checkout -qb idea; save a; git checkout -q main",
            "1 unpushed commit on idea",
        ),
        ("detached", "git checkout -q --detach; save a; save b", "2 unpushed commits on no branch"),
        ("stashed", "echo mine > state; git stash -q", "stashed changes"),
        ("bisecting", "git bisect start", "an unfinished bisection"),
    ];
    let ws = workspace();
    list(&ws, &kinds.map(|(path, ..)| (path, "main")));
    ws.devros("sync").succeeds();
    for (path, work, _) in kinds {
        shell(&ws, &format!("cd src/{path}; {work}"));
    }
    shell(&ws, "cd ../remotes/core; save four");
    let every_file = || shell(&ws, "find src -type f | sort | xargs sha1sum");
    let before = every_file();
    kinds.iter().fold(ws.devros("sync").succeeds(), |outcome, (path, _, why)| {
        outcome.says(&format!("Kept src/{path} as it is: {why}\n"))
    });
    assert_eq!(every_file(), before);
}

#[test]
fn commits_that_the_remote_has_dropped_stay() {
    let ws = workspace();
    list(&ws, &[("a", "main")]);
    ws.devros("sync").succeeds();
    shell(&ws, "cd ../remotes/core; git reset -q --hard 1.10; save other");
    ws.devros("sync").succeeds().says("main has commits that the remote has since dropped");
    assert_eq!(states(&ws, "a"), "two");
}

#[test]
fn an_ignored_file_is_not_overwritten() {
    let ws = workspace();
    list(&ws, &[("a", "main")]);
    ws.devros("sync").succeeds();
    ws.write("src/a/.git/info/exclude", "notes\n").write("src/a/notes", "mine");
    shell(&ws, "cd ../remotes/core; echo theirs > notes; save four");
    ws.devros("sync").fails().says("notes");
    assert_eq!(ws.read("src/a/notes"), "mine");
}

#[test]
fn what_is_in_the_way_stays() {
    let ws = workspace();
    list(&ws, &["empty", "folder", "link", "other", "damaged"].map(|path| (path, "next")));
    let setup = "git clone -q $0 ../mine; git init -q; git remote add origin $0; mkdir src; cd src
                 mkdir -p empty folder damaged/.git; touch folder/notes; ln -s ../../mine link
                 git clone -q ../../mine other";
    shell(&ws, &setup.replace("$0", &url(&ws)));
    ws.devros("sync")
        .fails()
        .says("src/folder: something is there that is no git repository")
        .says("src/other: the repository that is there has no remote file://")
        .says("Kept src/link as it is: it is a link")
        .says("could not sync src/damaged, src/folder, src/other");
    assert_eq!(states(&ws, "empty link other"), "three two two");
    assert!(ws.has("src/folder/notes") && !ws.has("state"));
}

#[test]
fn no_path_leads_out_of_src() {
    let ws = workspace();
    for path in ["../out", "a/../../out", ws.path("out").to_str().unwrap(), ".", "a/.git/hooks"] {
        list(&ws, &[("first", "main"), (path, "main")]);
        ws.devros("sync").fails().says(&format!("deps.repos:6: the path \"{path}\""));
        assert!(!ws.has("out") && !ws.has("src"));
    }
    shell(&ws, "cd ../remotes/core; ln -s ../.. up; save linked");
    list(&ws, &[("a", "main"), ("a/up/out", "main")]);
    ws.devros("sync").fails().says("src/a/up/out: the way there is through a link");
    assert!(ws.has("src/a/up/devros.toml") && !ws.has("out"));
}

#[test]
fn a_url_or_version_is_never_an_option_or_a_command() {
    let ws = workspace();
    shell(&ws, "git config --global protocol.ext.allow always");
    let touch = format!("touch {}", ws.path("ran").display());
    for (url, version, error) in [
        (format!("--upload-pack={touch}"), "main", "is no address"),
        (url(&ws), &format!("--upload-pack={touch}"), "is no branch, tag or commit"),
        (url(&ws), "heads/-f", "is no branch, tag or commit"),
        (format!("ext::{touch}"), "main", "transport 'ext' not allowed"),
    ] {
        let entry = format!("{{type: git, url: '{url}', version: '{version}'}}");
        ws.write("deps.repos", format!("repositories: {{a: {entry}}}"));
        ws.devros("sync").fails().says(error);
        assert!(!ws.has("ran") && !ws.has("src/a"));
    }
}

#[test]
fn a_folder_whose_packages_a_new_src_would_hide_is_refused() {
    let ws = workspace();
    list(&ws, &[("a", "main")]);
    ws.ament_python("app", &[]);
    shell(&ws, "mv src/app .; rmdir src");
    ws.devros("sync").fails().says("keeps its packages outside src/");
    assert!(!ws.has("src"));
    assert!(!ws.devros("doctor").stdout.contains("devros sync"));
    ws.devros("init").succeeds().says("/install/").never_says("/src/");
}

#[test]
fn a_tag_keeps_its_commit_checked_out_only_if_the_remote_lacks_it() {
    let ws = workspace();
    shell(&ws, "cd ../remotes/core; git tag release next; git branch -D next");
    list(&ws, &[("mine", "main"), ("theirs", "main")]);
    let setup = "git clone -qb release $0 src/theirs; git clone -q $0 src/mine; cd src/mine
                 git checkout -q --detach; save mine; git tag field-test";
    shell(&ws, &setup.replace("$0", &url(&ws)));
    ws.devros("sync").succeeds().says("Kept src/mine as it is: 1 unpushed commit on no branch");
    assert_eq!(states(&ws, "mine theirs"), "mine two");
}

#[test]
fn a_branch_is_not_moved_under_another_worktree() {
    let ws = workspace();
    list(&ws, &[("a", "main")]);
    ws.devros("sync").succeeds();
    shell(&ws, "cd src/a; git checkout -qb idea; git worktree add -q ../../../aside main");
    shell(&ws, "cd ../remotes/core; save four");
    ws.devros("sync").succeeds().says("Kept src/a as it is: main is checked out in ");
    assert_eq!(shell(&ws, "git -C ../aside status -s"), "");
}

#[test]
fn a_shallow_clone_keeps_the_history_that_it_has() {
    let ws = workspace();
    shell(&ws, "git -C ../remotes/core tag release next");
    shell(&ws, &format!("git clone -q --depth 2 -b next {} src/a", url(&ws)));
    list(&ws, &[("a", "release")]);
    ws.devros("sync --shallow").succeeds();
    assert_eq!(shell(&ws, "git -C src/a rev-list --count HEAD"), "2");
}
