//! The underlays that a workspace remembers: in its tree, or in its state folder once the tree has
//! been cleaned away.

use std::io;
use std::path::PathBuf;

use crate::prefix::{self, Layout, Prefix, Underlay};
use crate::report::Result;
use crate::system::guard::{self, Proof};
use crate::workspace::{Profiles, Workspace};

/// Deepest first.
pub fn recorded_underlays(workspace: &Workspace) -> Result<Vec<Underlay>> {
    let own = workspace.install_base();
    match Prefix::open(own)? {
        Some(tree) => tree.recorded_underlays(),
        // Until its first build, a profile's tree stands where the default one does.
        None if !workspace.tree().is_default() && !file(workspace).exists() => {
            recorded_underlays(&workspace.with_profile(&Profiles::default())?)
        }
        None => Prefix::new(own, Layout::Isolated).underlays_listed_in(file(workspace)),
    }
}

/// Keeps those of `underlays` that still exist, for as long as there is no tree.
pub fn keep_underlays(workspace: &Workspace, underlays: &[PathBuf]) -> io::Result<()> {
    let (file, proof) = (file(workspace), Proof::OpensWith(&[prefix::UNDERLAY_RECORD_START]));
    let present: Vec<_> = underlays.iter().filter(|root| root.exists()).cloned().collect();
    if present.is_empty() {
        return guard::remove(&file, proof);
    }
    guard::update(&file, prefix::underlay_record(&present), proof).map(drop)
}

/// One for each install base.
fn file(workspace: &Workspace) -> PathBuf {
    workspace.state_dir().join(format!("underlays-{}", workspace.tree_digest()))
}
