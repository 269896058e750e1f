//! Which packages are fresh. A build with nothing to do is this and no more.

use std::collections::BTreeSet;
use std::time::Duration;

use rayon::prelude::*;

use super::fingerprint;
use super::preflight::MissingTool;
use crate::build::{Context, Overlay, Request, types};
use crate::cache::{Digest, Fingerprint, Inspector, Part};
use crate::exec::{Lock, quoted};
use crate::package::{Graph, PackageId, PackageName};
use crate::report::{self, Error, Result, listed};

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
    pub(in crate::build) overlay: &'a Overlay,
    pub(in crate::build) graph: &'a Graph,
    pub(in crate::build) request: &'a Request,
    pub(in crate::build) shared: Fingerprint,
    pub(in crate::build) rows: Vec<Row>,
}

pub(in crate::build) struct Row {
    pub is_selected: bool,
    pub state: State,
    /// The digest of its own hooks, as last built.
    pub own: Digest,
    /// With those of all its dependencies.
    pub hooks: Digest,
    /// What could not be watched of its last build.
    pub gaps: Vec<String>,
    pub duration: Option<Duration>,
}

impl Row {
    pub fn needs_work(&self) -> bool {
        self.is_selected && self.state != State::Fresh
    }
}

/// What is kept of one package's assessment while all the others are made.
struct Look {
    state: State,
    own: Digest,
    gaps: Vec<String>,
    duration: Duration,
    /// As recorded, if nothing else has changed.
    dependencies: Fingerprint,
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
        let look =
            |&id: &PackageId| is_related[id.index()].then(|| this.look(id, &inspector, lock));
        let looks: Vec<_> = ids.par_iter().with_max_len(1).map(look).collect();

        let mut awaited: Vec<Option<PackageId>> = Vec::new();
        for (id, look) in ids.into_iter().zip(looks) {
            let is_selected = is_selected[id.index()];
            let awaits = graph.dependencies(id).find_map(|it| awaited[it.index()]);
            let mut now = Fingerprint::default();
            let (own, duration) = look.as_ref().map(|it| (it.own, it.duration)).unwrap_or_default();
            let gaps = look.as_ref().map(|it| it.gaps.clone()).unwrap_or_default();
            let hooks = this.add_dependencies(id, own, &mut now, |it| this.rows[it.index()].hooks);
            let state = match look {
                None => State::Unknown,
                Some(look) if look.state != State::Fresh => look.state,
                Some(look)
                    if look.dependencies != now || (is_selected && request.force.is_some()) =>
                {
                    State::Stale
                }
                Some(_) => awaits.map_or(State::Fresh, State::Awaiting),
            };
            let row = Row {
                is_selected,
                state,
                own,
                hooks,
                gaps,
                duration: Some(duration).filter(|it| !it.is_zero()),
            };
            awaited.push(if row.needs_work() { Some(id) } else { awaits });
            this.rows.push(row);
        }
        this
    }

    fn look(&self, id: PackageId, inspector: &Inspector, lock: Option<&Lock>) -> Look {
        let (overlay, context) = (self.overlay, self.context(id));
        let mut assessment = overlay.assess(&context, inspector);
        if lock.is_some() {
            // Failing to keep them costs only time.
            let _ = assessment.keep_stamps(&context.package.name, &overlay.db);
        }
        let dependencies = assessment.record.fingerprint.take_dependencies();
        let is_alike = |kind| {
            fingerprint::own(&self.shared, overlay, &context, kind) == assessment.record.fingerprint
        };
        let state = match types::of(context.package, &overlay.workspace.settings.build) {
            _ if !assessment.has_record() => State::Unknown,
            Ok(kind)
                if assessment.reasons.is_empty()
                    && !context.is_always_built()
                    && is_alike(kind) =>
            {
                State::Fresh
            }
            _ => State::Stale,
        };
        Look {
            state,
            own: assessment.record.hooks,
            gaps: assessment.record.gaps,
            duration: assessment.ledger.duration,
            dependencies,
        }
    }

    pub(in crate::build) fn context(&self, id: PackageId) -> Context<'a> {
        self.overlay.context(&self.graph[id], self.request)
    }

    /// Adds the digests of the dependencies' hooks to `fingerprint`, and returns them joined with its `own`.
    pub(in crate::build) fn add_dependencies(
        &self,
        id: PackageId,
        own: Digest,
        fingerprint: &mut Fingerprint,
        hooks: impl Fn(PackageId) -> Digest,
    ) -> Digest {
        let mut dependencies: Vec<_> =
            self.graph.dependencies(id).map(|it| (&self.graph[it].name, hooks(it))).collect();
        // By name, because the build order shifts with packages that have nothing to do with it.
        dependencies.sort_by_key(|(name, _)| *name);
        dependencies.iter().for_each(|(name, hooks)| fingerprint.add(Part::Hooks, name, hooks));
        Digest::of(dependencies.into_iter().map(|(_, hooks)| hooks).chain([own]))
    }

    pub fn is_fresh(&self, id: PackageId) -> bool {
        self.rows[id.index()].state == State::Fresh
    }

    pub(in crate::build) fn work(&self) -> Vec<PackageId> {
        self.graph.ids().filter(|id| self.rows[id.index()].needs_work()).collect()
    }

    /// Finds what would keep these packages from being built.
    pub(in crate::build) fn check_packages(&self, ids: &[PackageId]) -> Result<()> {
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
    pub fn check(&self) -> Result<()> {
        let (overlay, work) = (self.overlay, self.work());
        if !overlay.workspace.settings.build.continue_on_error {
            self.check_packages(&work)?;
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
    pub(in crate::build) fn mention_left_out(&self, is_stale: impl Fn(PackageId) -> bool) {
        let selected: Vec<_> =
            self.graph.ids().filter(|id| self.rows[id.index()].is_selected).collect();
        let sides = [
            ("dependencies", self.graph.below(&selected)),
            ("dependents", self.graph.above(&selected, usize::MAX)),
        ];
        for (side, mut ids) in sides {
            ids.retain(|&id| !self.rows[id.index()].is_selected && is_stale(id));
            let names: Vec<_> = ids.into_iter().map(|id| &self.graph[id].name).collect();
            if !names.is_empty() {
                let message =
                    format!("{side} left out of the selection are out of date: {}", listed(&names));
                report::note(
                    Error::new(message)
                        .help(format_args!("`devros build {}` builds them", spaced(&names))),
                );
            }
        }
    }
}

fn spaced(names: &[&PackageName]) -> String {
    Vec::from_iter(names.iter().map(|name| quoted(name.as_str()))).join(" ")
}
