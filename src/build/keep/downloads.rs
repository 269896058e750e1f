//! Recognising the folders into which a build has fetched sources.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::engine::Moment;
use crate::trace::{Task, Trace};

const ARCHIVES: [&str; 11] =
    ["7z", "bz2", "crate", "gz", "tar", "tbz2", "tgz", "txz", "xz", "zip", "zst"];

/// Those of a build folder's `folders` that lie where FetchContent, ExternalProject and
/// ament_vendor put sources. All are relative to it.
pub fn by_name(folders: &HashSet<PathBuf>) -> impl Iterator<Item = &Path> {
    let is_download = |folder: &&Path| {
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        let beside = |other: String| folders.contains(&folder.with_file_name(other));
        let above = folder.parent().unwrap_or(folder);
        beside(format!("{name}-stamp"))
            || above.ends_with(format!("{name}-prefix/src"))
            || (name.strip_suffix("-src"))
                .is_some_and(|it| above.ends_with("_deps") || beside(format!("{it}-build")))
            || (above.ends_with("Source")
                && folders.contains(&above.with_file_name("Stamp").join(&*name)))
    };
    folders.iter().map(PathBuf::as_path).filter(is_download)
}

/// The folders of `build` that tasks have unpacked archives into, wherever they are. `began` is the
/// start of the build.
pub fn unpacked(trace: &Trace, build: &Path, began: Moment) -> Vec<PathBuf> {
    let of_task = |(at, task): (usize, &Task)| {
        let inputs = task.inputs.iter().map(|&at| &trace.inputs[at as usize].input);
        let read = Vec::from_iter(inputs.filter(|it| it.aspect.is_read()).map(|it| &*it.path));
        if !read.iter().any(|it| is_archive(it)) {
            return HashSet::new();
        }
        // CMake's script may give the files new dates. Other tools leave the archive's. The phase's
        // own task only writes that script.
        let is_cmakes = at != 0 && read.iter().any(|it| is_extract_script(it));
        let is_unpacked = |file: &&PathBuf| {
            let Ok(found) = file.symlink_metadata() else { return false };
            found.is_file()
                && (is_cmakes || found.modified().is_ok_and(|it| Moment::from(it) < began))
        };
        let made = HashSet::<_>::from_iter(task.outputs.iter().map(PathBuf::as_path));
        let top = |file: &PathBuf| {
            let top = file.ancestors().skip(1).take_while(|it| made.contains(it)).last()?;
            let is_cmakes_own =
                top.ends_with("CMakeFiles") || made.contains(&*top.join("CMakeFiles"));
            Some(top.strip_prefix(build).ok().filter(|_| !is_cmakes_own)?.to_owned())
        };
        task.outputs.iter().filter(is_unpacked).filter_map(top).collect()
    };
    trace.tasks.iter().enumerate().flat_map(of_task).collect()
}

fn is_archive(file: &Path) -> bool {
    file.extension().is_some_and(|it| ARCHIVES.iter().any(|known| it == *known))
}

fn is_extract_script(file: &Path) -> bool {
    let name = file.file_name().and_then(OsStr::to_str).unwrap_or_default();
    name.starts_with("extract-") && name.ends_with(".cmake")
}
