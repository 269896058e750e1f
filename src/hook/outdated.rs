//! The packages that were built against what an upgrade, or a build of an underlay, has changed.
//!
//! The answer is in the packages' histories, which are too large to read on entering. So it is kept,
//! and sought again only when one of a few files says that something below has been installed.

use std::fmt::{self, Display};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use rayon::prelude::*;
use serde::{Deserialize, Serialize, Serializer};

use super::memo::Memo;
use crate::cache::Db;
use crate::engine::{Inspector, drifted_input};
use crate::env;
use crate::package::PackageName;
use crate::report::{listed, printable};
use crate::system::Sealed;
use crate::trace::{Aspect, Input};
use crate::workspace::{Workspace, real};

/// apt writes it whenever it installs or removes anything.
const SYSTEM_PACKAGES: &str = "/var/lib/dpkg/status";
const SYSTEM_FOLDERS: [&str; 3] = ["/lib", "/opt", "/usr"];

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outdated {
    /// When each of the files that tell of an installation had last changed.
    below: Vec<Option<SystemTime>>,
    /// When the workspace's own tree had last been built.
    built: Option<SystemTime>,
    /// Each with one file that has changed under it.
    packages: Vec<(String, String)>,
}

impl Sealed for Outdated {
    const HEADER: &str = "devros outdated 1\n";
}

impl Outdated {
    /// `None` if no package is.
    pub(super) fn of(workspace: &Workspace, memo: &Memo) -> Option<Self> {
        // They were built against the container's files, and these are the host's.
        if workspace.has_container() {
            return None;
        }
        let db = Db::of(workspace);
        let built = Some(changed(&workspace.install_base().join("setup.sh"))?);
        let underlays = env::underlays(workspace).ok()?;
        let mut roots = Vec::from_iter(underlays.into_iter().map(|underlay| underlay.root));
        roots.extend(workspace.settings.workspace.conda.clone());
        // A missing underlay has a warning of its own, and no build mends that.
        if !roots.iter().all(|root| root.exists()) {
            return None;
        }
        let signs =
            roots.iter().flat_map(|root| ["setup.sh", "conda-meta"].map(|it| root.join(it)));
        let below = Vec::from_iter(signs.chain([SYSTEM_PACKAGES.into()]).map(|it| changed(&it)));

        let key = blake3::hash(workspace.install_base().as_os_str().as_bytes());
        let suspects = match memo.get::<Self>(&key).filter(|known| known.below == below) {
            Some(known) if known.packages.is_empty() => return None,
            Some(known) if known.built == built => return Some(known),
            Some(known) => known.packages.iter().map(|(name, _)| name.as_str().into()).collect(),
            None => db.packages(),
        };
        let since = below.iter().max().copied().flatten();
        let packages = examine(workspace, &db, suspects, since, &Ground::of(workspace, &roots));
        let found = Self { below, built, packages };
        memo.put(&key, &found);
        (!found.packages.is_empty()).then_some(found)
    }

    fn names(&self) -> Vec<&str> {
        self.packages.iter().map(|(name, _)| name.as_str()).collect()
    }
}

/// As a list of the packages. For `#[serde(serialize_with)]`.
pub fn as_names<S: Serializer>(outdated: &Option<Outdated>, to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(outdated.iter().flat_map(Outdated::names))
}

/// One line, without the remedy.
impl Display for Outdated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = if self.packages.len() == 1 { "was" } else { "were" };
        let names = printable(listed(&self.names()));
        write!(f, "{names} {verb} built against what is no longer there")?;
        match self.packages.first() {
            Some((_, file)) => write!(f, " ({} has changed)", printable(file)),
            None => Ok(()),
        }
    }
}

/// By the inode's time, as apt gives a file the modification time that it had when it was packaged.
fn changed(file: &Path) -> Option<SystemTime> {
    let found = file.metadata().ok()?;
    let age = Duration::new(found.ctime().try_into().ok()?, found.ctime_nsec().try_into().ok()?);
    Some(UNIX_EPOCH + age)
}

/// `since` is when something below was last installed.
fn examine(
    workspace: &Workspace,
    db: &Db,
    mut packages: Vec<PackageName>,
    since: Option<SystemTime>,
    ground: &Ground,
) -> Vec<(String, String)> {
    let skipped = &workspace.settings.build.skip_packages;
    packages.retain(|name| {
        db.recorded_at(name) <= since && skipped.iter().all(|it| it != name.as_str())
    });
    if packages.is_empty() {
        return Vec::new();
    }
    let inspector = Inspector::new();
    let drifted = |name: &PackageName| {
        let file = drifted_input(db.history(name)?, &inspector, |input| ground.has(input))?;
        Some((name.to_string(), file.display().to_string()))
    };
    packages.par_iter().filter_map(drifted).collect()
}

/// What a workspace stands on: all of its underlays, and the system's headers and libraries. A new
/// version of a tool such as CMake leaves what it has built in working order.
struct Ground(Vec<(PathBuf, Owner)>);

#[derive(Clone, Copy)]
enum Owner {
    System,
    Underlay,
    Workspace,
}

impl Ground {
    fn of(workspace: &Workspace, underlays: &[PathBuf]) -> Self {
        let mut own = workspace.base_paths();
        own.extend(workspace.output_folders().map(Path::to_owned));
        own.push(workspace.root.clone());
        let mut folders = Vec::from(SYSTEM_FOLDERS.map(|it| (PathBuf::from(it), Owner::System)));
        for (all, owner) in [(underlays, Owner::Underlay), (&own, Owner::Workspace)] {
            folders.extend(all.iter().flat_map(|it| [(it.clone(), owner), (real(it), owner)]));
        }
        // One may lie in another, as a pixi environment does in its workspace.
        folders.sort_by_key(|(folder, _)| folder.as_os_str().len());
        Self(folders)
    }

    fn has(&self, Input { aspect, path }: &Input) -> bool {
        match self.0.iter().rfind(|(folder, _)| path.starts_with(folder)) {
            Some((_, Owner::Underlay)) => true,
            Some((_, Owner::System)) => {
                *aspect == Aspect::Interface || path.iter().any(|part| part == "include")
            }
            Some((_, Owner::Workspace)) | None => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_of_version_1_opens() {
        let time = Some(UNIX_EPOCH + Duration::from_secs(1_767_225_600));
        let packages = vec![("app".into(), "/opt/ros/jazzy/lib/librcl.so".into())];
        let expected = Outdated { below: vec![time, None], built: time, packages };
        let sample = include_bytes!("../../tests/formats/outdated-1");
        assert_eq!(Outdated::unseal(sample), Some(expected));
    }
}
