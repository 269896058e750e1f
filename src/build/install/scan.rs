//! Finding out what was installed, from the lists that tools leave and by looking.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use walkdir::WalkDir;

use crate::build::types::cmake::state_files as cmake;
use crate::build::types::python::state_files as python;
use crate::cache::Ledger;
use crate::engine::Moment;
use crate::package::PackageName;
use crate::prefix::{Layout, Prefix};
use crate::system::read::{self, Limit};
use crate::system::{guard, paths};
use crate::tools::python::is_bytecode;

/// In the build folder: what the last restore installed.
pub const RESTORED_LIST: &str = ".devros/restored.txt";

/// In the build folder: what a build that was killed had written in the install tree.
pub const JOURNAL: &str = ".devros/written.txt";

/// In the build folder: each list, and what precedes a path on its lines.
fn lists() -> impl Iterator<Item = (&'static str, &'static str)> {
    cmake::INSTALL_LISTS.into_iter().chain([(python::INSTALL_LIST, ""), (RESTORED_LIST, "")])
}

/// One package's place in the build and install trees. Results are relative to the install base.
pub struct InstallScan<'a> {
    pub name: &'a PackageName,
    pub build: &'a Path,
    pub tree: &'a Prefix,
}

impl InstallScan<'_> {
    /// The files in the tools' lists.
    pub fn listed(&self) -> Vec<PathBuf> {
        lists().flat_map(|(list, lead)| self.read_list(list, lead)).collect()
    }

    /// The same, less what a restore has installed: that may be any file.
    pub fn listed_by_tools(&self) -> Vec<PathBuf> {
        let lists = lists().filter(|(list, _)| *list != RESTORED_LIST);
        lists.flat_map(|(list, lead)| self.read_list(list, lead)).collect()
    }

    /// Whether the build folder shows that its package went into this tree.
    pub fn has_installed_here(&self) -> bool {
        cmake::install_prefix(self.build) == Some(self.tree.folder(self.name))
            || !self.listed().is_empty()
            || !self.made_by_develop().is_empty()
    }

    /// `of_tools` are those of the build type. Under any other of the names, a file is the package's.
    pub fn clear_lists(&self, of_tools: &[&str]) -> io::Result<()> {
        let mut lists = of_tools.iter().chain([&RESTORED_LIST]);
        lists.try_for_each(|list| guard::remove_built(&self.build.join(list)))
    }

    fn read_list(&self, list: &str, lead: &str) -> Vec<PathBuf> {
        let text = read::or_empty(&self.build.join(list), Limit(256));
        let lines =
            text.split(|&byte| byte == b'\n').filter_map(|line| line.strip_prefix(lead.as_bytes()));
        let absolute = lines.map(|line| paths::normalize(Path::new(OsStr::from_bytes(line))));
        let is_file = |path: &PathBuf| path.symlink_metadata().is_ok_and(|it| !it.is_dir());
        absolute.filter(is_file).filter_map(|path| self.relative(&path)).collect()
    }

    /// `None` outside the base, and for bytecode, which goes with its module.
    fn relative(&self, path: &Path) -> Option<PathBuf> {
        let inside = path.strip_prefix(self.tree.root()).ok()?;
        (!is_bytecode(inside)).then(|| inside.to_owned())
    }

    /// The folders in which whatever appears can only be this package's.
    pub fn own_folders(&self) -> Vec<PathBuf> {
        match self.tree.layout() {
            Layout::Isolated => vec![self.tree.folder(self.name)],
            _ => ["include", "lib", "share"]
                .map(|top| self.tree.root().join(top).join(self.name))
                .into(),
        }
    }

    pub fn in_own_folders(&self) -> Vec<PathBuf> {
        Self::files_in(&self.own_folders()).filter_map(|it| self.relative(it.path())).collect()
    }

    fn files_in(folders: &[PathBuf]) -> impl Iterator<Item = walkdir::DirEntry> {
        let walk = |folder| {
            WalkDir::new(folder).follow_root_links(false).min_depth(1).into_iter().flatten()
        };
        folders.iter().flat_map(walk).filter(|entry| !entry.file_type().is_dir())
    }

    /// A link in the package's own folders that leads to a folder of `source`.
    pub fn link_into(&self, source: &Path) -> Option<PathBuf> {
        let (folders, source) = (self.own_folders(), source.canonicalize().ok()?);
        let links =
            Self::files_in(&folders).filter(|it| it.path_is_symlink() && it.path().is_dir());
        let outputs =
            [self.tree.root(), self.build].map(|it| it.canonicalize().unwrap_or_default());
        let is_source = |real: PathBuf| {
            real.starts_with(&source) && !outputs.iter().any(|it| real.starts_with(it))
        };
        links.map(|it| it.into_path()).find(|link| link.canonicalize().is_ok_and(is_source))
    }

    /// The files in the package's own folders that have changed at or after `start`. It is the last
    /// resort, for a program that could not be watched.
    pub fn appeared(&self, start: Moment) -> Vec<PathBuf> {
        let mut files = self.in_own_folders();
        files.retain(|file| Moment::of_change(&self.tree.root().join(file)) >= Some(start));
        files
    }

    /// The same in a whole merged tree. So that each install does not look at every file, it passes
    /// over other packages' own folders, and the files of any folder that has gained no entry.
    pub fn appeared_anywhere(
        &self,
        start: Moment,
        is_package: impl Fn(&str) -> bool,
    ) -> Vec<PathBuf> {
        let is_recent = |path: &Path| Moment::of_change(path) >= Some(start);
        let is_anothers = |name: &OsStr| {
            name.to_str().is_some_and(|it| it != self.name.as_str() && is_package(it))
        };
        let (mut found, mut folders) = (Vec::new(), vec![(self.tree.root().to_owned(), 0)]);
        while let Some((folder, depth)) = folders.pop() {
            let has_gained = is_recent(&folder);
            let entries = std::fs::read_dir(&folder).into_iter().flatten().flatten();
            // Only devros writes in colcon's index.
            for entry in entries.filter(|entry| entry.file_name() != "colcon-core") {
                if !entry.file_type().is_ok_and(|it| it.is_dir()) {
                    let recent = has_gained.then(|| entry.path()).filter(|it| is_recent(it));
                    found.extend(recent.and_then(|path| self.relative(&path)));
                } else if depth != 1 || !is_anothers(&entry.file_name()) {
                    folders.push((entry.path(), depth + 1));
                }
            }
        }
        found
    }

    /// What `setup.py develop` made: pointers into the build folder, which in a merged tree may be
    /// anywhere, and entry points, which are known to be this package's only by their folder.
    fn made_by_develop(&self) -> Vec<PathBuf> {
        if !python::was_developed(self.build) {
            return Vec::new();
        }
        let (own, whole) = (self.own_folders(), [self.tree.folder(self.name)]);
        let pointers = Self::files_in(&whole).filter(|it| python::points_into(it, self.build));
        pointers
            .chain(Self::files_in(&own).filter(python::is_entry_point))
            .map(|it| it.into_path())
            .collect()
    }

    /// Enters what colcon installed, or a build that did not live to record it.
    pub fn adopt(&self, ledger: &mut Ledger) {
        /// Some lists are written just before their files.
        const SLACK: Duration = Duration::from_secs(1);
        let base = self.tree.root();
        let mut found = Vec::new();
        for (list, lead) in lists().chain([(JOURNAL, "")]) {
            let clock = Moment::clock_beside(&self.build.join(list));
            let Some(written) = clock(&self.build.join(list)) else { continue };
            let ended = clock(&self.build.join("colcon_build.rc")).filter(|&it| it >= written);
            let latest = ended.map_or(written + SLACK, |ended| ended.min(written + SLACK));
            let is_unchanged =
                |path: &PathBuf| clock(&base.join(path)) <= Some(latest) && !ledger.is_seeded(path);
            found.extend(self.read_list(list, lead).into_iter().filter(is_unchanged));
        }
        // No list has the scripts that make a package installed, or a `setup.py develop`.
        let share = self.tree.folder(self.name).join("share").join(self.name);
        let sourced = read::lossy(&share.join("package.dsv"), Limit(4));
        let is_sourced = |hook: &Path| {
            sourced.contains(&format!("/hook/{}.", hook.file_stem().unwrap_or_default().display()))
        };
        let is_layout = |path: &Path| {
            let scripts = ["bash", "dsv", "ps1", "sh", "zsh"];
            let is_script =
                path.extension().is_some_and(|it| scripts.iter().any(|known| it == *known));
            is_script
                && ((path.parent() == Some(&share.join("hook")) && is_sourced(path))
                    || path.with_extension("") == share.join("package"))
        };
        let folders = self.own_folders();
        let scripts = Self::files_in(&folders).map(|it| it.into_path()).filter(|it| is_layout(it));
        let unlisted =
            scripts.chain(self.made_by_develop()).chain([self.tree.index_file(self.name)]);
        found.extend(unlisted.filter_map(|path| self.relative(&path)));
        ledger.enter(base, found);
    }
}
