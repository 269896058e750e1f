//! Who called: the variables and the folder that every verb starts from.

use std::path::{Path, PathBuf};

use super::meant::Meant;
use super::profile;
use super::tool_flags::Stray;
use crate::build::Overlay;
use crate::exec::Lock;
use crate::hook;
use crate::report::{self, Error, Result};
use crate::system::{Environment, paths};
use crate::workspace::{Choice, Layer, Workspace, root};

#[derive(Clone)]
pub struct Caller {
    pub environment: Environment,
    /// Canonical. `None` if the current folder has been deleted.
    pub folder: Option<PathBuf>,
    /// Whether `-C` has named the folder.
    pub is_directed: bool,
    /// The workspace that the verb acts on, unless that is to be sought from the folder.
    pub meant: Option<Meant>,
    /// For a verb that colcon has too, the settings that colcon's files give to it.
    pub colcon_layers: Option<Vec<Layer>>,
    /// The words after `--cmake-args` and its kin that may have been meant as packages.
    pub strays: Vec<Stray>,
    /// What the flags ask for.
    pub profile: Option<Choice>,
}

impl Caller {
    pub fn of_process(directory: Option<&Path>) -> Result<Self> {
        if let Some(directory) = directory {
            std::env::set_current_dir(directory).map_err(|error| {
                Error::in_file(directory, error).help("-C takes an existing folder")
            })?;
        }
        Ok(Self {
            environment: std::env::vars_os().collect(),
            folder: std::env::current_dir().ok(),
            is_directed: directory.is_some(),
            meant: None,
            colcon_layers: None,
            strays: Vec::new(),
            profile: None,
        })
    }

    /// The root of the workspace that a typed command acts on, which is named if it lies elsewhere.
    pub fn root(&self) -> Result<&Path> {
        let root = self.find_root().ok_or_else(|| {
            Error::new("the current folder has been deleted")
                .help("change into a workspace, or name one with -C")
        })?;
        if Some(root) != self.folder.as_deref() {
            let described = self.meant.as_ref().map(Meant::described);
            report::status("Workspace", described.unwrap_or_else(|| root.display().to_string()));
        }
        Ok(root)
    }

    /// The same, in silence.
    pub fn find_root(&self) -> Option<&Path> {
        match &self.meant {
            Some(meant) => Some(&meant.root),
            None => Some(root::find(self.folder.as_deref()?, &self.environment)),
        }
    }

    /// For a verb about the shell: the root that the hook goes by, or would in the folder of `-C`.
    pub fn shells_root(&self, client: &hook::HookClient) -> Option<PathBuf> {
        let folder = self.folder.as_deref();
        if self.is_directed { client.locate(folder) } else { client.current_root(folder) }
    }

    pub fn workspace(&self) -> Result<Workspace> {
        let workspace = self.workspace_at(self.root()?)?;
        workspace.warnings().iter().for_each(report::warning);
        disable_aslr_for_sanitizer(&workspace);
        Ok(workspace)
    }

    /// In the profile of the flag, or else of the shell, or else of the settings.
    pub fn workspace_at(&self, root: &Path) -> Result<Workspace> {
        let workspace = match &self.colcon_layers {
            Some(layers) => Workspace::open_over(layers.clone(), root, &self.environment)?,
            None => Workspace::open_or_default(root, &self.environment)?,
        };
        profile::apply(self.profile.as_ref(), workspace, &self.environment)
    }

    /// The path by which devros was called. An upgrade may point a link there at another file.
    pub fn program(&self) -> Result<PathBuf> {
        let real = std::env::current_exe()?;
        let called =
            std::env::args_os().next().and_then(|name| self.environment.find_program(name));
        let called = called.and_then(|path| std::path::absolute(path).ok());
        Ok(called
            .filter(|path| path.canonicalize().is_ok_and(|found| found == real))
            .unwrap_or(real))
    }

    /// The workspace as a build from this shell sees it.
    pub fn overlay(&self, workspace: Workspace) -> Result<Overlay> {
        let (shell, edits) = (&self.environment, hook::UserEdits::of(&self.environment));
        let overridden = Vec::from_iter(edits.overridden());
        let sourced = hook::sourced_trees(&workspace, shell);
        Overlay::open(workspace, shell, &hook::without_activation(shell), &overridden, sourced)
    }

    /// Waits until no other command is changing the workspace's outputs.
    pub fn lock(&self, workspace: &Workspace) -> Result<Lock> {
        let words = std::env::args_os().skip(1).map(crate::exec::quoted);
        let holder = words.fold("devros".to_owned(), |line, word| line + " " + &word);
        let lock = Lock::take(workspace, &holder, |other| {
            report::status("Waiting", format_args!("for {other}, which is using this tree"));
        })?;
        crate::verify::recover(workspace)?;
        Ok(lock)
    }

    /// A typed path as a setting has it: from the root, if it lies inside.
    pub fn as_setting(&self, typed: &Path, root: &Path) -> String {
        let absolute = paths::normalize(&self.folder.as_deref().unwrap_or(root).join(typed));
        paths::shown(&absolute, root).to_string_lossy().into_owned()
    }
}

/// Older sanitizers crash on the wider address randomisation of newer kernels. This holds for the
/// programs that this thread and its later threads start. A container may forbid it.
fn disable_aslr_for_sanitizer(workspace: &Workspace) {
    if workspace.settings.build.instrument.runtime().is_some() {
        #[cfg(target_os = "linux")]
        {
            use nix::sys::personality::{Persona, get, set};
            let _ = get().and_then(|it| set(it | Persona::ADDR_NO_RANDOMIZE));
        }
    }
}
