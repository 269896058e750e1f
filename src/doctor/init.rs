//! A first `devros.toml`, from what the workspace and the shell already show.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::build::Overlay;
use crate::prefix::{Layout, Prefix};
use crate::shell::{Hook, Shell};
use crate::system::Environment;
use crate::system::read::{self, Limit};
use crate::workspace::{Layer, SETTINGS_FILE, Source};

/// Where binary distributions are installed.
const DISTRIBUTIONS: &str = "/opt/ros";
/// Variables that teams tend to share, each with a value to show when the shell has none.
const VARIABLES: [(&str, &str); 2] =
    [("ROS_DOMAIN_ID", "42"), ("RMW_IMPLEMENTATION", "rmw_cyclonedds_cpp")];

/// Paths are as the file will have them.
pub struct Detected {
    /// The settings files of the repositories in `src/`.
    pub includes: Vec<String>,
    underlays: Vec<String>,
    venv: Option<String>,
    symlink_install: bool,
    merge_install: bool,
    variables: [(&'static str, String); 2],
}

impl Detected {
    pub fn of(overlay: &Overlay, shell: &Environment) -> Self {
        let workspace = &overlay.workspace;
        let home = shell.non_empty("HOME").map(Path::new);
        let written = |path: &PathBuf| portable(path, &workspace.root, home);
        let mut underlays = overlay.underlays.clone();
        let installed = overlay.prefix.packages().unwrap_or_default();
        // What was built on nothing needs nothing.
        if underlays.is_empty() && installed.is_empty() {
            underlays.extend(only_distribution(Path::new(DISTRIBUTIONS)));
        }
        let active = shell.non_empty("VIRTUAL_ENV").map(PathBuf::from);
        let mut venvs = (active.into_iter().filter(|venv| venv.starts_with(&workspace.root)))
            .chain([".venv", "venv"].map(|name| workspace.root.join(name)));
        let is_linked = |name| {
            overlay.prefix.folder(name).join("share").join(name).join("package.xml").is_symlink()
        };
        let value = |name| shell.non_empty(name).and_then(|value| value.to_str());
        let includes = settings_in(&workspace.root.join("src"));
        // What the team's file says is not to be overruled by what happens to be here.
        let is_teams = |key: &str| {
            let [file] = &includes[..] else { return false };
            let table = read::lossy(file, Limit(1)).parse().unwrap_or_default();
            Layer { source: Source::Flags, table }.get(key).is_some()
        };
        underlays.retain(|_| !is_teams("workspace.underlays"));
        Self {
            includes: includes.iter().map(written).collect(),
            underlays: underlays.iter().map(written).collect(),
            venv: venvs
                .find(|venv| venv.join("pyvenv.cfg").is_file() && !is_teams("workspace.venv"))
                .as_ref()
                .map(written),
            symlink_install: installed.keys().any(is_linked),
            merge_install: overlay.prefix.layout() == Layout::Merged,
            variables: VARIABLES.map(|(name, usual)| (name, value(name).unwrap_or(usual).into())),
        }
    }

    /// What was not detected is there as a comment.
    pub fn settings(&self) -> String {
        let line = |key: &str, found: Option<toml::Value>, example: toml::Value| {
            let comment = if found.is_some() { "" } else { "# " };
            let lines = format!("{key} = {}", found.unwrap_or(example));
            lines.lines().map(|line| format!("{comment}{line}")).collect::<Vec<_>>().join("\n")
        };
        let flag = |key, is_set: bool| line(key, is_set.then_some(true.into()), true.into());
        let underlays = (!self.underlays.is_empty()).then(|| self.underlays.clone().into());
        // A shell's values may be one person's, so the team gets them only as examples.
        let variables =
            self.variables.iter().map(|(name, it)| line(name, None, it.as_str().into()));
        format!(
            include_str!("init.toml.in"),
            include = self
                .include_line()
                .map(|it| format!("# The team's settings, which those below override.\n{it}\n\n"))
                .unwrap_or_default(),
            underlays = line("underlays", underlays, vec!["/opt/ros/jazzy"].into()),
            venv = line("venv", self.venv.clone().map(Into::into), ".venv".into()),
            symlink_install = flag("symlink_install", self.symlink_install),
            merge_install = flag("merge_install", self.merge_install),
            variables = variables.collect::<Vec<_>>().join("\n"),
        )
    }

    /// With several files the choice is the user's, so the line is a comment.
    pub fn include_line(&self) -> Option<String> {
        let line = format!("include = {}", toml::Value::from(self.includes.clone()));
        match self.includes.len() {
            0 => None,
            1 => Some(line),
            _ => Some(format!("# {}", line.replace('\n', "\n# "))),
        }
    }

    /// For the user, a few words on each setting that is in force.
    pub fn summary(&self) -> Vec<String> {
        let underlays = self.underlays.iter().map(|root| format!("the underlay {root}"));
        let includes = self.includes.iter().filter(|_| self.includes.len() == 1);
        (includes.map(|file| format!("the team's settings in {file}")).chain(underlays))
            .chain(self.venv.iter().map(|venv| format!("the Python environment {venv}")))
            .chain(self.symlink_install.then(|| "an install tree of links".into()))
            .chain(self.merge_install.then(|| "a merged install tree".into()))
            .collect()
    }
}

/// The hook for the shell that devros was typed in, else for the login shell, else for bash.
pub fn hook_for(environment: &Environment) -> Option<Hook> {
    let login = environment.get("SHELL").and_then(|path| Shell::of_program(path.to_str()?));
    Shell::of_parent().into_iter().chain(login).chain([Shell::Bash]).find_map(Shell::hook)
}

fn settings_in(sources: &Path) -> Vec<PathBuf> {
    /// As in `src/organisation/repository/devros.toml`.
    const DEEPEST: usize = 3;
    let found = WalkDir::new(sources).max_depth(DEEPEST).sort_by_file_name().into_iter().flatten();
    found.filter(|it| it.file_name() == SETTINGS_FILE).map(|it| it.into_path()).collect()
}

/// With several, the choice is the user's.
fn only_distribution(folder: &Path) -> Option<PathBuf> {
    let roots = folder.read_dir().ok()?.flatten().map(|entry| entry.path());
    let mut trees = roots.filter(|root| Prefix::open(root).is_ok_and(|tree| tree.is_some()));
    trees.next().filter(|_| trees.next().is_none())
}

/// The spelling most likely to hold in a colleague's checkout too.
fn portable(path: &Path, root: &Path, home: Option<&Path>) -> String {
    let below = |base: Option<&Path>, spelled: &str| {
        let rest = path.strip_prefix(base.filter(|base| base.parent().is_some())?).ok()?;
        Some(Path::new(spelled).join(rest))
    };
    let spelled = below(Some(root), "").or_else(|| below(home, "~"));
    spelled.as_deref().unwrap_or(path).display().to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_distribution_is_chosen_only_if_it_is_the_only_one() {
        let folder = tempfile::tempdir().unwrap();
        let install = |name: &str| {
            let index = folder.path().join(name).join("share/ament_index/resource_index");
            std::fs::create_dir_all(index).unwrap();
        };
        std::fs::create_dir(folder.path().join("empty")).unwrap();
        install("jazzy");
        assert_eq!(only_distribution(folder.path()), Some(folder.path().join("jazzy")));
        install("kilted");
        assert_eq!(only_distribution(folder.path()), None);
    }

    #[test]
    fn paths_are_written_from_the_root_or_from_home() {
        let written = |path| portable(Path::new(path), Path::new("/h/ws"), Some(Path::new("/h")));
        assert_eq!(written("/h/ws/.venv"), ".venv");
        assert_eq!(written("/h/base/install"), "~/base/install");
        assert_eq!(written("/opt/ros/jazzy"), "/opt/ros/jazzy");
    }
}
