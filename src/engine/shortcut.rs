//! Knowing that nothing has changed without reading a package's history.
//!
//! It is a list of paths and variables, and one number made from all their stamps and values.
//! While that number comes out the same, every input is as it was.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::hash::{BuildHasher, Hash, Hasher};
use std::path::Path;

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::inspector::HASHER;
use super::packed::Paths;
use super::stamp::Status;
use super::state::{Scope, State};
use super::{History, Variables};
use crate::system::paths;
use crate::tools::variables::EVERY_NAME;
use crate::trace::{Aspect, Input, Sought};

/// Up to this many missing files of a folder are checked one by one. For more, the folder's stamp
/// stands for them all. That is cheaper, but fails each time that a busy folder such as home
/// changes.
const FEW: usize = 4;

/// In the build folder, what a build by hand is sure to touch.
const TRIPWIRES: [&str; 3] = [".ninja_log", "CMakeCache.txt", "CMakeFiles"];

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shortcut {
    /// The paths that count by their stamps.
    stamped: Paths,
    /// Those that count only by their kind, or by being missing.
    present: Paths,
    /// Their names.
    variables: Paths,
    /// What is asked anew each time: facts about the machine, and questions.
    facts: Paths,
    questions: Paths,
    sum: u64,
}

impl Shortcut {
    /// For a history that the same scope has just found unchanged. `None` if a file is so new that
    /// it could change again and keep its stamp.
    pub fn of(history: &History, scope: &Scope) -> Option<Self> {
        let (inspector, build) = (scope.inspector, &scope.places.build);
        let mut stamped =
            HashSet::from_iter(TRIPWIRES.map(|name| build.join(name).into_os_string()));
        let mut present = HashSet::default();
        let mut variables = BTreeSet::from(Variables::SEARCH_PATHS.map(OsStr::new));
        let (mut facts, mut questions) = (BTreeSet::new(), BTreeSet::new());
        let mut missing: HashMap<&OsStr, HashSet<&OsStr>> = HashMap::default();
        let folders = [Aspect::Program, Aspect::Library].map(|it| scope.caller.folders(it));
        stamped.extend(folders.into_iter().flatten().map(Into::into));
        for graph in history.graphs() {
            for entry in graph.entries.iter().filter(|it| !it.input.is_made_in(build)) {
                let (aspect, path) = (entry.input.aspect, &entry.input.path);
                // A folder that is missing shows in the stamp of the one above, which is searched too.
                let mut stamp = |visited: &Path, status: &Status| {
                    if !status.is_absent() || visited == path || aspect != Aspect::Packages {
                        stamped.insert(visited.into());
                    }
                };
                match (aspect, &entry.state) {
                    (Aspect::Variable, _) => _ = variables.insert(path.as_os_str()),
                    (Aspect::Mentions, _) => _ = variables.insert(EVERY_NAME.as_ref()),
                    (Aspect::Machine, _) => _ = facts.insert(&**path),
                    (Aspect::Answer, _) => _ = questions.insert(&**path),
                    (Aspect::Program | Aspect::Library, _) => {}
                    (Aspect::SearchPath, _) => {
                        variables.insert(path.as_os_str());
                        scope.search(&graph.sought, &mut stamp).entries(path, scope.caller);
                    }
                    (Aspect::Modules | Aspect::Packages, _) => {
                        scope.search(&graph.sought, &mut stamp).find(aspect, path);
                    }
                    (_, State::Missing) if !is_dangling(path, scope) => {
                        let folder = inspector.nearest_above(path).0;
                        missing.entry(folder.as_os_str()).or_default().insert(path.as_os_str());
                    }
                    (_, State::Kind(_)) => drop(present.insert(path.as_os_str())),
                    _ => drop(stamped.insert(path.into())),
                }
            }
        }
        for (folder, files) in missing {
            if files.len() > FEW {
                stamped.insert(folder.into());
            } else if !stamped.contains(folder) {
                present.extend(files);
            }
        }
        present.retain(|path| !stamped.contains(*path));
        let this = Self {
            stamped: in_order(stamped.iter().map(AsRef::as_ref)),
            present: in_order(present),
            variables: variables.into_iter().map(Path::new).collect(),
            facts: facts.into_iter().collect(),
            questions: questions.into_iter().collect(),
            sum: 0,
        };
        Some(Self { sum: this.sum(scope)?, ..this })
    }

    pub fn holds(&self, scope: &Scope) -> bool {
        self.sum(scope) == Some(self.sum)
    }

    fn sum(&self, scope: &Scope) -> Option<u64> {
        let (inspector, mut sum, mut is_trusted) = (scope.inspector, HASHER.build_hasher(), true);
        self.stamped.for_each(|path| {
            let mark = inspector.mark(&inspector.status(path));
            // The build has only just left its own folder, and a build by hand takes longer.
            is_trusted &= mark.is_some() || paths::is_within(path, &scope.places.build);
            mark.unwrap_or_else(|| HASHER.hash_one(inspector.status(path))).hash(&mut sum);
        });
        let kind = |status: Status| (status.kind(), status.link.is_some());
        self.present.for_each(|path| kind(inspector.status(path)).hash(&mut sum));
        self.variables.for_each(|name| scope.caller.digest(name.as_os_str()).hash(&mut sum));
        for (aspect, names) in [(Aspect::Machine, &self.facts), (Aspect::Answer, &self.questions)] {
            names.for_each(|name| {
                scope
                    .value(&Input::new(aspect, name), scope.caller, &Sought::default())
                    .hash(&mut sum);
            });
        }
        is_trusted.then(|| sum.finish())
    }
}

fn in_order<'a>(paths: impl IntoIterator<Item = &'a OsStr>) -> Paths {
    let mut paths = Vec::from_iter(paths);
    paths.sort_unstable();
    paths.into_iter().map(Path::new).collect()
}

fn is_dangling(path: &Path, scope: &Scope) -> bool {
    !scope.inspector.status(path).is_absent()
}
