//! Installing one package, so that the tree has what this build installs and nothing that only an
//! earlier one did.

use std::collections::{BTreeSet, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::remove;
use super::timestamps::Timestamps;
use crate::build::report::remarks::Remarks;
use crate::build::types::BuildType;
use crate::build::types::action::Actions;
use crate::build::{Context, Overlay};
use crate::cache::{Ledger, Moment, Part, Reason, RebuildLevel};
use crate::exec::{Failure, Runner};
use crate::package::{Category, Graph};
use crate::prefix::{ExtraHook, Layout, PackageLayout};
use crate::report::{Error, Result};
use crate::system::{Environment, guard, locked};

pub struct Install<'a> {
    pub overlay: &'a Overlay,
    pub graph: &'a Graph,
    pub context: &'a Context<'a>,
    pub kind: &'a dyn BuildType,
    /// In a merged tree packages install in turn, so that each file is known to be one package's.
    pub turns: &'a Mutex<()>,
    /// When the package's build began.
    pub began: Moment,
    /// For a package that is restored, the entry's hooks. Otherwise the build type is asked.
    pub hooks: Option<&'a [ExtraHook]>,
}

/// What it takes to install a package again.
#[derive(Default)]
pub struct Commit {
    /// Relative to its prefix, and without those that devros writes.
    pub files: Vec<PathBuf>,
    pub hooks: Vec<ExtraHook>,
    /// What its install phase wrote outside its own folders.
    pub outside: Vec<PathBuf>,
}

/// What a phase did to the install tree.
#[derive(Default)]
pub struct Installed {
    /// Relative to the install base.
    pub files: Vec<PathBuf>,
    /// Whether a program that could not be watched may have written more.
    pub has_gap: bool,
    /// What it wrote outside the package's folders and the install tree.
    pub outside: Vec<PathBuf>,
}

impl Install<'_> {
    /// Has `put` put the files into the tree, and commits them: writes the hooks, prunes the rest,
    /// and keeps `ledger` true, on disk too, however it ends.
    pub fn perform(
        &self,
        actions: &Actions,
        runner: &mut Runner,
        ledger: &mut Ledger,
        remarks: &mut Remarks,
        put: impl FnOnce(&mut Runner, &mut Ledger, &mut Installed) -> Result<(), Failure>,
    ) -> Result<Commit, Failure> {
        let (overlay, name) = (self.overlay, &self.context.package.name);
        let is_merged = overlay.prefix.layout() == Layout::Merged;
        let exclusive = || is_merged.then(|| locked(self.turns));
        let timestamps = Timestamps::of(
            overlay.prefix.root(),
            ledger.files.paths().map(Path::to_owned).collect(),
            &ledger.files,
        );

        // Tools would write through a link whose target has become a folder, into the sources.
        let links = ledger.links().map(|(path, _)| path.to_owned());
        let misleading = links.filter(|link| !overlay.prefix.root().join(link).is_file());
        let mut doubtful: Vec<_> = misleading.chain(ledger.doubtful.clone()).collect();
        doubtful.retain(|path| !ledger.early.contains(path));
        let uninstall = |ledger: &mut Ledger, paths: Vec<PathBuf>| -> io::Result<Vec<PathBuf>> {
            if paths.is_empty() {
                return Ok(Vec::new());
            }
            let _turn = exclusive();
            let left = remove::uninstall(overlay, name, ledger, paths)?;
            overlay.db.save_ledger(name, ledger).map(|()| left)
        };
        let mut left = uninstall(ledger, doubtful)?;

        self.refuse_links_into_sources()?;
        // A directory install makes its empty folders again, and no list has them.
        guard::remove_hollow(&self.context.prefix.join("share").join(name));

        let mut commit = Commit::default();
        let (outcome, current) = {
            let turn = (!actions.has_own_installer).then(exclusive);
            let (scan, mut installed) = (overlay.install_scan(self.context), Installed::default());
            scan.clear_lists()?;
            let outcome = put(runner, ledger, &mut installed);
            let _turn = turn.unwrap_or_else(exclusive);
            commit.outside = std::mem::take(&mut installed.outside);
            let mut files = self.files_of(installed, actions, ledger);
            // A failed install may have replaced the hooks of a package that is still there.
            if outcome.is_ok() || overlay.is_installed(name) {
                files.extend(ledger.files.paths().filter(|_| outcome.is_err()).map(Path::to_owned));
                files.extend(self.write_layout(&files, &runner.environment, &mut commit)?);
            }
            timestamps.restore_unchanged();
            ledger.enter(overlay.prefix.root(), files.clone());
            overlay.db.save_ledger(name, ledger)?;
            remarks.clashes =
                if is_merged { overlay.db.clashes(name, ledger, &files) } else { Vec::new() };
            (outcome, files)
        };
        outcome?;

        let current: HashSet<&Path> = current.iter().map(PathBuf::as_path).collect();
        let obsolete: Vec<_> =
            ledger.files.paths().filter(|it| !current.contains(it)).map(Path::to_owned).collect();
        left.retain(|path| !current.contains(path.as_path()));
        left.extend(uninstall(ledger, obsolete)?);
        remarks.left = left;
        Ok(commit)
    }

    /// ament would replace each source file behind such a link with a link to itself. One that no
    /// ledger has, as after a failed colcon build, is not devros's to delete.
    fn refuse_links_into_sources(&self) -> Result<()> {
        let link = self
            .context
            .symlinks()
            .then(|| self.overlay.install_scan(self.context).link_into(&self.context.package.path));
        link.flatten().map_or(Ok(()), |link| {
            Err(Error::in_file(&link, "installing through this link could destroy source files")
                .help("remove the link and build again"))
        })
    }

    /// The files that the install phase and the build before it have installed.
    fn files_of(
        &self,
        installed: Installed,
        actions: &Actions,
        ledger: &mut Ledger,
    ) -> Vec<PathBuf> {
        let scan = self.overlay.install_scan(self.context);
        let mut files = scan.listed();
        let listed: HashSet<&PathBuf> = files.iter().collect();
        ledger.doubtful = installed.files;
        if installed.has_gap
            && actions.has_own_installer
            && self.overlay.prefix.layout() == Layout::Merged
        {
            let mut anywhere =
                scan.appeared_anywhere(self.began, |name| self.graph.find(name).is_some());
            let others =
                remove::shared_with_others(self.overlay, &self.context.package.name, &anywhere);
            anywhere.retain(|path| !others.contains(path));
            ledger.doubtful.extend(anywhere);
        } else if installed.has_gap {
            ledger.doubtful.extend(scan.appeared(self.began));
        }
        ledger.early.retain(|path| !listed.contains(path));
        let early: HashSet<&PathBuf> = ledger.early.iter().collect();
        ledger.doubtful.retain(|path| !listed.contains(path) && !early.contains(path));
        files.extend(ledger.doubtful.iter().chain(&ledger.early).cloned());
        files
    }

    /// Writes the hooks and the index entry for `files`, and returns their paths.
    fn write_layout(
        &self,
        files: &[PathBuf],
        environment: &Environment,
        commit: &mut Commit,
    ) -> Result<Vec<PathBuf>> {
        let (package, tree) = (self.context.package, &self.overlay.prefix);
        let folder = self.context.prefix.strip_prefix(tree.root()).unwrap_or(Path::new(""));
        let mut files: Vec<PathBuf> =
            files.iter().filter_map(|it| Some(it.strip_prefix(folder).ok()?.into())).collect();
        files.sort_unstable();
        files.dedup();
        commit.hooks = self
            .hooks
            .map_or_else(|| self.kind.hooks(self.context, &files, environment), Vec::from);
        let mut extra = commit.hooks.clone();
        extra.extend(package.options.hooks.iter().map(|hook| ExtraHook::Source(hook.into())));
        let needed: Vec<_> = package.dependency_names(Category::Run).into_iter().cloned().collect();
        let written = tree.write_package(&PackageLayout {
            name: &package.name,
            run_dependencies: &needed,
            python_folders: &Vec::from_iter(BTreeSet::from_iter(
                files.iter().filter_map(|it| python_folder(it)),
            )),
            files: &files,
            extra: &extra,
        })?;
        files.retain(|file| !written.iter().any(|it| it.strip_prefix(folder) == Ok(file)));
        commit.files = files;
        Ok(written)
    }
}

