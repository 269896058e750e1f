//! Bringing one repository to its listed version, without losing anything that is in it.

use std::path::Path;

use super::entry::FOLDER;
use super::git::{Children, Git};
use super::target::{self, History, Remote, Target};
use super::version::Version;
use super::{Entry, unsaved};
use crate::exec::quoted;
use crate::report::{Error, Result, printable};
use crate::system::{Environment, guard};

#[derive(Clone)]
pub struct Request<'a> {
    pub root: &'a Path,
    pub environment: Environment,
    pub children: Children,
    pub jobs: usize,
    /// Whether new clones leave the history out.
    pub shallow: bool,
    /// Whether repositories that are there stay at the commit that they have.
    pub freeze: bool,
    pub dry_run: bool,
}

#[derive(Debug)]
pub enum Outcome {
    /// Each of the first four has the commit that is now checked out.
    Cloned(String),
    Updated {
        from: String,
        to: String,
        /// Whether a submodule is no longer at the commit that the repository records.
        has_stale_submodules: bool,
    },
    Fresh(String),
    /// Frozen at a commit that is not all that the folder has.
    Modified {
        commit: String,
        work: String,
    },
    /// Not touched, for this reason.
    Kept(String),
    /// Of another type than git.
    Foreign,
    WouldClone,
    WouldUpdate,
}

impl Outcome {
    pub fn commit(&self) -> Option<&str> {
        match self {
            Self::Cloned(commit)
            | Self::Updated { to: commit, .. }
            | Self::Fresh(commit)
            | Self::Modified { commit, .. } => Some(commit),
            Self::Kept(_) | Self::Foreign | Self::WouldClone | Self::WouldUpdate => None,
        }
    }
}

impl Request<'_> {
    /// `nested` are the listed repositories inside this one, from its folder.
    pub(super) fn sync(&self, entry: &Entry, nested: &[&Path]) -> Result<Outcome> {
        let folder = self.root.join(entry.folder());
        // Only now can this be told, since the link may have come with the clone around it.
        if !guard::is_inside(&self.root.join(FOLDER), &folder) {
            return Err(Error::new("the way there is through a link, which may lead out of src/")
                .help("remove the link, or choose another path"));
        }
        if !entry.is_git() {
            return Ok(Outcome::Foreign);
        }
        if entry.is_absent(self.root) {
            return if self.dry_run {
                Ok(Outcome::WouldClone)
            } else {
                self.clone_to(&folder, entry)
            };
        }
        if folder.is_symlink() && !self.freeze {
            return Ok(Outcome::Kept("it is a link".into()));
        }
        if !folder.join(".git").exists() {
            return Err(Error::new("something is there that is no git repository")
                .help("move it away, or take the entry out"));
        }
        let git = self.git(&folder);
        let remote = remote_of(git, entry)?;
        if self.freeze {
            return freeze(git, &remote, entry, nested);
        }
        if let Some(work) = unsaved::find(git, entry.wanted(), nested)? {
            return Ok(Outcome::Kept(work));
        }
        if self.dry_run {
            return Ok(Outcome::WouldUpdate);
        }
        let history = if target::is_shallow(git)? { History::Missing } else { History::Whole };
        update(&Remote { git, name: &remote, history }, entry)
    }

    /// Under a hidden name at first, so that a failure leaves nothing that looks like a clone.
    fn clone_to(&self, folder: &Path, entry: &Entry) -> Result<Outcome> {
        let parent = folder.parent().unwrap_or(self.root);
        fs_err::create_dir_all(parent)?;
        let temporary = tempfile::Builder::new().prefix(".devros-").tempdir_in(parent)?;
        let git = self.git(temporary.path());
        // `git clone` cannot start from a commit.
        git.run(&["init"])?;
        git.run(&["remote", "add", "--", "origin", &entry.url])?;
        let history = if self.shallow { History::LeftOut } else { History::Whole };
        let remote = Remote { git, name: "origin", history };
        let target = remote.fetch(entry.wanted())?;
        check_out(&remote, &target)?;
        fs_err::rename(temporary.path(), folder)?;
        drop(temporary.keep());
        Ok(Outcome::Cloned(target.commit))
    }

    fn git<'a>(&'a self, folder: &'a Path) -> Git<'a> {
        Git { folder, environment: &self.environment, children: &self.children }
    }
}

/// The name of the remote that has the listed URL.
fn remote_of(git: Git, entry: &Entry) -> Result<String> {
    let lines = git.ask(&["config", "--local", "--get-regexp", r"^remote\..*\.url$"])?;
    let name = |line: &str| {
        let (name, url) = line.strip_prefix("remote.")?.split_once(".url ")?;
        entry.is_at(url).then(|| name.to_owned())
    };
    lines.unwrap_or_default().lines().find_map(name).ok_or_else(|| {
        let (folder, url) = (quoted(git.folder), entry.shown_url());
        Error::new(format_args!("the repository that is there has no remote {url}")).help(
            format_args!(
                "move it away, or run `git -C {folder} remote add upstream {}`",
                quoted(&url)
            ),
        )
    })
}

