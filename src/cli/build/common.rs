//! The flags that `build` shares with `test` and `clean`.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::event_handlers;
use crate::cli::Caller;
use crate::cli::console::{Echo, Output};
use crate::cli::profile::ProfileArgs;
use crate::cli::words::whole;
use crate::workspace::Layer;

#[derive(Args)]
#[command(next_help_heading = "Folders")]
pub struct BaseArgs {
    /// Where packages are built [default: build]
    #[arg(long, value_name = "DIR")]
    build_base: Option<PathBuf>,

    /// Where packages are installed [default: install]
    #[arg(long, value_name = "DIR")]
    install_base: Option<PathBuf>,

    /// Where logs go [default: log]
    #[arg(long, value_name = "DIR")]
    log_base: Option<PathBuf>,

    #[command(flatten)]
    profile: ProfileArgs,
}

impl BaseArgs {
    pub fn add_to(&self, layer: &mut Layer, caller: &Caller, root: &Path) {
        let bases =
            [("build", &self.build_base), ("install", &self.install_base), ("log", &self.log_base)];
        for (kind, typed) in bases {
            if let Some(typed) = typed {
                layer.set(&format!("workspace.{kind}_base"), caller.as_setting(typed, root));
            }
        }
    }
}

#[derive(Args)]
pub struct RunArgs {
    /// The most compilers and other jobs at once, in all packages [default: the cores]
    #[arg(short, long, value_name = "N", value_parser = whole::<NonZeroU16>)]
    jobs: Option<NonZeroU16>,

    /// The most packages at once; 0 leaves it to the jobs
    #[arg(long, value_name = "N", value_parser = whole::<u16>)]
    parallel_workers: Option<u16>,

    /// With sequential, one package at a time
    #[arg(long, value_enum)]
    executor: Option<Executor>,

    /// Install every package into the one folder [default: as the tree is]
    #[arg(long)]
    merge_install: bool,

    /// Give each package its own folder, whatever the settings say
    #[arg(long, overrides_with = "merge_install")]
    no_merge_install: bool,

    /// Show each command and its output as it comes
    #[arg(short, long)]
    verbose: bool,

    /// colcon's output switches, such as console_direct+ and console_cohesion+
    #[arg(long, num_args = 0.., value_name = "NAME+|NAME-")]
    event_handlers: Vec<String>,

    #[command(flatten)]
    bases: BaseArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Executor {
    Parallel,
    Sequential,
}

impl RunArgs {
    pub fn add_to(&self, layer: &mut Layer, caller: &Caller, root: &Path) {
        self.bases.add_to(layer, caller, root);
        let workers =
            (self.executor == Some(Executor::Sequential)).then_some(1).or(self.parallel_workers);
        let workers = workers.map(|count| if count == 0 { u16::MAX } else { count });
        for (key, count) in
            [("build.jobs", self.jobs.map(u16::from)), ("build.parallel_workers", workers)]
        {
            count.into_iter().for_each(|count| layer.set(key, i64::from(count)));
        }
        if self.merge_install || self.no_merge_install {
            layer.set("build.merge_install", self.merge_install);
        }
    }

    pub fn output(&self) -> Output {
        let output = event_handlers::output(&self.event_handlers);
        if self.verbose { Output { echo: Echo::Live, ..output } } else { output }
    }
}
