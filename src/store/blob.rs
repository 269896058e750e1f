//! Bytes named by their SHA-256, which is the digest that cache servers check.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::system::read;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Blob {
    pub sha256: [u8; 32],
    pub size: u64,
}

impl Blob {
    pub fn of(bytes: &[u8]) -> Self {
        Self { sha256: Sha256::digest(bytes).into(), size: bytes.len() as u64 }
    }

    pub fn name(&self) -> String {
        hex::encode(self.sha256)
    }

    /// The file at its start, if it is this blob.
    pub fn open(&self, path: &Path) -> io::Result<File> {
        let mut file = read::open(path)?.into_file();
        self.copy(&file, io::sink())?;
        file.rewind().map(|()| file)
    }

    /// Fails if what is copied is not this blob. Reads at most one byte too many.
    pub fn copy(&self, from: impl Read, to: impl Write) -> io::Result<()> {
        let mut to = Measuring::new(to);
        let from = from.take(self.size.saturating_add(1));
        io::copy(&mut io::BufReader::with_capacity(1 << 16, from), &mut to)?;
        match to.blob() {
            found if found == *self => Ok(()),
            found if found.size < self.size => Err(damage("it is cut short")),
            _ => Err(damage("it does not have its checksum")),
        }
    }
}

/// An error that is the entry's fault, and not the disk's or the network's.
pub fn damage(what: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, what.to_string())
}

pub fn is_damage(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::InvalidData
}

/// Finds which blob is written through it.
pub struct Measuring<W> {
    inner: W,
    hasher: Sha256,
    size: u64,
}

impl<W> Measuring<W> {
    pub fn new(inner: W) -> Self {
        Self { inner, hasher: Sha256::new(), size: 0 }
    }

    pub fn blob(self) -> Blob {
        Blob { sha256: self.hasher.finalize().into(), size: self.size }
    }
}

impl<W: Write> Write for Measuring<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.inner.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        self.size += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
