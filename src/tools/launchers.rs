//! ccache, sccache, distcc and icecream, which may take a result from a cache or have a server make
//! it. What they did not let the compiler do in sight is known from its dependency file.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::rule::{Findings, Rule, Setting, Use, Verdict};
use super::tool::{Bookkeeping, Program, Tool};
use super::{depfile, unknown};
use crate::system::Environment;
use crate::trace::{Access, Aspect, Note, Start};

const OWN_WORK: Rule =
    Rule("the launcher uses it for its cache, and the compiler's own inputs count");
const SERVER: Rule = Rule("sccache's server works for other builds too");

pub const PROGRAMS: &[Program] = &[
    Program {
        names: &["ccache"],
        marker: "CCACHE_",
        tool: |_| Box::new(Launcher { has_server: false }),
    },
    Program {
        names: &["sccache"],
        marker: "SCCACHE_",
        tool: |_| Box::new(Launcher { has_server: true }),
    },
    Program {
        names: &["distcc"],
        marker: "DISTCC_",
        tool: |_| Box::new(Launcher { has_server: false }),
    },
    Program {
        names: &["icecc"],
        marker: "ICECC_",
        tool: |_| Box::new(Launcher { has_server: false }),
    },
];

/// Turns off the modes that go by the headers of an earlier compile. They miss one that has since
/// appeared earlier on the include path.
pub fn steer(environment: &mut Environment) {
    environment.remove("CCACHE_DIRECT");
    environment.remove("CCACHE_DEPEND");
    environment.set("CCACHE_NODIRECT", "1");
    environment.set("CCACHE_NODEPEND", "1");
    environment.set("SCCACHE_DIRECT", "false");
}

struct Launcher {
    /// Whether its child is a server, and not the compiler.
    has_server: bool,
}

impl Tool for Launcher {
    fn starts_rules(&self) -> bool {
        !self.has_server
    }

    fn survey(&mut self, note: &Note, _: &Setting, findings: &mut Findings) {
        if let Note::Start(start) = note
            && count_compile(start, findings).is_none()
            && start.has("-c")
        {
            findings.gap = Some("compiled without a dependency file".into());
        }
    }

    fn adopt(&mut self, start: &Start, child: &mut Box<dyn Tool>, _: &mut Findings) {
        if start.program.ends_with("sccache") {
            *child = Box::new(Bookkeeping(SERVER));
        }
    }

    fn judge(&self, it: &Use, _: &Setting) -> Verdict {
        match it.access {
            Access::Load | Access::Follow => Verdict::Plain,
            _ => Verdict::Ignore(OWN_WORK),
        }
    }

    fn judge_variable(&self, _: &str) -> Verdict {
        Verdict::Ignore(OWN_WORK)
    }

    fn may_use_the_machine(&self) -> bool {
        false
    }

    fn may_use_servers(&self) -> bool {
        true
    }
}

fn count_compile(start: &Start, findings: &mut Findings) -> Option<()> {
    let (object, list) = (values_of(start, "-o").next()?, values_of(start, "-MF").next()?);
    let headers = depfile::prerequisites_in(&list)?;
    let headers = Vec::from_iter(headers.iter().map(|it| start.folder.join(it)));
    // The others have the preprocessor run in sight.
    if start.program.ends_with("sccache") {
        for path in shadows(start, &headers) {
            findings.count(Aspect::Kind, path);
        }
    }
    let named = unknown::files_named_by(start).into_iter().chain([start.program.to_owned()]);
    for file in headers.into_iter().chain(named) {
        findings.count(Aspect::Contents, file);
    }
    findings.outputs.extend([object, list]);
    Some(())
}

/// The paths at which a new file could take the place of one of the `headers`.
fn shadows(start: &Start, headers: &[PathBuf]) -> BTreeSet<PathBuf> {
    let given = ["-iquote", "-I", "-isystem"].into_iter().flat_map(|flag| values_of(start, flag));
    let beside = headers.iter().filter_map(|it| it.parent()).filter(|it| !it.starts_with("/usr"));
    let folders = BTreeSet::from_iter(given.chain(beside.map(Path::to_owned)));
    let mut found = BTreeSet::new();
    for header in headers {
        // Each way in which an `#include` may have spelt it.
        let spellings = header.ancestors().skip(1).filter_map(|it| header.strip_prefix(it).ok());
        for name in spellings.take(4) {
            for path in folders.iter().map(|folder| folder.join(name)) {
                let top =
                    path.ancestors().take_while(|it| found.contains(*it) || !it.exists()).last();
                found.extend(top.map(Path::to_owned));
            }
        }
    }
    found
}

/// The paths that follow a flag, in the same word or the next.
fn values_of<'a>(start: &'a Start, flag: &'a str) -> impl Iterator<Item = PathBuf> {
    start.arguments.iter().enumerate().filter_map(move |(at, word)| {
        let value = match word.as_bytes().strip_prefix(flag.as_bytes())? {
            [] => start.arguments.get(at + 1)?,
            rest => OsStr::from_bytes(rest),
        };
        Some(start.folder.join(value))
    })
}
