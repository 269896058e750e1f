//! Path arithmetic that does not touch the disk.

use std::path::{Component, Path, PathBuf};

/// Removes `.` and resolves `..` by name alone.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(normal.pop()),
            _ => normal.push(component),
        }
    }
    normal
}

/// Whether `path` is `folder` or lies in it. Both are normalized, so their bytes can be compared.
/// Only `/` itself counts as within `/`.
pub fn is_within(path: &Path, folder: &Path) -> bool {
    let rest =
        path.as_os_str().as_encoded_bytes().strip_prefix(folder.as_os_str().as_encoded_bytes());
    rest.is_some_and(|rest| rest.is_empty() || rest[0] == b'/')
}

/// From `from` to `to`: the number of `..`, and the names that follow them.
pub fn relative_path(from: &Path, to: &Path) -> (usize, PathBuf) {
    let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
    (from.iter().count() - shared, to.iter().skip(shared).collect())
}

/// Replaces a leading `~`, if there is a home.
pub fn expand_home(path: &Path, home: Option<&Path>) -> PathBuf {
    let expanded = home.zip(path.strip_prefix("~").ok()).map(|(home, rest)| home.join(rest));
    expanded.unwrap_or_else(|| path.to_owned())
}

/// A path of the settings starts at `folder`, or with `~/` at the home folder.
pub fn resolve(path: &Path, folder: &Path, home: Option<&Path>) -> PathBuf {
    normalize(&folder.join(expand_home(path, home)))
}

/// `path` as users want to read it: relative to `root` if it lies inside.
pub fn shown<'a>(path: &'a Path, root: &Path) -> &'a Path {
    match path.strip_prefix(root) {
        Ok(inside) if inside.as_os_str().is_empty() => Path::new("."),
        Ok(inside) => inside,
        Err(_) => path,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dots_are_resolved_by_name() {
        assert_eq!(normalize(Path::new("/a/./b/../../../c/")), Path::new("/c"));
        assert_eq!(normalize(Path::new("../a/../../b")), Path::new("../../b"));
    }
}
