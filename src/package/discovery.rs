//! Finding the packages of a workspace.

use std::collections::{HashMap, VecDeque};
use std::ops::Deref;
use std::path::PathBuf;

use super::crawl::{Crawl, Judge, Listing};
use super::dependency::Form;
use super::identify::{Candidate, identify};
use super::manifest::Groups;
use super::{Dependency, Location, Metas, Package, PackageName};
use crate::report::Result;
use crate::system::Environment;

/// Where to look.
#[derive(Debug, Default)]
pub struct Search {
    /// Searched to any depth.
    pub base_paths: Vec<Location>,
    /// Each is a package or nothing.
    pub paths: Vec<Location>,
    /// Output folders, which are never sources.
    pub excluded: Vec<PathBuf>,
    pub metas: Metas,
    /// If this folder exists, the answers of `setup.py` files that had to be run are kept in it.
    pub state_dir: PathBuf,
}

impl Search {
    /// `environment` is dereferenced only for a condition or to run a `setup.py`.
    pub fn run(&self, environment: impl Deref<Target = Environment>) -> Result<Vec<Package>> {
        let (mut crawl, mut packages, mut groups) = (self.crawl()?, Vec::new(), Vec::new());
        let mut pending = VecDeque::from(crawl.take());
        while let Some(candidate) = pending.pop_front() {
            let location = candidate.location().clone();
            match candidate.settle(&self.metas, &self.state_dir, &environment)? {
                Some((package, its_groups)) => {
                    packages.push(package);
                    groups.push(its_groups);
                }
                None if self.paths.iter().any(|it| it.path == location.path) => {}
                None => {
                    crawl.descend_below(&location)?;
                    pending.extend(crawl.take());
                }
            }
        }
        expand_groups(&mut packages, &groups);
        Ok(packages)
    }

    /// The names that can be told without running anything.
    pub fn known_names(&self) -> Result<Vec<String>> {
        Ok(self
            .crawl()?
            .take()
            .iter()
            .filter_map(Candidate::known_name)
            .map(String::from)
            .collect())
    }

    /// Each package's name and folder, without running anything. One whose name only its `setup.py`
    /// knows goes by the name of its folder.
    pub fn folders(&self) -> Result<Vec<(String, PathBuf)>> {
        let named = |candidate: &Candidate| {
            let path = &candidate.location().path;
            let name = candidate.known_name().or_else(|| path.file_name()?.to_str())?;
            Some((name.to_owned(), path.clone()))
        };
        Ok(self.crawl()?.take().iter().filter_map(named).collect())
    }

    fn crawl(&self) -> Result<Crawl<Candidate, impl Judge<Candidate>>> {
        let mut crawl =
            Crawl::new(&self.excluded, |folder: &Listing| identify(folder, &self.metas));
        self.base_paths.iter().try_for_each(|base| crawl.descend(base))?;
        self.paths.iter().try_for_each(|path| crawl.check(path))?;
        Ok(crawl)
    }
}

/// Turns each dependency on a group into one on each of its members in the workspace.
fn expand_groups(packages: &mut [Package], groups: &[Groups]) {
    let mut members: HashMap<&PackageName, Vec<PackageName>> = HashMap::new();
    for (package, groups) in packages.iter().zip(groups) {
        for group in &groups.member_of {
            members.entry(group).or_default().push(package.name.clone());
        }
    }
    for (package, groups) in packages.iter_mut().zip(groups) {
        for group in &groups.needed {
            let members = members.get(&group.name).into_iter().flatten();
            package.dependencies.extend(members.map(|member| Dependency {
                name: member.clone(),
                form: Form::Group(group.name.clone()),
                ..group.clone()
            }));
        }
    }
}
