//! `[env]`, the venv and the conda environment, as shell code for a bundle's setup scripts.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use super::contents::{Contents, Owner};
use super::places::{self, Piece, Place, Places};
use crate::env::{Action, Edit, Origin, Plan, Step};
use crate::relocate::paths_under;
use crate::report::{Error, Result};
use crate::shell::{Shell, Statements};
use crate::system::paths;
use crate::workspace::Workspace;

/// The folder of the bundle that has the workspace's files which `[env]` names.
const CARRIED: &str = "workspace";

/// In each of the two, `$1` is the bundle's root.
pub struct Settings {
    /// What comes before the underlays.
    pub first: Statements,
    /// What comes after the packages.
    pub last: Statements,
}

impl Settings {
    /// Adds the files that the settings name to `contents`.
    pub fn of(
        workspace: &Workspace,
        places: &Places,
        contents: &mut Contents,
        warnings: &mut Vec<Error>,
    ) -> Result<Self> {
        let venv = workspace.settings.workspace.venv.as_ref().filter(|it| places.stays_behind(it));
        warnings.extend(venv.map(|venv| {
            Error::in_file(
                venv,
                "the venv is not bundled, so programs will use the target's python3",
            )
            .help("install its packages there, or keep the venv at a path that both machines have")
        }));
        let mut writer = Writer { workspace, places, contents, warnings };
        let [mut first, mut last] = [Shell::Sh; 2].map(Statements::new);
        Plan::of_conda(workspace).steps().try_for_each(|step| writer.step(&mut first, step))?;
        let of_venv = Origin::Setting("workspace.venv".into());
        let plan = Plan::of_settings(workspace);
        for step in plan.steps().filter(|step| venv.is_none() || step.origin != of_venv) {
            writer.step(&mut last, step)?;
        }
        Ok(Self { first, last })
    }

    pub fn add_library_folders(&mut self, folders: &BTreeSet<PathBuf>) {
        for folder in folders {
            self.last.code("_devros_prepend LD_LIBRARY_PATH \"$1/\"").quoted(folder).end();
        }
    }
}

struct Writer<'a, 'b> {
    workspace: &'a Workspace,
    places: &'a Places,
    contents: &'a mut Contents<'b>,
    warnings: &'a mut Vec<Error>,
}

impl Writer<'_, '_> {
    fn step(&mut self, out: &mut Statements, Step { action, origin }: &Step) -> Result<()> {
        let (name, edit) = match action {
            Action::Edit(name, edit) => (name, edit),
            Action::Source(script) => {
                out.call("_devros_source", [&script.folder, &script.path]);
                return Ok(());
            }
            Action::Overlay => return Ok(()),
        };
        let Origin::Setting(key) = origin else { return Ok(()) };
        if ![Shell::Sh, Shell::Bash, Shell::Zsh].iter().all(|shell| shell.can_set(name)) {
            self.warnings.push(
                Error::new(format_args!(
                    "{key} is not bundled: a shell keeps that name for itself"
                ))
                .help("set it in the command that env.sh runs"),
            );
            return Ok(());
        }
        let shown = name.display();
        let (code, value) = match edit {
            Edit::Set(value) => (format!("export {shown}="), value),
            Edit::SetIfUnset(value) => {
                (format!("[ -n \"${{{shown}-}}\" ] || export {shown}="), value)
            }
            Edit::Prepend(value) => (format!("_devros_prepend {shown} "), value),
            Edit::Raise(value) => (format!("_devros_raise {shown} "), value),
            Edit::Append(value) => (format!("_devros_append {shown} "), value),
            Edit::Unset => {
                out.unset(name);
                return Ok(());
            }
        };
        out.code(code);
        match value.as_literal() {
            Some(text) => self.word(out, text, key)?,
            None => value.write_word(out),
        }
        out.end();
        Ok(())
    }

    fn word(&mut self, out: &mut Statements, text: &OsStr, key: &str) -> Result<()> {
        let scheme = if text.as_bytes().starts_with(b"file://") { "file://" } else { "" };
        let whole = places::path(&text.as_bytes()[scheme.len()..]);
        let normal = (whole.is_absolute() && whole.exists()).then(|| paths::normalize(whole));
        // A `..` may lead out of the workspace, or through a folder that the bundle lacks.
        let goes_up = whole.components().any(|it| it == Component::ParentDir);
        let direct = normal.as_ref().filter(|_| goes_up && self.places.stays_behind(whole));
        let direct = direct.map(|it| [scheme.as_bytes(), it.as_os_str().as_bytes()].concat());
        let text = direct.as_deref().map_or(text, OsStr::from_bytes);
        let mut named = BTreeSet::new();
        for piece in self.places.split(text.as_bytes()) {
            match piece {
                Piece::Text(text) => out.quoted(OsStr::from_bytes(text)),
                Piece::Tree => out.code("\"$1\""),
                Piece::Workspace(root) => {
                    named.extend(paths_under(root, text.as_bytes()));
                    out.code(format!("\"$1/{CARRIED}\""))
                }
            };
        }
        // A path may have blanks, at which one within a text ends.
        let named = normal.map_or(named, |it| BTreeSet::from([it]));
        named.iter().try_for_each(|path| self.carry(path, key))
    }

    fn carry(&mut self, path: &Path, key: &str) -> Result<()> {
        let (owner, outputs) = (Owner::Setting(key.into()), self.workspace.all_output_folders());
        let meets_an_output = outputs.iter().any(|it| it.starts_with(path) || path.starts_with(it));
        let shown = self.workspace.shown(path);
        match self.places.locate(path) {
            Some((Place::Workspace, _)) if !path.exists() && !meets_an_output => {
                self.warnings.push(
                    Error::new(format_args!("{key} names {shown}, which does not exist"))
                        .help(format_args!("create it here, or under {CARRIED}/ on the target")),
                );
                Ok(())
            }
            _ if !path.exists() => Ok(()),
            Some((Place::Tree, inside)) if path == self.workspace.sanitizer_folder() => {
                self.contents.add_all(path, inside, &owner)
            }
            Some((Place::Workspace, _)) if meets_an_output => {
                self.warnings.push(
                    Error::new(format_args!("{key} names {shown}, whose files are not bundled"))
                        .note("it holds an output folder, or lies in one")
                        .help("if the target needs files from there, install them with a package"),
                );
                Ok(())
            }
            Some((Place::Workspace, inside)) => {
                self.contents.add_all(path, &Path::new(CARRIED).join(inside), &owner)
            }
            _ => Ok(()),
        }
    }
}
