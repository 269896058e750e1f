//! `devros clean`: a plan of proven paths, which a dry run prints and a real one carries out.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::commands;
use super::install::remove::{Keeping, Made};
use super::start::GITIGNORE;
use super::types::compile_commands;
use super::{Overlay, instrument};
use crate::env;
use crate::exec::{Logs, past_logs};
use crate::package::PackageName;
use crate::prefix::Layout;
use crate::report::{Error, Result};
use crate::system::guard::{self, Proof, Proven};
use crate::workspace::is_at_home;

pub struct Clean<'a> {
    overlay: &'a Overlay,
    packages: Vec<Made<'a>>,
    /// Those that were meant and have sources, whether or not anything is left of their builds.
    cleaned: Vec<PackageName>,
    /// What belongs to no one package.
    common: Vec<Proven>,
    /// Whether the trees themselves and the logs go too.
    is_total: bool,
    /// Every file and folder that goes.
    paths: Vec<PathBuf>,
    staying: Vec<PathBuf>,
}

impl<'a> Clean<'a> {
    /// With no names, everything. `sources` are the workspace's packages with their folders.
    pub fn of(
        overlay: &'a Overlay,
        names: &[String],
        sources: &[(PackageName, PathBuf)],
    ) -> Result<Self> {
        overlay.check_folders()?;
        let mut known: BTreeSet<PackageName> = overlay.db.packages().into_iter().collect();
        let folders = guard::entries(overlay.workspace.build_base()).filter(|it| it.is_dir());
        known.extend(folders.filter_map(|it| Some(it.file_name()?.to_str()?.into())));
        known.extend(sources.iter().map(|(name, _)| name.clone()));
        known.extend(installed(overlay));
        if let Some(name) = names.iter().find(|name| !known.contains(name.as_str())) {
            return Err(PackageName::unknown(name, &Vec::from_iter(known)));
        }
        let is_total = names.is_empty();
        known.retain(|name| is_total || names.iter().any(|it| it == name.as_str()));
        let find = |name: &PackageName| {
            let source = sources.iter().find(|(it, _)| it == name).map(|(_, path)| &**path);
            Made::find(overlay, name, source, Keeping::Repositories)
        };
        let mut packages: Vec<_> = known.iter().map(find).collect();
        let places: Vec<_> = packages.iter().flat_map(Made::folders).collect();
        packages.retain(Made::exists);

        let going = Vec::from_iter(packages.iter().map(|it| it.name().clone()));
        let paths = packages.iter().flat_map(|made| made.paths(&going)).collect();
        let cleaned =
            sources.iter().map(|it| it.0.clone()).filter(|it| known.contains(it)).collect();
        let mut this = Self {
            overlay,
            packages,
            cleaned,
            common: Vec::new(),
            is_total,
            paths,
            staying: Vec::new(),
        };
        if is_total {
            this.add_common();
        } else {
            this.staying = left_in(&places, &this.paths);
        }
        Ok(this)
    }

    fn bases(&self) -> [PathBuf; 3] {
        let workspace = &self.overlay.workspace;
        [workspace.build_base().into(), workspace.install_base().into(), Logs::base(workspace)]
    }

    fn add(&mut self, more: impl IntoIterator<Item = Proven>) {
        for proven in more {
            self.paths.push(proven.path().to_owned());
            self.common.push(proven);
        }
    }

    fn add_common(&mut self) {
        let (overlay, bases) = (self.overlay, self.bases());
        let workspace = &overlay.workspace;
        // Another workspace may install into the same tree, and needs its scripts.
        let going: HashSet<&PathBuf> = self.paths.iter().collect();
        if installed(overlay).all(|name| going.contains(&overlay.prefix.index_file(&name))) {
            self.add(overlay.prefix.root_files());
        }
        self.add(past_logs::made_in(workspace, &bases[2]));
        self.add(compile_commands::written(workspace));
        self.add(instrument::written(workspace));
        self.add(commands::precompiled_files(workspace));
        let last_flags = workspace.last_flags_files();
        self.add(last_flags.iter().filter_map(|it| Proof::StateIn(workspace.state_dir()).of(it)));

        // The markers keep what stays from being taken for sources.
        let markers = |base: &Path| {
            let built_by = Proof::Holds(b"colcon\n").of(&base.join(".built_by"));
            let for_git = Proof::Holds(GITIGNORE.1.as_bytes()).of(&base.join(GITIGNORE.0));
            let for_git = for_git.filter(|_| !workspace.tree().is_default());
            let for_colcon = Proof::Holds(b"").of(&base.join("COLCON_IGNORE"));
            [for_colcon, built_by, for_git].into_iter().flatten()
        };
        for base in &bases {
            let passed_over = markers(base).map(|it| it.path().to_owned());
            let others = workspace.all_output_folders();
            let others = others.into_iter().filter(|it| it != base && it.starts_with(base));
            let accounted: Vec<_> = passed_over.chain(others).chain(self.paths.clone()).collect();
            let left = left_in(std::slice::from_ref(base), &accounted);
            let was_used =
                is_at_home(workspace, base) || self.paths.iter().any(|it| it.starts_with(base));
            if left.is_empty() && was_used {
                self.add(markers(base));
            }
            self.staying.extend(left);
        }
    }

