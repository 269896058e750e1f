//! `devros.lock.repos`: a `.repos` file in which every version is a commit.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

pub use super::listing::LOCK_FILE as FILE;
use super::version::Version;
use super::{Entry, Listing, file, reader};
use crate::report::{Error, Result, printable};
use crate::system::guard::{self, Proof};
use crate::system::yaml::Node;

const HEADER: &str = "# devros lock 2";
/// Its entries do not say which listed version each commit stands for.
const FIRST_HEADER: &str = "# devros lock 1";
const FREEZE: &str = "run `devros sync --freeze`, and commit the file";

pub struct Lock {
    /// Each entry has the path of the listed one.
    pub listing: Listing,
    /// Whether it says which versions were listed when it was written.
    pub has_versions: bool,
}

/// Refuses a lock that no longer has the repositories of `listed`, in their versions.
pub fn read(root: &Path, listed: &Listing) -> Result<Lock> {
    let document = file::document(root, &root.join(FILE))?
        .ok_or_else(|| Error::new(format_args!("--locked needs {FILE}")).help(FREEZE))?;
    let mut entries = entries(&document)?;
    let has_versions = entries.iter().all(|it| it.stands_for.is_some());
    if listed.files.is_empty() {
        file::start_in_src(root, &mut entries, &mut Vec::new());
    } else {
        entries = matching(&entries, &listed.entries)?;
    }
    let is_loose = |it: &&Entry| it.is_git() && !matches!(it.wanted(), Version::Commit(_));
    if let Some(entry) = entries.iter().find(is_loose) {
        return Err(out_of_date(entry, "is not locked to a commit"));
    }
    entries.sort_by(|a, b| a.path.cmp(&b.path));
    let listing = Listing { files: vec![FILE.into()], entries, warnings: Vec::new() };
    Ok(Lock { listing, has_versions })
}

fn entries(document: &Node) -> Result<Vec<Entry>> {
    let mut entries = reader::entries(document, &mut Vec::new())?;
    if let Ok(Some(repositories)) = reader::field(document, "repositories") {
        let nodes = BTreeMap::from_iter(
            repositories.map()?.iter().map(|(key, node)| (Path::new(&**key), node)),
        );
        for entry in &mut entries {
            if let Some(node) = nodes.get(&*entry.path) {
                entry.stands_for = reader::text(node, "listed")?.map(Into::into);
            }
        }
    }
    Ok(entries)
}

/// The locked entry for each listed one.
fn matching(locked: &[Entry], listed: &[Entry]) -> Result<Vec<Entry>> {
    let by_name = BTreeMap::from_iter(locked.iter().map(|it| ((it.name(), &it.kind), it)));
    let mut matched = Vec::new();
    for entry in listed {
        let found = by_name.get(&(entry.name(), &entry.kind)).filter(|it| it.is_at(&entry.url));
        let found = found.ok_or_else(|| out_of_date(entry, "is not in the lock with this URL"))?;
        let version = entry.listed_version();
        let is_same = match (&found.stands_for, entry.wanted()) {
            (Some(then), _) => then == version,
            (None, _) if !entry.is_git() => found.version == entry.version,
            (None, Version::Commit(id)) => id.eq_ignore_ascii_case(found.listed_version()),
            (None, _) => true,
        };
        if !is_same {
            return Err(other_version(entry, found.listed_version()));
        }
        let stands_for = Some(version.into());
        matched.push(Entry { path: entry.path.clone(), stands_for, ..Entry::clone(found) });
    }
    let names = BTreeSet::from_iter(listed.iter().map(Entry::name));
    match locked.iter().find(|it| !names.contains(it.name())) {
        Some(dropped) => Err(out_of_date(dropped, "is no longer listed")),
        None => Ok(matched),
    }
}

pub fn other_version(listed: &Entry, locked: &str) -> Error {
    let (now, then) = (listed.shown_version(), printable(locked));
    out_of_date(listed, &format!("is listed at {now}, but was locked at {then}"))
        .help("run `devros sync && devros sync --freeze`, and commit the file")
}

fn out_of_date(entry: &Entry, fault: &str) -> Error {
    Error::new(format_args!("{FILE} is out of date"))
        .note(entry.error(format_args!("{} {fault}", entry.path.display())))
        .help(FREEZE)
}

/// Locks each listed entry to its commit. One that is not git's has none.
pub fn write<'a>(
    root: &Path,
    listed: impl Iterator<Item = (&'a Entry, Option<&'a str>)>,
) -> Result<()> {
    let entries = Vec::from_iter(listed.map(|(entry, commit)| Entry {
        version: commit.map(Into::into).or(entry.version.clone()),
        stands_for: Some(entry.listed_version().into()),
        ..entry.clone()
    }));
    let proof = Proof::OpensWith(&[HEADER, FIRST_HEADER]);
    if guard::update(&root.join(FILE), text(&entries), proof)? {
        return Ok(());
    }
    Err(Error::in_file(Path::new(FILE), "devros did not write this file, so it stays as it is")
        .help("move it away, and freeze again"))
}

pub(super) fn text(entries: &[Entry]) -> String {
    let mut text = format!(
        "{HEADER}\n# `devros sync --freeze` writes this, and `devros sync --locked` follows it.\n\
         repositories:\n"
    );
    for entry in entries {
        text += &format!("  {}:\n", string(&entry.path.to_string_lossy()));
        let values = [
            Some(&entry.kind),
            Some(&entry.url),
            entry.version.as_ref(),
            entry.stands_for.as_ref(),
        ];
        for (key, value) in ["type", "url", "version", "listed"].into_iter().zip(values) {
            text.extend(value.map(|value| format!("    {key}: {}\n", string(value))));
        }
    }
    text
}

/// Always in quotes, or vcstool would read a commit id without letters as a number.
fn string(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_ascii() || c.is_alphanumeric() => c.into(),
        _ => format!("\\U{:08x}", u32::from(c)),
    });
    format!("\"{}\"", String::from_iter(escaped))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::yaml;

    fn opened(sample: &str) -> Vec<Entry> {
        entries(&yaml::parse(sample, Path::new(FILE)).unwrap()).unwrap()
    }

    #[test]
    fn the_first_form_is_read() {
        let sample = include_str!("../../tests/formats/lock-1.repos");
        assert_eq!(text(&opened(sample)), sample.replace(FIRST_HEADER, HEADER));
    }

    #[test]
    fn the_second_form_is_read_and_written() {
        let sample = include_str!("../../tests/formats/lock-2.repos");
        assert_eq!(opened(sample)[0].listed_version(), "1.4.0");
        assert_eq!(text(&opened(sample)), sample);
    }
}
