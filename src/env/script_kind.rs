//! What a script hook's text shows of it. Most scripts could do anything, and must be run. Two kinds
//! that every ROS 2 installation has cannot, and running them is most of what activation would cost.

use std::path::{Path, PathBuf};

use super::closed;
use crate::system::read;

/// Longer scripts are not looked into.
const LONGEST: usize = 16 << 10;

#[derive(Debug, PartialEq, Eq)]
pub enum ScriptKind {
    /// It only registers a command with argcomplete, which takes a start of Python.
    Completion {
        command: String,
        /// The bash script that does so, for zsh too.
        script: PathBuf,
    },
    /// What it does follows from its text and from the variables that it names.
    Closed {
        assigns: bool,
    },
    Unknown,
}

impl ScriptKind {
    pub fn of(script: &Path) -> Self {
        let Some(text) = text(script) else { return Self::Unknown };
        let completion = |script: PathBuf, text: &str| {
            Some(Self::Completion { command: registered_command(text)?.to_owned(), script })
        };
        let through_zsh = || {
            let twin = script.with_file_name(sourced_twin(&text)?);
            completion(twin.clone(), &self::text(&twin)?)
        };
        (completion(script.to_owned(), &text).or_else(through_zsh))
            .or_else(|| closed::assigns(&text).map(|assigns| Self::Closed { assigns }))
            .unwrap_or(Self::Unknown)
    }
}

fn text(script: &Path) -> Option<String> {
    let bytes = read::head(script, LONGEST as u64);
    String::from_utf8(bytes).ok().filter(|text| (1..LONGEST).contains(&text.len()))
}

fn code(text: &str) -> Vec<&str> {
    let lines = text.split('\n').map(|line| line.trim_matches([' ', '\t']));
    lines.filter(|line| !line.is_empty() && !line.starts_with('#')).collect()
}

fn is_plain(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && word.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c))
}

/// The command, if the script evaluates what argcomplete prints for it and does nothing else.
fn registered_command(text: &str) -> Option<&str> {
    let mut commands = Vec::new();
    for line in code(text).into_iter().filter(|&line| line != "fi") {
        let line = line.strip_prefix("el").unwrap_or(line);
        let (before, after) = line.split_once("register-python-argcomplete")?;
        match (before, after.strip_prefix('3').unwrap_or(after)) {
            ("if type ", " > /dev/null 2>&1; then") => {}
            ("eval \"$(", rest) => commands.push(rest.strip_prefix(' ')?.strip_suffix(")\"")?),
            _ => return None,
        }
    }
    commands.dedup();
    <[_; 1]>::try_from(commands).ok().map(|[command]| command).filter(|it| is_plain(it))
}

/// The file's name, if the script starts zsh's completions and sources a file beside it.
fn sourced_twin(text: &str) -> Option<&str> {
    const STARTING: [&str; 4] = [
        "if (( ! ${+_comps} )); then",
        "autoload -U +X compinit && compinit",
        "fi",
        "autoload -U +X bashcompinit && bashcompinit",
    ];
    let lines = code(text);
    let (starting, [find, source, unset]) = lines.split_last_chunk()?;
    let folder = find.strip_suffix("=${0:a:h}")?;
    let name = source.strip_prefix(&format!("source \"${folder}/"))?.strip_suffix('"')?;
    let is_all = starting.iter().all(|line| STARTING.contains(line))
        && unset.strip_prefix("unset ") == Some(folder);
    (is_all && is_plain(folder) && is_plain(name)).then_some(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    const BASH: &str = "# robot\nif type register-python-argcomplete3 > /dev/null 2>&1; then
  eval \"$(register-python-argcomplete3 robot)\"
elif type register-python-argcomplete > /dev/null 2>&1; then
  eval \"$(register-python-argcomplete robot)\"
fi\n";
    const ZSH: &str = "autoload -U +X bashcompinit && bashcompinit
here=${0:a:h}\nsource \"$here/robot.bash\"\nunset here\n";

    fn kind_of_zsh(bash: &str, zsh: &str) -> ScriptKind {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("robot.bash"), bash).unwrap();
        std::fs::write(folder.path().join("robot.zsh"), zsh).unwrap();
        ScriptKind::of(&folder.path().join("robot.zsh"))
    }

    #[test]
    fn a_completion_script_is_known_through_its_zsh_twin() {
        let ScriptKind::Completion { command, script } = kind_of_zsh(BASH, ZSH) else { panic!() };
        assert!(command == "robot" && script.ends_with("robot.bash"));
    }

    #[test]
    fn one_more_line_anywhere_makes_it_unknown() {
        let with_line = |text: &str, at: usize, line: &str| {
            let mut lines: Vec<_> = text.lines().collect();
            lines.insert(at.min(lines.len()), line);
            lines.join("\n")
        };
        for line in ["export A=1", "eval \"$(register-python-argcomplete other)\"", "fi; date"] {
            for at in 0..7 {
                assert_eq!(kind_of_zsh(&with_line(BASH, at, line), ZSH), ScriptKind::Unknown);
                assert_eq!(kind_of_zsh(BASH, &with_line(ZSH, at, line)), ScriptKind::Unknown);
            }
        }
    }
}
