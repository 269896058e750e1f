//! All that a build type is given to work from.

use std::path::PathBuf;

use super::types::{CmakeFlags, Shared};
use crate::cache::{Reason, RebuildLevel};
use crate::exec::MakeFlags;
use crate::package::{Package, PackageName};
use crate::store::{Action, Key, Store};
use crate::system::Environment;
use crate::workspace::settings::PackageSettings;
use crate::workspace::{Workspace, real};

/// The options that hold for one run and are not settings.
#[derive(Debug, Clone, Default)]
pub struct Request {
    /// Builds the selection though it is fresh.
    pub force: Option<(&'static str, RebuildLevel)>,
    pub no_install: bool,
    pub no_store: bool,
    /// Whether its trees are only for comparing, so that nothing beside them is to be written.
    pub is_trial: bool,
    /// The packages whose tests are to run, and so need their build folders.
    pub tested: Vec<PackageName>,
    pub explain: bool,
    pub timings: bool,
    pub cmake: CmakeFlags,
    /// The flags that stood in for settings, as typed: `--symlink-install`.
    pub flags: Vec<String>,
}

pub struct Context<'a> {
    pub workspace: &'a Workspace,
    pub request: &'a Request,
    pub package: &'a Package,
    /// The package's own build folder.
    pub build: PathBuf,
    /// Where it installs.
    pub prefix: PathBuf,
    /// Without the package's dependencies, which may not be built yet.
    pub environment: &'a Environment,
    pub(super) shared: &'a Shared,
}

impl Context<'_> {
    pub fn overrides(&self) -> Option<&PackageSettings> {
        self.workspace.settings.build.packages.get(self.package.name.as_str())
    }

    /// Why it is to be built though it may be fresh.
    pub(super) fn forced(&self, is_selected: bool) -> Option<Reason> {
        let always = self.is_always_built().then_some(("always = true", RebuildLevel::Scratch));
        always
            .or(self.request.force.filter(|_| is_selected))
            .map(|(why, level)| Reason::Forced { why, level })
    }

    pub(super) fn is_tested(&self) -> bool {
        self.request.tested.contains(&self.package.name)
    }

    fn is_always_built(&self) -> bool {
        self.overrides().is_some_and(|own| own.always)
    }

    pub fn may_use_store(&self) -> bool {
        let is_enabled = self.workspace.settings.store.is_enabled_for(self.package.name.as_str());
        is_enabled && !self.request.no_store && !self.is_always_built()
    }

    /// The package's source, build and install folders, each as it is named and as it really is.
    pub fn folders(&self) -> impl Iterator<Item = PathBuf> {
        let named = [&self.package.path, &self.build, &self.prefix];
        named.into_iter().flat_map(|it| [it.clone(), real(it)])
    }

    /// The package's work that has this key, as the store knows it.
    pub fn action<'s>(&'s self, store: &'s Store, key: Key) -> Action<'s> {
        Action::new(store, key, [&self.prefix, &self.build], self.folders(), self.is_portable())
    }

    pub fn is_portable(&self) -> bool {
        self.workspace.settings.store.is_portable(self.package.name.as_str())
    }

    pub fn symlinks(&self) -> bool {
        let own = self.overrides().and_then(|own| own.symlink_install);
        own.unwrap_or(self.workspace.settings.build.symlink_install)
    }

    /// For make or ninja, less any `-j`: that is the budget's to decide.
    pub fn make_flags(&self) -> Vec<String> {
        let own = self.overrides().into_iter().flat_map(|own| &own.make_flags);
        let flags = self.workspace.settings.build.make_flags.iter().chain(own);
        MakeFlags::parse(flags.map(String::as_str)).others
    }

    /// The build folder, unless it is somebody else's.
    pub fn folder(&self) -> crate::report::Result<super::BuildFolder> {
        super::BuildFolder::prove(self.workspace, &self.package.name, Some(&self.package.path))
    }

    /// A file of devros's own in the build folder.
    pub fn private(&self, name: &str) -> PathBuf {
        self.build.join(super::job::folder::PRIVATE).join(name)
    }

    /// Written as each build starts. Without it, the folder is not the one that the record means.
    pub fn marker(&self) -> PathBuf {
        self.build.join(super::job::folder::STARTED)
    }
}
