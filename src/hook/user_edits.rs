//! What the user has set since entering, or typed before a command. It wins over all that the
//! workspace sets, for the hook and for every verb.

use std::ffi::OsStr;

use super::activation::Activation;
use super::undo::{Edits, Undo};
use crate::env::Plan;
use crate::system::Environment;

/// Empty without the hook, since nothing then says which of the caller's variables are new.
#[derive(Default)]
pub struct UserEdits {
    undo: Undo,
    current: Environment,
}

impl UserEdits {
    /// In a container, the names of the variables that the user has overridden on its host.
    pub const VARIABLE: &str = "DEVROS_OVERRIDDEN";

    pub fn of(environment: &Environment) -> Self {
        let undo = Activation::of(environment).ok().flatten().map(|it| it.undo).or_else(|| {
            let names = environment.get(Self::VARIABLE)?.to_str()?.split_whitespace();
            Some(Undo::holding(names.map(OsStr::new)))
        });
        undo.map_or_else(Self::default, |undo| Self { undo, current: environment.clone() })
    }

    /// Whether the caller has an activation.
    pub fn are_known(&self) -> bool {
        self.undo != Undo::default()
    }

    /// The variables that the workspace sets, or may set, and that the user has replaced or unset.
    pub fn overridden(&self) -> impl Iterator<Item = &OsStr> {
        self.undo.overridden(&self.current, Edits::Typed)
    }

    /// Whether the shell's value comes from an env file, and so is never to be printed.
    pub fn is_secret(&self, name: impl AsRef<OsStr>) -> bool {
        self.undo.is_secret(name.as_ref()) && self.overridden().all(|it| it != name.as_ref())
    }

    /// Makes the user's edits of lists again in `applied`, which `plan` has made of `start`.
    pub fn keep_in(&self, applied: &mut Environment, start: &Environment, plan: &Plan) {
        // The loader drops `LD_LIBRARY_PATH` for a setgid program, such as `screen`.
        let mut current = self.current.clone();
        self.undo.set_missing_lists(&mut current);
        Undo::between(start, applied).keep_edits(
            applied,
            &self.undo,
            &current,
            Edits::Typed,
            plan.held(),
        );
        self.undo.keep_order(applied, &current);
    }
}
