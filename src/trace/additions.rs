//! The words that bring the library into a process. `preload/variables.c` explains them, and hides
//! them from the program.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::library;
use crate::system::Environment;

/// The variable that names the log.
pub const WATCH: &str = "DEVROS_WATCH";

/// Each list, its separator, and the word that goes at its end.
pub fn all(library: &Path) -> [(&'static str, &'static str, &OsStr); 3] {
    [
        ("LD_PRELOAD", ":", library.as_os_str()),
        ("ASAN_OPTIONS", ":", "verify_asan_link_order=false".as_ref()),
        ("MAKEFILES", " ", "$(eval export DEVROS_RULE = $$@)".as_ref()),
    ]
}

/// The variables that a program sees, of the `entries` that the kernel has given its process.
pub fn environment_without(entries: &[u8]) -> Environment {
    let pairs = entries.split(|&it| it == 0).filter_map(|entry| {
        let (name, value) = entry.split_at(memchr::memchr(b'=', entry)?);
        Some((OsStr::from_bytes(name), OsStr::from_bytes(&value[1..])))
    });
    let mut environment = Environment::from_iter(pairs);
    for name in [WATCH, "DEVROS_RULE", "DEVROS_BECOME"] {
        environment.remove(name);
    }
    for (name, separator, word) in library::path().into_iter().flat_map(all) {
        let list = environment.get(name).map(|it| it.as_bytes().to_vec()).unwrap_or_default();
        if let Some(before) = list.strip_suffix(word.as_bytes()) {
            let before = before.strip_suffix(separator.as_bytes()).map(OsStr::from_bytes);
            environment.assign(name.as_ref(), before);
        }
    }
    environment
}
