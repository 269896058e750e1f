//! Finding result files among all the XML of a build folder.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::system::read::{self, Limit};

/// Every JUnit file under `base`, and the `Test.xml` of each latest CTest run.
pub fn find(base: &Path) -> Vec<PathBuf> {
    let may_hold_results = |entry: &DirEntry| {
        let name = entry.file_name();
        entry.depth() == 0 || !(name.as_encoded_bytes().starts_with(b".") || name == "CMakeFiles")
    };
    let entries = WalkDir::new(base).into_iter().filter_entry(may_hold_results).flatten();
    let files = entries.filter(|entry| entry.file_type().is_file()).map(DirEntry::into_path);
    files
        .filter_map(|path| match path.extension() {
            Some(extension) if extension == "xml" => is_junit(&path).then_some(path),
            _ if path.ends_with("Testing/TAG") => {
                let tag = read::text(&path, Limit(1)).ok()??;
                let tag = Path::new(tag.lines().next()?).file_name()?;
                Some(path.with_file_name(tag).join("Test.xml")).filter(|file| file.exists())
            }
            _ => None,
        })
        .collect()
}

/// By its first element. A file that was cut off before that is known only by its place.
fn is_junit(path: &Path) -> bool {
    // What cannot be opened is reported when it is parsed.
    let head = read::head(path, 4096);
    let head = encoding_rs::UTF_8.decode(&head).0;
    let mut tags = head.split('<').skip(1).filter(|tag| !tag.starts_with(['?', '!']));
    match tags.next().and_then(|tag| tag.split_once([' ', '\t', '\r', '\n', '>', '/'])) {
        Some((name, _)) => name == "testsuite" || name == "testsuites",
        None => path.ends_with("pytest.xml") || path.iter().any(|part| part == "test_results"),
    }
}
