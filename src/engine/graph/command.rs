//! The inputs of one command that has just ended.

use std::path::PathBuf;

use super::race::Race;
use super::{Entry, Run, TaskGraph};
use crate::engine::state::State;
use crate::engine::{Moment, Scope};
use crate::tools::Conduct;
use crate::trace::{Account, Aspect, Input, Used};

impl TaskGraph {
    /// Fails with an input that may have changed since the command `began`.
    pub fn of_command(conduct: &Conduct, began: Moment, scope: &Scope) -> Result<Self, PathBuf> {
        let Conduct { trace, absent, .. } = conduct;
        let run = Run {
            build_began: began,
            began,
            written: &trace.written,
            is_fetched: &|_| false,
            has_succeeded: true,
            is_partial: false,
        };
        let (mut graph, now) = (Self::default(), Moment::now());
        for seen in
            trace.tasks.iter().flat_map(|it| &it.inputs).map(|&at| &trace.inputs[at as usize])
        {
            let mut entry = Entry::new(seen.input.clone(), graph.program(&seen.program));
            // Most of a compile's inputs are places where it has not found a header.
            if seen.existed == Some(false) {
                graph.entries.push(Entry { state: State::Missing, ..entry });
                continue;
            }
            entry.update(scope, &trace.sought);
            let is_gone = entry.state == State::Missing && seen.existed == Some(true);
            let race = Race { seen, is_as_before: false, is_written: false, made_before: &[] };
            entry.doubt_if_raced(&race, &run, scope);
            // Other rules write beside it all the time.
            let has_other_names = || {
                let folder = scope.inspector.status(&seen.input.path).stamp;
                folder.is_some_and(|it| it.changed.may_be_between(began, now))
            };
            if entry.state == State::Unknown
                || is_gone
                || (seen.input.aspect == Aspect::Names && has_other_names())
            {
                return Err(entry.input.path);
            }
            graph.entries.push(entry);
        }
        for path in absent {
            let entry = Entry::new(Input::new(Aspect::Link, path), 0);
            graph.entries.push(Entry { state: State::Missing, ..entry });
        }
        Ok(Self::of_inputs(graph.entries, graph.programs, trace.sought.clone()))
    }

    pub fn used(&self) -> impl Iterator<Item = Used> {
        self.entries.iter().map(|entry| Used {
            input: entry.input.clone(),
            program: self.programs.get(entry.program).cloned().unwrap_or_default(),
            is_missing: entry.state == State::Missing,
        })
    }

    /// What stands in a log for the command that has used all this.
    pub fn account(&self, outputs: Vec<PathBuf>) -> Account {
        Account { inputs: self.used().collect(), sought: self.sought.clone(), outputs }
    }
}
