//! fish.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::dialect::{Assignment, Dialect, Hook, Sourcing, Syntax, Test};

pub struct Fish;

impl Dialect for Fish {
    fn name(&self) -> &'static str {
        "fish"
    }

    fn reserved(&self) -> &'static [&'static str] {
        &[
            "PWD",
            "SHLVL",
            "_",
            "argv",
            "fish_pid",
            "history",
            "hostname",
            "pipestatus",
            "status",
            "umask",
            "version",
        ]
    }

    fn syntax(&self) -> &'static dyn Syntax {
        &Self
    }

    fn sourcing(&self) -> Option<Sourcing> {
        None
    }

    fn hook(&self) -> Option<Hook> {
        Some(Hook {
            file: "~/.config/fish/config.fish",
            line: "devros hook fish | source",
            code: include_str!("../../shells/hook.fish"),
            takes_definitions: false,
            note_names: "set -g _devros_names",
            prompt_variables: &[],
            // Only the reserved ones are read-only.
            guard: |_| Default::default(),
            define_changed,
        })
    }
}

impl Syntax for Fish {
    /// Control characters are escaped outside the quotes, so that a statement stays on one line.
    fn quote(&self, out: &mut Vec<u8>, text: &[u8]) {
        out.push(b'\'');
        for &byte in text {
            match byte {
                b'\'' | b'\\' => out.extend([b'\\', byte]),
                _ if byte.is_ascii_control() => out.extend(format!("'\\x{byte:02x}'").bytes()),
                _ => out.push(byte),
            }
        }
        out.push(b'\'');
    }

    fn assign(&self, out: &mut Vec<u8>, assignment: Assignment<'_>) {
        let (code, value) = match assignment {
            Assignment::Export(name, value) => (format!("set -gx {name} "), Some(value)),
            Assignment::Set(name, value) => (format!("set -g {name} "), Some(value)),
            // A universal variable is every shell's, so it is only hidden.
            Assignment::Unset(name) => {
                (format!("set -eg {name}; set -qU {name}; and set -gx {name}; or true"), None)
            }
        };
        out.extend(code.bytes());
        value.into_iter().for_each(|value| self.quote(out, value));
    }

    /// `eval (...)` joins lines with spaces.
    fn end(&self) -> &'static str {
        ";\n"
    }
}

fn define_changed(out: &mut Vec<u8>, tests: &[Test]) {
    let word = |path: &Path| {
        let mut word = Vec::new();
        Fish.quote(&mut word, path.as_os_str().as_bytes());
        word
    };
    let mut conditions = Vec::new();
    for test in tests {
        conditions.push(match test {
            Test::Exists(file) => [&b"-e "[..], &word(file)].concat(),
            Test::Missing(file) => [&b"! -e "[..], &word(file)].concat(),
            Test::NotCurrent(folder) => [&b"! . -ef "[..], &word(folder)].concat(),
            // A missing file counts as older than any other.
            Test::Differ(one, other) => {
                let (one, other) = (word(one), word(other));
                [&one, &b"-nt"[..], &other, b"-o", &one, b"-ot", &other].join(&b' ')
            }
            // The `=` keeps `test` from taking a value for an operator.
            Test::Changed(name) => {
                out.extend(format!("set -g _devros_seen_{name} \"=${name}\";\n").bytes());
                format!("\"=${name}\" != \"$_devros_seen_{name}\"").into()
            }
        });
    }
    out.extend(b"function _devros_changed; test ");
    out.extend(conditions.join(&b" -o "[..]));
    out.extend(b"; end;\n");
}
