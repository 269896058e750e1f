//! One refresh of the hook: from what a shell has and where it is, to statements that put it right.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::activate::{Activated, Activator};
use super::activation::{self, Activation};
use super::briefing::Briefing;
use super::correction::{self, Correction};
use super::direnv::Direnv;
use super::notices::{self, Notices};
use super::pointer::{ENTERED, POINTER, SOURCED};
use super::repair::{self, PathMemory};
use super::request::{Requests, ShellId};
use super::target::{self, Target};
use super::undo::Edits;
use super::user_state::UserState;
use super::watch::{Sighting, WatchList};
use super::{destination, entered, overrides};
use crate::env;
use crate::report::{self, Result, printable};
use crate::shell::{Hook, Shell, Statements};
use crate::system::Environment;
use crate::workspace::{self, PROFILE_VARIABLE, ShellChoices};

/// What a shell tells devros when something that it watches has changed.
pub struct Prompt<'a> {
    pub shell: Shell,
    pub hook: Hook,
    pub environment: &'a Environment,
    /// Canonical. `None` if it has been deleted.
    pub folder: Option<&'a Path>,
    /// What the previous refresh gave the shell to remember: the tokens of [`Notices`] and of
    /// [`PathMemory`], separated by commas. Installing the hook puts a comma first.
    pub memory: &'a str,
    /// The `PATH` that a venv's `deactivate` will put back.
    pub before_venv: Option<&'a OsStr>,
    pub in_subshell: bool,
    pub corrections: &'a [Correction<'a>],
}

impl Prompt<'_> {
    /// Whether a start-up file has just run.
    fn is_first(&self) -> bool {
        self.memory.is_empty() || self.memory.starts_with(',')
    }
}

/// Never fails: whatever goes wrong is said once, and the shell is left usable.
pub fn refresh(prompt: &Prompt<'_>) -> Statements {
    let mut notices = Notices::new(if prompt.is_first() { "" } else { prompt.memory });
    let active = Activation::of(prompt.environment).inspect_err(|e| notices.warn(e)).ok().flatten();
    let base = activation::take_back(active.as_ref(), prompt.environment);
    let user_state = UserState::open(&base);
    let (mut out, memory) = match &user_state {
        Ok(user_state) => Refresh::new(prompt, user_state, active, notices).run(),
        Err(error) => {
            notices.warn(error);
            (Statements::new(prompt.shell), notices.memory())
        }
    };
    out.set("_devros_memory", memory);
    // Last, since it makes the shell take another step.
    if let (Ok(user_state), false) = (&user_state, prompt.in_subshell)
        && let Some(folder) = destination::take(prompt.environment, user_state)
    {
        // The quotes keep an alias away, but not the user's own function.
        out.call("'cd'", [folder]);
    }
    out
}

struct Refresh<'a> {
    prompt: &'a Prompt<'a>,
    user_state: &'a UserState,
    active: Option<Activation>,
    /// `None` in a subshell, which must not take what is meant for its parent.
    owner: Option<ShellId>,
    requests: Requests,
    notices: Notices<'a>,
    watched: WatchList,
    /// The variables of the activations that are left and entered.
    names: BTreeSet<String>,
    /// What follows the assignments.
    out: Statements,
}

impl<'a> Refresh<'a> {
    fn new(
        prompt: &'a Prompt<'a>,
        user_state: &'a UserState,
        active: Option<Activation>,
        mut notices: Notices<'a>,
    ) -> Self {
        let owner = ShellId::of(prompt.environment).filter(|_| !prompt.in_subshell);
        let mailbox = owner.map(|owner| owner.mailbox(user_state)).unwrap_or_default();
        let requests = owner.map(|_| Requests::take(&mailbox)).unwrap_or_default();
        if requests.reload {
            notices = Notices::new("");
        }
        let mut out = Statements::new(prompt.shell);
        out.set("_devros_requests", &mailbox);
        Self {
            prompt,
            user_state,
            active,
            owner,
            requests,
            notices,
            watched: WatchList::default(),
            names: BTreeSet::new(),
            out,
        }
    }

