//! A workspace's choice of profiles, and making another.

use super::Workspace;
use super::asked::saved;
use super::choice::Choice;
use super::profile::Definitions;
use super::profile_name::Profiles;
use crate::report::{Error, Result};

impl Workspace {
    /// Why the profile is `default`, though the shell or the settings name another.
    pub fn missing_profile(&self) -> Option<&Error> {
        self.asked.problem.as_ref()
    }

    /// The checkout's own choice.
    pub fn saved_profile(&self) -> Profiles {
        saved(&self.layers)
    }

    /// Whether the shell left the choice to the settings.
    pub fn follows_saved_profile(&self) -> bool {
        !self.asked.is_by_shell
    }

    /// Whether its profiles are those that it would have with no flag.
    pub fn is_in_shells_profile(&self) -> bool {
        self.asked.problem.is_none() && self.asked.profiles == self.profile
    }

    /// The same workspace in the profiles that `choice` leads to.
    pub fn choose(&self, choice: &Choice) -> Result<Self> {
        let definitions = Definitions(&self.layers);
        let profiles = choice
            .applied_to(&self.asked.profiles, |name| definitions.has_own_tree(name))
            .map_err(|cause| Error::new(cause).help("`devros use` lists the profiles"))?;
        self.with_profile(&profiles)
    }
}
