//! The files outside `src/` that a crate needs in order to compile, such as a `README.md` that is
//! its documentation.
//!
//! They are found in the code, and not by watching its build: another package may compile it with
//! features that this build has off.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex_lite::Regex;
use walkdir::WalkDir;

use crate::system::paths;
use crate::system::read::{self, Limit};

/// A larger file is not searched.
const LARGEST: Limit = Limit(16);

fn regex(pattern: &str) -> Option<Regex> {
    Regex::new(&format!(r##"{pattern}r?#*"([^"\\\n]+)""##)).ok()
}

/// Each has the path as its group. This one starts at the file, and the next at the crate.
static BESIDE: LazyLock<Option<Regex>> = LazyLock::new(|| {
    regex(r"(?:\binclude(?:_str|_bytes)?!\s*[(\[{]|#\[\s*(?:cfg_attr\b[^\]]*,\s*)?path\s*=)\s*")
});
static IN_CRATE: LazyLock<Option<Regex>> =
    LazyLock::new(|| regex(r#"env!\s*\(\s*"CARGO_MANIFEST_DIR"\s*\)\s*,\s*"#));
static ANY_TEXT: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r#""(?:cargo::?rerun-if-changed=)?((?:[^"\\]|\\[\s\S])*)""#).ok());
static MODULE: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"\bmod\s+(\w+)\s*;").ok());

#[derive(Debug, Default)]
pub struct Included {
    /// Files and folders, from the crate's folder.
    pub paths: BTreeSet<PathBuf>,
    /// The code that includes a file outside the crate, rewritten to have that file's whole path.
    pub rewritten: BTreeMap<PathBuf, String>,
}

impl Included {
    /// `named` is what the manifest names, as patterns. The build `script` may read any path that
    /// it has in quotes.
    pub fn of(source: &Path, named: &[&str], script: Option<&str>) -> Self {
        let mut search = Search { source, found: Self::default(), seen: BTreeSet::new() };
        let folder = glob::Pattern::escape(&source.to_string_lossy());
        for pattern in named.iter().filter(|it| !it.starts_with('!')) {
            let matches = glob::glob(&format!("{folder}/{}", pattern.trim_start_matches('/')));
            for path in matches.into_iter().flatten().flatten() {
                search.add(&path, false);
            }
        }
        if let Some(script) = script {
            search.add(&source.join(script), true);
        }
        search.add(&source.join("src"), false);
        let mut found = search.found;
        let all = found.paths.clone();
        found.paths.retain(|path| path.ancestors().skip(1).all(|above| !all.contains(above)));
        found
    }
}

struct Search<'a> {
    source: &'a Path,
    found: Included,
    seen: BTreeSet<PathBuf>,
}

impl Search<'_> {
    /// Takes a file or a folder if it is in the crate, and all that its code names.
    fn add(&mut self, path: &Path, is_script: bool) {
        let path = paths::normalize(path);
        let Ok(inside) = path.strip_prefix(self.source) else { return };
        if inside.as_os_str().is_empty() || inside.starts_with("target") || !path.exists() {
            return;
        }
        self.found.paths.insert(inside.to_owned());
        for file in WalkDir::new(&path).follow_links(true).into_iter().flatten() {
            let is_code = file.path().extension().is_some_and(|it| it == "rs");
            if is_code && self.seen.insert(file.path().to_owned()) {
                self.read_code(file.path(), is_script);
            }
        }
    }

    fn read_code(&mut self, file: &Path, is_script: bool) {
        let (code, folder) = (read::lossy(file, LARGEST), file.with_file_name(""));
        let groups = |pattern: &Option<Regex>| {
            let all = pattern.iter().flat_map(|it| it.captures_iter(&code));
            Vec::from_iter(all.filter_map(|it| it.get(1)))
        };
        let mut rewritten = code.clone();
        for name in groups(&BESIDE).iter().rev() {
            let path = paths::normalize(&folder.join(name.as_str()));
            if path.starts_with(self.source) {
                self.add(&path, is_script);
            } else if path.is_file() {
                rewritten.replace_range(name.range(), &path.to_string_lossy());
            }
        }
        if let Ok(inside) = file.strip_prefix(self.source)
            && rewritten != code
        {
            self.found.rewritten.insert(inside.to_owned(), rewritten);
        }
        for name in groups(&MODULE).iter().map(|it| it.as_str()) {
            for module in [folder.join(name), file.with_extension("").join(name)] {
                self.add(&module.with_extension("rs"), is_script);
                self.add(&module.join("mod.rs"), is_script);
            }
        }
        for name in groups(if is_script { &ANY_TEXT } else { &IN_CRATE }) {
            let path = Path::new(name.as_str().trim_start_matches('/'));
            // `.git` and `.env` are this checkout's own.
            let is_hidden =
                |part: &std::ffi::OsStr| part != "." && part.as_encoded_bytes()[0] == b'.';
            if !path.iter().any(is_hidden) {
                self.add(&self.source.join(path), false);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_the_code_and_the_build_script_name_is_found_and_nothing_else() {
        let top = tempfile::tempdir().unwrap();
        let library = r##"#![doc = include_str!("../README.md")]
            #[cfg(feature = "rare")] #[path = "../gen/a.rs"] mod a;
            const B: &[u8] = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/data/b"));
            const C: &str = include_str!(r#"../../LICENSE"#);
            fn key() { open("private.key") }"##;
        let script = r#"mod helper; fn main() { f("\"", ".", ".env", "/", "target", "proto") }"#;
        for (file, text) in [
            ("LICENSE", ""),
            ("c/src/lib.rs", library),
            ("c/gen/a.rs", "mod inner;"),
            ("c/build.rs", script),
            ("c/helper.rs", r#"println!("cargo:rerun-if-changed=wrapper.h");"#),
        ]
        .into_iter()
        .chain(
            [
                "c/README.md",
                "c/gen/inner.rs",
                "c/data/b",
                "c/data/other",
                "c/private.key",
                "c/.env",
            ]
            .into_iter()
            .chain(["c/target/x", "c/proto/x", "c/wrapper.h", "c/t/x.html"])
            .map(|it| (it, "")),
        ) {
            let file = top.path().join(file);
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, text).unwrap();
        }

        let found = Included::of(&top.path().join("c"), &["/t/*.html"], Some("build.rs"));

        let expected = "README.md build.rs data/b gen/a.rs gen/inner.rs helper.rs proto src t/x.html wrapper.h";
        assert_eq!(found.paths, expected.split(' ').map(PathBuf::from).collect());
        let whole = library.replace("../../LICENSE", top.path().join("LICENSE").to_str().unwrap());
        assert_eq!(found.rewritten, [("src/lib.rs".into(), whole)].into());
    }
}
