//! What one package has found out for all.

use super::{compilers, interpreter};

/// What packages of one build have found out, and others need not find out again.
#[derive(Default)]
pub struct Probes {
    pub compilers: compilers::Detections,
    pub interpreters: interpreter::Interpreters,
}
