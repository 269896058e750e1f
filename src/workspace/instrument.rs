//! `[build] instrument`, and the variables that instrumented programs need to run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use toml::Value;

use super::env_rule::{EnvRule, VariableName};

/// In the install base. It holds the script by which Python loads a sanitizer's runtime.
pub const SANITIZER_FOLDER: &str = ".devros-sanitizer";

/// Something that the compilers add to every program and library.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Instrument {
    Address,
    Thread,
    Undefined,
    Coverage,
}

impl Instrument {
    /// For compiling and for linking.
    fn flags(self) -> &'static str {
        match self {
            Self::Address => "-fsanitize=address -fno-omit-frame-pointer -g",
            Self::Thread => "-fsanitize=thread -g",
            Self::Undefined => "-fsanitize=undefined -g",
            Self::Coverage => "--coverage",
        }
    }

    /// A sanitizer's variable, and the options that it needs there.
    fn options(self) -> Option<(&'static str, &'static [&'static str])> {
        match self {
            // An underlay's program may load a plugin of this tree. And rclcpp's allocator for rcl
            // frees with another size than it allocates.
            Self::Address => {
                Some(("ASAN_OPTIONS", &["verify_asan_link_order=0", "new_delete_type_mismatch=0"]))
            }
            // It cannot see the atomics of the middleware, and so would report races in every node.
            Self::Thread => Some(("TSAN_OPTIONS", &["ignore_noninstrumented_modules=1"])),
            // By default it reports and goes on, so that a test with a fault would pass.
            Self::Undefined => Some(("UBSAN_OPTIONS", &["halt_on_error=1", "print_stacktrace=1"])),
            Self::Coverage => None,
        }
    }
}

/// Written as `"none"`, as one name, or as a list of names.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub struct Instruments(BTreeSet<Instrument>);

impl Instruments {
    pub fn has(&self, instrument: Instrument) -> bool {
        self.0.contains(&instrument)
    }

    pub fn has_sanitizer(&self) -> bool {
        self.0.iter().any(|instrument| instrument.options().is_some())
    }

    pub fn flags(&self) -> Option<String> {
        let flags = Vec::from_iter(self.0.iter().map(|instrument| instrument.flags()));
        (!flags.is_empty()).then(|| flags.join(" "))
    }

    /// The sanitizer's library that must be loaded before any other.
    pub fn runtime(&self) -> Option<&'static str> {
        self.0.iter().find_map(|instrument| match instrument {
            Instrument::Address => Some("libasan.so"),
            Instrument::Thread => Some("libtsan.so"),
            Instrument::Undefined | Instrument::Coverage => None,
        })
    }

    /// Those of two profiles that are combined. A later `"none"` turns the earlier ones off.
    pub(super) fn followed_by(&self, later: Self) -> Result<Self, String> {
        if later.0.is_empty() { Ok(later) } else { Self::checked(&self.0 | &later.0) }
    }

    fn checked(all: BTreeSet<Instrument>) -> Result<Self, String> {
        if all.contains(&Instrument::Address) && all.contains(&Instrument::Thread) {
            return Err("no program can have both the address and the thread sanitizer".into());
        }
        Ok(Self(all))
    }

    /// Puts what the sanitizers need at the front of their variables. Of two options the later
    /// wins, so the user's own still do.
    pub(super) fn add_rules(&self, rules: &mut BTreeMap<VariableName, EnvRule>, tree: &Path) {
        let mut put_first = |name: &str, entries| {
            let Ok(name) = VariableName::try_from(name.to_owned()) else { return };
            let rule = EnvRule::with_first(entries, rules.remove(&name));
            rules.insert(name, rule);
        };
        for (variable, options) in self.0.iter().filter_map(|instrument| instrument.options()) {
            put_first(variable, options.iter().map(PathBuf::from).collect());
        }
        if self.runtime().is_some() {
            put_first("PYTHONPATH", vec![tree.join(SANITIZER_FOLDER)]);
        }
    }
}

impl TryFrom<Value> for Instruments {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let names = match value {
            Value::Array(names) => names,
            name if name.as_str() == Some("none") => Vec::new(),
            name => vec![name],
        };
        let all: Result<_, _> = names.into_iter().map(Value::try_into).collect();
        Self::checked(all.map_err(|_| "unknown instrument")?)
    }
}

impl From<Instruments> for Value {
    fn from(Instruments(all): Instruments) -> Self {
        let names = Vec::from_iter(all.into_iter().flat_map(Self::try_from));
        match &names[..] {
            [] => "none".into(),
            [name] => name.clone(),
            _ => names.into(),
        }
    }
}
