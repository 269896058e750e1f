//! The name of a commit, as the user typed it.

use std::fmt::{self, Display};
use std::str::FromStr;

const LONGEST: usize = 1024;

/// Text that git cannot take for an option.
#[derive(Debug, Clone)]
pub struct Revision(String);

impl FromStr for Revision {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim() {
            "" => Err("it is empty; name a branch, tag or commit"),
            text if text.starts_with(['-', '^']) || text.contains(char::is_control) => {
                Err("no branch, tag or commit has such a name")
            }
            text if text.len() > LONGEST => Err("it is longer than the limit of 1024 bytes"),
            text => Ok(Self(text.into())),
        }
    }
}

impl Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
