//! The syntax that sh, bash and zsh share.

pub(super) const BASH_RESERVED: &[&str] =
    &["BASHOPTS", "BASH_VERSINFO", "EUID", "PPID", "SHELLOPTS", "UID"];

/// Read-only, or arrays tied to another variable.
pub(super) const ZSH_RESERVED: &[&str] = &[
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
];

/// The functions that script hooks expect to find, and the `_devros_*` ones behind them.
pub fn helpers() -> String {
    without_comments(include_str!("../../shells/helpers.sh"))
}

/// An embedded script without the lines that only serve its readers and its linter.
pub fn without_comments(script: &str) -> String {
    let is_code = |line: &&str| !line.trim().is_empty() && !line.trim_start().starts_with('#');
    script.split_inclusive('\n').filter(is_code).collect()
}

/// Never writes two quotes in a row inside a word, which zsh's `RC_QUOTES` option would misread.
pub(super) fn push_quoted(out: &mut Vec<u8>, text: &[u8]) {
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
