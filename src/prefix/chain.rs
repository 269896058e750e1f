//! Underlay chains: the one that a tree records, and the one that an environment carries.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::hooks::Place;
use super::{AMENT_INDEX, Layout, Prefix, file, index};
use crate::report::{Error, Result};
use crate::system::Environment;

/// The line by which devros's `setup.sh` says how it records the chain.
pub const VERSION_LINE: &str = "# devros setup format ";
const VERSION: &str = "1";
const UNDERLAY_LINE: &str = "# underlay ";
/// In ament's `setup.sh` if that activates the tree's parents. A binary distribution's has a word
/// between the quotes.
const AMENT_FOLLOWS_PARENTS: &[u8] = b"if [ -z \"\" ]; then";

/// A root that comes before another.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Underlay {
    pub root: PathBuf,
    /// `None` if the user named it.
    pub recorded_at: Option<Place>,
}

impl From<PathBuf> for Underlay {
    fn from(root: PathBuf) -> Self {
        Self { root, recorded_at: None }
    }
}

impl Prefix {
    /// What this tree's `setup.sh` activates before the tree itself, deepest first.
    pub fn recorded_underlays(&self) -> Result<Vec<Underlay>> {
        self.underlays_listed_in(self.root.join("setup.sh"))
    }

    /// The same from `setup`, which may also be a file that holds nothing but a [`record`].
    pub fn underlays_listed_in(&self, setup: PathBuf) -> Result<Vec<Underlay>> {
        let Some(text) = file::read(&setup)? else { return Ok(Vec::new()) };
        let lines = || (1..).zip(text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end));
        let mut chain = if self.layout == Layout::Ament
            && lines().any(|(_, line)| line == AMENT_FOLLOWS_PARENTS)
        {
            self.parent_prefixes()?
        } else {
            let version = lines().find_map(|(_, line)| line.strip_prefix(VERSION_LINE.as_bytes()));
            let root_in = match version {
                None => root_in_colcons_line,
                Some(version) if version == VERSION.as_bytes() => root_in_own_line,
                Some(_) => {
                    return Err(Error::in_file(&setup, "written by a newer devros")
                        .help("upgrade devros, or delete the file and build again"));
                }
            };
            let file = Arc::<Path>::from(setup);
            let underlay = |(line, text)| {
                let recorded_at = Some(Place { file: file.clone(), line });
                Some(Underlay { root: root_in(text)?, recorded_at })
            };
            // devros's record is in the opening comment, above any quoted path.
            let is_read = |(_, line): &(_, &[u8])| version.is_none() || line.starts_with(b"#");
            lines().take_while(is_read).filter_map(underlay).collect()
        };
        let mut seen = HashSet::from([self.root.clone()]);
        chain.retain(|underlay| seen.insert(underlay.root.clone()));
        Ok(chain)
    }

    /// ament's chain: the `AMENT_PREFIX_PATH` that each package was configured with.
    fn parent_prefixes(&self) -> Result<Vec<Underlay>> {
        let folder = self.root.join(AMENT_INDEX).join("parent_prefix_path");
        let (mut chain, mut seen) = (Vec::new(), HashSet::new());
        for name in index::names_in(&folder)? {
            let place = Place { file: folder.join(name).into(), line: 1 };
            let list = file::read(&place.file)?.unwrap_or_default();
            for entry in list.trim_ascii().rsplit(|&byte| byte == b':') {
                let root = Path::new(OsStr::from_bytes(entry));
                // A root that is gone stays in the chain, to be reported.
                if root.is_absolute()
                    && seen.insert(root.to_owned())
                    && (has_local_setup(root) || !root.exists())
                {
                    chain.push(Underlay { root: root.into(), recorded_at: Some(place.clone()) });
                }
            }
        }
        Ok(chain)
    }
}

/// colcon does not escape the path. The line for the tree itself starts with a `$`.
fn root_in_colcons_line(line: &[u8]) -> Option<PathBuf> {
    let path = line.strip_prefix(b"COLCON_CURRENT_PREFIX=\"")?.strip_suffix(b"\"")?;
    path.starts_with(b"/").then(|| OsStr::from_bytes(path).into())
}

fn root_in_own_line(line: &[u8]) -> Option<PathBuf> {
    let mut parts = line.strip_prefix(UNDERLAY_LINE.as_bytes())?.split(|&byte| byte == b'%');
    let mut path = parts.next()?.to_vec();
    for part in parts {
        let (digits, rest) = part.split_at_checked(2)?;
        path.extend(hex::decode(digits).ok()?);
        path.extend(rest);
    }
    Some(OsString::from_vec(path).into())
}

