//! Which workspace a typed command means.
//!
//! As a rule it is the one that the hook goes by: the pinned one, else the one around the current
//! folder, else the fallback. The exceptions keep a verb from changing a workspace that the user may
//! not have had in mind. `specs/hook.md` has them as a table.

use std::path::{Path, PathBuf};

use clap::ArgMatches;
use clap::parser::ValueSource;

use crate::hook::{self, HookClient, Trust};
use crate::report::{Error, Result, printable};
use crate::system::{Environment, guard};
use crate::workspace::{self, LAYOUT_FILE, Workspace, root};

/// With one of these flags, the command line itself says where the sources or the outputs are.
const PLACES: [&str; 4] = ["base_paths", "paths", "build_base", "install_base"];

#[derive(Clone)]
pub struct Meant {
    pub root: PathBuf,
    pub why: Why,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Why {
    /// The current folder is in it.
    Around,
    Pinned,
    Fallback,
}

impl Meant {
    /// The root, with the reason if the current folder does not explain it.
    pub fn described(&self) -> String {
        let root = printable(&self.root);
        match self.why {
            Why::Around => root,
            Why::Pinned => format!("{root} (pinned)"),
            Why::Fallback => format!("{root} (the fallback)"),
        }
    }
}

/// `None` leaves it to the search from the current folder, which also finds one that is not built.
pub fn of(
    typed: &ArgMatches,
    folder: Option<&Path>,
    environment: &Environment,
) -> Result<Option<Meant>> {
    let Some((verb, flags)) = typed.subcommand() else { return Ok(None) };
    if typed.contains_id("directory") || matches!(verb, "init" | "demo" | "hook" | "completions") {
        return Ok(None);
    }
    let around = hook::locate(folder, environment).map(|root| Meant { root, why: Why::Around });
    let Some(afar) = afar(around.as_ref(), environment) else { return Ok(around) };
    let trust = || HookClient::of(environment)?.trust(&afar.root);
    let is_approving = matches!(verb, "allow" | "deny");
    if afar.why == Why::Fallback && !is_approving && trust().is_ok_and(|it| !it.activates()) {
        return Ok(None);
    }
    let is_typed = |id| flags.try_contains_id(id).is_ok() && is_on_line(flags, id);
    let names_a_place = PLACES.into_iter().any(is_typed);
    if matches!(verb, "exec" | "run" | "env" | "status" | "use" | "reload") && !names_a_place {
        return Ok(Some(afar));
    }

    let is_unbuilt = match &around {
        Some(around) => !is_built(&around.root, environment),
        None => folder.is_some_and(|folder| has_sources(folder, environment)),
    };
    let is_in_another = around.is_some() || is_unbuilt;
    // The hook may just have advised `devros allow`, and meant its own workspace.
    if verb == "allow" && is_in_another && matches!(trust(), Ok(Trust::Changed | Trust::Unknown)) {
        return Err(ambiguous(verb, &afar));
    }
    if is_unbuilt || (is_approving && is_in_another) || names_a_place {
        return Ok(around);
    }
    if matches!(verb, "clean" | "sync") && (is_in_another || afar.why == Why::Fallback) {
        return Err(ambiguous(verb, &afar));
    }
    Ok(Some(afar))
}

fn is_on_line(flags: &ArgMatches, id: &str) -> bool {
    flags.value_source(id) == Some(ValueSource::CommandLine)
}

/// The workspace that the hook goes by, if that is not the one `around` the current folder.
fn afar(around: Option<&Meant>, environment: &Environment) -> Option<Meant> {
    match (hook::pinned(environment), around) {
        (Some(root), Some(around)) if root == around.root => None,
        (Some(root), _) => Some(Meant { root, why: Why::Pinned }),
        (None, Some(_)) => None,
        // The hook says what is wrong with the setting.
        (None, None) => {
            Some(Meant { root: workspace::fallback(environment).ok()??, why: Why::Fallback })
        }
    }
}

fn is_built(root: &Path, environment: &Environment) -> bool {
    let has_tree = |it: Workspace| it.install_base().join(LAYOUT_FILE).exists();
    Workspace::open_or_default(root, environment).is_ok_and(has_tree)
}

/// Whether `folder` is in a workspace that has never been built, or in the beginnings of one.
pub fn has_sources(folder: &Path, environment: &Environment) -> bool {
    const SIGNS: [&str; 5] = ["src", "package.xml", "CMakeLists.txt", "setup.py", "pyproject.toml"];
    let is_sign = |entry: PathBuf| {
        SIGNS.iter().any(|name| entry.ends_with(name))
            || entry.as_os_str().as_encoded_bytes().ends_with(b".repos")
            || entry.join("package.xml").exists()
    };
    !root::is_home(folder, environment)
        && (folder.ends_with("src")
            || root::find(folder, environment) != folder
            || guard::entries(folder).any(is_sign))
}

fn ambiguous(verb: &str, afar: &Meant) -> Error {
    let root = printable(&afar.root);
    Error::new(format_args!("{verb} could mean this folder, or {}", afar.described())).help(
        format_args!(
            "say which: `devros -C . {verb}`, or `devros -C {} {verb}`",
            shell_words::quote(&root)
        ),
    )
}
