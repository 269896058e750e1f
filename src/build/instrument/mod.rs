//! Building with a sanitizer or for coverage. What the results need to run is in
//! `workspace/instrument.rs`.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use crate::system::Environment;
use crate::system::guard::{self, Proof, Proven};
use crate::workspace::{Instrument, Instruments, Workspace};

const SCRIPT: &str = "sitecustomize.py";
const OWN_SCRIPT: Proof = Proof::OpensWith(&["# Written by devros,"]);

/// In variables, the flags reach setuptools, makefiles and external projects as well as CMake.
pub fn add_flags(instruments: &Instruments, environment: &mut Environment) {
    let Some(flags) = instruments.flags() else { return };
    for name in ["CFLAGS", "CXXFLAGS", "LDFLAGS"] {
        environment.set(name, joined(environment.non_empty(name), " ", &flags));
    }
    if instruments.has_sanitizer() {
        // By default pytest captures the report, and drops it when it dies or the test passes.
        let options = joined(environment.non_empty("PYTEST_ADDOPTS"), " ", "--capture=sys");
        environment.set("PYTEST_ADDOPTS", options);
    }
}

/// A generator that leaks or races is no reason for a build to fail. Tests do not get this.
pub fn spare_generators(instruments: &Instruments, environment: &mut Environment) {
    for (instrument, name, option) in [
        (Instrument::Address, "ASAN_OPTIONS", "detect_leaks=0"),
        (Instrument::Thread, "TSAN_OPTIONS", "report_bugs=0"),
        (Instrument::Undefined, "UBSAN_OPTIONS", "halt_on_error=0"),
    ] {
        if instruments.has(instrument) {
            environment.set(name, joined(environment.non_empty(name), ":", option));
        }
    }
}

fn joined(first: Option<&OsStr>, separator: &str, last: &str) -> OsString {
    Vec::from_iter(first.into_iter().chain([last.as_ref()])).join(OsStr::new(separator))
}

/// Gives the tree the script by which Python loads the runtime of the compiler in `environment`.
pub fn prepare_python(workspace: &Workspace, environment: &Environment) -> io::Result<()> {
    let Some(runtime) = workspace.settings.build.instrument.runtime() else {
        return written(workspace).iter().try_for_each(Proven::remove);
    };
    // The runtime looks for the C++ library's `throw` as it starts, and crashes on one without it.
    let libraries = [runtime, "libstdc++.so"].into_iter().map_while(|it| locate(it, environment));
    let preload = serde_json::json!(Vec::from_iter(libraries).join(":"));
    let script = include_str!("sitecustomize.py").replacen(
        "PRELOAD = \"\"",
        &format!("PRELOAD = {preload}"),
        1,
    );
    guard::update(&workspace.sanitizer_folder().join(SCRIPT), script, OWN_SCRIPT).map(drop)
}

/// `None` if the compiler lacks the library, in which case it links nothing that needs it.
fn locate(library: &str, environment: &Environment) -> Option<String> {
    let compiler = environment.non_empty("CC").and_then(OsStr::to_str).unwrap_or("cc");
    let words = shell_words::split(compiler).ok()?;
    let mut command = environment.command(words.first()?);
    command.args(&words[1..]).arg(format!("-print-file-name={library}"));
    let printed = String::from_utf8(command.stdin(Stdio::null()).output().ok()?.stdout).ok()?;
    let file = Some(Path::new(printed.trim_end())).filter(|file| file.is_absolute())?;
    file.canonicalize().ok()?.into_os_string().into_string().ok()
}

/// The script and its bytecode.
pub fn written(workspace: &Workspace) -> Vec<Proven> {
    let folder = workspace.sanitizer_folder();
    let Some(script) = OWN_SCRIPT.of(&folder.join(SCRIPT)) else { return Vec::new() };
    let is_its = |file: &PathBuf| file.file_prefix() == Path::new(SCRIPT).file_prefix();
    let bytecode = guard::entries(&folder.join("__pycache__")).filter(is_its);
    bytecode.filter_map(|it| Proof::RecordedIn(&folder).of(&it)).chain([script]).collect()
}
