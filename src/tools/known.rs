//! Recognising a program.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex};

use foldhash::HashMap;
use memchr::memmem;

use super::tool::{Program, Role, Tool};
use super::unknown::Unknown;
use super::{cargo, cmake, compilers, coreutils, git, launchers, make, ninja, python, shell};
use crate::system::{locked, read};
use crate::trace::{Needs, Start};

const PROGRAMS: [&[Program]; 10] = [
    cargo::PROGRAMS,
    cmake::PROGRAMS,
    compilers::PROGRAMS,
    coreutils::PROGRAMS,
    git::PROGRAMS,
    launchers::PROGRAMS,
    make::PROGRAMS,
    ninja::PROGRAMS,
    python::PROGRAMS,
    shell::PROGRAMS,
];

pub fn needs(start: &Start) -> Needs {
    tool_for(start).needs()
}

/// The same for a build phase, whose commands are those of its rules.
pub fn needs_in_build(start: &Start) -> Needs {
    let tool = tool_for(start);
    let is_command = tool.role() == Role::Command && !tool.is_slight();
    Needs { starts_commands: tool.starts_rules(), is_command, ..tool.needs() }
}

/// And for a configure phase, whose commands are the scripts and questions that it gives an interpreter.
pub fn needs_in_configure(start: &Start) -> Needs {
    let tool = tool_for(start);
    Needs { starts_commands: tool.configures(), is_command: tool.is_interpreter(), ..tool.needs() }
}

pub fn tool_for(start: &Start) -> Box<dyn Tool> {
    let file = start.folder.join(start.program);
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let bare = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.' || c == '-');
    let is_called = |known: &&str| {
        let before = name.strip_suffix(known).or(bare.strip_suffix(known));
        before.is_some_and(|it| it.is_empty() || it.ends_with('-'))
    };
    // A tool's rules go by what the library notes. A launcher's go by its arguments.
    let with_rules = if start.has_library { &PROGRAMS[..] } else { &[launchers::PROGRAMS] };
    let mut programs = with_rules.iter().copied().flatten();
    match programs.find(|it| it.names.iter().any(is_called) && has_marker(&file, it.marker)) {
        Some(program) => (program.tool)(start),
        None => Box::new(Unknown::new(start)),
    }
}

fn has_marker(program: &Path, marker: &'static str) -> bool {
    type Key = (PathBuf, [i64; 2], &'static str);
    static KNOWN: LazyLock<Mutex<HashMap<Key, bool>>> = LazyLock::new(Mutex::default);
    let Ok(found) = program.metadata() else { return false };
    let key = (program.to_owned(), [found.ctime(), found.ctime_nsec()], marker);
    let known = locked(&KNOWN).get(&key).copied();
    known.unwrap_or_else(|| {
        let finder = memmem::Finder::new(marker);
        let has_it = read::any_block(program, marker.len(), |block| finder.find(block).is_some());
        *locked(&KNOWN).entry(key).or_insert(has_it)
    })
}
