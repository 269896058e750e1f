//! `devros build`.

mod common;
mod event_handlers;
mod explain;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

pub use common::{BaseArgs, RunArgs};

use super::opening::Opening;
use super::packages::{self, Named, PackageArgs};
use super::words::trimmed;
use super::{Caller, console, profile};
use crate::build::{BuildPlan, CmakeFlags, Overlay, Request};
use crate::cache::RebuildLevel;
use crate::hook;
use crate::package::{Graph, PackageId};
use crate::report::{self, Error, Result};
use crate::workspace::{Layer, Source, Workspace};

/// Build the packages that are out of date
#[derive(clap::Args)]
pub struct Args {
    /// Build these and what they need [default: all]
    #[arg(value_name = "PACKAGE")]
    names: Vec<String>,

    /// Install links to the sources, so that edits to scripts and data are live
    #[arg(long)]
    symlink_install: bool,

    /// Install copies, whatever the settings say
    #[arg(long, overrides_with = "symlink_install")]
    no_symlink_install: bool,

    /// Carry on with the packages that do not depend on a failed one
    #[arg(long)]
    continue_on_error: bool,

    /// Stop at the first failure, whatever the settings say
    #[arg(long, overrides_with = "continue_on_error")]
    no_continue_on_error: bool,

    /// For every ament_cargo package: all the words up to the next devros flag
    #[arg(long, num_args = 0.., value_name = "ARG", value_parser = trimmed)]
    cargo_args: Option<Vec<String>>,

    /// Build the selection even if it is fresh
    #[arg(long)]
    force: bool,

    /// Neither restore packages from the store nor keep them there
    #[arg(long)]
    no_store: bool,

    /// Give every reason for each rebuild; with =PATH or =VARIABLE, say whether that counts and why
    #[arg(long, value_name = "NAME", num_args = 0..=1, require_equals = true)]
    explain: Option<Vec<PathBuf>>,

    /// Print the actions and write nothing
    #[arg(long, conflicts_with_all = ["save", "message_format"])]
    dry_run: bool,

    /// Compile, but leave the install tree as it is
    #[arg(long)]
    no_install: bool,

    /// Keep the given options in devros.local.toml
    #[arg(long)]
    save: bool,

    /// Write an HTML timeline beside the logs
    #[arg(long)]
    timings: bool,

    /// colcon's way to silence a warning that devros leaves to `doctor`
    #[arg(long, num_args = 0.., value_name = "PACKAGE", hide = true)]
    allow_overriding: Vec<String>,

    #[command(flatten)]
    pub(super) messages: console::MessageArgs,
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    cmake: CmakeArgs,
    #[command(flatten)]
    packages: PackageArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "CMake")]
struct CmakeArgs {
    /// For every CMake package: all the words up to the next devros flag
    #[arg(long, num_args = 0.., value_name = "ARG", value_parser = trimmed)]
    cmake_args: Option<Vec<String>>,

    /// The same, for ament_cmake packages only
    #[arg(long, num_args = 0.., value_name = "ARG", value_parser = trimmed)]
    ament_cmake_args: Option<Vec<String>>,

    /// The same, for catkin packages only
    #[arg(long, num_args = 0.., value_name = "ARG", value_parser = trimmed)]
    catkin_cmake_args: Option<Vec<String>>,

    /// The same, for make or ninja
    #[arg(long, num_args = 0.., value_name = "ARG", value_parser = trimmed)]
    make_flags: Option<Vec<String>>,

    /// Build this target and install nothing
    #[arg(long, value_name = "TARGET")]
    cmake_target: Option<String>,

    /// Pass over the packages that lack that target
    #[arg(long)]
    cmake_target_skip_unavailable: bool,

    /// Configure anew, from an empty CMake cache
    #[arg(long, visible_aliases = ["force-cmake", "cmake-clean-cache"])]
    cmake_force_configure: bool,

    /// Build the target `clean` first
    #[arg(long)]
    cmake_clean_first: bool,

    /// Export no compile commands, whatever the settings say
    #[arg(long)]
    no_export_compile_commands: bool,

    /// Leave CMake's private files alone, at some cost in speed
    #[arg(long)]
    no_cmake_speedups: bool,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let workspace = caller.workspace()?;
    let (layer, request) = args.resolve(caller, &workspace.root);
    let flagged = workspace.clone().with(layer.clone())?;
    profile::announce(&flagged);
    if args.dry_run {
        let overlay = caller.overlay(flagged)?;
        overlay.preflight(|it| report::warning(it))?;
        let (graph, selected) = args.select(caller, &overlay)?;
        console::dry_run(&BuildPlan::new(&overlay, &graph, &selected, &request, None))?;
        return args.explain_names(caller, &overlay, &graph, &selected).map(|()| ExitCode::SUCCESS);
    }
    let opening = Opening::new(caller, flagged)?;
    let overlay = &opening.overlay;
    let (graph, selected) = args.select(caller, overlay)?;
    let plan = opening.plan(&graph, &selected, &request);
    plan.preflight()?;
    overlay.workspace.remember(&layer)?;
    let kept = if args.save && !layer.table.is_empty() {
        report::status("Saved", workspace.shown(&workspace.save(&layer)?));
        &overlay.workspace
    } else {
        &workspace
    };
    // The build is about to run the workspace's code anyway.
    if let Err(error) = hook::give_first_trust(kept, &caller.environment) {
        report::warning(error.note("the hook will not activate this workspace yet"));
    }
    let (output, summary) = (args.run.output(), console::Summary::Always);
    let code = console::build(&plan, &opening.lock, output, opening.clock, summary)?.exit_code;
    args.explain_names(caller, overlay, &graph, &selected).map(|()| code.into())
}

