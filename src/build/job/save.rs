//! Keeping a finished build in the store, if restoring it would be as good as building it.

use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::Job;
use super::finished::Finished;
use crate::build::report::remarks::Remarks;
use crate::cache::{Inspector, Phase, Taken};
use crate::observe::Zone;
use crate::store::{Gathering, Manifest, Store};
use crate::system::guard;

/// Where tools keep what they could make again: in the home folder, and where these variables say.
const CACHES: [&str; 9] =
    [".cache", ".cargo", ".ccache", ".conan", ".conan2", ".gradle", ".m2", ".npm", ".rustup"];
const CACHE_VARIABLES: [&str; 6] =
    ["CARGO_HOME", "CCACHE_DIR", "RUSTUP_HOME", "SCCACHE_DIR", "XDG_CACHE_HOME", "XDG_RUNTIME_DIR"];

impl Job<'_> {
    /// Fails with the reason why the package is not kept.
    pub(super) fn save(
        &self,
        store: &Store,
        build: Finished,
        remarks: &Remarks,
    ) -> Result<(), String> {
        let (overlay, Finished { history, inspector, environment, ledger, .. }) =
            (self.overlay, &build);
        if !remarks.gaps.is_empty() {
            return Err("it is only partly watched".into());
        } else if history.graphs().iter().any(|graph| graph.is_spoilt()) {
            return Err("its inputs changed as it was built".into());
        } else if !remarks.clashes.is_empty() {
            return Err("another package installs other files at the same paths".into());
        } else if let Some(file) = self.side_effect(&build) {
            return Err(format!(
                "its build writes {}, which is not its own",
                overlay.workspace.shown(&file)
            ));
        }
        let taken = self
            .in_checkout(store, environment, ledger, inspector, |it| it.take(history, environment));
        let Taken { footprint, binding, sources } = taken.map_err(|input| {
            format!("{} changed as it was built", overlay.workspace.shown(&input))
        })?;
        let mut gathering =
            Gathering::new(&self.context.prefix, &self.context.build, &store.root, &sources);
        self.gather(&mut gathering, &build).map_err(|error| error.to_string())?;
        self.refuse_users_files(&gathering.items(), build.inventory)?;
        let binding = self.context.binding(store, binding).or(gathering.binding.take());
        let in_pieces = || {
            let is_installed = |name: &_| gathering.has_installed(name);
            self.literal_root(&store.root, &history[Phase::Build], is_installed)
        };
        let manifest = Manifest {
            key: self.key(),
            footprint,
            binding: binding.or_else(|| gathering.has_compiled.then(in_pieces)?),
            items: gathering.items(),
            hooks: build.commit.hooks.clone(),
            duration: build.duration,
        };
        let are_unchanged = || {
            let now = ledger.files.again(overlay.prefix.root(), &Inspector::new());
            now.is_none_or(|now| ledger.files.changes(&now).next().is_none())
        };
        let receipt =
            store.save(manifest, |item| gathering.locate(item), &self.telling, are_unchanged);
        receipt
            .and_then(|it| overlay.db.save_receipt(&self.context.package.name, &it))
            .map_err(|it| it.to_string())
    }

    /// A file that the build leaves behind, and a restore would not.
    fn side_effect(&self, build: &Finished) -> Option<PathBuf> {
        let (places, root) = (self.overlay.places(&self.context), &self.overlay.workspace.root);
        let installed = build.ledger.files.paths().map(|it| places.install_base.join(it));
        let is_stray = |path: &&Path| match places.zone(path) {
            Zone::Install => !build
                .ledger
                .files
                .contains(path.strip_prefix(&places.install_base).unwrap_or(path)),
            zone => matches!(zone, Zone::Source | Zone::Outside),
        };
        let environment = build.environment;
        let named = CACHE_VARIABLES.iter().filter_map(|it| environment.non_empty(it));
        let caches =
            CACHES.iter().map(|it| environment.home().join(it)).chain(named.map(Into::into));
        let caches = Vec::from_iter(caches);
        let is_cache = |path: &Path| {
            !path.starts_with(root)
                && (caches.iter().any(|it| path.starts_with(it))
                    || path.iter().any(|part| part == "__pycache__"))
        };
        let temporary =
            [environment.non_empty("TMPDIR"), Some("/tmp".as_ref()), Some("/dev".as_ref())];
        let is_temporary = |path: &Path| {
            temporary.iter().flatten().any(|it| path.starts_with(it))
                && places.zone(path) == Zone::Outside
                && !(path.starts_with(root) || path.starts_with(environment.home()))
        };
        let written = build.written.iter().filter(|it| !is_temporary(it));
        let written = written.chain(&build.commit.outside).map(PathBuf::as_path);
        let written = written.filter(|it| !is_cache(it));
        let outputs = build.history.graphs().iter().flat_map(|graph| graph.outputs());
        let mut strays = written.chain(outputs).filter(is_stray).map(Path::to_owned);
        let mut earlier = self.assessment.record.written.iter().map(|it| places.source.join(it));
        let is_there = |path: &PathBuf| path.symlink_metadata().is_ok_and(|it| !it.is_dir());
        (strays.find(is_there).or_else(|| earlier.find(is_there)))
            .or_else(|| installed.into_iter().find(|it| !it.starts_with(&self.context.prefix)))
    }

    fn gather(&self, gathering: &mut Gathering, build: &Finished) -> io::Result<()> {
        gathering.add_installed(&build.commit.files)?;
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
