//! Keeping a finished build in the store, if restoring it would be as good as building it.

use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::Job;
use super::ended::Ended;
use crate::build::install::Commit;
use crate::build::report::remarks::Remarks;
use crate::engine::{Inspector, Phase};
use crate::store::{Gathering, Store};
use crate::system::guard;
use crate::tools;
use crate::trace::Zone;

impl Job<'_> {
    /// Fails with the reason why the package is not kept. `inspector` has just checked its history.
    pub(super) fn save(
        &self,
        store: &Store,
        build: &Ended,
        commit: &Commit,
        inspector: &Inspector,
        remarks: &Remarks,
    ) -> Result<(), String> {
        let (overlay, Ended { history, environment, ledger, .. }) = (self.overlay, build);
        if !remarks.gaps.is_empty() {
            return Err("it is only partly watched".into());
        } else if history.graphs().iter().any(|graph| graph.is_dirty()) {
            return Err("its inputs changed as it was built".into());
        } else if !remarks.clashes.is_empty() {
            return Err("another package installs other files at the same paths".into());
        } else if let Some(file) = self.side_effect(build, commit) {
            return Err(format!(
                "its build writes {}, which is not its own",
                overlay.workspace.shown(&file)
            ));
        }
        let action = self.context.action(store, self.key());
        let taken = self.in_checkout(store, environment, ledger, inspector, |it| {
            it.take(history, environment, !action.is_bound())
        });
        let inputs = taken.map_err(|input| {
            format!("{} changed as it was built", overlay.workspace.shown(&input))
        })?;
        let mut outputs = action.outputs(&inputs);
        let files = &mut outputs.files;
        self.gather(files, build, commit).map_err(|error| error.to_string())?;
        self.refuse_users_files(&files.items(), build.inventory)?;
        if files.binding.is_none() && files.has_compiled {
            let is_installed = |name: &_| files.has_installed(name);
            files.binding = self.literal_root(&store.root, &history[Phase::Build], is_installed);
        }
        (outputs.hooks, outputs.duration) = (commit.hooks.clone(), build.duration);
        let are_unchanged = || {
            let now = ledger.files.again(overlay.prefix.root(), &Inspector::new());
            now.is_none_or(|now| ledger.files.changes(&now).next().is_none())
        };
        (action.save(&inputs, outputs, &self.witnesses, are_unchanged))
            .and_then(|it| overlay.db.save_receipt(&self.context.package.name, &it))
            .map_err(|it| it.to_string())
    }

    /// A file that the build leaves behind, and a restore would not.
    fn side_effect(&self, build: &Ended, commit: &Commit) -> Option<PathBuf> {
        let (places, root) = (self.overlay.places(&self.context), &self.overlay.workspace.root);
        let installed = build.ledger.files.paths().map(|it| places.install_base.join(it));
        let is_stray = |path: &&Path| match places.zone(path) {
            Zone::Install => !build
                .ledger
                .files
                .contains(path.strip_prefix(&places.install_base).unwrap_or(path)),
            Zone::Source => !tools::is_for_editors(path),
            zone => zone == Zone::Outside,
        };
        let environment = build.environment;
        let is_cache = |path: &Path| !path.starts_with(root) && tools::is_cache(path, environment);
        let is_temporary = |path: &Path| {
            tools::is_temporary(path, environment)
                && places.zone(path) == Zone::Outside
                && !path.starts_with(root)
        };
        let written = build.written.iter().filter(|it| !is_temporary(it));
        let written = written.chain(&commit.outside).map(PathBuf::as_path);
        let written = written.filter(|it| !is_cache(it));
        let outputs = build.history.graphs().iter().flat_map(|graph| graph.outputs());
        let mut strays = written.chain(outputs).filter(is_stray).map(Path::to_owned);
        let mut earlier = self
            .assessment
            .record
            .written
            .iter()
            .map(|it| places.source.join(it))
            .filter(|it| !tools::is_for_editors(it));
        let is_there = |path: &PathBuf| path.symlink_metadata().is_ok_and(|it| !it.is_dir());
        (strays.find(is_there).or_else(|| earlier.find(is_there)))
            .or_else(|| installed.into_iter().find(|it| !it.starts_with(&self.context.prefix)))
    }

    fn gather(&self, gathering: &mut Gathering, build: &Ended, commit: &Commit) -> io::Result<()> {
        gathering.add_installed(&commit.files)?;
        let own = self.overlay.install_scan(&self.context).own_folders();
        let folders = own.iter().flat_map(|it| WalkDir::new(it).follow_root_links(false)).flatten();
        let folders = folders.filter(|it| it.file_type().is_dir()).map(|it| it.into_path());
        let made = build.written.iter().filter(|it| it.starts_with(&self.context.prefix));
        let empty = (folders.chain(made.filter(|it| !it.is_symlink() && it.is_dir()).cloned()))
            .filter(|it| !it.ends_with("__pycache__") && guard::entries(it).next().is_none());
        let companions = self.kind.companions(&self.context, &build.history[Phase::Build]);
        empty.chain(companions).try_for_each(|path| gathering.add_alone(&path))
    }
}
