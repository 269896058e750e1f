//! blake3, cut to 128 bits: a record holds thousands of these.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Digest(pub(super) [u8; 16]);

impl Digest {
    /// The digest of a sequence, in which the boundaries count.
    pub fn of(items: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        let mut hasher = blake3::Hasher::new();
        for item in items {
            hasher.update(&(item.as_ref().len() as u64).to_le_bytes()).update(item.as_ref());
        }
        Self::finish(&hasher)
    }

    pub(super) fn of_file(path: &Path) -> io::Result<Self> {
        Ok(Self::finish(blake3::Hasher::new().update_reader(std::fs::File::open(path)?)?))
    }

    fn finish(hasher: &blake3::Hasher) -> Self {
        let mut digest = Self::default();
        hasher.finalize_xof().fill(&mut digest.0);
        digest
    }
}

impl AsRef<[u8]> for Digest {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}
