//! A package's hooks in order: its `package.dsv`, with the files that it includes flattened.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::dsv::{self, Edit, Line};
use super::{Journal, Layout, Prefix, Problem, file};
use crate::package::PackageName;
use crate::report::Error;
use crate::shell::Shell;
use crate::system::paths;

const MOST_NESTING: usize = 64;
/// Files that each include the next one twice would take forever within the nesting limit.
const MOST_FILES: usize = 4096;
const MOST_MEBIBYTES: usize = 16;
/// A hook can take one byte in a file, and hundreds in a plan.
const MOST_HOOKS: usize = 100_000;
const MOST_PROBLEMS: usize = 20;

/// What ends the name of a hook. Anything else after a dot belongs to a name without extension.
const EXTENSIONS: [&str; 9] = ["dsv", "sh", "bash", "zsh", "fish", "ps1", "bat", "csh", "tcsh"];

pub enum Hook<'a> {
    Edit(Edit<'a>),
    Script(&'a Scripts),
}

/// Where a hook is written.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub file: Arc<Path>,
    pub line: usize,
}

impl Place {
    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::at(&self.file, self.line, message)
    }

    pub fn missing(&self, hook: &Path) -> Problem {
        let error = self.error(format_args!("the hook {} is missing", hook.display()));
        Problem::missing(error.help("build or install that package again"))
    }
}

/// One script in its versions for each shell, relative to the package's folder.
#[derive(Debug, Default)]
pub struct Scripts {
    stem: PathBuf,
    /// The extensions that are listed. The empty one is a line without extension.
    listed: Vec<&'static str>,
}

impl Scripts {
    /// The shell's own version replaces the `.sh` one.
    pub fn for_shell(&self, shell: Shell) -> Option<PathBuf> {
        let extension = [shell.name(), "sh", ""].into_iter().find(|it| self.listed.contains(it))?;
        Some(self.with(extension))
    }

    fn with(&self, extension: &str) -> PathBuf {
        let mut path = self.stem.clone().into_os_string();
        if !extension.is_empty() {
            path.extend([OsStr::new("."), extension.as_ref()]);
        }
        path.into()
    }

    /// Lists the versions that exist in place of a line without extension. If there are none, an
    /// unknown extension, as in `hook.nu`, is that of another shell.
    fn probe(&mut self, folder: &Path, journal: &Journal) {
        let exists = |extension: &&str| journal.note(&folder.join(self.with(extension))).is_file();
        let found: Vec<_> = EXTENSIONS.into_iter().filter(exists).collect();
        if !found.is_empty() || self.stem.extension().is_some() {
            self.listed.retain(|extension| !extension.is_empty());
            self.listed.extend(found);
        }
    }
}

impl Prefix {
    /// Hands `visit` each hook of the package, in the order in which they take effect.
    pub fn hooks(
        &self,
        package: &PackageName,
        mut visit: impl FnMut(Hook<'_>, &Place),
    ) -> Vec<Problem> {
        let folder = self.folder(package);
        let share = Path::new("share").join(package);
        let mut walk = Walk::new(&folder, &self.journal, &mut visit);
        let entry = folder.join(&share).join("package.dsv");
        if !walk.include(&entry, None) && self.layout == Layout::Ament {
            let mut scripts = Scripts { stem: share.join("local_setup"), listed: Vec::new() };
            scripts.probe(&folder, &self.journal);
            let place = Place { file: self.index_file(package).into(), line: 1 };
            (walk.visit)(Hook::Script(&scripts), &place);
        }
        walk.problems
    }
}

/// One package's way through its `.dsv` files, with the counts that the limits apply to.
struct Walk<'a> {
    folder: &'a Path,
    journal: &'a Journal,
    visit: &'a mut dyn FnMut(Hook<'_>, &Place),
    /// The files being read, outermost first.
    open: Vec<Arc<Path>>,
    files: usize,
    bytes: usize,
    hooks: usize,
    given_up: bool,
    problems: Vec<Problem>,
}

