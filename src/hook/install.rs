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
