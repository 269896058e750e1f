//! Each `package.xml` against what the package's build and tests were seen to read.
//!
//! A false finding costs more than a missed one. Plugins are loaded and generators found without a
//! package's asking, so a file that was read proves a need only if the sources ask for its owner.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::finding::Severity;
use super::owners::{Owner, Owners};
use super::requests::{Request, Requests, Way};
use super::stack::Stack;
use super::{Finding, Verdict};
use crate::build::Overlay;
use crate::package::{Category, Dependency, Graph, Package, PackageName};
use crate::report::{Error, count};
use crate::system::guard;
use crate::testing;
use crate::trace::Used;

/// The build farm has these for every package.
const EVERYWHERE: [&str; 2] = ["ament_cmake_core", "ament_package"];
/// The environment hooks that ament gives to any package.
const USUAL_HOOKS: [&str; 4] = ["ament_prefix_path", "library_path", "path", "pythonpath"];

pub fn check(stack: &Stack, graph: &Graph) -> Verdict {
    let (owners, overlay) = (Owners::new(stack, graph), stack.overlay);
    let packages = Vec::from_iter(graph.ids().map(|id| &graph[id]).filter(|it| it.is_ros));
    let examine = |&package: &&Package| {
        let history = overlay.db.record(&package.name).and(overlay.db.history(&package.name))?;
        let this = Examination { overlay, graph, owners: &owners, package };
        let is_whole = history.gaps().next().is_none();
        let (built, tested) = (
            this.reading(history.used(), false),
            this.reading(testing::used_by_last_pass(overlay, package), true),
        );
        let mut findings = this.undeclared(&built, &tested);
        findings.extend(this.overridden(&built));
        findings.extend(this.unused(&built).filter(|_| is_whole));
        Some(findings)
    };
    let all: Vec<_> = packages.par_iter().filter_map(examine).collect();
    let summary =
        format!("the builds of {} have used what is declared", count(all.len(), "package"));
    Verdict::of(all.into_iter().flatten(), summary)
}

struct Examination<'a> {
    overlay: &'a Overlay,
    graph: &'a Graph,
    owners: &'a Owners<'a>,
    package: &'a Package,
}

/// What a build or a run of tests has read.
struct Reading<'a> {
    /// The files of other packages.
    files: BTreeMap<&'a PackageName, Vec<(PathBuf, Owner<'a>)>>,
    /// What the package's own files among them ask for.
    requests: Requests,
}

