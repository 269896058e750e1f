//! `[build] instrument`, and the variables that instrumented programs need to run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::env_rule::{EnvRule, VariableName};

/// In the install base. It holds the script by which Python loads a sanitizer's runtime.
pub const SANITIZER_FOLDER: &str = ".devros-sanitizer";

/// What the compilers add to every program and library.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Instrument {
    None,
    Address,
    Thread,
    Coverage,
}

impl Instrument {
    /// For compiling and for linking.
    pub fn flags(self) -> Option<&'static str> {
        match self {
            Self::None => None,
            Self::Address => Some("-fsanitize=address -fno-omit-frame-pointer -g"),
            Self::Thread => Some("-fsanitize=thread -g"),
            Self::Coverage => Some("--coverage"),
        }
    }

    /// A sanitizer's library.
    pub fn runtime(self) -> Option<&'static str> {
        match self {
            Self::Address => Some("libasan.so"),
            Self::Thread => Some("libtsan.so"),
            Self::None | Self::Coverage => None,
        }
    }

    /// Puts what a sanitizer needs at the front of its variables. Of two options the later wins,
    /// so the user's own still do.
    pub(super) fn add_rules(self, rules: &mut BTreeMap<VariableName, EnvRule>, tree: &Path) {
        let (variable, options): (_, &[&str]) = match self {
            // An underlay's program may load a plugin of this tree. And rclcpp's allocator for rcl
            // frees with another size than it allocates.
            Self::Address => {
                ("ASAN_OPTIONS", &["verify_asan_link_order=0", "new_delete_type_mismatch=0"])
            }
            // It cannot see the atomics of the middleware, and so would report races in every node.
            Self::Thread => ("TSAN_OPTIONS", &["ignore_noninstrumented_modules=1"]),
            Self::None | Self::Coverage => return,
        };
        let options = options.iter().map(PathBuf::from).collect();
        for (name, entries) in
            [(variable, options), ("PYTHONPATH", vec![tree.join(SANITIZER_FOLDER)])]
        {
            let Ok(name) = VariableName::try_from(name.to_owned()) else { continue };
            let rule = EnvRule::with_first(entries, rules.remove(&name));
            rules.insert(name, rule);
        }
    }
}
