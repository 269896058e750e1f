//! Running a verb in the workspace's container, through the command of `[workspace] container`.
//!
//! The two sides share only the workspace's folder, so the [`Meeting`] is held in its root. That also
//! tells the inner devros where the root is mounted.

mod arrival;
mod session;
mod variables;

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::ExitCode;

pub use arrival::Arrival;
use arrival::{Call, VERB};
use clap::ArgMatches;
use variables::Variables;

use super::Caller;
use super::handover::Meeting;
use super::meant::Why;
use crate::hook::HookClient;
use crate::report::{self, Error, Result};
use crate::workspace::{Workspace, root};

/// Those that need ROS, the compilers, or the paths and the store of the container's builds.
const VERBS: [&str; 16] = [
    "build", "bundle", "clean", "doctor", "env", "exec", "export", "graph", "info", "list", "run",
    "store", "sync", "test", "verify", "watch",
];

/// Starts the container's command. Ctrl-C is for the program, and must not end bubblewrap, say.
const OUTSIDE: &str = r#"trap '' INT QUIT; exec "$@""#;
/// Starts the container's own devros, or else the one at the path of this one.
const INSIDE: &str = r#"exec "$(command -v devros || echo "$0")" "$@""#;

/// The workspace in whose container the verb is to run, if it is.
pub fn needed_for(typed: &ArgMatches, caller: &Caller) -> Option<Workspace> {
    let (verb, flags) = typed.subcommand()?;
    // `env shell` is for the shell that evaluates it, and that is the host's.
    if !VERBS.contains(&verb) || (verb, flags.subcommand_name()) == ("env", Some("shell")) {
        return None;
    }
    // If the settings are wrong, the verb will say how.
    let workspace = caller.workspace_at(caller.find_root()?).ok()?;
    workspace.container(&caller.environment).is_some().then_some(workspace)
}

/// `words` follow `devros` in the typed line, in which `directory` is the value of `-C`.
pub fn enter(
    workspace: &Workspace,
    words: &[OsString],
    directory: Option<&Path>,
    caller: &Caller,
) -> Result<ExitCode> {
    let (root, environment) = (&workspace.root, &caller.environment);
    HookClient::of(environment)?.check_container(workspace)?;
    let container = &workspace.settings.workspace.container;
    let problem = |message: &str| {
        let message = format!("`{}` {message}", shell_words::join(container));
        match workspace.layers.locate("workspace.container") {
            Some((file, line)) => Error::at(file, line, message),
            None => Error::new(message),
        }
    };
    let program = &container[0];
    let from_root = if program.contains('/') { root.join(program) } else { program.into() };
    let program = environment.find_program(from_root).ok_or_else(|| {
        problem("cannot run: there is no such program")
            .help("install it; or, if this is the container, export DEVROS_CONTAINER=1")
    })?;
    if let Some(meant) = caller.meant.as_ref().filter(|meant| meant.why != Why::Around) {
        report::status("Workspace", meant.described());
    }

    let leads_here = |folder: &&Path| root::find(folder, environment) == root;
    let folder = caller.folder.as_deref().filter(leads_here).unwrap_or(root);
    let variables = Variables::of(workspace, environment);
    let call = Call { folder: folder.into(), variables, files: workspace.parcel() };
    let meeting = Meeting::inside(root)?;
    let mut command = environment.command("/bin/sh");
    command.args(["-c", OUTSIDE, "sh"]).arg(program).args(&container[1..]).current_dir(root);
    command.args(["/bin/sh", "-c", INSIDE]).arg(caller.program()?).arg(VERB).arg(meeting.folder());
    command.args(without_directory(words, directory));
    let unmet = problem("did not get devros started")
        .help("the container must be running, with the workspace mounted and devros on its PATH");
    meeting.hold(command, &call, unmet)
}

/// The first `-C` with that value is devros's. A later one may belong to the command of `exec`.
fn without_directory(words: &[OsString], directory: Option<&Path>) -> Vec<OsString> {
    let mut words = words.to_vec();
    let Some(directory) = directory.map(Path::as_os_str) else { return words };
    let joined = ["-C", "-C="].map(|flag| OsString::from_iter([OsStr::new(flag), directory]));
    let found = (0..words.len()).find_map(|at| match &words[at..] {
        [flag, value, ..] if flag == "-C" && value == directory => Some(at..at + 2),
        [word, ..] => joined.contains(word).then_some(at..at + 1),
        [] => None,
    });
    words.drain(found.unwrap_or_default());
    words
}
