//! The configuration that a team already has for colcon.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::system::Environment;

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
