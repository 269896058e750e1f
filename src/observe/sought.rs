//! The names that were searched for. Of a folder on a search path only these count, so installing
//! something unrelated there changes nothing.

use std::collections::BTreeSet;
use std::ops::Bound::{Included, Unbounded};

use serde::{Deserialize, Serialize};

/// Starts a digest that stands for a word. It sorts before every word.
const DIGEST: char = '#';

/// For a word of a generated script or of a command line, which may be a password.
pub(super) fn digest(word: &str) -> String {
    format!("{DIGEST}{:.16}", blake3::hash(word.as_bytes()).to_hex())
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sought {
    pub(super) modules: BTreeSet<String>,
    /// By `find_package`, in lower case.
    pub(super) packages: BTreeSet<String>,
    /// CMake does not show what `find_library` is after, so these are all the words of its scripts.
    pub(super) libraries: BTreeSet<String>,
    /// For file names that the scripts compute or glob.
    pub(super) patterns: BTreeSet<String>,
}

impl Sought {
    pub fn extend(&mut self, other: Self) {
        self.modules.extend(other.modules);
        self.packages.extend(other.packages);
        self.libraries.extend(other.libraries);
        self.patterns.extend(other.patterns);
    }

    pub fn has_module(&self, file: &str) -> bool {
        file.ends_with(".pth") || self.modules.contains(file.split('.').next().unwrap_or(file))
    }

    /// Whether it is the file that describes a sought package.
    pub fn has_config(&self, file: &str) -> bool {
        let mut names = ["Config.cmake", "-config.cmake", ".cps"].into_iter();
        let name = names.find_map(|ending| file.strip_suffix(ending));
        name.is_some_and(|name| self.packages.contains(&name.to_lowercase()))
    }

    /// What follows a sought package's name in the name of a folder, which CMake would look into.
    pub fn after_package<'a>(&self, folder: &'a str) -> Option<&'a str> {
        let mut buffer = [0; 4];
        let initial = &*folder.chars().next()?.to_ascii_lowercase().encode_utf8(&mut buffer);
        let near = self.packages.range::<str, _>((Included(initial), Unbounded));
        let near = near.take_while(|name| name.starts_with(initial));
        let starts = |name: &&String| {
            folder.get(..name.len()).is_some_and(|it| it.eq_ignore_ascii_case(name))
        };
        near.filter(starts).last().map(|name| &folder[name.len()..])
    }

    pub fn has_library(&self, file: &str) -> bool {
        let name = file.strip_suffix(".so").or(file.strip_suffix(".a"));
        name.and_then(|it| it.strip_prefix("lib")).is_some_and(|name| {
            let unversioned =
                name.trim_end_matches(|c: char| c.is_ascii_digit() || ".-_".contains(c));
            let has_digests = self.libraries.first().is_some_and(|it| it.starts_with(DIGEST));
            let has = |name| {
                self.libraries.contains(name)
                    || (has_digests && self.libraries.contains(&digest(name)))
            };
            has(name) || has(unversioned)
        })
    }

    pub fn patterns(&self) -> Vec<glob::Pattern> {
        self.patterns.iter().filter_map(|it| glob::Pattern::new(it).ok()).collect()
    }
}
