//! A text with variables in it: `$NAME`, `${NAME}` and `${NAME:-other}`. `$$` is a dollar sign.

use std::ffi::{OsStr, OsString};
use std::fmt::{self, Display};

/// How deep `${A:-${B:-...}}` may go.
const DEEPEST: usize = 8;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Template(Vec<Part>);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Part {
    Text(OsString),
    Variable {
        name: String,
        /// What stands for it if it is unset or empty.
        fallback: Option<Template>,
    },
}

impl Template {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        Ok(Self::parse_nested(text, 0)?.0)
    }

    /// Below the top, it ends at a `}` and returns the text from there on.
    fn parse_nested(mut text: &str, depth: usize) -> Result<(Self, &str), &'static str> {
        const MALFORMED: &str =
            "after ${ comes a name, and then } or :-other}; $$ is a dollar sign";
        let mut template = Self::default();
        loop {
            let end = text.find(|c| c == '$' || (c == '}' && depth > 0)).unwrap_or(text.len());
            template.push_text(&text[..end]);
            let Some(rest) = text[end..].strip_prefix('$') else {
                return Ok((template, &text[end..]));
            };
            let braced = rest.strip_prefix('{');
            let (name, mut rest) = split_name(braced.unwrap_or(rest));
            let mut fallback = None;
            if braced.is_some() {
                if let Some(other) = rest.strip_prefix(":-").filter(|_| depth < DEEPEST) {
                    let (nested, after) = Self::parse_nested(other, depth + 1)?;
                    (fallback, rest) = (Some(nested), after);
                }
                rest = rest.strip_prefix('}').filter(|_| !name.is_empty()).ok_or(MALFORMED)?;
            }
            if name.is_empty() {
                template.push_text("$");
                rest = rest.strip_prefix('$').unwrap_or(rest);
            } else {
                template.0.push(Part::Variable { name: name.into(), fallback });
            }
            text = rest;
        }
    }

    pub fn text(text: impl AsRef<OsStr>) -> Self {
        Self::from_iter([Part::Text(text.as_ref().into())])
    }

    fn push_text(&mut self, text: impl AsRef<OsStr>) {
        match self.0.last_mut() {
            Some(Part::Text(last)) => last.push(text),
            _ if text.as_ref().is_empty() => {}
            _ => self.0.push(Part::Text(text.as_ref().into())),
        }
    }

    pub fn parts(&self) -> &[Part] {
        &self.0
    }

    /// The same with `value` in place of one variable.
    #[must_use]
    pub fn with(&self, variable: &str, value: &Self) -> Self {
        let parts = self.0.iter().flat_map(|part| match part {
            Part::Variable { name, .. } if name == variable => value.0.clone(),
            Part::Variable { name, fallback } => {
                let fallback = fallback.as_ref().map(|it| it.with(variable, value));
                vec![Part::Variable { name: name.clone(), fallback }]
            }
            Part::Text(_) => vec![part.clone()],
        });
        parts.collect()
    }

    /// The names of all variables that it may use.
    pub fn variables(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for part in &self.0 {
            if let Part::Variable { name, fallback } = part {
                names.push(name.as_str());
                names.extend(fallback.iter().flat_map(Self::variables));
            }
        }
        names
    }

    /// `value_of` gives a variable's value, which is empty if it is unset. `None` if that gives up.
    pub fn expand(&self, value_of: &mut dyn FnMut(&str) -> Option<OsString>) -> Option<OsString> {
        let mut text = OsString::new();
        for part in &self.0 {
            match part {
                Part::Text(piece) => text.push(piece),
                Part::Variable { name, fallback } => match (value_of(name)?, fallback) {
                    (value, Some(other)) if value.is_empty() => text.push(other.expand(value_of)?),
                    (value, _) => text.push(value),
                },
            }
        }
        Some(text)
    }
}

/// The variable's name that `text` starts with, which may be empty, and the rest.
pub(super) fn split_name(text: &str) -> (&str, &str) {
    let is_in_name = |&(at, c): &(usize, char)| {
        c == '_' || c.is_ascii_alphabetic() || (at > 0 && c.is_ascii_digit())
    };
    text.split_at(text.char_indices().take_while(is_in_name).count())
}

impl FromIterator<Part> for Template {
    fn from_iter<I: IntoIterator<Item = Part>>(parts: I) -> Self {
        let mut template = Self::default();
        for part in parts {
            match part {
                Part::Text(text) => template.push_text(text),
                Part::Variable { .. } => template.0.push(part),
            }
        }
        template
    }
}

/// As [`Template::parse`] reads it.
impl Display for Template {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|part| match part {
            Part::Text(text) => f.write_str(&text.to_string_lossy().replace('$', "$$")),
            Part::Variable { name, fallback: None } => write!(f, "${{{name}}}"),
            Part::Variable { name, fallback: Some(other) } => write!(f, "${{{name}:-{other}}}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn expanded(text: &str) -> String {
        let mut value_of =
            |name: &str| Some(if name == "A" { "a".into() } else { OsString::new() });
        Template::parse(text).unwrap().expand(&mut value_of).unwrap().into_string().unwrap()
    }

    #[test]
    fn variables_expand_and_all_else_is_text() {
        assert_eq!(expanded("$A/${A}b ${B}|${B:-x${A:-y}}"), "a/ab |xa");
        assert_eq!(expanded("$$A $1 $(A) `A` \\ } $"), "$A $1 $(A) `A` \\ } $");
    }

    #[test]
    fn a_brace_that_is_left_open_or_holds_no_name_is_refused() {
        for text in ["${A", "${}", "${A:-x", "${A-x}", "${1}", &"${A:-".repeat(10_000)] {
            assert!(Template::parse(text).is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::system::seeded(512))]

        #[test]
        fn a_template_is_written_as_it_is_read(text in "(\\$|\\{|\\}|:-|A|é|\\$\\{A:-){0,10}") {
            if let Ok(template) = Template::parse(&text) {
                prop_assert_eq!(Template::parse(&template.to_string()), Ok(template));
            }
        }
    }
}
