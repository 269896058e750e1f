//! The flags of `watch`.

use std::ffi::OsString;

use crate::cli::build::RunArgs;
use crate::cli::console::MessageArgs;
use crate::cli::packages::PackageArgs;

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
