//! Whether what a package was built against is still there, asked without planning a build.

use std::path::PathBuf;

use super::state::{Scope, State};
use super::{History, Inspector, Roots, Variables};
use crate::system::Environment;
use crate::trace::{Input, Places};

/// A file that `counts`, that the build read or linked against, and that has changed or gone since.
/// As for a build, a library has changed only if its interface has.
pub fn drifted_input(
    mut history: History,
    inspector: &Inspector,
    counts: impl Fn(&Input) -> bool,
) -> Option<PathBuf> {
    // The state of a file that was read depends on neither.
    let places = Places::default();
    let caller = Variables::of(&Environment::default(), &Roots::new([]));
    let scope = Scope {
        inspector,
        places: &places,
        outputs: &[],
        venv: None,
        caller: &caller,
        build: None,
    };
    for graph in history.graphs_mut() {
        for entry in &mut graph.entries {
            let was_read = entry.input.aspect.is_read() && matches!(entry.state, State::Digest(_));
            if was_read && counts(&entry.input) && entry.update(&scope, &graph.sought).is_some() {
                return Some(entry.input.path.clone());
            }
        }
    }
    None
}
