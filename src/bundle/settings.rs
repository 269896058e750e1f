//! `[env]`, the venv and the conda environment, as shell code for a bundle's setup scripts.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use super::contents::{Contents, Owner};
use super::places::{self, Piece, Place, Places};
use crate::env::{Action, Edit, Expectation, Origin, Plan, Step, Supplements, expansions};
use crate::prefix::Value;
use crate::relocate::paths_under;
use crate::report::{Error, Result};
use crate::shell::{Shell, Statements};
use crate::system::paths;
use crate::workspace::Workspace;
use crate::workspace::settings::{EnvRule, VariableName};
use crate::workspace::template::{Part, Template};

/// The folder of the bundle that has the workspace's files which `[env]` names.
const CARRIED: &str = "workspace";

/// In each of the two, `$1` is the bundle's root.
pub struct Settings {
    /// What comes before the underlays.
    pub first: Statements,
    /// What comes after the packages.
    pub last: Statements,
    /// The rules as an overlay of the bundle reads them.
    pub env: BTreeMap<VariableName, EnvRule>,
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
        // Env files stay behind. So does an underlay's `[env]`, which a bundle's own scripts set.
        let supplements = Supplements {
            scripts: workspace.settings.workspace.scripts.clone(),
            ..Supplements::default()
        };
        let mut plan = Plan::of_settings(workspace, &supplements);
        plan.extend(&Plan::of_expectations(workspace, &supplements));
        for name in plan.defaults().map(OsStr::display) {
            first.code(format!("_devros_given_{name}=${{{name}-}}")).end();
        }
        let mut has_marked = false;
        for step in plan.steps().filter(|step| venv.is_none() || step.origin != of_venv) {
            if matches!(step.action, Action::Source(_)) && !std::mem::replace(&mut has_marked, true)
            {
                expansions::write_marks(&mut last, &plan);
            }
            writer.step(&mut last, step)?;
        }
        for name in plan.defaults().map(OsStr::display) {
            last.code(format!("unset _devros_given_{name}")).end();
        }
        let env = workspace
            .settings
            .env
            .iter()
            .map(|(name, rule)| (name.clone(), placed_rule(rule, workspace, places)));
        Ok(Self { first, last, env: env.collect() })
    }

    pub fn add_library_folders(&mut self, folders: &BTreeSet<PathBuf>) {
        for folder in folders {
            self.last.code("_devros_prepend LD_LIBRARY_PATH \"$1/\"").quoted(folder).end();
        }
    }
}

/// With the variable `root` for the bundle's folder, wherever the tree or the workspace is named.
fn placed(template: &Template, places: &Places, root: &str) -> Template {
    let root_variable = || Part::Variable { name: root.into(), fallback: None };
    let mut parts = Vec::new();
    for part in template.parts() {
        match part {
            Part::Text(text) => {
                for piece in places.split(text.as_bytes()) {
                    match piece {
                        Piece::Text(text) => parts.push(Part::Text(OsStr::from_bytes(text).into())),
                        Piece::Tree => parts.push(root_variable()),
                        Piece::Workspace(_) => parts
                            .extend([root_variable(), Part::Text(format!("/{CARRIED}").into())]),
                    }
                }
            }
            Part::Variable { name, fallback } => {
                let fallback = fallback.as_ref().map(|it| placed(it, places, root));
                parts.push(Part::Variable { name: name.clone(), fallback });
            }
        }
    }
    parts.into_iter().collect()
}

/// With its paths from the bundle's folder.
fn placed_rule(rule: &EnvRule, workspace: &Workspace, places: &Places) -> EnvRule {
    let expanding = |template: &Template| {
        let root = Template::text(&workspace.root);
        EnvRule::Expand(placed(&template.with("root", &root).with("here", &root), places, "root"))
    };
    let entry = |path: &PathBuf| match places.locate(path) {
        Some((Place::Tree, inside)) => Path::new(".").join(inside),
        Some((Place::Workspace, inside)) => Path::new(CARRIED).join(inside),
        _ => path.clone(),
    };
    match rule {
        EnvRule::Set(text) => expanding(&Template::text(text)),
        EnvRule::Path(path) => expanding(&Template::text(path)),
        EnvRule::Expand(template) => expanding(template),
        EnvRule::Extend { prepend, append } => {
            let [prepend, append] = [prepend, append].map(|list| list.iter().map(entry).collect());
            EnvRule::Extend { prepend, append }
        }
        EnvRule::Default(_) | EnvRule::Required(_) | EnvRule::Unset => rule.clone(),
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
        let Origin::Setting(key) = origin else { return Ok(()) };
        match action {
            Action::Edit(name, edit) => return self.edit(out, name, edit, key),
            Action::Source(script) if script.is_workspaces => {
                self.word(out.code("_devros_source \"$1\" "), script.path.as_os_str(), key)?;
                out.end()
            }
            Action::Source(script) => script.write_call(out).end(),
            Action::Expect(Expectation { name, problem, .. }) if problem.is_fatal() => {
                out.code(format!("[ -n \"${{{}-}}\" ] || ", name.display()));
                out.call("_devros_lack", [problem.error.to_string()])
            }
            Action::Expect(_) | Action::Overlay => out,
        };
        Ok(())
    }

    fn edit(&mut self, out: &mut Statements, name: &OsStr, edit: &Edit, key: &str) -> Result<()> {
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
            // `local_setup` has not noted the caller's value.
            Edit::Default(text) => (
                format!(
                    "export {shown}=\"${{_devros_given_{shown}-${{{shown}-}}}}\"; [ -n \"${shown}\" ] || {shown}="
                ),
                &Value::literal(text),
            ),
            Edit::Expand(template) | Edit::ExpandAgain(template) => {
                self.carry_named(template, key)?;
                let write = if matches!(edit, Edit::Expand(_)) {
                    expansions::write
                } else {
                    expansions::write_again
                };
                write(out, name, &placed(template, self.places, "1"));
                return Ok(());
            }
            Edit::Unset => {
                out.unset(name);
                return Ok(());
            }
            Edit::Secret(_) => return Ok(()),
        };
        out.code(code);
        match value.as_literal() {
            Some(text) => self.word(out, text, key)?,
            None => value.write_word(out),
        }
        out.end();
        Ok(())
    }

    /// Of `config/${ROBOT}.xml`, all of `config` goes along.
    fn carry_named(&mut self, template: &Template, key: &str) -> Result<()> {
        for (at, part) in template.parts().iter().enumerate() {
            match part {
                Part::Text(text) => {
                    let (text, is_whole) = (text.as_bytes(), at + 1 == template.parts().len());
                    let end = text.iter().rposition(|&it| it == b'/').filter(|_| !is_whole);
                    let known = OsStr::from_bytes(&text[..end.unwrap_or(text.len())]);
                    self.word(&mut Statements::new(Shell::Sh), known, key)?;
                }
                Part::Variable { fallback, .. } => {
                    fallback.iter().try_for_each(|it| self.carry_named(it, key))?
                }
            }
        }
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
