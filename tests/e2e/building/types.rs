//! catkin, types from the settings, and compiler launchers.

use std::net::{TcpListener, TcpStream};
use std::path::Path;

use crate::support::{Run, Workspace, tools, wait_for};

#[test]
fn a_catkin_package_builds_and_activates_as_with_colcon() {
    let ws = Workspace::new();
    let lists = "cmake_minimum_required(VERSION 3.16)\nproject(old CXX)\nfind_package(catkin REQUIRED)\n\
                 catkin_package()\ncatkin_add_env_hooks(10.old SHELLS sh DIRECTORY ${CMAKE_SOURCE_DIR})\n\
                 install(PROGRAMS greet DESTINATION bin)\n";
    ws.manifest("old", "catkin", "<buildtool_depend>catkin</buildtool_depend>")
        .write("src/old/CMakeLists.txt", lists)
        .write("src/old/10.old.sh", "export OLD_HOME=\"$CATKIN_ENV_HOOK_WORKSPACE\"\n")
        .write_program("src/old/greet", "#!/bin/sh\necho \"from $OLD_HOME\"\n");
    let arguments = "--cmake-args -DPYTHON_EXECUTABLE=/usr/bin/python3 -DCATKIN_ENABLE_TESTING=OFF";
    let variables = || ws.bash("source install/setup.bash && env | sort").succeeds().stdout;
    ws.colcon(&format!("build {arguments}")).succeeds();
    let by_colcon = variables();

    for mode in ["", "--symlink-install"] {
        ws.build(&format!("{mode} {arguments}"));
        assert_eq!(ws.output_of("greet"), format!("from {}", ws.path("install/old").display()));
        assert_eq!(variables(), by_colcon);
    }
    ws.build(&format!("--symlink-install {arguments}")).builds(&[]);
}

#[test]
fn a_cargo_package_builds_through_a_type_from_the_settings() {
    let ws = Workspace::named("my $ws");
    ws.write(
        "devros.toml",
        r#"[build.types.cargo]
build = "cargo build --offline --target-dir {{DEVROS_BUILD_DIR}}"
install = "cargo install --offline --debug --no-track --path . --root {{DEVROS_INSTALL_DIR}} --target-dir {{DEVROS_BUILD_DIR}}"
"#,
    );
    ws.manifest("rusty", "cargo", "")
        .write("src/rusty/Cargo.toml", "[package]\nname = 'rusty'\nedition = '2021'\n")
        .write("src/rusty/.gitignore", "Cargo.lock")
        .write("src/rusty/src/main.rs", "fn main() { println!(\"one\") }");
    let path =
        format!("{}:{}", Path::new(env!("CARGO")).parent().unwrap().display(), tools::path());
    let build = || ws.build_command("--merge-install").env("PATH", &path).run().succeeds();
    build();
    assert_eq!(ws.output_of("rusty"), "one");
    build().builds(&[]);

    ws.replace("src/rusty/src/main.rs", "one", "two").backdate("src/rusty/src/main.rs");
    build();
    assert_eq!(ws.output_of("rusty"), "two");
    ws.replace("src/rusty/Cargo.toml", "rusty", "renamed");
    build();
    assert!(ws.has("install/bin/renamed") && !ws.has("install/bin/rusty"));
}

#[test]
fn ccache_serves_a_second_build() {
    let ws = Workspace::new();
    ws.c_tool("", "1", "").write("devros.toml", "build.launcher = 'ccache'").build("");
    ws.build("--force");
    ws.command("ccache").arg("--print-stats").run().succeeds().prints("preprocessed_cache_hit\t1");
}

#[test]
fn distcc_sends_compiles_to_its_server() {
    let ws = Workspace::new();
    ws.c_tool("", "7", "").write("devros.toml", "[build]\nlauncher = 'distcc'\njobs = 64");
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let flags = "--daemon --no-detach --listen 127.0.0.1 --allow 127.0.0.1 --enable-tcp-insecure --jobs 1 --log-stderr --log-level info";
    let mut server = ws.command("distccd");
    server.args(flags.split(' ')).arg(format!("--port={}", address.port()));
    let mut server =
        server.stderr(std::fs::File::create(ws.path("served")).unwrap()).spawn().unwrap();
    wait_for(|| TcpStream::connect(address).is_ok());

    let built = ws
        .build_command("")
        .env("DISTCC_HOSTS", address.to_string())
        .env("DISTCC_FALLBACK", "0")
        .run();
    rustix::process::kill_process(
        rustix::process::Pid::from_child(&server),
        rustix::process::Signal::TERM,
    )
    .unwrap();
    server.wait().unwrap();
    built.succeeds();
    assert_eq!(ws.output_of("tool"), "7");
    assert!(
        ws.read("served").contains("main.c on localhost completed ok"),
        "{}",
        ws.read("served")
    );
}

#[test]
fn a_missing_launcher_is_an_error_before_anything_is_built() {
    let ws = Workspace::new();
    ws.c_tool("", "1", "").write("devros.toml", "build.launcher = 'sccache'");
    ws.devros("build").fails().says("needs sccache").says("[build] launcher");
    assert!(!ws.has("build"));
}

#[test]
fn a_package_that_cannot_be_built_stops_no_other_under_continue_on_error() {
    let ws = Workspace::new();
    ws.scripted("good", &[], "").scripted("above", &["odd"], "").manifest("odd", "gradle_plus", "");
    ws.scripted("blocked", &[], "").write("build/blocked/notes", "mine");
    ws.devros("build").fails().builds(&[]);
    ws.devros("build --continue-on-error --dry-run").fails().says("gradle_plus").prints("# good");
    let outcome = ws.devros("build --continue-on-error").fails().builds(&["good"]);
    outcome.says("unknown build type \"gradle_plus\"").says("2 failed").says("1 not built");
}
