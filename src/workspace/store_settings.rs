//! The settings of the store. `specs/settings.md` says what each means.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::path::PathBuf;

use bytesize::ByteSize;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct StoreSettings {
    pub enabled: bool,
    /// `None` for the user's cache folder.
    pub path: Option<PathBuf>,
    pub max_size: Size,
    pub portable: bool,
    pub remote: RemoteSettings,
    pub packages: BTreeMap<String, PackageStoreSettings>,
}

impl Default for StoreSettings {
    fn default() -> Self {
        Self {
            enabled: true,
            path: None,
            max_size: Size(10 << 30),
            portable: false,
            remote: RemoteSettings::default(),
            packages: BTreeMap::new(),
        }
    }
}

impl StoreSettings {
    pub fn is_enabled_for(&self, package: &str) -> bool {
        self.enabled && self.packages.get(package).and_then(|it| it.enabled).unwrap_or(true)
    }

    pub fn is_portable(&self, package: &str) -> bool {
        self.packages.get(package).and_then(|it| it.portable).unwrap_or(self.portable)
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PackageStoreSettings {
    pub enabled: Option<bool>,
    pub portable: Option<bool>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RemoteSettings {
    pub url: Option<RemoteUrl>,
    pub public_keys: Vec<PublicKey>,
}

/// In bytes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Size(pub u64);

impl TryFrom<String> for Size {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let size = text.parse::<ByteSize>().ok().filter(|it| it.0 > 0);
        size.map(|it| Self(it.0)).ok_or("write a size above 0, such as \"10 GiB\" or \"500 MB\"")
    }
}

impl From<Size> for String {
    fn from(size: Size) -> Self {
        ByteSize(size.0).to_string()
    }
}

/// It holds no credentials, so it may be shown.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct RemoteUrl(pub String);

impl TryFrom<String> for RemoteUrl {
    type Error = &'static str;

    fn try_from(url: String) -> Result<Self, Self::Error> {
        match url.split_once("://") {
            Some(("http" | "https" | "s3", rest)) if rest.contains(['@', '?', '#']) => {
                Err("a URL may not hold credentials or a query; put those in DEVROS_STORE_TOKEN, \
                     or in DEVROS_STORE_USER and DEVROS_STORE_PASSWORD")
            }
            Some(("file" | "http" | "https" | "s3", rest)) if !rest.is_empty() => Ok(Self(url)),
            None if !url.is_empty() => Ok(Self(url)),
            _ => Err("write http://HOST/PATH, https://HOST/PATH, s3://BUCKET/PREFIX or a folder"),
        }
    }
}

/// An Ed25519 key, written as `ed25519:` and 64 hex digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct PublicKey(pub [u8; 32]);

impl TryFrom<String> for PublicKey {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let bytes = text.strip_prefix("ed25519:").and_then(|it| hex::FromHex::from_hex(it).ok());
        bytes.map(Self).ok_or(
            "a public key is \"ed25519:\" and 64 hex digits, as `devros store keygen` prints it",
        )
    }
}

impl Display for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ed25519:{}", hex::encode(self.0))
    }
}

impl From<PublicKey> for String {
    fn from(key: PublicKey) -> Self {
        key.to_string()
    }
}
