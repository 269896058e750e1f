//! The packages that source files ask for by name.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex_lite::Regex;

use crate::package::PackageName;
use crate::system::read::{self, Limit};

type Pattern = LazyLock<Option<Regex>>;

/// The groups have the command, its first word, and the rest of the line.
static COMMAND: Pattern = LazyLock::new(|| Regex::new(r"^\s*(\w+)\s*\(\s*(\w*)(.*)").ok());
static INCLUDE: Pattern = LazyLock::new(|| Regex::new(r#"^\s*#\s*include\s*[<"](\w+)"#).ok());
static IMPORT: Pattern =
    LazyLock::new(|| Regex::new(r"^(?:from\s+([\w.]+)\s+import\b|import\s+([\w., ]+))").ok());

/// How a package is asked for. What says most about the need comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Way {
    /// By `find_package`, outside any condition.
    FoundAlways,
    Found,
    FoundForTests,
    Named,
}

pub struct Request {
    pub file: PathBuf,
    pub line: usize,
    pub way: Way,
}

#[derive(Default)]
pub struct Requests {
    strongest: HashMap<String, Request>,
    /// Those that are found without `REQUIRED`, each with whether that is done quietly.
    not_required: HashMap<String, bool>,
    /// Every word, as a name may reach `find_package` through a list.
    words: HashSet<String>,
}

impl Requests {
    /// A build copies and compiles modules without running them, so there the `imports` of all but
    /// `setup.py` ask for nothing.
    pub fn of(files: &[PathBuf], imports: bool) -> Self {
        let mut this = Self::default();
        for file in files.iter().filter(|it| !it.ends_with("package.xml")) {
            this.take(file, &read::lossy(file, Limit(1)), imports);
        }
        this
    }

    fn take(&mut self, file: &Path, text: &str, imports: bool) {
        for word in text.split(|it: char| !it.is_alphanumeric() && it != '_') {
            if !self.words.contains(word) {
                self.words.insert(word.into());
            }
        }
        match file.extension().and_then(|it| it.to_str()) {
            Some("txt" | "cmake") => self.take_cmake(file, text),
            Some("action") => self.add("action_msgs", file, 0, Way::Named),
            Some("py") if imports || file.ends_with("setup.py") => self.take_python(file, text),
            _ => {
                for (at, line) in text.lines().enumerate() {
                    if let Some(found) = INCLUDE.as_ref().and_then(|it| it.captures(line)) {
                        self.add(&found[1], file, at, Way::Named);
                    }
                }
            }
        }
    }

    fn take_cmake(&mut self, file: &Path, text: &str) {
        // For each block that is open, whether it is for tests.
        let (mut blocks, mut may_have_returned) = (Vec::new(), false);
        for (at, line) in text.lines().enumerate() {
            let Some(found) = COMMAND.as_ref().and_then(|it| it.captures(line)) else { continue };
            let (name, rest) = (&found[2], &found[3]);
            match &*found[1].to_lowercase() {
                "if" | "function" | "macro" => blocks.push(line.to_uppercase().contains("TEST")),
                "endif" | "endfunction" | "endmacro" => _ = blocks.pop(),
                "return" => may_have_returned = true,
                "find_package" => {
                    if !rest.contains("REQUIRED") {
                        *self.not_required.entry(name.into()).or_default() |=
                            rest.contains("QUIET");
                    }
                    let is_top = file.with_file_name("package.xml").exists()
                        && file.ends_with("CMakeLists.txt");
                    let way = if blocks.contains(&true) {
                        Way::FoundForTests
                    } else if is_top && blocks.is_empty() && !may_have_returned {
                        Way::FoundAlways
                    } else {
                        Way::Found
                    };
                    self.add(name, file, at, way);
                }
                _ => {}
            }
        }
    }

    fn take_python(&mut self, file: &Path, text: &str) {
        let mut is_in_a_string = false;
        for (at, line) in text.lines().enumerate() {
            let found =
                IMPORT.as_ref().filter(|_| !is_in_a_string).and_then(|it| it.captures(line));
            let list = found.and_then(|it| it.get(1).or(it.get(2))).map_or("", |it| it.as_str());
            for module in list.split(',').filter_map(|it| it.trim().split(['.', ' ']).next()) {
                self.add(module, file, at, Way::Named);
            }
            is_in_a_string ^=
                (line.matches("\"\"\"").count() + line.matches("'''").count()) % 2 == 1;
        }
    }

    fn add(&mut self, name: &str, file: &Path, at: usize, way: Way) {
        if !name.is_empty() && self.strongest.get(name).is_none_or(|it| way < it.way) {
            self.strongest.insert(name.into(), Request { file: file.into(), line: at + 1, way });
        }
    }

    /// `None` unless they cannot do without it.
    pub fn find(&self, name: &PackageName) -> Option<&Request> {
        let is_checked = || self.words.contains(&format!("{name}_FOUND"));
        let is_optional =
            self.not_required.get(name.as_str()).is_some_and(|&quiet| quiet || is_checked());
        self.strongest.get(name.as_str()).filter(|_| !is_optional)
    }

    pub fn mention(&self, name: &PackageName) -> bool {
        self.words.contains(name.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn way(file: &str, text: &str, imports: bool) -> Option<Way> {
        let mut requests = Requests::default();
        requests.take(file.as_ref(), text, imports);
        requests.find(&"geo".into()).map(|it| it.way)
    }

    #[test]
    fn only_a_line_that_cannot_do_without_a_package_asks_for_it() {
        for (file, text) in [
            ("CMakeLists.txt", "  FIND_PACKAGE( geo REQUIRED)"),
            ("a.cmake", "find_package(geo)"),
            ("a.h", "# include <geo/a.h>"),
            ("a.py", "'''One line.'''\nfrom geo.msg import A"),
            ("a.py", "import os as system, geo.msg"),
        ] {
            assert!(way(file, text, true).is_some(), "{text}");
        }
        for (file, text) in [
            ("CMakeLists.txt", "# find_package(geo)"),
            ("CMakeLists.txt", "find_package(geo QUIET)"),
            ("CMakeLists.txt", "find_package(geo)\nif(geo_FOUND)\nendif()"),
            ("a.py", "try:\n    import geo"),
            ("a.py", "import geometry"),
            ("a.py", "\"\"\"Use it so:\n\nimport geo\n\"\"\""),
            ("README.md", "import geo"),
        ] {
            assert_eq!(way(file, text, true), None, "{text}");
        }
    }

    #[test]
    fn a_build_runs_only_the_imports_of_setup_py() {
        assert_eq!(way("launch/a.py", "import geo", false), None);
        assert_eq!(way("setup.py", "import geo", false), Some(Way::Named));
    }

    #[test]
    fn a_block_for_tests_ends_where_its_own_endif_is() {
        let (find, inner) = ("find_package(geo REQUIRED)\n", "if(A)\nendif()\n");
        let within = format!("if(BUILD_TESTING)\n{inner}{find}endif()\n");
        assert_eq!(way("a.cmake", &within, false), Some(Way::FoundForTests));
        assert_eq!(way("a.cmake", &(within + find), false), Some(Way::Found));
    }
}
