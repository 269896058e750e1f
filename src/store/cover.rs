//! What anyone can read of an entry: enough to find whether it may fit, and to copy and verify it.

use std::io;

use serde::{Deserialize, Serialize};

use super::blob::{Blob, damage};
use super::cipher::Salt;
use super::key::Label;
use super::packing;
use crate::engine::Outline;

const HEADER: &[u8] = b"devros manifest 2\n";

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cover {
    pub label: Label,
    pub outline: Outline,
    /// The small files together, and each large one in the order of the items.
    pub archive: Blob,
    pub blobs: Vec<Blob>,
    pub salt: Salt,
}

impl Cover {
    /// Of all its files, as they are stored.
    pub fn size(&self) -> u64 {
        self.blobs.iter().fold(self.archive.size, |sum, blob| sum.saturating_add(blob.size))
    }

    /// The file that has this cover, and then the encrypted `manifest`.
    pub fn before(&self, manifest: &[u8]) -> io::Result<Vec<u8>> {
        let cover = packing::pack(self, Vec::new())?;
        Ok([HEADER, &(cover.len() as u64).to_le_bytes(), &cover, manifest].concat())
    }

    /// The reverse of [`Self::before`].
    pub fn split(file: &[u8]) -> io::Result<(Self, &[u8])> {
        let rest = file.strip_prefix(HEADER).ok_or_else(|| damage("it has another format"))?;
        let parts = rest.split_first_chunk().and_then(|(length, rest)| {
            rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)
        });
        let (cover, manifest) = parts.ok_or_else(|| damage("it cannot be read"))?;
        Ok((packing::unpack(cover)?, manifest))
    }
}
