//! What a kind of remote is asked.

use std::fs::File;
use std::io::{self, Read};

#[derive(Clone, Copy)]
pub enum Body<'a> {
    Bytes(&'a [u8]),
    /// Open at its start.
    File(&'a File),
}

/// A name is `ac/` or `cas/` and 64 hex digits. No error may hold a credential.
pub trait Backend: Send + Sync {
    /// `None` if there is nothing of that name.
    fn get(&self, name: &str) -> io::Result<Option<Box<dyn Read>>>;

    /// The same, without the transfer.
    fn size(&self, name: &str) -> io::Result<Option<u64>>;

    fn put(&self, name: &str, body: Body) -> io::Result<()>;
}
