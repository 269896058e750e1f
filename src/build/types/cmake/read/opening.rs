//! How a `CMakeLists.txt` opens.

use std::path::Path;

/// The calls up to `project()`.
#[derive(Debug, PartialEq, Eq)]
pub struct Opening {
    pub project: String,
    /// As CMake names them.
    pub languages: Vec<String>,
    /// Whether nothing before `project()` could sway which compilers it finds.
    pub is_plain: bool,
}

impl Opening {
    pub fn read(source: &Path) -> Option<Self> {
        Self::parse(&super::generated::text_of(&source.join("CMakeLists.txt")))
    }

    fn parse(text: &str) -> Option<Self> {
        let code: Vec<&str> = text.lines().filter_map(|line| line.split('#').next()).collect();
        let mut is_plain = !text.contains("#[");
        for call in code.join(" ").split(')') {
            let (command, arguments) = call.split_once('(').unwrap_or((call, ""));
            match command.trim().trim_start_matches('\u{feff}').to_ascii_lowercase().as_str() {
                "cmake_minimum_required" => {}
                "project" => {
                    let words = shell_words::split(arguments).ok()?;
                    let (project, rest) = words.split_first()?;
                    let project = project.clone();
                    return Some(Self { project, languages: languages(rest)?, is_plain });
                }
                _ => is_plain = false,
            }
        }
        None
    }

    pub fn enables(&self, language: &str) -> bool {
        self.languages.iter().any(|enabled| enabled == language)
    }
}

/// `None` if a variable has a say.
fn languages(mut words: &[String]) -> Option<Vec<String>> {
    let mut languages = Vec::new();
    let mut are_named = false;
    while let [word, rest @ ..] = words {
        words = rest;
        match word.as_str() {
            "VERSION" | "DESCRIPTION" | "HOMEPAGE_URL" => words = rest.get(1..)?,
            _ if word.contains('$') => return None,
            "LANGUAGES" | "NONE" => are_named = true,
            _ => languages.push(word.clone()),
        }
    }
    Some(if are_named || !languages.is_empty() {
        languages
    } else {
        vec!["C".into(), "CXX".into()]
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_languages_are_those_that_cmake_would_enable() {
        let cases = [
            ("# (c)\ncmake_minimum_required(VERSION 3.8)\nPROJECT(a)", "C CXX", true),
            ("project(a VERSION 1.0 DESCRIPTION \"in C\" LANGUAGES CXX)", "CXX", true),
            ("set(CMAKE_C_COMPILER clang)\nproject(a NONE)", "", false),
        ];
        for (text, languages, is_plain) in cases {
            let opening = Opening::parse(text).unwrap();
            assert_eq!(
                (opening.languages.join(" ").as_str(), opening.is_plain),
                (languages, is_plain)
            );
        }
        assert_eq!(Opening::parse("project(a ${LANGUAGES})"), None);
    }
}
