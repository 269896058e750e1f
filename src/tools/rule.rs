//! What a rule is given, and what it may say.

use std::cell::RefCell;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use foldhash::HashMap;

use crate::system::Environment;
use crate::trace::{Access, Aspect, Input, Places, Sought, Zone};

/// Why something does not count, in words for the user.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rule(pub &'static str);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    /// It counts for what the access tells: a read for the contents, a look for the kind.
    Plain,
    /// A look that has taken the file's size or time too, which stand for its contents.
    Measured,
    /// It counts for this.
    Count(Aspect),
    /// This other thing counts in its place.
    CountAs(Input),
    Ignore(Rule),
    /// The program has done this, and its result may depend on anything.
    Gap(String),
}

/// One access to a path.
pub struct Use<'a> {
    pub access: Access,
    /// Normalized.
    pub path: &'a Path,
    /// As the program spelt it.
    pub raw: &'a Path,
    pub zone: Zone,
}

/// Where and when a run took place.
pub struct Setting<'a> {
    pub places: &'a Places,
    /// That of the commands that devros started.
    pub environment: &'a Environment,
    /// By the disk's clock.
    pub began: SystemTime,
    /// For each file that has been searched, the variables that it names.
    pub mentions: RefCell<HashMap<PathBuf, Vec<String>>>,
    /// Those in which tools keep results of their own.
    pub result_folders: Vec<PathBuf>,
    /// Whether the run is one command, for which the build folder's files are inputs like any others.
    pub is_of_a_command: bool,
}

/// What a process is known to have used by its arguments and scripts, and not by one access.
#[derive(Default)]
pub struct Findings {
    pub inputs: Vec<Input>,
    pub outputs: Vec<PathBuf>,
    pub sought: Sought,
    pub gap: Option<String>,
    /// Whether it may use the time or chance, so that another run could give another result.
    pub varies: bool,
}

impl Findings {
    pub fn count(&mut self, aspect: Aspect, path: impl Into<PathBuf>) {
        self.inputs.push(Input::new(aspect, path));
    }
}

/// The disk, for a search that is made again.
pub trait Folders {
    /// In order. Empty unless it is a folder.
    fn names(&mut self, folder: &Path) -> Arc<[OsString]>;
    /// Of a small file. Empty if there is none.
    fn text(&mut self, file: &Path) -> Arc<str>;
}

/// Whether a path may be a shared library's.
pub fn is_library(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.ends_with(".so") || name.contains(".so.")
}
