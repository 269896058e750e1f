//! Describing the workspace to editors.

pub mod cmake;
mod script;
pub mod vscode;
