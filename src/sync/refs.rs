//! A clone's refs, read from git's files where those tell. Every build looks at every listed
//! clone, and starting git for each would take longer than a build that has nothing to do.

use std::path::PathBuf;

use super::git::Git;
use crate::report::Result;
use crate::system::read::{self, Limit};

pub struct Refs<'a> {
    git: Git<'a>,
    /// `None` where git has to be asked: in a worktree, or with refs in a reftable.
    folder: Option<PathBuf>,
    head: String,
}

impl<'a> Refs<'a> {
    pub fn of(git: Git<'a>) -> Self {
        let folder = git.folder.join(".git");
        let head = read::lossy(&folder.join("HEAD"), Limit(1)).trim_end().to_owned();
        let is_readable = !head.is_empty() && head != "ref: refs/heads/.invalid";
        Self { git, folder: is_readable.then_some(folder), head }
    }

    /// `None` if `HEAD` is detached.
    pub fn branch(&self) -> Result<Option<String>> {
        match self.folder {
            Some(_) => Ok(self.head.strip_prefix("ref: refs/heads/").map(Into::into)),
            None => self.git.branch(),
        }
    }

    pub fn head(&self) -> Result<Option<String>> {
        match self.head.strip_prefix("ref: ") {
            _ if self.folder.is_none() => self.git.commit("HEAD"),
            Some(name) => self.commit(name, None),
            None => Ok(Some(self.head.clone())),
        }
    }

    /// The commit of the ref with this full name. A tag in a file of its own may hold the id of an
    /// annotation, which takes git to follow, unless it is known to be the `expected` commit.
    pub fn commit(&self, name: &str, expected: Option<&str>) -> Result<Option<String>> {
        let Some(folder) = &self.folder else { return self.git.commit(name) };
        let loose = read::lossy(&folder.join(name), Limit(1));
        let id = loose.trim_end();
        if id.is_empty() {
            return Ok(packed(&read::lossy(&folder.join("packed-refs"), Limit(64)), name));
        }
        if id.starts_with("ref: ") || (name.starts_with("refs/tags/") && Some(id) != expected) {
            return self.git.commit(name);
        }
        Ok(Some(id.into()))
    }
}

/// Each line is `ID NAME`. That of an annotated tag is followed by `^COMMIT`.
fn packed(text: &str, name: &str) -> Option<String> {
    let (before, after) = text.split_once(&format!(" {name}\n"))?;
    let peeled = after.strip_prefix('^').and_then(|rest| rest.lines().next());
    peeled.or(before.rsplit('\n').next()).map(Into::into)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packed_tag_leads_to_its_commit_whether_annotated_or_not() {
        let text = "# pack-refs with: peeled\naa refs/tags/1.1\nbb refs/tags/1.10\n^cc\n";
        let found = ["1.1", "1.10", "1"].map(|tag| packed(text, &format!("refs/tags/{tag}")));
        assert_eq!(found, [Some("aa".into()), Some("cc".into()), None]);
    }
}
