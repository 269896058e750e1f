//! What the text of CMake's scripts says about its searches, since its calls do not.

use std::path::Path;

use super::search::is_search_folder;
use crate::tools::variables::veiled;
use crate::trace::Sought;

/// A file whose words may name libraries.
pub fn is_script(path: &Path) -> bool {
    path.ends_with("CMakeLists.txt")
        || path.extension().is_some_and(|it| it == "cmake" || it == "pc")
}

/// Whose script it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Author {
    Cmake,
    Dependency,
    Project,
}

/// Whether the script asks for a file's size or time, which from outside is only a look.
pub fn measures_files(text: &str) -> bool {
    calls(text, "file").any(|it| it.starts_with("SIZE") || it.starts_with("TIMESTAMP"))
}

pub fn asks_for_time_or_chance(text: &str) -> bool {
    calls(text, "string").any(|it| it.starts_with("RANDOM") || it.starts_with("TIMESTAMP"))
}

/// Adds the names of libraries and files that the script may have searched for.
/// The words of a text that `is_generated`, or is a command line, are kept as digests.
pub fn add_names(text: &str, author: Author, is_generated: bool, sought: &mut Sought) {
    if author == Author::Cmake && calls(text, "find_library").next().is_none() {
        return;
    }
    let is_part = |c: char| c.is_ascii_alphanumeric() || "_-+.".contains(c);
    let mut generated = foldhash::HashSet::default();
    for word in code(text).flat_map(|line| line.split(move |c| !is_part(c))) {
        let is_variable =
            word.starts_with('_') || word.contains('_') && !word.contains(char::is_lowercase);
        let bare = word.strip_suffix(".so").or(word.strip_suffix(".a")).unwrap_or(word);
        let name = bare.strip_prefix("-l").or(bare.strip_prefix("lib")).unwrap_or(bare);
        if is_variable || name.is_empty() || sought.libraries.contains(name) {
            continue;
        } else if is_generated {
            generated.insert(name);
        } else {
            sought.libraries.insert(name.to_owned());
        }
    }
    sought.libraries.extend(generated.into_iter().map(veiled));
    let computed = calls(text, "find_library").flat_map(words).flat_map(|it| meanings(it, text, 3));
    let computed = computed.filter(|it| !it.contains('/')).map(|it| with_wildcards(&it));
    for pattern in computed {
        if !pattern.contains('*') {
            // As in `NAMES SDK_API`, which looks like a variable's name.
            sought.libraries.insert(if is_generated { veiled(&pattern) } else { pattern });
        } else if pattern.contains(char::is_lowercase) {
            sought.patterns.extend([".so", ".a"].map(|ending| format!("lib{pattern}{ending}")));
        }
    }
    // As in `if(EXISTS ${SDK}/lib64)`.
    let conditions =
        calls(text, "if").filter(|it| it.contains("EXISTS") || it.contains("IS_DIRECTORY"));
    let asked = conditions
        .filter(|_| author == Author::Project)
        .flat_map(words)
        .filter_map(|it| it.trim_end_matches('/').rsplit('/').next());
    sought.patterns.extend(asked.filter(|it| is_search_folder(it.as_ref())).map(with_wildcards));
    let globs =
        calls(text, "file").filter(|it| author == Author::Project && it.starts_with("GLOB"));
    let may_be_in_prefix = |word: &String| {
        let is_own = ["SOURCE_DIR}", "BINARY_DIR}", "LIST_DIR}"].iter().any(|it| word.contains(it));
        let folders = Vec::from_iter(word.split('/').rev().skip(1));
        let is_deeper = folders.windows(2).any(|pair| {
            let is_literal = !pair[0].contains(['$', '*']);
            is_search_folder(pair[1].as_ref()) && is_literal && !is_search_folder(pair[0].as_ref())
        });
        word.starts_with(['/', '$']) && word.contains('*') && !is_own && !is_deeper
    };
    for word in globs.flat_map(words).flat_map(|it| meanings(it, text, 3)).filter(may_be_in_prefix)
    {
        sought.patterns.extend(word.rsplit('/').next().map(with_wildcards));
    }
}

