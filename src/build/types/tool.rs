//! The programs that a build type needs.

use std::ffi::OsString;

use crate::system::Environment;

/// A program that a build runs. If `PATH` leads to another, the package is built from nothing.
pub struct Tool {
    pub role: &'static str,
    /// The first that `PATH` has is the one.
    pub candidates: Vec<OsString>,
    /// What to call it if it is missing.
    pub name: OsString,
    /// How to get it, if the package cannot be built without.
    pub remedy: Option<String>,
}

impl Tool {
    pub(super) fn optional(role: &'static str, candidates: &[&str]) -> Self {
        let name = candidates.last().unwrap_or(&role).into();
        Self { role, candidates: candidates.iter().map(Into::into).collect(), name, remedy: None }
    }

    pub(super) fn known_as(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    pub(super) fn required(role: &'static str, candidates: &[&str], debian_package: &str) -> Self {
        let remedy = format!("install it, for example with `sudo apt install {debian_package}`");
        Self { remedy: Some(remedy), ..Self::optional(role, candidates) }
    }

    /// Lets a variable such as `CC` name the program.
    pub(super) fn unless_named_by(mut self, variable: &str, environment: &Environment) -> Self {
        let Some(named) = environment.non_empty(variable) else { return self };
        let text = named.to_string_lossy();
        let first =
            text.split_whitespace().next().filter(|_| environment.find_program(named).is_none());
        self.name = first.map_or(named.into(), Into::into);
        self.candidates = vec![self.name.clone()];
        self.remedy = self.remedy.map(|_| format!("correct or unset {variable}"));
        self
    }
}
