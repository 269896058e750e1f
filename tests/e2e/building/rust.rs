//! `ament_cargo`, with the real cargo, and colcon-ros-cargo to compare with.

use std::path::Path;
use std::process::Command;

use crate::support::{Outcome, Run, Workspace, tools};

const APP: &str = "install/app/lib/app/app";

fn with_rust(mut command: Command) -> Command {
    let toolchain = Path::new(env!("CARGO")).parent().unwrap().display();
    command.env("PATH", format!("{toolchain}:{}", tools::path_with(&["oracle-cargo"])));
    command.env("CARGO_NET_OFFLINE", "true");
    command
}

#[track_caller]
fn build(ws: &Workspace, flags: &str) -> Outcome {
    with_rust(ws.build_command(flags)).run().succeeds()
}

fn devros(ws: &Workspace, arguments: &str) -> Outcome {
    with_rust(ws.command(tools::DEVROS)).args(arguments.split(' ')).run()
}

/// A package with this one source file, and `more` at the end of its `Cargo.toml`.
fn add_crate(ws: &Workspace, name: &str, depends: &[&str], (file, code): (&str, &str), more: &str) {
    let tags = String::from_iter(depends.iter().map(|it| format!("<depend>{it}</depend>")));
    let crates = String::from_iter(depends.iter().map(|it| format!("{it} = '*'\n")));
    let manifest = format!(
        "[package]\nname = '{name}'\nversion = '1.0.0'\nedition = '2021'\n\
         [dependencies]\n{crates}{more}"
    );
    ws.manifest(name, "ament_cargo", &tags)
        .write(format!("src/{name}/Cargo.toml"), manifest)
        .write(format!("src/{name}/src/{file}"), code);
}

fn add_base(ws: &Workspace) {
    add_crate(ws, "base", &[], ("lib.rs", "pub const N: u8 = 1;"), "");
}

fn add_app(ws: &Workspace, uses: &str) {
    let main = format!("fn main() {{ println!(\"{{}}\", {uses}::N + 100) }}");
    let extras = "[package.metadata.ros]\ninstall_to_share = ['launch']";
    add_crate(ws, "app", &[uses], ("main.rs", &main), extras);
    ws.write("src/app/launch/app.launch.xml", "<launch/>");
}

/// `app` prints 111. It has `base` only through `middle`.
fn three_crates(ws: &Workspace) {
    add_base(ws);
    add_crate(ws, "middle", &["base"], ("lib.rs", "pub const N: u8 = base::N + 10;"), "");
    add_app(ws, "middle");
}

#[test]
fn the_tree_has_the_files_and_environment_of_colcon_ros_cargo() {
    let ws = Workspace::new();
    add_base(&ws);
    add_app(&ws, "base");
    let more = "[lib]\ncrate-type = ['cdylib']\n[features]\nrare = []\n\
                [[bin]]\nname = 'rare'\npath = 'src/rare.rs'\nrequired-features = ['rare']\n\
                [package.metadata.ros-env]\ninclude = true\n\
                [package.metadata.ros]\ninstall_to_share = []\n\
                install_to_include = ['c/ffi.h']\ninstall_to_lib = ['tool']";
    add_crate(&ws, "ffi", &[], ("lib.rs", ""), more);
    ws.replace("src/ffi/Cargo.toml", "edition", "build = 'make.rs'\nedition")
        .write("src/ffi/make.rs", "fn main() {}")
        .write("src/ffi/src/rare.rs", "fn main() {}")
        .write("src/ffi/c/ffi.h", "")
        .write_program("src/ffi/tool", "#!/bin/sh\n");
    let look = || {
        let mut tree = ws.tree("install");
        // The root's scripts are each tool's own, and so is the text of the packages' scripts.
        tree.retain(|path, _| path.contains('/') && !path.ends_with(".ps1"));
        tree.retain(|path, _| !path.ends_with(".fish") && !path.ends_with("/local_setup.sh"));
        let is_copy = |path: &str| path.contains("/rust/") || path.ends_with(".xml");
        for (path, facts) in &mut tree {
            if !is_copy(path) || path.ends_with("Cargo.lock") {
                facts.truncate(facts.rfind(", ").unwrap());
            }
        }
        let variables = ws.bash("source install/setup.bash && env | sort").succeeds().stdout;
        (tree, variables, ws.output_of(APP))
    };

    with_rust(ws.command("colcon")).arg("build").run().succeeds();
    let by_colcon = look();
    assert!(by_colcon.0.contains_key("ffi/lib/ffi/libffi.so"));
    ws.remove("build").remove("install").remove(".cargo");
    build(&ws, "").never_says("warning");
    assert_eq!(look(), by_colcon);
}

