//! The flags that keep the workspace's path out of what the compilers and the linker make.

use super::read::cache;
use crate::build::Context;
use crate::relocate::{self, Root};
use crate::workspace::Instrument;

/// For the compilers. `None` unless the package is to be portable and can be.
pub fn flag(context: &Context) -> Option<String> {
    let (settings, root) = (&context.workspace.settings.store, &context.workspace.root);
    let is_wanted =
        settings.is_portable(context.package.name.as_str()) && Root::new(root).is_plain();
    // Coverage has the objects' paths in every program anyway, and its report needs the sources'.
    let is_measured = context.workspace.settings.build.instrument.has(Instrument::Coverage);
    (is_wanted && !is_measured).then(|| format!("-ffile-prefix-map={}=.", root.display()))
}

/// A line for `cmake -C`. CMake takes the entry out again as it installs a target, but a message
/// package copies a library as it was built, and `--symlink-install` links to all of them.
pub fn room_in_run_paths() -> String {
    cache::script([("CMAKE_BUILD_RPATH", "STRING", &*relocate::room())])
}
