//! dash, bash and zsh. They copy the environment as they start, so the variables that they use are
//! known by the text of their scripts.

use super::rule::{Findings, Rule, Setting, Use, Verdict};
use super::tool::{Bookkeeping, Program, Tool};
use super::{machine, mentions, variables};
use crate::system::read::{self, Limit};
use crate::trace::{Access, Aspect, Note, Zone};

const PROGRESS: Rule = Rule("it only prints make's progress");

pub const PROGRAMS: &[Program] = &[Program {
    names: &["bash", "dash", "sh", "zsh"],
    marker: "OPTIND",
    tool: |start| {
        if start.word(2).starts_with(". ./CMakeFiles/progress.sh ") {
            Box::new(Bookkeeping(PROGRESS))
        } else {
            Box::new(Shell {
                measures: false,
                is_slight: start.word(2).contains(" -E cmake_depends "),
            })
        }
    },
}];

/// The operators of `test` that take a file's size, time or mode.
const MEASURES: [&str; 7] = [" -nt ", " -ot ", " -s ", " -N ", " -r ", " -u ", " -w "];

/// With these a script may use a variable whose name follows no `$`.
const INDIRECTIONS: [&str; 9] =
    ["${!", "$((", "compgen ", "declare -", "eval ", "export -p", "export |", "set |", " -v "];

/// What the shell has of its own that tells the time, or is left to chance.
const CHANCE: [&str; 6] = ["$$", "BASHPID", "EPOCHREALTIME", "EPOCHSECONDS", "RANDOM", ")T"];

const FACTS: [(&[&str], &str); 2] = [
    (&["$HOSTNAME", "${HOSTNAME"], machine::HOST),
    (&["$EUID", "$UID", "${EUID", "${UID"], machine::USER),
];

struct Shell {
    measures: bool,
    /// Whether it only has CMake bring a makefile up to date.
    is_slight: bool,
}

impl Shell {
    /// Returns whether the script may use variables that it does not expand.
    fn read(&mut self, script: &str, judge: fn(&str) -> Verdict, findings: &mut Findings) -> bool {
        self.measures |= MEASURES.iter().any(|it| script.contains(it));
        findings.varies |= CHANCE.iter().any(|it| script.contains(it));
        variables::count_expanded(script, judge, findings);
        machine::count_named(script, &FACTS, findings);
        INDIRECTIONS.iter().any(|it| script.contains(it))
    }
}

/// Counts `HOME` for a `~`, and `PATH` for a line that uses it other than to add to it.
fn count_surroundings(script: &str, findings: &mut Findings) {
    if script
        .split([' ', '\t', '\n', '=', ':', '>', '<'])
        .any(|it| it == "~" || it.starts_with("~/"))
    {
        findings.count(Aspect::Variable, "HOME");
    }
    let uses_path = |line: &str| line.contains("$PATH") || line.contains("${PATH");
    if script.lines().any(|line| {
        uses_path(line) && !line.trim_start().trim_start_matches("export ").starts_with("PATH=")
    }) {
        findings.count(Aspect::Variable, "PATH");
    }
}

impl Tool for Shell {
    fn is_slight(&self) -> bool {
        self.is_slight
    }

    fn survey(&mut self, note: &Note, setting: &Setting, findings: &mut Findings) {
        match note {
            Note::Start(start) => {
                let line = start.line();
                count_surroundings(&line, findings);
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
                let script = read::lossy(file, Limit(16));
                if setting.places.is_source(file) {
                    count_surroundings(&script, findings);
                }
                if self.read(&script, judge, findings) && !is_a_tool {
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
