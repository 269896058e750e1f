//! Who called: the variables and the folder that every verb starts from.

use std::path::{Path, PathBuf};

use crate::report::{self, Error, Result};
use crate::system::Environment;
use crate::workspace::{Layer, Workspace, root};

pub struct Caller {
    pub environment: Environment,
    /// Canonical. `None` if the current folder has been deleted.
    pub folder: Option<PathBuf>,
    /// For a verb that colcon has too, the settings that colcon's files give to it.
    pub colcon_layers: Option<Vec<Layer>>,
}

impl Caller {
    pub fn of_process(directory: Option<&Path>) -> Result<Self> {
        if let Some(directory) = directory {
            std::env::set_current_dir(directory).map_err(|error| {
                Error::in_file(directory, error).help("-C takes an existing folder")
            })?;
        }
        Ok(Self {
            environment: std::env::vars_os().collect(),
            folder: std::env::current_dir().ok(),
            colcon_layers: None,
        })
    }

    /// The workspace that a typed command acts on.
    pub fn workspace(&self) -> Result<Workspace> {
        let folder = self.folder.as_deref().ok_or_else(|| {
            Error::new("the current folder has been deleted")
                .help("change into a workspace, or name one with -C")
        })?;
        let root = root::find(folder, &self.environment);
        if root != folder {
            report::status("Workspace", root.display());
        }
        let workspace = match &self.colcon_layers {
            Some(layers) => Workspace::open_over(layers.clone(), root, &self.environment)?,
            None => Workspace::open(root, &self.environment)?,
        };
        workspace.warnings().iter().for_each(report::warning);
        Ok(workspace)
    }
}
