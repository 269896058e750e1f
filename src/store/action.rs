//! What a package's build and a run of its tests have in common: each is looked up before it runs,
//! and kept afterwards.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::gather::Gathering;
use super::handle::Store;
use super::key::{Key, Label};
use super::lookup::{Destination, Hit, Lookup};
use super::manifest::Manifest;
use super::miss::Miss;
use crate::cache::Receipt;
use crate::engine::{Checkout, Taken};
use crate::prefix::ExtraHook;

pub struct Action<'a> {
    store: &'a Store,
    key: Key,
    /// The two folders that its files are in.
    prefix: &'a Path,
    build: &'a Path,
    /// Why it serves only this root, whatever its files hold.
    binding: Option<String>,
}

/// No entry has served.
pub struct Missed {
    pub miss: Miss,
    /// The inputs that have ruled entries out. They tell this action's own entry from those.
    pub witnesses: Vec<PathBuf>,
}

/// What a finished action leaves, besides the inputs that it has used.
pub struct Outputs<'a> {
    pub files: Gathering<'a>,
    pub hooks: Vec<ExtraHook>,
    pub duration: Duration,
}

impl<'a> Action<'a> {
    /// `folders` are all that it works in, each as it is named and as it really is.
    pub fn new(
        store: &'a Store,
        key: Key,
        [prefix, build]: [&'a Path; 2],
        mut folders: impl Iterator<Item = PathBuf>,
        is_portable: bool,
    ) -> Self {
        let root = store.root.path();
        // No search finds every trace of a path: its last part, its parent, its checksum.
        let (key, binding) = if !is_portable {
            let name = "the workspace's folder, which counts without [store] portable";
            (
                key.with(name, [root.as_os_str().as_encoded_bytes()]),
                Some("it is not portable".into()),
            )
        } else if !store.root.is_plain() {
            (key, Some("that path has a character which files may quote or escape".into()))
        } else {
            let outside = folders.find(|it| !it.starts_with(root));
            (key, outside.map(|it| format!("{} is outside that folder", it.display())))
        };
        Self { store, key, prefix, build, binding }
    }

    /// With a destination, the hit's files have been unpacked. `explains` finds the nearest entry.
    pub fn look_up(
        &self,
        checkout: &Checkout,
        destination: Option<&dyn Destination>,
        explains: bool,
    ) -> Result<Hit, Missed> {
        let mut lookup = Lookup::new(self.store, &self.key, checkout, destination, explains);
        lookup.run().ok_or(Missed { miss: lookup.miss, witnesses: lookup.witnesses })
    }

    /// An empty list, for its files.
    pub fn outputs<'t>(&'t self, inputs: &'t Taken) -> Outputs<'t> {
        let mut files = Gathering::new(self.prefix, self.build, &self.store.root, &inputs.sources);
        let named = inputs.binding.as_ref().map(|input| {
            let shown = crate::system::paths::shown(input, self.store.root.path());
            format!("its input {} names that folder", shown.display())
        });
        files.binding = self.binding.clone().or(named);
        Outputs { files, hooks: Vec::new(), duration: Duration::ZERO }
    }

    /// Adds the entry, if its files `are_unchanged` once they are packed. Fails with why there is none.
    pub fn save(
        &self,
        inputs: &Taken,
        Outputs { files, hooks, duration }: Outputs,
        witnesses: &[PathBuf],
        are_unchanged: impl FnOnce() -> bool,
    ) -> io::Result<Receipt> {
        let manifest = Manifest {
            key: self.key.clone(),
            footprint: inputs.footprint.clone(),
            binding: files.binding.clone().or_else(|| files.checksum()),
            items: files.items(),
            ciphers: Vec::new(),
            hooks,
            duration,
        };
        self.store.save(manifest, |item| files.locate(item), witnesses, are_unchanged)
    }

    /// Whether its files serve only this root, whatever they hold.
    pub fn is_bound(&self) -> bool {
        self.binding.is_some()
    }

    pub fn label(&self) -> Label {
        self.key.label()
    }

    /// Removes every entry that it has on this machine.
    pub fn forget(&self) {
        self.store.forget_all(&self.key);
    }
}
