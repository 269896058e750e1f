//! Text as CMake's language reads it back.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// A file that sets variables and does nothing else.
pub struct Listfile(Vec<u8>);

impl Listfile {
    pub fn new(purpose: &str) -> Self {
        Self(format!("# {purpose}\n# Written by `devros export cmake`.\n").into_bytes())
    }

    pub fn set(&mut self, name: &str, value: impl AsRef<OsStr>) {
        self.assign(name, &[value.as_ref().as_bytes().to_vec()]);
    }

    pub fn set_list(&mut self, name: &str, items: impl IntoIterator<Item = impl AsRef<OsStr>>) {
        let element = |item: &OsStr| {
            item.as_bytes().split(|&byte| byte == b';').collect::<Vec<_>>().join(&b"\\;"[..])
        };
        self.assign(name, &Vec::from_iter(items.into_iter().map(|item| element(item.as_ref()))));
    }

    fn assign(&mut self, name: &str, values: &[Vec<u8>]) {
        // `set` takes these for its own keywords, however they are quoted.
        let is_keyword = |it: &Vec<u8>| matches!(&it[..], b"CACHE" | b"FORCE" | b"PARENT_SCOPE");
        let (command, values) = if values.is_empty() || values.iter().any(is_keyword) {
            ("string(CONCAT ", &[values.join(&b';')][..])
        } else {
            ("set(", values)
        };
        self.0.extend(format!("{command}{name}").bytes());
        for value in values {
            self.0.extend(if values.len() > 1 { &b"\n  \""[..] } else { b" \"" });
            for &byte in value {
                match byte {
                    b'\n' => self.0.extend(b"\\n"),
                    b'\r' => self.0.extend(b"\\r"),
                    b'\\' | b'"' | b'$' => self.0.extend([b'\\', byte]),
                    _ => self.0.push(byte),
                }
            }
            self.0.push(b'"');
        }
        self.0.extend(b")\n");
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.0
    }
}

/// CMake splits a target's sources as a list and expands `${A}`, `@A@` and `$<A>` in them once
/// more, with no way to escape these.
pub fn can_be_source(path: &Path) -> bool {
    let bytes = || path.as_os_str().as_bytes().iter();
    !bytes().any(|byte| b";[]\\$".contains(byte) || *byte < b' ')
        && bytes().filter(|&&byte| byte == b'@').count() < 2
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::strategy::ValueTree;
    use proptest::test_runner::TestRunner;

    use super::*;

    #[test]
    fn cmake_reads_any_text_back_unchanged() {
        let pieces = r#"([a;\\"$@#()\[\]{} \n\r\té]|\$\{a\}|\$ENV\{HOME\}|@a@|\$<1:x>){0,12}"#;
        let texts = prop::collection::vec(pieces, 300).new_tree(&mut TestRunner::deterministic());
        let mut texts = texts.unwrap().current();
        texts.extend(["CACHE", "PARENT_SCOPE"].map(String::from));
        let mut script = b"cmake_minimum_required(VERSION 3.16)\nset(a expanded)\n".to_vec();
        for text in &texts {
            let mut file = Listfile::new("");
            file.set("TEXT", text);
            script.extend(file.into_bytes());
            script.extend(b"file(APPEND read \"${TEXT}|\")\n");
        }
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("script"), script).unwrap();
        let mut cmake = std::process::Command::new("cmake");
        assert!(cmake.args(["-P", "script"]).current_dir(&folder).status().unwrap().success());
        let read = std::fs::read_to_string(folder.path().join("read")).unwrap();
        assert_eq!(Vec::from_iter(read.split_terminator('|')), texts);
    }
}
