//! What a version means on the remote, fetching that, and checking it out.

use super::git::{self, Git};
use super::unsaved;
use super::version::Version;
use crate::report::{Error, Result, printable};

/// What is to be checked out.
pub struct Target {
    pub commit: String,
    pub branch: Option<String>,
}

pub struct Remote<'a> {
    pub git: Git<'a>,
    pub name: &'a str,
    pub history: History,
}

/// How much of it a fetch brings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum History {
    /// That of every branch, as from `git clone`.
    Whole,
    /// What leads from the commits of a shallow clone to the new one. A cut in between would have
    /// the clone's own branches look like unpushed work.
    Missing,
    /// Only for a new clone.
    LeftOut,
}

impl Remote<'_> {
    pub fn fetch(&self, version: Version) -> Result<Target> {
        match version {
            Version::Default => self.branch(&self.default_branch()?),
            Version::Branch(name) => self.branch(name),
            Version::Tag(name) => self.tag(name),
            Version::Commit(id) => self.commit(id),
            Version::Name(name) => self.branch_tag_or_commit(name),
        }
    }

    pub fn check_out(&self, Target { commit, branch }: &Target) -> Result<()> {
        // By default git overwrites an ignored file without a word.
        let checkout = ["checkout", "--quiet", "--no-overwrite-ignore", "--no-recurse-submodules"];
        let git = self.git;
        if let Some(branch) = branch {
            git.run(&[&checkout[..], &["-B", branch, commit, "--"]].concat())?;
            // `--track` fails in a clone that was made to follow one other branch.
            let [from, merge] = ["remote", "merge"].map(|key| format!("branch.{branch}.{key}"));
            if git.ask(&["config", &from])?.is_none() {
                git.run(&["config", "--", &from, self.name])?;
                git.run(&["config", &merge, &format!("refs/heads/{branch}")])?;
            }
        } else {
            git.run(&[&checkout[..], &["--detach", commit, "--"]].concat())?;
            git.run(&["update-ref", unsaved::FETCHED, commit])?;
        }
        Ok(())
    }

    /// The ids of its tags.
    pub fn tags(&self) -> Result<Vec<String>> {
        let lines = self.git.run_online(&["ls-remote", "--tags", "--refs", "--", self.name])?;
        Ok(lines.lines().filter_map(|line| Some(line.split_once('\t')?.0.into())).collect())
    }

    fn default_branch(&self) -> Result<String> {
        let lines = self.git.run_online(&["ls-remote", "--symref", "--", self.name, "HEAD"])?;
        let name = |line: &str| {
            Some(line.strip_prefix("ref: refs/heads/")?.strip_suffix("\tHEAD")?.to_owned())
        };
        lines.lines().find_map(name).ok_or_else(|| {
            Error::new("the remote has no default branch").help("give the entry a `version`")
        })
    }

    fn branch_tag_or_commit(&self, name: &str) -> Result<Target> {
        let [branch, tag] = ["heads", "tags"].map(|kind| format!("refs/{kind}/{name}"));
        let peeled = format!("{tag}^{{}}");
        let lines = self.git.run_online(&["ls-remote", "--", self.name, &branch, &tag, &peeled])?;
        let id =
            |full: &str| lines.lines().find_map(|it| it.strip_suffix(full)?.strip_suffix('\t'));
        match (id(&branch), id(&peeled).or(id(&tag))) {
            (Some(branch), Some(tag)) if branch != tag => {
                Err(Error::new(format_args!("{name} is both a branch and a tag"))
                    .help(format_args!("write heads/{name} or tags/{name}")))
            }
            (_, Some(_)) => self.tag(name),
            (Some(_), None) => self.branch(name),
            (None, None) if is_revision(name, self.name) => {
                // A server finds only whole ids, so the history has to be searched here.
                self.transfer_history()?;
                self.detached(name)
            }
            (None, None) => Err(unknown(name)),
        }
    }

    fn branch(&self, name: &str) -> Result<Target> {
        self.transfer_one(&self.refspec(name))?;
        let target = self.detached(&format!("refs/remotes/{}/{name}", self.name))?;
        Ok(Target { branch: Some(name.into()), ..target })
    }

    fn tag(&self, name: &str) -> Result<Target> {
        let full = format!("refs/tags/{name}");
        self.transfer_one(&format!("{full}:{full}"))?;
        self.detached(&full)
    }

    fn commit(&self, id: &str) -> Result<Target> {
        // Not every server hands out a commit by its id, so its branches come first.
        if self.history == History::Whole && self.git.commit(id)?.is_none() {
            self.transfer(None, &[&self.refspec("*")])?;
        }
        if self.git.commit(id)?.is_none()
            && let Err(refusal) = self.transfer(self.depth(), &[id])
        {
            if git::is_denied(&refusal) {
                return Err(refusal);
            }
            if self.history != History::Whole {
                self.transfer_history()?;
            }
            if self.git.commit(id)?.is_none() {
                self.transfer(None, &["refs/tags/*:refs/tags/*"])?;
            }
            self.git.commit(id)?.ok_or(refusal)?;
        }
        self.detached(id)
    }

    /// All of it, of every branch.
    fn transfer_history(&self) -> Result<()> {
        let was_shallow = is_shallow(self.git)?.then_some("--unshallow");
        self.transfer(was_shallow, &[&self.refspec("*")])
    }

    fn transfer_one(&self, refspec: &str) -> Result<()> {
        if self.history == History::Whole {
            self.transfer(None, &[refspec, &self.refspec("*")])
        } else {
            self.transfer(self.depth(), &[refspec])
        }
    }

    fn depth(&self) -> Option<&str> {
        (self.history == History::LeftOut).then_some("--depth=1")
    }

    fn transfer(&self, depth: Option<&str>, refspecs: &[&str]) -> Result<()> {
        let options = ["fetch", "--no-prune", "--no-recurse-submodules"];
        let arguments = [&options, depth.as_slice(), &["--", self.name], refspecs].concat();
        match self.git.run_online(&arguments) {
            Err(error) if depth.is_some() && git::says(&error, &["does not support shallow"]) => {
                self.transfer(None, refspecs)
            }
            outcome => outcome.map(drop),
        }
    }

    fn refspec(&self, branch: &str) -> String {
        format!("+refs/heads/{branch}:refs/remotes/{}/{branch}", self.name)
    }

    fn detached(&self, name: &str) -> Result<Target> {
        Ok(Target { commit: self.git.commit(name)?.ok_or_else(|| unknown(name))?, branch: None })
    }
}

pub fn is_shallow(git: Git) -> Result<bool> {
    Ok(git.run(&["rev-parse", "--is-shallow-repository"])? == "true")
}

/// The start of a commit id, or `origin/main`.
fn is_revision(name: &str, remote: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_hexdigit()) || name.starts_with(&format!("{remote}/"))
}

fn unknown(name: &str) -> Error {
    Error::new(format_args!("the remote has no branch, tag or commit {}", printable(name)))
        .help("check the entry's `version`")
}
