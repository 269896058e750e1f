//! The `[env]` table of the settings.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::template::{Part, Template};
use crate::system::is_variable_name;

/// A name that every shell accepts for a variable.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct VariableName(String);

impl VariableName {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether the hook keeps its own state in it, so that no setting may.
    pub fn is_reserved(&self) -> bool {
        ["DEVROS_ACTIVATION", "DEVROS_CHOICES", "DEVROS_PROFILE", "DEVROS_SHELL"]
            .contains(&self.as_str())
    }
}

impl TryFrom<String> for VariableName {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        if is_variable_name(&name) {
            Ok(Self(name))
        } else {
            Err(format!("{name:?} is not a variable name: use letters, digits and _"))
        }
    }
}

/// What `[env]` does to one variable.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "toml::Value", into = "toml::Value")]
pub enum EnvRule {
    Set(String),
    Path(PathBuf),
    /// It gives way to the caller's value.
    Default(String),
    Expand(Template),
    /// With the line that says where to get a value.
    Required(String),
    /// The entries end up in the order written.
    Extend {
        prepend: Vec<PathBuf>,
        append: Vec<PathBuf>,
    },
    Unset,
}

impl EnvRule {
    /// A rule that gives a list `entries`, and then whatever `rule` gives it.
    pub(super) fn with_first(entries: Vec<PathBuf>, rule: Option<Self>) -> Self {
        let before = |rest: Option<String>| {
            let entries = entries.iter().map(|entry| entry.display().to_string());
            Self::Set(Vec::from_iter(entries.chain(rest.filter(|it| !it.is_empty()))).join(":"))
        };
        match rule {
            Some(Self::Set(text) | Self::Default(text)) => before(Some(text)),
            Some(Self::Expand(rest)) => {
                let first = entries.iter().flat_map(|it| [it.into(), ":".into()].map(Part::Text));
                Self::Expand(first.chain(rest.parts().iter().cloned()).collect())
            }
            Some(Self::Path(path)) => before(Some(path.display().to_string())),
            Some(Self::Unset) => before(None),
            Some(Self::Extend { prepend, append }) => {
                Self::Extend { prepend: [entries, prepend].concat(), append }
            }
            None | Some(Self::Required(_)) => Self::Extend { prepend: entries, append: Vec::new() },
        }
    }

    pub(super) fn paths(&mut self) -> Vec<&mut PathBuf> {
        match self {
            Self::Path(path) => vec![path],
            Self::Extend { prepend, append } => prepend.iter_mut().chain(append).collect(),
            _ => Vec::new(),
        }
    }
}

impl TryFrom<toml::Value> for EnvRule {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        use toml::Value;
        const EXPECTED: &str = "expected text in quotes, a number, true, false, or one of \
            { default = ... }, { expand = \"...\" }, { required = \"...\" }, { path = \"...\" }, \
            { prepend = [...], append = [...] } and { unset = true }";
        let text = |value: Value| match value {
            Value::String(text) if text.contains('\0') => Err("a variable cannot hold a NUL byte"),
            Value::String(text) => Ok(text),
            _ => Err(EXPECTED),
        };
        let entries = |value: Option<Value>| -> Result<Vec<PathBuf>, Self::Error> {
            let values = match value {
                Some(Value::Array(values)) => values,
                other => Vec::from_iter(other),
            };
            values.into_iter().map(|value| text(value).map(PathBuf::from)).collect()
        };
        let plain = |value: Value| match value {
            Value::Integer(_) | Value::Float(_) | Value::Boolean(_) => Ok(value.to_string()),
            other => text(other),
        };
        let Value::Table(mut table) = value else { return plain(value).map(Self::Set) };
        let rule = if let Some(unset) = table.remove("unset") {
            unset.as_bool().filter(|&unset| unset).map(|_| Self::Unset).ok_or(EXPECTED)?
        } else if let Some(path) = table.remove("path") {
            Self::Path(text(path)?.into())
        } else if let Some(value) = table.remove("default") {
            Self::Default(plain(value)?)
        } else if let Some(template) = table.remove("expand") {
            Self::Expand(Template::parse(&text(template)?)?)
        } else if let Some(help) = table.remove("required") {
            Self::Required(text(help)?)
        } else {
            let (prepend, append) = (table.remove("prepend"), table.remove("append"));
            Self::Extend { prepend: entries(prepend)?, append: entries(append)? }
        };
        if table.is_empty() { Ok(rule) } else { Err(EXPECTED) }
    }
}

impl From<EnvRule> for toml::Value {
    fn from(rule: EnvRule) -> Self {
        let text = |path: PathBuf| Self::from(path.display().to_string());
        let pairs = match rule {
            EnvRule::Set(value) => return value.into(),
            EnvRule::Path(path) => vec![("path", text(path))],
            EnvRule::Default(value) => vec![("default", value.into())],
            EnvRule::Expand(template) => vec![("expand", template.to_string().into())],
            EnvRule::Required(help) => vec![("required", help.into())],
            EnvRule::Unset => vec![("unset", true.into())],
            EnvRule::Extend { prepend, append } => [("prepend", prepend), ("append", append)]
                .into_iter()
                .filter(|(_, entries)| !entries.is_empty())
                .map(|(key, entries)| (key, Self::Array(entries.into_iter().map(text).collect())))
                .collect(),
        };
        Self::Table(pairs.into_iter().map(|(key, value)| (key.to_owned(), value)).collect())
    }
}
