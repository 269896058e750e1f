//! The shells that devros speaks to: quoting, and statements in each one's syntax.

mod bash;
mod dialect;
mod fish;
pub mod posix;
mod sh;
mod statements;
mod zsh;

use std::ffi::OsStr;
use std::fmt::{self, Display};
use std::os::unix::ffi::OsStrExt;

use dialect::{Dialect, Syntax};
pub use dialect::{Hook, Sourcing, Test};
use serde::{Deserialize, Serialize};
pub use statements::Statements;

use crate::system::is_variable_name;
use crate::system::read::{self, Limit};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Shell {
    Bash,
    Zsh,
    Fish,
    Sh,
}

impl Shell {
    fn dialect(self) -> &'static dyn Dialect {
        match self {
            Self::Bash => &bash::Bash,
            Self::Zsh => &zsh::Zsh,
            Self::Fish => &fish::Fish,
            Self::Sh => &sh::Sh,
        }
    }

    fn syntax(self) -> &'static dyn Syntax {
        self.dialect().syntax()
    }

    /// The program's name, which is also the extension of its scripts.
    pub fn name(self) -> &'static str {
        self.dialect().name()
    }

    /// `None` if another shell has to source script hooks for it.
    pub fn sourcing(self) -> Option<Sourcing> {
        self.dialect().sourcing()
    }

    /// `None` if it has no prompt hook.
    pub fn hook(self) -> Option<Hook> {
        self.dialect().hook()
    }

    /// The shell that a program name such as `/bin/zsh`, `-bash` or `zsh-5.9` stands for.
    pub fn of_program(program: &str) -> Option<Self> {
        let name = program.rsplit('/').next()?.trim_start_matches('-');
        match name.split('-').next()? {
            "dash" | "ash" => Some(Self::Sh),
            name => clap::ValueEnum::from_str(name, false).ok(),
        }
    }

    /// The shell that started this process, if one did.
    pub fn of_parent() -> Option<Self> {
        let process = format!("/proc/{}", std::os::unix::process::parent_id());
        // A script's `comm` is the script's own name, and busybox's `exe` is busybox.
        let by_program = std::fs::read_link(format!("{process}/exe"))
            .ok()
            .and_then(|path| Self::of_program(path.to_str()?.trim_end_matches(" (deleted)")));
        let by_name = || read::text(format!("{process}/comm").as_ref(), Limit(1)).ok().flatten();
        by_program.or_else(|| Self::of_program(by_name()?.trim_end()))
    }

    /// One word that this shell reads back as exactly `text`.
    pub fn quote(self, text: impl AsRef<OsStr>) -> Vec<u8> {
        let mut word = Vec::new();
        self.syntax().quote(&mut word, text.as_ref().as_bytes());
        word
    }

    /// Whether `name` is an ordinary variable here. Assigning to one of the shell's own is an
    /// error that, in zsh, abandons the rest of an `eval`.
    pub fn can_set(self, name: impl AsRef<OsStr>) -> bool {
        let name = name.as_ref();
        is_variable_name(name) && !self.dialect().reserved().iter().any(|&word| word == name)
    }
}

impl Display for Shell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::process::Command;

    use proptest::prelude::*;

    use super::*;

    /// Any bytes but NUL, with those that shells treat specially made common.
    fn awkward_text() -> impl Strategy<Value = Vec<u8>> {
        let special = ["'", "\"", "\\", "$x", "`", "\n", " ", "!", "$(", "*", "~", "é", "\u{f600}"];
        let piece = prop_oneof![
            prop::sample::select(special.to_vec()).prop_map(|text| text.as_bytes().to_vec()),
            (1..=255_u8).prop_map(|byte| vec![byte]),
        ];
        prop::collection::vec(piece, 0..12).prop_map(|pieces| pieces.concat())
    }

    fn variables_after(shell: Shell, locale: &str, statements: &[u8]) -> Vec<Vec<u8>> {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(statements).unwrap();
        let (flag, script) = match shell {
            Shell::Fish => ("-Nc", "eval (/bin/cat $FILE); /usr/bin/env -0"),
            _ => ("-fc", "set -eu; eval \"$(/bin/cat \"$FILE\")\"; /usr/bin/env -0"),
        };
        let mut command = Command::new(shell.name());
        command.args([flag, script]).env("FILE", file.path()).env("GONE", "1");
        let output = command.env("LC_ALL", locale).output().unwrap();
        assert!(output.status.success(), "{shell}: {}", String::from_utf8_lossy(&output.stderr));
        output.stdout.split(|&byte| byte == 0).map(<[u8]>::to_vec).collect()
    }

    proptest! {
        #![proptest_config(crate::system::seeded(4))]

        #[test]
        fn every_shell_reads_back_the_exported_bytes(
            values in prop::collection::vec(awkward_text(), 200),
        ) {
            for shell in [Shell::Bash, Shell::Zsh, Shell::Fish, Shell::Sh] {
                let mut statements = Statements::new(shell);
                for (index, value) in values.iter().enumerate() {
                    statements.assign(format!("V{index}"), Some(OsStr::from_bytes(value)));
                }
                statements.unset("GONE").unset("NEVER_SET");
                for locale in ["C", "C.UTF-8"] {
                    let found = variables_after(shell, locale, statements.as_bytes());
                    prop_assert!(!found.contains(&b"GONE=1".to_vec()));
                    for (index, value) in values.iter().enumerate() {
                        let expected = [format!("V{index}=").as_bytes(), value].concat();
                        prop_assert!(found.contains(&expected), "{shell} {locale}: {value:?}");
                    }
                }
            }
        }
    }

    #[test]
    fn a_name_that_is_not_a_variable_never_reaches_the_shell() {
        let mut statements = Statements::new(Shell::Zsh);
        let one = Some("1".as_ref());
        statements.assign("x;reboot", one).unset("$(reboot)").assign("status", one);
        assert!(statements.as_bytes().is_empty());
    }

    #[test]
    fn login_and_versioned_shells_are_recognised() {
        assert_eq!(Shell::of_program("-bash"), Some(Shell::Bash));
        assert_eq!(Shell::of_program("/usr/local/bin/zsh-5.9"), Some(Shell::Zsh));
        assert_eq!(Shell::of_program("python3"), None);
    }
}
