//! Running script hooks for a live shell, and replaying two kinds: those that only define, and
//! those that are closed, which do nothing but print, and read and export variables.
//!
//! A completion script is of the first kind, and the slowest: that of `ros2` starts Python. Every
//! distribution's check of `ROS_DISTRO` is of the second, and would start a shell at each `cd`.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use serde::{Deserialize, Serialize};

use super::definitions::{Definitions, words};
use super::memo::Memo;
use super::watch::Sighting;
use crate::env::{self, Plan, RunScript, Script, ScriptKind, ScriptRunner, Step};
use crate::report::Result;
use crate::shell::{Shell, Statements, posix};
use crate::system::read::{self, Limit};
use crate::system::{Environment, Sealed};
use crate::workspace::settings::HookSettings;

impl Sealed for Definitions {
    const HEADER: &str = "devros replay 1\n";
}

/// What a closed script that printed nothing did to variables. `None` is unset.
#[derive(Serialize, Deserialize)]
struct Exports(Vec<(OsString, Option<OsString>)>);

impl Sealed for Exports {
    const HEADER: &str = "devros exports 1\n";
}

/// The records of what scripts did.
pub struct Replays<'a> {
    pub memo: Memo,
    pub plan: &'a Plan,
    /// A script may source others of its tree, so a build of that tree makes it run again.
    pub built: &'a [Sighting],
    /// Whether to run every script regardless, and record it anew.
    pub renew: bool,
}

pub struct Scripts<'a> {
    shell: Shell,
    runner: ScriptRunner,
    replays: Replays<'a>,
    /// The variables that the plan edits.
    touched: BTreeSet<&'a OsStr>,
    defined: Definitions,
    /// What the child defines before any script, once it has started.
    baseline: Option<Definitions>,
    /// Whether the child lacks some of `defined`.
    is_behind: bool,
    /// Whether a script may have left an unexported variable for later ones.
    may_hide_variables: bool,
}

impl<'a> Scripts<'a> {
    /// `shell` is the one that sources them.
    pub fn new(shell: Shell, settings: &HookSettings, replays: Replays<'a>) -> Self {
        let (runner, defined) = (ScriptRunner::new(shell, settings), Definitions::default());
        let mut touched = BTreeSet::new();
        touched.extend(replays.plan.steps().filter_map(Step::variable));
        Self {
            shell,
            touched,
            runner,
            replays,
            defined,
            baseline: None,
            is_behind: false,
            may_hide_variables: false,
        }
    }

    pub fn into_definitions(self) -> Definitions {
        self.defined
    }

    /// Runs the script, and returns its environment and all that is defined after it.
    fn capture(
        &mut self,
        library: &str,
        script: &Script,
        before: &Environment,
    ) -> Result<(Environment, Definitions)> {
        // After a failure the runner starts another child, so the baseline is put back last.
        let baseline = match self.baseline.take() {
            Some(baseline) => baseline,
            None => {
                self.is_behind = !self.defined.is_empty();
                let code = posix::without_comments(library) + "_devros_capture";
                Definitions::parse(&self.runner.ask(code.as_bytes(), before)?)
            }
        };
        if std::mem::take(&mut self.is_behind) {
            let mut statements = Statements::new(self.shell);
            statements.call("_devros_evaluate", [OsStr::from_bytes(&self.defined.code())]);
            self.runner.ask(statements.as_bytes(), before)?;
        }
        let after = self.runner.source(script, before)?;
        let all = Definitions::parse(&self.runner.ask(b"_devros_capture", &after)?);
        Ok((after, all.since(self.baseline.insert(baseline))))
    }