    pub fn package_count(&self) -> usize {
        self.packages.len()
    }

    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// A note on what no build is known to have made.
    pub fn staying(&self) -> Option<Error> {
        let shown = |path: &PathBuf| self.overlay.workspace.shown(path).to_string();
        let staying: Vec<_> = self.staying.iter().map(shown).collect();
        (!staying.is_empty()).then(|| {
            let message =
                "these stay, as they are not known to be the work of this workspace's builds:";
            let lines = staying.iter().take(MOST_NAMED).cloned();
            let more =
                staying.len().checked_sub(MOST_NAMED + 1).map(|it| format!("and {} more", it + 1));
            lines.chain(more).fold(Error::new(message), Error::note)
        })
    }

    pub fn perform(&mut self) -> Result<()> {
        let (overlay, bases) = (self.overlay, self.bases());
        let recorded = env::recorded_underlays(&overlay.workspace)?;
        let changes_tree = self.paths.iter().any(|it| it.starts_with(overlay.prefix.root()));
        for made in &mut self.packages {
            made.remove()?;
        }
        // Deleting the folders by hand lets the store bring a package back. This does not.
        for name in &self.cleaned {
            overlay.db.set_cleaned(name, true)?;
        }
        for proven in &self.common {
            proven.remove()?;
            guard::remove_empty_above(&bases[2], proven.path());
        }
        let recorded: Vec<_> = recorded.into_iter().map(|underlay| underlay.root).collect();
        if overlay.prefix.is_started() {
            if changes_tree {
                overlay.prefix.write_root(&recorded)?;
            }
        } else if self.is_total {
            env::keep_underlays(&overlay.workspace, &recorded)?;
        }
        if self.is_total {
            guard::remove_hollow(&overlay.workspace.headers_folder());
            let mut emptied = Vec::from(bases);
            emptied.retain(|base| self.paths.iter().any(|it| it.starts_with(base)));
            emptied.sort_unstable();
            for base in emptied.iter().rev() {
                // Packages install empty folders, and no list has those.
                if base == overlay.prefix.root()
                    && !self.staying.iter().any(|it| it.starts_with(base))
                {
                    guard::remove_hollow(base);
                }
                guard::remove_empty(base);
            }
            if !overlay.workspace.tree().is_default() {
                // The default profile's log base may have been made only to hold this profile's
                // logs.
                if let Some(default) = overlay.workspace.profiles().first() {
                    guard::remove_empty(&default.log_base);
                }
            }
        }
        Ok(())
    }
}

const MOST_NAMED: usize = 50;

fn installed(overlay: &Overlay) -> impl Iterator<Item = PackageName> + use<> {
    let is_colcons = overlay.prefix.layout() != Layout::Ament;
    is_colcons
        .then(|| overlay.prefix.readable_packages(&mut Vec::new()).into_keys())
        .into_iter()
        .flatten()
}

/// The outermost paths in `places` that hold a file and nothing of `going`.
fn left_in(places: &[PathBuf], going: &[PathBuf]) -> Vec<PathBuf> {
    let whole: HashSet<&Path> = going.iter().map(PathBuf::as_path).collect();
    let touched: HashSet<&Path> = going.iter().flat_map(|it| it.ancestors().skip(1)).collect();
    let holds_file = |path: &Path| {
        let walk = walkdir::WalkDir::new(path).follow_root_links(false);
        walk.into_iter().flatten().any(|it| !it.file_type().is_dir())
    };
    let mut pending: Vec<_> = places
        .iter()
        .filter(|it| !whole.contains(it.as_path()))
        .flat_map(|it| guard::entries(it))
        .collect();
    let mut left = Vec::new();
    while let Some(path) = pending.pop() {
        if whole.contains(path.as_path()) {
            continue;
        }
        if touched.contains(path.as_path()) {
            pending.extend(guard::entries(&path));
        } else if holds_file(&path) {
            left.push(path);
        }
    }
    left.sort_unstable();
    left
}
