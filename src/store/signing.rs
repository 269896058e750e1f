//! Ed25519 keys, and the signature by which a team trusts an entry.

use std::io::Write;
use std::path::Path;

use ed25519_dalek::{Signer, SigningKey, VerifyingKey};
use fs_err::os::unix::fs::OpenOptionsExt;
use serde::{Deserialize, Serialize};

use crate::report::{Error, Result};
use crate::system::Environment;
use crate::system::read::{self, Limit};
use crate::workspace::store_settings::PublicKey;

pub const KEY_VARIABLE: &str = "DEVROS_STORE_KEY";
const SECRET_LEAD: &str = "ed25519-secret:";

pub struct SecretKey(SigningKey);

impl SecretKey {
    /// Writes a new one to a file that is not there yet.
    pub fn generate(file: &Path) -> Result<Self> {
        let mut seed = [0; 32];
        getrandom::fill(&mut seed).map_err(Error::new)?;
        if file.symlink_metadata().is_ok() {
            return Err(Error::in_file(file, "this is there already, and may be a key in use")
                .help("name a new file"));
        }
        let mut file =
            fs_err::File::options().write(true).create_new(true).mode(0o600).open(file)?;
        file.write_all(format!("{SECRET_LEAD}{}\n", hex::encode(seed)).as_bytes())?;
        Ok(Self(SigningKey::from_bytes(&seed)))
    }

    /// From the file, or else from the variable.
    pub fn read(file: Option<&Path>, environment: &Environment) -> Result<Self> {
        let help = "`devros store keygen FILE` writes one";
        let (origin, text) = match (file, environment.non_empty(KEY_VARIABLE)) {
            (Some(file), _) => {
                let absent = || Error::in_file(file, "there is no such key file").help(help);
                (file, read::text(file, Limit(1))?.ok_or_else(absent)?)
            }
            (None, Some(value)) => (Path::new(KEY_VARIABLE), value.to_string_lossy().into_owned()),
            (None, None) => {
                return Err(Error::new("pushing needs a secret key, to sign with")
                    .help(format_args!("give --key FILE, or set {KEY_VARIABLE}; {help}")));
            }
        };
        Self::parse(&text).ok_or_else(|| Error::in_file(origin, "this is no secret key").help(help))
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let digits = text.trim_start_matches('\u{feff}').trim().strip_prefix(SECRET_LEAD)?;
        Some(Self(SigningKey::from_bytes(&hex::FromHex::from_hex(digits).ok()?)))
    }

    pub fn public(&self) -> PublicKey {
        PublicKey(self.0.verifying_key().to_bytes())
    }

    pub(super) fn sign(&self, message: &[u8]) -> Signature {
        let signature = self.0.sign(message);
        Signature { key: self.public().0, halves: [*signature.r_bytes(), *signature.s_bytes()] }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signature {
    key: [u8; 32],
    halves: [[u8; 32]; 2],
}

impl Signature {
    pub fn key(&self) -> PublicKey {
        PublicKey(self.key)
    }

    pub fn is_of(&self, message: &[u8]) -> bool {
        let signature = ed25519_dalek::Signature::from_components(self.halves[0], self.halves[1]);
        let key = VerifyingKey::from_bytes(&self.key);
        key.is_ok_and(|key| key.verify_strict(message, &signature).is_ok())
    }
}
