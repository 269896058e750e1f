//! `devros export cmake`, with real CMake.

use std::process::Command;

use crate::environment::install;
use crate::support::{Run, Workspace, tools};

/// A command with no variable at all.
fn bare(ws: &Workspace, program: &str) -> Command {
    let mut command = ws.command(program);
    // So that the first trust stays in the sandbox.
    command.env_clear().env("XDG_STATE_HOME", &ws.home);
    command
}

fn configure(ws: &Workspace, generator: &str, tool: &str) {
    let mut cmake = bare(ws, "/usr/bin/cmake");
    cmake.args(["-S", ".devros/cmake", "-B", "../editor", "-G", generator]);
    cmake.arg(format!("-DCMAKE_MAKE_PROGRAM=/usr/bin/{tool}")).run().succeeds().never_says("Warn");
}

fn build(ws: &Workspace, target: &str) -> Command {
    let mut cmake = bare(ws, "/usr/bin/cmake");
    cmake.args(["--build", "../editor", "--target", target]);
    cmake
}

/// The value of a variable after CMake has read an exported file.
fn fact(ws: &Workspace, file: &str, variable: &str) -> String {
    let script = format!(
        "cmake_minimum_required(VERSION 3.16)\ninclude(.devros/cmake/{file})\n\
         file(WRITE ../fact \"${{{variable}}}\")"
    );
    ws.write("../ask.cmake", script).command("cmake").args(["-P", "../ask.cmake"]).run().succeeds();
    ws.read("../fact")
}

/// Packages whose build is this line of sh.
fn scripted(ws: &Workspace, names: &[&str], line: &str) {
    ws.write("devros.toml", format!("[build.types.script]\nbuild = ['sh', '-c', '''{line}''']\n"));
    names.iter().for_each(|name| _ = ws.manifest(name, "script", ""));
}

#[test]
fn a_target_builds_its_package_and_dependencies_from_an_empty_environment() {
    let base = Workspace::named("base");
    install(&base, "core", "", "set;FROM_BASE;yes\n");
    let ws = base.sibling("ws");
    ws.ament_cmake("app", &["lib"], "file(WRITE ${CMAKE_BINARY_DIR}/saw \"$ENV{FROM_BASE}\")")
        .ament_python("lib", &[])
        .ament_python("other", &[]);
    let mut sourced = ws.command(tools::DEVROS);
    sourced.env("COLCON_PREFIX_PATH", base.path("install")).env("CFLAGS", "-DMINE");
    let printed = sourced.args(["export", "cmake"]).run().succeeds().stdout;
    assert_eq!(printed, format!("{}\n", ws.path(".devros/cmake").display()));
    assert_eq!(fact(&ws, "toplevel.cmake", "DEVROS_PACKAGES"), "lib;other;app");
    let app = |variable| fact(&ws, "packages/app/package.cmake", variable);
    assert_eq!(app("DEVROS_PACKAGE_VERSION"), "1.0.0");
    assert_eq!(app("DEVROS_PACKAGE_RUN_DEPENDS"), "lib");
    assert!(app("DEVROS_PACKAGE_FILES").ends_with("src/app/package.xml"));

    configure(&ws, "Unix Makefiles", "make");
    build(&ws, "app").env("CC", "/the/editors/cc").run().succeeds();
    assert!(ws.has("install/lib") && !ws.has("install/other"));
    assert_eq!(ws.read("build/app/saw"), "yes");
    let mut terminal = ws.command(tools::DEVROS);
    terminal.args(["build", "app"]).env("CFLAGS", "-DMINE").run().succeeds().says("2 fresh");
    build(&ws, "all").run().succeeds();
    assert!(ws.has("install/other"));
}

#[test]
fn hostile_text_in_manifests_and_paths_stays_text() {
    const TEXT: &str = "\") file(WRITE ran \"\") #]] ${HOME} $(shell touch ran) `touch ran` \\ @A@";
    // Under a root with a `$`, no file is listed.
    let (unlisted, listed) = ("w s'$(shell touch ran)`touch ran`é", "w s'`touch ran`é");
    let (make, ninja) = (("Unix Makefiles", "make"), ("Ninja", "ninja"));
    for (root, (generator, tool)) in [(unlisted, make), (listed, make), (listed, ninja)] {
        let ws = Workspace::named(root);
        scripted(&ws, &["app", "test"], "touch \"$DEVROS_BUILD_DIR/built\"");
        let manifest = ws.read("src/app/package.xml").replace(">Maintainer<", &format!(">{TEXT}<"));
        let folder = format!("src/{TEXT};[");
        ws.remove("src/app")
            .write(format!("{folder}/package.xml"), manifest)
            .write("src/test/@A@.txt", "")
            .write("src/test/\") `touch ran` <#>.txt", "")
            .write("src/test/$<bad>;[.txt", "")
            .write("src/test/$(shell touch ran) \"${A}\".txt", "");
        ws.devros("export cmake").succeeds();
        let app = |variable| fact(&ws, "packages/app/package.cmake", variable);
        assert_eq!(app("DEVROS_PACKAGE_MAINTAINERS"), format!("{TEXT} <maintainer@example.com>"));
        assert_eq!(app("DEVROS_PACKAGE_SOURCE_DIR"), ws.path(&folder).to_str().unwrap());

        configure(&ws, generator, tool);
        build(&ws, "app").arg("package.test").run().succeeds();
        assert!(ws.has("build/app/built") && ws.has("build/test/built"));
        let mut everything = walkdir::WalkDir::new(ws.path("..")).into_iter().flatten();
        assert!(!everything.any(|entry| entry.file_name() == "ran"), "{generator}");
    }
}

#[test]
fn parallel_targets_take_turns_and_each_has_the_whole_budget() {
    let ws = Workspace::new();
    let line = "mkdir ../../busy && echo \"$MAKEFLAGS\" >$DEVROS_BUILD_DIR/flags && sleep 0.3 \
                && rmdir ../../busy";
    scripted(&ws, &["a", "b", "c"], line);
    ws.write("devros.local.toml", "[build]\njobs = 7\n").devros("export cmake").succeeds();
    configure(&ws, "Unix Makefiles", "make");
    // The top Makefile would build the targets one after another.
    let mut make = bare(&ws, "/usr/bin/make");
    make.args(["-C", "../editor", "-f", "CMakeFiles/Makefile2", "-k", "-j3", "a", "b", "c"]);
    make.run().succeeds().never_says("jobserver");
    for name in ["a", "b", "c"] {
        let flags = ws.read(format!("build/{name}/flags"));
        assert!(flags.starts_with("-j7 --jobserver-auth="), "{flags}");
    }
}

#[test]
fn a_failed_build_fails_its_target() {
    let ws = Workspace::new();
    scripted(&ws, &["a"], "echo the cause >&2; exit 1");
    ws.devros("export cmake").succeeds();
    configure(&ws, "Unix Makefiles", "make");
    build(&ws, "a").run().fails().says("the cause");
}

#[test]
fn exporting_again_follows_the_sources_and_mentions_flags_that_were_not_saved() {
    let ws = Workspace::new();
    ws.devros("export cmake").fails().says("no packages");
    assert!(!ws.has(".devros"));
    scripted(&ws, &["a", "b"], "true");
    ws.devros("export cmake").succeeds().never_says("--save");
    ws.remove("src/b").devros("build --symlink-install").succeeds();
    ws.devros("export cmake").succeeds().says("--save");
    assert!(ws.has(".devros/cmake/packages/a") && !ws.has(".devros/cmake/packages/b"));
}
