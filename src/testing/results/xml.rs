//! Parsing a result file, whatever a test printed into it.

use std::path::Path;

use roxmltree::{Document, Node};

use crate::report::{Error, Result};
use crate::system::read::{self, Limit};
use crate::system::xml_limits;

const LIMIT: Limit = Limit(64);
const MOST_TAGS: usize = 1_000_000;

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
    xml_limits::check(&text, path, MOST_TAGS).map_err(advised)?;
    let document = Document::parse(&text).map_err(|error| match error {
        NoRootNode | UnclosedRootNode | UnexpectedEndOfStream => {
            advised(Error::at(path, text.lines().count().max(1), "the result file is cut off here"))
        }
        _ => {
            let message = format_args!("invalid XML: {error}");
            advised(Error::at(path, error.pos().row as usize, message))
        }
    })?;
    read(document.root_element())
}
