//! `.repos` files as teams write them.

use super::{list, shell, states, url, workspace};

#[test]
fn a_file_may_be_named_just_repos_but_other_hidden_ones_are_not_read() {
    let ws = workspace();
    list(&ws, &[("a", "main")]);
    ws.rename("deps.repos", ".repos").write(".#deps.repos", "an editor's lock");
    ws.devros("sync").succeeds().says("1 repository of .repos");
    assert_eq!(states(&ws, "a"), "two");
}

#[test]
fn keys_that_start_with_src_mean_the_folders_that_vcs_import_makes_in_the_root() {
    let ws = workspace();
    list(&ws, &[("src/a", "main"), ("./src/b/c", "'1.10'")]);
    shell(&ws, "vcs import --input deps.repos .; rm -rf src/a");
    ws.devros("sync --freeze").succeeds().says("1 cloned, 1 fresh").never_says("warning");
    ws.remove("src").devros("sync --locked").succeeds();
    assert_eq!(states(&ws, "a b/c"), "two one");
    shell(&ws, "rm -rf src/*; vcs import --input devros.lock.repos src");
    assert!(states(&ws, "a b/c") == "two one" && !ws.has("src/src"));
}

#[test]
fn clones_that_lie_in_src_src_stay_there_and_their_lock_serves_a_new_checkout() {
    let ws = workspace();
    list(&ws, &[("src/a", "next")]);
    shell(&ws, &format!("git clone -q {} src/src/a", url(&ws)));
    ws.devros("sync").succeeds().says("Updated src/src/a");
    ws.devros("sync --freeze").succeeds();
    ws.devros("sync --locked").succeeds().says("1 fresh");
    assert!(!ws.has("src/a"));
    ws.remove("src").devros("sync --locked").succeeds();
    assert_eq!(states(&ws, "a"), "three");
}

#[test]
fn a_file_overrides_those_that_it_extends_and_a_later_base_an_earlier_one() {
    let ws = workspace();
    list(&ws, &[("a", "1.10"), ("b", "1.10"), ("c", "1.10")]);
    ws.rename("deps.repos", "base.repos").write("lists/alias.repos", "extends: ../base.repos");
    list(&ws, &[("b", "main"), ("c", "main")]);
    ws.rename("deps.repos", "lists/more.repos");
    list(&ws, &[("c", "next")]);
    let extends = "extends: [lists/alias.repos, lists/more.repos]\n";
    ws.write("deps.repos", extends.to_owned() + &ws.read("deps.repos"));
    ws.devros("sync").succeeds().says("3 cloned");
    assert_eq!(states(&ws, "a b c"), "one two three");
}

#[test]
fn a_base_that_cannot_be_read_is_an_error_at_its_line() {
    let ws = workspace();
    ws.write("lists/back.repos", "\nextends: ../deps.repos")
        .write("lists/b.repos", "repositories:");
    for (base, error) in [
        ("gone.repos", "deps.repos:1: it extends gone.repos, which does not exist"),
        ("lists/back.repos", "lists/back.repos:2: it extends ../deps.repos, which leads back"),
        ("http://127.0.0.1/a.repos", "which is a URL"),
        ("{a: b}", "deps.repos:1: expected a single value"),
        (&format!("[{}]", "lists/b.repos,".repeat(33)), "over the limit of 32"),
    ] {
        ws.write("deps.repos", format!("extends: {base}")).devros("sync").fails().says(error);
    }
}

#[test]
fn what_one_file_gives_twice_is_an_error_however_it_is_spelled() {
    let ws = workspace();
    for second in ["a", "./a/", "src/a"] {
        list(&ws, &[("a", "main"), (second, "next")]);
        ws.devros("sync").fails().says("deps.repos:6: ").says("a is given twice, first in line 2");
    }
    list(&ws, &[("a", "main\n    version: next")]);
    ws.devros("sync").fails().says("deps.repos:6: version is given twice");
    ws.write("deps.repos", "- git: {local-name: a, uri: u}\n".repeat(2));
    ws.devros("sync").fails().says("deps.repos:2: src/a is given twice");
    assert!(!ws.has("src/a"));
}
