//! Cutting an env file into assignments, for dotenvy to read one at a time. Given the whole file, it
//! takes the apostrophe of `A=it's` for a quote, and the lines that follow for part of the value.

/// Each assignment without its comment, and the number of its first line. Some are empty.
pub fn assignments(mut text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut line = 1;
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let end = end_of_quoted_lines(text).unwrap_or_else(|| end_of_line(text, 0));
        let assignment = (line, without_comment(&text[..end]).trim());
        line += 1 + text[..end].matches('\n').count();
        text = text.get(end + 1..).unwrap_or_default();
        Some(assignment)
    })
}

fn end_of_line(text: &str, from: usize) -> usize {
    text[from..].find('\n').map_or(text.len(), |length| from + length)
}

/// A value goes on past its line only if one pair of quotes is around all of it.
fn end_of_quoted_lines(text: &str) -> Option<usize> {
    let first = &text[..end_of_line(text, 0)];
    let (name, value) = first.split_once('=')?;
    let value = value.trim_start();
    if name.contains('#') || !value.starts_with(['\'', '"']) {
        return None;
    }
    let start = first.len() - value.len();
    let closed = start + quoted_length(&text[start..])?;
    let end = end_of_line(text, closed);
    let rest = &text[closed..end];
    (!rest.starts_with('#') && without_comment(rest).trim().is_empty()).then_some(end)
}

/// Of the quoted text that `text` starts with, both quotes included.
fn quoted_length(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate();
    let (_, quote) = bytes.next()?;
    while let Some((at, byte)) = bytes.next() {
        if byte == quote {
            return Some(at + 1);
        } else if byte == b'\\' && quote == b'"' {
            bytes.next();
        }
    }
    None
}

fn without_comment(text: &str) -> &str {
    let (mut at, mut follows_blank) = (0, true);
    while let Some(&byte) = text.as_bytes().get(at) {
        at += match byte {
            b'#' if follows_blank => return &text[..at],
            b'\'' | b'"' => quoted_length(&text[at..]).unwrap_or(text.len()),
            b'\\' => 2,
            _ => 1,
        };
        follows_blank = matches!(byte, b' ' | b'\t');
    }
    text
}
