//! Binary records: a line that names the kind and its version, a digest of the rest, and the value
//! in postcard's encoding.

use std::io;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub trait Sealed: Serialize + DeserializeOwned {
    /// Names the kind and its version. A change to the type needs a new one.
    const HEADER: &str;

    fn seal(&self) -> io::Result<Vec<u8>> {
        let body = postcard::to_stdvec(self).map_err(io::Error::other)?;
        Ok([Self::HEADER.as_bytes(), blake3::hash(&body).as_bytes(), &body].concat())
    }

    /// `None` if the bytes are damaged, or of another kind or version.
    fn unseal(bytes: &[u8]) -> Option<Self> {
        let sealed = bytes.strip_prefix(Self::HEADER.as_bytes())?;
        let (digest, body) = sealed.split_first_chunk::<{ blake3::OUT_LEN }>()?;
        (blake3::hash(body) == *digest).then(|| postcard::from_bytes(body).ok())?
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    impl Sealed for Vec<String> {
        const HEADER: &str = "devros test 1\n";
    }

    proptest! {
        #![proptest_config(crate::system::seeded(256))]

        #[test]
        fn only_the_whole_unaltered_record_opens(
            value: Vec<String>,
            at: prop::sample::Index,
            flip in 1..=u8::MAX,
        ) {
            let mut bytes = value.seal().unwrap();
            let at = at.index(bytes.len());
            prop_assert_eq!(Vec::unseal(&bytes), Some(value));
            prop_assert_eq!(Vec::unseal(&bytes[..at]), None);
            bytes[at] ^= flip;
            prop_assert_eq!(Vec::unseal(&bytes), None);
        }
    }
}
