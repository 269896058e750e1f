//! What `colcon.pkg` and meta files add to a package.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Category::{self, Build, Run, Test};
use super::dependency::Form;
use super::{Dependency, Options, Package};
use crate::report::{Error, Result, did_you_mean};
use crate::system::yaml::{self, Node};

const DEPENDENCY_KEYS: [(&str, &[Category]); 4] = [
    ("dependencies", Category::ALL),
    ("build-dependencies", &[Build]),
    ("run-dependencies", &[Run]),
    ("test-dependencies", &[Test]),
];

impl Options {
    fn arguments(&mut self) -> [(&'static str, &mut Vec<String>); 6] {
        [
            ("cmake-args", &mut self.cmake_args),
            ("ament-cmake-args", &mut self.ament_cmake_args),
            ("catkin-cmake-args", &mut self.catkin_cmake_args),
            ("cargo-args", &mut self.cargo_args),
            ("ctest-args", &mut self.ctest_args),
            ("pytest-args", &mut self.pytest_args),
        ]
    }

    /// A warning for each option that has no effect.
    pub fn unused(&self) -> Vec<Error> {
        let known = Self::default().arguments().map(|(key, _)| key);
        let unused = self.written.iter().filter(|(key, _)| !known.contains(&&***key));
        let warnings = unused.map(|(key, node)| {
            let near = known.into_iter().chain(DEPENDENCY_KEYS.map(|(key, _)| key));
            let help = did_you_mean(key, near).unwrap_or_else(|| {
                format!("remove it, unless colcon still needs it; devros has {}", known.join(", "))
            });
            node.error(format_args!("devros has no per-package option {key:?}")).help(help)
        });
        warnings.collect()
    }

    fn add(&mut self, key: &Arc<str>, node: &Node) -> Result<()> {
        if let Some((_, list)) = self.arguments().into_iter().find(|(name, _)| *name == &**key) {
            list.extend(node.words()?);
        }
        self.written.insert(Arc::clone(key), node.after(self.written.get(key)));
        Ok(())
    }
}

/// Adds the dependencies, hooks and options of one entry: a `colcon.pkg`, or part of a meta file.
pub(super) fn apply(entry: &Node, package: &mut Package) -> Result<()> {
    for (key, node) in entry.map()? {
        match (DEPENDENCY_KEYS.iter().find(|(name, _)| *name == &**key), &**key) {
            (Some(&(key, categories)), _) => {
                for item in node.list()? {
                    let (name, file, form) =
                        (item.text()?.into(), item.file.clone(), Form::Key(key));
                    package.dependencies.push(Dependency {
                        name,
                        categories,
                        file,
                        line: item.line,
                        form,
                    });
                }
            }
            (None, "name" | "type") => {}
            (None, "hooks") => package.options.hooks.extend(node.strings()?),
            (None, _) => package.options.add(key, node)?,
        }
    }
    Ok(())
}

/// The value of `key` in the first entry that has it.
pub(super) fn first<'a>(
    entries: impl IntoIterator<Item = &'a Node>,
    key: &str,
) -> Result<Option<Node>> {
    for entry in entries {
        if let Some((_, node)) = entry.map()?.iter().find(|(name, _)| &**name == key) {
            return Ok(Some(node.clone()));
        }
    }
    Ok(None)
}

/// The entries of all meta files, in reading order.
#[derive(Debug, Default)]
pub struct Metas {
    names: HashMap<Arc<str>, Vec<Node>>,
    paths: HashMap<PathBuf, Vec<Node>>,
}

impl Metas {
    /// Files that do not exist are passed over.
    pub fn read(files: &[PathBuf]) -> Result<Self> {
        let mut metas = Self::default();
        for file in files {
            let Some(document) = yaml::read(file)? else { continue };
            for (section, entries) in document.map()? {
                if !matches!(&**section, "names" | "paths") {
                    let unknown =
                        entries.error(format_args!("ignoring the unknown key {section:?}"));
                    crate::report::warning(unknown.help("packages go under `names` or `paths`"));
                    continue;
                }
                for (key, entry) in entries.map()? {
                    if &**section == "names" {
                        metas.names.entry(Arc::clone(key)).or_default().push(entry.clone());
                    } else if let Ok(folder) = file.with_file_name("").join(&**key).canonicalize() {
                        metas.paths.entry(folder).or_default().push(entry.clone());
                    }
                }
            }
        }
        Ok(metas)
    }

    pub(super) fn named(&self, name: &str) -> &[Node] {
        self.names.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn at(&self, real: &Path) -> &[Node] {
        self.paths.get(real).map_or(&[], Vec::as_slice)
    }
}
