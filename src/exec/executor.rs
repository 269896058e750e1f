//! What all the packages of one build or test share.

use super::masking::Masks;
use super::{Budget, Children, Event, Helpers, Listener, Lock, Logs, MakeFlags, Room};
use crate::package::PackageName;
use crate::system::Environment;
use crate::system::heap;
use crate::workspace::Workspace;

pub struct Executor<'a> {
    pub budget: Budget,
    pub room: Room,
    pub helpers: Option<Helpers>,
    pub children: Children,
    pub logs: Logs,
    pub masks: Masks,
    pub emit: Listener<'a>,
}

impl<'a> Executor<'a> {
    /// `verb` names the log folder. `packages` are all that may run a command.
    pub fn start(
        workspace: &Workspace,
        environment: &Environment,
        lock: &Lock,
        verb: &'static str,
        packages: &[&PackageName],
        emit: Listener<'a>,
    ) -> std::io::Result<Self> {
        let settings = &workspace.settings.build;
        let inherited = environment.get("MAKEFLAGS").unwrap_or_default().to_string_lossy();
        let make_flags =
            inherited.split_whitespace().chain(settings.make_flags.iter().map(String::as_str));
        // MAKEFLAGS is how people short of memory hold a build back, so it beats a file's number.
        let typed = settings.jobs.filter(|_| workspace.layers.is_typed("build.jobs"));
        let jobs = typed.or(MakeFlags::parse(make_flags).jobs).or(settings.jobs);
        let stays_here = settings
            .launcher
            .as_ref()
            .is_none_or(|launcher| launcher.rsplit('/').next() == Some("ccache"));
        let distributes = !stays_here
            || (settings.launcher.is_some() && environment.non_empty("CCACHE_PREFIX").is_some());
        let launcher = settings.launcher.as_deref().filter(|_| verb == "build");
        let helpers = Helpers::of(launcher, environment);
        let usual = Budget::cores() + helpers.as_ref().map_or(0, Helpers::slots);
        heap::limit_to(Budget::cores() + 1);
        let this = Self {
            budget: Budget::new(jobs.map_or(usual, Into::into), distributes)?,
            room: Room::default(),
            helpers,
            children: Children::new(lock.file())?,
            logs: Logs::new(workspace, verb, packages),
            masks: Masks::of(&workspace.env_files()),
            emit,
        };
        emit(Event::Began { packages: packages.len(), remote: this.children.remote() });
        Ok(this)
    }
}

impl Drop for Executor<'_> {
    fn drop(&mut self) {
        (self.emit)(Event::Ended);
    }
}
