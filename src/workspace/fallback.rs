//! `[hook] fallback`: the workspace for wherever there is no other.

use std::path::{Path, PathBuf};

use super::settings::HookSettings;
use super::{Layers, Source, root, user_settings_file};
use crate::report::{Error, Result, printable};
use crate::system::{Environment, paths};

/// `[hook]` of the user's own file, with its paths as written.
pub fn user_hook_settings() -> Result<HookSettings> {
    Ok(user_layers()?.settings()?.hook)
}

/// The canonical root that the user's own file names, if it names one.
pub fn fallback(environment: &Environment) -> Result<Option<PathBuf>> {
    const KEY: &str = "hook.fallback";
    let layers = user_layers()?;
    let Some(written) = layers.iter().find_map(|layer| layer.get(KEY)?.as_str()) else {
        return Ok(None);
    };
    let refusal = |cause: &str| {
        let message = format!("{KEY} names \"{}\", which {cause}", printable(written));
        match layers.locate(KEY) {
            Some((file, line)) => Error::at(file, line, message),
            None => Error::new(message),
        }
    };
    let path = paths::expand_home(written.as_ref(), environment.non_empty("HOME").map(Path::new));
    if !path.is_absolute() {
        return Err(refusal("is a relative path").help("start it with / or ~/"));
    }
    let folder = path.canonicalize().ok().filter(|folder| folder.is_dir());
    let folder = folder.ok_or_else(|| refusal("is no folder").help("correct or remove it"))?;
    Ok(Some(root::marked(&folder, environment).unwrap_or(&folder).to_owned()))
}

fn user_layers() -> Result<Layers> {
    let mut layers = Layers::default();
    // Most users have none, and the hook asks at every `cd` outside a workspace.
    if let Some(file) = user_settings_file().filter(|file| file.exists()) {
        layers.read(Source::User(file))?;
    }
    Ok(layers)
}
