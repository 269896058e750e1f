//! Asking git about one repository.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Output;

use super::Revision;
use crate::exec::quoted;
use crate::report::{Error, Result};
use crate::system::{Environment, git};

#[derive(Clone, Copy)]
pub struct Repository<'a> {
    /// The real path of its work tree.
    pub top: &'a Path,
    pub environment: &'a Environment,
}

/// How one path differs from a commit. A rename is one that went and one that came.
#[derive(Debug, PartialEq, Eq)]
pub struct Difference {
    /// From the top of the repository.
    pub path: PathBuf,
    /// The id of what the commit has there.
    pub former: Option<String>,
    pub is_gone: bool,
    /// Whether it was one and still is.
    pub is_submodule: bool,
    /// Whether it was a submodule or a link, of whose contents the commit says nothing.
    pub was_reference: bool,
}

/// The top of the innermost repository that holds a real path.
pub fn top_of(path: &Path) -> Option<&Path> {
    path.ancestors().find(|folder| folder.join(".git").exists())
}

impl Repository<'_> {
    pub fn superproject(self) -> Result<Option<PathBuf>> {
        let printed = self.ask(&["rev-parse", "--show-superproject-working-tree"])?;
        Ok(printed.strip_suffix(b"\n").map(path))
    }

    pub fn tracked(self) -> Result<Vec<PathBuf>> {
        self.files(&["ls-files", "-z"])
    }

    /// A repository inside this one stands for all its files.
    pub fn untracked(self) -> Result<Vec<PathBuf>> {
        self.files(&["ls-files", "-z", "--others", "--exclude-standard"])
    }

    pub fn commit(self, name: &str) -> Result<Option<String>> {
        self.id(&["rev-parse", "--verify", "--quiet", &format!("{name}^{{commit}}")])
    }

    pub fn merge_base(self, commit: &str) -> Result<Option<String>> {
        self.id(&["merge-base", commit, "HEAD"])
    }

    pub fn blob(self, id: &str) -> Result<Vec<u8>> {
        self.ask(&["cat-file", "blob", id])
    }

    /// Between `commit` and the files as they are now.
    pub fn differences(self, commit: &str) -> Result<Vec<Difference>> {
        let form = ["diff", "--raw", "-z", "--no-abbrev", "--no-renames"];
        let printed =
            self.ask(&[&form[..], &["--ignore-submodules=none", commit, "--"]].concat())?;
        Ok(parse(&printed))
    }

    /// The next step if `revision` is unknown here, or has no commit in common with `HEAD`.
    pub fn help_with(self, revision: &Revision, root: &Path) -> Result<String> {
        let git = format!("git -C {}", quoted(crate::system::paths::shown(self.top, root)));
        let remotes = String::from_utf8_lossy(&self.ask(&["remote"])?).into_owned();
        let remote = remotes.lines().max_by_key(|name| *name == "origin");
        let is_shallow = self.ask(&["rev-parse", "--is-shallow-repository"])? == b"true\n";
        let is_known = self.commit(&revision.to_string())?.is_some();
        let Some(remote) = remote.filter(|_| is_shallow || !is_known) else {
            return Ok(format!("`{git} log --all --oneline --graph` shows what there is"));
        };
        // A clone by a CI server often follows one branch only.
        let all = quoted(format!("+refs/heads/*:refs/remotes/{remote}/*"));
        let theirs = format!("{remote}/{revision}");
        Ok(if is_shallow {
            format!("the clone is shallow; run `{git} fetch --unshallow {} {all}`", quoted(remote))
        } else if self.commit(&theirs)?.is_some() {
            format!("use --since {}", quoted(theirs))
        } else {
            format!("check the name, or run `{git} fetch --tags {} {all}`", quoted(remote))
        })
    }

    fn files(self, arguments: &[&str]) -> Result<Vec<PathBuf>> {
        let printed = self.ask(arguments)?;
        let names = printed.split(|&byte| byte == 0).filter(|name| !name.is_empty());
        Ok(names.map(|name| self.top.join(path(name.strip_suffix(b"/").unwrap_or(name)))).collect())
    }

    /// `None` for each way in which a name can lead to no commit, such as a missing upstream.
    fn id(self, arguments: &[&str]) -> Result<Option<String>> {
        let Output { status, stdout, .. } = self.run(arguments)?;
        Ok(status.success().then(|| String::from_utf8_lossy(stdout.trim_ascii()).into_owned()))
    }

    fn ask(self, arguments: &[&str]) -> Result<Vec<u8>> {
        let Output { status, stdout, stderr } = self.run(arguments)?;
        status.success().then_some(stdout).ok_or_else(|| {
            Error::in_file(self.top, format_args!("`git {}` failed", arguments[0]))
                .note(String::from_utf8_lossy(&stderr))
                .help("mend the repository, or leave out --since")
        })
    }

    fn run(self, arguments: &[&str]) -> Result<Output> {
        let mut command = git::command(self.environment, self.top);
        // Without this, a file that was only touched would differ.
        command.args(["-c", "diff.autoRefreshIndex=true"]).args(arguments);
        command.output().map_err(|error| {
            Error::new(format_args!("--since cannot run git: {error}"))
                .help("install it, for example with `sudo apt install git`")
        })
    }
}

fn path(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}

/// Each entry is `:MODE MODE ID ID STATUS`, a zero byte, the path and another.
fn parse(raw: &[u8]) -> Vec<Difference> {
    const ABSENT: &str = "000000";
    const LINK: &str = "120000";
    const SUBMODULE: &str = "160000";
    let fields = Vec::from_iter(raw.split(|&byte| byte == 0));
    let entries = fields.chunks_exact(2).map(|entry| {
        let facts = String::from_utf8_lossy(entry[0]);
        let mut facts = facts.trim_start_matches(':').split(' ');
        let [before, now, id] = std::array::from_fn(|_| facts.next().unwrap_or(ABSENT));
        Difference {
            path: path(entry[1]),
            former: (before != ABSENT).then(|| id.into()),
            is_gone: now == ABSENT,
            is_submodule: before == SUBMODULE && now == SUBMODULE,
            was_reference: [LINK, SUBMODULE].contains(&before),
        }
    });
    entries.collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::system::seeded;

    proptest! {
        #![proptest_config(seeded(128))]

        #[test]
        fn any_path_comes_through_whole(
            names in prop::collection::vec(prop::collection::vec(1..=255u8, 1..20), 0..5),
        ) {
            let entry = |name: &Vec<u8>| [b":100644 000000 abc 000 D\0", &name[..], b"\0"].concat();
            let gone = |name: &Vec<u8>| Difference {
                path: path(name),
                former: Some("abc".into()),
                is_gone: true,
                is_submodule: false,
                was_reference: false,
            };
            let raw = Vec::from_iter(names.iter().flat_map(entry));
            prop_assert_eq!(parse(&raw), Vec::from_iter(names.iter().map(gone)));
        }
    }
}