    fn run_closed(&mut self, script: &Script, before: &Environment) -> Result<Environment> {
        let key = self.key(script, before);
        if let Some(Exports(exports)) = self.recorded(key) {
            let mut after = before.clone();
            exports.iter().for_each(|(name, value)| after.assign(name, value.as_deref()));
            return Ok(after);
        }
        let after = self.runner.source(script, before)?;
        // It has no other effect, so it can run once more to show whether it prints.
        let mut trial = Statements::new(self.shell);
        script.write_call(trial.code("("));
        let printed = self.runner.ask(trial.code(") >&9 2>&9").as_bytes(), before)?;
        if let Some(key) = key.filter(|_| printed.is_empty()) {
            let changes = env::diff(before, &after).into_iter();
            let exports = changes.map(|it| (it.name.to_owned(), it.after.map(OsStr::to_owned)));
            self.record(key, &Exports(exports.collect()), script);
        }
        Ok(after)
    }

    /// A script that names a secret may have put it into its effect, and so runs each time.
    fn record(&self, key: blake3::Hash, effect: &impl Sealed, script: &Script) {
        if !(script.is_workspaces && self.replays.plan.secrets().are_named_by(script)) {
            self.replays.memo.put(&key, effect);
        }
    }

    fn recorded<T: Sealed>(&self, key: Option<blake3::Hash>) -> Option<T> {
        self.replays.memo.get(&key.filter(|_| !self.replays.renew)?)
    }

    /// The key of the record of running `script` at this point. `None` if it cannot be read.
    fn key(&self, script: &Script, environment: &Environment) -> Option<blake3::Hash> {
        let text = read::bytes(&script.path, Limit(4)).ok()??;
        let touched = self.touched.iter().copied();
        // A script that sets a variable to what it already holds seems to change none.
        let mentioned = words(&text).map(OsStr::from_bytes);
        let names: BTreeSet<_> = touched.chain(mentioned).chain([OsStr::new("PATH")]).collect();
        let values = names.into_iter().filter_map(|name| Some((name, environment.get(name)?)));

        let mut key = blake3::Hasher::new();
        let mut add = |part: &[u8]| {
            key.update(&part.len().to_le_bytes()).update(part);
        };
        let is_its_tree = |seen: &&Sighting| {
            seen.path().parent().is_some_and(|root| script.folder.starts_with(root))
        };
        let built: Vec<_> = self.replays.built.iter().filter(is_its_tree).collect();
        add(&postcard::to_stdvec(&(self.shell, script.path.as_os_str(), built, &self.defined))
            .ok()?);
        add(&text);
        for (name, value) in values {
            add(name.as_bytes());
            add(value.as_bytes());
        }
        Some(key.finalize())
    }
}

impl RunScript for Scripts<'_> {
    fn run(&mut self, script: &Script, environment: &Environment) -> Result<Environment> {
        let Some(library) = self.shell.sourcing().and_then(|sourcing| sourcing.capture) else {
            return self.runner.run(script, environment);
        };
        if !self.may_hide_variables
            && matches!(ScriptKind::of(&script.path), ScriptKind::Closed { .. })
        {
            return self.run_closed(script, environment);
        }
        let key = self.key(script, environment);
        if let Some(replayed) = self.recorded(key) {
            self.defined.extend(&replayed);
            self.is_behind = true;
            return Ok(environment.clone());
        }
        let (after, defined) = self.capture(library, script, environment)?;
        let new = defined.since(&self.defined);
        // One that did nothing is no completion script: it may be waiting for a file, or the hour.
        let only_defines = !new.is_empty()
            && !new.has_variables()
            && defined.has_every_name_of(&self.defined)
            && after == *environment;
        self.may_hide_variables |= !only_defines;
        match key {
            Some(key) if only_defines => self.record(key, &new, script),
            Some(key) => self.replays.memo.remove(&key),
            None => {}
        }
        self.defined = defined;
        Ok(after)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_replay_of_version_1_opens() {
        let replay = Definitions::unseal(include_bytes!("../../tests/formats/replay-1"));
        assert_eq!(replay.unwrap().code(), b"complete -F _robot robot\n");
    }

    #[test]
    fn exports_of_version_1_open() {
        let Exports(exports) =
            Exports::unseal(include_bytes!("../../tests/formats/exports-1")).unwrap();
        assert_eq!(exports, [("A".into(), Some("1".into())), ("B".into(), None)]);
    }
}
