//! What Python's searches would find now in a folder on its path, of what a run has sought.

use std::path::{Path, PathBuf};

use crate::tools::rule::Folders;
use crate::trace::Sought;

const OF_DISTRIBUTIONS: [&str; 3] = [".dist-info", ".egg-info", ".egg-link"];

/// Among the modules that were sought, a distribution has this before its name. Alone it means all.
pub const DISTRIBUTION: &str = "=";

/// What is sought for a distribution, however its name or its folder's is spelt.
pub fn sought_for(distribution: &str) -> String {
    let first = distribution.split(['-', '.', '_']).next().unwrap_or_default();
    format!("{DISTRIBUTION}{}", first.to_lowercase())
}

/// The name of the installed distribution whose metadata this is, as that of a module.
pub fn distribution(path: &Path) -> Option<String> {
    let mut nearest = path.iter().rev().take(3).filter_map(|part| part.to_str());
    let folder = nearest.find(|part| OF_DISTRIBUTIONS.iter().any(|end| part.ends_with(end)))?;
    Some(folder.split(['-', '.']).next()?.to_lowercase())
}

/// The names of the files that count, and a line for each plugin.
pub fn find(folder: &Path, sought: &Sought, disk: &mut dyn Folders) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for name in disk.names(folder).iter().filter_map(|name| name.to_str()) {
        let is_distribution = OF_DISTRIBUTIONS.iter().any(|end| name.ends_with(end));
        let is_sought = if is_distribution {
            sought.distributions || sought.modules.contains(&sought_for(name))
        } else {
            name.ends_with(".pth")
                || sought.modules.contains(name.split('.').next().unwrap_or(name))
        };
        if is_sought {
            found.push(name.into());
        }
        if is_distribution && sought.plugins {
            found.extend(plugins(&disk.text(&folder.join(name).join("entry_points.txt")), sought));
        }
    }
    found.sort_unstable();
    found
}

/// A group of plugins is named after the module that loads them, as `pytest11` and
/// `setuptools.finalize_distribution_options` are.
fn plugins(entry_points: &str, sought: &Sought) -> Vec<PathBuf> {
    let (mut found, mut wanted) = (Vec::new(), None);
    for line in entry_points.lines().map(str::trim).filter(|line| !line.is_empty()) {
        if let Some(group) = line.strip_prefix('[').and_then(|it| it.strip_suffix(']')) {
            let first = group.split('.').next().unwrap_or(group);
            // setuptools has distutils as `_distutils`.
            let names = [first, first.trim_end_matches(char::is_numeric), &format!("_{first}")];
            wanted = names.iter().any(|it| sought.modules.contains(*it)).then_some(group);
        } else if let Some(group) = wanted {
            found.push(format!("[{group}] {line}").into());
        }
    }
    found
}