fn sets_prefix(word: &str) -> bool {
    word.trim_start_matches("-D").split([':', '=']).next() == Some("CMAKE_INSTALL_PREFIX")
}

/// Each with the setting that it stands in for.
const LIST_FLAGS: [(&str, &str); 5] = [
    ("--cmake-args", "build.cmake.cmake_args"),
    ("--ament-cmake-args", "build.ament_cmake.cmake_args"),
    ("--catkin-cmake-args", "build.catkin.cmake_args"),
    ("--make-flags", "build.make_flags"),
    ("--cargo-args", "build.cargo_args"),
];

/// The flags behind `layer` that change what is built, as they are typed.
fn flags_in(layer: &Layer) -> Vec<String> {
    let links = layer.get("build.symlink_install").and_then(toml::Value::as_bool) == Some(true);
    let switches = [
        (if links { "--symlink-install" } else { "--no-symlink-install" }, "build.symlink_install"),
        ("--no-export-compile-commands", "build.cmake.export_compile_commands"),
    ];
    let flags = switches.into_iter().chain(LIST_FLAGS);
    flags.filter(|(_, key)| layer.get(key).is_some()).map(|(flag, _)| flag.into()).collect()
}

/// The tree that the `typed` flags lead to, with the flags of its last build under them.
pub fn as_last_built(workspace: Workspace, typed: Layer) -> Result<(Workspace, Request)> {
    let last = workspace.clone().with(typed.clone())?.last_flags();
    let request = Request { flags: flags_in(&last), ..Request::default() };
    Ok((workspace.with(last)?.with(typed)?, request))
}

impl Args {
    fn select(&self, caller: &Caller, overlay: &Overlay) -> Result<(Graph, Vec<PackageId>)> {
        let (graph, selected) =
            self.packages.resolve_in(caller, overlay, Named::ToBuild(&self.names))?;
        if graph.is_empty() && overlay.prefix.root_files().is_empty() {
            return Err(packages::none_to("build", &overlay.workspace));
        }
        overlay.unmet_bounds(&graph, &selected).iter().for_each(report::warning);
        Ok((graph, selected))
    }

    fn explain_names(
        &self,
        caller: &Caller,
        overlay: &Overlay,
        graph: &Graph,
        ids: &[PackageId],
    ) -> Result<()> {
        let names = self.explain.as_deref().unwrap_or_default();
        explain::names(names, caller, overlay, ids.iter().map(|&id| &graph[id]))
    }

    /// The flags that are settings for one run, and the rest.
    fn resolve(&self, caller: &Caller, root: &Path) -> (Layer, Request) {
        let (mut layer, cmake) = (Layer::new(Source::Flags), &self.cmake);
        self.run.add_to(&mut layer, caller, root);
        self.packages.discovery.add_to(&mut layer, caller, root);
        let no_export = cmake.no_export_compile_commands;
        for (key, on, off) in [
            ("build.symlink_install", self.symlink_install, self.no_symlink_install),
            ("build.continue_on_error", self.continue_on_error, self.no_continue_on_error),
            ("build.cmake_speedups", false, cmake.no_cmake_speedups),
            ("build.cmake.export_compile_commands", false, no_export),
            ("build.ament_cmake.export_compile_commands", false, no_export),
            ("build.catkin.export_compile_commands", false, no_export),
        ] {
            if on || off {
                layer.set(key, on);
            }
        }
        let lists = [
            &cmake.cmake_args,
            &cmake.ament_cmake_args,
            &cmake.catkin_cmake_args,
            &cmake.make_flags,
            &self.cargo_args,
        ];
        for ((_, key), words) in LIST_FLAGS.into_iter().zip(lists) {
            if let Some(words) = words {
                if words.iter().any(|word| sets_prefix(word)) {
                    report::warning(
                        Error::new("CMAKE_INSTALL_PREFIX has no effect here")
                            .help("use --install-base"),
                    );
                }
                layer.set(key, words.clone());
            }
        }
        let forces = [
            (self.force, "--force", RebuildLevel::Scratch),
            (cmake.cmake_force_configure, "--cmake-force-configure", RebuildLevel::Configure),
            (cmake.cmake_clean_first, "--cmake-clean-first", RebuildLevel::Build),
            (cmake.cmake_target.is_some(), "--cmake-target", RebuildLevel::Build),
        ];
        let request = Request {
            force: forces.into_iter().find(|force| force.0).map(|(_, flag, level)| (flag, level)),
            no_install: self.no_install,
            no_store: self.no_store,
            tested: Vec::new(),
            explain: self.explain.is_some(),
            is_trial: false,
            timings: self.timings,
            cmake: CmakeFlags {
                target: cmake.cmake_target.clone(),
                skips_unavailable_target: cmake.cmake_target_skip_unavailable,
                cleans_first: cmake.cmake_clean_first,
            },
            flags: flags_in(&layer),
        };
        (layer, request)
    }
}
