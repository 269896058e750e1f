//! The install tree as a clean build of one package would find it: without that package's files.

use std::path::Path;

use foldhash::HashSet;

use crate::engine::FileSet;
use crate::system::guard;
use crate::tools::python::is_bytecode;

pub struct OwnFiles<'a> {
    base: &'a Path,
    files: &'a FileSet,
    /// The files, and every folder above one.
    touched: HashSet<&'a Path>,
}

impl<'a> OwnFiles<'a> {
    pub fn new(base: &'a Path, files: &'a FileSet) -> Self {
        Self { base, files, touched: files.paths().flat_map(Path::ancestors).collect() }
    }

    /// Whether installing the package makes this path, if nothing else has.
    pub fn touches(&self, path: &Path) -> bool {
        path.strip_prefix(self.base).is_ok_and(|it| self.touched.contains(it))
    }

    /// Whether nothing would be at this path without the package.
    pub fn is_all_of(&self, path: &Path) -> bool {
        let is_file = || path.strip_prefix(self.base).is_ok_and(|it| self.files.contains(it));
        let is_own = |inner: std::path::PathBuf| is_bytecode(&inner) || self.is_all_of(&inner);
        self.touches(path) && (is_file() || guard::entries(path).all(is_own))
    }
}
