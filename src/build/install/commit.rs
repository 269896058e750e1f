//! Installing one package, so that the tree has what this build installs and nothing that only an
//! earlier one did.

use std::collections::{BTreeSet, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::foreign::{Foreign, is_trees_own};
use super::installed::{Guard, Installed};
use super::outcome::{Evidence, Outcome};
use super::timestamps::Timestamps;
use super::{modes, remove};
use crate::build::report::remarks::Remarks;
use crate::build::types::BuildType;
use crate::build::types::action::Actions;
use crate::build::{Context, Overlay};
use crate::cache::{Ledger, Part, Reason, RebuildLevel};
use crate::engine::InputChange;
use crate::engine::Moment;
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
    /// The installed files that [`doubt`] has found may be in the way.
    pub in_the_way: &'a [PathBuf],
    /// The unproven files that are being held, in order. They are removed, and those that the
    /// install does not make again are put back as the user's.
    pub on_trial: &'a [PathBuf],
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
    /// The phase that has gone by old files, if they were kept for the sake of a changed file that
    /// has turned out to be overwritten. Then only another pass gives what a clean build would.
    pub misled: Option<Guard>,
}

impl<'a> Install<'a> {
    /// Has `put` put the files into the tree, and commits them: writes the hooks, prunes the rest,
    /// and keeps `ledger` true, on disk too, however it ends.
    pub fn perform(
        &self,
        actions: &Actions,
        runner: &mut Runner,
        ledger: &mut Ledger,
        remarks: &mut Remarks,
        mut installed: Installed<'a>,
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

        let former = ledger.clone();
        installed.foreign = Foreign::find(overlay, self.context, ledger, self.began);
        if !installed.is_careful() {
            ledger.unproven.retain(|file| self.on_trial.binary_search(file).is_err());
            modes::reset(overlay.prefix.root(), ledger)?;
        }
        let users_modes = modes::unusual(overlay.prefix.root(), ledger);
        let doubtful = self.doubtful(ledger, installed.is_careful());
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
            overlay.install_scan(self.context).clear_lists(&self.kind.install_lists())?;
            let outcome = put(runner, ledger, &mut installed);
            let _turn = turn.unwrap_or_else(exclusive);
            commit.outside = std::mem::take(&mut installed.outside);
            if installed.has_gap {
                installed.guard = installed.guard.max(Guard::Install);
            }
            let evidence = Evidence {
                base: overlay.prefix.root(),
                installed: &installed,
                ledger,
                former: &former,
                listed: overlay.install_scan(self.context).listed(),
                touched_unseen: if installed.has_gap {
                    self.touched_unseen(actions)
                } else {
                    Vec::new()
                },
            };
            let sorted = evidence.sort();
            note_unlisted(ledger, &sorted);
            let Outcome { own, unproven, mut others, mut seeded, .. } = sorted;
            let mut own = Vec::from_iter(own);
            // A failed install may have replaced the hooks of a package that is still there.
            if outcome.is_ok() || overlay.is_installed(name) {
                others
                    .extend(ledger.files.paths().filter(|_| outcome.is_err()).map(Path::to_owned));
                let files = [&own[..], &others].concat();
                own.extend(self.write_layout(&files, &runner.environment, &mut commit)?);
            }
            timestamps.restore_unchanged();
            ledger.enter(overlay.prefix.root(), own.clone());
            let given = modes::unusual(overlay.prefix.root(), ledger);
            ledger.modes.extend(given.into_iter().filter(|it| !users_modes.contains(it)));
            ledger.unproven.extend(unproven);
            ledger.unproven.sort_unstable();
            own.iter().for_each(|file| _ = seeded.remove(file));
            let has_seeds = seeded.iter().any(|file| ledger.files.contains(file));
            let was_misled = installed.is_careful() && installed.guard != Guard::None && !has_seeds;
            commit.misled = was_misled.then_some(installed.guard);
            ledger.seeded = Vec::from_iter(seeded);
            let files = [own, others].concat();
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

    /// What is removed before the install.
    fn doubtful(&self, ledger: &Ledger, is_careful: bool) -> Vec<PathBuf> {
        let links = HashSet::<_>::from_iter(ledger.links().map(|(path, _)| path));
        // Tools would write through a link whose target has become a folder, into the sources.
        let misleading = links.iter().filter(|it| !self.overlay.prefix.root().join(it).is_file());
        let in_the_way = HashSet::<_>::from_iter(self.in_the_way);
        let is_due =
            |it: &&PathBuf| !is_careful || links.contains(&***it) || in_the_way.contains(it);
        let doubtful = ledger.doubtful.iter().filter(is_due).map(PathBuf::as_path);
        let staying = ledger.early.iter().chain(&ledger.unproven).map(PathBuf::as_path);
        let staying = HashSet::<_>::from_iter(staying);
        misleading
            .copied()
            .chain(doubtful)
            .filter(|it| !staying.contains(it))
            .map(Into::into)
            .collect()
    }

    /// The files that a program which could not be watched may have written.
    fn touched_unseen(&self, actions: &Actions) -> Vec<PathBuf> {
        let scan = self.overlay.install_scan(self.context);
        if !actions.has_own_installer || self.overlay.prefix.layout() != Layout::Merged {
            return scan.appeared(self.began);
        }
        let mut anywhere = scan.appeared_anywhere(self.began, |it| self.graph.find(it).is_some());
        let others =
            remove::shared_with_others(self.overlay, &self.context.package.name, &anywhere);
        anywhere.retain(|path| !others.contains(path) && !is_trees_own(path));
        anywhere.extend(scan.appeared(self.began));
        anywhere.sort_unstable();
        anywhere.dedup();
        anywhere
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

/// Has the files that no tool lists deleted before the next install.
fn note_unlisted(ledger: &mut Ledger, Outcome { own, others, listed, .. }: &Outcome) {
    ledger.early.retain(|path| !listed.contains(path));
    let early = HashSet::<_>::from_iter(&ledger.early);
    let old = others.iter().filter(|it| ledger.files.contains(it) && !is_for_shells(it));
    let unlisted = own.iter().chain(old).filter(|it| !listed.contains(*it) && !early.contains(it));
    ledger.doubtful = Vec::from_iter(BTreeSet::from_iter(unlisted.cloned()));
}

/// Marks what may be in the way of the next install: a link where a copy will be wanted, which
/// CMake would leave, or a file where a folder will be. What is still wanted is installed again.
/// Returns the files that are named like an input which has gone.
pub fn doubt(ledger: &mut Ledger, reasons: &[Reason], level: RebuildLevel) -> Vec<PathBuf> {
    let removed = reasons.iter().filter_map(|reason| match reason {
        Reason::Input(InputChange { aspect, path, .. })
            if aspect.is_on_disk() && !path.is_file() =>
        {
            path.file_name()
        }
        _ => None,
    });
    let removed: HashSet<_> = removed.collect();
    // A folder that has become a link or a file takes all in it along.
    let replaced = reasons.iter().filter_map(|reason| match reason {
        Reason::Input(InputChange { aspect, path, .. }) if aspect.is_on_disk() => {
            path.file_name().filter(|_| path.is_symlink() || (path.is_file() && !aspect.is_read()))
        }
        _ => None,
    });
    let replaced: HashSet<_> = replaced.collect();
    let is_namesake = |path: &&Path| {
        path.file_name().is_some_and(|name| removed.contains(name))
            || (path.parent().is_some_and(|it| it.iter().any(|name| replaced.contains(name)))
                && !is_for_shells(path))
    };
    let is_suspect = |path: &&Path| {
        is_namesake(path) || (level == RebuildLevel::Scratch && !is_for_shells(path))
    };
    let changes_mode = |it: &Reason| it.concerns(Part::InstallMode) || *it == Reason::BuiltByColcon;
    let renews_links = level == RebuildLevel::Scratch || reasons.iter().any(changes_mode);
    let links = ledger.links().map(|(path, _)| path).filter(|_| renews_links);
    let suspects: Vec<_> =
        ledger.files.paths().filter(is_suspect).chain(links).map(Path::to_owned).collect();
    ledger.doubtful.extend(suspects);
    ledger.doubtful.sort_unstable();
    ledger.doubtful.dedup();
    ledger.files.paths().filter(is_namesake).map(Path::to_owned).collect()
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
