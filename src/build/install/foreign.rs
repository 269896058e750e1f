//! The files in the install tree that are not as a package's builds left them: those that somebody
//! has changed, such as a database that was seeded once, and those that no build put there.
//!
//! Paths are relative to the install base.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::Bound::{Included, Unbounded};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use walkdir::WalkDir;

use crate::build::{Context, Overlay};
use crate::cache::Ledger;
use crate::engine::{Moment, hash_of_file};
use crate::prefix::Layout;
use crate::system::read;

/// It stays the same while a file is only renamed, or given another mode.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Identity {
    inode: u64,
    born: Option<SystemTime>,
    modified: Option<SystemTime>,
}

impl Identity {
    fn of(file: &Path) -> Option<Self> {
        let found = file.symlink_metadata().ok().filter(|it| !it.is_dir())?;
        Some(Self {
            inode: found.ino(),
            born: found.created().ok(),
            modified: found.modified().ok(),
        })
    }
}

type BySize = OnceCell<HashMap<u64, Vec<PathBuf>>>;

pub struct Foreign<'a> {
    overlay: &'a Overlay,
    context: &'a Context<'a>,
    /// When the package's build began.
    began: Moment,
    /// Those that are in the ledger.
    pub changed: BTreeSet<PathBuf>,
    /// Those, and the others in the package's own folders.
    files: BTreeMap<PathBuf, Identity>,
    identities: HashSet<Identity>,
    sources: BySize,
    built: BySize,
}

/// The package's installed files that somebody has changed. In a merged tree, not those that
/// another package has installed over.
pub fn changed(overlay: &Overlay, context: &Context, ledger: &Ledger) -> Vec<PathBuf> {
    not_others(overlay, context, ledger.changed(overlay.prefix.root()))
}

/// Those of `files` that are not as another package has installed them.
pub fn not_others(overlay: &Overlay, context: &Context, mut files: Vec<PathBuf>) -> Vec<PathBuf> {
    if overlay.prefix.layout() != Layout::Isolated && !files.is_empty() {
        let others =
            overlay.db.claimants(&files).into_iter().filter(|it| *it != context.package.name);
        for ledger in others.filter_map(|name| overlay.db.ledger(&name)) {
            files.retain(|file| !ledger.is_as_entered(overlay.prefix.root(), file));
        }
    }
    files
}

impl<'a> Foreign<'a> {
    pub fn find(
        overlay: &'a Overlay,
        context: &'a Context<'a>,
        ledger: &Ledger,
        began: Moment,
    ) -> Self {
        let changed = BTreeSet::from_iter(changed(overlay, context, ledger));
        let mut strangers = overlay.install_scan(context).in_own_folders();
        strangers.retain(|file| !ledger.files.contains(file));
        let strangers = not_others(overlay, context, strangers);
        let identify =
            |file: &PathBuf| Some((file.clone(), Identity::of(&overlay.prefix.root().join(file))?));
        let files = BTreeMap::from_iter(changed.iter().chain(&strangers).filter_map(identify));
        Self {
            overlay,
            context,
            began,
            identities: files.values().copied().collect(),
            changed,
            files,
            sources: BySize::new(),
            built: BySize::new(),
        }
    }

    fn path(&self, file: &Path) -> PathBuf {
        self.overlay.prefix.root().join(file)
    }

    /// Whether the file was found foreign, under this name or another.
    pub fn has(&self, file: &Path) -> bool {
        self.files.contains_key(file) || self.is_untouched(file)
    }

    /// A file in the folder that may be foreign: one that is known to be, or else the first.
    pub fn one_in(&self, folder: &Path) -> Option<PathBuf> {
        let known = self.files.range::<Path, _>((Included(folder), Unbounded)).next();
        let known = known.map(|(file, _)| file).filter(|file| file.starts_with(folder));
        known.cloned().or_else(|| {
            let mut all = WalkDir::new(self.path(folder)).into_iter().flatten();
            let first = all.find(|it| !it.file_type().is_dir())?;
            Some(first.path().strip_prefix(self.overlay.prefix.root()).ok()?.to_owned())
        })
    }

