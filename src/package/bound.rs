//! The versions of a dependency that a manifest accepts.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::fmt::{self, Display};

#[derive(Debug)]
struct Relation {
    attribute: &'static str,
    accepts: &'static [Ordering],
    words: &'static str,
}

static RELATIONS: [Relation; 5] = [
    Relation { attribute: "version_lt", accepts: &[Less], words: "below" },
    Relation { attribute: "version_lte", accepts: &[Less, Equal], words: "at most" },
    Relation { attribute: "version_eq", accepts: &[Equal], words: "exactly" },
    Relation { attribute: "version_gte", accepts: &[Equal, Greater], words: "at least" },
    Relation { attribute: "version_gt", accepts: &[Greater], words: "above" },
];

#[derive(Debug, Clone)]
pub struct Bound {
    relation: &'static Relation,
    version: String,
}

impl Bound {
    pub(super) fn attributes() -> [&'static str; 5] {
        RELATIONS.each_ref().map(|relation| relation.attribute)
    }

    /// `None` for an attribute that is no bound.
    pub(super) fn new(attribute: &str, version: &str) -> Option<Self> {
        let relation = RELATIONS.iter().find(|relation| relation.attribute == attribute)?;
        Some(Self { relation, version: version.trim().into() })
    }

    /// `None` unless both are numbers with dots between them.
    pub fn accepts(&self, version: &str) -> Option<bool> {
        Some(self.relation.accepts.contains(&numbers(version)?.cmp(&numbers(&self.version)?)))
    }
}

/// `at least 2.1`
impl Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.relation.words, self.version)
    }
}

/// Without the zeros at the end, so that 1.2 is 1.2.0.
fn numbers(version: &str) -> Option<Vec<u64>> {
    let mut numbers: Vec<_> =
        version.split('.').map(|it| it.parse().ok()).collect::<Option<_>>()?;
    while numbers.pop_if(|last| *last == 0).is_some() {}
    Some(numbers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_are_compared_by_their_numbers() {
        let accepted = |version| {
            Bound::attributes().map(|it| Bound::new(it, "1.9").unwrap().accepts(version).unwrap())
        };
        assert_eq!(accepted("1.8.12"), [true, true, false, false, false]);
        assert_eq!(accepted("1.9.0"), [false, true, true, true, false]);
        assert_eq!(accepted("1.10.0"), [false, false, false, true, true]);
        assert_eq!(Bound::new("version_eq", "new").unwrap().accepts("1.0.0"), None);
    }
}
