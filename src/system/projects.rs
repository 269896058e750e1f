//! Finding the repositories, packages and workspaces inside a build folder, so that cleaning spares
//! those that the user put there. Each is known by a sign: a file such as `.git` or `package.xml`.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

const REPOSITORY_SIGNS: [&str; 5] = [".bzr", ".git", ".hg", ".jj", ".svn"];
/// These count as regular files only: colcon links them into build folders.
const SOURCE_SIGNS: [&str; 7] = [
    "CMakeLists.txt",
    "Cargo.toml",
    "devros.local.toml",
    "devros.toml",
    "package.xml",
    "pyproject.toml",
    "setup.py",
];

/// A checkout, or a bare git repository.
pub fn is_repository(folder: &Path) -> bool {
    REPOSITORY_SIGNS.iter().any(|sign| folder.join(sign).exists())
        || (folder.join("HEAD").is_file() && folder.join("objects").is_dir())
}

pub fn is_repository_sign(name: &OsStr) -> bool {
    REPOSITORY_SIGNS.iter().any(|sign| name == *sign)
}

/// The files in a build folder that each show a project to be there, relative to it.
pub fn signs(build: &Path) -> Vec<PathBuf> {
    let is_among =
        |entry: &DirEntry, names: &[&str]| names.iter().any(|it| entry.file_name() == *it);
    let (mut walk, mut found) = (WalkDir::new(build).min_depth(1).into_iter(), Vec::new());
    while let Some(entry) = walk.next() {
        let Ok(entry) = entry else { continue };
        let is_repository_sign = is_among(&entry, &REPOSITORY_SIGNS);
        if is_repository_sign
            || (entry.file_type().is_file() && is_among(&entry, &SOURCE_SIGNS))
            || (entry.file_name() == "HEAD" && entry.path().parent().is_some_and(is_repository))
        {
            found.extend(entry.path().strip_prefix(build).map(Path::to_owned));
        }
        if entry.file_type().is_dir()
            && (is_repository_sign || is_among(&entry, &[".devros", "CMakeFiles"]))
        {
            walk.skip_current_dir();
        }
    }
    found.sort_unstable();
    found
}

/// The folders in `build` that hold a project that no build put there: for each, the outermost one
/// with nothing of a build's. `made` are the signs that builds were seen to make.
pub fn of_the_user(build: &Path, signs: &[PathBuf], made: &[OsString]) -> Vec<OsString> {
    let made: HashSet<&Path> = made.iter().map(Path::new).collect();
    let (builds, users): (Vec<_>, Vec<_>) = signs
        .iter()
        .partition(|sign| made.contains(sign.as_path()) || is_made_by_a_tool(build, sign, &made));
    let outermost = |sign: &PathBuf| {
        let own = sign.parent().unwrap_or(sign);
        let is_free = |folder: &&Path| {
            !folder.as_os_str().is_empty() && !builds.iter().any(|it| it.starts_with(folder))
        };
        own.ancestors().take_while(is_free).last().unwrap_or(own).into()
    };
    let mut folders: Vec<OsString> = users.into_iter().map(outermost).collect();
    folders.sort_unstable();
    folders.dedup();
    folders
}

/// Whether the sign looks like a build tool's download or generated file. `made` lacks those of the
/// builds that devros did not see to their end: colcon's, `make` by hand, a killed one.
fn is_made_by_a_tool(build: &Path, sign: &Path, made: &HashSet<&Path>) -> bool {
    let is_checkout = !SOURCE_SIGNS.iter().any(|it| sign.ends_with(it));
    // A repository that turns up in a download after the build is somebody at work on it.
    let is_later = |download: &Path| is_checkout && made.iter().any(|it| it.starts_with(download));
    let is_download = |folder: &Path| {
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        let beside = |name: String| build.join(folder).with_file_name(name).is_dir();
        let stem = |ending| name.strip_suffix(ending);
        // ExternalProject keeps stamps for each project, and FetchContent a second folder.
        beside(format!("{name}-stamp"))
            || stem("-prefix").is_some_and(|it| beside(format!("{name}/src/{it}-stamp")))
            || stem("-src").is_some_and(|it| beside(format!("{it}-build")))
            || ["-build", "-subbuild"].into_iter().filter_map(stem).any(|it| {
                ["src", "stamp", "subbuild/CMakeFiles"]
                    .iter()
                    .any(|end| beside(format!("{it}-{end}")))
            })
    };
    // As in a message package, whose configure step writes a project and then adds it.
    let beside_it = |name: &str| build.join(sign).with_file_name(name).exists();
    let is_binary_folder = beside_it("cmake_install.cmake") && !beside_it("CMakeCache.txt");
    let is_generated = is_binary_folder
        || sign == Path::new("setup.py")
        || sign.starts_with("ament_cmake_python")
        || sign.starts_with("catkin_generated")
        || (sign.ends_with("package.xml")
            && (sign.iter().nth_back(2).is_some_and(|it| it == "share")
                || (sign.iter().count() == 1 && !build.join("CMakeLists.txt").exists())));
    let mut folders = sign.ancestors().skip(1).filter(|it| it.file_name().is_some());
    (is_generated && !is_checkout) || folders.any(|it| is_download(it) && !is_later(it))
}
