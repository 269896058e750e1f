//! Installing one package, so that the tree has what this build installs and nothing that only an
//! earlier one did.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock};

use super::action::Actions;
use super::folder::PRIVATE;
use super::run::{Failure, Runner};
use super::timestamps::Timestamps;
use super::types::BuildType;
use super::{Context, Site, remove};
use crate::cache::{Ledger, Moment, Part, Reach, Reason, Role};
use crate::package::{Category, Graph};
use crate::prefix::{ExtraHook, Layout, PackageLayout};
use crate::report::{Error, Result};
use crate::system::{Environment, guard};

pub struct Install<'a> {
    pub site: &'a Site,
    pub graph: &'a Graph,
    pub context: &'a Context<'a>,
    pub kind: &'a dyn BuildType,
    /// In a merged tree, shared while installing, and exclusive to decide what is whose.
    pub turns: &'a RwLock<()>,
}

impl Install<'_> {
    /// Keeps `ledger` true, on disk too, however it ends. Returns the obsolete files that it left
    /// because somebody had changed them.
    pub fn perform(
        &self,
        actions: &Actions,
        runner: &mut Runner,
        ledger: &mut Ledger,
    ) -> Result<Vec<PathBuf>, Failure> {
        let (site, name) = (self.site, &self.context.package.name);
        let is_merged = site.prefix.layout() == Layout::Merged;
        let exclusive =
            || is_merged.then(|| self.turns.write().unwrap_or_else(PoisonError::into_inner));
        let timestamps = Timestamps::of(
            site.prefix.root(),
            ledger.files.paths().map(Path::to_owned).collect(),
            &ledger.files,
        );

        // Tools would write through a link whose target has become a folder, into the sources.
        let links = ledger.links().map(|(path, _)| path.to_owned());
        let misleading = links.filter(|link| !site.prefix.root().join(link).is_file());
        let mut doubtful: Vec<_> = misleading.chain(ledger.doubtful.clone()).collect();
        doubtful.retain(|path| !ledger.early.contains(path));
        let uninstall = |ledger: &mut Ledger, paths: Vec<PathBuf>| -> io::Result<Vec<PathBuf>> {
            if paths.is_empty() {
                return Ok(Vec::new());
            }
            let _turn = exclusive();
            let left = remove::uninstall(site, name, ledger, paths)?;
            site.store.save_ledger(name, ledger).map(|()| left)
        };
        let mut left = uninstall(ledger, doubtful)?;

        self.refuse_links_into_sources()?;
        // A directory install makes its empty folders again, and no list has them.
        guard::remove_hollow(&self.context.prefix.join("share").join(name));

        let (outcome, current) = {
            let alone = if actions.installs_anywhere { exclusive() } else { None };
            let _shared =
                alone.is_none().then(|| self.turns.read().unwrap_or_else(PoisonError::into_inner));
            let (outcome, mut files) = self.run_actions(actions, runner, ledger)?;
            // A failed install may have replaced the hooks of a package that is still there.
            if outcome.is_ok() || site.is_installed(name) {
                files.extend(ledger.files.paths().filter(|_| outcome.is_err()).map(Path::to_owned));
                files.extend(self.write_layout(&files, &runner.environment)?);
            }
            timestamps.restore_unchanged();
            ledger.enter(site.prefix.root(), files.clone());
            site.store.save_ledger(name, ledger)?;
            (outcome, files)
        };
        outcome?;

        let current: HashSet<&Path> = current.iter().map(PathBuf::as_path).collect();
        let obsolete: Vec<_> =
            ledger.files.paths().filter(|it| !current.contains(it)).map(Path::to_owned).collect();
        left.retain(|path| !current.contains(path.as_path()));
        left.extend(uninstall(ledger, obsolete)?);
        Ok(left)
    }

    /// ament would replace each source file behind such a link with a link to itself. One that no
    /// ledger has, as after a failed colcon build, is not devros's to delete.
    fn refuse_links_into_sources(&self) -> Result<()> {
        let link = self
            .context
            .symlinks()
            .then(|| self.site.traces(self.context).link_into(&self.context.package.path));
        link.flatten().map_or(Ok(()), |link| {
            Err(Error::in_file(&link, "installing through this link could destroy source files")
                .help("remove the link and build again"))
        })
    }

    /// How the actions ended, and the files that they and the build before them installed.
    fn run_actions(
        &self,
        actions: &Actions,
        runner: &mut Runner,
        ledger: &mut Ledger,
    ) -> io::Result<(Result<(), Failure>, Vec<PathBuf>)> {
        let (context, tree) = (self.context, &self.site.prefix);
        let traces = self.site.traces(self.context);
        traces.clear_lists()?;
        let start = Moment::next_on_disk(&context.build.join(PRIVATE))?;
        let outcome = actions.install.iter().try_for_each(|action| action.perform(runner));
        let mut files = traces.listed();
        let listed: HashSet<&PathBuf> = files.iter().collect();
        ledger.doubtful = if actions.installs_anywhere && tree.layout() == Layout::Merged {
            traces.appeared_anywhere(start, |name| self.graph.find(name).is_some())
        } else {
            traces.appeared(start)
        };
        ledger.doubtful.retain(|path| !listed.contains(path) && !ledger.early.contains(path));
        ledger.early.retain(|path| !listed.contains(path));
        files.extend(ledger.doubtful.iter().chain(&ledger.early).cloned());
        Ok((outcome, files))
    }

    /// Writes the hooks and the index entry for `files`, and returns their paths.
    fn write_layout(&self, files: &[PathBuf], environment: &Environment) -> Result<Vec<PathBuf>> {
        let (package, tree) = (self.context.package, &self.site.prefix);
        let folder = self.context.prefix.strip_prefix(tree.root()).unwrap_or(Path::new(""));
        let mut files: Vec<PathBuf> =
            files.iter().filter_map(|it| Some(it.strip_prefix(folder).ok()?.into())).collect();
        files.sort_unstable();
        files.dedup();
        let mut extra = self.kind.hooks(self.context, &files, environment);
        extra.extend(package.options.hooks.iter().map(|hook| ExtraHook::Source(hook.into())));
        let needed: Vec<_> = package.dependency_names(Category::Run).into_iter().cloned().collect();
        tree.write_package(&PackageLayout {
            name: &package.name,
            run_dependencies: &needed,
            python_folder: files.iter().find_map(|file| python_folder(file)),
            files: &files,
            extra: &extra,
        })
    }
}

