//! The flags of `watch`.

use std::ffi::OsString;

use crate::cli::build::RunArgs;
use crate::cli::console::MessageArgs;
use crate::cli::packages::PackageArgs;
use crate::cli::words::whole;

/// Build whenever an input changes, then test or restart a command
#[derive(clap::Args)]
pub struct Args {
    /// Build these and what they need [default: all]
    #[arg(value_name = "PACKAGE")]
    pub names: Vec<String>,

    /// Run this in the workspace's environment, and restart it after each successful build
    #[arg(last = true, value_name = "COMMAND")]
    pub command: Vec<OsString>,

    /// Run the tests that each change reaches
    #[arg(long)]
    pub test: bool,

    /// Let those tests reach the robot, in the domain and network of the shell and the settings
    #[arg(long, requires = "test")]
    pub no_isolate: bool,

    /// How long the command may take to shut down after SIGINT, before it gets SIGTERM
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = whole::<u32>)]
    pub stop_timeout: u32,

    /// Look at the files twice a second, for a file system that does not tell of changes
    #[arg(long)]
    pub poll: bool,

    #[command(flatten)]
    pub messages: MessageArgs,
    #[command(flatten)]
    pub run: RunArgs,
    #[command(flatten)]
    pub packages: PackageArgs,
}
