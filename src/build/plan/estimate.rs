//! How long a package that has never been timed will take, for the order of a first build.

use std::path::Path;
use std::time::Duration;

use crate::package::Package;

/// Only the proportions matter.
pub fn duration(package: &Package) -> Duration {
    let files = package.contents(&[]);
    let cost = |file: &Path| match file.extension().and_then(|it| it.to_str()) {
        _ if file.iter().any(|part| part == "test" || part == "tests") => 0,
        Some("cc" | "cpp" | "cu" | "cxx") => 2000,
        Some("action" | "msg" | "srv") => 1000,
        Some("c") => 100,
        _ if file == Path::new("CMakeLists.txt") => 700,
        _ => 0,
    };
    Duration::from_millis(300 + files.iter().map(|file| cost(file)).sum::<u64>())
}
