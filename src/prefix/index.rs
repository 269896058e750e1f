//! Which packages a tree holds, and the order in which they activate.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::{AMENT_INDEX, COLCON_INDEX, Layout, Prefix, Problem, file};
use crate::package::PackageName;
use crate::report::{Error, Result};
use crate::system::read;

/// Each package with its run dependencies, including those that are installed elsewhere.
pub type Installed = BTreeMap<PackageName, Vec<PackageName>>;

impl Prefix {
    /// The file that lists the package's run dependencies. In colcon's layouts it is also what
    /// makes the package installed.
    pub fn index_file(&self, package: &PackageName) -> PathBuf {
        match self.layout {
            Layout::Ament => self.root.join(AMENT_INDEX).join("package_run_dependencies"),
            Layout::Isolated | Layout::Merged => self.folder(package).join(COLCON_INDEX),
        }
        .join(package)
    }

    pub fn packages(&self) -> Result<Installed> {
        let mut problems = Vec::new();
        let installed = self.readable_packages(&mut problems);
        problems.into_iter().next().map_or(Ok(installed), |problem| Err(problem.error))
    }

    /// Like [`Self::packages`], but goes on past an index file that cannot be read.
    pub fn readable_packages(&self, problems: &mut Vec<Problem>) -> Installed {
        let listing = match self.layout {
            Layout::Isolated => self.root.clone(),
            Layout::Merged => self.root.join(COLCON_INDEX),
            Layout::Ament => self.root.join(AMENT_INDEX).join("packages"),
        };
        let names = names_in(self.journal.note(&listing)).unwrap_or_else(|error| {
            problems.push(error.into());
            Vec::new()
        });
        let mut installed = Installed::new();
        for name in names.iter().map(|name| PackageName::from(name.as_str())) {
            match file::read(self.journal.note(&self.index_file(&name))) {
                Ok(Some(list)) => drop(installed.insert(name, dependencies(&list))),
                Ok(None) if self.layout == Layout::Ament => drop(installed.insert(name, vec![])),
                Ok(None) => {}
                Err(error) => problems.push(error.into()),
            }
        }
        installed
    }

    /// colcon's activation order: again and again, the first name whose dependencies are done.
    /// A cycle is reported and then cut.
    pub fn activation_order(
        &self,
        installed: &Installed,
        problems: &mut Vec<Problem>,
    ) -> Vec<PackageName> {
        let (order, cycle) = order(installed);
        if let Some(cycle @ [first, ..]) = cycle.as_deref() {
            let names: Vec<_> = cycle.iter().chain([first]).map(PackageName::as_str).collect();
            let message = format!("run dependencies form a cycle: {}", names.join(" -> "));
            let error = Error::at(&self.index_file(first), 1, message);
            problems.push(error.help("remove one of these dependencies and build again").into());
        }
        order
    }

    /// Drops all but `wanted` and what they need to run.
    pub fn keep_needed(installed: &mut Installed, wanted: &[PackageName]) {
        let mut needed = HashSet::new();
        let mut pending = wanted.to_vec();
        while let Some(name) = pending.pop() {
            if let Some(dependencies) = installed.get(&name)
                && needed.insert(name)
            {
                pending.extend_from_slice(dependencies);
            }
        }
        installed.retain(|name, _| needed.contains(name));
    }
}

/// The names in a folder that are not hidden, sorted.
pub(super) fn names_in(folder: &Path) -> Result<Vec<String>> {
    let entries = match fs_err::read_dir(folder) {
        Err(error) if read::is_absent(&error) => return Ok(Vec::new()),
        entries => entries?,
    };
    let mut names = Vec::new();
    for entry in entries {
        names.extend(entry?.file_name().into_string().ok().filter(|name| !name.starts_with('.')));
    }
    names.sort_unstable();
    Ok(names)
}

