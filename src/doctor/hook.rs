//! Whether the calling shell would activate the workspace by itself.

use std::path::Path;

use super::{Finding, Verdict, hook_for};
use crate::hook::{HookClient, Trust};
use crate::report::{Error, Result};
use crate::shell::Hook;
use crate::system::Environment;

/// Scripts and CI have no hook and need none, so its absence is never an error.
pub fn hook(client: &Result<HookClient>, environment: &Environment) -> Verdict {
    let problem = match client {
        Ok(client) if client.has_hook() => return Verdict::Fine("this shell runs it".into()),
        Ok(_) => {
            let problem = Error::new("this shell does not run the hook, so `cd` activates nothing");
            hook_for(environment).into_iter().fold(problem, |problem, Hook { line, file, .. }| {
                problem.help(format_args!("add `{line}` to {file}, and open a new shell"))
            })
        }
        Err(error) => error.clone(),
    };
    Finding::warning(problem).into()
}

pub fn trust(client: &HookClient, root: &Path) -> Verdict {
    let problem = match client.trust(root) {
        Ok(Trust::Allowed) => return Verdict::Fine("the hook may activate this workspace".into()),
        Ok(Trust::Changed) => {
            Error::new("the settings have changed, and the hook keeps to the approved ones")
                .help("`devros allow` shows the changes and approves them")
        }
        Ok(Trust::Denied) => Error::new("this workspace is denied, so the hook passes it over")
            .help("if you trust its code now, run `devros allow`"),
        Ok(Trust::Unknown) => {
            Error::new("this workspace is not allowed, so the hook passes it over")
                .help("if you trust its code, run `devros allow`")
        }
        Err(error) => error,
    };
    Finding::warning(problem).into()
}
