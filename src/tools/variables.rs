//! Which variables count, by who has asked for them.

use std::path::{Path, PathBuf};

use super::rule::{Findings, Rule, Setting, Verdict};
use crate::system::is_variable_name;
use crate::trace::Aspect;

/// Counts as a variable whose value is the names of all the others.
pub const EVERY_NAME: &str = "the set of variables";

/// It starts a [`veiled`] word, and sorts before every plain one.
pub const VEIL: char = '#';

/// A name that ends in `*` stands for all that start so.
type Names = &'static [&'static str];

/// These count for nobody.
#[rustfmt::skip]
const PLUMBING: [(Names, Rule); 3] = [
    (
        &["DEVROS_*", "MAKEFLAGS", "MAKELEVEL", "MFLAGS", "OLDPWD", "PWD", "SHLVL", "_"],
        Rule("devros, make or the shell sets it for each process"),
    ),
    (&["TEMP", "TMP", "TMPDIR"], Rule("it says only where scratch files go")),
    (&["PATH"], Rule("it counts by the programs that are found through it")),
];

/// These two count only if a script of the package's names them.
#[rustfmt::skip]
const PROXIES: (Names, Rule) = (
    &["ALL_PROXY", "FTP_PROXY", "HTTPS_PROXY", "HTTP_PROXY", "NO_PROXY",
      "all_proxy", "ftp_proxy", "http_proxy", "https_proxy", "no_proxy"],
    Rule("it says only how the network is reached"),
);
#[rustfmt::skip]
const TERMINAL: (Names, Rule) = (
    &["CLICOLOR*", "COLORTERM", "COLUMNS", "DBUS_*", "FORCE_COLOR", "KONSOLE_*", "LINES", "NO_COLOR",
      "SSH_*", "TERM", "TERMCAP", "TERMINFO*", "TERM_*", "TMUX*", "VTE_VERSION", "WINDOWID",
      "WT_SESSION", "XDG_RUNTIME_DIR", "XDG_SESSION_*"],
    Rule("it describes the terminal, and a build's output goes to none"),
);

/// These count for an unknown program too.
#[rustfmt::skip]
const OF_THE_USER: (Names, Rule) = (
    &["DISPLAY", "EDITOR", "HOME", "LANG", "LANGUAGE", "LC_*", "PAGER", "SHELL", "VERBOSE", "XDG_*"],
    Rule("the tool reads it only for its messages, or to find its own settings"),
);

pub(super) fn is_among(name: &str, names: Names) -> bool {
    names.iter().any(|it| it.strip_suffix('*').map_or(*it == name, |start| name.starts_with(start)))
}

fn judge(name: &str, further: &[(Names, Rule)]) -> Verdict {
    if !is_variable_name(name) {
        return Verdict::Ignore(Rule("no shell can set a variable of that name"));
    }
    let rule = PLUMBING.iter().chain(further).find(|(names, _)| is_among(name, names));
    rule.map_or(Verdict::Count(Aspect::Variable), |&(_, rule)| Verdict::Ignore(rule))
}

pub(super) fn asked_by_a_script(name: &str) -> Verdict {
    judge(name, &[])
}

pub(super) fn asked_by_any(name: &str) -> Verdict {
    judge(name, &[PROXIES, TERMINAL])
}

pub(super) fn asked_by_a_tool(name: &str) -> Verdict {
    judge(name, &[PROXIES, TERMINAL, OF_THE_USER])
}

/// Whether it counts for an unknown program that may have used it. The loader's list counts by the
/// libraries that are found through it.
pub fn counts(name: &str) -> bool {
    name != "LD_LIBRARY_PATH" && matches!(asked_by_any(name), Verdict::Count(_))
}

pub(super) fn is_in_a_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Counts each word of a command line or a short script as the name of a variable.
pub(super) fn count_words(text: &str, setting: &Setting, findings: &mut Findings) {
    // A folder's name is no variable's, and there are many of those. `/^ROBOT_/` is no path.
    let is_a_path = |word: &str| {
        word.starts_with('/') && PathBuf::from_iter(Path::new(word).iter().take(2)).exists()
    };
    let words = text.split_whitespace().filter(|word| !is_a_path(word));
    for name in words.flat_map(|word| word.split(|c| !is_in_a_name(c))).filter(|it| counts(it)) {
        if name.ends_with('_') && name.len() > 2 {
            count_all(name, setting, findings);
        }
        let is_set = setting.environment.get(name).is_some();
        findings.count(Aspect::Variable, if is_set { name.into() } else { veiled(name) });
    }
}

/// Counts every variable whose name starts so, also one that comes to be set.
pub(super) fn count_all(start: &str, setting: &Setting, findings: &mut Findings) {
    let names = setting.environment.iter().filter_map(|(name, _)| name.to_str());
    for name in names.filter(|it| it.starts_with(start) && counts(it)).chain([EVERY_NAME]) {
        findings.count(Aspect::Variable, name);
    }
}

/// Stands for a word of a command line or a generated script, which may be a password.
pub fn veiled(word: &str) -> String {
    format!("{VEIL}{:.16}", blake3::hash(word.as_bytes()).to_hex())
}

/// Counts the names after a `$`, as the shells and make have them.
pub(super) fn count_expanded(text: &str, judge: fn(&str) -> Verdict, findings: &mut Findings) {
    let names = text
        .split('$')
        .skip(1)
        .map(|rest| first_name(rest.trim_start_matches(['{', '(', '#', '!'])));
    for name in std::collections::BTreeSet::from_iter(names) {
        if matches!(judge(name), Verdict::Count(_)) {
            findings.count(Aspect::Variable, name);
        }
    }
}

pub(super) fn first_name(text: &str) -> &str {
    text.split(|c| !is_in_a_name(c)).next().unwrap_or_default()
}
