//! The lines of one `.dsv` file.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::report::{Error, did_you_mean};
use crate::system::is_variable_name;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Set,
    SetIfUnset,
    Prepend,
    PrependIfExists,
    Append,
}

const OPERATIONS: [(&str, Operation); 5] = [
    ("set", Operation::Set),
    ("set-if-unset", Operation::SetIfUnset),
    ("prepend-non-duplicate", Operation::Prepend),
    ("prepend-non-duplicate-if-exists", Operation::PrependIfExists),
    ("append-non-duplicate", Operation::Append),
];

/// One operation with one value, as it is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Edit<'a> {
    pub operation: Operation,
    pub name: &'a OsStr,
    pub value: &'a OsStr,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Line<'a> {
    Edit(Edit<'a>),
    Source(&'a Path),
}

/// Hands `visit` each good line with its number, once for each value of a list. Returns one error
/// for all the bad lines.
pub(super) fn parse<'a>(
    file: &Path,
    text: &'a [u8],
    mut visit: impl FnMut(usize, Line<'a>),
) -> Option<Error> {
    let lines = (1..).zip(lines(text).map(<[u8]>::trim_ascii));
    let mut faults = lines
        .filter(|(_, line)| !line.is_empty() && !line.starts_with(b"#"))
        .filter_map(|(at, line)| Some((at, parse_line(line, |line| visit(at, line)).err()?)));
    let (line, fault) = faults.next()?;
    let error = fault.error(file, line);
    Some(match faults.count() {
        0 => error,
        more => error.note(format_args!("malformed lines after this one: {more}")),
    })
}

/// A lone CR ends a line too, as it does for colcon.
fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n')
        .flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r'))
}

fn parse_line<'a>(line: &'a [u8], mut visit: impl FnMut(Line<'a>)) -> Result<(), Fault<'a>> {
    if line.contains(&0) {
        return Err(Fault::Nul);
    }
    let (word, rest) = split_once(line);
    let rest = rest.ok_or(Fault::NoSeparator)?;
    if word == b"source" {
        let path = Path::new(OsStr::from_bytes(rest));
        return path.file_name().map(|_| visit(Line::Source(path))).ok_or(Fault::NoPath);
    }
    let known = OPERATIONS.iter().find(|(name, _)| name.as_bytes() == word);
    let &(_, operation) = known.ok_or(Fault::Operation(word))?;
    let (name, values) = split_once(rest);
    if !is_variable_name(OsStr::from_bytes(name)) {
        return Err(Fault::Name(name));
    }
    let mut edit = |value| {
        let (name, value) = (OsStr::from_bytes(name), OsStr::from_bytes(value));
        visit(Line::Edit(Edit { operation, name, value }));
    };
    match (operation, values) {
        (Operation::Set | Operation::SetIfUnset, value) => edit(value.ok_or(Fault::NoValue)?),
        (_, Some(values)) => values.split(|&byte| byte == b';').for_each(edit),
        (_, None) => {}
    }
    Ok(())
}

fn split_once(text: &[u8]) -> (&[u8], Option<&[u8]>) {
    let mut parts = text.splitn(2, |&byte| byte == b';');
    (parts.next().unwrap_or_default(), parts.next())
}

enum Fault<'a> {
    Nul,
    NoSeparator,
    NoPath,
    NoValue,
    Operation(&'a [u8]),
    Name(&'a [u8]),
}

impl Fault<'_> {
    fn error(self, file: &Path, line: usize) -> Error {
        let at = |message: &str| Error::at(file, line, message);
        let excerpt =
            |text: &[u8]| String::from_utf8_lossy(&text[..text.len().min(60)]).to_string();
        match self {
            Self::Nul => at("the line holds a NUL byte").help("save the file as UTF-8 text"),
            Self::NoSeparator => at("the line has no \";\"")
                .help("write \"operation;NAME;value\" or \"source;path\""),
            Self::NoPath => at("\"source\" names no file").help("write \"source;path\""),
            Self::NoValue => at("the line has no value").help("write \"set;NAME;value\""),
            Self::Name(name) => at(&format!("{:?} is not a variable name", excerpt(name)))
                .help("use letters, digits and _"),
            Self::Operation(word) => {
                let word = excerpt(word);
                let mut known = OPERATIONS.map(|(name, _)| name).to_vec();
                known.push("source");
                let help = did_you_mean(&word, known.iter().copied())
                    .unwrap_or_else(|| format!("the operations are {}", known.join(", ")));
                at(&format!("unknown operation {word:?}")).help(help)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn parsed(text: &[u8]) -> (Vec<Line<'_>>, Option<Error>) {
        let mut lines = Vec::new();
        let error = parse(Path::new("a.dsv"), text, |_, line| lines.push(line));
        (lines, error)
    }

    #[test]
    fn a_set_value_keeps_its_semicolons_and_a_list_splits_at_them() {
        let (lines, error) =
            parsed(b"set;A;x;y\nappend-non-duplicate;B;x;\nappend-non-duplicate;C");
        let edit = |operation, name: &'static str, value: &'static str| {
            Line::Edit(Edit { operation, name: name.as_ref(), value: value.as_ref() })
        };
        let append = |value| edit(Operation::Append, "B", value);
        assert_eq!(lines, [edit(Operation::Set, "A", "x;y"), append("x"), append("")]);
        assert_eq!(error, None);
    }

    #[test]
    fn bad_lines_give_one_error_and_spare_the_good_ones() {
        let (lines, error) = parsed(b"# note\nsett;A;1\nset;B;2\nset;C D;3\nset;E");
        assert_eq!(lines.len(), 1);
        assert_eq!(
            error.unwrap().to_string(),
            "a.dsv:2: unknown operation \"sett\"\n  malformed lines after this one: 2\n  \
             help: did you mean \"set\"?"
        );
    }

    #[test]
    fn each_kind_of_line_end_counts_as_one_line() {
        let (lines, error) = parsed(b"set;A;1\rset;B;2\r\nset;C;3\nbad");
        assert_eq!(lines.len(), 3);
        assert!(error.unwrap().to_string().starts_with("a.dsv:4: "));
    }

    proptest! {
        #![proptest_config(crate::system::seeded(256))]

        #[test]
        fn line_ends_and_trailing_blanks_change_nothing(
            lines in prop::collection::vec(
                "(set|source|append-non-duplicate|#|x)?(;[Aa1 $/.é\0]{0,4}){0,3}",
                0..6,
            ),
            end in "[ \t]{0,2}(\r\n|\r|\n){1,2}",
        ) {
            let (clean, saved) = (lines.join("\n") + "\n", lines.join(&end));
            let (clean, saved) = (parsed(clean.as_bytes()), parsed(saved.as_bytes()));
            prop_assert_eq!((clean.0, clean.1.is_some()), (saved.0, saved.1.is_some()));
        }
    }
}
