//! zsh.

use super::dialect::{Dialect, Hook, Sourcing, Syntax};
use super::posix::{self, Posix};

pub struct Zsh;

impl Dialect for Zsh {
    fn name(&self) -> &'static str {
        "zsh"
    }

    /// Read-only, or arrays tied to another variable.
    fn reserved(&self) -> &'static [&'static str] {
        &[
            "ARGC",
            "EGID",
            "EUID",
            "GID",
            "HISTCMD",
            "LINENO",
            "PPID",
            "UID",
            "argv",
            "cdpath",
            "fpath",
            "manpath",
            "options",
            "path",
            "pipestatus",
            "status",
        ]
    }

    fn syntax(&self) -> &'static dyn Syntax {
        &Posix
    }

    fn sourcing(&self) -> Option<Sourcing> {
        Some(Sourcing {
            flags: &["-f", "-c"],
            capture: Some(concat!(
                include_str!("../../shells/definitions.zsh"),
                include_str!("../../shells/capture.zsh")
            )),
            complete_later: Some(include_str!("../../shells/complete_later.zsh")),
        })
    }

    fn hook(&self) -> Option<Hook> {
        Some(Hook {
            file: "~/.zshrc",
            line: "eval \"$(devros hook zsh)\"",
            code: concat!(
                include_str!("../../shells/definitions.zsh"),
                include_str!("../../shells/hook.zsh")
            ),
            takes_definitions: true,
            note_names: "\"${_devros_note-:}\"",
            prompt_variables: &["HOST"],
            // The error would abandon the rest of an `eval`.
            guard: |name| {
                [
                    format!("[[ ${{(t){name}}} == *readonly* ]] && _devros_read_only {name} || "),
                    String::new(),
                ]
            },
            define_changed: |out, tests| {
                posix::define_changed(out, tests, "! -e A || ! -e B || A -nt B || A -ot B")
            },
        })
    }
}
