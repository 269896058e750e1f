//! The versions of CMake and ninja.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::Mutex;

use crate::system::{Environment, locked};

/// The first two numbers.
pub type Version = (u32, u32);

/// Asks each program once.
#[derive(Default)]
pub struct Versions(Mutex<HashMap<Option<PathBuf>, Version>>);

impl Versions {
    /// Zeros if it does not say.
    pub fn of(&self, program: &OsStr, environment: &Environment) -> Version {
        *locked(&self.0).entry(environment.find_program(program)).or_insert_with(|| {
            let answer = environment.command(program).arg("--version").output().map(|it| it.stdout);
            let answer = String::from_utf8_lossy(&answer.unwrap_or_default()).into_owned();
            let mut numbers =
                answer.split(|c: char| !c.is_ascii_digit()).filter_map(|it| it.parse().ok());
            (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0))
        })
    }
}
