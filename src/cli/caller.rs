//! Who called: the variables and the folder that every verb starts from.

use std::path::{Path, PathBuf};

use crate::report::{Error, Result};
use crate::system::Environment;

pub struct Caller {
    pub environment: Environment,
    /// Canonical. `None` if the current folder has been deleted.
    pub folder: Option<PathBuf>,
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
        })
    }
}
