//! bash.

use super::dialect::{Dialect, Hook, Sourcing, Syntax};
use super::posix::{self, Posix};

pub struct Bash;

impl Dialect for Bash {
    fn name(&self) -> &'static str {
        "bash"
    }

    fn reserved(&self) -> &'static [&'static str] {
        &["BASHOPTS", "BASH_VERSINFO", "EUID", "PPID", "SHELLOPTS", "UID"]
    }

    fn syntax(&self) -> &'static dyn Syntax {
        &Posix
    }

    fn sourcing(&self) -> Option<Sourcing> {
        Some(Sourcing {
            flags: &["--norc", "-c"],
            capture: Some(concat!(
                include_str!("../../shells/definitions.bash"),
                include_str!("../../shells/capture.bash")
            )),
            complete_later: Some(include_str!("../../shells/complete_later.bash")),
        })
    }

    fn hook(&self) -> Option<Hook> {
        Some(Hook {
            file: "~/.bashrc",
            line: "eval \"$(devros hook bash)\"",
            code: concat!(
                include_str!("../../shells/definitions.bash"),
                include_str!("../../shells/hook.bash")
            ),
            takes_definitions: true,
            note_names: "\"${_devros_note-:}\"",
            prompt_variables: &[],
            guard: |name| [String::new(), format!(" 2>/dev/null || _devros_read_only {name}")],
            // A missing file counts as older than any other.
            define_changed: |out, tests| posix::define_changed(out, tests, "A -nt B || A -ot B"),
        })
    }
}
