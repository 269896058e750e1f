//! What a rule's command line says, whether make has started it directly or through the shell.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::system::{Environment, paths};
use crate::trace::{Start, Substitute};

#[derive(Debug, PartialEq, Eq)]
pub struct CommandLine {
    /// The folder that the shell enters first, if it does.
    entered: Option<PathBuf>,
    pub folder: PathBuf,
    pub words: Vec<OsString>,
    /// Whether it is one program with these very words, and nothing is left for a shell to do.
    pub is_plain: bool,
}

impl CommandLine {
    pub fn of(start: &Start) -> Self {
        let words = start.arguments.iter().map(Into::into).collect();
        let direct = Self { entered: None, folder: start.folder.into(), words, is_plain: true };
        let is_script = start.name() == "sh" && start.arguments.len() == 3 && start.word(1) == "-c";
        if is_script { Self::of_script(start.word(2), start.folder) } else { direct }
    }

    fn of_script(script: &str, folder: &Path) -> Self {
        let mut words = shell_words::split(script).unwrap_or_default();
        let mut entered = None;
        if let [cd, path, and, ..] = &words[..]
            && cd == "cd"
            && and == "&&"
            && path.starts_with('/')
        {
            entered = Some(paths::normalize(path.as_ref()));
            words.drain(..3);
        }
        let is_plain = operators(script) == if entered.is_some() { "&&" } else { "" }
            && words.first().is_some_and(|it| !it.contains('='));
        let folder = entered.clone().unwrap_or_else(|| folder.into());
        Self { entered, folder, words: words.into_iter().map(Into::into).collect(), is_plain }
    }

    pub fn has(&self, word: &str) -> bool {
        self.words.iter().any(|it| it == word)
    }

    /// The word after this one.
    pub fn after(&self, word: &str) -> Option<&OsStr> {
        self.words.iter().skip_while(|it| *it != word).nth(1).map(AsRef::as_ref)
    }

    pub fn runs_python(&self) -> bool {
        let name = self.words.first().and_then(|it| Path::new(it).file_name());
        name.is_some_and(|it| it.to_string_lossy().starts_with("python3"))
    }

    pub fn is_compile(&self) -> bool {
        self.has("-c") && self.has("-o")
    }

    /// Whether it compiles or links, and so says nothing that cannot wait for its end.
    pub fn is_compile_or_link(&self) -> bool {
        self.has("-o") || self.has("cmake_link_script")
    }

    /// As with `-march=native`, for which a compiler asks the processor that it runs on.
    pub fn is_for_this_processor(&self) -> bool {
        self.words.iter().any(|it| it.to_string_lossy().contains("=native"))
    }

    /// The same command, to be given other variables. A plain one needs no shell around it.
    pub fn again(&self, start: &Start, environment: &Environment) -> Substitute {
        if self.is_plain {
            return self.substitute(self.words.clone(), environment);
        }
        let words = start.arguments.iter().map(Into::into).collect();
        Substitute { folder: start.folder.into(), words, environment: environment.clone() }
    }

    /// A plain line with other `words`, to be run in the same `environment` as this one.
    pub fn substitute(&self, words: Vec<OsString>, environment: &Environment) -> Substitute {
        let mut environment = environment.clone();
        if let Some(folder) = &self.entered {
            environment.set("PWD", folder);
        }
        Substitute { folder: self.folder.clone(), words, environment }
    }
}

/// The characters of a script that mean more to the shell than quoting.
fn operators(script: &str) -> String {
    let (mut found, mut quote) = (String::new(), None);
    let mut characters = script.chars();
    while let Some(character) = characters.next() {
        match (quote, character) {
            (Some(open), _) if open == character => quote = None,
            (Some('\''), _) => {}
            (_, '\\') => _ = characters.next(),
            (None, '"' | '\'') => quote = Some(character),
            (_, '$' | '`') => found.push(character),
            (None, _) if "&;|<>()*?[~#{!\n".contains(character) => found.push(character),
            _ => {}
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_change_of_folder_is_taken_apart() {
        let line =
            CommandLine::of_script("cd '/a b' && cc -DX=\\\"y\\\" -c a.c -o a.o", "/".as_ref());
        assert!(line.is_plain && line.is_compile());
        assert_eq!((&*line.folder, &*line.words[1]), ("/a b".as_ref(), "-DX=\"y\"".as_ref()));
    }

    proptest! {
        #![proptest_config(crate::system::seeded(512))]

        #[test]
        fn a_plain_line_has_the_words_that_the_shell_makes_of_it(
            rest in r#"([a ='"\\]{0,3}([$*;#~(&\n]|\{a,b\})?){0,2}"#,
        ) {
            let script = format!("printf '<%s>' x {rest}");
            let line = CommandLine::of_script(&script, "/".as_ref());
            if line.is_plain {
                let printed = Command::new("sh").args(["-c", &script]).output().unwrap().stdout;
                let words = line.words[2..].iter().map(|it| format!("<{}>", it.display()));
                prop_assert_eq!(String::from_utf8(printed).unwrap(), String::from_iter(words));
            }
        }
    }
}
