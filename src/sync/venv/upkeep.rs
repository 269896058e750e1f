//! Bringing a venv's packages in step with the requirements and with rosdep's keys.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::base::Base;
use super::installer::Installer;
use super::python::{Name, Python};
use super::requirements::Requirements;
use super::runner::Runner;
use super::{folder, ledger};
use crate::prefix::Prefix;
use crate::report::{Error, Result, listed, printable};
use crate::system::paths;

pub struct Venv<'a> {
    pub root: &'a Path,
    pub folder: &'a Path,
    pub runner: Runner<'a>,
}

pub enum Event {
    /// From this Python.
    Created(PathBuf),
    /// With this tool.
    Installing(&'static str),
    /// Each as `name version`.
    Installed(Vec<String>),
    Removed(Vec<String>),
    Warning(Error),
}

impl Venv<'_> {
    pub fn exists(&self) -> bool {
        folder::is_venv(self.folder)
    }

    /// For a venv that the user keeps: the command that installs those of `packages` that it lacks.
    pub fn command_for(&self, packages: &[String]) -> Result<Option<Vec<String>>> {
        if !self.exists() {
            return Err(Error::in_file(self.folder, "there is no such venv"));
        }
        let missing = missing(&folder::open(self.folder, self.runner)?, packages);
        let words = Installer::new(self.folder, self.runner).words("install");
        let words = words.iter().map(|word| word.to_string_lossy().into_owned());
        Ok((!missing.is_empty())
            .then(|| words.chain(missing.into_iter().map(Into::into)).collect()))
    }

    /// Makes it if need be, and installs `files` and rosdep's `packages`. If `may_remove`, what an
    /// earlier call has installed and nothing needs any more is removed.
    pub fn update(
        &self,
        underlays: &[Prefix],
        files: &[PathBuf],
        packages: &[String],
        may_remove: bool,
        tell: &dyn Fn(Event),
    ) -> Result<()> {
        let mut requirements = Requirements::read(files, self.root)?;
        for package in packages {
            requirements.add(package);
        }
        let installer = Installer::new(self.folder, self.runner);
        let before = self.open(underlays, &installer, tell)?;
        let outcome = self.install(&installer, &before, files, packages, tell);

        // Even a failed installation may have brought some packages.
        let after = folder::open(self.folder, self.runner)?;
        let had = BTreeSet::from_iter(before.in_venv().map(|it| (&it.name, &it.version)));
        let changed = after.in_venv().filter(|it| !had.contains(&(&it.name, &it.version)));
        let changed =
            Vec::from_iter(changed.map(|it| format!("{} {}", it.name, printable(&it.version))));
        if !changed.is_empty() {
            tell(Event::Installed(Vec::from_iter(BTreeSet::from_iter(changed))));
        }
        if let (Some(numpy), None) = (numpy_below(&before), numpy_below(&after)) {
            let message = format!("the requirements do not allow {numpy}, which the system has");
            let warning = Error::in_file(self.folder, message)
                .note("compiled modules of the system and of the underlays may fail to import");
            tell(Event::Warning(warning.help("choose versions that allow it")));
        }
        let (was_ours, mut ours) = (ledger::read(self.folder), BTreeSet::new());
        for name in after.in_venv().map(|it| &it.name) {
            if was_ours.contains(name) || had.iter().all(|it| it.0 != name) {
                ours.insert(name.clone());
            }
        }
        ledger::write(self.folder, &ours)?;
        outcome?;

        let needless = requirements.needless(&after.distributions, &ours);
        if may_remove && !needless.is_empty() {
            installer.uninstall(&needless)?;
            ledger::write(self.folder, &(&ours - &needless))?;
            tell(Event::Removed(needless.iter().map(Name::to_string).collect()));
        }
        Ok(())
    }

    /// The venv's Python, ready for `installer`.
    fn open(
        &self,
        underlays: &[Prefix],
        installer: &Installer,
        tell: &dyn Fn(Event),
    ) -> Result<Python> {
        let base = Base::choose(underlays, self.folder, self.runner)?;
        if !self.exists() {
            folder::make(self.folder, &base, installer, self.runner)?;
            tell(Event::Created(base.python.path.clone()));
        }
        let python = folder::open(self.folder, self.runner)?;
        if let Some(warning) = folder::check(self.folder, &python, &base)? {
            tell(Event::Warning(warning));
        }
        installer.prepare(&python)?;
        if folder::link_underlay(&python, &base)? || (!python.has_pip && installer.name() == "pip")
        {
            return folder::open(self.folder, self.runner);
        }
        Ok(python)
    }

    fn install(
        &self,
        installer: &Installer,
        python: &Python,
        files: &[PathBuf],
        packages: &[String],
        tell: &dyn Fn(Event),
    ) -> Result<()> {
        let missing = missing(python, packages);
        if files.is_empty() && missing.is_empty() {
            return Ok(());
        }
        tell(Event::Installing(installer.name()));
        let numpy = numpy_below(python);
        // Always with the files, so that their pins hold for the packages too.
        let install = |packages: &[&str]| match installer.install(files, packages, numpy.as_deref())
        {
            Err(_) if numpy.is_some() => installer.install(files, packages, None),
            outcome => outcome,
        };
        let shown =
            Vec::from_iter(files.iter().map(|file| paths::shown(file, self.root).display()));
        if !files.is_empty() {
            install(&[]).map_err(|error| {
                Error::new(format_args!("cannot install {}: {error}", listed(&shown)))
                    .help("check those requirements, and your access to the package index")
            })?;
        }
        if missing.is_empty() || install(&missing).is_ok() {
            return Ok(());
        }
        // One that cannot be had must not cost the others.
        let failed = Vec::from_iter(
            missing.iter().filter_map(|it| Some((printable(it), install(&[it]).err()?))),
        );
        let Some((_, first)) = failed.first() else { return Ok(()) };
        let names = listed(&Vec::from_iter(failed.iter().map(|(name, _)| name)));
        Err(Error::new(format_args!("cannot install {names} for rosdep's keys: {first}"))
            .help("name a key in [workspace] skip_keys to do without it"))
    }
}

/// One with a version or a URL is left for the installer to judge.
fn missing<'a>(python: &Python, packages: &'a [String]) -> Vec<&'a str> {
    packages.iter().map(String::as_str).filter(|it| !python.sees(&Name::of(it))).collect()
}

/// `numpy==1.*`, if that is what lies under the venv. Modules that were compiled for it, such as
/// cv_bridge, crash with another major version, and an installer would take the newest.
/// Once the venv has another, that has been settled.
fn numpy_below(python: &Python) -> Option<String> {
    let all = python.distributions.iter().filter(|it| it.name.as_str() == "numpy");
    let (own, below): (Vec<_>, Vec<_>) = all.partition(|it| it.is_in_venv);
    let (major, _) = below.first()?.version.split_once('.')?;
    let is_same = own.iter().all(|it| it.version.split('.').next() == Some(major));
    is_same.then(|| format!("numpy=={major}.*"))
}
