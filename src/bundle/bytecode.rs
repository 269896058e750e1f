//! Compiling a bundle's Python files.
//!
//! The tree's own bytecode will not do. It names the workspace, much of it is checked by timestamp,
//! and which of it exists depends on what has been run.

use std::io::{self, Seek, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use super::access::Private;
use super::contents::is_bytecode;
use super::ledger;
use super::staging::Staging;
use crate::report::Result;
use crate::system::{Environment, in_shares};

const MODULES_PER_PROCESS: usize = 64;

/// A file that does not compile gets none, and without `python3` no file does. Python needs none.
pub fn compile(staging: &Staging, environment: &Environment) -> Result<()> {
    let Some(python) = environment.find_program("python3") else { return Ok(()) };
    let mut modules = ledger::files_under(staging.root())?;
    modules.retain(|it| it.extension().is_some_and(|it| it == "py"));
    let run = |modules: &[PathBuf]| run(&python, staging.root(), modules, environment);
    Ok(in_shares(&modules, MODULES_PER_PROCESS, run).into_iter().collect::<io::Result<()>>()?)
}

/// A module's bytecode tells as much as the module does.
pub fn keep_private(staging: &Staging, private: &mut Private) -> io::Result<()> {
    for file in ledger::files_under(staging.root())?.iter().filter(|it| is_bytecode(it)) {
        // `a/__pycache__/b.c.cpython-312.pyc` is of `a/b.c.py`.
        let name = file.with_extension("").with_extension("py");
        if let Some((folder, name)) = file.ancestors().nth(2).zip(name.file_name()) {
            private.withhold(file, private.withheld(&folder.join(name)));
        }
    }
    Ok(())
}

fn run(python: &Path, root: &Path, modules: &[PathBuf], outer: &Environment) -> io::Result<()> {
    if modules.is_empty() {
        return Ok(());
    }
    let mut list = tempfile::tempfile()?;
    let names = modules.iter().flat_map(|it| [it.as_os_str().as_bytes(), b"\0"]);
    list.write_all(&Vec::from_iter(names).concat())?;
    list.rewind()?;
    // Others would send the bytecode elsewhere, or optimize it.
    let plain = outer.iter().filter(|(name, _)| !name.as_bytes().starts_with(b"PYTHON"));
    let mut command = Environment::from_iter(plain).command(python);
    command.args(["-BS", "-c", include_str!("compile.py")]).env("PYTHONHASHSEED", "0");
    command.current_dir(root).stdin(list).stderr(Stdio::null()).status().map(drop)
}
