//! The name of a profile, which is safe in a folder's name and in every shell.

use std::fmt::{self, Display};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::report::{Error, Result};
use crate::system::Environment;

/// Names the profile wherever no flag does.
pub const PROFILE_VARIABLE: &str = "DEVROS_PROFILE";

const DEFAULT: &str = "default";
const LONGEST: usize = 64;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct ProfileName(String);

impl ProfileName {
    /// The one that [`PROFILE_VARIABLE`] names.
    pub fn of(environment: &Environment) -> Result<Self> {
        let Some(name) = environment.non_empty(PROFILE_VARIABLE) else {
            return Ok(Self::default());
        };
        name.to_string_lossy().parse().map_err(|cause| {
            Error::new(format_args!("{PROFILE_VARIABLE}: {cause}"))
                .help("`devros use default` goes back to the default profile")
        })
    }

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