/// What a word may stand for, if it starts with a variable that the same script sets.
fn meanings(word: &str, script: &str, depth: usize) -> Vec<String> {
    let variable = word.strip_prefix("${").and_then(|it| it.split_once('}')).filter(|_| depth > 0);
    let Some((name, rest)) = variable else { return vec![word.into()] };
    let mut found = Vec::new();
    for call in calls(script, "set").filter(|call| words(call).next() == Some(name)) {
        let values = words(call).skip(1).take_while(|it| !["CACHE", "PARENT_SCOPE"].contains(it));
        found.extend(
            values.flat_map(|value| meanings(&format!("{value}{rest}"), script, depth - 1)),
        );
    }
    if found.is_empty() { vec![word.into()] } else { found }
}

/// The variables of the environment that the script names.
pub fn variables(text: &str) -> impl Iterator<Item = &str> {
    code(text).flat_map(templates_variables)
}

/// The same for a template, in which no line is a comment.
pub fn templates_variables(text: &str) -> impl Iterator<Item = &str> {
    text.split("ENV{").skip(1).filter_map(|it| it.split('}').next())
}

fn words(call: &str) -> impl Iterator<Item = &str> {
    call.split_whitespace().map(|it| it.trim_matches('"'))
}

/// The lines without their comments.
fn code(text: &str) -> impl Iterator<Item = &str> {
    let mut is_in_comment = false;
    text.lines().filter_map(move |line| {
        let was_in_comment = is_in_comment || line.starts_with("#[");
        is_in_comment = was_in_comment && !line.contains("]]") && !line.contains("=]");
        line.split('#').next().filter(|_| !was_in_comment)
    })
}

/// The arguments of each call of `command`, which is in lower case.
fn calls<'a>(text: &'a str, command: &'a str) -> impl Iterator<Item = &'a str> {
    text.match_indices('(').filter_map(move |(at, _)| {
        let before = text[..at].trim_end_matches(' ');
        let name = before.get(before.len().checked_sub(command.len())?..)?;
        name.eq_ignore_ascii_case(command).then(|| text[at + 1..].trim_start().split(')').next())?
    })
}

/// With a `*` for each variable.
fn with_wildcards(word: &str) -> String {
    let mut parts = word.split('$');
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |done, part| {
        let rest = part.rsplit('}').next().filter(|_| part.contains('}')).unwrap_or_default();
        format!("{}*{}", done.trim_end_matches('*'), rest.trim_start_matches('*'))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_library_is_sought_if_a_script_names_it_or_could_have_computed_its_name() {
        let script = "# unrelated\nset(names yaml)\nset(own ${CMAKE_SOURCE_DIR}/meshes)\nset(more ros_${part})\nfile(GLOB all ${own}/*)\n\
                      FIND_LIBRARY (L NAMES ${names} ${more} boost_${part} python)\n\
                      file(GLOB own ${CMAKE_SOURCE_DIR}/* src/* ${P}/share/index/${type}/*)\nfile(GLOB plugins ${SDK}/lib/*.plugin)";
        let mut sought = Sought::default();
        add_names(script, Author::Project, false, &mut sought);
        let matches = |file, pattern| glob::Pattern::new(pattern).unwrap().matches(file);
        let is_sought = |file| {
            super::super::search::is_library(&sought, file)
                || sought.patterns.iter().any(|it| matches(file, it))
        };
        for file in [
            "libyaml.so",
            "libyaml.a",
            "libboost_thread.so",
            "libpython3.12.so",
            "libros_a.so",
            "a.plugin",
        ] {
            assert!(is_sought(file), "{file}");
        }
        for file in ["libunrelated.so", "libyaml.so.1", "libother.a"] {
            assert!(!is_sought(file), "{file}");
        }
    }
}