/// Marks what may be in the way of the next install: a link where a copy will be wanted, which
/// CMake would leave, or a file where a folder will be. What is still wanted is installed again.
pub fn doubt(ledger: &mut Ledger, reasons: &[Reason], level: RebuildLevel) {
    let removed = reasons.iter().filter_map(|reason| match reason {
        Reason::Input { aspect, path, .. } if aspect.is_on_disk() && !path.is_file() => {
            path.file_name()
        }
        _ => None,
    });
    let removed: HashSet<_> = removed.collect();
    let is_suspect = |path: &&Path| {
        path.file_name().is_some_and(|name| removed.contains(name))
            || (level == RebuildLevel::Scratch && !is_for_shells(path))
    };
    let changes_mode = |it: &Reason| it.concerns(Part::InstallMode) || *it == Reason::BuiltByColcon;
    let renews_links = level == RebuildLevel::Scratch || reasons.iter().any(changes_mode);
    let links = ledger.links().map(|(path, _)| path).filter(|_| renews_links);
    let suspects: Vec<_> =
        ledger.files.paths().filter(is_suspect).chain(links).map(Path::to_owned).collect();
    ledger.doubtful.extend(suspects);
    ledger.doubtful.sort_unstable();
    ledger.doubtful.dedup();
}

/// Shells go on reading the hooks and the index while a package is installed.
pub fn is_for_shells(path: &Path) -> bool {
    path.extension().is_some_and(|it| ["bash", "dsv", "sh", "zsh"].iter().any(|known| it == *known))
        || path.iter().any(|part| part == "colcon-core")
}

/// The `lib/python3.N/site-packages` that holds `file`.
fn python_folder(file: &Path) -> Option<&Path> {
    let is_it = |folder: &&Path| match folder
        .to_str()
        .unwrap_or_default()
        .split('/')
        .collect::<Vec<_>>()[..]
    {
        ["lib" | "lib64", python, "site-packages"] => python.starts_with("python3"),
        _ => false,
    };
    file.ancestors().skip(1).find(is_it)
}
