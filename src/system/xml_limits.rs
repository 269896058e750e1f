//! Refusing XML that would take the parser too much time or memory.

use std::path::Path;

use super::Lines;
use crate::report::{Error, Result};

const MOST_DEPTH: usize = 64;
/// In force at one element. The parser's time grows with the square of their number.
const MOST_NAMESPACES: usize = 64;

/// `most_tags` bounds the memory, in which an element takes many times the room of its text.
pub fn check(text: &str, file: &Path, most_tags: usize) -> Result<()> {
    // For each open element, how many namespaces are in force.
    let mut open = Vec::new();
    for (count, (offset, tag)) in tags(text).enumerate() {
        let namespaces = open.last().unwrap_or(&0) + tag.matches("xmlns").count();
        if tag.starts_with('/') {
            open.pop();
        } else if !tag.ends_with('/') && !tag.starts_with(['!', '?']) {
            open.push(namespaces);
        }
        let message = if count == most_tags {
            format!("more than the limit of {most_tags} tags")
        } else if namespaces > MOST_NAMESPACES {
            format!("more than the limit of {MOST_NAMESPACES} namespaces")
        } else if open.len() > MOST_DEPTH {
            format!("elements are nested more than {MOST_DEPTH} deep")
        } else {
            continue;
        };
        return Err(Error::at(file, Lines::of(text).at(offset), message));
    }
    Ok(())
}

/// The offset of each tag and what is between its brackets. Of a comment or the like, only its
/// opening.
pub fn tags(text: &str) -> impl Iterator<Item = (usize, &str)> {
    const VERBATIM: [(&str, &str); 3] = [("![CDATA[", "]]>"), ("!--", "-->"), ("?", "?>")];
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.split_once('<')?.1;
        let offset = text.len() - rest.len();
        if let Some((opener, closer)) = VERBATIM.iter().find(|it| rest.starts_with(it.0)) {
            rest = rest[opener.len()..].split_once(closer)?.1;
            return Some((offset, *opener));
        }
        let mut quote = None;
        let end = rest.find(|c| {
            match quote {
                None if c == '"' || c == '\'' => quote = Some(c),
                Some(open) if c == open => quote = None,
                _ => {}
            }
            c == '>' && quote.is_none()
        });
        let tag;
        (tag, rest) = rest.split_at(end.unwrap_or(rest.len()));
        Some((offset, tag))
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::system::seeded(256))]

        #[test]
        fn nothing_but_elements_counts_as_a_level(
            depth in MOST_DEPTH - 1..=MOST_DEPTH + 1,
            text in "[a<>/'é]{0,8}",
        ) {
            let value = text.replace('<', "");
            let level = format!("<a b=\"{value}\"><!--{text}--><![CDATA[{text}]]><?c {text}?><d/>");
            let xml = level.repeat(depth) + &"</a>".repeat(depth);
            prop_assert!(roxmltree::Document::parse(&xml).is_ok());
            prop_assert_eq!(check(&xml, Path::new("a"), usize::MAX).is_ok(), depth <= MOST_DEPTH);
        }
    }
}
