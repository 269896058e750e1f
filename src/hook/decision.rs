//! The record of what the user decided about a workspace.
//!
//! It is found by the workspace's path. A denial holds for whatever is at that path, and an
//! allowance only for the folder that was there when it was given.

use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::approvals::Approvals;
use super::identity::{self, Identity};
use super::user_state::UserState;
use crate::report::{Error, Result};
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};

const VERSION: u32 = 2;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "decision", rename_all = "lowercase")]
pub enum Decision {
    Allow(Approvals),
    Deny,
}

#[derive(Debug, Serialize, Deserialize)]
struct Record {
    version: u32,
    /// For a person who reads the file. Its name is what ties it to the path.
    root: String,
    /// The one that was allowed. Version 1 did not say.
    folder: Option<Identity>,
    #[serde(flatten)]
    decision: Decision,
}

impl Decision {
    /// That on the folder which is at `root` now.
    pub fn read(root: &Path, user_state: &UserState) -> Result<Option<Self>> {
        for file in files(root, user_state) {
            let Some(record) = Record::read(&file)? else { continue };
            if !record.is_about(root, &file) {
                break;
            }
            if record.lacks_folder() {
                name_folder(root, user_state, || Identity::by_birth(root));
            }
            return Ok(Some(record.decision));
        }
        Ok(None)
    }

    pub fn write(self, root: &Path, user_state: &UserState) -> Result<()> {
        let folder = (self != Self::Deny).then(|| Identity::establish(root)).transpose()?;
        let Some(file) = files(root, user_state).next() else { return Ok(()) };
        let _lock = lock(&file);
        Record::new(root, folder, self).write(&file)
    }
}

/// Ties an allowance of version 1 to the folder that is at `root`. If that fails, the record goes on
/// working as it is.
pub fn name_folder(
    root: &Path,
    user_state: &UserState,
    identify: impl FnOnce() -> Option<Identity>,
) {
    let attempt = || {
        let file = files(root, user_state).next()?;
        // A denial that is given meanwhile must not be written over.
        let _lock = lock(&file);
        let old = Record::read(&file).ok()??;
        let old = Some(old).filter(|it| it.lacks_folder() && it.is_about(root, &file))?;
        let decided = file.metadata().and_then(|it| it.modified()).ok()?;
        Record::new(root, Some(identify()?), old.decision).write(&file).ok()?;
        // Shells watch the timestamp, and for them nothing has changed.
        File::open(&file).and_then(|it| it.set_modified(decided)).ok()
    };
    attempt();
}

/// Where the decision on the canonical `root` is or would be.
pub fn files(root: &Path, user_state: &UserState) -> impl Iterator<Item = PathBuf> {
    let name = format!("{:.32}.toml", blake3::hash(root.as_os_str().as_bytes()).to_hex());
    user_state.trust().map(move |folder| folder.join(&name))
}

/// Of the folder of records. `None` if there is none yet, or its file system has no locks.
fn lock(record: &Path) -> Option<File> {
    File::open(record.parent()?).ok().filter(|folder| folder.lock().is_ok())
}

impl Record {
    fn new(root: &Path, folder: Option<Identity>, decision: Decision) -> Self {
        Self { version: VERSION, root: root.display().to_string(), folder, decision }
    }

    fn read(file: &Path) -> Result<Option<Self>> {
        read::text(file, Limit(4))?.as_deref().map(Self::parse).transpose().map_err(|cause| {
            Error::in_file(file, format_args!("cannot read this trust record: {cause}"))
                .help("run `devros allow` or `devros deny` to write it again")
        })
    }

    fn parse(text: &str) -> Result<Self, String> {
        let record: Self = toml::from_str(text).map_err(|error| error.message().to_owned())?;
        match record.version {
            VERSION if record.lacks_folder() => Err("it does not say which folder".into()),
            1 | VERSION => Ok(record),
            newer => Err(format!("its version {newer} is from a newer devros")),
        }
    }

    fn write(&self, file: &Path) -> Result<()> {
        Ok(write::update(file, toml::to_string(self).map_err(Error::new)?, Mode::Private)?)
    }

    fn lacks_folder(&self) -> bool {
        self.decision != Decision::Deny && self.folder.is_none()
    }

    /// `file` is where the record is kept.
    fn is_about(&self, root: &Path, file: &Path) -> bool {
        match (&self.decision, self.folder) {
            (Decision::Deny, _) => true,
            (Decision::Allow(_), Some(folder)) => folder.holds_for(root),
            (Decision::Allow(_), None) => !identity::is_younger(root, file),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_of_each_version_opens() {
        let folder = Identity::Birth { born: 1_767_225_600_123_456_789, inode: Some(1_835_021) };
        for (text, folder) in [
            (include_str!("../../tests/formats/trust-1.toml"), None),
            (include_str!("../../tests/formats/trust-2.toml"), Some(folder)),
        ] {
            let record = Record::parse(text).unwrap();
            let Decision::Allow(Approvals { approved, .. }) = &record.decision else {
                panic!("{record:?}")
            };
            let values = approved.by_key().into_iter().map(|(key, it)| format!("{key} = {it}"));
            let expected = ["env.ROS_DOMAIN_ID = 42", "workspace.underlays = [\"/opt/ros/jazzy\"]"];
            assert_eq!(Vec::from_iter(values), expected);
            assert_eq!(record.folder, folder);
            assert_eq!(toml::to_string(&record).unwrap(), text);
        }
    }
}
