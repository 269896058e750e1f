//! The record of an activation: a private file that never changes, named by one exported variable.
//!
//! Child shells and tmux panes inherit the variable, so a record outlives the shell that made it.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::owner::record_name;
use super::pointer::{ENTERED, POINTER, SOURCED};
use super::undo::Undo;
use super::user_state::{UserState, is_own};
use super::watch::Sighting;
use super::{short_paths, sweep};
use crate::env::conda;
use crate::report::{Error, Result};
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::system::{Environment, Sealed};

/// A plan applied to one shell, with what is needed to take it back.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Activation {
    pub root: OsString,
    pub pinned: bool,
    /// The digest of the settings that it was made with.
    pub settings: blake3::Hash,
    /// The files that tell of a new build, such as the root setup scripts.
    pub built: Vec<Sighting>,
    pub undo: Undo,
}

/// A shell may be older than the upgrade to a devros that has secrets.
impl Sealed for Activation {
    const HEADER: &str = "devros activation 1\n";
}

/// With its undo veiled, and the names of the secrets.
#[derive(Serialize, Deserialize)]
struct Stored(Activation, BTreeSet<OsString>);

impl Sealed for Stored {
    const HEADER: &str = "devros activation 2\n";
}

impl Activation {
    pub fn root(&self) -> &Path {
        Path::new(&self.root)
    }

    /// The activation that `environment` carries, if any.
    pub fn of(environment: &Environment) -> Result<Option<Self>> {
        let Some(file) = environment.non_empty(POINTER).map(Path::new) else { return Ok(None) };
        let lost = |cause: &str| {
            Error::in_file(file, format_args!("this undo record {cause}"))
                .note("the variables that this shell inherited from a workspace will stay")
                .help("open a new terminal for a clean environment")
        };
        // Its values end up in `PATH`, so under `sudo -E` it is not to be believed.
        if file.metadata().is_ok_and(|found| !is_own(found)) {
            return Err(lost("belongs to another user"));
        }
        let bytes = read::bytes(file, Limit(16))?.ok_or_else(|| lost("is gone"))?;
        let mut this =
            Self::parse(&bytes).ok_or_else(|| lost("is damaged, or from a newer devros"))?;
        this.undo.unveil(environment);
        Ok(Some(this))
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let Some(Stored(mut this, secrets)) = Stored::unseal(bytes) else {
            return Self::unseal(bytes);
        };
        this.undo.secrets = secrets;
        Some(this)
    }

    /// Stores the record for the shell with process id `owner`, and returns its path.
    ///
    /// The name follows from the contents, so entering a workspace again writes nothing new.
    pub fn save(&self, user_state: &UserState, owner: Option<u32>) -> Result<PathBuf> {
        let bytes =
            Stored(Self { undo: self.undo.veiled(), ..self.clone() }, self.undo.secrets.clone())
                .seal()?;
        let folder = user_state.activations();
        let file = folder.join(record_name(owner, &blake3::hash(&bytes)));
        let reused =
            std::fs::File::open(&file).and_then(|same| same.set_modified(SystemTime::now()));
        if reused.is_err() {
            write::replace(&file, bytes, Mode::Private)?;
            sweep::remove_unused_records(&folder);
        }
        Ok(file)
    }
}

/// `environment` as it would be had the hook not activated anything, with the user's own changes.
///
/// If the record is lost, there is no telling what the hook did, and it all stays.
pub fn without_activation(environment: &Environment) -> Environment {
    let activation = Activation::of(environment).ok().flatten();
    let mut base = take_back(activation.as_ref(), environment);
    short_paths::lengthen(&mut base);
    base
}

pub(super) fn take_back(activation: Option<&Activation>, environment: &Environment) -> Environment {
    let mut base = environment.clone();
    if let Some(activation) = activation {
        activation.undo.take_back(&mut base);
        if let Some(prefix) = activation.undo.value(conda::PREFIX.as_ref()) {
            conda::unstack(prefix, environment, &mut base);
        }
    }
    for name in [ENTERED, POINTER, SOURCED] {
        base.remove(name);
    }
    base
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_activation_of_version_1_opens_and_can_be_left() {
        let activation =
            Activation::parse(include_bytes!("../../tests/formats/activation-1")).unwrap();
        assert_eq!((activation.root(), activation.pinned), (Path::new("/home/user/ws"), true));
        assert_eq!(activation.built[0].path(), Path::new("/home/user/ws/install/setup.sh"));
        let inside = [("PATH", "/home/user/ws/install/bin:/bin"), ("DEVROS_WORKSPACE", "ws")];
        let left = take_back(Some(&activation), &Environment::from_iter(inside));
        assert_eq!(left, Environment::from_iter([("PATH", "/bin")]));
    }

    #[test]
    fn an_activation_of_version_2_opens_and_can_be_left() {
        let mut activation =
            Activation::parse(include_bytes!("../../tests/formats/activation-2")).unwrap();
        let inside = Environment::from_iter([("KEY", "sesame")]);
        activation.undo.unveil(&inside);
        assert!(activation.undo.is_secret("KEY".as_ref()));
        assert_eq!(take_back(Some(&activation), &inside), Environment::default());
    }
}
