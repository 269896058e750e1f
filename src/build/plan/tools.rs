//! Which files a build's programs are.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Mutex;

use crate::build::types::Tool;
use crate::system::{Environment, locked};

/// Remembers its answers, since every package asks for the same few.
#[derive(Default)]
pub struct Tools(Mutex<HashMap<OsString, Vec<PathBuf>>>);

impl Tools {
    /// The program, then the compiler behind it if it only stands in for one. None if missing.
    pub fn find(&self, tool: &Tool, environment: &Environment) -> Vec<PathBuf> {
        let mut known = locked(&self.0);
        let mut found = tool.candidates.iter().map(|name| {
            known.entry(name.clone()).or_insert_with(|| search(name, environment)).clone()
        });
        found.find(|files| !files.is_empty()).unwrap_or_default()
    }
}

fn search(name: &OsString, environment: &Environment) -> Vec<PathBuf> {
    let is_stand_in = |program: &PathBuf| {
        let real = program.canonicalize().unwrap_or_default();
        !real.ends_with(name)
            && ["ccache", "distcc", "icecc", "sccache"].iter().any(|it| real.ends_with(it))
    };
    // `/bin` and `/usr/bin` are often one folder. The last link stays, as a venv's Python is one.
    let settle =
        |program: PathBuf| Some(program.parent()?.canonicalize().ok()?.join(program.file_name()?));
    let Some(first) = environment.find_program(name) else { return Vec::new() };
    let others = environment
        .entries("PATH")
        .filter_map(|folder| environment.find_program(folder.join(name)));
    let behind =
        is_stand_in(&first).then(|| others.into_iter().find(|it| !is_stand_in(it))).flatten();
    [first].into_iter().chain(behind).filter_map(settle).collect()
}
