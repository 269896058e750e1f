//! What the settings lead to beyond their own files: the underlays' `[env]`, env files and scripts.
//! The hook takes out of these what the user has not approved.

use std::path::{Path, PathBuf};

use crate::prefix::Underlay;
use crate::report::{Error, Result};
use crate::system::Environment;
use crate::workspace::{EnvFile, Inherited, Workspace};

#[derive(Debug, Clone, Default)]
pub struct Supplements {
    /// Deepest first.
    pub inherited: Vec<Inherited>,
    pub env_files: Vec<EnvFile>,
    pub scripts: Vec<PathBuf>,
    /// Of the underlays whose settings cannot be read.
    pub errors: Vec<Error>,
}

/// Opens the workspace at a root, for the sake of a tree of it. `None` passes it over.
pub type OpenUnderlay<'a> =
    &'a mut dyn FnMut(&Path, &Path, &Environment) -> Result<Option<Inherited>>;

impl Supplements {
    /// All of them, as a typed command takes them.
    pub fn of(workspace: &Workspace, underlays: &[Underlay]) -> Self {
        Self::of_by(workspace, underlays, &mut |root, tree, environment| {
            Ok(Inherited::of_workspace(Workspace::open_or_default(root, environment)?, tree))
        })
    }

    pub fn of_by(workspace: &Workspace, underlays: &[Underlay], open: OpenUnderlay) -> Self {
        // The profile that a shell has chosen is for the overlay.
        let environment = Environment::from_iter(workspace.home().map(|home| ("HOME", home)));
        let (mut inherited, mut errors) = (Vec::new(), Vec::new());
        for Underlay { root: tree, .. } in underlays {
            let around = || Inherited::root_around(tree).filter(|root| *root != workspace.root);
            let found = match Inherited::of_bundle(tree) {
                Ok(None) => around().map_or(Ok(None), |root| open(root, tree, &environment)),
                bundled => bundled,
            };
            match found {
                Ok(found) => inherited.extend(found),
                Err(error) => {
                    errors.push(error.note("an overlay inherits the [env] of this underlay"))
                }
            }
        }
        let scripts = workspace.settings.workspace.scripts.clone();
        Self { inherited, env_files: workspace.env_files(), scripts, errors }
    }
}
