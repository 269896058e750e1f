//! A pass as an entry of the store, whose files are the results.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use crate::build::Context;
use crate::cache::{Checkout, Taken};
use crate::report::Result;
use crate::store::{Gathering, Hit, Key, Kind, Lookup, Manifest, Place, Store, Taker};
use crate::system::guard;
use crate::testing::Verdict;
use crate::testing::folder::Folder;

/// Returns the entry's name. Without one, the pass serves only this build folder.
pub fn save(store: &Store, context: &Context, key: &Key, taken: &Taken) -> Option<String> {
    let mut gathering =
        Gathering::new(&context.prefix, &context.build, &store.root, &taken.sources);
    Folder::of(context).files().iter().try_for_each(|file| gathering.add_alone(file)).ok()?;
    let manifest = Manifest {
        key: key.clone(),
        footprint: taken.footprint.clone(),
        binding: context.binding(store, taken.binding.clone()).or(gathering.binding.take()),
        items: gathering.items(),
        hooks: Vec::new(),
        duration: Duration::ZERO,
    };
    store
        .save(manifest, |item| gathering.locate(item), &[], || true)
        .ok()
        .map(|receipt| receipt.name)
}

/// Puts the results of a pass that holds in place of the last ones.
pub fn restore(store: &Store, context: &Context, key: &Key, checkout: &Checkout) -> Option<Hit> {
    let staging = Staging(context);
    let hit = Lookup::new(store, key, checkout, Some(&staging), false).run();
    let hit = hit.filter(|hit| staging.put_in_place(&hit.manifest).is_ok());
    guard::remove_built(&staging.folder()).ok().and(hit)
}

struct Staging<'a>(&'a Context<'a>);

impl Staging<'_> {
    fn folder(&self) -> PathBuf {
        self.0.private("results")
    }

    fn put_in_place(&self, manifest: &Manifest) -> Result<()> {
        let (build, folder) = (&self.0.build, Folder::of(self.0));
        folder.begin()?;
        for item in &manifest.items {
            let target = build.join(&item.path);
            let is_result = item.place == Place::Build && matches!(item.kind, Kind::File { .. });
            if !is_result || !guard::is_inside(build, &target) {
                return Err(io::Error::other("not a result").into());
            }
            target.parent().map(fs_err::create_dir_all).transpose()?;
            // A copy, because results are known by being newer than the start of their run.
            guard::remove_built(&target)?;
            fs_err::copy(item.staged_in(&self.folder()), target)?;
        }
        folder.end(&Verdict::Passed.for_colcon())
    }
}

impl Taker for Staging<'_> {
    fn staging(&self) -> io::Result<PathBuf> {
        self.0.folder().map_err(io::Error::other)?.claim()?;
        guard::remove_built(&self.folder()).map(|()| self.folder())
    }

    fn is_stopped(&self) -> bool {
        false
    }

    fn fetching(&self, _: u64, _: u64) {}
}
