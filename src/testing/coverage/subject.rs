//! A package whose coverage is measured, and which of its files count.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use regex_lite::Regex;
use walkdir::WalkDir;

use crate::package::{Package, PackageName};
use crate::system::read::{self, Limit};
use crate::workspace::{Workspace, real};

const TEST_FOLDERS: [&str; 2] = ["test", "tests"];
const COMPILED: &str = "c cc cpp cxx c++ h hh hpp hxx h++ inl ipp tcc tpp";

pub struct Subject {
    pub name: PackageName,
    /// Real, as are the paths of the Python files.
    pub source: PathBuf,
    pub build: PathBuf,
    pub python: BTreeSet<PathBuf>,
    /// Its C and C++, with the headers.
    pub compiled: Vec<PathBuf>,
}

impl Subject {
    pub fn of(package: &Package, workspace: &Workspace) -> Self {
        let files = package.contents(&workspace.all_output_folders());
        let files = files.iter().filter(|file| is_product(file));
        let files = files.map(|file| real(&package.path.join(file)));
        let is_compiled = |file: &PathBuf| {
            file.extension().is_some_and(|ending| COMPILED.split(' ').any(|it| ending == it))
        };
        Self {
            compiled: files.clone().filter(is_compiled).collect(),
            name: package.name.clone(),
            source: real(&package.path),
            build: workspace.build_base().join(&package.name),
            python: files.filter(|file| file.to_str().is_some() && is_python(file)).collect(),
        }
    }

    /// gcovr's flags for counting its files, but not its tests.
    pub fn filters(&self) -> [String; 2] {
        let folder = pattern(&self.source);
        let tests = TEST_FOLDERS.join("|");
        [format!("--filter={folder}"), format!("--exclude={folder}(.*/)?({tests})/")]
    }

    /// Whether it seems to define a function in C or C++. Declarations have no lines to count.
    pub fn has_compiled_code(&self) -> bool {
        let body = Regex::new(r"\)\s*(const|noexcept|override|\s)*(->[^;{]*)?\{");
        body.is_ok_and(|body| {
            self.compiled.iter().any(|it| body.is_match(&read::lossy(it, Limit(4))))
        })
    }

    /// What gcov's runtime and pytest-cov have left in its build folder.
    pub fn counts(&self) -> impl Iterator<Item = PathBuf> {
        let files = WalkDir::new(&self.build).into_iter().flatten();
        let files = files.filter(|it| it.file_type().is_file()).map(|it| it.into_path());
        files
            .filter(|it| it.ends_with(".coverage") || it.extension().is_some_and(|it| it == "gcda"))
    }
}

/// A regular expression for all that is in a folder.
pub fn pattern(folder: &Path) -> String {
    regex_lite::escape(&folder.to_string_lossy()) + "/"
}

/// For a path from the package's folder.
fn is_product(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let is_test = name.starts_with("test_") || name.ends_with("_test.py") || name == "conftest.py";
    let is_in_tests = file.iter().any(|part| TEST_FOLDERS.iter().any(|it| part == *it));
    let is_about_it = ["setup.py", "doc", "docs"].iter().any(|it| file.starts_with(it));
    !(is_test || is_in_tests || is_about_it)
}

fn is_python(file: &Path) -> bool {
    match file.extension() {
        Some(extension) => extension == "py" && file.is_file(),
        None => {
            let head = read::head(file, 128);
            let head = String::from_utf8_lossy(&head);
            head.lines().next().is_some_and(|it| it.starts_with("#!") && it.contains("python"))
        }
    }
}
