//! Env files, whose values are secrets.

use std::ffi::OsStr;
use std::fmt;
use std::path::{Path, PathBuf};

use super::env_rule::VariableName;
use super::layers::LIMIT;
use super::template::{Part, Template, split_name};
use crate::report::Error;
use crate::system::read;

/// A value from an env file. It can be neither displayed nor serialized.
#[derive(Clone, PartialEq, Eq)]
pub struct Secret(Template);

impl Secret {
    /// For putting it into an environment.
    pub fn reveal(&self) -> &Template {
        &self.0
    }

    /// Its pieces of text, by which it can be recognised in a program's output.
    pub fn pieces(&self) -> impl Iterator<Item = &OsStr> {
        self.0.parts().iter().filter_map(|part| match part {
            Part::Text(text) => Some(&**text),
            Part::Variable { .. } => None,
        })
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret")
    }
}

#[derive(Debug, Clone)]
pub struct EnvFile {
    pub path: PathBuf,
    /// In the file's order.
    pub values: Vec<(VariableName, Secret)>,
    /// A bad line drops only itself. No error quotes one.
    pub errors: Vec<Error>,
}

/// dotenvy would expand variables from this process's environment, in which the hook finds the
/// values of the last activation. So each `$` is escaped for it, and this goes before the escape.
/// In single quotes the escape stays, which shows that the `$` was text.
const MARK: &str = "\u{e000}";

impl EnvFile {
    /// A missing one is empty.
    pub fn read(path: &Path) -> Self {
        match read::text(path, LIMIT) {
            Ok(text) => Self::parse(path, &text.unwrap_or_default()),
            Err(error) => Self { path: path.into(), values: Vec::new(), errors: vec![error] },
        }
    }

    fn parse(path: &Path, text: &str) -> Self {
        const MOST_ERRORS: usize = 20;
        let mut file = Self { path: path.into(), values: Vec::new(), errors: Vec::new() };
        let marked = with_marks(text);
        let error_at = |start: &str, cause: &str, help: &str| {
            // dotenvy tells of a bad name or value, and not where it is.
            let start = start.trim().lines().next().unwrap_or_default();
            let has_it = |line: &str| {
                [line.trim(), line.trim().trim_start_matches("export ")]
                    .iter()
                    .any(|it| it.starts_with(start) || it.ends_with(start))
            };
            let line = marked.lines().position(has_it).unwrap_or(0) + 1;
            Error::at(path, line, cause).help(help)
        };
        for pair in dotenvy::from_read_iter(marked.as_bytes()) {
            let error = match pair {
                Ok((name, value)) => match (VariableName::try_from(name.clone()), template(&value))
                {
                    (Ok(name), _) if name.is_reserved() => error_at(
                        name.as_str(),
                        "devros sets this variable itself",
                        "`devros use --save` chooses a profile",
                    ),
                    (Ok(name), Some(value)) => {
                        file.values.push((name, Secret(value)));
                        continue;
                    }
                    (Err(_), _) => {
                        error_at(&name, "this is no variable's name", "use letters, digits and _")
                    }
                    (_, None) => error_at(
                        &name,
                        "this value has a NUL byte, or a ${ that is no variable",
                        "put it in single quotes",
                    ),
                },
                Err(error) => {
                    let line =
                        if let dotenvy::Error::LineParse(line, _) = &error { line } else { "" };
                    let help = "write NAME=value, with single quotes around a value that has blanks, quotes or a backslash";
                    error_at(line, "this line cannot be read", help)
                }
            };
            file.errors.push(error);
            if file.errors.len() == MOST_ERRORS {
                break;
            }
        }
        file
    }
}

fn with_marks(text: &str) -> String {
    let (mut marked, mut is_escaped) = (String::with_capacity(text.len()), false);
    for c in text.chars() {
        if c == '$' && !is_escaped {
            marked.extend([MARK, "\\"]);
        }
        is_escaped = c == '\\' && !is_escaped;
        marked.push(c);
    }
    marked
}

/// Passwords have dollar signs, so a `$NAME` with no braces stays text unless the variable is set.
fn template(marked: &str) -> Option<Template> {
    let text = marked.replace(&format!("{MARK}\\$"), "$").replace('$', "$$");
    let mut pieces = text.split(MARK);
    let mut spelt = pieces.next()?.to_owned();
    for piece in pieces {
        let rest = piece.strip_prefix("$$")?;
        match split_name(rest) {
            _ if rest.starts_with('{') => spelt.extend(["$", rest]),
            ("", _) => spelt += piece,
            (name, rest) => spelt += &format!("${{{name}:-$${name}}}{rest}"),
        }
    }
    Template::parse(&spelt).ok().filter(|_| !spelt.contains('\0'))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// With `HOME` set to `/h`.
    fn values(text: &str) -> Vec<String> {
        let file = EnvFile::parse(".env".as_ref(), text);
        assert_eq!(file.errors, [], "{text}");
        let mut value_of = |name: &str| Some(if name == "HOME" { "/h" } else { "" }.into());
        let expand =
            |(_, it): &(_, Secret)| it.0.expand(&mut value_of).unwrap().into_string().unwrap();
        file.values.iter().map(expand).collect()
    }

    #[test]
    fn lines_are_read_as_people_write_them() {
        for (line, value) in [
            ("export A = 1 # it's a comment", "1"),
            ("# A='\n\n  A=pa#ss", "pa#ss"),
            ("A=", ""),
            ("A=pa$$word$", "pa$$word$"),
            ("A=$HOME/a:${HOME}:${B:-b}", "/h/a:/h:b"),
            ("A='$HOME ${HOME} \\$'", "$HOME ${HOME} \\$"),
            ("A=\"\\$HOME \\\\$HOME \\\"\n2\"", "$HOME \\/h \"\n2"),
        ] {
            assert_eq!(values(line), [value], "{line}");
        }
    }

    #[test]
    fn a_bad_line_drops_only_itself_and_is_named_but_not_quoted() {
        for line in ["B=open sesame", "sesame", "B.C=sesame", "B=${sesame"] {
            let file = EnvFile::parse(".env".as_ref(), &format!("A=1\n{line}\nC=3"));
            let said = format!("{} {file:?}", file.errors[0]);
            assert!(said.contains(".env:2: ") && !said.contains("sesame"), "{said}");
            assert_eq!(file.values.len(), 2);
        }
    }

    proptest! {
        #![proptest_config(crate::system::seeded(256))]

        #[test]
        fn a_value_in_single_quotes_is_text(value in "[a$ {}#\"=é:\n-]{0,12}") {
            prop_assert_eq!(values(&format!("A='{value}'\nB=2")), [value, "2".into()]);
        }
    }
}
