//! All of an entry but its files' contents.

use std::io::{self, Read};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::blob::{Blob, damage};
use super::item::{self, Item};
use super::key::Key;
use crate::cache::Footprint;
use crate::prefix::ExtraHook;
use crate::system::is_variable_name;

const HEADER: &[u8] = b"devros manifest 1\n";

/// In MiB, packed or not.
pub const LARGEST: u64 = 64;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Manifest {
    pub key: Key,
    pub footprint: Footprint,
    /// Why it serves only the root that built it.
    pub binding: Option<String>,
    pub items: Vec<Item>,
    /// Those that the build type gave the package.
    pub hooks: Vec<ExtraHook>,
    /// Of the build that made it.
    pub duration: Duration,
    pub archive: Blob,
}

impl Manifest {
    pub(super) fn encode(&self) -> io::Result<Vec<u8>> {
        let body = postcard::to_stdvec(self).map_err(damage)?;
        if body.len() as u64 > LARGEST << 20 {
            return Err(damage(format_args!("its list of inputs is larger than {LARGEST} MiB")));
        }
        Ok([HEADER, &zstd::bulk::compress(&body, 1)?].concat())
    }

    /// Only a manifest that is safe to unpack is returned.
    pub(super) fn decode(bytes: &[u8]) -> io::Result<Self> {
        let packed = bytes.strip_prefix(HEADER).ok_or_else(|| damage("it has another format"))?;
        let mut body = Vec::new();
        unpacker(packed)?.take(LARGEST << 20).read_to_end(&mut body).map_err(damage)?;
        let this: Self = postcard::from_bytes(&body).map_err(|_| damage("it cannot be read"))?;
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

/// It refuses a stream that asks for much more memory than devros's own do.
pub(super) fn unpacker(packed: impl Read) -> io::Result<impl Read> {
    let mut decoder = zstd::Decoder::new(packed)?;
    decoder.window_log_max(23)?;
    Ok(decoder)
}
