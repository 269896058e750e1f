//! Which packages are fresh. A build with nothing to do is this and no more.

use std::collections::BTreeSet;
use std::time::Duration;

use rayon::prelude::*;

use super::decision::{Decision, Examination};
use super::fingerprint;
use super::preflight::MissingTool;
use crate::build::{Context, Overlay, Request};
use crate::cache::{Assessment, Fingerprint};
use crate::engine::{Digest, Inspector};
use crate::exec::{Lock, quoted};
use crate::package::{Graph, PackageId, PackageName};
use crate::report::{Diagnostic, Error, Result, listed};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    Fresh,
    Stale,
    /// Fresh unless a selected dependency, which is not, comes out changed.
    Awaiting(PackageId),
    /// devros has no record of it.
    Unknown,
}

pub struct BuildPlan<'a> {
    pub overlay: &'a Overlay,
    pub graph: &'a Graph,
    pub request: &'a Request,
    shared: Fingerprint,
    is_locked: bool,
    pub(in crate::build) rows: Vec<Row>,
}

pub(in crate::build) struct Row {
    pub is_selected: bool,
    pub state: State,
    /// The digest of its own hooks, as last built.
    pub own_hooks: Digest,
    /// With those of all its dependencies.
    pub hooks: Digest,
    pub duration: Option<Duration>,
}

impl Row {
    pub fn needs_work(&self) -> bool {
        self.is_selected && self.state != State::Fresh
    }
}

impl<'a> BuildPlan<'a> {
    /// Looks at the selection and at all that it depends on or affects. Under the lock, the new
    /// stamps of unchanged files are kept.
    pub fn new(
        overlay: &'a Overlay,
        graph: &'a Graph,
        selected: &[PackageId],
        request: &'a Request,
        lock: Option<&Lock>,
    ) -> Self {
        let mut this = Self {
            overlay,
            graph,
            request,
            shared: fingerprint::shared(overlay),
            is_locked: lock.is_some(),
            rows: Vec::new(),
        };
        let mark = |ids: &[PackageId]| {
            let mut marks = vec![false; graph.len()];
            ids.iter().for_each(|id| marks[id.index()] = true);
            marks
        };
        let affected = [selected, &graph.above(selected, usize::MAX)].concat();
        let (is_selected, is_related) =
            (mark(selected), mark(&[graph.below(&affected), affected].concat()));
        let inspector = Inspector::new();
        let ids: Vec<_> = graph.ids().collect();
        let examine = |&id: &PackageId| {
            is_related[id.index()].then(|| this.examine(id, &inspector).in_brief())
        };
        let examinations: Vec<_> = ids.par_iter().with_max_len(1).map(examine).collect();

        let mut awaited: Vec<Option<PackageId>> = Vec::new();
        for (id, examination) in ids.into_iter().zip(examinations) {
            let is_selected = is_selected[id.index()];
            let awaits = graph.dependencies(id).find_map(|it| awaited[it.index()]);
            let hooks = this.dependencies(id, |it| this.rows[it.index()].hooks);
            let assessment =
                examination.map(|it| it.decide(&this.context(id), is_selected, &hooks).assessment);
            let state = match assessment.as_ref().filter(|it| it.has_record()) {
                None => State::Unknown,
                Some(it) if it.reasons.is_empty() => awaits.map_or(State::Fresh, State::Awaiting),
                Some(_) => State::Stale,
            };
            let Assessment { record, ledger, .. } = assessment.unwrap_or_default();
            let row = Row {
                is_selected,
                state,
                own_hooks: record.hooks,
                hooks: joined(&hooks, record.hooks),
                duration: Some(ledger.duration).filter(|it| !it.is_zero()),
            };
            awaited.push(if row.needs_work() { Some(id) } else { awaits });
            this.rows.push(row);
        }
        this
    }

    fn examine(&self, id: PackageId, inspector: &Inspector) -> Examination {
        Examination::of(self.overlay, &self.context(id), &self.shared, inspector, self.is_locked)
    }

    /// Decides again, by the disk as `inspector` finds it. `hooks` has the dependencies' digests.
    pub(in crate::build) fn decide(
        &self,
        id: PackageId,
        inspector: &Inspector,
        hooks: impl Fn(PackageId) -> Digest,
    ) -> Decision {
        let (is_selected, hooks) =
            (self.rows[id.index()].is_selected, self.dependencies(id, hooks));
        self.examine(id, inspector).decide(&self.context(id), is_selected, &hooks)
    }

    /// See [`Decision::in_advance`].
    pub(in crate::build) fn decide_in_advance(&self, id: PackageId) -> Decision {
        let hooks = self.dependencies(id, |it| self.rows[it.index()].hooks);
        Decision::in_advance(self.overlay, &self.context(id), &self.shared, &hooks)
    }

