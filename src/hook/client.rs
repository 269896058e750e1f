//! The hook as typed commands see it: what a shell has, and what the user may ask of it.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::activation::{self, Activation};
use super::approvals::Approvals;
use super::daemons::{self, DaemonStatus};
use super::decision::Decision;
use super::outdated::{self, Outdated};
use super::pointer::POINTER;
use super::request::{Pin, Requests, ShellId, Use};
use super::ros_status::{RosStatus, RosView};
use super::target::{self, Target};
use super::trust::Trust;
use super::user_state::UserState;
use super::{destination, known_roots};
use crate::env::{self, Extent, Plan};
use crate::report::{Error, Result, printable};
use crate::ros::Network;
use crate::shell::Shell;
use crate::system::Environment;
use crate::workspace::settings::WorkspaceSettings;
use crate::workspace::{Profiles, ShellChoices, Workspace};

/// The shell from which a command was typed.
pub struct HookClient {
    shell: Option<ShellId>,
    active: Option<Activation>,
    environment: Environment,
    /// The caller's environment without the activation.
    base: Environment,
    user_state: UserState,
}

/// The answer of `devros status`.
#[derive(Debug, Serialize)]
pub struct Status {
    /// `None` outside any workspace.
    pub root: Option<String>,
    pub profile: Option<Profiles>,
    /// Deepest first.
    pub underlays: Vec<String>,
    /// How many are installed, those of underlays included.
    pub packages: usize,
    pub trust: Option<Trust>,
    /// Whether the calling shell runs the hook.
    pub hook: bool,
    /// Whether the hook has activated this workspace in it.
    pub active: bool,
    pub pinned: bool,
    /// Whether it has what the hook would give it now.
    pub up_to_date: bool,
    #[serde(flatten)]
    pub ros: RosStatus,
    pub daemon: Option<DaemonStatus>,
    #[serde(serialize_with = "outdated::as_names")]
    pub outdated: Option<Outdated>,
}

impl HookClient {
    pub fn of(environment: &Environment) -> Result<Self> {
        let active = Activation::of(environment).ok().flatten();
        let base = activation::take_back(active.as_ref(), environment);
        Ok(Self {
            shell: ShellId::of(environment),
            user_state: UserState::open(&base)?,
            active,
            environment: environment.clone(),
            base,
        })
    }

    pub fn has_hook(&self) -> bool {
        self.shell.is_some()
    }

    /// Whether a script or a subshell stands between the shell and this command, which the hook cannot reach.
    pub fn is_in_a_script(&self) -> bool {
        self.shell.is_some_and(|it| !it.is_the_caller())
    }

    /// The root of the workspace that the hook finds from `folder`.
    pub fn locate(&self, folder: Option<&Path>) -> Option<PathBuf> {
        target::locate(folder, &self.base)
    }

    /// The root that a shell in `folder` goes by.
    pub fn current_root(&self, folder: Option<&Path>) -> Option<PathBuf> {
        let fallback = || crate::workspace::fallback(&self.base).ok()?;
        self.pinned().or_else(|| self.locate(folder)).or_else(fallback)
    }

    /// The root that is pinned, or will be at the next prompt.
    pub fn pinned(&self) -> Option<PathBuf> {
        self.pending().pinned_root(self.active.as_ref())
    }

    /// What has been asked of the shell since its hook last ran.
    fn pending(&self) -> Requests {
        let requests = self.shell.map(|shell| Requests::read(&shell.mailbox(&self.user_state)));
        requests.unwrap_or_default()
    }

    /// The workspace at `root`, in the profiles that the shell has or will have at its next prompt.
    pub fn workspace(&self, root: &Path) -> Result<Workspace> {
        let mut base = self.base.clone();
        self.pending().choose_profiles(&mut base);
        Workspace::open_or_default(root, &base)
    }

    pub fn trust(&self, root: &Path) -> Result<Trust> {
        Ok(Target::open(root, &self.base, &self.user_state)?.trust)
    }

    /// Approves the workspace's settings as they are, and returns what is new in them.
    pub fn allow(&self, root: &Path) -> Result<Vec<String>> {
        let workspace = Workspace::open_or_default(root, &self.base)?;
        let (approvals, changes) = match Decision::read(root, &self.user_state) {
            Ok(Some(Decision::Allow(mut approvals))) => {
                let changes = approvals.add(&workspace);
                (approvals, changes)
            }
            _ => Approvals::first(&workspace),
        };
        Decision::Allow(approvals).write(root, &self.user_state)?;
        Ok(changes)
    }

