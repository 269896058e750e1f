//! `devros pin`, `unpin` and `reload`: requests that the calling shell's hook carries out.

use std::process::ExitCode;

use super::Caller;
use crate::hook::HookClient;
use crate::report::{self, Error, Result, printable};

/// Keep this workspace active in this shell wherever it goes
#[derive(clap::Args)]
pub struct Pin {}

/// Let this shell follow its folder again
#[derive(clap::Args)]
pub struct Unpin {}

/// Activate the workspace afresh, running every script hook
#[derive(clap::Args)]
pub struct Reload {}

pub fn pin(caller: &Caller) -> Result<ExitCode> {
    let client = HookClient::of(&caller.environment)?;
    let folder = caller.folder.as_deref();
    let root = client.locate(folder).or_else(|| client.current_root(folder));
    let root = root.ok_or_else(no_workspace)?;
    client.pin(&root)?;
    report::status("Pinned", format_args!("{}, until `devros unpin`", printable(&root)));
    Ok(ExitCode::SUCCESS)
}

pub fn unpin(caller: &Caller) -> Result<ExitCode> {
    let client = HookClient::of(&caller.environment)?;
    let pinned = client.pinned();
    client.unpin()?;
    match pinned {
        Some(root) => report::status("Unpinned", printable(&root)),
        None => report::note("no workspace is pinned in this shell"),
    }
    Ok(ExitCode::SUCCESS)
}

pub fn reload(caller: &Caller) -> Result<ExitCode> {
    let client = HookClient::of(&caller.environment)?;
    client.current_root(caller.folder.as_deref()).ok_or_else(no_workspace)?;
    client.reload()?;
    Ok(ExitCode::SUCCESS)
}

fn no_workspace() -> Error {
    Error::new("there is no workspace here for the hook to activate")
        .help("change into one that has been built or has a devros.toml, or name it with -C")
}
