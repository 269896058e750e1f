//! All of an entry but its cover and its files' contents.

use std::io;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::blob::damage;
use super::cipher::{Cipher, Part};
use super::item::{self, Item};
use super::key::Key;
use super::packing;
use crate::engine::Footprint;
use crate::prefix::ExtraHook;
use crate::system::is_variable_name;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Manifest {
    pub key: Key,
    /// As it is stored, this lacks the facts of its outline.
    pub footprint: Footprint,
    /// Why it serves only the root that built it.
    pub binding: Option<String>,
    pub items: Vec<Item>,
    /// Those of the large files' blobs, in the order of the items.
    pub ciphers: Vec<Cipher>,
    /// Those that the build type gave the package.
    pub hooks: Vec<ExtraHook>,
    /// Of the build that made it.
    pub duration: Duration,
}

impl Manifest {
    pub(super) fn encrypt(&self, cipher: &Cipher) -> io::Result<Vec<u8>> {
        Ok(packing::pack(self, cipher.around(Part::Manifest, Vec::new()))?.inner)
    }

    /// Only a manifest that is safe to unpack is returned.
    pub(super) fn decrypt(bytes: &[u8], cipher: &Cipher) -> io::Result<Self> {
        let this: Self = packing::unpack(cipher.around(Part::Manifest, bytes))?;
        this.check().map(|()| this)
    }

    pub(super) fn check(&self) -> io::Result<()> {
        item::check(&self.items, &self.key.package).map_err(damage)?;
        let is_sound = |hook: &ExtraHook| match hook {
            ExtraHook::Prepend { name, variable, .. }
            | ExtraHook::SetToFolder { name, variable } => {
                is_variable_name(name) && is_variable_name(variable)
            }
            ExtraHook::Source(_) => true,
        };
        if self.hooks.iter().all(is_sound) && self.footprint.root.is_absolute() {
            Ok(())
        } else {
            Err(damage("it names a hook or a root that no build could have"))
        }
    }
}
