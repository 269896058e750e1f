//! The hooks that colcon gives a package for the files that it installed.

use std::collections::BTreeSet;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::{ExtraHook, PackageLayout};

/// In colcon's order, and under its names.
pub(super) fn hooks(package: &PackageLayout<'_>) -> Vec<ExtraHook> {
    let name = package.name.as_str();
    let folders_of = |is_wanted: fn(&[u8]) -> bool| -> BTreeSet<&Path> {
        let is_wanted =
            |file: &&PathBuf| file.file_name().is_some_and(|name| is_wanted(name.as_bytes()));
        package.files.iter().filter(is_wanted).filter_map(|file| file.parent()).collect()
    };
    let mut hooks = Vec::new();
    let mut add = |name: &str, variable: &str, value: &Path| {
        let (name, variable, value) = (name.into(), variable.into(), value.into());
        hooks.push(ExtraHook::Prepend { name, variable, value });
    };

    let modules = folders_of(|file| file.starts_with(b"Find") && file.ends_with(b".cmake"));
    let modules = module_folders(name).filter(|folder| modules.contains(folder.as_path()));
    for (index, folder) in modules.enumerate() {
        let number = if index == 0 { String::new() } else { index.to_string() };
        add(&format!("cmake_module_path{number}"), "CMAKE_MODULE_PATH", &folder);
    }
    let is_config =
        |file: &[u8]| file.ends_with(b"Config.cmake") || file.ends_with(b"-config.cmake");
    if !folders_of(is_config).is_empty() {
        add("cmake_prefix_path", "CMAKE_PREFIX_PATH", Path::new(""));
    }
    for folder in folders_of(|file| file.ends_with(b".so")).iter().filter_map(|it| it.to_str()) {
        if folder.starts_with("lib") && !folder.contains('/') {
            add(&format!("ld_library_path_{folder}"), "LD_LIBRARY_PATH", Path::new(folder));
        }
    }
    let (bin, pkgconfig) = (Path::new("bin"), Path::new("lib/pkgconfig"));
    let has_programs = package.files.iter().any(|file| file.parent() == Some(bin));
    if has_programs {
        add("path", "PATH", bin);
    }
    if package.files.contains(&pkgconfig.join(format!("{name}.pc"))) {
        add("pkg_config", "PKG_CONFIG_PATH", pkgconfig);
    }
    let has_files = |folder: &&&Path| package.files.iter().any(|file| file.starts_with(folder));
    for (name, folder) in ["pythonpath", "pythonpath_platlib"]
        .iter()
        .zip(package.python_folders.iter().filter(has_files))
    {
        add(name, "PYTHONPATH", folder);
    }
    if has_programs {
        add("pythonscriptspath", "PATH", bin);
    }
    hooks
}

/// Where colcon looks for `Find*.cmake`, in order.
fn module_folders(name: &str) -> impl Iterator<Item = PathBuf> {
    const LIB: [&str; 4] = ["lib64", "lib32", "libx32", "lib"];
    let tops = || LIB.into_iter().chain(["share"]);
    (tops().map(move |top| format!("{top}/cmake/{name}")))
        .chain(tops().map(move |top| format!("{top}/{name}")))
        .chain(LIB.map(|top| format!("{top}/{name}/cmake")))
        .chain(LIB.map(|top| format!("{top}/{name}/CMake")))
        .chain(["cmake", "CMake"].map(|last| format!("share/{name}/{last}")))
        .map(PathBuf::from)
}
