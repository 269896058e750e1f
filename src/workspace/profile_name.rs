//! The name of a profile, and of several combined. Both are safe in every shell.

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

const DEFAULT: &str = "default";
const LONGEST: usize = 64;
const MOST_COMBINED: usize = 8;
/// Joins names in that of a file. A comma would split `-Wl,-rpath,FOLDER`, and `-` is part of names.
const JOINT: &str = ".";

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct ProfileName(String);

impl ProfileName {
    pub fn is_default(&self) -> bool {
        self.0 == DEFAULT
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Default for ProfileName {
    fn default() -> Self {
        Self(DEFAULT.into())
    }
}

impl TryFrom<String> for ProfileName {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
        if is_plain && !name.starts_with('-') && (1..=LONGEST).contains(&name.len()) {
            return Ok(Self(name));
        }
        Err(format!(
            "{name:?} is not a profile's name: use up to {LONGEST} letters, digits, _ and -, \
             with no - at the start"
        ))
    }
}

impl FromStr for ProfileName {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        name.to_owned().try_into()
    }
}

impl Display for ProfileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// Profiles that apply from left to right, as in `rover1,debug`. With none it is `default`.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Profiles(Vec<ProfileName>);

impl Profiles {
    /// A name that comes twice counts at its later place.
    pub fn new(names: impl IntoIterator<Item = ProfileName>) -> Result<Self, String> {
        let mut list = Vec::new();
        for name in names.into_iter().filter(|name| !name.is_default()) {
            list.retain(|earlier| *earlier != name);
            list.push(name);
            if list.len() > MOST_COMBINED {
                return Err(format!("more than the limit of {MOST_COMBINED} profiles at once"));
            }
        }
        Ok(Self(list))
    }

    pub fn names(&self) -> &[ProfileName] {
        &self.0
    }

    pub fn is_default(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_combined(&self) -> bool {
        self.0.len() > 1
    }

    /// What the files and folders of its tree end in, such as `jazzy.debug`.
    pub fn suffix(&self) -> String {
        self.to_string().replace(',', JOINT)
    }

    pub fn of_suffix(suffix: &str) -> Option<Self> {
        let profiles: Self = suffix.replace(JOINT, ",").parse().ok()?;
        (profiles.suffix() == suffix).then_some(profiles)
    }
}

impl From<ProfileName> for Profiles {
    fn from(name: ProfileName) -> Self {
        if name.is_default() { Self::default() } else { Self(vec![name]) }
    }
}

impl FromStr for Profiles {
    type Err = String;

    fn from_str(names: &str) -> Result<Self, String> {
        Self::new(names.split(',').map(str::parse).collect::<Result<Vec<_>, _>>()?)
    }
}

impl TryFrom<String> for Profiles {
    type Error = String;

    fn try_from(names: String) -> Result<Self, String> {
        names.parse()
    }
}

impl From<Profiles> for String {
    fn from(profiles: Profiles) -> Self {
        profiles.to_string()
    }
}

impl Display for Profiles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_default() {
            return f.pad(DEFAULT);
        }
        f.pad(&Vec::from_iter(self.0.iter().map(ProfileName::as_str)).join(","))
    }
}
