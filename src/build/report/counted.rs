//! `--explain=NAME`: why a path or a variable did or did not count for a package's last build.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::build::{Overlay, Request};
use crate::engine::{History, InputChange};
use crate::package::Package;
use crate::system::paths;
use crate::trace::{Aspect, Dismissal, Input, Zone};

/// By path or variable, what became of each that `name` means: a variable, or all at and under an
/// absolute path. `None` if nothing is recorded of the package.
pub fn verdicts(
    overlay: &Overlay,
    package: &Package,
    name: &Path,
) -> Option<BTreeMap<PathBuf, String>> {
    let history = overlay.db.history(&package.name)?;
    let is_meant =
        |path: &Path| if name.is_absolute() { path.starts_with(name) } else { path == name };
    let mut all = BTreeMap::new();
    for (Input { aspect, path }, program) in history.users().filter(|it| is_meant(&it.0.path)) {
        let verdict = match aspect {
            Aspect::Output => "counts as an output".into(),
            _ => format!(
                "counts for {} ({} by {program})",
                what_of(*aspect),
                InputChange::how(*aspect)
            ),
        };
        all.entry(path.clone()).or_insert(verdict);
    }
    for (path, Dismissal { reason, program }) in overlay.db.dismissed(&package.name).all() {
        if is_meant(&path) {
            all.entry(path)
                .or_insert_with(|| format!("does not count: {reason} (used by {program})"));
        }
    }
    if all.is_empty() {
        all.insert(name.to_owned(), unlisted(overlay, package, &history, name));
    }
    Some(all)
}

fn what_of(aspect: Aspect) -> &'static str {
    match aspect {
        Aspect::Contents | Aspect::Output => "its contents and mode",
        Aspect::Interface => "its symbols",
        Aspect::Kind => "whether it is there",
        Aspect::Link | Aspect::Route => "where it leads",
        Aspect::Names => "the names in it",
        Aspect::Modules | Aspect::Packages | Aspect::SearchPath => "what was sought in it",
        Aspect::Program | Aspect::Library => "where the search for it ends",
        Aspect::Mentions => "the variables that it names",
        Aspect::Answer | Aspect::Machine | Aspect::Variable => "its value",
    }
}

/// For a name that has no entry of its own.
fn unlisted(overlay: &Overlay, package: &Package, history: &History, name: &Path) -> String {
    let request = Request::default();
    let context = overlay.context(package, &request);
    let stands_for_it = |(input, is_missing): &(&Input, bool)| {
        paths::is_within(name, &input.path)
            && (*is_missing || name.parent() == Some(&input.path))
            && (*is_missing || input.aspect.is_listing())
    };
    match (history.used_paths().find(stands_for_it), overlay.places(&context).zone(name)) {
        (Some((above, _)), _) => {
            let shown = overlay.workspace.shown(&above.path);
            format!("does not count by itself, but {shown} counts for {}", what_of(above.aspect))
        }
        (None, Zone::Build) => "does not count: it is in the package's own build folder".into(),
        (None, _) if overlay.db.is_restored(&package.name) => {
            "does not count: it is no input of the entry that was restored".into()
        }
        (None, _) => "does not count: no program of the build used it".into(),
    }
}
