//! The flags that say where packages are.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::cli::Caller;
use crate::cli::words::trimmed;
use crate::package::{Location, Metas, Names, Pattern, Search};
use crate::report::{self, Error, Result};
use crate::workspace::{Layer, Workspace, colcon};

const META_FILE: &str = "colcon.meta";

#[derive(Args, Default)]
#[command(next_help_heading = "Discovery")]
pub struct DiscoveryArgs {
    /// Search these folders, to any depth [default: src]
    #[arg(long, num_args = 0.., value_name = "DIR")]
    base_paths: Vec<PathBuf>,

    /// Take these folders as packages, without searching below them
    #[arg(long, num_args = 0.., value_name = "DIR")]
    paths: Vec<PathBuf>,

    /// Read these meta files, or the colcon.meta of these folders [default: colcon.meta]
    #[arg(long, num_args = 0.., value_name = "PATH")]
    metas: Option<Vec<PathBuf>>,

    /// Do not read the meta files in ~/.colcon/metadata
    #[arg(long)]
    ignore_user_meta: bool,

    /// Treat these packages as if they were not there
    #[arg(long, num_args = 0.., value_name = "PACKAGE", value_parser = trimmed)]
    packages_ignore: Vec<String>,

    /// The same, for names that start with a match
    #[arg(long, num_args = 0.., value_name = "REGEX")]
    packages_ignore_regex: Vec<Pattern>,
}

impl DiscoveryArgs {
    /// The paths as settings, so that they can be saved.
    pub fn add_to(&self, layer: &mut Layer, caller: &Caller, root: &Path) {
        if !self.base_paths.is_empty() || !self.paths.is_empty() {
            for (key, paths) in
                [("workspace.base_paths", &self.base_paths), ("workspace.paths", &self.paths)]
            {
                layer.set(
                    key,
                    paths.iter().map(|path| caller.as_setting(path, root)).collect::<Vec<_>>(),
                );
            }
        }
    }

    pub(super) fn ignored(&self) -> Names {
        Names { exact: self.packages_ignore.clone(), patterns: self.packages_ignore_regex.clone() }
    }

    /// Typed paths start at the current folder, as the shell completed them.
    pub fn search(&self, caller: &Caller, workspace: &Workspace) -> Result<Search> {
        let root = &workspace.root;
        let here = caller.folder.as_deref().unwrap_or(root);
        let configured = |paths: &[PathBuf]| -> Vec<Location> {
            let relative = paths.iter().map(|path| path.strip_prefix(root).unwrap_or(path));
            relative
                .flat_map(|path| expand(root, path).map_err(report::warning))
                .flatten()
                .collect()
        };
        let typed = |paths: &[PathBuf]| -> Result<Vec<Location>> {
            let expanded: Result<Vec<_>> = paths.iter().map(|path| expand(here, path)).collect();
            Ok(expanded?.concat())
        };
        let (base_paths, mut paths) = if self.base_paths.is_empty() && self.paths.is_empty() {
            (configured(&workspace.base_paths()), configured(&workspace.settings.workspace.paths))
        } else {
            (typed(&self.base_paths)?, typed(&self.paths)?)
        };
        // colcon prints these in full, however they were typed.
        paths.iter_mut().for_each(|location| location.shown.clone_from(&location.path));
        Ok(Search {
            base_paths,
            paths,
            excluded: workspace.all_output_folders(),
            metas: Metas::read(&self.meta_files(caller, root))?,
            state_dir: workspace.state_dir().to_owned(),
        })
    }

    pub fn meta_files(&self, caller: &Caller, root: &Path) -> Vec<PathBuf> {
        let here = caller.folder.as_deref().unwrap_or(root);
        let mut files = if self.ignore_user_meta {
            Vec::new()
        } else {
            colcon::user_metas(&caller.environment)
        };
        files.extend(self.metas.is_none().then(|| root.join(META_FILE)));
        for path in self.metas.iter().flatten().map(|typed| here.join(typed)) {
            if !path.exists() {
                report::warning(Error::in_file(&path, "no such meta file").help("check --metas"));
            }
            files.push(if path.is_dir() { path.join(META_FILE) } else { path });
        }
        files
    }
}

/// The places that `path` names. colcon expands a `*` that the shell has left.
fn expand(from: &Path, path: &Path) -> Result<Vec<Location>> {
    let location = Location::new(from, path);
    if location.path.exists() {
        return Ok(vec![location]);
    }
    let pattern = path.to_str().filter(|path| path.contains('*')).and_then(|path| {
        let start = glob::Pattern::escape(from.to_str()?);
        let options =
            glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
        glob::glob_with(Path::new(&start).join(path).to_str()?, options).ok()
    });
    let Some(matches) = pattern else {
        return Err(Error::in_file(&location.shown, "no such folder to find packages in")
            .help("check --base-paths and --paths; `devros config` shows those that are set"));
    };
    let as_typed = |found: PathBuf| match found.strip_prefix(from) {
        Ok(relative) if path.is_relative() => Location::new(from, relative),
        _ => Location::new(from, &found),
    };
    Ok(matches.flatten().map(as_typed).collect())
}
