//! The records of earlier releases. Their inputs cannot be relied on, so the package is built anew.
//! They still show which build folder that build used, and which sources it wrote.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Digest, FileSet, Record, raw_path};
use crate::system::Sealed;

/// Of devros 0.1, which inferred a build's inputs. The fields keep their order, so that it still decodes. Each `u32` was an enum.
#[derive(Debug, Serialize, Deserialize)]
pub struct EarlierRecord {
    status: u32,
    fingerprint: Vec<((u32, String), String)>,
    sources: [FileSet; 2],
    inputs: Vec<(u32, FileSet)>,
    variables: Vec<(String, Option<Digest>)>,
    published: [Digest; 2],
    flags: Vec<String>,
    #[serde(with = "raw_path::each")]
    pub written: Vec<PathBuf>,
}

impl Sealed for EarlierRecord {
    const HEADER: &str = "devros record 1\n";
}

impl EarlierRecord {
    pub fn names(&self, file: &Path) -> bool {
        self.inputs.iter().any(|(_, files)| files.contains(file))
    }
}

/// Its build did not count fetched sources, nor an `env.sh` of the package's own.
#[derive(Debug, Serialize, Deserialize)]
pub struct SecondRecord(pub Record);

impl Sealed for SecondRecord {
    const HEADER: &str = "devros record 2\n";
}
