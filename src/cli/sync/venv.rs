//! Keeping the venv in step, and saying what that did.

use crate::build::Overlay;
use crate::cli::Caller;
use crate::hook::HookClient;
use crate::report::{self, Result, listed, printable};
use crate::sync::Children;
use crate::sync::venv::{Event, Runner, Venv};

/// What the manifests want from pip, for a venv that `sync` keeps.
#[derive(Default)]
pub struct PipPackages {
    pub names: Vec<String>,
    /// Whether rosdep has answered for every key.
    pub are_all: bool,
}

pub fn of<'a>(overlay: &'a Overlay, children: &'a Children) -> Option<Venv<'a>> {
    let (workspace, environment) = (&overlay.workspace, &overlay.outline);
    let folder = workspace.settings.workspace.venv.as_ref()?;
    Some(Venv { root: &workspace.root, folder, runner: Runner { environment, children } })
}

/// Does nothing unless the settings have `requirements`. Installing a package runs its code, so
/// that takes the user's approval, or else their `--install`.
pub fn update(
    caller: &Caller,
    overlay: &Overlay,
    children: &Children,
    pip: &PipPackages,
    install: bool,
) -> Result<()> {
    let workspace = &overlay.workspace;
    let (Some(files), Some(venv)) =
        (&workspace.settings.workspace.requirements, of(overlay, children))
    else {
        return Ok(());
    };
    let folder = printable(workspace.shown(venv.folder).to_string());
    if !install {
        HookClient::of(&caller.environment)?.check_requirements(workspace).map_err(|error| {
            error
                .note(format_args!("so nothing is installed into {folder}"))
                .help("run `devros allow` and sync again, or add --install")
        })?;
    }
    let tell = |event| match event {
        Event::Created(python) => {
            report::status("Created", format_args!("{folder} from {}", printable(python)));
        }
        Event::Installing(tool) => report::status("Syncing", format_args!("{folder} with {tool}")),
        Event::Installed(packages) => report::status("Installed", listed(&packages)),
        Event::Removed(packages) => report::status("Removed", listed(&packages)),
        Event::Warning(warning) => report::warning(warning),
    };
    venv.update(&Vec::from_iter(overlay.underlay_trees()), files, &pip.names, pip.are_all, &tell)
}
