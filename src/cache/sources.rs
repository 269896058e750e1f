//! A package's source files, under their `.gitignore` rules.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use ignore::Match;
use ignore::gitignore::Gitignore;
use serde::{Deserialize, Serialize};

use super::{FileSet, Inspector};

const RULES_FILE: &str = ".gitignore";

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sources {
    pub files: FileSet,
    /// The folders and outer rule files. While none moves, no file has come or gone.
    guards: FileSet,
}

impl Sources {
    /// Sources that the next look is sure to walk again.
    pub fn of(files: FileSet) -> Self {
        Self { files, guards: FileSet::default() }
    }

    /// The files under the folder's own rules, by name only.
    pub fn list(folder: &Path) -> Vec<PathBuf> {
        let mut walk = Walk::new(folder, &[]);
        walk.visit(Path::new("."));
        walk.files
    }

    /// The sources in `folder` as they are now, or `None` if nothing has moved since these.
    pub fn again(
        &self,
        folder: &Path,
        excluded: &[PathBuf],
        inspector: &Inspector,
    ) -> Option<Self> {
        let is_untouched = self.guards != FileSet::default()
            && self.guards.is_untouched(folder, inspector)
            && self.files.is_untouched(folder, inspector);
        if is_untouched {
            return None;
        }
        let mut walk = Walk::new(folder, excluded);
        walk.adopt_outer_rules();
        walk.visit(Path::new("."));
        Some(Self {
            files: self.files.observe(folder, walk.files, inspector),
            guards: self.guards.observe(folder, walk.guards, inspector),
        })
    }
}

/// What editors, version control and Python leave lying about, ignored or not.
pub fn is_litter(name: &OsStr) -> bool {
    const NAMES: [&str; 12] = [
        ".DS_Store",
        ".cache",
        ".git",
        ".hg",
        ".idea",
        ".mypy_cache",
        ".pytest_cache",
        ".ruff_cache",
        ".svn",
        ".vscode",
        "__pycache__",
        "compile_commands.json",
    ];
    let name = name.as_bytes();
    NAMES.iter().any(|litter| litter.as_bytes() == name)
        || ["~", ".bak", ".orig", ".pyc", ".swp", ".swo", ".swx"]
            .iter()
            .any(|end| name.ends_with(end.as_bytes()))
        || name.starts_with(b".#")
        || (name.starts_with(b"#") && name.ends_with(b"#"))
}

struct Walk<'a> {
    top: &'a Path,
    excluded: &'a [PathBuf],
    /// Outermost first.
    rules: Vec<Gitignore>,
    /// The real paths of the linked folders being visited, to end loops.
    links: Vec<PathBuf>,
    files: Vec<PathBuf>,
    guards: Vec<PathBuf>,
}

impl<'a> Walk<'a> {
    fn new(top: &'a Path, excluded: &'a [PathBuf]) -> Self {
        let (rules, links, files, guards) = Default::default();
        Self { top, excluded, rules, links, files, guards }
    }

    /// Takes the rules between the package and the top of its repository.
    fn adopt_outer_rules(&mut self) {
        let mut outer = Vec::new();
        for (inner, folder) in self.top.ancestors().zip(self.top.ancestors().skip(1)) {
            // Without a repository, the workspace's root is as far as rules can be meant for it.
            if inner.join(".git").exists()
                || self.excluded.iter().any(|it| it.parent() == Some(inner))
            {
                break;
            }
            outer.push(folder.join(RULES_FILE));
        }
        for file in outer.into_iter().rev() {
            let rules = Gitignore::new(&file).0;
            // Rules that hide the package itself, as a workspace's `src/` often is, are not about it.
            if !rules.matched_path_or_any_parents(self.top, true).is_ignore() {
                self.rules.push(rules);
            }
            self.guards.push(file);
        }
    }

    fn visit(&mut self, relative: &Path) {
        self.guards.push(relative.to_owned());
        let relative = relative.strip_prefix(".").unwrap_or(relative);
        let folder = self.top.join(relative);
        let entries: Vec<_> = std::fs::read_dir(&folder).into_iter().flatten().flatten().collect();
        let has = |name: &str| entries.iter().any(|entry| entry.file_name() == name);
        let is_stray_output =
            ["build", "install", "log"].iter().any(|name| relative.ends_with(name));
        if is_stray_output && has("COLCON_IGNORE") {
            return;
        }
        let depth = self.rules.len();
        if has(RULES_FILE) {
            self.rules.push(Gitignore::new(folder.join(RULES_FILE)).0);
            self.guards.push(relative.join(RULES_FILE));
        }
        for entry in &entries {
            let (name, path) = (entry.file_name(), entry.path());
            let Ok(kind) = entry.file_type() else { continue };
            let is_folder = kind.is_dir() || (kind.is_symlink() && path.is_dir());
            if is_litter(&name) || self.excluded.contains(&path) || self.ignores(&path, is_folder) {
                continue;
            }
            if !is_folder {
                self.files.push(relative.join(name));
            } else if !kind.is_symlink() {
                self.visit(&relative.join(name));
            } else if let Some(real) =
                path.canonicalize().ok().filter(|it| self.may_follow(it, &folder))
            {
                self.links.push(real);
                self.visit(&relative.join(name));
                self.links.pop();
            }
        }
        self.rules.truncate(depth);
    }

    fn may_follow(&self, target: &Path, from: &Path) -> bool {
        !self.links.iter().any(|followed| followed == target)
            && !from.canonicalize().is_ok_and(|from| from.starts_with(target))
            && !self.excluded.iter().any(|output| target.starts_with(output))
    }

    fn ignores(&self, path: &Path, is_folder: bool) -> bool {
        let mut verdicts = self.rules.iter().rev().map(|rules| rules.matched(path, is_folder));
        matches!(verdicts.find(|verdict| !verdict.is_none()), Some(Match::Ignore(_)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::write::{Mode, replace};

    fn sources_of_a(files: &[(&str, &str)]) -> Vec<String> {
        let root = tempfile::tempdir().unwrap();
        for (path, contents) in files {
            replace(&root.path().join(path), contents, Mode::Plain).unwrap();
        }
        let package = root.path().join("src/repo/a");
        std::os::unix::fs::symlink("..", package.join("loop")).unwrap();
        let excluded = [root.path().join("build")];
        let sources = Sources::default().again(&package, &excluded, &Inspector::new()).unwrap();
        sources.files.paths().map(|path| path.display().to_string()).collect()
    }

    #[test]
    fn the_rules_of_the_package_and_of_its_repository_apply() {
        let found = sources_of_a(&[
            ("src/repo/.git/HEAD", ""),
            ("src/repo/.gitignore", "*.log"),
            ("src/repo/a/.gitignore", "!kept.log\n/scratch"),
            ("src/repo/a/kept.log", ""),
            ("src/repo/a/run.log", ""),
            ("src/repo/a/scratch/x", ""),
            ("src/repo/a/.a.c.swp", ""),
        ]);
        assert_eq!(found, [".gitignore", "kept.log"]);
    }

    #[test]
    fn a_workspace_that_ignores_its_src_does_not_hide_a_packages_src() {
        let found = sources_of_a(&[(".gitignore", "src/"), ("src/repo/a/src/a.c", "")]);
        assert_eq!(found, ["src/a.c"]);
    }
}
