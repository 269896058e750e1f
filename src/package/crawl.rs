//! Walking the sources. Folders are read in parallel, then taken in colcon's order (depth first,
//! by name), which decides under which path a folder with several is known.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::io;
use std::path::{Component, Path, PathBuf};

use rayon::prelude::*;

use crate::report::{self, Error, Result};
use crate::system::paths;

/// A folder or file, both as devros opens it and as the user knows it.
#[derive(Debug, Clone)]
pub struct Location {
    pub path: PathBuf,
    pub shown: PathBuf,
}

impl Location {
    /// `typed`, as meant by somebody standing in the folder `from`.
    pub fn new(from: &Path, typed: &Path) -> Self {
        let shown = typed.components().filter(|part| *part != Component::CurDir).collect();
        Self { path: paths::normalize(&from.join(typed)), shown }
    }

    pub(super) fn join(&self, name: impl AsRef<Path>) -> Self {
        Self { path: self.path.join(&name), shown: self.shown.join(&name) }
    }
}

/// A folder with what one `readdir` says about it.
pub(super) struct Listing<'a> {
    pub location: &'a Location,
    /// The path without links.
    pub real: &'a Path,
    entries: Vec<(OsString, std::fs::FileType)>,
}

impl Listing<'_> {
    /// Whether anything has the name, even a dangling link.
    pub fn has(&self, name: &str) -> bool {
        self.entries.iter().any(|entry| entry.0 == name)
    }

    pub fn has_file(&self, name: &str) -> bool {
        let found = self.entries.iter().find(|entry| entry.0 == name);
        found.is_some_and(|(_, kind)| {
            kind.is_file() || (kind.is_symlink() && self.real.join(name).is_file())
        })
    }
}

/// What a folder turned out to be.
pub(super) enum Verdict<T> {
    Ignored,
    Package(T),
    /// A package only if none is found below it.
    Fallback(T),
    Plain,
}

/// Says what a folder is. It is called from many threads.
pub(super) trait Judge<T>: Fn(&Listing) -> Result<Verdict<T>> + Sync {}

impl<T, F: Fn(&Listing) -> Result<Verdict<T>> + Sync> Judge<T> for F {}

/// One to visit.
#[derive(Clone)]
struct Folder {
    location: Location,
    /// The path without links.
    real: PathBuf,
    /// Whether it is a base or a link. No survey from above enters those, so each needs its own.
    starts_survey: bool,
}

struct Visit<T> {
    verdict: Verdict<T>,
    below: Vec<Folder>,
}

pub(super) struct Crawl<T, F> {
    judge: F,
    /// Real paths that are done with, or out of bounds.
    closed: HashSet<PathBuf>,
    found: Vec<T>,
}

impl<T: Send + Sync, F: Judge<T>> Crawl<T, F> {
    pub fn new(excluded: &[PathBuf], judge: F) -> Self {
        let closed = excluded.iter().filter_map(|path| path.canonicalize().ok()).collect();
        Self { judge, closed, found: Vec::new() }
    }

    /// Looks at one folder, and not below it.
    pub fn check(&mut self, location: &Location) -> Result<()> {
        let Some(folder) = resolve(location.clone()) else { return Ok(()) };
        if !self.closed.contains(&folder.real)
            && let Verdict::Package(it) | Verdict::Fallback(it) = self.visit(&folder)?.verdict
        {
            self.closed.insert(folder.real);
            self.found.push(it);
        }
        Ok(())
    }

    /// Searches `base` to any depth, but not below a package.
    pub fn descend(&mut self, base: &Location) -> Result<()> {
        let mut surveyed = HashMap::new();
        let mut pending = Vec::from_iter(resolve(base.clone()));
        let mut fallback: Option<PathBuf> = None;
        while let Some(folder) = pending.pop() {
            if self.closed.contains(&folder.real) {
                continue;
            }
            if folder.starts_survey {
                self.survey(folder.clone(), &mut surveyed);
            }
            let Some(visit) = surveyed.remove(folder.location.path.as_os_str()) else { continue };
            let Visit { verdict, below } = visit?;
            self.closed.insert(folder.real);
            pending.extend(below.into_iter().rev());
            let is_fallback = matches!(verdict, Verdict::Fallback(_));
            let (Verdict::Package(it) | Verdict::Fallback(it)) = verdict else { continue };
            if fallback.take().is_some_and(|above| folder.location.path.starts_with(above)) {
                self.found.pop();
            }
            fallback = is_fallback.then_some(folder.location.path);
            self.found.push(it);
        }
        Ok(())
    }

    /// Searches a folder that was taken for a package, and has turned out to be none.
    pub fn descend_below(&mut self, folder: &Location) -> Result<()> {
        let mut names: Vec<_> = list(&folder.path).into_iter().flatten().map(|it| it.0).collect();
        names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
        names.sort_unstable();
        names.iter().try_for_each(|name| self.descend(&folder.join(name)))
    }

    /// What has been found since the last call.
    pub fn take(&mut self) -> Vec<T> {
        std::mem::take(&mut self.found)
    }

    /// Visits everything under `top` that is reached without a link, a level at a time.
    fn survey(&self, top: Folder, surveyed: &mut HashMap<OsString, Result<Visit<T>>>) {
        let mut level = vec![top];
        while !level.is_empty() {
            let visits: Vec<_> = level.par_iter().map(|folder| self.visit(folder)).collect();
            let below = visits.iter().flatten().flat_map(|visit| &visit.below);
            let open =
                below.filter(|folder| !folder.starts_survey && !self.closed.contains(&folder.real));
            let next = open.cloned().collect();
            let paths = level.into_iter().map(|folder| folder.location.path.into_os_string());
            surveyed.extend(paths.zip(visits));
            level = next;
        }
    }

    fn visit(&self, Folder { location, real, .. }: &Folder) -> Result<Visit<T>> {
        let entries = list(&location.path).unwrap_or_else(|error| {
            // Such as `lost+found`. colcon passes over these too, though in silence.
            report::warning(
                Error::in_file(&location.shown, format_args!("not searched for packages: {error}"))
                    .help("make the folder readable, or move it out of the sources"),
            );
            Vec::new()
        });
        let mut listing = Listing { location, real, entries };
        let verdict = (self.judge)(&listing)?;
        let mut below = Vec::new();
        if matches!(verdict, Verdict::Plain | Verdict::Fallback(_)) {
            listing.entries.retain(|(name, _)| !name.as_encoded_bytes().starts_with(b"."));
            listing.entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
            for (name, kind) in &listing.entries {
                if kind.is_dir() {
                    let (location, real) = (location.join(name), real.join(name));
                    below.push(Folder { location, real, starts_survey: false });
                } else if kind.is_symlink() {
                    below.extend(resolve(location.join(name)));
                }
            }
        }
        Ok(Visit { verdict, below })
    }
}

fn list(folder: &Path) -> io::Result<Vec<(OsString, std::fs::FileType)>> {
    let typed = |entry: std::fs::DirEntry| Ok((entry.file_name(), entry.file_type()?));
    std::fs::read_dir(folder)?.map(|entry| typed(entry?)).collect()
}

/// A place that may be reached through links, if it is a folder.
fn resolve(location: Location) -> Option<Folder> {
    let real = location.path.canonicalize().ok().filter(|real| real.is_dir())?;
    Some(Folder { location, real, starts_survey: true })
}
