//! Recording what a build was made from, once its tools have said what they read.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::types::Inputs;
use super::{Context, facts};
use crate::cache::{Content, FileSet, Inspector, Ledger, Moment, Record, Role, Sources, Subject};
use crate::system::paths;

/// One build that has just ended.
pub struct Observer<'a> {
    pub context: &'a Context<'a>,
    pub subject: &'a Subject<'a>,
    pub started: Moment,
    /// The last record, with its files as they were when this build started.
    pub before: &'a Record,
    pub ledger: &'a Ledger,
}

impl Observer<'_> {
    /// A record with its files and variables filled in.
    pub fn record(&self, inputs: Inputs, tools: Vec<PathBuf>) -> Record {
        let (source, inspector) = (self.subject.source, Inspector::new());
        let mut written = Vec::new();
        let known = &self.before.sources;
        let mut sources =
            known.again(source, self.subject.excluded, &inspector).unwrap_or_else(|| known.clone());
        let vanished: Vec<_> = known
            .files
            .paths()
            .filter(|it| !sources.files.contains(it))
            .map(Path::to_owned)
            .collect();
        if !vanished.is_empty() {
            // The build may have used them, so the next must find them gone.
            sources = Sources::of(known.files.union(&sources.files));
        }
        self.distrust_written(&mut sources.files, &known.files, &mut written);

        let mut roles: Vec<(Role, Vec<PathBuf>)> =
            vec![(Role::Tool, tools), (Role::Rule, self.linked_folders())];
        for (role, paths) in inputs.files {
            match roles.iter_mut().find(|(known, _)| *known == role) {
                Some((_, known)) => known.extend(paths),
                None => roles.push((role, paths)),
            }
        }
        let observe = |(role, mut paths): (Role, Vec<PathBuf>)| {
            paths.retain(|path| self.is_outside(path, &sources.files));
            let known = self.before.inputs(role).cloned().unwrap_or_default();
            let mut files = known.observe(source, paths, &inspector);
            files.retain(|path, content| match content {
                Content::Missing => role != Role::Script,
                // Among the sources only an installed folder counts, for its ignored files' sake.
                Content::Folder(_) if path.starts_with(source) => {
                    role != Role::Configure && path != source
                }
                Content::Folder(_) => {
                    !source.starts_with(path) && !path.starts_with(self.subject.install_base)
                }
                _ => true,
            });
            self.distrust_written(&mut files, &known, &mut written);
            (role, files)
        };
        let files = roles.into_iter().map(observe).collect();

        let mut names = inputs.variables;
        names.retain(|name| facts::is_own_variable(name));
        names.sort_unstable();
        names.dedup();
        let variables =
            names.into_iter().map(|name| (name.clone(), self.subject.variable(&name))).collect();
        written.extend(self.before.written.iter().filter(|it| source.join(it).exists()).cloned());
        written.sort_unstable();
        written.dedup();
        Record { sources, inputs: files, variables, written, ..Record::default() }
    }

    /// A tool may have read such a file before the write or after it. The exception is one that
    /// the package's own scripts are known to write, when they have written the same again.
    fn distrust_written(&self, files: &mut FileSet, before: &FileSet, written: &mut Vec<PathBuf>) {
        for path in files.written_since(self.subject.source, self.started) {
            let is_same = files.content(&path) == before.content(&path);
            let is_folder = matches!(files.content(&path), Content::Folder(_));
            if !(is_same && (is_folder || self.before.written.contains(&path))) {
                files.distrust(&path);
            }
            written.push(path);
        }
    }

    /// Whether `path` is neither watched as a source nor made by this package's builds.
    fn is_outside(&self, path: &Path, sources: &FileSet) -> bool {
        let is_in = |base: &Path, files: &FileSet| {
            path.strip_prefix(base).is_ok_and(|it| files.contains(it))
        };
        path.is_absolute()
            && !["/dev", "/proc", "/sys"].iter().any(|volatile| path.starts_with(volatile))
            && !path.starts_with(&self.context.build)
            && !is_in(self.subject.source, sources)
            && !is_in(self.subject.install_base, &self.ledger.files)
    }

    /// A file added beside one that is linked may be wanted too.
    fn linked_folders(&self) -> Vec<PathBuf> {
        let folders = self.ledger.links().filter_map(|(_, target)| target.parent());
        let folders: BTreeSet<_> = folders.map(paths::normalize).collect();
        folders.into_iter().filter(|folder| !folder.join("__init__.py").exists()).collect()
    }
}