    pub fn deny(&self, root: &Path) -> Result<()> {
        Decision::Deny.write(root, &self.user_state)
    }

    pub fn pin(&self, root: &Path) -> Result<()> {
        if !self.trust(root)?.activates() {
            return Err(Error::new(format_args!("{} is not allowed", printable(root))).help(
                format_args!(
                    "if you trust its code, run `devros -C {} allow`",
                    shell_words::quote(&printable(root))
                ),
            ));
        }
        self.request(|requests| requests.pin = Some(Pin::To(root.into())))
    }

    pub fn unpin(&self) -> Result<()> {
        self.request(|requests| requests.pin = Some(Pin::Off))
    }

    /// Refuses a container's command that a file of the workspace's gives, unless it is approved.
    pub fn check_container(&self, workspace: &Workspace) -> Result<()> {
        let command = &workspace.settings.workspace.container;
        if self.is_approved(workspace, &["container"], |it| it.container == *command)? {
            return Ok(());
        }
        Err(unapproved(format_args!("workspace.container = {command:?} is")))
    }

    /// The same for the requirements that `sync` installs, and the venv that it puts them in.
    pub fn check_requirements(&self, workspace: &Workspace) -> Result<()> {
        let now = &workspace.settings.workspace;
        let is_same =
            |it: &WorkspaceSettings| it.requirements == now.requirements && it.venv == now.venv;
        if self.is_approved(workspace, &["requirements", "venv"], is_same)? {
            return Ok(());
        }
        Err(unapproved("workspace.requirements is"))
    }

    /// Whether no file of the workspace's gives these keys of `[workspace]`, or they are as approved.
    fn is_approved(
        &self,
        workspace: &Workspace,
        keys: &[&str],
        is_same: impl Fn(&WorkspaceSettings) -> bool,
    ) -> Result<bool> {
        let is_among =
            |name: &String| keys.iter().any(|key| name.ends_with(&format!("workspace.{key}")));
        if !workspace.env_settings().by_key().keys().any(is_among) {
            return Ok(true);
        }
        let mut base = self.base.clone();
        ShellChoices::impose(workspace.profile(), &mut base);
        let approved = Target::open(&workspace.root, &base, &self.user_state)?;
        Ok(approved.trust.activates() && is_same(&approved.workspace.settings.workspace))
    }

    /// Has the shell change into `folder` before its next command.
    pub fn change_folder(&self, folder: &Path) -> Result<()> {
        destination::send(self.shell, folder, &self.user_state)
    }

    /// The roots that the hook would activate, as far as they can be listed.
    pub fn allowed_roots(&self) -> Vec<PathBuf> {
        let known = known_roots::all(&self.base, &self.user_state).into_iter();
        known.filter(|root| self.trust(root).is_ok_and(|it| it.activates())).collect()
    }

    pub fn reload(&self) -> Result<()> {
        self.request(|requests| requests.reload = true)
    }

    /// Refuses profiles that the approved settings lack.
    pub fn check_approved(&self, workspace: &Workspace) -> Result<()> {
        let (name, mut base) = (workspace.profile(), self.base.clone());
        ShellChoices::impose(name, &mut base);
        let target = Target::open(&workspace.root, &base, &self.user_state)?;
        match target.workspace.missing_profile() {
            Some(_) => Err(unapproved(format_args!("the profile {name} is"))),
            None => Ok(()),
        }
    }

    /// Refuses a checkout's choice that is not the approved one, as when a pull has brought it.
    pub fn check_saved_profile(&self, workspace: &Workspace) -> Result<()> {
        let Ok((Trust::Changed, Some(approvals))) = Trust::of(workspace, &self.user_state) else {
            return Ok(());
        };
        let saved = workspace.saved_profile();
        let approved = workspace.clone().with_env_settings(approvals.approved, &self.base);
        if approved.is_ok_and(|approved| approved.saved_profile() != saved) {
            return Err(unapproved(format_args!("workspace.profile = \"{saved}\" is")));
        }
        Ok(())
    }

    /// Makes the workspace's profiles the checkout's choice, approves that change and no other, and
    /// returns the file.
    pub fn save_profile(&self, workspace: &Workspace) -> Result<PathBuf> {
        let root = &workspace.root;
        let (trust, approvals) = Trust::of(workspace, &self.user_state)?;
        if trust == Trust::Changed {
            return Err(unapproved("other changes to the settings are"));
        }
        let file = workspace.save_choice(workspace.profile())?;
        // Even a choice that was approved once must become the latest, which the hook falls back on.
        if let Some(mut approvals) = approvals {
            approvals.add_settings(Workspace::open_or_default(root, &self.base)?.env_settings());
            Decision::Allow(approvals).write(root, &self.user_state)?;
        }
        Ok(file)
    }

