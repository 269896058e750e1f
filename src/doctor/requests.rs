//! The packages that source files ask for by name.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::LazyLock;

use regex_lite::Regex;

use crate::package::PackageName;
use crate::system::read::{self, Limit};

/// A line that finds, includes or imports. The last group has the rest of the line.
static ASKING: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(
        r#"^(?:\s*(?i:find_package)\s*\(\s*|\s*#\s*include\s*[<"]|import\s+|from\s+)(\w+)(.*)"#,
    )
    .ok()
});

pub struct Request {
    pub file: PathBuf,
    pub line: usize,
}

#[derive(Default)]
pub struct Requests {
    first: HashMap<String, Request>,
    /// Those that the package finds quietly, and so can do without.
    optional: HashSet<String>,
    /// Every word, as a name may reach `find_package` through a list.
    words: HashSet<String>,
}

impl Requests {
    pub fn of(files: &[PathBuf]) -> Self {
        let mut this = Self::default();
        for file in files.iter().filter(|it| !it.ends_with("package.xml")) {
            for (at, line) in read::lossy(file, Limit(1)).lines().enumerate() {
                this.take(line, || Request { file: file.clone(), line: at + 1 });
            }
        }
        this
    }

    fn take(&mut self, line: &str, place: impl FnOnce() -> Request) {
        for word in line.split(|it: char| !it.is_alphanumeric() && it != '_') {
            if !self.words.contains(word) {
                self.words.insert(word.into());
            }
        }
        let Some(found) = ASKING.as_ref().and_then(|it| it.captures(line)) else { return };
        if found[2].contains("QUIET") && !found[2].contains("REQUIRED") {
            self.optional.insert(found[1].into());
        }
        self.first.entry(found[1].into()).or_insert_with(place);
    }

    /// `None` unless they cannot do without it.
    pub fn find(&self, name: &PackageName) -> Option<&Request> {
        self.first.get(name.as_str()).filter(|_| !self.optional.contains(name.as_str()))
    }

    pub fn mention(&self, name: &PackageName) -> bool {
        self.words.contains(name.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_line_that_cannot_do_without_a_package_asks_for_it() {
        let asks = |text: &str| {
            let mut requests = Requests::default();
            text.lines().for_each(|it| requests.take(it, || Request { file: "".into(), line: 0 }));
            assert!(requests.mention(&"geo".into()) || text.contains("geometry"));
            requests.find(&"geo".into()).is_some()
        };
        for text in [
            "  FIND_PACKAGE( geo REQUIRED)",
            "# include <geo/a.h>",
            "from geo.msg import A",
            "import geo",
        ] {
            assert!(asks(text), "{text}");
        }
        for text in [
            "# find_package(geo)",
            "find_package(geo QUIET)\n#include \"geo/a.h\"",
            "try:\n    import geo",
            "import geometry",
        ] {
            assert!(!asks(text), "{text}");
        }
    }
}
