//! Settings, a build task and launch configurations for VS Code, and pyright's configuration.

mod contents;
mod jsonc;
mod python;

use std::io;
use std::path::{Path, PathBuf};

use contents::Contents;
use serde_json::Value;

use super::script;
use crate::build::Overlay;
use crate::package::Graph;
use crate::report::{self, Error, Result};
use crate::system::Environment;
use crate::system::guard::Proof;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::workspace::{Workspace, real};

const FILES: [&str; 4] =
    [".vscode/settings.json", ".vscode/tasks.json", ".vscode/launch.json", "pyrightconfig.json"];
const LIMIT: Limit = Limit(4);

/// Opens the record of the last export. The rest is an object with devros's part of each file.
const RECORD: &str = "devros vscode 1\n";
const SCRIPT: &str = "#!/bin/sh\n# For the editor. Written by `devros export vscode`.\n";

/// Fails if one of the files could not be merged into.
pub fn check(workspace: &Workspace) -> Result<()> {
    FILES.iter().try_for_each(|name| merge(workspace, name, &Value::Null, &Value::Null).map(drop))
}

/// `activated` is the workspace's environment, and `program` is this devros.
pub fn write(
    overlay: &Overlay,
    graph: &Graph,
    activated: &Environment,
    program: &Path,
) -> Result<()> {
    let (workspace, folder) = (&overlay.workspace, overlay.workspace.state_dir().join("vscode"));
    let contents = Contents::new(overlay, graph, activated, &folder);
    let wanted = [contents.settings()?, contents.tasks()?, contents.launch(), contents.pyright()?];
    let wanted = Value::from_iter(FILES.into_iter().zip(wanted));
    let record = folder.join("exported");
    let before = last_export(&read::or_empty(&record, Limit(64)));
    let merged = FILES.iter().map(|name| merge(workspace, name, &before[name], &wanted[name]));
    let merged = merged.collect::<Result<Vec<_>>>()?;

    let build = script::for_building(SCRIPT, overlay, &[], program);
    write_own(folder.join("build"), SCRIPT, build.as_bytes(), Mode::Executable)?;
    for (name, tool) in [("gdb", "gdb"), ("python", "python3")] {
        let text = script::for_running(SCRIPT, overlay, tool, program);
        write_own(folder.join(name), SCRIPT, text.as_bytes(), Mode::Executable)?;
    }
    let mut entered = Value::Null;
    for (name, jsonc::Merged { text, own, overruled }) in FILES.into_iter().zip(merged) {
        entered[name] = own;
        write_users(&workspace.root.join(name), &text)?;
        for key in overruled {
            report::note(format_args!("{name} keeps your own value for {key:?}"));
        }
    }
    write_own(record, RECORD, format!("{RECORD}{entered}\n").as_bytes(), Mode::Plain)
}

/// Without a record, all that is in the files counts as the user's.
fn last_export(record: &[u8]) -> Value {
    let body = record.strip_prefix(RECORD.as_bytes());
    body.and_then(|it| serde_json::from_slice(it).ok()).unwrap_or_default()
}

fn merge(workspace: &Workspace, name: &str, before: &Value, now: &Value) -> Result<jsonc::Merged> {
    let file = workspace.root.join(name);
    if file.is_symlink() && !file.exists() {
        return Err(Error::in_file(name.as_ref(), "this link leads to no file")
            .help("create that file, or remove the link"));
    }
    // As bytes, so that its line ends stay.
    let bytes = read::bytes(&file, LIMIT)?.unwrap_or_default();
    let text = String::from_utf8(bytes).map_err(|_| {
        Error::in_file(name.as_ref(), "not valid UTF-8").help("save the file as UTF-8")
    })?;
    jsonc::merge(name.as_ref(), &text, before, now)
}

fn write_own(file: PathBuf, header: &str, text: &[u8], mode: Mode) -> Result<()> {
    if !Proof::OpensWith(&[header]).allows_writing(&file) {
        let message = "the export would replace this file, which devros did not write";
        return Err(Error::in_file(&file, message).help("move it away"));
    }
    Ok(write::update(&file, text, mode)?)
}

/// A link stays a link.
fn write_users(file: &Path, text: &str) -> io::Result<()> {
    write::update(&if file.exists() { real(file) } else { file.to_owned() }, text, Mode::Plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_format_of_the_record_opens() {
        let record = last_export(include_bytes!("../../../tests/formats/vscode-1"));
        assert_eq!(record["pyrightconfig.json"]["extraPaths"], serde_json::json!(["src/talker"]));
    }
}