#[test]
fn an_edit_rebuilds_the_crates_that_compile_it() {
    let ws = Workspace::named("my 'w\" $s");
    three_crates(&ws);
    build(&ws, "");
    assert_eq!(ws.output_of(APP), "111");
    build(&ws, "").builds(&[]);

    ws.replace("src/base/src/lib.rs", "1", "2").backdate("src/base/src/lib.rs");
    build(&ws, "").builds(&["app", "base", "middle"]);
    assert_eq!(ws.output_of(APP), "112");

    ws.replace("src/app/src/main.rs", "100", "200").write("src/app/src/bin/new.rs", "fn main() {}");
    build(&ws, "").builds(&["app"]);
    assert_eq!(ws.output_of(APP), "212");
    assert!(ws.has("install/app/lib/app/new"));

    ws.remove("src/app/src/bin").rename("src/app/launch/app.launch.xml", "src/app/launch/new.xml");
    build(&ws, "").builds(&["app"]);
    let installed = ["lib/app/new", "share/app/launch/app.launch.xml", "share/app/launch/new.xml"];
    assert_eq!(installed.map(|it| ws.has(format!("install/app/{it}"))), [false, false, true]);
    build(&ws, "").builds(&[]);
}

#[test]
fn a_library_keeps_the_build_script_that_cargo_finds_by_itself() {
    let ws = Workspace::new();
    add_crate(&ws, "base", &[], ("lib.rs", "pub const N: u8 = cfg!(probed) as u8;"), "");
    ws.write("src/base/build.rs", "fn main() { println!(\"cargo:rustc-cfg=probed\") }");
    add_app(&ws, "base");
    build(&ws, "");
    assert_eq!(ws.output_of(APP), "101");
}

#[test]
fn a_crate_may_inherit_from_a_cargo_workspace_and_have_crates_of_its_own() {
    let ws = Workspace::new();
    let shared = "[workspace]\nmembers = ['base']\npackage.version = '1.0.0'\n\
                  lints.rust.unsafe_code = 'forbid'\n\
                  dependencies.inner = { path = 'inner', features = ['one'] }";
    let uses = "inner = { workspace = true, features = ['two'] }\n\
                [target.'cfg(unix)'.dependencies]\nown.path = 'own'\n[lints]\nworkspace = true";
    ws.manifest("group/base", "ament_cargo", "")
        .replace("src/group/base/package.xml", "group/base", "base")
        .write("src/group/Cargo.toml", shared)
        .write("src/group/base/src/lib.rs", "pub const N: u8 = inner::N + own::N;");
    let manifest =
        |name, rest| format!("[package]\nname = '{name}'\nversion.workspace = true\n{rest}");
    let features = "pub const N: u8 = cfg!(all(feature = \"one\", feature = \"two\")) as u8;";
    ws.write("src/group/base/Cargo.toml", manifest("base", format!("[dependencies]\n{uses}")))
        .write("src/group/base/own/Cargo.toml", manifest("own", String::new()))
        .write("src/group/base/own/src/lib.rs", "pub const N: u8 = 10;")
        .write(
            "src/group/inner/Cargo.toml",
            manifest("inner", "[features]\none = []\ntwo = []".into()),
        )
        .write("src/group/inner/src/lib.rs", features);
    add_app(&ws, "base");
    build(&ws, "");
    assert_eq!(ws.output_of(APP), "111");

    ws.replace("src/group/Cargo.toml", "['one']", "[]");
    build(&ws, "");
    assert_eq!(ws.output_of(APP), "110");
}

#[test]
fn a_program_needs_no_src_folder_and_cargo_may_be_verbose() {
    let ws = Workspace::new();
    add_crate(&ws, "app", &[], ("main.rs", ""), "[[bin]]\nname = 'app'\npath = 'main.rs'");
    ws.remove("src/app/src").write("src/app/main.rs", "fn main() { print!(\"flat\") }");
    build(&ws, "--cargo-args -v");
    assert_eq!(ws.output_of(APP), "flat");
}

