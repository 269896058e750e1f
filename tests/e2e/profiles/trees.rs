//! Which folders a profile builds in, and how the trees of a workspace get along.

use std::process::Stdio;

use crate::support::{Run, Workspace, wait_for};

/// Its program prints 1 if it was compiled with assertions.
fn with_tool() -> Workspace {
    let ws = Workspace::new();
    ws.c_tool("#ifdef NDEBUG\n#define CHECKS 0\n#else\n#define CHECKS 1\n#endif", "CHECKS", "");
    ws
}

#[test]
fn going_back_and_forth_rebuilds_nothing() {
    let ws = with_tool();
    let team = "[build.cmake]\ncmake_args = ['-DTEAM=1']\nexport_compile_commands = true\n\
                [profile.sim.env]\nROS_DOMAIN_ID = 7\n\
                [profile.traced]\ninherits = 'debug'\nenv.TRACE = 1\nbuild.jobs = 1";
    ws.write("devros.toml", team).ament_python("py", &["tool"]);
    ws.build("").builds(&["py", "tool"]).never_says("Profile");
    ws.build("--profile debug").builds(&["py", "tool"]).says("in build-debug and install-debug");
    for (name, base) in [("sim", "build"), ("traced", "build-debug"), ("default", "build")] {
        ws.devros_in(name, "build").succeeds().builds(&[]).never_says("warning");
        assert!(ws.read("compile_commands.json").contains(&format!("/{base}/tool\"")));
    }
    assert!(!ws.has("build-sim") && !ws.has("install-traced"));
    assert_eq!(ws.cached("build-debug", "tool", "TEAM"), "1");
    assert_eq!(ws.devros("exec --profile traced tool").stdout, "1\n");
    assert_eq!(ws.devros("exec --profile sim tool").stdout, "0\n");
}

#[test]
fn a_package_at_the_root_takes_no_other_tree_for_its_sources() {
    let ws = Workspace::new();
    ws.cmake(
        "p",
        &[],
        "NONE",
        "file(GLOB_RECURSE all *)\ninstall(FILES package.xml DESTINATION share)",
    );
    for file in ["package.xml", "CMakeLists.txt"] {
        ws.rename(&format!("src/p/{file}"), file);
    }
    ws.remove("src").build("");
    ws.build("--release");
    ws.build("").builds(&[]);
    ws.build("--release").builds(&[]);
    assert!(!ws.devros("doctor").stdout.contains("install-release"));
}

#[test]
fn sources_in_a_folder_with_the_name_of_a_profiles_tree_are_still_sources() {
    let ws = Workspace::new();
    ws.ament_python("p", &[]).rename("src/p", "build-release").remove("src");
    ws.build("").builds(&["p"]);
    ws.devros("build --release").fails().says("holds the sources");
    assert!(!ws.has("build-release/COLCON_IGNORE"));
}

#[test]
fn a_sourced_tree_is_no_underlay_of_another_profile_but_its_underlays_are() {
    let base = Workspace::named("base");
    base.ament_python("below", &[]).build("");
    let ws = base.sibling("ws");
    ws.ament_python("a", &["below"]).ament_python("b", &[]);
    ws.bash("source ../base/install/setup.bash && devros build").succeeds();
    ws.bash("source install/setup.bash && devros build --release a").succeeds().builds(&["a"]);
    ws.build("--profile debug a");

    for name in ["release", "debug"] {
        let show = format!(
            "source install/setup.bash; devros exec --profile {name} printenv AMENT_PREFIX_PATH"
        );
        let (own, below) = (ws.path(format!("install-{name}/a")), base.path("install/below"));
        assert_eq!(ws.bash(&show).stdout, format!("{}:{}\n", own.display(), below.display()));
    }
    ws.build("--release a").builds(&[]);
    ws.bash("source install-release/setup.bash && devros build").succeeds().builds(&[]);
}

#[test]
fn git_and_colcon_pass_over_a_profiles_folders() {
    let ws = with_tool();
    ws.bash("git init -q && git add src").succeeds();
    ws.build("--release");
    assert_eq!(ws.bash("git ls-files --others --exclude-standard").succeeds().stdout, "");
    ws.write("build-release/stray/CMakeLists.txt", "project(one)");
    ws.write("install-release/stray/CMakeLists.txt", "project(two)");
    assert_eq!(ws.colcon("list --names-only").succeeds().stdout, "tool\n");
}

