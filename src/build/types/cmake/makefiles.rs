//! Reading the rules of CMake's Makefile generator, and compilers' dependency files.

use std::path::{Path, PathBuf};

use super::rules::{Headers, Kind, Written};
use super::{chores, text_of};

/// Where the generator keeps each target's files.
pub fn target_folders(build: &Path) -> Vec<PathBuf> {
    text_of(&build.join("CMakeFiles/TargetDirectories.txt")).lines().map(Into::into).collect()
}

pub fn rules(build: &Path, headers: Headers) -> Vec<Written> {
    let mut rules = Vec::new();
    for folder in &target_folders(build) {
        let mut found = Vec::new();
        if headers == Headers::With {
            // Before 3.20 CMake scanned for headers itself, into depend.make.
            let info = text_of(&folder.join("DependInfo.cmake"));
            let lists =
                info.split('"').filter(|word| word.ends_with(".d")).map(|file| build.join(file));
            for list in lists.chain([folder.join("depend.make")]) {
                found.extend(parse(&text_of(&list)));
            }
        }
        rules.extend(of_target(&text_of(&folder.join("build.make")), found, folder));
    }
    rules
}

/// CMake spreads the prerequisites of one output over many statements.
fn of_target(makefile: &str, found: Vec<Statement>, folder: &Path) -> Vec<Written> {
    let mut rules = std::collections::BTreeMap::new();
    for Statement { outputs, inputs, commands } in parse(makefile).into_iter().chain(found) {
        for output in outputs {
            let (all_inputs, all_commands): &mut (Vec<_>, String) =
                rules.entry(output).or_default();
            all_inputs.extend_from_slice(&inputs);
            all_commands.push_str(&commands);
        }
    }
    let classify = |(output, (inputs, commands)): (String, (Vec<String>, String))| {
        let (target_folder, name) = output.rsplit_once('/').unwrap_or(("", &output));
        let is_in_target = target_folder.contains(".dir");
        let is_chore = is_in_target
            && (["clean", "depend"].contains(&name)
                || name.ends_with(".i")
                || name.ends_with(".s"));
        let (kind, commands) = match () {
            () if commands.is_empty() || is_chore => return None,
            () if is_in_target
                && [".o", ".obj", ".gch", ".pch"].iter().any(|it| name.ends_with(it)) =>
            {
                (Kind::Compile, String::new())
            }
            () if commands.contains("cmake_link_script") => {
                (Kind::Link, text_of(&folder.join("link.txt")))
            }
            () => (Kind::Custom, commands),
        };
        Some(Written { kind, outputs: vec![output], inputs, commands })
    };
    rules.into_iter().filter_map(classify).collect()
}

#[derive(Debug, Default, PartialEq, Eq)]
struct Statement {
    outputs: Vec<String>,
    inputs: Vec<String>,
    commands: String,
}

/// The `outputs: inputs` statements of a makefile or dependency file, with their recipes.
fn parse(text: &str) -> Vec<Statement> {
    let mut statements: Vec<Statement> = Vec::new();
    for line in text.replace("\\\n", " ").lines().filter(|line| !line.starts_with('#')) {
        match (line.strip_prefix('\t'), statements.last_mut()) {
            (Some(command), Some(statement)) if !chores::is_progress(command) => {
                statement.commands += &command.trim_start_matches('@').replace("$$", "$");
                statement.commands.push('\n');
            }
            (Some(_), _) => {}
            (None, _) => statements.extend(statement(line)),
        }
    }
    statements
}

fn statement(line: &str) -> Option<Statement> {
    let line = line.replace("$(EQUALS)", "=");
    let (mut outputs, mut words, mut word) = (None, Vec::new(), String::new());
    let mut characters = line.chars().chain([' ']).peekable();
    while let Some(character) = characters.next() {
        let ends_outputs = character == ':' && outputs.is_none() && characters.peek() == Some(&' ');
        match character {
            '\\' => word.push(characters.next_if(|next| " #:".contains(*next)).unwrap_or('\\')),
            '$' => word.push(characters.next_if_eq(&'$').unwrap_or('$')),
            _ if ends_outputs || character == ' ' || character == '\t' => {
                words.extend((!word.is_empty()).then(|| std::mem::take(&mut word)));
                if ends_outputs {
                    outputs = Some(std::mem::take(&mut words));
                }
            }
            _ => word.push(character),
        }
    }
    Some(Statement { outputs: outputs?, inputs: words, commands: String::new() })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::system::seeded(256))]

        #[test]
        fn a_dependency_file_gives_back_the_names_that_a_compiler_escaped(
            names in prop::collection::vec("/[a-c #$é.=]{0,8}[a-c]", 0..5)
        ) {
            let escape = |name: &String| name.replace('$', "$$").replace(' ', "\\ ").replace('#', "\\#");
            let inputs: String = names.iter().map(|name| format!(" \\\n {}", escape(name))).collect();
            let expected = Statement { outputs: vec!["a.o".into()], inputs: names, ..Statement::default() };
            prop_assert_eq!(parse(&format!("a.o:{inputs}\n")), [expected]);
        }
    }

    #[test]
    fn a_custom_command_is_told_from_compiling_and_chores() {
        let makefile = "gen.h: /s/a.msg\ngen.h: /s/b.msg\n\tcd /s && gen\n\n\
                        CMakeFiles/a.dir/a.c.o: /s/a.c\n\tcc -c /s/a.c\n\
                        CMakeFiles/a.dir/clean:\n\tcmake -P clean.cmake\n";
        let rules = of_target(makefile, parse("CMakeFiles/a.dir/a.c.o: /s/a.h"), Path::new(""));
        let summary: Vec<_> =
            rules.iter().map(|it| (it.kind, it.inputs.join(" "), it.commands.as_str())).collect();
        let expected = [
            (Kind::Compile, "/s/a.c /s/a.h".into(), ""),
            (Kind::Custom, "/s/a.msg /s/b.msg".into(), "cd /s && gen\n"),
        ];
        assert_eq!(summary, expected);
    }
}
