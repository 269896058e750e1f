//! What one package's last build was made from.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Digest, FileSet, Fingerprint, Published, Role, Sources, raw_path};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Standing {
    Installed,
    /// Not installed, but the tools ended in order, so the build folder is fit to carry on from.
    #[default]
    Incomplete,
}

/// It exists only while the build folder matches it: a build withdraws it before its first action.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Record {
    pub standing: Standing,
    pub fingerprint: Fingerprint,
    pub sources: Sources,
    /// The files that the tools reported, by absolute path.
    pub inputs: Vec<(Role, FileSet)>,
    /// The variables that the package's own scripts read, with the digests of their values.
    pub variables: Vec<(String, Option<Digest>)>,
    pub published: Published,
    /// The flags that the build was given, to say so when leaving one out causes a rebuild.
    pub flags: Vec<String>,
    /// The source files that were written during the build.
    #[serde(with = "raw_path::each")]
    pub written: Vec<PathBuf>,
}

impl Record {
    pub fn inputs(&self, wanted: Role) -> Option<&FileSet> {
        self.inputs.iter().find(|(role, _)| *role == wanted).map(|(_, files)| files)
    }

    /// The hash of all that the build was made from.
    pub(super) fn hash(&self) -> blake3::Hash {
        let inputs =
            self.inputs.iter().filter(|(role, _)| !matches!(role, Role::Marker | Role::State));
        let files =
            inputs.map(|(_, files)| files).chain([&self.sources.files]).map(FileSet::digest);
        let values = self.variables.iter().map(|(_, value)| value.unwrap_or_default());
        let mut hasher = blake3::Hasher::new();
        for digest in files.chain(values).chain([self.fingerprint.digest()]) {
            hasher.update(digest.as_ref());
        }
        hasher.finalize()
    }
}