impl<'a> Examination<'a> {
    fn reading(&self, used: Vec<Used>, is_of_tests: bool) -> Reading<'a> {
        let read = used.into_iter().filter(|it| it.input.aspect.is_read() && !it.is_missing);
        let (mut files, mut own) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        let build = self.overlay.workspace.build_base();
        // A search for plugins reads these of every package.
        for file in read.map(|it| it.input.path).filter(|it| !it.ends_with("entry_points.txt")) {
            match self.owners.of(&file) {
                Some(owner) if *owner.name != self.package.name || owner.underlay.is_some() => {
                    files.entry(owner.name).or_default().push((file, owner));
                }
                // What a generator has written asks for the generator's needs.
                Some(_) if !file.starts_with(build) => own.push(file),
                _ => {}
            }
        }
        own.sort_unstable();
        own.dedup();
        Reading { files, requests: Requests::of(&own, is_of_tests) }
    }

    /// The package's dependencies that `count`, with all that they bring.
    fn provided(&self, counts: impl Fn(&Dependency) -> bool) -> HashSet<&'a PackageName> {
        let declared = self.package.dependencies.iter().filter(|it| counts(it)).map(|it| &it.name);
        self.owners.brought_by(declared, self.owners.groups_of(&self.package.name))
    }

    fn undeclared(&self, built: &Reading, tested: &Reading) -> Vec<Finding> {
        let is_there_to_build =
            |it: &Dependency| it.categories.iter().any(|it| *it != Category::Run);
        let without_tests = self.provided(|it| it.categories.contains(&Category::Build));
        let mut findings = BTreeMap::new();
        for (reading, doer, provided) in [
            (built, "its build has", self.provided(is_there_to_build)),
            (tested, "its tests have", self.provided(|it| !it.categories.is_empty())),
        ] {
            for (&name, files) in &reading.files {
                let Some(request) = reading.requests.find(name) else { continue };
                let is_always_needed =
                    request.way == Way::FoundAlways && std::ptr::eq(reading, built);
                let provided = if is_always_needed { &without_tests } else { &provided };
                if provided.contains(name)
                    || EVERYWHERE.contains(&name.as_str())
                    || *name == self.package.name
                {
                    continue;
                }
                let files = files.iter().map(|(file, _)| file);
                let Some(proof) = files.min_by_key(|it| (!is_header(it), *it)) else { continue };
                let tag = self.tag_for(name, request, std::ptr::eq(reading, built));
                let problem = Error::new(format_args!(
                    "package \"{}\" uses {name}, and does not declare it",
                    self.package.name
                ))
                .note(format_args!("{}:{} asks for it", self.shown(&request.file), request.line))
                .note(format_args!("{doer} read {}", self.shown(proof)))
                .help(format_args!(
                    "add <{tag}>{name}</{tag}> to {}",
                    self.shown(&self.package.manifest)
                ));
                findings.entry(name).or_insert(Finding::warning(problem));
            }
        }
        findings.into_values().collect()
    }

    fn tag_for(&self, name: &PackageName, request: &Request, is_for_build: bool) -> &'static str {
        let inside = request.file.strip_prefix(&self.package.path).unwrap_or(Path::new(""));
        if request.way == Way::FoundForTests
            || inside.iter().any(|it| it == "test" || it == "tests")
        {
            "test_depend"
        } else if !is_for_build {
            "exec_depend"
        } else if name.as_str().starts_with("ament_cmake") {
            "buildtool_depend"
        } else if self.package.dependencies.iter().any(|it| it.name == *name) {
            "build_depend"
        } else {
            "depend"
        }
    }

    fn overridden(&self, built: &Reading) -> impl Iterator<Item = Finding> {
        let in_workspace = built.files.iter().filter(|it| self.graph.find(it.0.as_str()).is_some());
        in_workspace.filter_map(|(name, files)| {
            let headers = files.iter().filter(|it| is_header(&it.0) && it.1.underlay.is_some());
            let problem = Error::new(format_args!(
                "package \"{}\" was compiled with a header of the {name} that the workspace overrides",
                self.package.name
            ))
            .note(format_args!("its build has read {}", self.shown(headers.map(|it| &it.0).min()?)))
            .note("it will load the workspace's library, and may crash if the two differ")
            .help(format_args!(
                "have it depend on {name}, and name that first in its `target_link_libraries`"
            ));
            Some(Finding::warning(problem))
        })
    }

    fn unused(&self, built: &Reading) -> impl Iterator<Item = Finding> {
        let is_unused = move |dependency: &&Dependency| {
            let name = &dependency.name;
            let others =
                || self.provided(|it| it.name != *name && it.categories.contains(&Category::Build));
            let brings_something_used = || {
                let (brought, others) = (self.owners.brought_by([name].into_iter(), &[]), others());
                built.files.keys().any(|it| brought.contains(it) && !others.contains(it))
            };
            matches!(dependency.tag(), Some("build_depend" | "depend"))
                && self.package.build_type.ends_with("cmake")
                && self.owners.has(name)
                && !built.files.contains_key(name)
                && !built.requests.mention(name)
                && self.serves_only_when_found(name)
                && !brings_something_used()
        };
        self.package.dependencies.iter().filter(is_unused).map(|dependency| {
            let problem = Error::new(format_args!(
                "the build of \"{}\" has used nothing of {}",
                self.package.name, dependency.name
            ))
            .note(dependency.declaration())
            .help(if dependency.categories.contains(&Category::Run) {
                "if it is needed only to run, make it an <exec_depend>; otherwise remove the line"
            } else {
                "remove the line, unless it is there for the order of the build"
            });
            Finding { severity: Severity::Note, problem }
        })
    }

    /// Whether a build would use it through `find_package`. Others serve by the variables that they
    /// set, by the system's library that they stand for, or as plugins that are found if they are there.
    fn serves_only_when_found(&self, name: &PackageName) -> bool {
        let is_usual =
            |hook: PathBuf| USUAL_HOOKS.iter().any(|it| hook.with_extension("").ends_with(it));
        let is_plain = |share: PathBuf| {
            share.join(format!("cmake/{name}Config.cmake")).exists()
                && guard::entries(&share.join("environment")).all(is_usual)
        };
        !name.as_str().ends_with("_vendor")
            && !self
                .owners
                .brought_by([].into_iter(), self.owners.groups_of(&self.package.name))
                .contains(name)
            && self.owners.share(name).is_some_and(is_plain)
    }

    fn shown(&self, file: &Path) -> String {
        self.overlay.workspace.shown(file).to_string()
    }
}

fn is_header(file: &Path) -> bool {
    file.iter().any(|it| it == "include")
}
