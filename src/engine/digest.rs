//! blake3, cut to 128 bits: a ledger holds thousands of these.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::system::read;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Digest(pub(super) [u8; 16]);

impl Digest {
    /// The digest of a sequence, in which the boundaries count.
    pub fn of(items: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        hash_of(items).into()
    }
}

impl From<blake3::Hash> for Digest {
    fn from(hash: blake3::Hash) -> Self {
        Self(*hash.as_bytes().first_chunk().unwrap_or(&[0; 16]))
    }
}

/// Like [`Digest::of`], with all 256 bits. Keys and the states of inputs use these.
pub fn hash_of(items: impl IntoIterator<Item = impl AsRef<[u8]>>) -> blake3::Hash {
    let mut hasher = blake3::Hasher::new();
    for item in items {
        hasher.update(&(item.as_ref().len() as u64).to_le_bytes()).update(item.as_ref());
    }
    hasher.finalize()
}

pub fn hash_of_file(path: &Path) -> io::Result<blake3::Hash> {
    Ok(blake3::Hasher::new().update_reader(read::open(path)?)?.finalize())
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
