//! Finding result files among all the XML of a build folder, and parsing them.

use std::io::Read;
use std::path::{Path, PathBuf};

use roxmltree::{Document, Node};
use walkdir::{DirEntry, WalkDir};

use crate::report::{Error, Result};
use crate::system::read::{self, Limit};

const LIMIT: Limit = Limit(64);
const MOST_DEPTH: usize = 64;
/// In memory an element takes many times the room of its text.
const MOST_TAGS: usize = 1_000_000;

/// Every JUnit file under `base`, and the `Test.xml` of each latest CTest run.
pub fn find(base: &Path) -> Vec<PathBuf> {
    let may_hold_results = |entry: &DirEntry| {
        let name = entry.file_name();
        entry.depth() == 0 || !(name.as_encoded_bytes().starts_with(b".") || name == "CMakeFiles")
    };
    let entries = WalkDir::new(base).into_iter().filter_entry(may_hold_results).flatten();
    let files = entries.filter(|entry| entry.file_type().is_file()).map(DirEntry::into_path);
    files
        .filter_map(|path| match path.extension() {
            Some(extension) if extension == "xml" => is_junit(&path).then_some(path),
            _ if path.ends_with("Testing/TAG") => {
                let tag = read::text(&path, Limit(1)).ok()??;
                let tag = Path::new(tag.lines().next()?).file_name()?;
                Some(path.with_file_name(tag).join("Test.xml")).filter(|file| file.exists())
            }
            _ => None,
        })
        .collect()
}

/// By its first element. A file that was cut off before that is known only by its place.
fn is_junit(path: &Path) -> bool {
    let mut head = Vec::new();
    // What cannot be opened is reported when it is parsed.
    let _ = std::fs::File::open(path).and_then(|file| file.take(4096).read_to_end(&mut head));
    let head = encoding_rs::UTF_8.decode(&head).0;
    let mut tags = head.split('<').skip(1).filter(|tag| !tag.starts_with(['?', '!']));
    match tags.next().and_then(|tag| tag.split_once([' ', '\t', '\r', '\n', '>', '/'])) {
        Some((name, _)) => name == "testsuite" || name == "testsuites",
        None => path.ends_with("pytest.xml") || path.iter().any(|part| part == "test_results"),
    }
}

pub(super) fn is_xml_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

pub(super) fn advised(error: Error) -> Error {
    error.help("run that package's tests again, or delete the file")
}

/// Hands the root element to `read`.
pub(super) fn parse(path: &Path, read: impl FnOnce(Node) -> Result<()>) -> Result<()> {
    use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
    let Some(bytes) = read::bytes(path, LIMIT)? else { return Ok(()) };
    // Tools copy whatever a test printed into the file, whether or not XML allows it.
    let text = encoding_rs::UTF_8.decode(&bytes).0.replace(|c| !is_xml_char(c), "\u{fffd}");
    drop(bytes);
    let at = |offset: usize, message: &str| {
        advised(Error::at(path, text[..offset].lines().count().max(1), message))
    };
    if let Some((offset, _)) = text.match_indices('<').nth(MOST_TAGS) {
        return Err(at(offset, &format!("more than the limit of {MOST_TAGS} tags")));
    }
    if let Some(offset) = too_deep(&text) {
        return Err(at(offset, &format!("elements are nested more than {MOST_DEPTH} deep")));
    }
    let document = Document::parse(&text).map_err(|error| match error {
        NoRootNode | UnclosedRootNode | UnexpectedEndOfStream => {
            at(text.len(), "the result file is cut off here")
        }
        _ => {
            let message = format_args!("invalid XML: {error}");
            advised(Error::at(path, error.pos().row as usize, message))
        }
    })?;
    read(document.root_element())
}

/// Where the elements nest too deeply for the parser, which recurses.
fn too_deep(text: &str) -> Option<usize> {
    let (mut rest, mut depth) = (text, 0_usize);
    loop {
        rest = rest.split_once('<')?.1;
        let closers = [("![CDATA[", "]]>"), ("!--", "-->"), ("?", "?>")];
        if let Some((_, closer)) = closers.iter().find(|(opener, _)| rest.starts_with(opener)) {
            rest = rest.split_once(closer)?.1;
            continue;
        }
        let mut quote = None;
        let end = rest.find(|c| {
            match quote {
                None if c == '"' || c == '\'' => quote = Some(c),
                Some(open) if c == open => quote = None,
                _ => {}
            }
            c == '>' && quote.is_none()
        })?;
        if rest.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !rest[..end].ends_with('/') {
            depth += 1;
        }
        if depth > MOST_DEPTH {
            return Some(text.len() - rest.len());
        }
        rest = &rest[end..];
    }
}
