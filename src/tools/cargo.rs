//! cargo and rustc, and rustup, which stands in for both. A build script is an unknown program.

use std::ffi::OsStr;

use super::rule::{Findings, Rule, Setting, Use, Verdict};
use super::tool::{Program, Role, RuleName, Tool};
use super::{driver, variables};
use crate::trace::{Needs, Start};

const REPORTING: Rule = Rule("it steers only how cargo reports");

pub const PROGRAMS: &[Program] = &[
    Program {
        names: &["cargo", "rustc", "rustdoc", "rustup"],
        marker: "RUSTUP_INIT",
        tool: |_| Box::new(Rustup),
    },
    Program { names: &["cargo"], marker: "CARGO_HOME", tool: |_| Box::new(Cargo) },
    Program { names: &["rustc", "rustdoc"], marker: "rustc", tool: |_| Box::new(Rustc) },
];

struct Cargo;

impl Tool for Cargo {
    fn starts_rules(&self) -> bool {
        true
    }

    fn needs(&self) -> Needs {
        Needs { former_times: true, ..Needs::default() }
    }

    fn role(&self) -> Role {
        Role::Driver
    }

    fn judge(&self, it: &Use, _: &Setting) -> Verdict {
        driver::judge(it, self.role())
    }

    fn judge_variable(&self, name: &str) -> Verdict {
        Rustup.judge_variable(name)
    }

    fn may_use_the_machine(&self) -> bool {
        false
    }

    /// It goes by what a build script declares, and would not miss what that wrote.
    fn rule<'a>(&self, child: &Start<'a>, _: Role) -> Option<RuleName<'a>> {
        let is_script = child.name().replace('_', "-").starts_with("build-script-");
        (!is_script).then(|| RuleName::Command(child.arguments.join(OsStr::new(" "))))
    }
}

struct Rustup;

impl Tool for Rustup {
    fn judge_variable(&self, name: &str) -> Verdict {
        if name.starts_with("CARGO_TERM") {
            Verdict::Ignore(REPORTING)
        } else {
            variables::asked_by_a_tool(name)
        }
    }

    fn may_use_the_machine(&self) -> bool {
        false
    }
}

struct Rustc;

impl Tool for Rustc {
    /// It names the files of its incremental state by chance.
    fn conclude(&mut self, _: &Setting, findings: &mut Findings) {
        findings.varies = true;
    }

    /// A crate's `env!` asks through it.
    fn judge_variable(&self, name: &str) -> Verdict {
        variables::asked_by_any(name)
    }

    fn may_use_the_machine(&self) -> bool {
        false
    }
}
