//! git. A question such as `git rev-parse HEAD` counts by its answer, and is asked again to check.
//! Its files would differ between two clones of one commit, and after every `git gc`.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, UNIX_EPOCH};

use super::rule::{Findings, Rule, Setting, Use, Verdict};
use super::tool::{Bookkeeping, Program, Tool};
use super::variables;
use crate::system::paths;
use crate::trace::{Access, Aspect, Note, Places, Start, Zone};

const ANSWER: Rule = Rule("git's answer counts in its place");
const PROMPTS: Rule = Rule("it steers only how git talks to the user");

pub(super) const PROGRAMS: &[Program] = &[Program {
    names: &["git", "git-remote-http", "git-remote-https", "git-upload-pack"],
    marker: "GIT_DIR",
    tool: |_| Box::new(Git { question: None }),
}];

/// The commands that change nothing, each with a word that it must have for that.
#[rustfmt::skip]
const QUESTIONS: [(&str, Option<&str>); 16] = [
    ("branch", Some("--show-current")), ("config", Some("--get")), ("describe", None), ("diff", None),
    ("diff-index", None), ("log", None), ("ls-files", None), ("name-rev", None),
    ("remote", Some("get-url")), ("rev-list", None), ("rev-parse", None), ("show", None),
    ("show-ref", None), ("status", None), ("symbolic-ref", Some("--short")), ("--version", None),
];

const FOR_THE_USER: &[&str] =
    &["GIT_ASKPASS", "GIT_EDITOR", "GIT_PAGER", "GIT_SSH*", "GIT_TERMINAL_PROMPT"];

struct Git {
    /// Its folder from the package's, and its arguments, as a shell would have them.
    question: Option<String>,
}

fn is_question(words: &[impl AsRef<str>]) -> bool {
    let Some((command, rest)) = words.split_first() else { return false };
    let rest = Vec::from_iter(rest.iter().map(AsRef::as_ref));
    // With these it writes a file, runs a program, or reads what the question does not say.
    let reaches_out = |word: &&str| {
        let starts =
            ["/", "--broken", "--ext-diff", "--file", "--no-index", "--output", "--stdin", "-f"];
        starts.iter().any(|it| word.starts_with(it))
    };
    let is_known = |&(name, needed): &(&str, Option<&str>)| {
        name == command.as_ref() && needed.is_none_or(|it| rest.contains(&it))
    };
    let sets_a_reference = command.as_ref() == "symbolic-ref" && rest.last() != Some(&"HEAD");
    QUESTIONS.iter().any(is_known) && !rest.iter().any(reaches_out) && !sets_a_reference
}

fn question(start: &Start, places: &Places) -> Option<String> {
    let words: Vec<_> =
        start.arguments.iter().skip(1).map(|it| it.to_str()).collect::<Option<_>>()?;
    let (mut folder, mut words) = (start.folder.to_owned(), &words[..]);
    loop {
        words = match words {
            ["-C", path, rest @ ..] => {
                folder.push(path);
                rest
            }
            ["--no-optional-locks" | "--no-pager", rest @ ..] => rest,
            _ => break,
        };
    }
    let folder = paths::normalize(&folder);
    // Another checkout has no build folder to ask in.
    if !matches!(places.zone(&folder), Zone::Source | Zone::Outside) || !is_question(words) {
        return None;
    }
    let (up, down) =
        paths::relative_path(&places.source.canonicalize().ok()?, &folder.canonicalize().ok()?);
    let relative = PathBuf::from_iter(std::iter::repeat_n("..", up)).join(down);
    let relative = Some(relative.to_str()?).filter(|it| !it.is_empty()).unwrap_or(".");
    Some(shell_words::join(["git", "-C", relative].iter().chain(words)))
}

/// Asks again, for the package in `source`. `None` if it is no question that devros would keep.
pub fn answer(question: &Path, git: &Path, source: &Path) -> Option<Vec<u8>> {
    let words = shell_words::split(question.to_str()?).ok()?;
    let (folder, words) = words.get(2..)?.split_first().filter(|(_, words)| is_question(words))?;
    let mut command = Command::new(git);
    command.arg("--no-optional-locks").args(words).current_dir(source.join(folder));
    let output = command.stdin(Stdio::null()).stderr(Stdio::null()).output().ok()?;
    Some([&output.status.code()?.to_le_bytes()[..], &output.stdout].concat())
}

/// Whether the answer may have changed since git gave it.
fn has_changed(file: &Path, setting: &Setting) -> bool {
    let changed = |it: std::fs::Metadata| {
        let since_1970 =
            Duration::new(it.ctime().try_into().ok()?, it.ctime_nsec().try_into().ok()?);
        it.is_file().then(|| UNIX_EPOCH + since_1970)
    };
    // git refreshes that one itself.
    !file.ends_with("index") && file.metadata().ok().and_then(changed) > Some(setting.began)
}

impl Tool for Git {
    fn survey(&mut self, note: &Note, setting: &Setting, _: &mut Findings) {
        match note {
            Note::Start(start) => self.question = question(start, setting.places),
            _ if self.question.is_none() => {}
            Note::Variable { name, is_set: true }
                if name.starts_with("GIT_") && !variables::is_among(name, FOR_THE_USER) =>
            {
                // git sets these for itself.
                self.question.take_if(|_| {
                    !["GIT_EXEC_PATH", "GIT_OPTIONAL_LOCKS", "GIT_PREFIX"].contains(name)
                });
            }
            Note::Path(Access::Read | Access::Look | Access::LookAtLink, file) => {
                let zone = setting.places.zone(file);
                self.question.take_if(|_| zone != Zone::Kernel && has_changed(file, setting));
            }
            _ => {}
        }
    }

    fn adopt(&mut self, _: &Start, child: &mut Box<dyn Tool>, _: &mut Findings) {
        if self.question.is_some() {
            *child = Box::new(Bookkeeping(ANSWER));
        }
    }

    fn conclude(&mut self, _: &Setting, findings: &mut Findings) {
        if let Some(question) = &self.question {
            findings.count(Aspect::Answer, question);
        } else {
            // Its commits and logs have the time.
            findings.varies = true;
        }
    }

    fn judge(&self, it: &Use, _: &Setting) -> Verdict {
        match self.question {
            Some(_) => Verdict::Ignore(ANSWER),
            None if it.access.is_look() => Verdict::Measured,
            None => Verdict::Plain,
        }
    }

    fn judge_variable(&self, name: &str) -> Verdict {
        match self.question {
            Some(_) => Verdict::Ignore(ANSWER),
            None if variables::is_among(name, FOR_THE_USER) => Verdict::Ignore(PROMPTS),
            None => variables::asked_by_a_tool(name),
        }
    }

    fn may_use_the_machine(&self) -> bool {
        false
    }
}
