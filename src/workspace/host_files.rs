//! The settings and env files of a container's host, for the devros in the container, which has a
//! home of its own and sees only the workspace.
//!
//! They come through the handover's socket, and are then kept in memory alone.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::report::Result;
use crate::system::read::{self, Limit};
use crate::system::{Environment, Sealed, paths};

/// Has the path under `/proc` by which the verb and its children read a [`Parcel`].
const VARIABLE: &str = "DEVROS_HOST_FILES";

/// The files as the host sends them.
#[derive(Default, Serialize, Deserialize)]
pub struct Parcel {
    /// The path of the user's own settings, and the part of them that holds in a container.
    user: Option<(OsString, String)>,
    /// Each with the ways in which a setting may spell it: `/home/me/a`, `~/a` and `../a`.
    files: Vec<(Vec<OsString>, Vec<u8>)>,
}

impl Sealed for Parcel {
    const HEADER: &str = "devros host files 1\n";
}

impl Parcel {
    pub(super) fn add_user_settings(&mut self, file: &Path, text: String) {
        self.user = Some((file.into(), text));
    }

    pub(super) fn add(&mut self, file: &Path, bytes: Vec<u8>, root: &Path, home: Option<&Path>) {
        let (up, down) = paths::relative_path(root, file);
        let from_root = PathBuf::from_iter(std::iter::repeat_n("..", up)).join(down);
        let mut spellings = vec![file.into(), from_root.into()];
        if let Some(inside) = home.and_then(|home| file.strip_prefix(home).ok()) {
            spellings.push(Path::new("~").join(inside).into());
        }
        self.files.push((spellings, bytes));
    }

    /// Lets a devros in `environment` read it, for as long as the returned file is open.
    pub fn offer(&self, environment: &mut Environment) -> io::Result<Option<File>> {
        if self.user.is_none() && self.files.is_empty() {
            return Ok(None);
        }
        let memory = rustix::fs::memfd_create("devros", rustix::fs::MemfdFlags::CLOEXEC)?;
        let mut file = File::from(memory);
        file.write_all(&self.seal()?)?;
        let process = fs_err::canonicalize("/proc/self")?;
        environment.set(VARIABLE, process.join(format!("fd/{}", file.as_raw_fd())));
        Ok(Some(file))
    }
}

/// The files as one workspace sees them. Outside a container there are none.
#[derive(Clone, Default)]
pub(super) struct HostFiles {
    pub user: Option<(PathBuf, String)>,
    files: BTreeMap<PathBuf, Vec<u8>>,
}

impl HostFiles {
    pub fn of(root: &Path, environment: &Environment) -> Self {
        let sealed =
            environment.non_empty(VARIABLE).map(|it| read::or_empty(it.as_ref(), Limit(64)));
        let Parcel { user, files: sent } =
            sealed.and_then(|it| Parcel::unseal(&it)).unwrap_or_default();
        let (home, mut files) = (environment.non_empty("HOME").map(Path::new), BTreeMap::new());
        for (spellings, bytes) in sent {
            for spelling in spellings {
                let path = paths::resolve(spelling.as_ref(), root, home);
                // What both sides have is read anew, as `watch` needs.
                if !path.canonicalize().is_ok_and(|real| real.starts_with(root)) {
                    files.insert(path, bytes.clone());
                }
            }
        }
        Self { user: user.map(|(file, text)| (file.into(), text)), files }
    }

    pub fn is_file(&self, path: &Path) -> bool {
        self.files.contains_key(path) || path.is_file()
    }

    /// The host's file, or else the one here.
    pub fn bytes(&self, path: &Path, limit: Limit) -> Result<Option<Vec<u8>>> {
        self.files.get(path).map_or_else(|| read::bytes(path, limit), |it| Ok(Some(it.clone())))
    }

    pub fn text(&self, path: &Path, limit: Limit) -> Result<Option<String>> {
        self.bytes(path, limit)?.map(|bytes| read::as_text(path, &bytes)).transpose()
    }
}

/// The files have secrets.
impl fmt::Debug for HostFiles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.files.keys()).finish()
    }
}
