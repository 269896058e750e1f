//! The messages of compilers and CMake: finding them in a tool's output, and colouring them.
//!
//! devros adds the colours itself. Asking the tools for them would change their command lines, and
//! fill the logs with escape codes.

use anstyle::{AnsiColor, Style};
use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Note,
    Warning,
    Error,
}

/// A line of a file, as a tool names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place<'a> {
    pub file: &'a str,
    pub line: u32,
    pub column: Option<u32>,
}

impl<'a> Place<'a> {
    /// Of `FILE:LINE` or `FILE:LINE:COLUMN`.
    pub fn parse(text: &'a str) -> Option<Self> {
        let numbered = |text: &'a str| {
            let (front, number) = text.rsplit_once(':').filter(|it| !it.0.is_empty())?;
            Some((front, number.parse().ok()?))
        };
        let (front, last) = numbered(text)?;
        Some(match numbered(front) {
            Some((file, line)) => Self { file, line, column: Some(last) },
            None => Self { file: front, line: last, column: None },
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Message<'a> {
    pub level: Level,
    pub place: Place<'a>,
    pub text: String,
}

/// The first line of a message, in four pieces that add up to it.
struct Heading<'a> {
    level: Level,
    pieces: [&'a str; 4],
    /// The index of the piece that names the file.
    place: usize,
    /// The index of the piece that names the level.
    label: usize,
}

impl<'a> Heading<'a> {
    fn of(line: &'a str) -> Option<Self> {
        Self::of_cmake(line).or_else(|| Self::of_compiler(line))
    }

    /// `main.c:3:5: error: text`
    fn of_compiler(line: &'a str) -> Option<Self> {
        const LABELS: [(&str, Level); 4] = [
            (": error:", Level::Error),
            (": fatal error:", Level::Error),
            (": note:", Level::Note),
            (": warning:", Level::Warning),
        ];
        let found =
            LABELS.iter().filter_map(|&(label, level)| Some((line.find(label)?, label, level)));
        let (at, label, level) = found.min_by_key(|it| it.0)?;
        let (start, end) = (at + ": ".len(), at + label.len());
        let pieces = [&line[..at], &line[at..start], &line[start..end], &line[end..]];
        Some(Self { level, pieces, place: 0, label: 2 })
    }

    /// `CMake Warning (dev) at CMakeLists.txt:3 (message):`
    fn of_cmake(line: &'a str) -> Option<Self> {
        let (label, rest) = line.split_once(" at ").filter(|it| it.0.starts_with("CMake "))?;
        let levels = [("Error", Level::Error), ("Warning", Level::Warning)];
        let (_, level) = levels.into_iter().find(|it| label.contains(it.0))?;
        let bare = rest.strip_suffix(':')?;
        let end = bare.rfind(" (").filter(|_| bare.ends_with(')')).unwrap_or(bare.len());
        Some(Self {
            level,
            pieces: [label, " at ", &rest[..end], &rest[end..]],
            place: 2,
            label: 0,
        })
    }
}

impl<'a> Message<'a> {
    /// Those that name a line of a file.
    pub fn all_in(output: &'a str) -> Vec<Self> {
        let (mut lines, mut messages) = (output.lines().peekable(), Vec::new());
        while let Some(line) = lines.next() {
            // An indented line is a quotation.
            let heading = Heading::of(line).filter(|_| !line.starts_with(' '));
            let Some(Heading { level, pieces, place, label }) = heading else { continue };
            // Only CMake starts with the label, and it puts the text on the lines below.
            let text = if label == 0 {
                let is_inside = |it: &&str| it.is_empty() || it.starts_with(' ');
                let body = std::iter::from_fn(|| lines.next_if(is_inside));
                Vec::from_iter(body.map(|it| it.strip_prefix("  ").unwrap_or(it))).join("\n")
            } else {
                pieces[3].to_owned()
            };
            let text = text.trim().to_owned();
            messages.extend(Place::parse(pieces[place]).map(|place| Self { level, place, text }));
        }
        messages
    }
}

/// The same text with the colours that compilers use, which only a terminal gets to see.
pub fn coloured(output: &str) -> String {
    let (bold, caret) = (Style::new().bold(), AnsiColor::Green.on_default().bold());
    let paint = |line: &str| {
        let (indent, rest) = line.split_at(line.len() - line.trim_start().len());
        let quoted = rest.trim_start_matches(|c: char| c.is_ascii_digit()).trim_start();
        let marks = rest.trim_start_matches(['|', ' ']);
        if marks.contains('^') && marks.chars().all(|c| "^~ ".contains(c)) {
            return format!("{}{caret}{marks}{caret:#}", &line[..line.len() - marks.len()]);
        }
        let Some(heading) = Heading::of(rest).filter(|_| !quoted.starts_with('|')) else {
            return line.to_owned();
        };
        let colour = match heading.level {
            Level::Note => AnsiColor::Cyan,
            Level::Warning => AnsiColor::Magenta,
            Level::Error => AnsiColor::Red,
        };
        let mut styles = [Style::new(); 4];
        (styles[heading.place], styles[heading.label]) = (bold, colour.on_default().bold());
        let pieces = heading.pieces.iter().zip(styles);
        pieces.fold(indent.to_owned(), |line, (piece, style)| {
            format!("{line}{style}{piece}{style:#}")
        })
    };
    Vec::from_iter(output.split('\n').map(paint)).join("\n")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::system::seeded;

    #[test]
    fn the_messages_of_compilers_and_of_cmake_are_found_with_their_places() {
        let output = "a.c: In function 'f':\nmy dir/a.c:2:3: error: no: warning: x\n\
                      \x20   2 | puts(\"b.c:1: error: quoted\");\ncollect2: error: ld failed\n\
                      CMake Warning (dev) at CMakeLists.txt:4 (message):\n  one\n\n  two\n\n\n-- Done";
        let message = |level, file, line, column, text: &str| Message {
            level,
            place: Place { file, line, column },
            text: text.into(),
        };
        let expected = [
            message(Level::Error, "my dir/a.c", 2, Some(3), "no: warning: x"),
            message(Level::Warning, "CMakeLists.txt", 4, None, "one\n\ntwo"),
        ];
        assert_eq!(Message::all_in(output), expected);
    }

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn colours_change_no_text(
            output in "(CMake Error| at |: error:|: note:|a\\.c|:3|[é \n|^~:()]){0,14}"
        ) {
            let coloured = coloured(&output);
            prop_assert_eq!(anstream::adapter::strip_str(&coloured).to_string(), &*output);
            for message in Message::all_in(&output) {
                let Place { file, line, .. } = message.place;
                let place = format!("{file}:{line}");
                prop_assert!(output.contains(&place));
            }
        }
    }
}
