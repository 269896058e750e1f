//! `--explain=NAME`: why a path or a variable did or did not count for a package's last build, or
//! for the last pass of its tests.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::build::{Overlay, Request};
use crate::cache::Dismissed;
use crate::engine::InputChange;
use crate::package::Package;
use crate::tools;
use crate::trace::Used;
use crate::trace::{Aspect, Dismissal, Input, Places, Zone};

/// What became of all that one action has used.
pub struct Verdicts {
    places: Places,
    /// By path or variable.
    listed: BTreeMap<PathBuf, String>,
    /// The paths that stand for others below them, each with how many levels down.
    folders: BTreeMap<PathBuf, (Aspect, usize)>,
    is_restored: bool,
    /// For each file that was used through a link, the path by which it is listed.
    links: OnceCell<BTreeMap<PathBuf, PathBuf>>,
}

impl Verdicts {
    /// `None` if nothing is recorded of the package.
    pub fn of_build(overlay: &Overlay, package: &Package) -> Option<Self> {
        let (db, name) = (&overlay.db, &package.name);
        let this = Self::new(overlay, package, db.history(name)?.used(), &db.dismissed(name));
        Some(Self { is_restored: db.is_restored(name), ..this })
    }

    pub fn new(
        overlay: &Overlay,
        package: &Package,
        used: Vec<Used>,
        dismissed: &Dismissed,
    ) -> Self {
        let (mut listed, mut folders) = (BTreeMap::new(), BTreeMap::new());
        for Used { input: Input { aspect, path }, program, is_missing } in used {
            if is_missing || aspect.is_search() {
                folders.insert(path.clone(), (aspect, usize::MAX));
            } else if aspect == Aspect::Names {
                folders.entry(path.clone()).or_insert((aspect, 1));
            }
            listed.entry(path).or_insert_with(|| match aspect {
                Aspect::Output => "counts as an output".into(),
                _ => format!(
                    "counts for {} ({} by {program})",
                    what_of(aspect),
                    InputChange::how(aspect)
                ),
            });
        }
        for (path, Dismissal { reason, program }) in dismissed.all() {
            listed
                .entry(path)
                .or_insert_with(|| format!("does not count: {reason} (used by {program})"));
        }
        let places = overlay.places(&overlay.context(package, &Request::default()));
        Self { places, listed, folders, is_restored: false, links: OnceCell::new() }
    }

    /// For each thing that `name` means: a variable, or all at and under an absolute path.
    pub fn about(&self, name: &Path) -> Vec<(PathBuf, String)> {
        let from_here = self.listed.range(name.to_owned()..);
        let meant = from_here.take_while(|(path, _)| path.starts_with(name));
        let mut all = Vec::from_iter(meant.map(|(path, verdict)| (path.clone(), verdict.clone())));
        if all.is_empty() {
            all.push((name.to_owned(), self.unlisted(name)));
        }
        all
    }

    /// For a name that has no entry of its own.
    fn unlisted(&self, name: &Path) -> String {
        let with_target = |path: &PathBuf| Some((path.canonicalize().ok()?, path.clone()));
        let find_links =
            || self.listed.keys().filter(|it| it.is_absolute()).filter_map(with_target).collect();
        let real = Some(name).filter(|it| it.is_absolute()).and_then(|it| it.canonicalize().ok());
        if let Some(link) = real.and_then(|it| self.links.get_or_init(find_links).get(&it)) {
            return format!("{}, as {}", self.listed[link], link.display());
        }
        let above = name.ancestors().enumerate().skip(1).find_map(|(levels, folder)| {
            let &(aspect, reach) = self.folders.get(folder)?;
            (levels <= reach).then_some((folder, aspect))
        });
        let is_sought = name.file_name().is_some_and(|it| self.listed.contains_key(Path::new(it)));
        if let Some(reason) = tools::why_never(name, &self.places) {
            format!("does not count: {reason}")
        } else if let Some((folder, aspect)) = above {
            format!(
                "does not count by itself, but {} counts for {}",
                folder.display(),
                what_of(aspect)
            )
        } else if is_sought {
            format!(
                "does not count: the {} that the search found counts in its place",
                if tools::is_library(name) { "library" } else { "program" }
            )
        } else if self.places.zone(name) == Zone::Build {
            "does not count: it is in the package's own build folder".into()
        } else if self.is_restored {
            "does not count: it is no input of the entry that was restored".into()
        } else {
            "does not count: no program used it".into()
        }
    }
}

fn what_of(aspect: Aspect) -> &'static str {
    match aspect {
        Aspect::Contents | Aspect::Output => "its contents and mode",
        Aspect::Interface => "its symbols",
        Aspect::Kind => "whether it is there",
        Aspect::Link | Aspect::Route => "where it leads",
        Aspect::Names => "the names in it",
        Aspect::Modules | Aspect::Packages | Aspect::SearchPath => "what was sought in it",
        Aspect::Program | Aspect::Library => "where the search for it ends",
        Aspect::Mentions => "the variables that it names",
        Aspect::Answer | Aspect::Machine | Aspect::Variable => "its value",
    }
}