#[test]
fn in_a_merged_tree_a_strangers_crate_is_no_input() {
    let ws = Workspace::new();
    three_crates(&ws);
    add_crate(&ws, "stranger", &[], ("lib.rs", ""), "");
    build(&ws, "--merge-install stranger");
    build(&ws, "");
    assert_eq!(ws.output_of("install/lib/app/app"), "111");
    ws.replace("src/stranger/Cargo.toml", "1.0.0", "2.0.0");
    build(&ws, "").builds(&["stranger"]);
    build(&ws, "").builds(&[]);
}

#[test]
fn a_crate_comes_from_the_topmost_tree_that_has_it() {
    let below = Workspace::named("below");
    add_base(&below);
    build(&below, "");
    let ws = below.sibling("ws");
    add_app(&ws, "base");
    ws.write("devros.toml", "workspace.underlays = ['../below/install']");
    build(&ws, "");
    assert_eq!(ws.output_of(APP), "101");

    add_base(&ws);
    ws.replace("src/base/src/lib.rs", "1", "2");
    build(&ws, "");
    assert_eq!(ws.output_of(APP), "102");
}

#[test]
fn arguments_profiles_and_variables_reach_cargo() {
    let ws = Workspace::new();
    let main = "fn main() { print!(\"{:?}\", [cfg!(debug_assertions), cfg!(unix_too)]) }";
    add_crate(&ws, "app", &[], ("main.rs", main), "");
    build(&ws, "--cargo-args --release");
    assert_eq!(ws.output_of(APP), "[false, false]");
    build(&ws, "");
    assert_eq!(ws.output_of(APP), "[true, false]");
    with_rust(ws.build_command("")).env("RUSTFLAGS", "--cfg unix_too").run().succeeds();
    assert_eq!(ws.output_of(APP), "[true, true]");
    devros(&ws, "run --profile release app").succeeds().prints("[false, false]");
}

#[test]
fn cargo_draws_on_the_job_budget() {
    let ws = Workspace::new();
    add_crate(&ws, "app", &[], ("bin/a.rs", "fn main() {}"), "");
    // It fails beside another of its kind.
    let alone = "#!/bin/sh\nmkdir \"$0.busy\" || exit\n\"$@\"\nrmdir \"$0.busy\"\n";
    ws.write("src/app/src/bin/b.rs", "fn main() {}").write_program("alone", alone);
    let mut command = with_rust(ws.build_command("--jobs 1"));
    command.env("CARGO_BUILD_JOBS", "8").env("RUSTC_WRAPPER", ws.path("alone")).run().succeeds();
    assert!(ws.has("install/app/lib/app/a") && ws.has("install/app/lib/app/b"));
}

#[test]
fn devros_test_runs_the_crates_tests() {
    let ws = Workspace::new();
    add_base(&ws);
    let test = "#[test] fn is_one() { assert_eq!(base::N, 1) }";
    add_crate(&ws, "checked", &["base"], ("lib.rs", test), "");
    build(&ws, "");
    devros(&ws, "test --changed").succeeds();
    devros(&ws, "test-result").succeeds().prints("1 test,");
    build(&ws, "").builds(&[]);

    ws.replace("src/checked/src/lib.rs", "N, 1", "N, 2").backdate("src/checked/src/lib.rs");
    devros(&ws, "test --changed").fails();
    assert!(ws.read("build/checked/cargo_test.xml").contains("is_one"));
    ws.replace("src/base/src/lib.rs", "1", "2");
    build(&ws, "");
    devros(&ws, "test --changed").succeeds();
}

#[test]
fn a_test_sees_an_edit_with_an_old_timestamp_in_a_crate_that_it_names_by_path() {
    let ws = Workspace::new();
    let test = "#[test] fn is_one() { assert_eq!(inner::N, 1) }";
    add_crate(&ws, "checked", &[], ("lib.rs", test), "[dev-dependencies]\ninner.path = 'inner'");
    ws.write("src/checked/inner/Cargo.toml", "[package]\nname = 'inner'\nedition = '2021'")
        .write("src/checked/inner/src/lib.rs", "pub const N: u8 = 1;");
    devros(&ws, "test").succeeds();

    ws.replace("src/checked/inner/src/lib.rs", "1", "2").backdate("src/checked/inner/src/lib.rs");
    devros(&ws, "test").fails();
    assert!(ws.read("build/checked/cargo_test.xml").contains("is_one"));
}

