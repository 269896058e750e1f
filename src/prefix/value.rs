//! A value from a `.dsv` file, in which `$NAME` and `${NAME}` expand and nothing runs.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::shell::Statements;
use crate::system::is_variable_name;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Value {
    /// Never expanded, because a folder's name may hold a `$`.
    literal: OsString,
    template: OsString,
}

enum Piece<'a> {
    Text(&'a OsStr),
    Variable(&'a OsStr),
}

impl Value {
    pub fn literal(text: impl Into<OsString>) -> Self {
        Self { literal: text.into(), template: OsString::new() }
    }

    pub fn template(text: &OsStr) -> Self {
        Self::joined(OsString::new(), text)
    }

    /// `path` in `folder`: the folder itself if it is empty, and unchanged if it is absolute.
    pub fn path(folder: &Path, path: &OsStr) -> Self {
        match path.as_bytes() {
            [] => Self::literal(folder),
            [b'/', ..] => Self::template(path),
            _ => Self::joined(folder.join("").into(), path),
        }
    }

    fn joined(mut literal: OsString, rest: &OsStr) -> Self {
        if rest.as_bytes().contains(&b'$') {
            return Self { literal, template: rest.to_owned() };
        }
        literal.push(rest);
        Self::literal(literal)
    }

    /// The text, if it does not depend on any variable.
    pub fn as_literal(&self) -> Option<&OsStr> {
        self.template.is_empty().then_some(&self.literal)
    }

    /// The text with each variable replaced by what `append` adds for its name. `None` as soon as
    /// `append` gives up.
    pub fn expand(
        &self,
        mut append: impl FnMut(&OsStr, &mut OsString) -> Option<()>,
    ) -> Option<Cow<'_, OsStr>> {
        let mut text = Cow::Borrowed(self.literal.as_os_str());
        for piece in self.pieces() {
            match piece {
                Piece::Text(piece) => text.to_mut().push(piece),
                Piece::Variable(name) => append(name, text.to_mut())?,
            }
        }
        Some(text)
    }

    /// Writes the value as one word that sh, bash or zsh expands as [`Self::expand`] does.
    pub fn write_word(&self, out: &mut Statements) {
        // Each piece ends in a double quote, so that two single quotes never meet.
        out.quoted(&self.literal);
        for piece in self.pieces() {
            match piece {
                Piece::Text(text) => out.code("\"\"").quoted(text),
                Piece::Variable(name) => out.code("\"${").code(name.as_bytes()).code("-}\""),
            };
        }
    }

    fn pieces(&self) -> impl Iterator<Item = Piece<'_>> {
        let mut rest = self.template.as_bytes();
        std::iter::from_fn(move || {
            let (piece, length) = first_piece(rest)?;
            rest = &rest[length..];
            Some(piece)
        })
    }
}

/// The piece that `text` starts with, and how many bytes it takes.
fn first_piece(text: &[u8]) -> Option<(Piece<'_>, usize)> {
    let name_at = |start: usize| {
        let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
        let length = text[start..].iter().take_while(is_in_name).count();
        Some(OsStr::from_bytes(&text[start..start + length])).filter(|name| is_variable_name(name))
    };
    let special = match text {
        [] => return None,
        [b'\\', b'$', ..] => Some((Piece::Text(OsStr::new("$")), 2)),
        [b'$', b'{', ..] => name_at(2)
            .filter(|name| text.get(name.len() + 2) == Some(&b'}'))
            .map(|name| (Piece::Variable(name), name.len() + 3)),
        [b'$', ..] => name_at(1).map(|name| (Piece::Variable(name), name.len() + 1)),
        _ => None,
    };
    special.or_else(|| {
        let length = 1 + text[1..].iter().take_while(|byte| !b"$\\".contains(byte)).count();
        Some((Piece::Text(OsStr::from_bytes(&text[..length])), length))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expanded(value: &Value) -> OsString {
        let marked = |name: &OsStr, text: &mut OsString| {
            text.push(format!("<{}>", name.display()));
            Some(())
        };
        value.expand(marked).unwrap().into_owned()
    }

    #[test]
    fn only_plain_references_expand() {
        let value = Value::template(r"$A/${B}c $(d) `e` $1 ${F:-g} \$H \ $".as_ref());
        assert_eq!(expanded(&value), r"<A>/<B>c $(d) `e` $1 ${F:-g} $H \ $");
    }

    #[test]
    fn the_folders_own_path_never_expands() {
        assert_eq!(expanded(&Value::path("/$A".as_ref(), "$B".as_ref())), "/$A/<B>");
    }
}
