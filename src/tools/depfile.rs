//! The `targets: prerequisites` lines of a makefile, or of a compiler's dependency file.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use crate::system::read::{self, Limit};

#[derive(Debug, Default, PartialEq, Eq)]
struct Statement {
    targets: Vec<PathBuf>,
    prerequisites: Vec<PathBuf>,
}

/// `None` if the file cannot be read.
pub fn targets_in(file: &Path) -> Option<Vec<PathBuf>> {
    Some(statements_in(file)?.into_iter().flat_map(|it| it.targets).collect())
}

pub fn prerequisites_in(file: &Path) -> Option<Vec<PathBuf>> {
    Some(statements_in(file)?.into_iter().flat_map(|it| it.prerequisites).collect())
}

fn statements_in(file: &Path) -> Option<Vec<Statement>> {
    Some(parse(&read::bytes(file, Limit(256)).ok()??))
}

fn parse(text: &[u8]) -> Vec<Statement> {
    let (mut statements, mut joined) = (Vec::new(), Vec::new());
    for line in text.split(|&byte| byte == b'\n') {
        joined.extend_from_slice(line.strip_suffix(b"\\").unwrap_or(line));
        joined.push(b' ');
        if !line.ends_with(b"\\") {
            statements.extend(statement(&joined));
            joined.clear();
        }
    }
    statements
}

/// `line` ends in a blank.
fn statement(line: &[u8]) -> Option<Statement> {
    if line.starts_with(b"#") || line.starts_with(b"\t") {
        return None;
    }
    let (mut targets, mut words, mut word) = (None, Vec::new(), Vec::new());
    let mut bytes = line.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        let ends_targets = byte == b':' && targets.is_none() && bytes.peek() == Some(&b' ');
        match byte {
            b'\\' => word.push(bytes.next_if(|next| b" #:".contains(next)).unwrap_or(b'\\')),
            b'$' => word.push(bytes.next_if_eq(&b'$').unwrap_or(b'$')),
            _ if ends_targets || byte == b' ' || byte == b'\t' => {
                let done = OsString::from_vec(std::mem::take(&mut word));
                if !done.is_empty() {
                    words.push(PathBuf::from(done));
                }
                if ends_targets {
                    targets = Some(std::mem::take(&mut words));
                }
            }
            _ => word.push(byte),
        }
    }
    Some(Statement { targets: targets?, prerequisites: words })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::system::seeded(256))]

        #[test]
        fn a_dependency_file_gives_back_the_names_that_a_compiler_escaped(
            names in prop::collection::vec("/[a-c #$é.=]{0,8}[a-c]", 0..5)
        ) {
            let escape = |name: &String| name.replace('$', "$$").replace(' ', "\\ ").replace('#', "\\#");
            let inputs: String = names.iter().map(|name| format!(" \\\n {}", escape(name))).collect();
            let prerequisites = names.iter().map(Into::into).collect();
            let expected = Statement { targets: vec!["a.o".into()], prerequisites };
            prop_assert_eq!(parse(format!("a.o:{inputs}\n\tcc: -c\n").as_bytes()), [expected]);
        }
    }
}