    /// The statements, and what the shell is to remember.
    fn run(mut self) -> (Statements, String) {
        let prompt = self.prompt;
        let mut environment = prompt.environment.clone();
        let mut paths = PathMemory::parse(prompt.memory);
        for correction in prompt.corrections {
            correction.apply(&mut self.active, &mut environment);
        }
        let undo = self.active.as_mut().map(|active| &mut active.undo);
        let is_corrected = paths.repair(&mut environment, undo) || !prompt.corrections.is_empty();
        self.requests.choose_profiles(&mut environment);
        let base = activation::take_back(self.active.as_ref(), &environment);
        let (mut target, pinned) = self.choose_target(&base);
        if let (Some(target), Some(active)) = (&mut target, &self.active)
            && self.requests.reload
            && active.root() == target.workspace.root
        {
            overrides::give_up(&active.undo, target, &mut environment);
        }
        let root = target.as_ref().map(|target| &*target.workspace.root);
        ShellChoices::of(&environment).store(root, &mut environment);
        let used = Vec::from_iter(target.iter().flat_map(|target| target.used.keys()));
        let is_newly_overridden = |Activation { undo, .. }: &Activation| {
            let mut overridden = undo.overridden(&environment, Edits::Typed);
            overridden.any(|name| used.iter().any(|it| name == it.as_str()) && !undo.holds(name))
        };
        let is_renewal_due = prompt.is_first()
            || self.requests.reload
            || is_corrected
            || self.active.as_ref().is_some_and(is_newly_overridden);
        match (&target, self.active.clone()) {
            (Some(target), Some(active)) if !is_renewal_due && target.is_served_by(&active) => {
                self.watched.watch(active.built.clone());
                if active.pinned != pinned {
                    let kept = self.keep(&Activation { pinned, ..active }, &mut environment);
                    kept.unwrap_or_else(|error| self.notices.warn(&error));
                }
            }
            (None, None) if environment.get(POINTER).is_none() => {}
            _ => {
                let direnv = Direnv::unload(&mut environment);
                environment = self.transition(target.as_ref(), pinned, &environment);
                if let Some((direnv, folder)) = direnv.zip(prompt.folder) {
                    direnv.load(folder, &mut environment);
                }
            }
        }
        if let Some(target) = target.as_ref().filter(|_| !prompt.in_subshell) {
            let stays = !prompt.is_first() && self.active.as_ref().map(Activation::root) == root;
            let (before, after) = (stays.then_some(prompt.environment), &environment);
            let is_asked = self.requests.reload || !self.requests.uses.is_empty();
            Briefing { target, user_state: self.user_state, before, after, is_asked }
                .give(&mut self.notices);
        }
        paths.note(&environment);
        if target.is_some() {
            self.watched.watch_variable(PROFILE_VARIABLE);
        }
        used.iter().for_each(|name| self.watched.watch_variable(name));
        if target.is_some() || paths.has_past() {
            self.watched.watch_variable("PATH");
        }
        self.watched.define_test(&prompt.hook, &self.user_state.stamps(), &mut self.out);
        let mut statements = Statements::new(prompt.shell);
        if !self.names.is_empty() {
            statements.call(prompt.hook.note_names, [Vec::from_iter(self.names).join(" ")]);
        }
        for change in env::diff(prompt.environment, &environment) {
            statements.assign_within(change.name, change.after, prompt.hook.guard);
        }
        statements.code(self.out.as_bytes());
        (statements, format!("{}{paths}", self.notices.memory()))
    }

    /// The workspace to have active, if one is allowed, and whether it is pinned.
    fn choose_target(&mut self, base: &Environment) -> (Option<Target>, bool) {
        let pin = self.requests.pinned_root(self.active.as_ref());
        // A pin ends with its workspace's trust.
        let pinned = pin.filter(|root| root.is_dir()).and_then(|root| self.allowed(&root, base));
        if pinned.is_some() {
            return (pinned, true);
        }
        let root = target::locate(self.prompt.folder, base);
        let meant = root.clone().or_else(|| self.fallback(base));
        let target = meant.and_then(|root| self.allowed(&root, base));
        if let Some(folder) = self.prompt.folder {
            target::watch_for_roots(folder, root.as_deref(), &mut self.watched);
        }
        (target, false)
    }

    fn fallback(&mut self, base: &Environment) -> Option<PathBuf> {
        self.watched.watch(workspace::user_settings_file().map(Sighting::of));
        workspace::fallback(base).inspect_err(|error| self.notices.warn(error)).ok()?
    }

