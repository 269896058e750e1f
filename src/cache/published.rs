//! What a package offers to its dependents: its installed files, and all that its own
//! dependencies offer.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Content, Digest, FileSet};

/// Documents, launch files and the text of Python modules are in neither digest. They reach just
/// the dependents whose builds are seen to read them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Published {
    /// Which files there are, and the CMake files, hooks and data: a change needs a configure.
    pub interface: Digest,
    /// Headers, libraries and programs: the build system tracks these by itself.
    pub code: Digest,
}

impl Published {
    /// What the package's own files amount to.
    pub fn of(installed: &FileSet) -> Self {
        let (mut interface, mut code) = (Vec::new(), Vec::new());
        for (path, content) in installed.iter() {
            let in_folder =
                |name: &str| path.parent().is_some_and(|it| it.iter().skip(2).any(|it| it == name));
            // Python's metadata repeats the README and the list of files.
            let is_about_files = ["METADATA", "PKG-INFO", "RECORD", "SOURCES.txt"]
                .iter()
                .any(|it| path.ends_with(it));
            if is_document(path) || is_about_files || in_folder("launch") {
                continue;
            }
            interface.push(Digest::of([path.as_os_str().as_bytes()]));
            let is_module = path.extension().is_some_and(|it| it == "py")
                && (in_folder("site-packages") || in_folder("dist-packages"));
            if is_binary_or_header(path) || matches!(content, Content::Program(_)) && !is_module {
                code.push(content.digest());
            } else if !is_module {
                interface.push(content.digest());
            }
        }
        Self { interface: Digest::of(interface), code: Digest::of(code) }
    }

    /// With what its dependencies publish.
    #[must_use]
    pub fn over(self, dependencies: impl Iterator<Item = Self>) -> Self {
        let (interface, code): (Vec<_>, Vec<_>) =
            dependencies.chain([self]).map(|it| (it.interface, it.code)).unzip();
        Self { interface: Digest::of(interface), code: Digest::of(code) }
    }
}

/// Whether the file is for people to read, going by its name.
pub fn is_document(path: &Path) -> bool {
    let stem = path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
    let has_stem = ["README", "LICENSE", "CHANGELOG", "NOTICE", ".gitignore"].contains(&stem);
    match path.extension().and_then(|it| it.to_str()) {
        Some("md" | "rst") => true,
        None | Some("txt") => has_stem,
        Some(_) => false,
    }
}

/// Whether the file is one that a compiler or linker reports when it reads it.
pub fn is_binary_or_header(path: &Path) -> bool {
    const ENDINGS: [&str; 11] =
        ["a", "cuh", "dylib", "h", "hh", "hpp", "hxx", "inl", "ipp", "so", "tpp"];
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.contains(".so.")
        || name.rsplit_once('.').is_some_and(|(_, ending)| ENDINGS.contains(&ending))
}
