//! Where an environment puts its nodes, in words that give no secret away.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fmt::{self, Display};

use serde::Serialize;

use super::target::Target;
use super::user_edits::UserEdits;
use crate::env::Applied;
use crate::report::printable;
use crate::ros::{DISTRIBUTION, DOMAIN, MIDDLEWARE, Network};
use crate::system::Environment;

/// The value of a variable, or what stands for one.
#[derive(Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Fact {
    Number(u16),
    Text(String),
    Secret { from: String },
}

impl Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => printable(text).fmt(f),
            Self::Secret { from } => write!(f, "a value from {}", printable(from)),
        }
    }
}

/// The part of `devros status` that is about ROS.
#[derive(Debug, Default, Serialize)]
pub struct RosStatus {
    pub distribution: Option<Fact>,
    pub domain: Option<Fact>,
    pub middleware: Option<Fact>,
    pub middleware_config: Option<Fact>,
    /// The variables of the workspace that the user has set or unset since entering.
    pub overridden: Vec<String>,
}

/// An environment of a workspace, with what is known of where its values come from.
pub struct RosView {
    environment: Environment,
    /// The variables that hold a secret, each with where that is from if it is known.
    secrets: BTreeMap<OsString, Option<String>>,
    pub overridden: Vec<String>,
}

impl RosView {
    /// Of a shell in which a workspace is active.
    pub fn of_shell(shell: &Environment) -> Self {
        let edits = UserEdits::of(shell);
        let secrets = shell.iter().map(|(name, _)| name).filter(|name| edits.is_secret(name));
        Self {
            environment: shell.clone(),
            secrets: secrets.map(|name| (name.to_owned(), None)).collect(),
            overridden: edits.overridden().map(|name| name.to_string_lossy().into()).collect(),
        }
    }

    /// Of what a plan would give.
    pub fn of_plan(applied: Applied) -> Self {
        let secrets = applied.secrets.names().map(|name| (name.to_owned(), None)).collect();
        Self { environment: applied.environment, secrets, overridden: Vec::new() }
    }

    /// Names the file of each secret. One that no file has is made of another.
    #[must_use]
    pub fn with_sources(mut self, Target { workspace, supplements, .. }: &Target) -> Self {
        for file in &supplements.env_files {
            for (name, _) in &file.values {
                if let Some(source) = self.secrets.get_mut(OsStr::new(name.as_str())) {
                    *source = Some(workspace.shown(&file.path).to_string());
                }
            }
        }
        self
    }

    pub fn network(&self) -> Network<'_> {
        Network(&self.environment)
    }

    pub fn status(&self) -> RosStatus {
        let middleware = self.network().middleware();
        let configuration = self.network().configuration(middleware.as_deref());
        RosStatus {
            distribution: self.fact(DISTRIBUTION),
            domain: self.fact(DOMAIN),
            middleware: self.fact(MIDDLEWARE),
            middleware_config: configuration.and_then(|name| self.fact(name)),
            overridden: self.overridden.clone(),
        }
    }

    /// A line for the domain, for the middleware and for each of its options, if it has changed.
    pub fn changes_since(&self, before: &Self) -> Vec<String> {
        let (new, old) = (self.network(), before.network());
        let differs = |name| new.value(name) != old.value(name);
        let mut changed = Vec::new();
        if differs(DOMAIN) {
            changed.push(("the domain".to_owned(), DOMAIN.to_owned()));
        }
        if differs(MIDDLEWARE) && new.middleware() != old.middleware() {
            changed.push(("the middleware".into(), MIDDLEWARE.into()));
        }
        let named = new.value(MIDDLEWARE).and_then(OsStr::to_str);
        for name in new.differences(old, named) {
            changed.push((format!("the middleware's configuration ({name})"), name));
        }
        let shown = |view: &Self, name: &str| {
            view.fact(name).map_or("none".into(), |fact| fact.to_string())
        };
        let line = |(subject, name): (String, String)| {
            format!("{subject} changes from {} to {}", shown(before, &name), shown(self, &name))
        };
        changed.into_iter().map(line).collect()
    }

    fn fact(&self, name: &str) -> Option<Fact> {
        let network = self.network();
        if let Some(source) = self.secrets.get(OsStr::new(name)) {
            return Some(Fact::Secret { from: source.as_deref().unwrap_or("an env file").into() });
        }
        let text = || Some(network.value(name)?.to_string_lossy().into_owned());
        match name {
            DOMAIN => network.domain().map(Fact::Number).or_else(|| text().map(Fact::Text)),
            MIDDLEWARE => network.middleware().map(Fact::Text),
            _ => {
                text().map(|text| Fact::Text(text.strip_prefix("file://").unwrap_or(&text).into()))
            }
        }
    }
}
