//! What one `.repos` file lists, together with the files that it extends.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::entry::{FOLDER, below_folder};
use super::{Entry, reader};
use crate::report::{Error, Result, printable};
use crate::system::paths;
use crate::system::read::{self, Limit};
use crate::system::yaml::{self, Node};

/// The most files that one may extend, directly or through others.
const MOST_BASES: usize = 32;

#[derive(Default)]
pub struct ReposFile {
    pub entries: BTreeMap<PathBuf, Entry>,
    /// The real paths of the files that it extends.
    pub bases: Vec<PathBuf>,
    pub warnings: Vec<Error>,
}

impl ReposFile {
    pub fn read(root: &Path, file: &Path) -> Result<Self> {
        let document = document(root, file)?.ok_or_else(|| {
            Error::in_file(paths::shown(file, root), "no such file")
                .help("check `repos` in [workspace]")
        })?;
        let mut this = Self::default();
        this.add(root, file, &document, &[fs_err::canonicalize(file)?])?;
        Ok(this)
    }

    /// `chain` has the real paths of `file` and of those that lead to it.
    fn add(&mut self, root: &Path, file: &Path, list: &Node, chain: &[PathBuf]) -> Result<()> {
        for node in reader::bases(list) {
            let name = node.text()?;
            let refuse = |cause: &str, help: &str| {
                Err(node.error(format_args!("it extends {}, {cause}", printable(name))).help(help))
            };
            if name.contains("://") {
                return refuse("which is a URL", "download the file, and give its path");
            }
            let base = paths::normalize(&file.parent().unwrap_or(root).join(name));
            let Some(base_list) = document(root, &base)? else {
                return refuse("which does not exist", "the path starts at this file's folder");
            };
            let real = fs_err::canonicalize(&base)?;
            if chain.contains(&real) {
                return refuse("which leads back to this file", "remove one `extends`");
            }
            if self.bases.len() == MOST_BASES {
                let cause = format!("which is over the limit of {MOST_BASES} extended files");
                return refuse(&cause, "merge some of them");
            }
            self.bases.push(real.clone());
            self.add(root, &base, &base_list, &[chain, &[real]].concat())?;
        }
        let own = own_entries(root, list, &mut self.warnings)?;
        self.entries.extend(own);
        Ok(())
    }
}

pub fn document(root: &Path, file: &Path) -> Result<Option<Node>> {
    let parse = |text: String| yaml::parse_strictly(&text, paths::shown(file, root));
    read::text(file, Limit(1))?.map(parse).transpose()
}

/// By their paths from `src/`, and without those of the files that it extends.
fn own_entries(
    root: &Path,
    list: &Node,
    warnings: &mut Vec<Error>,
) -> Result<BTreeMap<PathBuf, Entry>> {
    let mut entries = reader::entries(list, warnings)?;
    start_in_src(root, &mut entries, warnings);
    let mut by_path = BTreeMap::new();
    for entry in entries {
        if let Some(first) = by_path.insert(entry.path.clone(), entry.clone()) {
            let (folder, line) = (printable(entry.folder()), first.line);
            let error = entry.error(format_args!("{folder} is given twice, first in line {line}"));
            return Err(error.help("remove or rename one of the two"));
        }
    }
    Ok(by_path)
}

/// A file that is written for `vcs import .` names `src/` itself, so `src/core` means `core`.
/// But where its clones lie in `src/src/`, they stay, since second ones would double each package.
pub fn start_in_src(root: &Path, entries: &mut Vec<Entry>, warnings: &mut Vec<Error>) {
    let is_cloned = |folder: &Path| root.join(folder).join(".git").exists();
    let is_nested = |entry: &Entry| {
        entry.path.starts_with(FOLDER) && is_cloned(&entry.folder()) && !is_cloned(&entry.path)
    };
    if entries.iter().any(is_nested) {
        return;
    }
    for entry in entries.extract_if(.., |it| it.path == Path::new(FOLDER) && is_cloned(&it.path)) {
        let warning = entry.error("src/ is itself this repository, so it is left out");
        warnings.push(warning.help("update it with git"));
    }
    for entry in entries {
        if let Some(path) = below_folder(&entry.path) {
            entry.path = path.to_owned();
            entry.starts_at_root = true;
        }
    }
}
