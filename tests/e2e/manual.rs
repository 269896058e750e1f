//! What a newcomer reads: `devros --help`, and the pages.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use regex_lite::Regex;

use crate::support::Workspace;

fn verbs_in(help: &str) -> Vec<&str> {
    let verb = Regex::new(r"(?m)^  ([a-z][a-z-]*)  ").unwrap();
    verb.captures_iter(help).map(|it| it.get(1).unwrap().as_str()).collect()
}

#[test]
fn the_help_has_every_verb_in_one_group() {
    let ws = Workspace::new();
    let (help, fish) = (ws.devros("--help").stdout, ws.devros("completions fish").stdout);
    let offered = Regex::new(r#"needs_command" -f -a "([a-z-]+)""#).unwrap();
    let all = offered.captures_iter(&fish).map(|it| it.get(1).unwrap().as_str());
    let mut all = Vec::from_iter(all.filter(|verb| *verb != "help"));
    let mut grouped = verbs_in(&help);
    all.sort_unstable();
    grouped.sort_unstable();
    assert!(all.contains(&"build"));
    assert_eq!(grouped, all, "each verb needs one place in src/cli/help.rs");
}

#[test]
fn the_first_screen_of_the_help_has_the_daily_verbs() {
    let ws = Workspace::new();
    let help = ws.devros("--help").succeeds().stdout;
    assert_eq!(ws.devros("help").stdout, help);
    assert_eq!(help.lines().find(|line| line.len() > 80 || line.contains('\x1b')), None);
    let screen = Vec::from_iter(help.lines().take(24)).join("\n");
    for verb in ["build", "run", "test", "watch", "doctor"] {
        assert!(verbs_in(&screen).contains(&verb), "{screen}");
    }
}

#[test]
fn the_short_help_has_the_daily_flags_and_the_long_one_colcons_too() {
    let ws = Workspace::new();
    for verb in ["build", "test"] {
        let [short, long] = ["-h", "--help"].map(|it| ws.devros(&format!("{verb} {it}")).stdout);
        assert!(
            short.contains("--packages-up-to") && !short.contains("--packages-start"),
            "{short}"
        );
        assert!(long.contains("--packages-start") && short.lines().count() < 70, "{short}");
    }
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> BTreeSet<PathBuf> {
    fs::read_dir(root().join("specs")).unwrap().map(|it| it.unwrap().path()).collect()
}

/// Each link's file, and its anchor or nothing.
fn links(page: &Path) -> Vec<(PathBuf, String)> {
    let (link, text) =
        (Regex::new(r"\]\(([\w./-]*)#?([\w-]*)\)").unwrap(), fs::read_to_string(page));
    let file = |name: &str| if name.is_empty() { page.into() } else { page.with_file_name(name) };
    link.captures_iter(&text.unwrap()).map(|it| (file(&it[1]), it[2].to_owned())).collect()
}

/// As GitHub makes them.
fn anchors(page: &str) -> Vec<String> {
    let headings = page.lines().filter(|line| line.starts_with('#'));
    let anchor = |line: &str| {
        let words = line.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    headings.map(anchor).collect()
}

#[test]
fn the_index_lists_every_page() {
    let index = root().join("specs/README.md");
    let listed = links(&index).into_iter().map(|(file, _)| file).chain([index]).collect();
    assert_eq!(pages().difference(&listed).next(), None);
}

#[test]
fn every_link_leads_to_a_page_and_a_heading() {
    for page in pages().into_iter().chain([root().join("README.md")]) {
        for (file, anchor) in links(&page) {
            let text = fs::read_to_string(&file);
            let is_there = text.is_ok_and(|it| anchor.is_empty() || anchors(&it).contains(&anchor));
            assert!(is_there, "{} links to {}#{anchor}", page.display(), file.display());
        }
    }
}
