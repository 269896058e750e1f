//! Why no entry served, by the one that came nearest.

use std::path::{Path, PathBuf};

use crate::engine::InputChange;
use crate::report::{listed, printable};

#[derive(Debug, Clone, Default)]
pub enum Miss {
    #[default]
    NoEntry,
    /// The names of the key's facts that differ.
    Key(Vec<String>),
    Inputs(Vec<InputChange>),
    /// The inputs hold, but the entry cannot leave this root, for this reason.
    Bound(PathBuf, String),
    /// The inputs hold, but the entry is damaged or gone.
    Unusable,
}

impl Miss {
    /// Takes the other if it is nearer.
    pub(super) fn consider(&mut self, other: Self) {
        let distance = |miss: &Self| match miss {
            Self::Bound(..) | Self::Unusable => (0, 0),
            Self::Inputs(reasons) => (1, reasons.len()),
            Self::Key(names) => (2, names.len()),
            Self::NoEntry => (3, 0),
        };
        if distance(&other) < distance(self) {
            *self = other;
        }
    }

    /// With paths given from the `root`. An entry may be a stranger's, and so may its words.
    pub fn explain(&self, root: &Path) -> String {
        let text = match self {
            Self::NoEntry => "the store has no entry of it".into(),
            Self::Key(names) => format!("the store's nearest entry differs in {}", listed(names)),
            Self::Inputs(reasons) => {
                let mut all = Vec::from_iter(reasons.iter().map(|it| it.full(root)));
                all.dedup();
                format!("since the store's nearest entry: {}", listed(&all))
            }
            Self::Bound(origin, why) => {
                format!("the store's entry serves only {}: {why}", origin.display())
            }
            Self::Unusable => "the store's entry could not be read".into(),
        };
        printable(text)
    }
}
