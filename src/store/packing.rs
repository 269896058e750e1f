//! Values in postcard's encoding and then zstd's, within limits.

use std::io::{self, Read, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::blob::damage;

/// In MiB, packed or not.
pub const LARGEST: u64 = 64;

/// zstd's. An entry is packed once, and may cross a slow link many times.
pub const LEVEL: i32 = 3;

pub fn pack<W: Write>(value: &impl Serialize, mut to: W) -> io::Result<W> {
    let bytes = postcard::to_stdvec(value).map_err(damage)?;
    if bytes.len() as u64 > LARGEST << 20 {
        return Err(damage(format_args!("its list of inputs is larger than {LARGEST} MiB")));
    }
    to.write_all(&zstd::bulk::compress(&bytes, LEVEL)?).map(|()| to)
}

pub fn unpack<T: DeserializeOwned>(packed: impl Read) -> io::Result<T> {
    let mut bytes = Vec::new();
    unpacker(packed)?.take(LARGEST << 20).read_to_end(&mut bytes).map_err(damage)?;
    postcard::from_bytes(&bytes).map_err(|_| damage("it cannot be read"))
}

/// It refuses a stream that asks for much more memory than devros's own do.
pub fn unpacker(packed: impl Read) -> io::Result<impl Read> {
    let mut decoder = zstd::Decoder::new(packed)?;
    decoder.window_log_max(23)?;
    Ok(decoder)
}