    fn allowed(&mut self, root: &Path, base: &Environment) -> Option<Target> {
        self.watched.watch(Target::inputs(root, base, self.user_state));
        // Another folder may take this one's place, with files that have the same timestamps.
        let inside = self.prompt.folder.filter(|folder| folder.starts_with(root));
        if !inside.is_some_and(|folder| self.watched.watch_current_folder(folder)) {
            self.watched.watch([Sighting::of(root)]);
        }
        let target = Target::open(root, base, self.user_state);
        let target = target.inspect_err(|error| self.notices.warn(error)).ok()?;
        target.explain(&mut self.notices);
        target.trust.activates().then_some(target)
    }

    /// Leaves what is active in `current`, and enters `target`.
    fn transition(
        &mut self,
        target: Option<&Target>,
        pinned: bool,
        current: &Environment,
    ) -> Environment {
        let base = activation::take_back(self.active.as_ref(), current);
        self.out.code("_devros_forget").end();
        self.names.extend(self.active.iter().flat_map(|it| correction::names(&it.undo)));
        let entered = target.and_then(|target| {
            let entered = self.enter(target, pinned, current, &base).map_err(|error| {
                let name = printable(target.name());
                self.notices.warn(&error.note(format_args!("devros has not activated {name}")));
            });
            entered.ok()
        });
        let environment = entered.unwrap_or_else(|| base.clone());
        if let Some(saved) = self.prompt.before_venv {
            let left = self.active.as_ref().map(|active| &active.undo);
            self.out.set("_OLD_VIRTUAL_PATH", repair::carry_over(saved, left, &base, &environment));
        }
        environment
    }

    fn enter(
        &mut self,
        target: &Target,
        pinned: bool,
        current: &Environment,
        base: &Environment,
    ) -> Result<Environment> {
        let (shell, reload) = (self.prompt.shell, self.requests.reload);
        let built = target.built();
        self.watched.watch(built.clone());
        let activator = Activator { shell, user_state: self.user_state, built: &built, reload };
        let root = &target.workspace.root;
        let renewed = self.active.as_ref().filter(|active| active.root() == root);
        let mut old = renewed.filter(|_| !reload).map(|old| old.undo.clone()).unwrap_or_default();
        let edits = if self.prompt.is_first() { Edits::TypedOrStartup } else { Edits::Typed };
        let overridden = Vec::from_iter(old.overridden(current, edits));
        let Activated { mut environment, definitions, package_count, mut undo, held } =
            activator.activate(target, base, &overridden, &mut self.notices)?;
        old.unveil(&environment);
        undo.keep_edits(&mut environment, &old, current, edits, &held);
        let kept = |name| renewed.and(current.get(name));
        environment.assign(SOURCED.as_ref(), kept(SOURCED));
        if target.workspace.has_container() {
            let digests = kept(ENTERED).map_or_else(|| entered::digests(base), OsStr::to_owned);
            environment.set(ENTERED, digests);
        }
        let has_changed = || env::diff(current, &environment).iter().any(|it| it.name != POINTER);
        let verb = match renewed {
            None => Some("activated"),
            Some(_) if !self.requests.uses.is_empty() => Some("activated"),
            Some(_) if reload => Some("reloaded"),
            Some(_) if !self.prompt.corrections.is_empty() => None,
            Some(_) => (!self.prompt.is_first() && has_changed()).then_some("updated"),
        };

        self.names.extend(correction::names(&undo));
        let settings = target.settings_digest();
        let activation = Activation { root: root.into(), pinned, settings, built, undo };
        self.keep(&activation, &mut environment)?;
        definitions.deliver(&self.prompt.hook, &mut self.out);
        if let Some(verb) = verb.filter(|_| !target.workspace.settings.hook.quiet) {
            let (name, mut facts) =
                (printable(target.name()), report::count(package_count, "package"));
            if target.workspace.has_container() {
                facts = "[env] only; the rest is in its container".into();
            }
            if !target.workspace.profile().is_default() {
                facts = format!("profile {}, {facts}", target.workspace.profile());
            }
            notices::say(format_args!("{verb} {name} ({facts})"));
        }
        Ok(environment)
    }

    /// Stores the record, and points `environment` to it.
    fn keep(&self, activation: &Activation, environment: &mut Environment) -> Result<()> {
        environment
            .set(POINTER, activation.save(self.user_state, self.owner.map(|ShellId(id)| id))?);
        Ok(())
    }
}
