//! `devros allow` and `devros deny`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::Caller;
use crate::hook::HookClient;
use crate::report::{self, Result, printable};
use crate::store;
use crate::workspace::Workspace;
use crate::workspace::store_settings::RemoteUrl;

/// Let the hook activate this workspace, with its present settings
#[derive(clap::Args)]
pub struct Allow {}

/// Stop the hook from activating this workspace
#[derive(clap::Args)]
pub struct Deny {}

pub fn allow(caller: &Caller) -> Result<ExitCode> {
    let client = HookClient::of(&caller.environment)?;
    let root = root(&client, caller)?;
    let changes = client.allow(&root)?;
    report::status("Allowed", printable(&root));
    changes.iter().for_each(|line| report::plain(format_args!("{:>11}{line}", "")));
    if let Some(url) = remote_store(&root, caller) {
        match store::approve_remote(&url, &root, &caller.environment) {
            Ok(true) => {
                report::status("Approved", printable(format!("{} for your credentials", url.0)))
            }
            Ok(false) => {}
            Err(error) => report::warning(error),
        }
    }
    if client.locate(Some(&root)).is_none() {
        report::note("the hook activates it once it has been built, or has a devros.toml");
    } else if !client.has_hook() {
        report::note("this shell does not run the hook; `devros hook --help` shows how to add it");
    }
    Ok(ExitCode::SUCCESS)
}

pub fn deny(caller: &Caller) -> Result<ExitCode> {
    let client = HookClient::of(&caller.environment)?;
    let root = root(&client, caller)?;
    client.deny(&root)?;
    if let Some(url) = remote_store(&root, caller) {
        store::withdraw_remote(&url, &caller.environment)?;
    }
    report::status("Denied", printable(&root));
    Ok(ExitCode::SUCCESS)
}

fn remote_store(root: &Path, caller: &Caller) -> Option<RemoteUrl> {
    Workspace::open_or_default(root, &caller.environment).ok()?.settings.store.remote.url
}

/// The root that the hook goes by, or else will find here after the first build.
fn root(client: &HookClient, caller: &Caller) -> Result<PathBuf> {
    let known = caller.meant.as_ref().map(|meant| meant.root.clone());
    let known = known.or_else(|| client.locate(caller.folder.as_deref()));
    known.map_or_else(|| Ok(caller.root()?.to_owned()), Ok)
}
