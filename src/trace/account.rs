//! What a command uses and makes, where that is known without its notes.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use super::input::{Aspect, Input};
use super::sought::Sought;

/// An input or an output, for telling of it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Used {
    pub input: Input,
    /// The first that used it.
    pub program: String,
    pub is_missing: bool,
}

/// It stands in a log for a command that was spared, or for work that was done on its behalf.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Account {
    pub inputs: Vec<Used>,
    pub sought: Sought,
    pub outputs: Vec<PathBuf>,
}

type Stored<'a, S> = (Vec<(Aspect, &'a [u8], &'a str, bool)>, S, Vec<&'a [u8]>);

impl Account {
    pub(super) fn to_bytes(&self) -> io::Result<Vec<u8>> {
        let inputs = self.inputs.iter().map(|Used { input, program, is_missing }| {
            (input.aspect, input.path.as_os_str().as_bytes(), program.as_str(), *is_missing)
        });
        let outputs = self.outputs.iter().map(|it| it.as_os_str().as_bytes());
        let stored: Stored<_> = (inputs.collect(), &self.sought, outputs.collect());
        postcard::to_stdvec(&stored).map_err(io::Error::other)
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (inputs, sought, outputs): Stored<Sought> = postcard::from_bytes(bytes).ok()?;
        let inputs = inputs.into_iter().map(|(aspect, path, program, is_missing)| Used {
            input: Input::new(aspect, OsStr::from_bytes(path)),
            program: program.into(),
            is_missing,
        });
        let outputs = outputs.into_iter().map(|it| OsStr::from_bytes(it).into());
        Some(Self { inputs: inputs.collect(), sought, outputs: outputs.collect() })
    }
}