/// Marks what may be in the way of the next install: a link where a copy will be wanted, which
/// CMake would leave, or a file where a folder will be. What is still wanted is installed again.
pub fn doubt(ledger: &mut Ledger, reasons: &[Reason], reach: Reach) {
    let removed = reasons.iter().filter_map(|reason| match reason {
        Reason::File { role, path, .. } if *role != Role::Installed && !path.is_file() => {
            path.file_name()
        }
        _ => None,
    });
    let removed: HashSet<_> = removed.collect();
    // Shells go on reading the hooks and the index meanwhile.
    let is_for_shells = |path: &Path| {
        path.extension()
            .is_some_and(|it| ["bash", "dsv", "sh", "zsh"].iter().any(|known| it == *known))
            || path.iter().any(|part| part == "colcon-core")
    };
    let is_suspect = |path: &&Path| {
        path.file_name().is_some_and(|name| removed.contains(name))
            || (reach == Reach::Scratch && !is_for_shells(path))
    };
    let changes_mode = |it: &Reason| it.concerns(Part::InstallMode) || *it == Reason::BuiltByColcon;
    let renews_links = reach == Reach::Scratch || reasons.iter().any(changes_mode);
    let links = ledger.links().map(|(path, _)| path).filter(|_| renews_links);
    let suspects: Vec<_> =
        ledger.files.paths().filter(is_suspect).chain(links).map(Path::to_owned).collect();
    ledger.doubtful.extend(suspects);
    ledger.doubtful.sort_unstable();
    ledger.doubtful.dedup();
}

/// The `lib/python3.N/site-packages` that holds `file`.
fn python_folder(file: &Path) -> Option<&Path> {
    let is_it = |folder: &&Path| match folder
        .to_str()
        .unwrap_or_default()
        .split('/')
        .collect::<Vec<_>>()[..]
    {
        ["lib", python, "site-packages"] => python.starts_with("python3"),
        _ => false,
    };
    file.ancestors().skip(1).find(is_it)
}
