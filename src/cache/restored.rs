//! What is known of the build folder of a package that was restored from the store.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Fingerprint;
use crate::engine::{History, raw_path};

/// While a package has one, its record and history describe only what is installed.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Restored {
    /// Of the last build in the folder, which the next one carries on from.
    pub built: Option<(Fingerprint, History)>,
    /// The files that restores have put there since, relative to the folder.
    #[serde(with = "raw_path::each")]
    pub placed: Vec<PathBuf>,
}
