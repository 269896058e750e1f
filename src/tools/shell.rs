//! dash, bash and zsh. They copy the environment as they start, so the variables that they use are
//! known by the text of their scripts.

use super::rule::{Findings, Rule, Setting, Use, Verdict};
use super::tool::{Bookkeeping, Program, Tool};
use super::{machine, mentions, variables};
use crate::system::read::{self, Limit};
use crate::trace::{Access, Note, Zone};

const PROGRESS: Rule = Rule("it only prints make's progress");

pub const PROGRAMS: &[Program] = &[Program {
    names: &["bash", "dash", "sh", "zsh"],
    marker: "OPTIND",
    tool: |start| {
        if start.word(2).starts_with(". ./CMakeFiles/progress.sh ") {
            Box::new(Bookkeeping(PROGRESS))
        } else {
            Box::<Shell>::default()
        }
    },
}];

/// The operators of `test` that take a file's size, time or mode.
const MEASURES: [&str; 7] = [" -nt ", " -ot ", " -s ", " -N ", " -r ", " -u ", " -w "];

/// With these a script may use a variable whose name follows no `$`.
const INDIRECTIONS: [&str; 5] = ["${!", "$((", "eval ", "set |", " -v "];

const FACTS: [(&[&str], &str); 2] = [
    (&["$HOSTNAME", "${HOSTNAME"], machine::HOST),
    (&["$EUID", "$UID", "${EUID", "${UID"], machine::USER),
];

#[derive(Default)]
struct Shell {
    measures: bool,
}

impl Shell {
    /// Returns whether the script may use variables that it does not expand.
    fn read(&mut self, script: &str, judge: fn(&str) -> Verdict, findings: &mut Findings) -> bool {
        self.measures |= MEASURES.iter().any(|it| script.contains(it));
        variables::count_expanded(script, judge, findings);
        machine::count_named(script, &FACTS, findings);
        INDIRECTIONS.iter().any(|it| script.contains(it))
    }
}

impl Tool for Shell {
    fn survey(&mut self, note: &Note, setting: &Setting, findings: &mut Findings) {
        match note {
            Note::Start(start) => {
                let line = start.line();
                if self.read(&line, variables::asked_by_a_script, findings) {
                    variables::count_words(&line, setting, findings);
                }
            }
            Note::Path(Access::Read, file) if setting.places.zone(file) != Zone::Kernel => {
                if read::head(file, 128).contains(&0) {
                    return;
                }
                // The system's scripts are tools like its programs.
                let is_a_tool = ["/bin", "/etc", "/usr"].iter().any(|it| file.starts_with(it));
                let judge = if is_a_tool {
                    variables::asked_by_a_tool
                } else {
                    variables::asked_by_a_script
                };
                if self.read(&read::lossy(file, Limit(16)), judge, findings) && !is_a_tool {
                    mentions::count(file, setting, findings);
                }
            }
            _ => {}
        }
    }

    fn judge(&self, it: &Use, _: &Setting) -> Verdict {
        if self.measures && it.access.is_look() { Verdict::Measured } else { Verdict::Plain }
    }
}
