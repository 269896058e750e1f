//! Ninja. Each of its children is a task, named by its command line.

use std::ffi::OsStr;

use super::rule::{Rule, Setting, Use, Verdict};
use super::tool::{Bookkeeping, Program, Role, RuleName, Tool};
use super::{driver, variables};
use crate::trace::{Needs, Start};

const TOOL: Rule = Rule("Ninja is only tidying its own files");
const STATUS: Rule = Rule("it steers only how Ninja reports");

pub const PROGRAMS: &[Program] = &[Program {
    names: &["ninja", "ninja-build"],
    marker: "ninja_required_version",
    tool: |start| if start.has("-t") { Box::new(Bookkeeping(TOOL)) } else { Box::new(Ninja) },
}];

struct Ninja;

impl Tool for Ninja {
    fn starts_rules(&self) -> bool {
        true
    }

    fn needs(&self) -> Needs {
        Needs { former_times: true, ..Needs::default() }
    }

    fn role(&self) -> Role {
        Role::GeneratedDriver
    }

    fn judge(&self, it: &Use, _: &Setting) -> Verdict {
        driver::judge(it, self.role())
    }

    fn judge_variable(&self, name: &str) -> Verdict {
        if name == "NINJA_STATUS" {
            Verdict::Ignore(STATUS)
        } else {
            variables::asked_by_a_tool(name)
        }
    }

    fn may_use_the_machine(&self) -> bool {
        false
    }

    fn rule<'a>(&self, child: &Start<'a>, _: Role) -> Option<RuleName<'a>> {
        Some(RuleName::Command(match child.arguments[..] {
            [_, flag, line] if flag == "-c" => line.into(),
            _ => child.arguments.join(OsStr::new(" ")),
        }))
    }
}