    /// Whether it is a foreign file that nothing has written since.
    pub fn is_untouched(&self, file: &Path) -> bool {
        !self.identities.is_empty()
            && Identity::of(&self.path(file)).is_some_and(|it| self.identities.contains(&it))
    }

    /// Those of `files` that are foreign. A merged tree is too large to look over for each package,
    /// so outside its own folders a file counts if it is older than the build and in no ledger.
    pub fn among<'f>(
        &self,
        files: impl Iterator<Item = &'f Path>,
        ledger: &Ledger,
    ) -> HashSet<PathBuf> {
        let is_merged = self.overlay.prefix.layout() != Layout::Isolated;
        let is_old = |file: &&Path| {
            let path = self.path(file);
            is_merged
                && !ledger.files.contains(file)
                && !is_trees_own(file)
                && !path.is_dir()
                && Moment::of_birth(&path).is_some_and(|born| born < self.began)
        };
        let (known, rest): (Vec<_>, Vec<_>) = files.partition(|it| self.has(it));
        let old = rest.into_iter().filter(is_old).map(Path::to_owned).collect();
        known
            .into_iter()
            .map(Path::to_owned)
            .chain(not_others(self.overlay, self.context, old))
            .collect()
    }

    /// Whether deleting the file would lose nothing: it is what the package installed before, or
    /// a copy of one of its sources.
    pub fn is_reproducible(&self, file: &Path, ledger: &Ledger) -> bool {
        let sources = || {
            let package = self.context.package;
            package.contents(&self.overlay.outputs).iter().map(|it| package.path.join(it)).collect()
        };
        ledger.is_as_entered(self.overlay.prefix.root(), file)
            || is_copy(&self.path(file), &self.sources, sources)
    }

    /// Whose a file is that has changed in some way while a program ran that cannot be watched.
    /// `former` is the ledger before anything was removed for this install, so that a file which
    /// has come back is known to be the package's.
    pub fn after_gap(
        &self,
        file: &Path,
        is_foreign: bool,
        ledger: &Ledger,
        former: &Ledger,
    ) -> Claim {
        let path = self.path(file);
        let built = || {
            WalkDir::new(&self.context.build)
                .into_iter()
                .flatten()
                .map(|it| it.into_path())
                .collect()
        };
        if is_foreign {
            let is_rewritten = self.files.contains_key(file) && !self.is_untouched(file);
            if is_rewritten && self.is_reproducible(file, former) {
                Claim::Own
            } else {
                Claim::None
            }
        } else if ledger.is_unproven(file) {
            Claim::Unproven
        } else if former.files.contains(file)
            || file.iter().any(|part| part == "ament_index")
            || read::head(&path, 4) == b"\x7fELF"
            || self.is_reproducible(file, former)
            || is_copy(&path, &self.built, built)
        {
            Claim::Own
        } else {
            Claim::Unproven
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    Own,
    /// The user may have saved it just then.
    Unproven,
    None,
}

/// The setup scripts and markers at the top of the tree.
pub fn is_trees_own(file: &Path) -> bool {
    let name = file.to_string_lossy();
    let starts = [
        "setup.",
        "local_setup.",
        "_setup_",
        "_local_setup_",
        "COLCON_IGNORE",
        ".colcon_",
        ".built_by",
    ];
    !name.contains('/') && starts.iter().any(|start| name.starts_with(start))
}

/// Whether `file` is not empty, and has the contents of one of the `originals` or links to one.
fn is_copy(file: &Path, by_size: &BySize, originals: impl FnOnce() -> Vec<PathBuf>) -> bool {
    let size = |path: &Path| Some(path.metadata().ok().filter(|it| it.is_file())?.len());
    let Some(own) = size(file).filter(|&size| size > 0) else { return false };
    let by_size = by_size.get_or_init(|| {
        let mut all = HashMap::<_, Vec<_>>::new();
        for original in originals() {
            all.entry(size(&original).unwrap_or(0)).or_default().push(original);
        }
        all
    });
    let Some(alike) = by_size.get(&own) else { return false };
    let Ok(contents) = hash_of_file(file) else { return false };
    alike.iter().any(|original| hash_of_file(original).is_ok_and(|it| it == contents))
}
