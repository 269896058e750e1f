//! The written scripts, in real shells on a machine without devros.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{ExtraHook, PackageLayout};
use crate::package::PackageName;
use crate::prefix::{Layout, Prefix};
use crate::system::write::{self, Mode};

/// Installs `files` with their contents. Those under `env/` are the package's own hooks.
fn install(prefix: &Prefix, name: &str, needs: &[&str], files: &[(&str, &str)]) -> Vec<PathBuf> {
    let name = &PackageName::from(name);
    for (file, contents) in files {
        write::update(&prefix.folder(name).join(file), contents, Mode::Plain).unwrap();
    }
    let files: &Vec<PathBuf> = &files.iter().map(|(file, _)| file.into()).collect();
    let own = files.iter().filter(|file| file.starts_with("env")).cloned();
    let local_setup = format!("share/{name}/local_setup.sh").into();
    let extra: &Vec<_> = &own.chain([local_setup]).map(ExtraHook::Source).collect();
    let run_dependencies: &Vec<_> = &needs.iter().map(|&name| name.into()).collect();
    let python_folders = &[Path::new("lib/python3/site-packages")];
    prefix
        .write_package(&PackageLayout { name, run_dependencies, files, python_folders, extra })
        .unwrap()
}

/// `variables` after sourcing `script` under `set -eu`, with `@` for `top`.
fn sourced(shell: &str, top: &Path, script: &str, variables: &str) -> String {
    let code = format!("set -eu; . \"$1\"; /usr/bin/printenv {variables}");
    let mut command = Command::new(format!("/bin/{shell}"));
    command.env_clear().env("PATH", "/none").args(["-c", &code, shell]).arg(top.join(script));
    let output = command.output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{shell}");
    String::from_utf8_lossy(&output.stdout).replace(top.to_str().unwrap(), "@")
}

#[test]
fn a_chain_of_trees_activates_without_devros_or_python() {
    let folder = tempfile::tempdir().unwrap();
    let top = folder.path().join("a b'\"$X`id`\\é\n# underlay x");
    let base = Prefix::new(top.join("base"), Layout::Merged);
    install(&base, "core", &[], &[("bin/core", "")]);
    base.write_root(&[]).unwrap();
    let own = Prefix::new(top.join("own"), Layout::Isolated);
    let dsv = "set;A;bin\nset;B;$(id) $A\nset-if-unset;A;no\nappend-non-duplicate;PATH;last\n\
               prepend-non-duplicate-if-exists;PATH;absent;env";
    install(&own, "z", &[], &[("bin/z", ""), ("env/z.dsv", dsv)]);
    let scripts = [("env/a.sh", "export S=sh$UNSET"), ("env/a.bash", "export S=bash")];
    install(&own, "a", &["z"], &[("bin/a", ""), scripts[0], scripts[1]]);
    own.write_root(&[base.root().into()]).unwrap();
    assert_eq!(own.recorded_underlays().unwrap().len(), 1);

    for (shell, flavour) in [("sh", "sh"), ("bash", "bash"), ("zsh", "sh")] {
        assert_eq!(
            sourced(shell, &top, &format!("own/setup.{shell}"), "PATH COLCON_PREFIX_PATH B S"),
            format!(
                "@/own/a/bin:@/own/z/env:@/own/z/bin:@/base/bin:/none:@/own/z/last\n\
                 @/own:@/base\n$(id) @/own/z/bin\n{flavour}\n"
            )
        );
        let local = format!("own/local_setup.{shell}");
        assert_eq!(sourced(shell, &top, &local, "COLCON_PREFIX_PATH"), "@/own\n");
        let thin = "own/a/share/a/local_setup.sh";
        assert_eq!(sourced(shell, &top, thin, "PATH"), "@/own/a/bin:/none\n");
    }
}

#[test]
fn a_moved_tree_activates_in_the_shells_that_know_their_script() {
    let top = tempfile::tempdir().unwrap();
    let prefix = Prefix::new(top.path().join("old"), Layout::Isolated);
    install(&prefix, "a", &[], &[("bin/a", "")]);
    prefix.write_root(&[]).unwrap();
    std::fs::rename(prefix.root(), top.path().join("new")).unwrap();
    for shell in ["bash", "zsh"] {
        for script in ["new/setup", "new/a/share/a/package"] {
            let script = format!("{script}.{shell}");
            assert_eq!(sourced(shell, top.path(), &script, "PATH"), "@/new/a/bin:/none\n");
        }
    }
    let lost =
        Command::new("sh").args(["-c", ". new/setup.sh"]).current_dir(&top).output().unwrap();
    assert!(!lost.status.success());
    assert!(String::from_utf8_lossy(&lost.stderr).contains("set COLCON_CURRENT_PREFIX"));
}

#[test]
fn hooks_follow_from_the_installed_files() {
    let top = tempfile::tempdir().unwrap();
    let prefix = Prefix::new(top.path(), Layout::Merged);
    let hooks = |name: &str, files: &[&str]| -> String {
        let files: Vec<_> = files.iter().map(|&file| (file, "")).collect();
        let written = install(&prefix, name, &[], &files);
        let hooks = written.iter().filter(|file| file.extension().is_some_and(|it| it == "dsv"));
        hooks.map(|file| format!("{} ", file.file_stem().unwrap().display())).collect()
    };
    let all = [
        "bin/a",
        "lib/liba.so",
        "lib/pkgconfig/a.pc",
        "lib/python3/site-packages/a.py",
        "share/a/cmake/FindX.cmake",
        "share/a/cmake/aConfig.cmake",
    ];
    assert_eq!(
        hooks("a", &all),
        "cmake_module_path cmake_prefix_path ld_library_path_lib path pkg_config pythonpath \
         pythonscriptspath package "
    );
    assert_eq!(hooks("b", &["bin/deep/b", "lib/b/libb.so", "lib/pkgconfig/c.pc"]), "package ");
}

#[test]
fn writing_again_touches_only_setup_sh_and_never_a_packages_own_script() {
    let top = tempfile::tempdir().unwrap();
    let prefix = Prefix::new(top.path(), Layout::Isolated);
    let write_all = || {
        let written = install(&prefix, "a", &["z", "b"], &[("share/a/local_setup.sh", "own")]);
        prefix.write_root(&[]).unwrap();
        let files = written.into_iter().chain(["local_setup.sh".into(), "setup.sh".into()]);
        files.map(|file| top.path().join(file).metadata().unwrap().ino()).collect::<Vec<_>>()
    };
    let (mut first, mut second) = (write_all(), write_all());
    assert_ne!(first.pop(), second.pop());
    assert_eq!(first, second);
    let read = |file| std::fs::read_to_string(top.path().join(file)).unwrap();
    assert_eq!(read("a/share/a/local_setup.sh"), "own");
    assert_eq!(read("a/share/colcon-core/packages/a"), "b:z");
}
