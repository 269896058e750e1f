//! Env files, whose values are secrets.

use std::ffi::OsStr;
use std::fmt;
use std::path::{Path, PathBuf};

use super::env_lines;
use super::env_rule::VariableName;
use super::template::{Part, Template, split_name};
use crate::report::{Error, Result};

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
    /// From the outcome of reading it. A missing one is empty.
    pub(super) fn of(path: &Path, contents: Result<Option<Vec<u8>>>) -> Self {
        match contents {
            Ok(bytes) => Self::parse(path, &bytes.unwrap_or_default()),
            Err(error) => Self { path: path.into(), values: Vec::new(), errors: vec![error] },
        }
    }

    fn parse(path: &Path, bytes: &[u8]) -> Self {
        const MOST_ERRORS: usize = 20;
        let mut file = Self { path: path.into(), values: Vec::new(), errors: Vec::new() };
        let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
        let text = text.replace("\r\n", "\n");
        for (line, text) in env_lines::assignments(&text).filter(|(_, text)| !text.is_empty()) {
            let parsed = if is_malformed && text.contains(char::REPLACEMENT_CHARACTER) {
                Err(("this line is not valid UTF-8", "save the file as UTF-8"))
            } else {
                assignment(text)
            };
            match parsed {
                Ok(pair) => file.values.push(pair),
                Err((cause, help)) if file.errors.len() < MOST_ERRORS => {
                    file.errors.push(Error::at(path, line, cause).help(help));
                }
                Err(_) => {}
            }
        }
        file
    }
}

/// Fails with the cause and the help.
fn assignment(text: &str) -> Result<(VariableName, Secret), (&'static str, &'static str)> {
    let marked = with_marks(text);
    let (name, value) = dotenvy::from_read_iter(marked.as_bytes()).next().and_then(Result::ok).ok_or((
        "this line cannot be read",
        "write NAME=value, with a value that has blanks or a backslash in single quotes, and one that has an apostrophe in double quotes",
    ))?;
    let name = VariableName::try_from(name)
        .map_err(|_| ("this is no variable's name", "use letters, digits and _"))?;
    if name.is_reserved() {
        return Err(("devros sets this variable itself", "`devros use --save` chooses a profile"));
    }
    let value = template(&value).ok_or((
        "this value has a NUL byte, or a ${ that is no variable",
        "put it in single quotes",
    ))?;
    Ok((name, Secret(value)))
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
        let file = EnvFile::parse(".env".as_ref(), text.as_bytes());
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
            ("A= # none", ""),
            ("A=1  # it's a comment", "1"),
            ("A=\"it's #1\"", "it's #1"),
            ("A='1\n# 2\nB=3' # it's one value", "1\n# 2\nB=3"),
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
        let lines: [&[u8]; 9] = [
            b"B=open sesame",
            b"sesame",
            b"B.C=sesame",
            b"B=${sesame",
            b"B=sesame's",
            b"B='sesame",
            b"B=\"sesame",
            b"B=sesame\\",
            b"B=sesame\xe9",
        ];
        for line in lines {
            for rest in ["C=3\nD=4", "C=3\nD='4' # it's", "C=\"it's\"\nD=\"4\""] {
                let text = [b"A=1 # caf\xe9\n", line, b"\n# \xe9\n", rest.as_bytes()].concat();
                let file = EnvFile::parse(".env".as_ref(), &text);
                let said = format!("{} {file:?}", file.errors[0]);
                assert!(said.contains(".env:2: ") && !said.contains("sesame"), "{said}");
                assert_eq!((file.values.len(), file.errors.len()), (3, 1), "{said}");
            }
        }
    }

    #[test]
    fn two_stray_apostrophes_do_not_swallow_the_lines_between() {
        let file = EnvFile::parse(".env".as_ref(), b"A='1\n2'\nB=it's\nC=3\nD=it's\nE=5");
        assert_eq!(Vec::from_iter(file.values.iter().map(|it| it.0.as_str())), ["A", "C", "E"]);
        let [first, second] = &file.errors[..] else { panic!("{file:?}") };
        assert!(first.to_string().contains(":3: ") && second.to_string().contains(":5: "));
    }

    proptest! {
        #![proptest_config(crate::system::seeded(256))]

        #[test]
        fn a_value_in_single_quotes_is_text(value in "[a$ {}#\"=é:\n-]{0,12}") {
            prop_assert_eq!(values(&format!("A='{value}'\nB=2")), [value, "2".into()]);
        }
    }
}
