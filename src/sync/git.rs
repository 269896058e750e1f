//! Running git in one repository, and telling its failures apart.

use std::path::Path;
use std::process::Output;
use std::time::Duration;

use backon::{BlockingRetryable, ExponentialBuilder};

use super::Children;
use crate::report::{Error, Result, printable};
use crate::system::{Environment, git};

/// How often a command that needs the server is tried again.
const RETRIES: usize = 2;

/// What git says when the user may not have a repository. Asking again could lock their account.
const DENIED: [&str; 9] = [
    "Authentication failed",
    "Host key verification failed",
    "Permission denied",
    "could not read Password",
    "could not read Username",
    "does not appear to be a git repository",
    "returned error: 403",
    "' not allowed",
    "not found",
];
/// What it says when the remote's objects have another kind of id than the clone's.
const OTHER_FORMAT: [&str; 2] = ["mismatched algorithms", "object format"];
/// What it says when the server has answered, and would give the same answer again.
const REFUSED: [&str; 6] = [
    "couldn't find remote ref",
    "does not exist",
    "does not support shallow",
    "not our ref",
    "unadvertised object",
    "would clobber existing tag",
];

pub fn is_denied(error: &Error) -> bool {
    says(error, &DENIED)
}

pub fn is_of_other_format(error: &Error) -> bool {
    says(error, &OTHER_FORMAT)
}

pub fn says(error: &Error, phrases: &[&str]) -> bool {
    let said = error.to_string();
    phrases.iter().any(|phrase| said.contains(phrase))
}

#[derive(Clone, Copy)]
pub struct Git<'a> {
    pub folder: &'a Path,
    pub environment: &'a Environment,
    pub children: &'a Children,
}

impl Git<'_> {
    /// What it prints, less the last line end.
    pub fn run(self, arguments: &[&str]) -> Result<String> {
        printed(arguments[0], self.output(arguments)?)
    }

    /// The same for a command that needs the server, and so may fail only for the moment.
    pub fn run_online(self, arguments: &[&str]) -> Result<String> {
        let pauses = ExponentialBuilder::new().with_min_delay(Duration::from_millis(500));
        let may_pass = |error: &Error| {
            let is_final = is_denied(error) || is_of_other_format(error) || says(error, &REFUSED);
            !is_final && !self.children.are_stopped()
        };
        (|| self.run(arguments)).retry(pauses.with_max_times(RETRIES)).when(may_pass).call()
    }

    /// The same for a question, to which git says no with status 1.
    pub fn ask(self, arguments: &[&str]) -> Result<Option<String>> {
        let output = self.output(arguments)?;
        (output.status.code() != Some(1)).then(|| printed(arguments[0], output)).transpose()
    }

    pub fn commit(self, name: &str) -> Result<Option<String>> {
        self.ask(&["rev-parse", "--verify", "--quiet", &format!("{name}^{{commit}}")])
    }

    /// `None` if `HEAD` is detached.
    pub fn branch(self) -> Result<Option<String>> {
        let full = self.ask(&["symbolic-ref", "--quiet", "HEAD"])?;
        Ok(full.and_then(|full| full.strip_prefix("refs/heads/").map(Into::into)))
    }

    fn output(self, arguments: &[&str]) -> Result<Output> {
        let mut command = git::command(self.environment, self.folder);
        // With a damaged `.git`, git would go on to the workspace's own repository.
        command.env("GIT_DIR", self.folder.join(".git")).env("GIT_WORK_TREE", self.folder);
        // Its failures are told apart by their English words.
        command.env("LANGUAGE", "C");
        // A URL of the first kind is a command line, and one of the second would wait for ever.
        command.args(["-c", "protocol.ext.allow=never", "-c", "protocol.fd.allow=never"]);
        self.children.output(command.args(arguments), |error| {
            Error::new(format_args!("cannot run git: {error}"))
                .help("install it, for example with `sudo apt install git`")
        })
    }
}

fn printed(verb: &str, Output { status, stdout, stderr }: Output) -> Result<String> {
    if status.success() {
        return Ok(String::from_utf8_lossy(&stdout).trim_end_matches('\n').into());
    }
    let said = String::from_utf8_lossy(&stderr);
    let help = match verb {
        _ if said.contains("terminal prompts disabled") => {
            "set up a credential helper for git, or add --jobs 1 to be asked for the password"
        }
        _ if said.contains("would clobber existing tag") => {
            "the remote has this tag at another commit; to follow, delete it here with `git tag -d`"
        }
        "ls-remote" | "fetch" | "submodule" => {
            "check the URL, the version, and your access to the server"
        }
        _ => "mend the repository, or move it away to have it cloned again",
    };
    let error = Error::new(format_args!("`git {verb}` failed")).help(help);
    Err(said
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .map(printable)
        .fold(error, Error::note))
}
