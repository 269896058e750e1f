//! The hook's binary records: a line that names the kind and its version, a digest, and the value.

use std::path::PathBuf;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::sweep;
use crate::report::{Error, Result};
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};

pub trait Sealed: Serialize + DeserializeOwned {
    const HEADER: &str;

    fn seal(&self) -> Result<Vec<u8>> {
        let body = postcard::to_stdvec(self).map_err(Error::new)?;
        Ok([Self::HEADER.as_bytes(), blake3::hash(&body).as_bytes(), &body].concat())
    }

    /// `None` if the bytes are damaged, or of another kind or version.
    fn unseal(bytes: &[u8]) -> Option<Self> {
        let sealed = bytes.strip_prefix(Self::HEADER.as_bytes())?;
        let (digest, body) = sealed.split_first_chunk::<{ blake3::OUT_LEN }>()?;
        (blake3::hash(body) == *digest).then(|| postcard::from_bytes(body).ok())?
    }
}

/// A folder of records that only save time, so that failing to read or write one is no error.
pub struct Shelf {
    pub folder: PathBuf,
    /// How many it keeps, the latest first.
    pub room: usize,
}

impl Shelf {
    pub fn get<T: Sealed>(&self, key: &blake3::Hash) -> Option<T> {
        T::unseal(&read::bytes(&self.file(key), Limit(16)).ok()??)
    }

    pub fn put(&self, key: &blake3::Hash, value: &impl Sealed) {
        if value
            .seal()
            .is_ok_and(|bytes| write::replace(&self.file(key), bytes, Mode::Private).is_ok())
        {
            for (_, name) in sweep::newest_first(&self.folder).iter().skip(self.room) {
                let _ = std::fs::remove_file(self.folder.join(name));
            }
        }
    }

    pub fn remove(&self, key: &blake3::Hash) {
        let _ = std::fs::remove_file(self.file(key));
    }

    fn file(&self, key: &blake3::Hash) -> PathBuf {
        self.folder.join(format!("{:.32}", key.to_hex()))
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::super::definitions::Definitions;
    use super::super::record::{Activation, take_back};
    use super::super::request::{Pin, Requests};
    use super::*;
    use crate::system::Environment;

    const ACTIVATION: &[u8] = include_bytes!("../../tests/formats/activation-1");

    #[test]
    fn an_activation_of_version_1_opens_and_can_be_left() {
        let activation = Activation::unseal(ACTIVATION).unwrap();
        assert_eq!((activation.root(), activation.pinned), (Path::new("/home/user/ws"), true));
        assert_eq!(activation.built[0].path(), Path::new("/home/user/ws/install/setup.sh"));
        let inside = [("PATH", "/home/user/ws/install/bin:/bin"), ("DEVROS_WORKSPACE", "ws")];
        let left = take_back(Some(&activation), &Environment::from_iter(inside));
        assert_eq!(left, Environment::from_iter([("PATH", "/bin")]));
    }

    #[test]
    fn a_replay_of_version_1_opens() {
        let replay = Definitions::unseal(include_bytes!("../../tests/formats/replay-1"));
        assert_eq!(replay.unwrap().code(), b"complete -F _robot robot\n");
    }

    #[test]
    fn requests_of_version_1_open() {
        let requests = Requests::unseal(include_bytes!("../../tests/formats/requests-1"));
        let pin = Some(Pin::To("/home/user/ws".into()));
        assert_eq!(requests, Some(Requests { pin, reload: true }));
    }

    proptest! {
        #![proptest_config(Config {
            rng_seed: RngSeed::Fixed(3),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn a_record_that_is_cut_or_altered_does_not_open(
            at in 0..ACTIVATION.len(),
            flip in 1..=255u8,
        ) {
            let mut altered = ACTIVATION.to_vec();
            altered[at] ^= flip;
            prop_assert!(Activation::unseal(&altered).is_none());
            prop_assert!(Activation::unseal(&ACTIVATION[..at]).is_none());
        }
    }
}
