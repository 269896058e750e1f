//! `env why`, `env diff` and `env show`.

use super::{AWKWARD_NAME, Variables, after, executed, install, install_script, rooted};
use crate::support::Workspace;

/// The output with its columns closed up, and `@` for the root.
fn answer(ws: &Workspace, script: &str) -> Vec<String> {
    let text = ws.bash(script).succeeds().stdout.replace(ws.root.to_str().unwrap(), "@");
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn why_names_the_origin_of_each_entry_in_a_fresh_and_an_activated_shell() {
    let ws = Workspace::new();
    install(&ws, "a", "", "\nprepend-non-duplicate;MODELS;m");
    install_script(&ws, "b", "ament_prepend_unique_value MODELS \"$COLCON_CURRENT_PREFIX\"");
    ws.write("devros.toml", "[env]\nMODELS = { append = '/last' }");
    for before in ["", "eval \"$(devros env shell)\";"] {
        assert_eq!(
            answer(&ws, &format!("export MODELS=/mine; {before} devros env why MODELS")),
            [
                "MODELS",
                "@/install/b from b, install/b/hook.sh (sourced at install/b/share/b/package.dsv:1)",
                "@/install/a/m from a, install/a/share/a/package.dsv:2",
                "/mine from your shell",
                "/last from the setting env.MODELS, devros.toml:2",
            ]
        );
    }
}

#[test]
fn why_says_what_a_value_overrode() {
    let ws = Workspace::new();
    install(&ws, "a", "", "set;DOMAIN;1\nset-if-unset;DOMAIN;2");
    ws.write("devros.local.toml", "env.DOMAIN = 42\nenv.LANG = { unset = true }");
    assert_eq!(
        answer(&ws, "DOMAIN=0 devros env why DOMAIN"),
        [
            "DOMAIN",
            "42 from the setting env.DOMAIN, devros.local.toml:1",
            "overrides",
            "1 from a, install/a/share/a/package.dsv:1",
            "0 from your shell",
            "defaults that came too late",
            "2 from a, install/a/share/a/package.dsv:2",
        ]
    );
    ws.devros("env why LANG").prints("LANG is unset by the setting env.LANG, devros.local.toml:2");
    ws.devros("env why DOMIAN").prints("DOMIAN is not set").says("did you mean \"DOMAIN\"?");
}

#[test]
fn diff_shows_entries_one_per_line() {
    let ws = Workspace::new();
    install(&ws, "a", "", "prepend-non-duplicate;L;x;y\nset;V;http://new");
    ws.write("devros.toml", "env.L = { prepend = '/2' }");
    assert_eq!(
        answer(&ws, "L=/1:/2:/3 V=old devros env diff").join("|"),
        "COLCON_PREFIX_PATH|+ @/install|L|^ /2|+ @/install/a/y|+ @/install/a/x|V|- old|+ http://new"
    );
}

#[test]
fn show_gives_the_same_variables_as_json_and_as_dotenv() {
    let ws = Workspace::named(AWKWARD_NAME);
    install(&ws, "a", "", "set;PLAIN;a/b:c\nset;SPACED;a $ b\nset;LANG;C.UTF-8");
    install_script(&ws, "b", "export LINES_OF_TEXT='1\n2'");
    let all = executed(&ws, &[]);
    let json = ws.devros("env show --format json").succeeds().stdout;
    let shown: Variables = serde_json::from_str(&json).unwrap();
    let names: Vec<_> = shown.keys().collect();
    assert_eq!(names, ["COLCON_PREFIX_PATH", "LANG", "LINES_OF_TEXT", "PLAIN", "SPACED"]);
    assert!(shown.iter().all(|(name, value)| all[name] == *value));
    assert_eq!(shown["COLCON_PREFIX_PATH"], rooted(&ws, "@/install"));

    ws.write("file.env", ws.devros("env show --format dotenv").prints("\nPLAIN=a/b:c\n").stdout);
    assert_eq!(after(&ws, "sh", "set -a; . ./file.env"), all);
}