#[test]
fn two_profiles_build_at_once_and_two_builds_of_one_tree_take_turns() {
    let ws = Workspace::new();
    let script = "touch \"$HOME/began-$SIDE\"; until [ -e \"$HOME/go\" ]; do sleep 0.05; done";
    ws.scripted("a", &[], script)
        .write("devros.local.toml", "env.SIDE = 'one'\nprofile.release.env.SIDE = 'two'");
    let start = |flags: &str, log: &str| {
        let log = std::fs::File::create(ws.home.join(log)).unwrap();
        ws.build_command(flags).stdout(Stdio::null()).stderr(log).spawn().unwrap()
    };
    let mut builds = vec![start("", "one"), start("--release", "two")];
    wait_for(|| ["began-one", "began-two"].iter().all(|it| ws.home.join(it).exists()));
    builds.push(start("--build-base build-release --install-base install-release", "three"));
    wait_for(|| ws.read(ws.home.join("three")).contains("for `devros build --no-store --release`"));
    ws.write(ws.home.join("go"), "");
    assert!(builds.iter_mut().all(|build| build.wait().unwrap().success()));
    assert!(ws.has("log/latest/a") && ws.has("log/profile-release/latest/a"));
    ws.build("").builds(&[]);
}

#[test]
fn clean_removes_one_profiles_tree_and_leaves_the_others() {
    let ws = with_tool();
    ws.write("devros.toml", "build.cmake.export_compile_commands = true");
    ws.build("");
    ws.build("--profile asan");
    ws.devros("exec --profile asan python3 -c pass").succeeds();
    let before = ws.tree("install-asan");
    ws.devros("clean").succeeds().never_says("stay");
    assert!(!ws.has("install") && ws.has("log/profile-asan/latest/tool"));
    assert_eq!(ws.tree("install-asan"), before);
    ws.build("--profile asan").builds(&[]);

    ws.devros("clean --profile asan").succeeds().never_says("stay");
    let left = ws.bash("ls -A").stdout;
    assert_eq!(left, ".devros\ndevros.toml\nsrc\n");
}

#[test]
fn folders_that_a_profile_or_a_flag_names_are_used_as_they_are() {
    let ws = Workspace::new();
    let text = "workspace.install_base = 'out/'\nprofile.box.workspace.build_base = 'boxed'\n\
                profile.clang.env.CC = 'gcc'\nprofile.apart.own_tree = true\n\
                [profile.quick]\ninherits = 'box'\nbuild.make_flags = ['-k']";
    ws.scripted("a", &[], "").write("devros.local.toml", text);
    for (flags, folders) in [
        ("box", "boxed and out-box"),
        ("quick", "boxed-quick and out-quick"),
        ("clang", "build-clang and out-clang"),
        ("apart", "build-apart and out-apart"),
        ("debug --install-base here", "build-debug and here"),
    ] {
        ws.build(&format!("--dry-run --profile {flags}")).says(&format!(" in {folders}\n"));
    }
}

#[test]
fn save_keeps_flags_for_the_profile_alone() {
    let ws = with_tool();
    ws.build("--release --save --cmake-args -DONLY=here");
    ws.build("--release").builds(&[]);
    assert!(!ws.build("--dry-run").stdout.contains("ONLY"));
}

#[test]
fn the_last_builds_flags_belong_to_its_tree_and_test_names_it() {
    let ws = Workspace::new();
    ws.cmake("p", &[], "NONE", "include(CTest)\nadd_test(NAME t COMMAND false)");
    let side = "--build-base side --install-base side-out";
    ws.build(&format!("{side} --cmake-args -DBUILD_TESTING=OFF"));
    ws.devros("test").succeeds().says("in side and side-out");

    ws.build("--cmake-args -DCMAKE_BUILD_TYPE=Release");
    ws.build("--profile debug --cmake-args -DMINE=1");
    ws.build(&format!("{side} --cmake-args -DBUILD_TESTING=OFF"));
    for flags in ["", "--build-base build --install-base install"] {
        ws.devros(&format!("test {flags}"))
            .fails()
            .builds(&[])
            .never_says("Profile")
            .never_says("Finished");
    }
    ws.devros("test --install-base side-out").succeeds().builds(&[]).says("in side and side-out");
    ws.devros("test --profile debug").fails().builds(&[]).says("in build-debug and install-debug");
    ws.devros("test-result --profile debug").fails().prints("build-debug/p/");
    assert_eq!(ws.cached("build", "p", "CMAKE_BUILD_TYPE"), "Release");
}

#[test]
fn an_exported_project_builds_the_profile_that_it_was_exported_for() {
    let ws = with_tool();
    let folder = ws.devros("export cmake --profile debug").succeeds().stdout;
    let script = format!("{}/build.sh", folder.trim_end());
    ws.command("sh").arg(script).env("DEVROS_PROFILE", "release").run().succeeds();
    assert!(ws.has("install-debug/tool/bin/tool") && !ws.has("install-release"));
}
