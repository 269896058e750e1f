//! The configuration that a team already has for colcon.

mod defaults;
mod mixins;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use defaults::{
    DEFAULTS_FILE, Defaults, GLOBAL, defaults_files, ignored, install_base, is_setting, layers,
};
pub use mixins::mix_in;
use walkdir::WalkDir;

use crate::system::Environment;
use crate::system::yaml::Node;

/// Values by the long name of their flag.
pub type Flags = BTreeMap<Arc<str>, Node>;

/// The user's own meta files, in reading order.
pub fn user_metas(environment: &Environment) -> Vec<PathBuf> {
    home(environment).map(|home| files_under(&home.join("metadata"), "meta")).unwrap_or_default()
}

fn home(environment: &Environment) -> Option<PathBuf> {
    let default = || Some(Path::new(environment.non_empty("HOME")?).join(".colcon"));
    environment.non_empty("COLCON_HOME").map(PathBuf::from).or_else(default)
}

/// In colcon's order: a folder's own files by name, then its folders.
fn files_under(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let walk = WalkDir::new(folder).min_depth(1).follow_links(true);
    let walk = walk.sort_by_key(|entry| (entry.path().is_dir(), entry.file_name().to_owned()));
    let shown = walk.into_iter().filter_entry(|entry| {
        !(entry.file_type().is_dir() && entry.file_name().as_encoded_bytes().starts_with(b"."))
    });
    let files = shown.flatten().filter(|entry| entry.file_type().is_file());
    let paths = files.map(walkdir::DirEntry::into_path);
    paths.filter(|path| path.extension().is_some_and(|it| it == extension)).collect()
}
