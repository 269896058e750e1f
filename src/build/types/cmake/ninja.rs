//! Reading the rules of CMake's Ninja generators.

use std::path::Path;

use super::ninja_deps::Log;
use super::rules::{Headers, Kind, Written};
use super::text_of;

pub fn rules(build: &Path, headers: Headers) -> Vec<Written> {
    // A multi-config build has a file of rules for each configuration.
    let entries = std::fs::read_dir(build.join("CMakeFiles")).into_iter().flatten().flatten();
    let parts =
        entries.map(|it| it.path()).filter(|it| it.extension().is_some_and(|it| it == "ninja"));
    let mut rules: Vec<_> =
        parts.chain([build.join("build.ninja")]).flat_map(|it| parse(&text_of(&it))).collect();
    if headers == Headers::With {
        let log = std::fs::read(build.join(".ninja_deps")).unwrap_or_default();
        let log = Log::parse(&log);
        for rule in &mut rules {
            rule.inputs.extend(rule.outputs.iter().flat_map(|output| log.inputs(output)));
        }
    }
    rules
}

fn parse(text: &str) -> Vec<Written> {
    let mut rules = Vec::new();
    let mut current = None;
    for line in text.replace("${cmake_ninja_workdir}", "").lines() {
        match (line.strip_prefix("  ").and_then(|it| it.split_once(" = ")), &mut current) {
            (Some(("COMMAND", value)), Some(Written { commands, .. })) => {
                *commands = value.replace("$$", "$")
            }
            (
                Some(("LINK_FLAGS" | "LINK_LIBRARIES" | "LINK_PATH", value)),
                Some(Written { commands, .. }),
            ) => {
                *commands += &format!(" {}", value.replace("$$", "$"));
            }
            (Some(_), _) => {}
            (None, _) => rules.extend(std::mem::replace(
                &mut current,
                line.strip_prefix("build ").and_then(edge),
            )),
        }
    }
    rules.extend(current);
    rules.retain(|rule| {
        !rule.outputs.iter().any(|output| output.ends_with(".util"))
            || rule.kind != Kind::Custom
            || !is_cmakes_own(rule)
    });
    rules
}

/// The targets that CMake adds to every project.
fn is_cmakes_own(rule: &Written) -> bool {
    let chores = ["edit_cache", "rebuild_cache", "install", "test", "package"];
    let is_chore = |output: &String| {
        output
            .rsplit("CMakeFiles/")
            .next()
            .is_some_and(|it| chores.iter().any(|chore| it.starts_with(chore)))
    };
    rule.outputs.iter().any(is_chore)
}

/// `outputs | more outputs: RULE inputs | more inputs || what only has to come first`.
fn edge(line: &str) -> Option<Written> {
    let (mut outputs, mut words, mut word) = (None, Vec::new(), String::new());
    let mut characters = line.chars().chain([' ']);
    while let Some(character) = characters.next() {
        match character {
            '$' => word.extend(characters.next()),
            ' ' if word == "||" => break,
            ' ' | ':' => {
                let done = std::mem::take(&mut word);
                words.extend((!done.is_empty() && done != "|").then_some(done));
                if character == ':' {
                    outputs = Some(std::mem::take(&mut words));
                }
            }
            _ => word.push(character),
        }
    }
    let kind = match words.first()? {
        rule if rule == "CUSTOM_COMMAND" => Kind::Custom,
        rule if rule.contains("_COMPILER__") => Kind::Compile,
        rule if rule.contains("_LINKER__") => Kind::Link,
        _ => return None,
    };
    Some(Written { kind, outputs: outputs?, inputs: words.split_off(1), commands: String::new() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edge_is_read_with_its_escapes_and_without_what_only_comes_first() {
        let text = "build a.h | ${cmake_ninja_workdir}a.h: CUSTOM_COMMAND /my$ ws/a$:b | x || y\n  COMMAND = gen $$1\n\nbuild all: phony a.h\n";
        let (outputs, inputs) = (vec!["a.h".into(); 2], vec!["/my ws/a:b".into(), "x".into()]);
        assert_eq!(
            parse(text),
            [Written { kind: Kind::Custom, outputs, inputs, commands: "gen $1".into() }]
        );
    }
}
