//! Bringing the submodules of a repository to the commits that it records.
//!
//! One `git submodule update --recursive` would overwrite ignored files, and a single submodule
//! that cannot be fetched would leave the others cloned but empty. So each is handled by itself.

use std::path::{Path, PathBuf};

use super::git::{self, Git};
use super::target::{self, History, Remote};
use super::unsaved;
use super::version::Version;
use crate::exec::quoted;
use crate::report::{Error, Result, printable};

/// The most submodules that may lie one inside the other.
const DEEPEST: usize = 8;

/// What became of one, with its folder from the root.
pub enum Submodule {
    Cloned(PathBuf),
    /// The workspace may well build without it, so this is no failure.
    Missing(PathBuf, Error),
}

pub struct Submodules<'a> {
    pub top: Git<'a>,
    /// The repository's folder, from the root.
    pub shown: &'a Path,
    /// The listed repositories inside it, which are synced as such.
    pub nested: &'a [&'a Path],
    pub may_clone: bool,
    pub shallow: bool,
    pub told: &'a mut Vec<Submodule>,
}

impl Submodules<'_> {
    pub fn update(mut self) -> Result<()> {
        self.update_in(Path::new(""), 0)
    }

    /// Those of the repository at `owner`, which is a path from the top one.
    fn update_in(&mut self, owner: &Path, depth: usize) -> Result<()> {
        let owner_folder = self.top.folder.join(owner);
        let outer = Git { folder: &owner_folder, ..self.top };
        for Link { path, commit } in links(outer, depth)? {
            let (from_top, folder) = (owner.join(&path), owner_folder.join(&path));
            let (inner, shown) = (Git { folder: &folder, ..outer }, self.shown.join(&from_top));
            if self.nested.contains(&&*from_top) {
                continue;
            }
            if is_cloned(&folder) {
                check_out(inner, &commit).map_err(|error| self.left_behind(error, &shown))?;
            } else if self.may_clone {
                match self.clone_one(outer, inner, &path, &commit) {
                    Err(error) if outer.children.are_stopped() => return Err(error),
                    Err(error) => {
                        self.told.push(Submodule::Missing(shown, error));
                        continue;
                    }
                    Ok(()) if is_cloned(&folder) => self.told.push(Submodule::Cloned(shown)),
                    // It has `update = none`.
                    Ok(()) => {}
                }
            }
            if is_cloned(&folder) {
                self.update_in(&from_top, depth + 1)?;
            }
        }
        Ok(())
    }

    fn clone_one(&self, outer: Git, inner: Git, path: &str, commit: &str) -> Result<()> {
        let pathspec = format!(":(literal){path}");
        let run = |depth: &[&str]| {
            outer.run_online(
                &[&["submodule", "update", "--init"], depth, &["--", &pathspec]].concat(),
            )
        };
        let outcome = match run(if self.shallow { &["--depth=1"] } else { &[] }) {
            Err(error) if git::says(&error, &["does not support shallow"]) => run(&[]),
            outcome => outcome,
        };
        if !is_cloned(inner.folder) {
            return outcome.map(drop);
        }
        // Where git gave up on a commit that the server does not advertise, the history has it.
        let finished = fetch_and_check_out(inner, commit);
        if finished.is_err() && holds_only_git(inner.folder) {
            // Without its files, the submodule would pass for the user's changes from now on.
            outer.run(&["submodule", "deinit", "--force", "--", &pathspec])?;
        }
        finished
    }

    fn left_behind(&self, error: Error, submodule: &Path) -> Error {
        let git = format!("git -C {} submodule", quoted(self.shown));
        error.note(format_args!("so the submodule {} is out of date", printable(submodule))).help(
            format_args!(
                "mend that, and run `{git} sync --recursive && {git} update --recursive` in the root"
            ),
        )
    }
}

/// A few words on the first submodule that would lose a commit if `git` went to `target`.
pub fn unsaved(git: Git, target: &str, nested: &[&Path]) -> Result<Option<String>> {
    let mut pending = vec![(PathBuf::new(), 0)];
    while let Some((owner, depth)) = pending.pop() {
        for link in links(Git { folder: &git.folder.join(&owner), ..git }, depth)? {
            let path = owner.join(link.path);
            let folder = git.folder.join(&path);
            if !is_cloned(&folder) || nested.contains(&&*path) {
                continue;
            }
            let recorded = format!("{target}:{}", path.display());
            if git.ask(&["rev-parse", "--verify", "--quiet", &recorded])? == Some(link.commit) {
                continue;
            }
            let holders = [unsaved::ANY_REMOTE, "--tags", "--branches"];
            if let Some(commits) =
                unsaved::unpushed(Git { folder: &folder, ..git }, "HEAD", &holders)?
            {
                return Ok(Some(format!("{commits} in the submodule {}", printable(path))));
            }
            pending.push((path, depth + 1));
        }
    }
    Ok(None)
}

/// A submodule as its repository records it.
struct Link {
    path: String,
    commit: String,
}

/// Those that both the index and `.gitmodules` have. `depth` counts the repositories around it.
fn links(git: Git, depth: usize) -> Result<Vec<Link>> {
    if !git.folder.join(".gitmodules").is_file() {
        return Ok(Vec::new());
    }
    if depth == DEEPEST {
        return Err(Error::new(format_args!(
            "its submodules are nested deeper than the limit of {DEEPEST}"
        ))
        .help("set `submodules = false` in [workspace], and clone those that you need with git"));
    }
    let question =
        ["config", "-z", "--file", ".gitmodules", "--get-regexp", r"^submodule\..*\.path$"];
    let declared = git.ask(&question)?.unwrap_or_default();
    let declared = Vec::from_iter(
        declared.split('\0').filter_map(|it| Some(Path::new(it.split_once('\n')?.1))),
    );
    let link = |line: &str| {
        let (facts, path) = line.strip_prefix("160000 ")?.split_once('\t')?;
        let commit = facts.split(' ').next()?.into();
        declared.contains(&Path::new(path)).then(|| Link { path: path.into(), commit })
    };
    Ok(git.run(&["ls-files", "--stage", "-z"])?.split('\0').filter_map(link).collect())
}

fn is_cloned(folder: &Path) -> bool {
    !folder.is_symlink() && folder.join(".git").exists()
}

fn holds_only_git(folder: &Path) -> bool {
    folder.read_dir().is_ok_and(|entries| entries.count() == 1)
}

fn check_out(git: Git, commit: &str) -> Result<()> {
    if git.commit("HEAD")?.as_deref() == Some(commit) {
        return Ok(());
    }
    fetch_and_check_out(git, commit)
}

fn fetch_and_check_out(git: Git, commit: &str) -> Result<()> {
    let remotes = git.run(&["remote"])?;
    let name = remotes.lines().min_by_key(|name| *name != "origin").unwrap_or("origin");
    let history = if target::is_shallow(git)? { History::Missing } else { History::Whole };
    let remote = Remote { git, name, history };
    remote.check_out(&remote.fetch(Version::Commit(commit))?)
}
