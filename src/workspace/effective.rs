//! Every setting with the value that it has, and where that comes from.

use serde_json::Value;

use super::{Source, Workspace};
use crate::report::{Error, Result};

pub struct Effective<'a> {
    /// Dotted, and quoted where TOML needs it.
    pub key: String,
    /// `None` if it is not set.
    pub value: Option<toml::Value>,
    /// `None` for devros's own default.
    pub source: Option<&'a Source>,
}

impl Workspace {
    pub fn effective_settings(&self) -> Result<Vec<Effective<'_>>> {
        // JSON, because it keeps the keys that are not set.
        let settings = serde_json::to_value(&self.settings).map_err(Error::new)?;
        let mut found = Vec::new();
        let mut pending = vec![(Vec::<&str>::new(), &settings)];
        while let Some((path, value)) = pending.pop() {
            if let Value::Object(table) = value {
                let below =
                    table.iter().map(|(name, value)| ([&path[..], &[name]].concat(), value));
                pending.extend(below.rev());
            } else {
                let names: Vec<_> =
                    path.iter().map(|&name| toml_edit::Key::new(name).to_string()).collect();
                let value = toml::Value::try_from(value).ok();
                found.push(Effective {
                    key: names.join("."),
                    value,
                    source: self.layers.source(&path).or_else(|| {
                        // No variable has a default. One that no file names is a sanitizer's.
                        self.layers.source(&["build", "instrument"]).filter(|_| path[0] == "env")
                    }),
                });
            }
        }
        Ok(found)
    }
}
