//! What CMake's searches would find now, of the names that a build has sought.

use std::path::{Path, PathBuf};

use super::hash_of;
use super::stamp::Status;
use super::state::Scope;
use crate::observe::{Sought, is_search_folder};

impl Scope<'_> {
    /// The digest of what they could find in the prefixes that `PATH` adds to the system's own.
    pub(super) fn search_path(&self, sought: &Sought) -> blake3::Hash {
        let mut found = Vec::new();
        for prefix in self.caller.prefixes() {
            let inside = self.search(prefix, sought, &mut |_, _| {});
            found.extend(
                inside.iter().map(|it| prefix.join(it).into_os_string().into_encoded_bytes()),
            );
        }
        hash_of(found)
    }

    /// What they could find in `prefix`. Calls `visit` with each folder that it looks into.
    pub(super) fn search(
        &self,
        prefix: &Path,
        sought: &Sought,
        visit: &mut dyn FnMut(&Path, &Status),
    ) -> Vec<PathBuf> {
        /// As in `NAME/lib/x86_64-linux-gnu/cmake`.
        const DEEPEST: usize = 4;
        let (patterns, mut found) = (sought.patterns(), Vec::new());
        let mut folders = vec![(PathBuf::new(), 0)];
        while let Some((inner, depth)) = folders.pop() {
            let folder = if depth == 0 { prefix.to_owned() } else { prefix.join(&inner) };
            let status = self.inspector.status(&folder);
            visit(&folder, &status);
            let names = status
                .folder()
                .map(|stamp| self.inspector.names(&folder, stamp))
                .unwrap_or_default();
            for name in names.iter().filter_map(|name| name.to_str()) {
                // `rclcpp_action` is looked into for `rclcpp`, but is unlikely ever to hold it.
                let rest = sought.after_package(name);
                let is_version =
                    |rest: &str| !rest.trim_start_matches('_').starts_with(char::is_alphabetic);
                // Any Python package makes `lib/python3.X`, which is no find of Python.
                let is_modules = name.starts_with("python3") && is_search_folder(inner.as_os_str());
                if (rest.is_some_and(is_version) && !is_modules)
                    || sought.has_config(name)
                    || sought.has_library(name)
                    || patterns.iter().any(|pattern| pattern.matches(name))
                {
                    found.push(inner.join(name));
                } else if depth < DEEPEST && (rest.is_some() || is_search_folder(name.as_ref())) {
                    folders.push((inner.join(name), depth + 1));
                }
            }
        }
        found
    }
}
