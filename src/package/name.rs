//! A package's name.

use std::borrow::Borrow;
use std::fmt::{self, Display};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::report::{Error, did_you_mean};

/// Cheap to clone, and ordered by code point as colcon orders names.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PackageName(Arc<str>);

impl PackageName {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether only a ROS package would be called so, and no library of the system.
    pub fn is_surely_of_ros(name: &str) -> bool {
        let starts = ["ament_", "launch_", "rclc", "rclpy", "rcl_", "rmw_", "rosidl_", "tf2_"];
        let ends = ["_interfaces", "_msgs", "_ros", "_srvs", "_vendor"];
        starts.iter().any(|it| name.starts_with(it)) || ends.iter().any(|it| name.ends_with(it))
    }

    /// The error for a `typed` name that is not among the `known` ones.
    pub fn unknown<'a>(typed: &str, known: impl IntoIterator<Item = &'a Self>) -> Error {
        let help = did_you_mean(typed, known.into_iter().map(Self::as_str));
        Error::new(format_args!("no package named {typed:?} in this workspace"))
            .help(help.as_deref().unwrap_or("`devros list` shows the packages"))
    }
}

impl From<&str> for PackageName {
    fn from(name: &str) -> Self {
        Self(name.into())
    }
}

impl Borrow<str> for PackageName {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl AsRef<Path> for PackageName {
    fn as_ref(&self) -> &Path {
        Path::new(self.as_str())
    }
}

impl Display for PackageName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
