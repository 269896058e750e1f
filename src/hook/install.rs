//! The code that installs the hook in a shell.

use std::path::Path;

use crate::shell::{Shell, Statements, posix};

/// The shells that have a prompt hook.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum HookShell {
    Bash,
    Zsh,
    Fish,
}

impl HookShell {
    pub fn shell(self) -> Shell {
        match self {
            Self::Bash => Shell::Bash,
            Self::Zsh => Shell::Zsh,
            Self::Fish => Shell::Fish,
        }
    }

    pub fn of(shell: Shell) -> Option<Self> {
        [Self::Bash, Self::Zsh, Self::Fish].into_iter().find(|it| it.shell() == shell)
    }

    /// The start-up file, as users know it.
    pub fn file(self) -> &'static str {
        match self {
            Self::Bash => "~/.bashrc",
            Self::Zsh => "~/.zshrc",
            Self::Fish => "~/.config/fish/config.fish",
        }
    }

    /// The line that installs the hook.
    pub fn line(self) -> String {
        match self {
            Self::Bash | Self::Zsh => format!("eval \"$(devros hook {})\"", self.shell().name()),
            Self::Fish => "devros hook fish | source".into(),
        }
    }

    /// The hook, calling devros at `program`.
    pub fn script(self, program: &Path) -> Statements {
        let source = match self {
            Self::Bash => concat!(
                include_str!("../../shells/definitions.bash"),
                include_str!("../../shells/hook.bash")
            ),
            Self::Zsh => concat!(
                include_str!("../../shells/definitions.zsh"),
                include_str!("../../shells/hook.zsh")
            ),
            Self::Fish => include_str!("../../shells/hook.fish"),
        };
        let mut out = Statements::new(self.shell());
        out.set("_devros_program", program).code(posix::without_comments(source));
        out
    }
}
