//! `--format`.

use clap::ValueEnum;

/// For people or for programs.
#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Json,
}
