//! The URLs that may be sent credentials which are not tied to a URL, as those in variables are.
//!
//! A workspace's files name the remote, and a pull request can change those. So a build approves
//! nothing, not even the first one in a folder: in CI every build is that.

use std::path::{Path, PathBuf};

use crate::report::{Error, Result};
use crate::system::guard::{self, Proof};
use crate::system::write::{self, Mode};
use crate::system::{Environment, read};
use crate::workspace::Workspace;
use crate::workspace::store_settings::RemoteUrl;

pub const VARIABLE: &str = "DEVROS_STORE_TRUSTED_URL";

/// Whether `url` is `start`, or under it.
pub fn covers(start: &str, url: &str) -> bool {
    let start = start.trim_end_matches('/');
    // A server may take any of these for a way up.
    let may_climb = |rest: &str| {
        ["..", "\\", "%2e", "%25"].iter().any(|it| rest.to_lowercase().contains(it))
            || rest.contains(char::is_control)
    };
    let is_below = |rest: &str| rest.is_empty() || (rest.starts_with('/') && !may_climb(rest));
    start.contains("://") && url.strip_prefix(start).is_some_and(is_below)
}

/// Whether the user has approved it, or named it in a variable or in their own settings.
pub fn holds(url: &str, root: &Path, environment: &Environment) -> bool {
    let is_users_own = || {
        let own = Workspace::with_user_settings_only(root, environment);
        own.is_ok_and(|it| it.settings.store.remote.url.is_some_and(|it| covers(&it.0, url)))
    };
    environment.non_empty(VARIABLE).is_some_and(|it| covers(&it.to_string_lossy(), url))
        || record(url, environment).is_some_and(|file| read::holds(&file, url.as_bytes()))
        || is_users_own()
}

/// Returns whether that is news. A folder takes no credentials, and needs no approval.
pub fn approve(RemoteUrl(url): &RemoteUrl, root: &Path, environment: &Environment) -> Result<bool> {
    let is_server = matches!(url.split_once("://"), Some(("http" | "https" | "s3", _)));
    if !is_server || holds(url, root, environment) {
        return Ok(false);
    }
    let failed = |cause: String| {
        Error::new(format_args!("cannot approve the remote store {url}: {cause}"))
            .help(format_args!("set {VARIABLE} to that URL instead"))
    };
    let file = record(url, environment).ok_or_else(|| failed("there is no home folder".into()))?;
    write::update(&file, url, Mode::Private).map_err(|error| failed(error.to_string()))?;
    Ok(true)
}

pub fn withdraw(RemoteUrl(url): &RemoteUrl, environment: &Environment) -> Result<()> {
    match record(url, environment) {
        Some(file) => Ok(guard::remove(&file, Proof::Holds(url.as_bytes()))?),
        None => Ok(()),
    }
}

/// The variable that carries the approval of the workspace's remote into a container.
pub fn as_variable<'a>(
    workspace: &'a Workspace,
    environment: &Environment,
) -> Option<(&'static str, &'a str)> {
    let RemoteUrl(url) = workspace.settings.store.remote.url.as_ref()?;
    holds(url, &workspace.root, environment).then_some((VARIABLE, url))
}

/// A file that holds the URL, if it is approved.
fn record(url: &str, environment: &Environment) -> Option<PathBuf> {
    let absolute = |name| environment.get(name).map(Path::new).filter(|it| it.is_absolute());
    let state = (absolute("XDG_STATE_HOME").map(Path::to_owned))
        .or_else(|| Some(absolute("HOME")?.join(".local/state")))?;
    Some(state.join(format!("devros/remotes/{:.32}", blake3::hash(url.as_bytes()).to_hex())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_covers_only_what_lies_below_it() {
        let is_covered =
            |rest| covers("https://a.example/team/", &format!("https://a.example/team{rest}"));
        for rest in ["", "/", "/robot", "/v1.2/my%20robot"] {
            assert!(is_covered(rest), "{rest}");
        }
        for rest in
            ["s", "/../other", "/%2E%2e/other", "/.%2e/other", "/.\t./other", "/%252e%252e/other"]
        {
            assert!(!is_covered(rest), "{rest}");
        }
    }
}
