//! GNU's coreutils. Those of Rust and of BusyBox have the same names, and are unknown programs.

use super::rule::{Findings, Setting, Use, Verdict};
use super::tool::{Program, Tool};
use super::{machine, variables};
use crate::trace::{Aspect, Note, Start};

const MARKER: &str = "www.gnu.org/software/coreutils";

/// These look at a file only for its kind, and speak the user's language only in their errors.
#[rustfmt::skip]
const PLAIN: &[&str] = &[
    "arch", "base64", "basename", "cat", "chgrp", "chmod", "chown", "cp", "cut", "dd", "dirname", "echo",
    "env", "false", "groups", "head", "id", "install", "ln", "md5sum", "mkdir", "mkfifo", "mktemp", "mv",
    "nice", "nohup", "nproc", "od", "printenv", "pwd", "readlink", "realpath", "rm", "rmdir",
    "sha1sum", "sha256sum", "sha512sum", "sleep", "stdbuf", "tac", "tail", "tee", "timeout", "touch",
    "true", "uname", "whoami", "yes",
];

/// For these a look counts in full, and so does the locale.
#[rustfmt::skip]
const OTHERS: &[&str] = &[
    "[", "comm", "date", "du", "expr", "join", "ls", "paste", "printf", "seq", "sort", "stat", "test",
    "tr", "truncate", "uniq", "wc",
];

pub const PROGRAMS: &[Program] = &[
    Program {
        names: PLAIN,
        marker: MARKER,
        tool: |start| {
            Box::new(Utility { is_plain: !compares(start), is_slight: !runs_another(start) })
        },
    },
    Program {
        names: OTHERS,
        marker: MARKER,
        tool: |_| Box::new(Utility { is_plain: false, is_slight: true }),
    },
];

struct Utility {
    is_plain: bool,
    is_slight: bool,
}

fn runs_another(start: &Start) -> bool {
    ["env", "nice", "nohup", "stdbuf", "timeout"].contains(&&*start.name())
}

/// Whether it goes by timestamps or copies a mode, as `cp -u` and `chmod --reference` do.
fn compares(start: &Start) -> bool {
    let has_long = |flag| start.arguments.iter().any(|it| it.to_string_lossy().starts_with(flag));
    has_long("--update")
        || has_long("--reference")
        || (start.name() == "cp" && has_letter(start, "u"))
}

/// Whether it has a short flag with any of these letters.
fn has_letter(start: &Start, letters: &str) -> bool {
    let words = start.arguments.iter().filter_map(|it| it.to_str());
    let mut flags = words.filter(|it| it.starts_with('-') && !it.starts_with("--"));
    flags.any(|flag| flag.contains(|letter| letters.contains(letter)))
}

impl Tool for Utility {
    fn is_slight(&self) -> bool {
        self.is_slight
    }

    fn survey(&mut self, note: &Note, setting: &Setting, findings: &mut Findings) {
        let Note::Start(start) = note else { return };
        let asks = |letters, flags: &[&str]| {
            has_letter(start, letters) || start.has("--all") || flags.iter().any(|it| start.has(it))
        };
        let operands = start.arguments.iter().skip(1).filter_map(|it| it.to_str());
        let operands =
            Vec::from_iter(operands.filter(|it| !it.starts_with('-') && !it.contains('=')));
        match &*start.name() {
            "uname" => {
                if asks("arv", &["--kernel-release", "--kernel-version"]) {
                    findings.count(Aspect::Machine, machine::KERNEL);
                }
                if asks("an", &["--nodename"]) {
                    findings.count(Aspect::Machine, machine::HOST);
                }
            }
            "mktemp" => findings.varies = true,
            "nproc" => findings.count(Aspect::Machine, machine::CORES),
            "groups" | "id" | "whoami" => findings.count(Aspect::Machine, machine::USER),
            "env" | "printenv" if operands.is_empty() => {
                variables::count_all("", setting, findings)
            }
            "printenv" => {
                for name in operands {
                    findings.count(Aspect::Variable, name);
                }
            }
            _ => {}
        }
    }

    fn judge(&self, it: &Use, _: &Setting) -> Verdict {
        if !self.is_plain && it.access.is_look() { Verdict::Measured } else { Verdict::Plain }
    }

    fn judge_variable(&self, name: &str) -> Verdict {
        if self.is_plain { variables::asked_by_a_tool(name) } else { variables::asked_by_any(name) }
    }
}