/// colcon separates the names with `:` and ament with `;`.
fn dependencies(list: &[u8]) -> Vec<PackageName> {
    let list = String::from_utf8_lossy(list);
    let names = list.split([':', ';']).map(str::trim);
    names.filter(|name| !name.is_empty()).map(PackageName::from).collect()
}

/// Every package in order, and the first cycle that stood in the way.
fn order(installed: &Installed) -> (Vec<PackageName>, Option<Vec<PackageName>>) {
    let names: Vec<&PackageName> = installed.keys().collect();
    let numbers: HashMap<&PackageName, usize> = names.iter().copied().zip(0..).collect();
    let needs: Vec<Vec<usize>> = (installed.values())
        .map(|needs| needs.iter().filter_map(|name| numbers.get(name).copied()).collect())
        .collect();
    let mut dependents = vec![Vec::new(); names.len()];
    for (package, needs) in needs.iter().enumerate() {
        needs.iter().for_each(|&need| dependents[need].push(package));
    }
    let mut waiting: Vec<usize> = needs.iter().map(Vec::len).collect();
    let mut ready: BinaryHeap<_> =
        (0..names.len()).filter(|&package| waiting[package] == 0).map(Reverse).collect();
    let mut done = vec![false; names.len()];
    let (mut order, mut first_cycle) = (Vec::new(), None);
    let mut unvisited = 0..names.len();
    let mut stuck = None;
    loop {
        while let Some(Reverse(package)) = ready.pop() {
            if std::mem::replace(&mut done[package], true) {
                continue;
            }
            order.push(names[package].clone());
            for &dependent in &dependents[package] {
                waiting[dependent] -= 1;
                ready.extend((waiting[dependent] == 0).then_some(Reverse(dependent)));
            }
        }
        // All that is left waits on a cycle. Only the first is traced, for the message. After it,
        // the first name that is left goes next.
        stuck = stuck.filter(|&at: &usize| !done[at]).or_else(|| unvisited.find(|&at| !done[at]));
        let Some(start) = stuck else { return (order, first_cycle) };
        if first_cycle.is_none() {
            let cycle = cycle_from(start, |at| needs[at].iter().copied().find(|&need| !done[need]));
            ready.extend(cycle.first().copied().map(Reverse));
            first_cycle = Some(cycle.iter().map(|&at| names[at].clone()).collect());
        } else {
            ready.push(Reverse(start));
        }
    }
}

/// The loop that following `next` from `start` ends in.
fn cycle_from(start: usize, next: impl Fn(usize) -> Option<usize>) -> Vec<usize> {
    let mut seen = HashSet::new();
    let walk = std::iter::successors(Some(start), |&at| next(at));
    let path: Vec<usize> = walk.take_while(|&at| seen.insert(at)).collect();
    let entrance = path.last().and_then(|&last| next(last));
    path.into_iter().skip_while(|&at| Some(at) != entrance).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ordered(packages: &[(&str, &str)]) -> (String, Option<String>) {
        let entry = |&(name, list): &(&str, &str)| (name.into(), dependencies(list.as_bytes()));
        let (order, cycle) = order(&packages.iter().map(entry).collect());
        let joined = |names: Vec<PackageName>| {
            names.iter().map(PackageName::as_str).collect::<Vec<_>>().join(" ")
        };
        (joined(order), cycle.map(joined))
    }

    #[test]
    fn the_first_ready_name_goes_next() {
        let packages = [("a", "b"), ("b", "absent"), ("m", "b"), ("t", ""), ("top", "m\r\n")];
        assert_eq!(ordered(&packages), ("b a m t top".into(), None));
    }

    #[test]
    fn a_cycle_is_named_without_its_dependents_and_loses_no_package() {
        let packages = [("a", "b"), ("b", "c"), ("c", "b"), ("x", "x"), ("z", "")];
        assert_eq!(ordered(&packages), ("z b a c x".into(), Some("b c".into())));
    }
}
