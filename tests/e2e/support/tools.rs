//! The real tools that `./tests/run` installs.

use std::path::{Path, PathBuf};

pub const DEVROS: &str = env!("CARGO_BIN_EXE_devros");

/// A folder of programs under the tools folder.
///
/// `oracle` has colcon on Debian's Python and setuptools, `newest` has the newest setuptools, and
/// `conda` has current make, ninja, direnv and starship. `ubuntu-22.04` has the CMake, make, ninja,
/// Python and setuptools of that release, `ubuntu-24.04` its CMake, and `latest` the newest CMake,
/// Python and setuptools. `compiler` is a conda environment with conda-forge's C compiler.
/// `uv` has uv, and `rosdep` a rosdep that knows PEP 668.
/// `coverage` has gcovr, and a Python with coverage.py and pytest-cov. `glibc-2.28`, `glibc-2.34` and
/// `glibc-2.39` have no programs, only that C library in a sysroot.
pub fn bin(name: &str) -> PathBuf {
    let tools = std::env::var_os("DEVROS_TEST_TOOLS").expect("run the tests with ./tests/run");
    Path::new(&tools).join(name).join("bin")
}

/// The `PATH` of a test: devros, colcon and the system, whatever the caller has.
pub fn path() -> String {
    let devros = Path::new(DEVROS).parent().unwrap();
    format!("{}:{}:/usr/bin:/bin", devros.display(), bin("oracle").display())
}

/// The `PATH` of a test, with these folders of programs first.
pub fn path_with(names: &[&str]) -> String {
    let first: Vec<_> = names.iter().map(|name| bin(name).display().to_string()).collect();
    format!("{}:{}", first.join(":"), path())
}

/// The words to put before a command so that it does not run as root.
pub fn without_root() -> &'static [&'static str] {
    if rustix::process::geteuid().is_root() {
        &["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
    } else {
        &[]
    }
}
