//! Counting the lines of an installed header for the source that it is a copy of.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::subject::Subject;
use crate::report::{Error, Result};
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::workspace::{Workspace, real};

/// Rewrites gcovr's `trace`. An installed file that has no such source is generated, or belongs
/// to a package that is not selected, and stays as it is.
pub fn trace_back(trace: &Path, workspace: &Workspace, subjects: &[Subject]) -> Result<()> {
    let text = read::bytes(trace, Limit(4096))?.unwrap_or_default();
    let mut json: Value = serde_json::from_slice(&text)
        .map_err(|error| Error::new(format_args!("cannot read gcovr's trace: {error}")))?;
    let tree = real(workspace.install_base());
    for file in json.get_mut("files").and_then(Value::as_array_mut).into_iter().flatten() {
        let Some(name) = file.get_mut("file") else { continue };
        let path = real(&workspace.root.join(name.as_str().unwrap_or_default()));
        if path.starts_with(&tree)
            && let Some(source) = source_of(&path, subjects)
        {
            *name = source.to_string_lossy().into();
        }
    }
    Ok(write::replace(trace, json.to_string(), Mode::Plain)?)
}

/// Of several with its name and contents, the one whose path ends most like it, and then the one
/// whose package is named in that path.
fn source_of<'a>(installed: &Path, subjects: &'a [Subject]) -> Option<&'a PathBuf> {
    let contents = read::bytes(installed, Limit(64)).ok()??;
    let all =
        subjects.iter().flat_map(|subject| subject.compiled.iter().map(move |it| (subject, it)));
    let copies =
        all.filter(|(_, it)| it.file_name() == installed.file_name() && read::holds(it, &contents));
    let likeness = |(subject, source): &(&Subject, &PathBuf)| {
        let shared = source.iter().rev().zip(installed.iter().rev()).take_while(|(a, b)| a == b);
        (shared.count(), installed.iter().any(|part| part == subject.name.as_str()))
    };
    copies.max_by_key(likeness).map(|(_, source)| source)
}
