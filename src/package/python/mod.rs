//! A Python project without a `package.xml` as a package.
//!
//! Its name and requirements are read from `pyproject.toml`, `setup.cfg` and the literal arguments
//! in `setup.py`. Only when one of them is computed is `setup.py` run.

mod declared;
mod fields;
mod literal;
mod probe;

use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

use fields::{Fields, LIMIT, REQUIREMENTS};

use super::dependency::Form;
use super::{Dependency, Description, Location};
use crate::report::{Error, Result};
use crate::system::read;
use crate::system::{Environment, Lines};

pub struct Project {
    /// `None` if only running `setup.py` can tell.
    fields: Option<Fields>,
    /// The name and text of each file read, the manifest first.
    files: Vec<(&'static str, String)>,
}

/// Whether `setup.py` leaves everything to a `setup.cfg` that names the project.
pub fn is_declarative(folder: &Location) -> Result<bool> {
    let named = declared::setup_cfg(&text(folder, "setup.cfg")?).contains_key("name");
    Ok(named && text(folder, "setup.py")?.contains("setup()"))
}

fn text(folder: &Location, file: &str) -> Result<String> {
    let bytes = read::bytes(&folder.path.join(file), LIMIT)?.unwrap_or_default();
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}

impl Project {
    pub fn of_setup_py(folder: &Location) -> Result<Self> {
        let [script, cfg, toml] =
            ["setup.py", "setup.cfg", "pyproject.toml"].map(|it| text(folder, it));
        let (script, cfg, toml) = (script?, cfg?, toml?);
        // If it is broken, setuptools will say so.
        let project = declared::pyproject(&toml, &folder.join("pyproject.toml").shown).ok();
        let fields = literal::setup_arguments(&script).and_then(|mut arguments| {
            let mut fields = declared::setup_cfg(&cfg);
            // Only colcon's reader of `setup.cfg` reports maintainers.
            if !arguments.is_empty() {
                fields.remove("maintainers");
            }
            fields.append(&mut arguments);
            fields.extend(project?);
            let directive = |it: &String| it.starts_with("attr:") || it.starts_with("file:");
            (fields.contains_key("name") && !fields.values().flatten().any(directive))
                .then_some(fields)
        });
        let files = vec![("setup.py", script), ("setup.cfg", cfg), ("pyproject.toml", toml)];
        Ok(Self { fields, files })
    }

    /// `None` if the file only configures tools.
    pub fn of_pyproject(folder: &Location) -> Result<Option<Self>> {
        let toml = text(folder, "pyproject.toml")?;
        let fields = declared::pyproject(&toml, &folder.join("pyproject.toml").shown)?;
        let named = fields.contains_key("name");
        Ok(named.then(|| Self { fields: Some(fields), files: vec![("pyproject.toml", toml)] }))
    }

    pub(super) fn describe(
        mut self,
        folder: &Location,
        state_dir: &Path,
        environment: &impl Deref<Target = Environment>,
    ) -> Result<Description> {
        let mut fields = match self.fields.take() {
            Some(fields) => fields,
            None => probe::fields(folder, state_dir, environment)?,
        };
        let mut take = |key: &str| fields.remove(key).unwrap_or_default();
        let Some(name) = take("name").pop() else {
            return Err(Error::in_file(
                &folder.join("setup.py").shown,
                "gives the package no name",
            )
            .help("pass name= to setup(), or leave the folder out with a COLCON_IGNORE file"));
        };
        let mut dependencies = Vec::new();
        for (key, categories) in REQUIREMENTS {
            for requirement in take(key) {
                let in_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '.');
                let needed = requirement.trim_start().split(|c| !in_name(c)).next().unwrap_or("");
                // A project may ask for its own extras.
                if !needed.is_empty() && needed != name {
                    let (file, line) = self.mention(needed);
                    let (file, form) = (Arc::from(folder.join(file).shown), Form::Key(key));
                    dependencies.push(Dependency {
                        name: needed.into(),
                        categories,
                        file,
                        line,
                        form,
                    });
                }
            }
        }
        let (version, maintainers) = (take("version").pop(), take("maintainers"));
        Ok(Description { name, name_line: 1, version, maintainers, dependencies })
    }

    /// The file and line that first have `word`, or else the top of the manifest.
    fn mention(&self, word: &str) -> (&'static str, usize) {
        let mut mentions = self.files.iter().filter_map(|(file, text)| {
            text.find(word).map(|offset| (*file, Lines::of(text).at(offset)))
        });
        mentions.next().unwrap_or((self.files[0].0, 1))
    }
}