    pub(in crate::build) fn context(&self, id: PackageId) -> Context<'a> {
        self.overlay.context(&self.graph[id], self.request)
    }

    /// The digest of the package's `own` hooks with those of all its dependencies.
    pub(in crate::build) fn all_hooks(
        &self,
        id: PackageId,
        own: Digest,
        hooks: impl Fn(PackageId) -> Digest,
    ) -> Digest {
        joined(&self.dependencies(id, hooks), own)
    }

    /// By name, because the build order shifts with packages that have nothing to do with it.
    fn dependencies(
        &self,
        id: PackageId,
        hooks: impl Fn(PackageId) -> Digest,
    ) -> Vec<(&'a PackageName, Digest)> {
        let mut all: Vec<_> =
            self.graph.dependencies(id).map(|it| (&self.graph[it].name, hooks(it))).collect();
        all.sort_by_key(|(name, _)| *name);
        all
    }

    pub fn is_fresh(&self, id: PackageId) -> bool {
        self.rows[id.index()].state == State::Fresh
    }

    /// The packages that have work only if a dependency comes out changed.
    pub fn awaiting(&self) -> Vec<PackageName> {
        let awaits = |id: &PackageId| matches!(self.rows[id.index()].state, State::Awaiting(_));
        self.graph.ids().filter(awaits).map(|id| self.graph[id].name.clone()).collect()
    }

    pub(in crate::build) fn work(&self) -> Vec<PackageId> {
        self.graph.ids().filter(|id| self.rows[id.index()].needs_work()).collect()
    }

    /// Finds what would keep these packages from being built.
    pub(in crate::build) fn preflight_packages(&self, ids: &[PackageId]) -> Result<()> {
        let mut missing = Vec::new();
        for &id in ids {
            let context = self.context(id);
            missing.extend(self.overlay.missing_tools(&context)?.into_iter().map(|it| (id, it)));
            context.folder()?;
            self.overlay.check_prefix(&context)?;
        }
        if let Some((id, MissingTool { program, remedy })) = missing.first() {
            let (name, program) = (&self.graph[*id].name, program.to_string_lossy());
            let error = Error::new(format_args!(
                "package \"{name}\" needs {program}, which is not on PATH"
            ));
            let mut others =
                BTreeSet::from_iter(missing.iter().map(|it| it.1.program.to_string_lossy()));
            others.remove(&program);
            let others = (!others.is_empty())
                .then(|| format!("also missing: {}", listed(&Vec::from_iter(others))));
            return Err(others.into_iter().fold(error, Error::note).help(remedy));
        }
        Ok(())
    }

    /// Finds, before anything is built, what would stop the build half way. One that is to carry on
    /// after errors checks each package when its turn comes.
    pub fn preflight(&self) -> Result<()> {
        let (overlay, work) = (self.overlay, self.work());
        if !overlay.workspace.settings.build.continue_on_error {
            self.preflight_packages(&work)?;
        }
        let left_out =
            self.graph.below(&work).into_iter().filter(|id| !self.rows[id.index()].is_selected);
        let is_absent = |name: &&PackageName| {
            !overlay.is_installed(name) && !overlay.below.packages().contains(name)
        };
        let absent: Vec<_> = left_out.map(|id| &self.graph[id].name).filter(is_absent).collect();
        if absent.is_empty() {
            return Ok(());
        }
        Err(Error::new(format_args!("the selection needs what is not built: {}", listed(&absent)))
            .help(format_args!("build that first: `devros build {}`", spaced(&absent))))
    }

    /// Names the dependencies and dependents that the selection leaves out of date.
    pub(in crate::build) fn left_out(
        &self,
        is_stale: impl Fn(PackageId) -> bool + Sync,
    ) -> Vec<Diagnostic> {
        let mut notes = Vec::new();
        let selected: Vec<_> =
            self.graph.ids().filter(|id| self.rows[id.index()].is_selected).collect();
        let sides = [
            ("dependencies", self.graph.below(&selected)),
            ("dependents", self.graph.above(&selected, usize::MAX)),
        ];
        for (side, ids) in sides {
            let stale = ids
                .into_par_iter()
                .with_max_len(1)
                .filter(|&id| !self.rows[id.index()].is_selected && is_stale(id));
            let names: Vec<_> = stale.map(|id| &self.graph[id].name).collect();
            if !names.is_empty() {
                let message =
                    format!("{side} left out of the selection are out of date: {}", listed(&names));
                notes.push(Diagnostic::Note(Error::new(message).help(format_args!(
                    "`devros build{}` builds them",
                    if names.len() > 6 { String::new() } else { format!(" {}", spaced(&names)) }
                ))));
            }
        }
        notes
    }
}

fn joined(dependencies: &[(&PackageName, Digest)], own: Digest) -> Digest {
    Digest::of(dependencies.iter().map(|(_, hooks)| *hooks).chain([own]))
}

fn spaced(names: &[&PackageName]) -> String {
    Vec::from_iter(names.iter().map(|name| quoted(name.as_str()))).join(" ")
}
