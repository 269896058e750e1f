//! A build folder's `CMakeCache.txt`.

use std::path::Path;

use super::generated::text_of;

pub const CACHE: &str = "CMakeCache.txt";

/// Each entry of a build folder's cache, as its name, type and value.
pub fn entries(text: &str) -> impl Iterator<Item = (&str, &str, &str)> {
    text.lines().filter(|line| !line.starts_with(['#', '/'])).filter_map(|line| {
        let (key, value) = line.split_once('=')?;
        let (name, kind) = key.rsplit_once(':')?;
        Some((name, kind, value))
    })
}

/// A script for `cmake -C` that makes these entries.
pub fn script<'a>(entries: impl IntoIterator<Item = (&'a str, &'a str, &'a str)>) -> String {
    let set = |(name, kind, value)| format!("set({name} {} CACHE {kind} \"\")\n", literal(value));
    entries.into_iter().map(set).collect()
}

/// One argument of a CMake command, whatever the text.
pub fn literal(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('$', "\\$"))
}

/// Lines that read these variables, so that CMake does not warn that they went unused.
pub fn reading<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<_> = names.into_iter().map(literal).collect();
    let read = "if(DEFINED ${name})\n    set(value \"${${name}}\")\n  endif()";
    format!("foreach(name {})\n  {read}\nendforeach()\n", names.join(" "))
}

/// The value of one entry.
pub fn cached(build: &Path, wanted: &str) -> Option<String> {
    let text = text_of(&build.join(CACHE));
    entries(&text).find(|(name, ..)| *name == wanted).map(|(.., value)| value.to_owned())
}
