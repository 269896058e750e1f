//! The little that a look-up reads of every entry under a key.

use serde::{Deserialize, Serialize};

use super::blob::Blob;
use super::signing::{SecretKey, Signature};
use crate::cache::Receipt;
use crate::engine::{Witness, hash_of};
use crate::system::Sealed;
use crate::workspace::store_settings::PublicKey;

pub const MOST_WITNESSES: usize = 8;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stub {
    pub manifest: Blob,
    /// The same for two entries that serve the same builds.
    pub identity: blake3::Hash,
    /// They only save work: an entry that they do not rule out is still checked whole.
    pub witnesses: Vec<Witness>,
    /// In the local store, an entry without one was built on this machine.
    pub signature: Option<Signature>,
}

impl Stub {
    #[must_use]
    pub fn signed_by(&self, key: &SecretKey) -> Self {
        Self { signature: Some(key.sign(&self.claim())), ..self.clone() }
    }

    /// Whether it has a signature, by whichever key, and that is right.
    pub fn is_signed(&self) -> bool {
        self.signature.is_some_and(|it| it.is_of(&self.claim()))
    }

    /// Why one who trusts these keys does not take the signer's word, if there is a reason.
    pub fn distrust(&self, trusted: &[PublicKey]) -> Option<String> {
        match self.signature {
            None => Some("it is not signed".into()),
            Some(it) if !trusted.contains(&it.key()) => {
                Some(format!("it is signed by another key, {}", it.key()))
            }
            Some(_) => (!self.is_signed()).then(|| "its signature is wrong".into()),
        }
    }

    /// `secret` is the entry's, and `name` the one that it has in the local store.
    pub fn receipt(&self, name: String, secret: blake3::Hash) -> Receipt {
        Receipt { name, identity: hash_of([secret.as_bytes(), self.identity.as_bytes()]) }
    }

    fn claim(&self) -> Vec<u8> {
        let rest = postcard::to_stdvec(&(self.manifest, self.identity, &self.witnesses));
        [Self::HEADER.as_bytes(), &rest.unwrap_or_default()].concat()
    }
}

impl Sealed for Stub {
    const HEADER: &str = "devros stub 2\n";
}

/// A remote's stubs for one key, the newest first.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Index(pub Vec<Stub>);

impl Sealed for Index {
    const HEADER: &str = "devros index 2\n";
}
