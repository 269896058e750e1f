//! Bringing one repository to its listed version, without losing anything that is in it.

use std::path::Path;

use tempfile::TempDir;

use super::drift::{self, Placement};
use super::entry::{FOLDER, is_same_address};
use super::git::{self, Git};
use super::submodules::{self, Submodule, Submodules};
use super::synced::Synced;
use super::target::{self, History, Remote, Target};
use super::version::Version;
use super::{Children, Entry, unsaved};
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
    /// Whether submodules that are not there yet are cloned.
    pub submodules: bool,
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
    /// What becomes of its submodules is added to `submodules`.
    pub(super) fn sync(
        &self,
        entry: &Entry,
        nested: &[&Path],
        submodules: &mut Vec<Submodule>,
    ) -> Result<Outcome> {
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
                self.clone_to(&folder, entry, nested, submodules)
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
        let outcome = update(&Remote { git, name: &remote, history }, entry, nested)?;
        if let Some(commit) = outcome.commit() {
            self.finish(git, entry, commit, nested, submodules)?;
        }
        Ok(outcome)
    }

    /// Under a hidden name at first, so that a failure leaves nothing that looks like a clone.
    fn clone_to(
        &self,
        folder: &Path,
        entry: &Entry,
        nested: &[&Path],
        submodules: &mut Vec<Submodule>,
    ) -> Result<Outcome> {
        let parent = folder.parent().unwrap_or(self.root);
        fs_err::create_dir_all(parent)?;
        // Asking the remote for its object format would cost each clone one more connection.
        let (temporary, commit) = match self.start_clone(parent, entry, "sha1") {
            Err(error) if git::is_of_other_format(&error) => {
                self.start_clone(parent, entry, "sha256")
            }
            started => started,
        }?;
        self.finish(self.git(temporary.path()), entry, &commit, nested, submodules)?;
        fs_err::rename(temporary.path(), folder)?;
        drop(temporary.keep());
        Ok(Outcome::Cloned(commit))
    }

    /// A new folder in `parent`, and the commit that is checked out there.
    fn start_clone(&self, parent: &Path, entry: &Entry, format: &str) -> Result<(TempDir, String)> {
        let temporary = tempfile::Builder::new().prefix(".devros-").tempdir_in(parent)?;
        let git = self.git(temporary.path());
        // `git clone` cannot start from a commit, and an old git has no `--object-format`.
        let mut environment = self.environment.clone();
        environment.set("GIT_DEFAULT_HASH", format);
        Git { environment: &environment, ..git }.run(&["init"])?;
        git.run(&["remote", "add", "--", "origin", &entry.url])?;
        let history = if self.shallow { History::LeftOut } else { History::Whole };
        let remote = Remote { git, name: "origin", history };
        let target = remote.fetch(entry.wanted())?;
        remote.check_out(&target)?;
        Ok((temporary, target.commit))
    }

    /// What is left to do once `commit` is checked out.
    fn finish(
        &self,
        git: Git,
        entry: &Entry,
        commit: &str,
        nested: &[&Path],
        told: &mut Vec<Submodule>,
    ) -> Result<()> {
        Synced::write(git, entry, commit)?;
        let (may_clone, shallow) = (self.submodules, self.shallow);
        Submodules { top: git, shown: &entry.folder(), nested, may_clone, shallow, told }.update()
    }

    fn git<'a>(&'a self, folder: &'a Path) -> Git<'a> {
        Git { folder, environment: &self.environment, children: &self.children }
    }
}

/// The name of the remote that has the listed URL.
fn remote_of(git: Git, entry: &Entry) -> Result<String> {
    let lines = git.ask(&["config", "--local", "--get-regexp", r"^remote\..*\.url$"])?;
    let lines = lines.unwrap_or_default();
    let remotes = lines.lines().filter_map(|it| it.strip_prefix("remote.")?.split_once(".url "));
    let mut found = remotes.clone().find(|(_, url)| entry.is_at(url));
    if found.is_none() {
        // What `url.BASE.insteadOf` makes of a URL. This asks no server.
        let rewritten = |url: &str| git.run(&["ls-remote", "--get-url", "--", url]);
        let listed = rewritten(&entry.url)?;
        found = remotes
            .clone()
            .find(|(_, url)| rewritten(url).is_ok_and(|it| is_same_address(&it, &listed)));
    }
    found.map(|(name, _)| name.to_owned()).ok_or_else(|| {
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
    if let Placement::Elsewhere(drift) = drift::placement(git, entry)?
        && drift.is_left_over
    {
        return Err(Error::new(format_args!(
            "it is {}, which is not its listed version",
            drift.found
        ))
        .help("run `devros sync` first, or list the version that it has"));
    }
    Ok(match unsaved::uncommitted(git, nested)? {
        Some(work) => Outcome::Modified { commit, work },
        None => Outcome::Fresh(commit),
    })
}

fn update(remote: &Remote, entry: &Entry, nested: &[&Path]) -> Result<Outcome> {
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
    if let Some(work) = submodules::unsaved(git, &target.commit, nested)? {
        return Ok(Outcome::Kept(work));
    }
    remote.check_out(&target)?;
    let other_branch = branch.filter(|it| Some(it) != target.branch.as_ref()).map(printable);
    let from = other_branch.unwrap_or_else(|| format!("{:.7}", head.unwrap_or_default()));
    Ok(Outcome::Updated { from, to: target.commit })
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
