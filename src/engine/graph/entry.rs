//! One input or output, as it was last seen.

use crate::engine::Moment;
use crate::engine::state::{Scope, State};
use crate::trace::{Aspect, Input, Sought};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    pub input: Input,
    pub state: State,
    /// A hash of the file's stamps, or of the nearest folder's if it is missing. While that stays
    /// the same, so does the state.
    pub(super) mark: Option<u64>,
    /// The file's modification time when it was first seen in this state.
    pub(super) modified: Moment,
    /// The first program that used it, as an index into the graph's list.
    pub program: usize,
}

impl Entry {
    pub fn new(input: Input, program: usize) -> Self {
        Self { input, state: State::Unknown, mark: None, modified: Moment::default(), program }
    }

    /// Whether it is a file's being read or written, and not only looked at.
    pub(super) fn is_file_use(&self) -> bool {
        self.input.aspect.is_read() || self.input.aspect == Aspect::Output
    }

    /// Returns the former state if it has changed.
    pub fn update(&mut self, scope: &Scope, sought: &Sought) -> Option<State> {
        let (inspector, Input { aspect, path }) = (scope.inspector, &self.input);
        let (mut mark, mut stamp) = (None, None);
        if aspect.is_on_disk() && !aspect.is_search() {
            let above = || inspector.mark(&inspector.nearest_above(path).1);
            if self.state == State::Missing && self.mark.is_some() && above() == self.mark {
                return None;
            }
            let status = inspector.status(path);
            (mark, stamp) =
                (if status.is_absent() { above() } else { inspector.mark(&status) }, status.stamp);
            if mark.is_some() && mark == self.mark && self.state != State::Unknown {
                return None;
            }
        }
        let now = scope.state(&self.input, &self.state, sought);
        self.mark = mark;
        if now == self.state {
            return None;
        }
        // A time in the future would keep all that is made from it out of date.
        self.modified = stamp.map(|it| it.modified.min(Moment::now())).unwrap_or_default();
        Some(std::mem::replace(&mut self.state, now))
    }
}

/// Stores entries with their paths packed. For `#[serde(with)]`.
pub mod all {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::*;
    use crate::engine::packed::Paths;

    type Rest<S> = (Aspect, S, Option<[u8; 8]>, Moment, usize);

    pub fn serialize<S: Serializer>(entries: &[Entry], to: S) -> Result<S::Ok, S::Error> {
        let rest = entries.iter().map(|it| -> Rest<_> {
            (it.input.aspect, &it.state, it.mark.map(u64::to_le_bytes), it.modified, it.program)
        });
        (Paths::from_iter(entries.iter().map(|it| &*it.input.path)), Vec::from_iter(rest))
            .serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Entry>, D::Error> {
        let (paths, rest) = <(Paths, Vec<Rest<State>>)>::deserialize(from)?;
        let (mut entries, mut rest) = (Vec::with_capacity(rest.len()), rest.into_iter());
        paths.for_each(|path| {
            entries.extend(rest.next().map(|(aspect, state, mark, modified, program)| {
                let mark = mark.map(u64::from_le_bytes);
                Entry { input: Input::new(aspect, path), state, mark, modified, program }
            }));
        });
        Ok(entries)
    }
}
