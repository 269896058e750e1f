//! The profiles that `devros use` has chosen in one shell, each for its own workspace.
//!
//! They are kept in one exported variable, so that child shells and scripts have them too:
//! `DEVROS_CHOICES=*3f2a9c01d4e7=rover1,debug:90bb17aa02c5=sim`. A key is a digest of a root.
//!
//! The hook lends the active workspace's choice to `DEVROS_PROFILE`, and stars it. That tells such a
//! value, which means nothing in another workspace, from one that a person or a script exported.

use std::ffi::OsStr;
use std::path::Path;

use super::profile_name::Profiles;
use crate::report::{Error, Result};
use crate::system::Environment;

/// Names the profiles wherever no flag does.
pub const PROFILE_VARIABLE: &str = "DEVROS_PROFILE";
pub const CHOICES_VARIABLE: &str = "DEVROS_CHOICES";

/// How many workspaces a shell keeps a choice for.
const MOST: usize = 100;

/// What an environment says about profiles.
#[derive(Debug, Default)]
pub struct ShellChoices {
    /// By key, oldest first.
    chosen: Vec<(String, Profiles)>,
    /// A `DEVROS_PROFILE` that is not the hook's. It holds in every workspace.
    exported: Option<String>,
}

impl ShellChoices {
    pub fn of(environment: &Environment) -> Self {
        let text = |name| environment.non_empty(name).map(OsStr::to_string_lossy);
        let mut choices =
            Self { chosen: Vec::new(), exported: text(PROFILE_VARIABLE).map(Into::into) };
        for entry in text(CHOICES_VARIABLE).unwrap_or_default().split(':').take(MOST) {
            let Some((key, names)) = entry.split_once('=') else { continue };
            let Ok(profiles) = names.parse() else { continue };
            match key.strip_prefix('*') {
                None => choices.chosen.push((key.into(), profiles)),
                Some(key) if choices.exported.as_deref() == Some(names) => {
                    choices.exported = None;
                    choices.chosen.push((key.into(), profiles));
                }
                // The user has changed or unset the variable, which ends that choice.
                Some(_) => {}
            }
        }
        choices
    }

    /// The profiles for the workspace at `root`, and a note on who asks for them.
    pub(super) fn for_root(&self, root: &Path) -> Result<Option<(Profiles, String)>> {
        if let Some(exported) = &self.exported {
            let profiles = exported.parse().map_err(|cause| {
                Error::new(format_args!("{PROFILE_VARIABLE}: {cause}"))
                    .help("`devros use default` goes back to the default profile")
            })?;
            return Ok(Some((profiles, format!("{PROFILE_VARIABLE} is set to {exported}"))));
        }
        let key = key(root);
        let chosen = self.chosen.iter().find(|(it, _)| *it == key);
        Ok(chosen.map(|(_, it)| (it.clone(), format!("`devros use` chose {it} in this shell"))))
    }

    /// With no profiles, the shell goes by the settings of the workspace again. With no root, the
    /// choice holds everywhere.
    pub fn choose(&mut self, root: Option<&Path>, profiles: Option<Profiles>) {
        let Some(key) = root.map(key) else {
            self.exported = profiles.filter(|it| !it.is_default()).map(String::from);
            return;
        };
        self.exported = None;
        self.chosen.retain(|(it, _)| *it != key);
        self.chosen.extend(profiles.map(|profiles| (key, profiles)));
        self.chosen.drain(..self.chosen.len().saturating_sub(MOST));
    }

    /// Writes both variables, for an environment in which the workspace at `active` is active.
    pub fn store(&self, active: Option<&Path>, environment: &mut Environment) {
        let lent = active.filter(|_| self.exported.is_none() && !self.chosen.is_empty()).map(key);
        let (mut profile, mut entries) = (self.exported.clone(), Vec::new());
        for (key, profiles) in &self.chosen {
            if lent.as_ref() == Some(key) {
                profile = Some(profiles.to_string());
                entries.push(format!("*{key}={profiles}"));
            } else {
                entries.push(format!("{key}={profiles}"));
            }
        }
        let entries = (!entries.is_empty()).then(|| entries.join(":"));
        for (name, value) in [(PROFILE_VARIABLE, profile), (CHOICES_VARIABLE, entries)] {
            let now = environment.non_empty(name).map(OsStr::to_string_lossy);
            if now.as_deref() != value.as_deref() {
                environment.assign(name.as_ref(), value.as_deref().map(OsStr::new));
            }
        }
    }

    /// Gives `profiles` to every devros that runs in `environment`, in any workspace.
    pub fn impose(profiles: &Profiles, environment: &mut Environment) {
        environment.set(PROFILE_VARIABLE, profiles.to_string());
        environment.remove(CHOICES_VARIABLE);
    }
}

fn key(root: &Path) -> String {
    format!("{:.12}", blake3::hash(root.as_os_str().as_encoded_bytes()).to_hex())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;
    use crate::system::seeded;

    const ROOTS: [&str; 3] = ["/a", "/b", "/c"];

    fn asked(environment: &Environment, root: &str) -> Option<String> {
        let asked = ShellChoices::of(environment).for_root(root.as_ref()).unwrap();
        asked.map(|(profiles, _)| profiles.to_string())
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn each_workspace_keeps_its_own_choice_wherever_the_shell_goes(
            acts in prop::collection::vec(
                (0..3usize, prop::option::of(select(&["x", "x,y", "default"][..])), 0..4usize),
                1..12,
            ),
        ) {
            let (mut environment, mut expected) = (Environment::default(), [None; 3]);
            for (root, names, active) in acts {
                let mut choices = ShellChoices::of(&environment);
                choices.choose(Some(ROOTS[root].as_ref()), names.map(|it| it.parse().unwrap()));
                choices.store(ROOTS.get(active).map(Path::new), &mut environment);
                expected[root] = names;
                for (root, names) in ROOTS.iter().zip(expected) {
                    prop_assert_eq!(asked(&environment, root), names.map(String::from));
                }
                let lent = expected.get(active).copied().flatten();
                prop_assert_eq!(environment.get(PROFILE_VARIABLE), lent.map(OsStr::new));
            }
        }
    }

    #[test]
    fn a_variable_that_the_user_changes_ends_the_choice() {
        let (mut environment, mut choices) = (Environment::default(), ShellChoices::default());
        choices.choose(Some("/a".as_ref()), "x".parse().ok());
        choices.store(Some("/a".as_ref()), &mut environment);
        environment.set(PROFILE_VARIABLE, "y");
        assert_eq!(ROOTS.map(|root| asked(&environment, root).unwrap()), ["y"; 3]);
        environment.remove(PROFILE_VARIABLE);
        assert_eq!(asked(&environment, "/a"), None);
    }
}
