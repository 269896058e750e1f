//! What the rules of a tool are asked.

use std::ffi::OsString;
use std::path::Path;

use super::rule::{Findings, Rule, Setting, Use, Verdict};
use super::variables;
use crate::trace::{Needs, Note, Start};

/// How to recognise a tool's programs. A name alone would not do: Rust's `cp` is not GNU's.
pub struct Program {
    /// Without a toolchain's target before them or a version after: `gcc` is also
    /// `aarch64-linux-gnu-gcc-12`.
    pub names: &'static [&'static str],
    /// Words that the program's file has.
    pub marker: &'static str,
    pub tool: fn(&Start) -> Box<dyn Tool>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Command,
    /// It chooses which rules to run, by timestamps. What a hand-written makefile says decides every
    /// rule, so that counts for the task that started the driver.
    Driver,
    /// A driver that notices by itself when its rules have changed. What it writes is no task's.
    GeneratedDriver,
    /// It runs for a build system's own sake, so nothing of it counts.
    Bookkeeping,
}

impl Role {
    pub fn is_driver(self) -> bool {
        matches!(self, Self::Driver | Self::GeneratedDriver)
    }
}

/// What names a rule of a driver from one build to the next.
pub enum RuleName<'a> {
    /// From the child's folder.
    Target(&'a Path),
    Command(OsString),
    /// The child is a rule that has no name.
    Nameless,
}

/// The rules for one process. The log is read twice: first each tool *surveys* the notes of its
/// process, and then it *judges* them, knowing all that the process did.
pub trait Tool {
    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn role(&self) -> Role {
        Role::Command
    }

    /// Whether it starts its children for work that it has been given, as make does for rules.
    fn starts_rules(&self) -> bool {
        false
    }

    /// Whether it runs a project's scripts to set up its build.
    fn configures(&self) -> bool {
        false
    }

    fn is_interpreter(&self) -> bool {
        false
    }

    /// Whether running it is hardly more work than looking it up.
    fn is_slight(&self) -> bool {
        false
    }

    /// Whether it looks at this path only to put its own file in place of whatever is there.
    fn only_replaces(&self, _: &Path) -> bool {
        false
    }

    fn survey(&mut self, _: &Note, _: &Setting, _: &mut Findings) {}

    /// As it starts a child, it may give that other rules, or add to its findings.
    fn adopt(&mut self, _: &Start, _child: &mut Box<dyn Tool>, _: &mut Findings) {}

    /// After the survey of its last note.
    fn conclude(&mut self, _: &Setting, _: &mut Findings) {}

    /// It is not asked about writes, nor about what [`system`](super::system) has a rule for.
    fn judge(&self, _: &Use, _: &Setting) -> Verdict {
        Verdict::Plain
    }

    fn judge_variable(&self, name: &str) -> Verdict {
        variables::asked_by_a_tool(name)
    }

    /// If not, it asks about the machine only to work at a fitting speed.
    fn may_use_the_machine(&self) -> bool {
        true
    }

    /// Whether it makes this time local for its own sake, whatever it is run for.
    fn is_habitual_time(&self, _seconds: i64) -> bool {
        false
    }

    /// Whether its rules account for what a server does on its behalf. If not, that is a gap.
    fn may_use_servers(&self) -> bool {
        self.role() == Role::Bookkeeping
    }

    /// Whether it asks for each of many names in each of many folders.
    fn tries_every_folder(&self) -> bool {
        false
    }

    /// Whether this file marks a step that it takes by itself, and skips while the file is there.
    fn is_stamp(&self, _: &Path) -> bool {
        false
    }

    /// For a driver: the rule that it has started the child for. `None` if for its own sake.
    fn rule<'a>(&self, _child: &Start<'a>, _: Role) -> Option<RuleName<'a>> {
        None
    }
}

/// For devros itself, and for a supervisor.
pub struct Ordinary;

impl Tool for Ordinary {}

/// A process of which nothing counts, for this reason, and so nothing of its children.
pub struct Bookkeeping(pub Rule);

impl Tool for Bookkeeping {
    fn role(&self) -> Role {
        Role::Bookkeeping
    }

    fn adopt(&mut self, _: &Start, child: &mut Box<dyn Tool>, _: &mut Findings) {
        *child = Box::new(Self(self.0));
    }

    fn judge(&self, _: &Use, _: &Setting) -> Verdict {
        Verdict::Ignore(self.0)
    }

    fn judge_variable(&self, _: &str) -> Verdict {
        Verdict::Ignore(self.0)
    }

    fn may_use_the_machine(&self) -> bool {
        false
    }
}
