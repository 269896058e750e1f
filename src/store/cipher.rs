//! Encrypting an entry, so that only somebody who could build it can read it.
//!
//! Digests and the signature vouch for the encrypted bytes, so the cipher need not.

use std::io::{self, Read, Write};

use chacha20::ChaCha20;
use chacha20::cipher::{KeyIvInit, StreamCipher};
use serde::{Deserialize, Serialize};

/// Two builds from the same inputs may give different files, and must not share a key stream.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Salt([u8; 16]);

impl Salt {
    pub fn new() -> io::Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
        Ok(Self(bytes))
    }
}

#[derive(Clone, Copy)]
pub enum Part {
    Manifest,
    Archive,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cipher([u8; 32]);

impl Cipher {
    pub fn new(secret: blake3::Hash, Salt(salt): Salt) -> Self {
        Self(blake3::keyed_hash(secret.as_bytes(), &salt).into())
    }

    /// For the blob of one file, whose `contents` have this digest. Another release of zstd may
    /// pack them into other bytes, which must not share the key stream.
    pub fn of_file(contents: blake3::Hash) -> Self {
        let packer = zstd::zstd_safe::version_number().to_le_bytes();
        Self(blake3::keyed_hash(contents.as_bytes(), &packer).into())
    }

    /// Encrypts what is written through it, or decrypts what is read.
    pub fn around<T>(&self, part: Part, inner: T) -> Ciphered<T> {
        Ciphered { inner, stream: ChaCha20::new(&self.0.into(), &[part as u8; 12].into()) }
    }
}

pub struct Ciphered<T> {
    pub inner: T,
    stream: ChaCha20,
}

impl<R: Read> Read for Ciphered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.inner.read(buffer)?;
        self.stream.apply_keystream(&mut buffer[..length]);
        Ok(length)
    }
}

impl<W: Write> Write for Ciphered<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut block = bytes.to_vec();
        self.stream.apply_keystream(&mut block);
        self.inner.write_all(&block).map(|()| block.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