#[test]
fn the_store_has_a_crate_whose_lock_file_was_there_and_a_program_only_for_its_own_folder() {
    let ws = Workspace::new().with_store();
    add_base(&ws);
    add_app(&ws, "base");
    ws.write("../home/.config/devros/config.toml", "store.portable = true");
    let flags = "--explain --cargo-args --release";
    build(&ws, flags).says("its build writes src/app/Cargo.lock");
    build(ws.remove_outputs(), flags).builds(&["app", "base"]);
    build(ws.remove_outputs(), flags).restores(&["app", "base"]);
    assert_eq!(ws.output_of(APP), "101");

    let other = ws.sibling("other");
    other.bash("cp -r ../ws/src .").succeeds();
    build(&other, flags).restores(&["base"]).builds(&["app"]);

    ws.replace("src/app/src/main.rs", "100", "200");
    build(&ws, flags).builds(&["app"]);
    assert_eq!(ws.output_of(APP), "201");
}

#[test]
fn each_fault_of_a_crate_is_named() {
    let ws = Workspace::new();
    ws.manifest("app", "ament_cargo", "");
    devros(&ws, "build").fails().says("src/app/Cargo.toml: an ament_cargo package needs this file");
    let extras = "[package.metadata.ros]\ninstall_to_share = 'launch'";
    add_crate(&ws, "app", &[], ("lib.rs", "pub fn f() -> u8 { nothing }"), extras);
    devros(&ws, "build").fails().says("src/app/Cargo.toml:7: invalid type");
    ws.replace("src/app/Cargo.toml", "'launch'", "['launch']");
    let failed = devros(&ws, "build").says("cannot find value `nothing`").never_says("\"reason\"");
    assert_eq!(failed.code, Some(101), "cargo's own code is passed on");
    ws.replace("src/app/src/lib.rs", "nothing", "1");
    devros(&ws, "build").fails().says("src/app/launch").says("No such file");
    let saved_on_windows = ws.read("src/app/Cargo.toml").replace('\n', "\r\n");
    ws.write("src/app/Cargo.toml", format!("\u{feff}{saved_on_windows}"))
        .write("src/app/launch/a", "");
    devros(&ws, "build").succeeds();
}

#[test]
fn a_library_is_installed_with_the_files_that_it_includes() {
    let ws = Workspace::new();
    let library = "#![doc = include_str!(\"../README.md\")]\n\
                   pub const N: u8 = include!(\"../../shared.in\") + include!(concat!(env!(\"OUT_DIR\"), \"/n\"));";
    let script = "fn main() { std::fs::copy(\"data/n\", std::env::var(\"OUT_DIR\").unwrap() + \"/n\").unwrap(); }";
    add_crate(&ws, "base", &[], ("lib.rs", library), "");
    ws.write("src/base/build.rs", script)
        .write("src/base/data/n", "10")
        .write("src/shared.in", "1");
    ws.write("src/base/README.md", "About.").write("src/base/notes.txt", "");
    add_app(&ws, "base");
    build(&ws, "");
    assert_eq!(ws.output_of(APP), "111");
    assert!(!ws.has("install/base/share/base/rust/notes.txt"));

    build(ws.write("src/base/data/n", "20").write("src/shared.in", "2"), "");
    assert_eq!(ws.output_of(APP), "122");
}

#[test]
fn cargos_new_layout_of_its_build_folder_changes_nothing() {
    let ws = Workspace::new();
    let code = "fn main() {} #[test] fn is_one() { assert_eq!(inner::N, 1) }";
    add_crate(&ws, "app", &[], ("main.rs", code), "inner.path = 'inner'");
    ws.write("src/app/inner/Cargo.toml", "[package]\nname = 'inner'\nedition = '2021'")
        .write("src/app/inner/src/lib.rs", "pub const N: u8 = 1;")
        .write("devros.toml", "build.cargo_args = ['--all-targets', '--release']")
        .write("../home/.cargo/config.toml", "unstable.build-dir-new-layout = true");
    let test =
        || with_rust(ws.command(tools::DEVROS)).arg("test").env("RUSTC_BOOTSTRAP", "1").run();
    test().succeeds();
    assert_eq!(ws.bash("ls install/app/lib/app").stdout, "app\n");

    ws.replace("src/app/inner/src/lib.rs", "1", "2").backdate("src/app/inner/src/lib.rs");
    test().fails();
    assert!(ws.read("build/app/cargo_test.xml").contains("is_one"));
}
