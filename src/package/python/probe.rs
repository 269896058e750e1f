//! Asking a `setup.py` what it declares, and keeping the answer until a file that it read changes.

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use serde::{Deserialize, Serialize};

use super::fields::{Fields, LIMIT};
use crate::package::Location;
use crate::report::{self, Error, Result};
use crate::system::write::{self, Mode};
use crate::system::{Environment, read};

const SCRIPT: &str = include_str!("probe.py");
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Answer {
    fields: Fields,
    /// Relative to the package.
    read: Vec<PathBuf>,
}

#[derive(Serialize, Deserialize)]
struct SavedAnswer {
    format: u32,
    /// Of the files that the answer lists.
    digest: String,
    answer: Answer,
}

pub fn fields(
    folder: &Location,
    state_dir: &Path,
    environment: &impl Deref<Target = Environment>,
) -> Result<Fields> {
    let key = blake3::hash(folder.path.as_os_str().as_encoded_bytes()).to_hex();
    let file = state_dir.join("setup-py").join(&key[..32]).with_extension("json");
    let stored = read::bytes(&file, LIMIT).ok().flatten();
    if let Some(fields) = stored.as_ref().and_then(|bytes| still_valid(bytes, &folder.path)) {
        return Ok(fields);
    }
    let answer = match (ask(folder, environment), stored.as_deref().and_then(open)) {
        (Ok(answer), _) => answer,
        // A slip in a known package should fail its build, not take it out of the graph.
        (Err(error), Some(earlier)) => {
            report::warning(error.note("devros goes by its last answer"));
            return Ok(earlier.answer.fields);
        }
        (Err(error), None) => return Err(error),
    };
    let record = SavedAnswer { format: FORMAT, digest: digest(&folder.path, &answer.read), answer };
    if state_dir.is_dir()
        && let Ok(json) = serde_json::to_vec(&record)
    {
        // In a read-only workspace the question is simply asked again.
        let _ = write::replace(&file, json, Mode::Private);
    }
    Ok(record.answer.fields)
}

fn open(stored: &[u8]) -> Option<SavedAnswer> {
    serde_json::from_slice(stored).ok().filter(|record: &SavedAnswer| record.format == FORMAT)
}

fn still_valid(stored: &[u8], folder: &Path) -> Option<Fields> {
    let SavedAnswer { digest: recorded, answer, .. } = open(stored)?;
    (recorded == digest(folder, &answer.read)).then_some(answer.fields)
}

fn digest(folder: &Path, files: &[PathBuf]) -> String {
    let mut hasher = blake3::Hasher::new();
    for file in files {
        let bytes = read::bytes(&folder.join(file), LIMIT).ok().flatten();
        hasher.update(&bytes.map_or([0; 32], |bytes| blake3::hash(&bytes).into()));
    }
    hasher.finalize().to_string()
}

fn ask(folder: &Location, environment: &Environment) -> Result<Answer> {
    let failure = |cause: &str| {
        Error::in_file(&folder.join("setup.py").shown, "failed when run for the package's name")
            .note(cause)
            .help("mend it, or leave its folder out with a COLCON_IGNORE file")
    };
    let python = environment.find_program("python3").ok_or_else(|| {
        failure("there is no python3 on PATH").help("install Python 3 with setuptools")
    })?;
    let mut command = environment.command(python);
    command.args(["-B", "-c", SCRIPT]).current_dir(&folder.path).stdin(Stdio::null());
    let output = command.output().map_err(|error| failure(&error.to_string()))?;
    serde_json::from_slice(&output.stdout).map_err(|_| {
        let said = String::from_utf8_lossy(&output.stderr);
        let lines: Vec<_> = said.lines().collect();
        failure(&lines[lines.len().saturating_sub(6)..].join("\n"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_of_version_1_opens_and_holds_until_its_file_changes() {
        let stored = include_bytes!("../../../tests/formats/setup-py-1.json");
        let folder = tempfile::tempdir().unwrap();
        let script = folder.path().join("setup.py");
        std::fs::write(&script, "from setuptools import setup\nsetup(name='to' + 'ol')\n").unwrap();
        assert_eq!(still_valid(stored, folder.path()).unwrap()["name"], ["tool"]);
        assert_eq!(still_valid(&stored[..stored.len() / 2], folder.path()), None);
        std::fs::write(&script, "").unwrap();
        assert_eq!(still_valid(stored, folder.path()), None);
    }
}
