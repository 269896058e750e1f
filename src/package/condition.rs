//! The `condition` attribute of a format 3 manifest (REP 149).

use std::cmp::Ordering;
use std::ops::Deref;
use std::os::unix::ffi::OsStrExt;

use crate::system::Environment;

const MAX_DEPTH: usize = 64;

/// Each operator with the orderings that satisfy it. Longer spellings come first.
const OPERATORS: [(&str, &[Ordering]); 6] = [
    ("==", &[Ordering::Equal]),
    ("!=", &[Ordering::Less, Ordering::Greater]),
    ("<=", &[Ordering::Less, Ordering::Equal]),
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("<", &[Ordering::Less]),
    (">", &[Ordering::Greater]),
];

#[derive(Debug)]
pub enum Condition {
    Any(Vec<Condition>),
    All(Vec<Condition>),
    Comparison(Term, &'static [Ordering], Term),
}

#[derive(Debug)]
pub enum Term {
    Variable(String),
    Text(String),
}

impl Condition {
    /// The error says what was expected, and where.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut parser = Parser { rest: text };
        let condition = parser.any(0)?;
        if parser.rest.trim().is_empty() { Ok(condition) } else { parser.expected("`and` or `or`") }
    }

    /// `environment` is dereferenced only for a variable, so it may be computed lazily.
    pub fn holds(&self, environment: &impl Deref<Target = Environment>) -> bool {
        match self {
            Self::Any(parts) => parts.iter().any(|part| part.holds(environment)),
            Self::All(parts) => parts.iter().all(|part| part.holds(environment)),
            Self::Comparison(left, accepted, right) => {
                accepted.contains(&left.value(environment).cmp(right.value(environment)))
            }
        }
    }
}

impl Term {
    fn value<'a>(&'a self, environment: &'a impl Deref<Target = Environment>) -> &'a [u8] {
        match self {
            // Manifests use this to list a group's members for tools that cannot expand groups.
            Self::Variable(name) if name == "DISABLE_GROUPS_WORKAROUND" => b"1",
            Self::Variable(name) => environment.get(name).unwrap_or_default().as_bytes(),
            Self::Text(text) => text.as_bytes(),
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
}

impl Parser<'_> {
    fn any(&mut self, depth: usize) -> Result<Condition, String> {
        self.joined("or", |parser| parser.all(depth)).map(Condition::Any)
    }

    fn all(&mut self, depth: usize) -> Result<Condition, String> {
        self.joined("and", |parser| parser.operand(depth)).map(Condition::All)
    }

    fn joined(
        &mut self,
        word: &str,
        part: impl Fn(&mut Self) -> Result<Condition, String>,
    ) -> Result<Vec<Condition>, String> {
        let mut parts = vec![part(self)?];
        while self.take(word) {
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    fn operand(&mut self, depth: usize) -> Result<Condition, String> {
        if self.take("(") {
            if depth == MAX_DEPTH {
                return Err(format!("nested deeper than the limit of {MAX_DEPTH}"));
            }
            let inner = self.any(depth + 1)?;
            return if self.take(")") { Ok(inner) } else { self.expected("`)`") };
        }
        let left = self.term()?;
        match OPERATORS.iter().find(|(spelling, _)| self.take(spelling)) {
            Some((_, accepted)) => Ok(Condition::Comparison(left, accepted, self.term()?)),
            None => self.expected("a comparison such as `==`"),
        }
    }

    fn term(&mut self) -> Result<Term, String> {
        for quote in ["\"", "'"] {
            if self.take(quote) {
                let Some((text, rest)) = self.rest.split_once(quote) else {
                    return self.expected("a closing quote");
                };
                self.rest = rest;
                return Ok(Term::Text(text.into()));
            }
        }
        let is_variable = self.take("$");
        let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || (c == '-' && !is_variable);
        let length = self.rest.find(|c| !in_word(c)).unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(length);
        if word.is_empty() {
            return self.expected("a `$VARIABLE`, a word or a quoted string");
        }
        self.rest = rest;
        Ok(if is_variable { Term::Variable(word.into()) } else { Term::Text(word.into()) })
    }

    fn take(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expected<T>(&self, what: &str) -> Result<T, String> {
        Err(match self.rest.trim() {
            "" => format!("expected {what} at the end"),
            rest => format!("expected {what} at \"{rest:.40}\""),
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn holds(text: &str) -> bool {
        let environment: Environment = [("V", "2"), ("D", "humble")].into_iter().collect();
        Condition::parse(text).unwrap().holds(&&environment)
    }

    #[test]
    fn comparisons_are_on_strings_and_and_binds_tighter() {
        assert!(holds("$V > 10") && holds("$UNSET == ''") && holds("$D>=\"galactic\""));
        assert!(holds("$V == 2 or $V == 1 and $D == x"));
        assert!(!holds("($V == 2 or $V == 1) and $D == x"));
        assert!(holds("$DISABLE_GROUPS_WORKAROUND == 1"));
    }

    #[test]
    fn a_malformed_condition_says_what_was_expected() {
        let refusal = |text| Condition::parse(text).unwrap_err();
        assert_eq!(refusal("$V = 2"), "expected a comparison such as `==` at \"= 2\"");
        assert_eq!(refusal("($V == 2"), "expected `)` at the end");
        assert_eq!(refusal("$V == 2.0"), "expected `and` or `or` at \".0\"");
        assert_eq!(refusal(&"(".repeat(1 << 20)), "nested deeper than the limit of 64");
    }

    /// A condition's text with the truth that it must have.
    fn expressions() -> impl Strategy<Value = (String, bool)> {
        let comparison = (0..4, 0..6usize).prop_map(|(n, operator)| {
            let truths = [2 == n, 2 != n, 2 <= n, 2 >= n, 2 < n, 2 > n];
            (format!("$V {} '{n}'", OPERATORS[operator].0), truths[operator])
        });
        comparison.prop_recursive(5, 40, 3, |inner| {
            (inner.clone(), inner.clone(), inner).prop_map(|(a, b, c)| {
                (format!("({} or {} and {})", a.0, b.0, c.0), a.1 || (b.1 && c.1))
            })
        })
    }

    proptest! {
        #![proptest_config(crate::system::seeded(256))]

        #[test]
        fn a_generated_condition_has_its_truth((text, truth) in expressions()) {
            prop_assert_eq!(holds(&text), truth);
        }

        #[test]
        fn a_condition_cut_short_inside_parentheses_is_refused(
            (text, _) in expressions(),
            cut: prop::sample::Index,
            noise in "[ é$a=<]{0,3}",
        ) {
            let text = format!("({}{noise}", &text[..cut.index(text.len())]);
            prop_assert!(Condition::parse(&text).is_err());
        }
    }
}