impl<'a> Walk<'a> {
    fn new(
        folder: &'a Path,
        journal: &'a Journal,
        visit: &'a mut dyn FnMut(Hook<'_>, &Place),
    ) -> Self {
        let (open, problems) = Default::default();
        Self {
            folder,
            journal,
            visit,
            open,
            files: 0,
            bytes: 0,
            hooks: 0,
            given_up: false,
            problems,
        }
    }

    /// Walks a `.dsv` file. Returns whether there is one.
    fn include(&mut self, path: &Path, from: Option<&Place>) -> bool {
        let text = match file::read(self.journal.note(path)) {
            Ok(Some(text)) => text,
            Ok(None) => return false,
            Err(error) => {
                self.report(error);
                return true;
            }
        };
        self.files += 1;
        self.bytes += text.len();
        match from.and_then(|from| self.refusal(path, from)) {
            Some(error) => self.give_up(error),
            None => self.walk(path.into(), &text),
        }
        true
    }

    /// Counts one more hook, and says whether it is within the limit.
    fn admits(&mut self, file: &Path, line: usize) -> bool {
        self.hooks += 1;
        if self.hooks > MOST_HOOKS && !self.given_up {
            let message = format!("one package has more than the limit of {MOST_HOOKS} hooks");
            self.give_up(Error::at(file, line, message));
        }
        !self.given_up
    }

    fn give_up(&mut self, error: Error) {
        self.given_up = true;
        self.report(error.help("correct that package's hooks, and build it again"));
    }

    fn refusal(&self, path: &Path, from: &Place) -> Option<Error> {
        let is_same = |open: &Arc<Path>| {
            open.file_name() == path.file_name() && paths::normalize(open) == paths::normalize(path)
        };
        let message = if self.open.iter().any(is_same) {
            format!("{} includes itself", path.display())
        } else if self.open.len() > MOST_NESTING {
            format!(".dsv files are nested deeper than the limit of {MOST_NESTING}")
        } else if self.files > MOST_FILES || self.bytes > MOST_MEBIBYTES << 20 {
            format!(
                "one package includes more than the limit of {MOST_FILES} .dsv files or \
                 {MOST_MEBIBYTES} MiB"
            )
        } else {
            return None;
        };
        Some(from.error(message))
    }

    /// As in colcon, `source` lines come after all others and are grouped by stem.
    fn walk(&mut self, file: Arc<Path>, text: &[u8]) {
        let mut place = Place { file: Arc::clone(&file), line: 0 };
        let mut groups: Vec<(usize, Scripts)> = Vec::new();
        let mut group_of = HashMap::new();
        let fault = dsv::parse(&file, text, |line, parsed| match parsed {
            _ if !self.admits(&file, line) => {}
            Line::Edit(edit) => {
                place.line = line;
                (self.visit)(Hook::Edit(edit), &place);
            }
            Line::Source(path) => {
                let (stem, extension) = split_extension(path);
                let group = *group_of.entry(stem).or_insert_with(|| {
                    groups.push((line, Scripts { stem: stem.into(), listed: Vec::new() }));
                    groups.len() - 1
                });
                groups[group].1.listed.push(extension);
            }
        });
        fault.into_iter().for_each(|fault| self.report(fault));
        self.open.push(file);
        for (line, scripts) in groups {
            place.line = line;
            if !self.given_up {
                self.source(scripts, &place);
            }
        }
        self.open.pop();
    }

    fn source(&mut self, mut scripts: Scripts, place: &Place) {
        let twin = self.folder.join(scripts.with("dsv"));
        if self.include(&twin, Some(place)) {
            return;
        }
        if scripts.listed.contains(&"") {
            scripts.probe(self.folder, self.journal);
        }
        if !scripts.listed.is_empty() && scripts.listed.iter().all(|&it| it == "dsv") {
            self.problems.push(place.missing(&twin));
        } else {
            (self.visit)(Hook::Script(&scripts), place);
        }
    }

    /// A file that is included twice is complained of once.
    fn report(&mut self, error: Error) {
        if !self.problems.iter().any(|problem| problem.error == error) {
            self.problems.push(error.into());
            self.given_up |= self.problems.len() >= MOST_PROBLEMS;
        }
    }
}

fn split_extension(path: &Path) -> (&OsStr, &'static str) {
    let bytes = path.as_os_str().as_bytes();
    let split = |extension: &'static str| {
        let stem = bytes.strip_suffix(extension.as_bytes())?.strip_suffix(b".")?;
        Some((OsStr::from_bytes(stem), extension))
    };
    EXTENSIONS.into_iter().find_map(split).unwrap_or((path.as_os_str(), ""))
}
