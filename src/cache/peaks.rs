//! The most memory that each of a package's commands has taken.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::system::Sealed;
use crate::trace::RuleId;

/// In bytes.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Peaks {
    pub by_command: BTreeMap<RuleId, u64>,
    /// Of its compiles and links.
    pub largest: Option<u64>,
}

impl Sealed for Peaks {
    const HEADER: &str = "devros peaks 1\n";
}
