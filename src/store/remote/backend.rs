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
    fn get(&self, name: &str) -> io::Result<Option<Box<dyn Read + '_>>>;

    /// Whether it is there, and of that size.
    fn has(&self, name: &str, size: u64) -> io::Result<bool>;

    fn put(&self, name: &str, body: Body) -> io::Result<()>;

    /// Its answer to a request that is waiting to be made again, if there is one.
    fn last_refusal(&self) -> Option<String> {
        None
    }

    fn begin_push(&self) -> io::Result<()> {
        Ok(())
    }
}
