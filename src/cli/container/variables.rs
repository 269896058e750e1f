//! Which of the host's variables reach the container. Those of the settings and env files are not
//! among them: the devros in there works those out itself.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};

use serde::{Deserialize, Serialize};

use super::session;
use crate::env::{self, Plan, Step, Supplements};
use crate::hook::{self, UserEdits};
use crate::store;
use crate::system::{Environment, is_variable_name};
use crate::workspace::{CHOICES_VARIABLE, PROFILE_VARIABLE, ShellChoices, Workspace};

/// The starts of the names that say how to run, whatever is installed.
const PASSED: [&str; 12] = [
    "CLICOLOR",
    "CYCLONEDDS_",
    "DEVROS_STORE_",
    "FASTDDS_",
    "FASTRTPS_",
    "GITHUB_ACTIONS",
    "NO_COLOR",
    "RCUTILS_",
    "RMW_",
    "ROS2_",
    "ROS_",
    "ZENOH_",
];
/// These describe the host's own installation, as do its lists of paths.
const OF_THE_HOST: [&str; 5] =
    ["ROS_DISTRO", "ROS_ETC_DIR", "ROS_PYTHON_VERSION", "ROS_ROOT", "ROS_VERSION"];
/// The starts of the names that belong to the host's shell, account or tools, however new they are.
const OF_THE_SESSION: [&str; 9] =
    ["_", "BASH_", "CONDA_", "DBUS_", "DEVROS_", "DIRENV_", "SSH_", "VIRTUAL_ENV", "XDG_"];
/// The same, as whole names.
const OF_THE_SHELL: [&str; 8] =
    ["HOME", "LOGNAME", "OLDPWD", "PWD", "SHELL", "SHLVL", "TMPDIR", "USER"];

/// `None` is unset.
type Value = Option<OsString>;

#[derive(Serialize, Deserialize)]
pub struct Variables {
    /// What the host's hook has set, and the value from before. A command such as bubblewrap passes
    /// these on, with the host's paths in them.
    activated: Vec<(OsString, Value, Value)>,
    /// What an `expand` uses, and what may or may not have been typed. For `HOME` or `JAVA_HOME`, the
    /// container's own value is the right one.
    unless_set: Vec<(OsString, OsString)>,
    given: BTreeMap<OsString, Value>,
}

impl Variables {
    pub fn of(workspace: &Workspace, shell: &Environment) -> Self {
        let (base, edits) = (hook::without_activation(shell), UserEdits::of(shell));
        let own = |value: Option<&OsStr>| value.map(OsStr::to_owned);
        let changes = env::diff(&base, shell).into_iter();
        let activated = changes.map(|it| (it.name.to_owned(), own(it.after), own(it.before)));

        let plan = Plan::of_settings(workspace, &Supplements::default());
        let used = plan.steps().filter_map(Step::template).flat_map(|it| it.variables());
        let typed = hook::set_since_entering(shell, &base);
        let mut unsure = Vec::new();
        if typed.is_none() {
            let first = session::first_variables();
            let new = base.iter().filter(|&(name, value)| first.get(name) != Some(value));
            unsure.extend(new.filter_map(|(name, _)| name.to_str()).filter(|it| is_users(it)));
        }
        let unless_set =
            used.chain(unsure).filter_map(|name| Some((name.into(), base.get(name)?.into())));

        let in_settings = BTreeSet::from_iter(workspace.all_variables());
        let is_passed = |name: &str| {
            in_settings.contains(name) || PASSED.iter().any(|start| name.starts_with(start))
        };
        let names = base.iter().filter_map(|(name, _)| name.to_str()).filter(|it| is_passed(it));
        // Of those that the settings name, the activation knows which are overridden.
        let typed = typed.into_iter().flatten().filter_map(OsStr::to_str);
        let typed = typed.filter(|name| is_users(name) && !in_settings.contains(name));
        let overridden = edits.overridden().filter_map(OsStr::to_str).chain(typed);
        let overridden = Vec::from_iter(overridden.filter(|name| !is_hosts(name)));
        let names = names.filter(|name| !is_hosts(name)).chain(overridden.iter().copied());
        let mut given = BTreeMap::from_iter(names.map(|name| (name.into(), own(base.get(name)))));

        given.insert(UserEdits::VARIABLE.into(), Some(overridden.join(" ").into()));
        given.insert("DEVROS_SHELL".into(), None);
        if let Some((name, url)) = store::remote_approval(workspace, shell) {
            given.insert(name.into(), Some(url.into()));
        }
        // A shell's choice is tied to the workspace's path on the host.
        if [PROFILE_VARIABLE, CHOICES_VARIABLE].iter().any(|name| shell.non_empty(name).is_some()) {
            let mut chosen = Environment::default();
            ShellChoices::impose(workspace.profile(), &mut chosen);
            for name in [PROFILE_VARIABLE, CHOICES_VARIABLE] {
                given.insert(name.into(), own(chosen.get(name)));
            }
        }
        Self { activated: activated.collect(), unless_set: unless_set.collect(), given }
    }

    /// Puts them into the container's `environment`, each value as `moved` makes it.
    pub fn apply(&self, environment: &mut Environment, moved: impl Fn(&OsStr) -> OsString) {
        for (name, after, before) in &self.activated {
            if environment.get(name) == after.as_deref() {
                environment.assign(name, before.as_deref());
            }
        }
        for (name, value) in &self.unless_set {
            if environment.get(name).is_none() {
                environment.set(name, moved(value));
            }
        }
        for (name, value) in &self.given {
            environment.assign(name, value.as_deref().map(&moved).as_deref());
        }
    }
}

fn is_users(name: &str) -> bool {
    is_variable_name(name)
        && !is_hosts(name)
        && !OF_THE_SHELL.contains(&name)
        && !OF_THE_SESSION.iter().any(|start| name.starts_with(start))
}

fn is_hosts(name: &str) -> bool {
    name.ends_with("PATH") || OF_THE_HOST.contains(&name)
}
