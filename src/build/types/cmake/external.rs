//! Projects that CMake's `ExternalProject` builds inside a package's build, as vendor packages do.
//!
//! Such a build has a cache, objects and an install folder of its own, which devros cannot look
//! into. So it is trusted with one thing only: a source file that is newer than its last run. Any
//! other change to it empties the package's build folder.

use std::collections::{BTreeSet, HashSet};
use std::io;
use std::path::{Path, PathBuf};

use super::rules::{self, Kind, Rule};
use super::{products, text_of};
use crate::build::Context;
use crate::build::folder::PRIVATE;
use crate::cache::{Change, Reason, Role};
use crate::system::Environment;
use crate::system::write::{self, Mode};

/// The steps of all the external projects in one build folder.
pub struct Steps<'a>(Vec<&'a Rule>);

impl<'a> Steps<'a> {
    /// Each step of a project `X` makes a stamp `X-STEP`.
    pub fn among(rules: &'a [Rule]) -> Self {
        let names = |rule: &'a Rule| rule.outputs.iter().filter_map(|it| it.file_name()?.to_str());
        let custom = || rules.iter().filter(|rule| rule.kind == Kind::Custom);
        let projects: HashSet<_> =
            custom().flat_map(|rule| &rule.outputs).filter_map(|it| project_ended_by(it)).collect();
        let is_stamp =
            |name: &str| name.match_indices('-').any(|(at, _)| projects.contains(&name[..at]));
        Self(custom().filter(|rule| names(rule).any(is_stamp)).collect())
    }

    fn mentions(&self) -> impl Iterator<Item = &'a Path> {
        self.0.iter().flat_map(|step| &step.mentions).map(AsRef::as_ref)
    }

    /// The folders of sources that are not downloaded.
    pub fn source_folders(&self, context: &Context) -> BTreeSet<&'a Path> {
        let has_sources = |folder: &&Path| {
            let is_own = folder.starts_with(&context.package.path) && folder.is_dir();
            (is_own || folder.join("CMakeLists.txt").exists())
                && !context.workspace.output_folders().iter().any(|it| folder.starts_with(it))
        };
        self.mentions().filter(has_sources).collect()
    }

    /// The stamps without which each project configures, builds and installs again.
    pub fn configure_stamps(&self) -> impl Iterator<Item = &'a PathBuf> {
        let outputs = self.0.iter().flat_map(|step| &step.outputs);
        outputs.filter(|output| output.as_os_str().as_encoded_bytes().ends_with(b"-configure"))
    }

    /// Their commands, and the scripts that the configure step has written for them.
    fn definition(&self, build: &Path) -> String {
        let products: HashSet<_> = products::known(build).iter().map(|it| build.join(it)).collect();
        let inputs = self.0.iter().flat_map(|step| &step.inputs).map(AsRef::as_ref);
        let scripts: BTreeSet<_> =
            inputs.chain(self.mentions()).filter(|it| products.contains(*it)).collect();
        let commands: BTreeSet<_> = self.0.iter().map(|step| step.commands.clone()).collect();
        commands.into_iter().chain(scripts.into_iter().map(text_of)).collect()
    }
}

fn project_ended_by(output: &Path) -> Option<&str> {
    output.file_name()?.to_str()?.strip_suffix("-complete")
}

/// Holds the definition as of the last configure step. Most build folders have none.
fn noted(build: &Path) -> PathBuf {
    build.join(PRIVATE).join("external-steps")
}

/// Notes the steps of a folder that has just been configured, and whose rules have these `outputs`.
/// Returns whether the steps that it had before are still the same.
pub fn note(
    build: &Path,
    outputs: &HashSet<PathBuf>,
    environment: &Environment,
) -> io::Result<bool> {
    let has_any = outputs.iter().any(|output| project_ended_by(output).is_some());
    let definition = if has_any {
        Steps::among(&rules::read(build, environment)).definition(build)
    } else {
        String::new()
    };
    if noted(build).exists() {
        return Ok(text_of(&noted(build)) == definition);
    }
    if !definition.is_empty() {
        write::replace(&noted(build), definition, Mode::Plain)?;
    }
    Ok(true)
}

/// Whether any of the `reasons` is more than the external projects can be trusted with.
pub fn are_spoilt(context: &Context, reasons: &[Reason]) -> bool {
    let Ok(definition) = std::fs::read_to_string(noted(&context.build)) else { return false };
    let rules = rules::read(&context.build, context.environment);
    let steps = Steps::among(&rules);
    let folders = steps.source_folders(context);
    reasons.iter().any(|reason| match reason {
        Reason::BuiltByColcon => steps.definition(&context.build) != definition,
        Reason::File { role: Role::Source | Role::Rule, path, change } if !path.is_dir() => {
            // Such as a patch, an archive or a program.
            let is_named = steps.mentions().any(|it| it == path)
                || definition.contains(&*path.to_string_lossy());
            let is_plain_edit = *change != Change::Removed
                && context.is_newer_than_last_build(path)
                && !super::is_script(path);
            is_named || (folders.iter().any(|it| path.starts_with(it)) && !is_plain_edit)
        }
        _ => false,
    })
}