    /// With no profiles, the shell follows the checkout's choice.
    pub fn use_profile(&self, root: Option<&Path>, profiles: Option<Profiles>) -> Result<()> {
        self.request(|requests| requests.uses.push(Use { root: root.map(Into::into), profiles }))
    }

    fn request(&self, add: impl FnOnce(&mut Requests)) -> Result<()> {
        let shell = self.shell.ok_or_else(|| {
            Error::new("this shell does not run the devros hook")
                .help("`devros hook --help` has the line for its start-up file")
        })?;
        Requests::add(&shell.mailbox(&self.user_state), add)
    }

    /// Whether the hook has activated the workspace at `root` in this shell.
    pub fn is_active(&self, root: &Path) -> bool {
        self.active.as_ref().is_some_and(|active| active.root() == root)
    }

    pub fn daemon(&self, network: Network<'_>) -> Option<DaemonStatus> {
        DaemonStatus::of(network, &self.user_state)
    }

    pub fn outdated(&self, workspace: &Workspace) -> Option<Outdated> {
        Outdated::of(&workspace.clone().for_shell(&self.base), &self.user_state.outdated())
    }

    /// The shell as it is, or else as `target` would leave it but for its scripts.
    fn ros_view(&self, target: &Target) -> Result<RosView> {
        let workspace = &target.workspace;
        let view = if self.is_active(&workspace.root) {
            RosView::of_shell(&self.environment)
        } else {
            let plan = Plan::of_workspace(workspace, &Extent::Whole, Shell::Sh)?;
            RosView::of_plan(plan.preview(self.base.clone()))
        };
        Ok(view.with_sources(target))
    }

    /// Does for a caller without the hook what the hook does on `use`: makes the `change`, stops a
    /// daemon that then differs, and returns a line on each thing that has happened to ROS.
    pub fn brief_on(
        &self,
        root: &Path,
        change: impl FnOnce() -> Result<()>,
    ) -> Result<Vec<String>> {
        let view = || self.ros_view(&Target::open(root, &self.base, &self.user_state)?);
        let before = view()?;
        change()?;
        let after = view()?;
        let mut lines = after.changes_since(&before);
        lines.extend(daemons::stop_if_different(after.network(), &self.user_state)?);
        Ok(lines)
    }

    /// Of the workspace at `root`, if there is one. Runs nothing.
    pub fn status(&self, root: Option<&Path>) -> Result<Status> {
        let target =
            root.map(|root| Target::open(root, &self.base, &self.user_state)).transpose()?;
        let (mut underlays, mut packages) = (Vec::new(), 0);
        if let Some(Target { workspace, .. }) = &target {
            let chain = env::underlays(workspace)?;
            underlays.extend(chain.iter().map(|underlay| underlay.root.display().to_string()));
            packages = Plan::of_workspace(workspace, &Extent::Whole, Shell::Sh)?.packages().len();
        }
        let wanted = target.as_ref().filter(|target| target.trust.activates());
        let view = target.as_ref().map(|target| self.ros_view(target)).transpose()?;
        Ok(Status {
            ros: view.as_ref().map(RosView::status).unwrap_or_default(),
            daemon: view.and_then(|view| self.daemon(view.network())),
            outdated: target.as_ref().and_then(|target| self.outdated(&target.workspace)),
            root: root.map(|root| root.display().to_string()),
            profile: target.as_ref().map(|target| target.workspace.profile().clone()),
            underlays,
            packages,
            hook: self.has_hook(),
            active: root.is_some_and(|root| self.is_active(root)),
            pinned: root.is_some() && self.pinned().as_deref() == root,
            up_to_date: match (wanted, &self.active) {
                (Some(target), Some(active)) => target.is_served_by(active),
                (None, None) => root.is_none(),
                _ => false,
            },
            trust: target.map(|target| target.trust),
        })
    }
}

fn unapproved(subject: impl Display) -> Error {
    Error::new(format_args!("{subject} not approved yet"))
        .help("`devros allow` shows the changed settings and approves them")
}

/// The root that the calling shell has pinned. Outside a shell with the hook, this touches no file.
pub fn pinned(environment: &Environment) -> Option<PathBuf> {
    let has_hook = ShellId::of(environment).is_some() || environment.get(POINTER).is_some();
    has_hook.then(|| HookClient::of(environment).ok()?.pinned())?
}
