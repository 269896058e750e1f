//! The configuration that a team already has: defaults, mixins, meta files and `colcon.pkg`.

use crate::support::Workspace;

fn four_packages() -> Workspace {
    let ws = Workspace::new();
    for name in ["a", "b", "c", "d"] {
        ws.manifest(name, "ament_cmake", "");
    }
    ws
}

/// The line of `devros config` for a key, with single blanks.
#[track_caller]
fn setting(ws: &Workspace, key: &str) -> String {
    let printed = ws.devros("config --all").succeeds().stdout;
    let line = printed.lines().find(|line| line.starts_with(key)).unwrap();
    line.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn meta_files_and_colcon_pkg_add_up_as_in_colcon() {
    let ws = four_packages();
    ws.write(
        "src/a/colcon.pkg",
        "name: renamed\ndependencies: [b]\ncmake-args: [-DPKG]\nhooks: [h.sh]",
    )
    .write("src/b/colcon.pkg", "type: cmake\ncmake-clean-first: yes\nextra: {n: 1, s: '1'}")
    .write("src/b/CMakeLists.txt", "project(b)\nfind_package(c)")
    .write("src/data/colcon.pkg", "{name: data, type: custom, test-dependencies: [d]}")
    .write(ws.home.join(".colcon/metadata/x/user.meta"), "names: {renamed: {cmake-args: [-DUSER]}}")
    .write("src/bare/README", "")
    .write(
        "colcon.meta",
        "paths:\n  src/a: {cmake-args: [-DPATH]}\n  src/bare: {name: bare, type: cmake}\n\
             names:\n  renamed:\n    cmake-args: [-DNAME]\n    run-dependencies: [data]\n",
    );
    let info = ws.agrees_with_colcon("info", &[]);
    assert!(info.contains("['-DPKG', '-DUSER', '-DNAME', '-DPATH']"), "{info}");
    let info = ws.agrees_with_colcon("info renamed --ignore-user-meta --metas", &[]);
    assert!(info.contains("['-DPKG']"), "{info}");
    ws.devros("list").says("src/b/colcon.pkg:3: devros has no per-package option \"extra\"");
}

#[test]
fn defaults_and_mixins_combine_with_typed_flags_as_in_colcon() {
    let ws = four_packages();
    ws.write(ws.home.join(".colcon/defaults.yaml"), "list: {names-only: true, packages-skip: [d]}")
        .write("colcon_defaults.yaml", "list: {packages-skip: [a]}")
        .write(
            ws.home.join(".colcon/mixin/default/some.mixin"),
            "list:\n  no-b: {packages-skip: [b], packages-end: a}\n  to-c: {packages-end: c}\n\
             \x20 both: {mixin: [no-b], packages-end: d}",
        );
    for (flags, listed) in [
        ("", "b\nc\nd\n"),
        ("--packages-skip c", "a\nb\nd\n"),
        ("--mixin no-b to-c", "a\nc\n"),
        ("--mixin both --packages-skip c", "a\nd\n"),
    ] {
        assert_eq!(ws.agrees_with_colcon(&format!("list {flags}"), &[]), listed);
    }
    assert_eq!(ws.devros("-C src/a list").stdout, "b\nc\nd\n");
    ws.devros("list --mixin no-c").fails().says("no mixin named \"no-c\"").says("\"no-b\"");
}

#[test]
fn defaults_are_the_weakest_settings_and_config_names_each_source() {
    let ws = four_packages();
    ws.write("team.mixin", "build:\n  fast:\n    cmake-args: [' -O3']")
        .write("devros.toml", "build.parallel_workers = 7")
        .write(
            "colcon_defaults.yaml",
            "\u{feff}build:  \r\n  symlink-install: yes\r\n\r\n  parallel-workers: 2\r\n  \
             mixin-files: [team.mixin]\r\n  mixin: [fast]\r\nlist: {packages-skip: [a, b]}",
        );
    for expected in [
        "build.symlink_install = true # colcon_defaults.yaml:2",
        "build.parallel_workers = 7 # devros.toml",
        "build.cmake.cmake_args = [\"-O3\"] # team.mixin:3",
        "build.continue_on_error = false # default",
        "# devros list --packages-skip a b # colcon_defaults.yaml:7",
    ] {
        assert_eq!(setting(&ws, &expected[..18]), expected);
    }
}

#[test]
fn a_workspace_is_found_by_the_install_base_of_its_defaults() {
    let ws = Workspace::new();
    ws.write("colcon_defaults.yaml", "build: {install-base: out/tree}")
        .write("out/tree/.colcon_install_layout", "merged\n")
        .write("out/tree/share/colcon-core/packages/p", "")
        .write("out/tree/share/p/package.dsv", "set;FOUND;yes\n")
        .write("notes/todo", "");
    ws.devros("-C notes exec -- printenv FOUND").succeeds().prints("yes");
}

#[test]
fn what_cannot_be_honoured_is_named_with_its_line() {
    let ws = four_packages();
    let list_with = |defaults: &str| ws.write("colcon_defaults.yaml", defaults).devros("list");
    list_with("list:\n  name-only: true")
        .succeeds()
        .says("colcon_defaults.yaml:2: ignoring \"name-only\"")
        .says("did you mean \"names-only\"");
    list_with("list:\n  names-only: [").fails().says("colcon_defaults.yaml:2: invalid YAML");
    list_with("list:\n  names-only: 1")
        .succeeds()
        .says("colcon_defaults.yaml:2: expected true or false");
    list_with("list:\n  packages-skip-regex: ['(']")
        .fails()
        .says("colcon_defaults.yaml:2: invalid value");
    list_with("list:\n  mixin: [gone]").fails().says("colcon_defaults.yaml:2: no mixin named");
    list_with("build:\n  mixin: [gone]").succeeds();
    ws.write("colcon_defaults.yaml", "").write("loop.mixin", "list: {x: {mixin: [x]}}");
    ws.devros("list --mixin-files loop.mixin --mixin x").fails().says("does not include itself");
}

#[test]
fn cmake_gets_a_mixins_arguments_then_the_typed_ones_then_the_packages() {
    let ws = Workspace::new();
    ws.ament_cmake("app", &[], "")
        .write("src/app/colcon.pkg", "cmake-args: [-DFROM_PKG=1]")
        .write(ws.home.join(".colcon/mixin/a.mixin"), "build: {m: {cmake-args: [-DFROM_MIXIN=1]}}")
        .write(
            "colcon_defaults.yaml",
            "build: {cmake-args: [-DFROM_DEFAULTS=1], cmake-clean-cache: on, cmake-force-configure: on}",
        );
    let sources = |flags: &str| {
        let outcome = ws.devros(&format!("build --dry-run {flags}")).succeeds();
        let printed = outcome.stdout + &outcome.stderr;
        let pieces = printed.split("-DFROM_").skip(1);
        pieces.filter_map(|piece| Some(piece.split_once('=')?.0)).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(sources(""), "DEFAULTS PKG");
    assert_eq!(sources("--cmake-args -DFROM_TYPED=1 --mixin m"), "MIXIN TYPED PKG");
    ws.write("devros.toml", "build.cmake.cmake_args = ['-DFROM_SETTINGS=1']");
    assert_eq!(sources("--mixin m"), "MIXIN PKG");
    ws.write("colcon_defaults.yaml", "build: {mixin: [m]}");
    assert_eq!(sources(""), "SETTINGS PKG");
    assert_eq!(sources("--cmake-args -DFROM_TYPED=1"), "MIXIN TYPED PKG");
}

#[test]
fn config_shows_the_build_type_that_a_build_would_use() {
    let ws = Workspace::new();
    ws.ament_cmake("a", &[], "");
    for (settings, expected) in [
        ("", "\"RelWithDebInfo\" # default"),
        ("build.cmake.build_type = 'Debug'", "\"Debug\" # build.cmake.build_type"),
        (
            "build.cmake = { build_type = 'Debug', cmake_args = ['-DCMAKE_BUILD_TYPE=Release'] }",
            "\"Release\" # build.cmake.cmake_args",
        ),
    ] {
        let key = "build.ament_cmake.build_type";
        assert_eq!(setting(ws.write("devros.toml", settings), key), format!("{key} = {expected}"));
        let name = expected.split('"').nth(1).unwrap();
        ws.build("--dry-run").prints(&format!("-DCMAKE_BUILD_TYPE={name} "));
    }
    ws.write("devros.toml", "build.cmake.cmake_args = ['--toolchain', 'arm.cmake']");
    assert!(setting(&ws, "# build.cmake.build_type").contains("unless a toolchain file"));
    assert_eq!(setting(&ws, "workspace.base_paths"), "workspace.base_paths = [\"src\"] # default");
}

#[test]
fn defaults_that_colcon_passes_over_stop_no_command() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "true");
    for (defaults, said) in [
        ("- build", "defaults.yaml:1: ignoring this file"),
        ("{cmake-args: [-DA=1]}", "defaults.yaml:1: ignoring \"cmake-args\""),
        ("build:\n  cmake-args: -DA=1", "defaults.yaml:2: expected a list"),
        ("build:\n  mixin: debug", "so \"mixin\" is ignored"),
        ("build:\n  parallel-workers: many", "defaults.yaml:2: expected a whole number"),
    ] {
        ws.write("../home/.colcon/defaults.yaml", defaults).colcon("list").succeeds();
        for verb in ["build", "list", "config"] {
            let outcome = ws.devros(verb).succeeds();
            assert_eq!(outcome.stderr.matches(said).count(), 1, "{verb}: {outcome}");
        }
    }
    ws.write("../home/.colcon/defaults.yaml", "test: {retest-until-pass: often}");
    ws.devros("test").succeeds().says("so it is ignored");
}
