//! Putting the results of a pass from the store in place of the last ones.

use std::io;
use std::path::PathBuf;

use crate::build::Context;
use crate::engine::Checkout;
use crate::report::Result;
use crate::store::{Action, Destination, Hit, Kind, Manifest, Place};
use crate::system::guard;
use crate::testing::Verdict;
use crate::testing::folder::Folder;

/// `None` if no pass holds.
pub fn restore(action: &Action, context: &Context, checkout: &Checkout) -> Option<Hit> {
    let staging = Staging(context);
    let hit = action.look_up(checkout, Some(&staging), false).ok();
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

impl Destination for Staging<'_> {
    fn staging(&self) -> io::Result<PathBuf> {
        self.0.folder().map_err(io::Error::other)?.claim()?;
        guard::remove_built(&self.folder()).map(|()| self.folder())
    }

    fn is_stopped(&self) -> bool {
        false
    }

    fn fetching(&self, _: u64, _: u64) {}
}
