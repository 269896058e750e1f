//! What CMake's searches would find now in a prefix, of the names that a run has sought.

use std::ffi::OsStr;
use std::ops::Bound::{Included, Unbounded};
use std::path::{Path, PathBuf};

use crate::tools::rule::Folders;
use crate::tools::variables::{VEIL, veiled};
use crate::trace::Sought;

/// As in `NAME/lib/x86_64-linux-gnu/cmake`.
const DEEPEST: usize = 4;

/// Whether a search goes into a folder of this name, in a prefix or in another such folder.
pub fn is_search_folder(name: &OsStr) -> bool {
    name.to_str().is_some_and(|name| {
        ["cmake", "cps", "lib", "lib32", "lib64", "libx32", "share"].contains(&name)
            || name.contains("-linux-")
    })
}

/// The packages and libraries, as paths from the prefix.
pub fn find(prefix: &Path, sought: &Sought, disk: &mut dyn Folders) -> Vec<PathBuf> {
    let patterns = Vec::from_iter(sought.patterns.iter().flat_map(|it| glob::Pattern::new(it)));
    let (mut found, mut folders) = (Vec::new(), vec![(PathBuf::new(), 0)]);
    while let Some((inner, depth)) = folders.pop() {
        let folder = if depth == 0 { prefix.to_owned() } else { prefix.join(&inner) };
        for name in disk.names(&folder).iter().filter_map(|name| name.to_str()) {
            // `rclcpp_action` is looked into for `rclcpp`, but is unlikely ever to hold it.
            let rest = after_package(sought, name);
            let is_version =
                |rest: &str| !rest.trim_start_matches('_').starts_with(char::is_alphabetic);
            // Any Python package makes `lib/python3.X`, which is no find of Python.
            let is_modules = name.starts_with("python3") && is_search_folder(inner.as_os_str());
            let is_found = (rest.is_some_and(is_version) && !is_modules)
                || is_config(sought, name)
                || is_library(sought, name)
                || patterns.iter().any(|pattern| pattern.matches(name));
            if is_found {
                found.push(inner.join(name));
            }
            if depth < DEEPEST && ((rest.is_some() && !is_found) || is_search_folder(name.as_ref()))
            {
                folders.push((inner.join(name), depth + 1));
            }
        }
    }
    found
}

/// Whether it has any of those, or a header or program that was sought.
pub fn finds_anything(prefix: &Path, sought: &Sought, disk: &mut dyn Folders) -> bool {
    let mut has = |file: &String| {
        let mut folder = prefix.to_owned();
        Path::new(file).iter().all(|name| {
            let is_there = disk.names(&folder).binary_search_by(|it| it.as_os_str().cmp(name));
            folder.push(name);
            is_there.is_ok()
        })
    };
    sought.files.iter().any(&mut has) || !find(prefix, sought, disk).is_empty()
}

/// Whether it is the file that describes a sought package.
fn is_config(sought: &Sought, file: &str) -> bool {
    let name =
        ["Config.cmake", "-config.cmake", ".cps"].iter().find_map(|it| file.strip_suffix(it));
    name.is_some_and(|name| sought.packages.contains(&name.to_lowercase()))
}

/// What follows a sought package's name in the name of a folder, which CMake would look into.
fn after_package<'a>(sought: &Sought, folder: &'a str) -> Option<&'a str> {
    let mut buffer = [0; 4];
    let initial = &*folder.chars().next()?.to_ascii_lowercase().encode_utf8(&mut buffer);
    let near = sought.packages.range::<str, _>((Included(initial), Unbounded));
    let near = near.take_while(|name| name.starts_with(initial));
    let starts =
        |name: &&String| folder.get(..name.len()).is_some_and(|it| it.eq_ignore_ascii_case(name));
    near.filter(starts).last().map(|name| &folder[name.len()..])
}

/// CMake does not show what `find_library` is after, so all the words of its scripts are sought.
pub(super) fn is_library(sought: &Sought, file: &str) -> bool {
    let name = file.strip_suffix(".so").or(file.strip_suffix(".a"));
    name.and_then(|it| it.strip_prefix("lib")).is_some_and(|name| {
        let unversioned = name.trim_end_matches(|c: char| c.is_ascii_digit() || ".-_".contains(c));
        let has_digests = sought.libraries.first().is_some_and(|it| it.starts_with(VEIL));
        let has = |name| {
            sought.libraries.contains(name)
                || (has_digests && sought.libraries.contains(&veiled(name)))
        };
        has(name) || has(unversioned)
    })
}
