//! `devros build --explain=NAME`.

use std::path::PathBuf;

use crate::build::{Overlay, Verdicts};
use crate::cli::Caller;
use crate::package::Package;
use crate::report::{self, Result, printable};
use crate::system::{is_variable_name, paths};
use crate::testing;

/// A word that could be a variable or a file means the file only if there is one.
pub fn names<'a>(
    typed: &[PathBuf],
    caller: &Caller,
    overlay: &Overlay,
    packages: impl Iterator<Item = &'a Package>,
) -> Result<()> {
    let folder = caller.folder.as_deref().unwrap_or(&overlay.workspace.root);
    let meant = |word: &PathBuf| {
        let path = paths::normalize(&folder.join(word));
        if is_variable_name(word) && !path.exists() { word.clone() } else { path }
    };
    let names = Vec::from_iter(typed.iter().map(meant));
    for package in packages.filter(|_| !names.is_empty()) {
        let Some(of_build) = Verdicts::of_build(overlay, package) else {
            report::data(format!(
                "{}: nothing is known to count, since no build has ended\n",
                package.name
            ))?;
            continue;
        };
        let of_tests = testing::verdicts(overlay, package).map(|it| (" (tests)", it));
        for (whose, verdicts) in [("", of_build)].into_iter().chain(of_tests) {
            let line = |(path, verdict): (PathBuf, String)| {
                let line = format!(
                    "{}{whose}: {} {verdict}",
                    package.name,
                    overlay.workspace.shown(&path)
                );
                format!("{}\n", printable(line))
            };
            report::data(String::from_iter(
                names.iter().flat_map(|it| verdicts.about(it)).map(line),
            ))?;
        }
    }
    Ok(())
}