fn freeze(git: Git, remote: &str, entry: &Entry, nested: &[&Path]) -> Result<Outcome> {
    // The lock has the URL of this remote, so a fork's branches do not count.
    let mut holders = vec![format!("--remotes={remote}")];
    // The listed tag may be on no branch. Any other may be the user's own.
    if let Version::Tag(name) | Version::Name(name) = entry.wanted() {
        holders.push(format!("refs/tags/{name}"));
    }
    let holders = Vec::from_iter(holders.iter().map(String::as_str));
    if let Some(commits) = unsaved::unpushed(git, "HEAD", &holders)? {
        let remote = printable(remote);
        return Err(Error::new(format_args!("it has {commits}, which nobody else could fetch"))
            .help(format_args!(
                "push to {remote} first, or check out a commit fetched from there"
            )));
    }
    let commit = git.run(&["rev-parse", "--verify", "HEAD"])?;
    Ok(match unsaved::uncommitted(git, nested)? {
        Some(work) => Outcome::Modified { commit, work },
        None => Outcome::Fresh(commit),
    })
}

fn update(remote: &Remote, entry: &Entry) -> Result<Outcome> {
    let git = remote.git;
    let (head, branch) = (git.commit("HEAD")?, git.branch()?);
    let target = remote.fetch(entry.wanted())?;
    // A commit does not say which branch to be on, so the present one will do.
    if head.as_ref() == Some(&target.commit) && (target.branch.is_none() || target.branch == branch)
    {
        return Ok(Outcome::Fresh(target.commit));
    }
    if head.is_some()
        && branch.is_none()
        && let Some(commits) = left_behind(remote, &target)?
    {
        return Ok(Outcome::Kept(format!("{commits} on no branch")));
    }
    if let Some(name) = &target.branch
        && let Some(own) = git.commit(&format!("refs/heads/{name}"))?
    {
        let kept = |why: &str| Ok(Outcome::Kept(printable(format!("{name} {why}"))));
        if git.ask(&["merge-base", "--is-ancestor", &own, &target.commit])?.is_none() {
            return kept("has commits that the remote has since dropped, or never had");
        }
        // Before 2.44, `git checkout -B` would move the branch under the files there.
        let worktree = git.run(&["branch", "--list", "--format=%(worktreepath)", name])?;
        if branch != target.branch && !worktree.is_empty() {
            return kept(&format!("is checked out in {worktree}"));
        }
    }
    check_out(remote, &target)?;
    let other_branch = branch.filter(|it| Some(it) != target.branch.as_ref()).map(printable);
    let from = other_branch.unwrap_or_else(|| format!("{:.7}", head.unwrap_or_default()));
    Ok(Outcome::Updated {
        from,
        to: target.commit,
        has_stale_submodules: has_stale_submodules(git),
    })
}

/// The unpushed commits of a detached `HEAD`. Only the remote can tell its tags from the user's.
fn left_behind(remote: &Remote, target: &Target) -> Result<Option<String>> {
    let mut holders = vec![unsaved::ANY_REMOTE, &target.commit];
    if unsaved::unpushed(remote.git, "HEAD", &holders)?.is_none() {
        return Ok(None);
    }
    let tags = remote.tags()?;
    holders.extend(tags.iter().map(String::as_str));
    unsaved::unpushed(remote.git, "HEAD", &holders)
}

fn has_stale_submodules(git: Git) -> bool {
    let is_stale = |status: String| status.lines().any(|line| line.starts_with('+'));
    git.folder.join(".gitmodules").exists() && git.run(&["submodule", "status"]).is_ok_and(is_stale)
}

fn check_out(remote: &Remote, Target { commit, branch }: &Target) -> Result<()> {
    // By default git overwrites an ignored file without a word.
    let checkout = ["checkout", "--quiet", "--no-overwrite-ignore", "--no-recurse-submodules"];
    let git = remote.git;
    if let Some(branch) = branch {
        git.run(&[&checkout[..], &["-B", branch, commit, "--"]].concat())?;
        // `--track` fails in a clone that was made to follow one other branch.
        let [from, merge] = ["remote", "merge"].map(|key| format!("branch.{branch}.{key}"));
        if git.ask(&["config", &from])?.is_none() {
            git.run(&["config", "--", &from, remote.name])?;
            git.run(&["config", &merge, &format!("refs/heads/{branch}")])?;
        }
    } else {
        git.run(&[&checkout[..], &["--detach", commit, "--"]].concat())?;
        git.run(&["update-ref", unsaved::FETCHED, commit])?;
    }
    Ok(())
}
