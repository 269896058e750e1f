//! The steps of `conda activate`, for the environment that `[workspace] conda` names.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::step::{Action, Edit, Origin, Script, Step};
use crate::prefix::{Problem, Value};
use crate::report::{Error, Result};
use crate::system::read::{self, Limit};
use crate::system::{Environment, guard};

const SETTING: &str = "workspace.conda";
pub const PREFIX: &str = "CONDA_PREFIX";
const DEPTH: &str = "CONDA_SHLVL";

type Variables = BTreeMap<String, String>;

/// What `conda env config vars` writes.
#[derive(Default, Deserialize)]
#[serde(default)]
struct State {
    env_vars: Variables,
}

/// The folder in which every change to the environment leaves a trace.
pub fn records(prefix: &Path) -> PathBuf {
    prefix.join("conda-meta")
}

pub fn steps(prefix: &Path, problems: &mut Vec<Problem>) -> Vec<Step> {
    if !records(prefix).is_dir() {
        let error = Error::in_file(prefix, "the environment of [workspace] conda is missing");
        let help = "create it, as with `pixi install` or `conda env create --prefix`";
        problems.push(Problem::missing(error.help(help)));
        return Vec::new();
    }
    let files = |folder: &str, extension: &'static str| {
        let files = guard::entries(&prefix.join("etc/conda").join(folder));
        files.filter(move |file| file.extension().is_some_and(|it| it == extension))
    };
    let of_packages = files("env_vars.d", "json").map(|file| json(&file));
    let of_user = json(&records(prefix).join("state")).map(|state: State| state.env_vars);
    let mut variables = Variables::new();
    for read in of_packages.chain([of_user]) {
        variables.extend(read.map_err(|error| problems.push(error.into())).unwrap_or_default());
    }
    // How conda notes that the user has taken one back.
    variables.retain(|_, value| value != "***unset***");

    let is_named = prefix.parent().is_some_and(|folder| folder.ends_with("envs"));
    let name = prefix.file_name().filter(|_| is_named).unwrap_or(prefix.as_os_str());
    let edits = [
        ("PATH", Edit::Prepend(Value::literal(prefix.join("bin")))),
        (PREFIX, Edit::Set(Value::literal(prefix))),
        ("CONDA_DEFAULT_ENV", Edit::Set(Value::literal(name))),
    ];
    let own = variables.iter().map(|(name, value)| (&**name, Edit::Set(Value::literal(value))));
    let edits = edits.into_iter().chain(own).map(|(name, edit)| Action::Edit(name.into(), edit));
    let scripts =
        files("activate.d", "sh").map(|path| Action::Source(Script::new(path, prefix.to_owned())));
    (edits.chain(scripts).chain([Action::Overlay]))
        .map(|action| Step { action, origin: Origin::Setting(SETTING.into()) })
        .collect()
}

/// The environment that conda or pixi has activated already.
pub fn active_in(environment: &Environment) -> Option<PathBuf> {
    environment.non_empty(PREFIX).map(PathBuf::from)
}

/// If `step` makes an environment the active one, notes the one before as `conda activate --stack`
/// does, so that `conda deactivate` goes back to it.
pub fn stack(step: &Step, environment: &mut Environment) {
    let (Action::Edit(name, Edit::Set(prefix)), Origin::Setting(key)) =
        (&step.action, &step.origin)
    else {
        return;
    };
    if key != SETTING || name != PREFIX || environment.get(PREFIX) == prefix.as_literal() {
        return;
    }
    let below = active_in(environment).map(|prefix| (prefix, depth(environment).max(1)));
    environment.set(DEPTH, below.as_ref().map_or(1, |(_, depth)| depth + 1).to_string());
    if let Some((prefix, depth)) = below {
        environment.set(format!("{PREFIX}_{depth}"), prefix);
        environment.set(format!("CONDA_STACKED_{}", depth + 1), "true");
    }
}

/// Takes `prefix` out of the stack in `left` if the user has activated others on top of it, as the
/// environment from before leaving, `inside`, shows.
pub fn unstack(prefix: &OsStr, inside: &Environment, left: &mut Environment) {
    let top = depth(inside);
    let (at, stacked) =
        (|level| format!("{PREFIX}_{level}"), |level| format!("CONDA_STACKED_{level}"));
    let Some(own) = (1..top).rfind(|&level| inside.get(at(level)) == Some(prefix)) else { return };
    for level in 1..=top {
        let source = if level < own { level } else { level + 1 };
        left.assign(at(level).as_ref(), inside.get(at(source)).filter(|_| source < top));
        // What lay below the removed one is still on `PATH`.
        let source = if level <= own { level } else { level + 1 };
        left.assign(stacked(level).as_ref(), inside.get(stacked(source)).filter(|_| source <= top));
    }
    left.set(DEPTH, (top - 1).to_string());
}

fn depth(environment: &Environment) -> u16 {
    let depth = environment.get(DEPTH).and_then(|it| it.to_str()?.parse::<u8>().ok());
    depth.unwrap_or(0).into()
}

/// Whether `step` is a script of `prefix`. Run again, a compiler's would add its flags twice.
pub fn is_script_of(step: &Step, prefix: &Path) -> bool {
    matches!((&step.action, &step.origin), (Action::Source(script), Origin::Setting(key))
        if key == SETTING && script.folder == prefix)
}

fn json<T: DeserializeOwned + Default>(file: &Path) -> Result<T> {
    let Some(text) = read::text(file, Limit(1))? else { return Ok(T::default()) };
    serde_json::from_str(&text).map_err(|error| {
        Error::at(file, error.line(), format_args!("not conda's list of variables: {error}"))
            .help("correct or remove the file")
    })
}
