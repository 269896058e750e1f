//! The syntax that sh, bash and zsh share.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::dialect::{Assignment, Syntax, Test};

/// The functions that script hooks expect to find, and the `_devros_*` ones behind them.
pub fn helpers() -> String {
    without_comments(include_str!("../../shells/helpers.sh"))
}

/// An embedded script without the lines that only serve its readers and its linter.
pub fn without_comments(script: &str) -> String {
    let is_code = |line: &&str| !line.trim().is_empty() && !line.trim_start().starts_with('#');
    script.split_inclusive('\n').filter(is_code).collect()
}

pub(super) struct Posix;

impl Syntax for Posix {
    /// Never writes two quotes in a row inside a word, which zsh's `RC_QUOTES` option would misread.
    fn quote(&self, out: &mut Vec<u8>, text: &[u8]) {
        if text.is_empty() {
            out.extend(b"\"\"");
        }
        for (index, part) in text.split(|&byte| byte == b'\'').enumerate() {
            if index > 0 {
                out.extend(b"\"'\"");
            }
            if !part.is_empty() {
                out.push(b'\'');
                out.extend(part);
                out.push(b'\'');
            }
        }
    }

    fn assign(&self, out: &mut Vec<u8>, assignment: Assignment<'_>) {
        let (code, value) = match assignment {
            Assignment::Export(name, value) => (format!("export {name}="), Some(value)),
            Assignment::Set(name, value) => (format!("{name}="), Some(value)),
            Assignment::Unset(name) => (format!("unset -v {name}"), None),
        };
        out.extend(code.bytes());
        value.into_iter().for_each(|value| self.quote(out, value));
    }

    fn end(&self) -> &'static str {
        "\n"
    }
}

/// Defines `_devros_changed` with the `[[` of bash and zsh. `differ` is the shell's condition for
/// [`Test::Differ`], in which `A` and `B` stand for the two files.
pub(super) fn define_changed(out: &mut Vec<u8>, tests: &[Test], differ: &str) {
    let fill = |template: &str, a: &Path, b: &Path| {
        let mut condition = Vec::new();
        for byte in template.bytes() {
            match byte {
                b'A' => Posix.quote(&mut condition, a.as_os_str().as_bytes()),
                b'B' => Posix.quote(&mut condition, b.as_os_str().as_bytes()),
                _ => condition.push(byte),
            }
        }
        condition
    };
    let mut conditions = Vec::new();
    for test in tests {
        conditions.push(match test {
            Test::Exists(file) => fill("-e A", file, file),
            Test::Missing(file) => fill("! -e A", file, file),
            Test::NotCurrent(folder) => fill("! . -ef A", folder, folder),
            Test::Differ(one, other) => fill(differ, one, other),
            Test::Changed(name) => {
                out.extend(format!("_devros_seen_{name}=${{{name}-}}\n").bytes());
                format!("${{{name}-}} != \"$_devros_seen_{name}\"").into()
            }
        });
    }
    out.extend(b"function _devros_changed { [[ ");
    out.extend(conditions.join(&b" || "[..]));
    out.extend(b" ]]; }\n");
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;
    use crate::shell::Shell;

    #[test]
    fn quotes_survive_zshs_rc_quotes() {
        let word = String::from_utf8(Shell::Zsh.quote("''a'")).unwrap();
        let mut zsh = Command::new("zsh");
        let output = zsh.args(["-f", "-o", "rcquotes", "-c", &format!("printf %s {word}")]);
        assert_eq!(output.output().unwrap().stdout, b"''a'");
    }

    #[test]
    fn helpers_treat_entries_as_text_in_every_shell() {
        let script = helpers()
            + r#"set -eu
            ament_prepend_unique_value L 'a b'; ament_prepend_unique_value L '*'
            ament_prepend_unique_value L 'a b'; ament_append_unique_value L '$(x)'
            ament_append_unique_value L '*'; ament_append_value L 'a b'; printenv L
            _colcon_prepend_unique_value L 'a b'; printenv L"#;
        for shell in ["sh", "bash", "zsh"] {
            let output = Command::new(shell).args(["-fc", &script]).output().unwrap();
            let printed = String::from_utf8_lossy(&output.stdout);
            assert_eq!(printed, "*:a b:$(x):a b\na b:*:$(x)\n", "{shell}");
        }
    }
}
