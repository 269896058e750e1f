//! Annotations for GitHub Actions.
//!
//! The runner obeys any line of a step that looks like one of its commands, and devros shows what
//! packages print. So commands are switched off for the whole run, and on only for each annotation.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use super::line::{Line, Location};
use crate::cli::console::message::Level;
use crate::report;
use crate::system::{paths, projects};
use crate::workspace::real;

/// The runner cuts a longer message at 4,096.
const MOST_CHARACTERS: usize = 4000;

pub struct Annotator {
    /// What switches commands on again, which no package can guess.
    token: String,
}

impl Annotator {
    pub fn open() -> Self {
        let [high, low] = [(); 2].map(|()| RandomState::new().hash_one(()));
        let token = format!("devros-{high:016x}{low:016x}");
        report::plain(format_args!("::stop-commands::{token}"));
        Self { token }
    }

    pub fn tell(&self, line: &Line) {
        if let Some(command) = annotation(line) {
            let token = &self.token;
            report::plain(format_args!("::{token}::\n{command}\n::stop-commands::{token}"));
        }
    }

    pub fn close(&self) {
        report::plain(format_args!("::{}::", self.token));
    }
}

fn annotation(line: &Line) -> Option<String> {
    Some(match line {
        Line::Diagnostic { level: Level::Error, package, problem } => {
            let title = package.map_or("devros", |it| it.as_str());
            error(title, &Location::default(), &problem.to_string())
        }
        Line::CompilerMessage { level: Level::Error, package, message, location } => {
            error(package.as_str(), location, message)
        }
        Line::TestFailed { package, test, how, output, location } => {
            let message = if output.trim().is_empty() { how } else { output };
            error(&format!("{package}: {test} ({how})"), location, message)
        }
        _ => return None,
    })
}

fn error(title: &str, Location { file, line, column }: &Location, message: &str) -> String {
    let properties = [
        ("title", Some(title.to_owned())),
        ("file", file.as_deref().map(in_repository)),
        ("line", line.map(|it| it.to_string())),
        ("col", column.map(|it| it.to_string())),
    ];
    let written = properties.into_iter().filter_map(|(name, value)| {
        Some(format!("{name}={}", escaped(&value?).replace(':', "%3A").replace(',', "%2C")))
    });
    format!("::error {}::{}", Vec::from_iter(written).join(","), escaped(message))
}

fn escaped(text: &str) -> String {
    let plain = anstream::adapter::strip_str(text).to_string();
    let short = String::from_iter(plain.chars().take(MOST_CHARACTERS));
    short.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

/// As a pull request names the file, wherever in the workspace its repository is checked out.
fn in_repository(file: &str) -> String {
    // A job may link its checkout, or one package of it, into the workspace.
    let file = &*real(Path::new(file));
    let outermost = file.ancestors().skip(1).filter(|it| projects::is_repository(it)).last();
    outermost.map_or(file, |top| paths::shown(file, top)).display().to_string()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::system::seeded;

    fn unescaped(text: &str, more: &[(&str, &str)]) -> String {
        let codes = more.iter().chain(&[("%0D", "\r"), ("%0A", "\n"), ("%25", "%")]);
        codes.fold(text.to_owned(), |text, (code, sign)| text.replace(code, sign))
    }

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn any_text_is_read_back_as_that_text(
            title in "(::|%0A|%3A|,file=|[a%:,=é\r\n]){0,8}",
            message in "(::error::|%0A|%25|[a%:,é\r\n]){0,8}",
        ) {
            let command = error(&title, &Location::default(), &message);
            prop_assert!(!command.contains(['\r', '\n']));
            let (head, body) = command["::error ".len()..].split_once("::").unwrap();
            prop_assert!(!head.contains(','));
            let read = unescaped(&head["title=".len()..], &[("%3A", ":"), ("%2C", ",")]);
            prop_assert_eq!((read, unescaped(body, &[])), (title, message));
        }
    }
}