/// The comment lines that record a chain in `setup.sh`, with odd bytes percent-encoded.
pub fn record(underlays: &[PathBuf]) -> String {
    let mut text = format!("{VERSION_LINE}{VERSION}\n");
    for root in underlays {
        text += UNDERLAY_LINE;
        for &byte in root.as_os_str().as_bytes() {
            if byte.is_ascii_graphic() && byte != b'%' {
                text.push(byte.into());
            } else {
                text += &format!("%{byte:02X}");
            }
        }
        text.push('\n');
    }
    text
}

fn has_local_setup(root: &Path) -> bool {
    ["local_setup.sh", "local_setup.bash"].iter().any(|name| root.join(name).exists())
}

/// The roots other than `own` that were activated in `environment`, deepest first. As with colcon,
/// every colcon root counts as above every ament one.
pub fn underlays_in(environment: &Environment, own: &Path) -> Vec<PathBuf> {
    let real = |path: &Path| path.canonicalize().ok();
    let is_isolated = |root: &&Path| {
        Prefix::open(root).ok().flatten().is_some_and(|tree| tree.layout == Layout::Isolated)
    };
    let catkin =
        environment.entries("CMAKE_PREFIX_PATH").filter(|entry| entry.join(".catkin").exists());
    let holding = environment.entries("AMENT_PREFIX_PATH").chain(catkin).filter_map(|entry| {
        if has_local_setup(entry) { Some(entry) } else { entry.parent().filter(is_isolated) }
    });
    let mut seen: HashSet<PathBuf> = real(own).into_iter().collect();
    let mut roots: Vec<PathBuf> = (environment.entries("COLCON_PREFIX_PATH").chain(holding))
        .filter(|root| root.is_absolute() && real(root).is_some_and(|real| seen.insert(real)))
        .map(Path::to_owned)
        .collect();
    roots.reverse();
    roots
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::write::{self, Mode};

    fn roots(tree: &Path) -> Vec<PathBuf> {
        let chain = Prefix::new(tree, Layout::Merged).recorded_underlays().unwrap();
        chain.into_iter().map(|underlay| underlay.root).collect()
    }

    #[test]
    fn a_recorded_chain_reads_back_whatever_its_paths_hold() {
        let tree = tempfile::tempdir().unwrap();
        let every_byte: Vec<u8> = std::iter::once(b'/').chain(1..=255).collect();
        let chain = [OsString::from_vec(every_byte).into(), PathBuf::from("/a%41 ")];
        write::replace(&tree.path().join("setup.sh"), record(&chain), Mode::Plain).unwrap();
        assert_eq!(roots(tree.path()), chain);
    }

    #[test]
    fn the_first_format_opens_and_a_later_one_is_refused() {
        let tree = tempfile::tempdir().unwrap();
        let (setup, sample) =
            (tree.path().join("setup.sh"), include_str!("../../tests/formats/setup-1.sh"));
        write::replace(&setup, sample, Mode::Plain).unwrap();
        assert_eq!(
            roots(tree.path()),
            ["/opt/ros/jazzy", "/srv/robot base/install"].map(Path::new)
        );
        write::replace(&setup, sample.replace("format 1", "format 2"), Mode::Plain).unwrap();
        let error = Prefix::new(tree.path(), Layout::Merged).recorded_underlays().unwrap_err();
        assert!(error.to_string().contains("written by a newer devros"), "{error}");
    }

    #[test]
    fn an_environment_carries_colcon_roots_above_ament_ones() {
        let top = tempfile::tempdir().unwrap();
        let at = |name: &str| top.path().join(name);
        for (file, text) in [
            ("distro/local_setup.sh", ""),
            ("base/.colcon_install_layout", "isolated\n"),
            ("own/.colcon_install_layout", "isolated\n"),
            ("sourced/local_setup.sh", ""),
            ("plain/x", ""),
        ] {
            write::replace(&at(file), text, Mode::Plain).unwrap();
        }
        let mut environment = Environment::default();
        let ament = ["own/a", "base/a", "base/b", "plain", "distro", "sourced"];
        environment.set_entries("AMENT_PREFIX_PATH", &ament.map(at));
        environment.set_entries("COLCON_PREFIX_PATH", &["own", "gone", "sourced"].map(at));
        assert_eq!(underlays_in(&environment, &at("own")), ["distro", "base", "sourced"].map(at));
    }
}
