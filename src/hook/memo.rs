//! A folder of records that only save time, so that failing to read or write one is no error.

use std::path::PathBuf;

use super::records;
use crate::system::Sealed;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};

pub struct Memo {
    pub folder: PathBuf,
    /// How many it keeps, the latest first.
    pub room: usize,
}

impl Memo {
    pub fn get<T: Sealed>(&self, key: &blake3::Hash) -> Option<T> {
        T::unseal(&read::bytes(&self.file(key), Limit(16)).ok()??)
    }

    pub fn put(&self, key: &blake3::Hash, value: &impl Sealed) {
        let written =
            value.seal().and_then(|bytes| write::replace(&self.file(key), bytes, Mode::Private));
        if written.is_ok() {
            for (_, name) in records::newest_first(&self.folder).iter().skip(self.room) {
                records::discard(&self.folder.join(name));
            }
        }
    }

    pub fn remove(&self, key: &blake3::Hash) {
        records::discard(&self.file(key));
    }

    fn file(&self, key: &blake3::Hash) -> PathBuf {
        self.folder.join(format!("{:.32}", key.to_hex()))
    }
}
