//! Flags, settings, and where a build is started from.

use crate::support::{Run, Shell, Workspace};

fn cached(ws: &Workspace, package: &str, name: &str) -> Option<String> {
    let cache = ws.read(format!("build/{package}/CMakeCache.txt"));
    let line = cache.lines().find(|line| line.starts_with(&format!("{name}:")))?;
    line.split_once('=').map(|(_, value)| value.to_owned())
}

#[test]
fn a_build_from_a_subfolder_litters_nothing_and_selects_by_name_or_place() {
    let ws = Workspace::new();
    ws.scripted("base", &[], "").scripted("top", &["base"], "").scripted("other", &[], "");
    let sources = ws.tree("src");
    ws.devros("-C src/top build --this").succeeds().says("Workspace").builds(&["base", "top"]);
    ws.build("other").builds(&["other"]);
    assert_eq!(ws.tree("src"), sources);
    assert!(ws.has("log/latest/other/stdout_stderr.log"));
}

#[test]
fn a_repository_that_is_one_package_builds_beside_its_manifest() {
    let ws = Workspace::new();
    ws.ament_python("solo", &[]);
    ws.rename("src/solo", "../solo");
    let solo = ws.sibling("solo");
    solo.devros("-C solo build").succeeds().builds(&["solo"]).never_says("warning");
    solo.build("").builds(&[]);
    assert_eq!(solo.output_of("install/solo/lib/solo/node"), "hello from solo");
}

#[test]
fn a_folder_without_packages_is_left_untouched() {
    let ws = Workspace::new();
    ws.devros("build").fails().says("no packages");
    assert_eq!(ws.root.read_dir().unwrap().count(), 0);
}

#[test]
fn cmake_gets_the_defaults_then_settings_then_flags_then_the_packages_own() {
    let ws = Workspace::new();
    ws.ament_cmake("a", &[], "").cmake("b", &[], "NONE", "").write(
        "devros.toml",
        "[build.ament_cmake]\ncmake_args = ['-DFILE=1', '-DFLAG=file']\n\
         [build.packages.b]\nbuild_type = 'Debug'\ncmake_args = ['-DOWN=b']\n",
    );
    ws.build("--cmake-args -DFLAG=flag -D OWN=flag -Wno-dev --jobs 1");

    let names = ["CMAKE_BUILD_TYPE", "BUILD_TESTING", "FILE", "FLAG", "OWN", "AMENT"];
    let values = |package| names.map(|name| cached(&ws, package, name).unwrap_or_default());
    assert_eq!(values("a"), ["RelWithDebInfo", "ON", "1", "flag", "flag", ""]);
    assert_eq!(values("b"), ["Debug", "ON", "", "flag", "b", ""]);
    ws.build("--ament-cmake-args -DAMENT=1");
    assert_eq!((cached(&ws, "a", "AMENT"), cached(&ws, "b", "AMENT")), (Some("1".into()), None));
    let results = ws.path("build/a/test_results").display().to_string();
    assert_eq!(cached(&ws, "a", "AMENT_TEST_RESULTS_DIR"), Some(results));
}

#[test]
fn a_flag_lasts_one_run_unless_it_is_saved() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "").write("devros.local.toml", "# mine\n[build]\njobs = 1 # few\n");
    ws.build("--cmake-args -DX=1");
    ws.build("").builds(&["a"]).says("leaving out --cmake-args").says("--save");
    assert_eq!(cached(&ws, "a", "X"), None);

    ws.build("--save -j2 --cmake-args -DX=1");
    ws.build("").builds(&[]);
    assert!(ws.read("devros.local.toml").starts_with("# mine\n[build]\njobs = 2 # few\n"));
}

#[test]
fn a_dry_run_prints_the_actions_and_writes_nothing() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "").ament_python("b", &["a"]);
    let before = ws.tree("..");
    ws.build("--dry-run")
        .prints("-DCMAKE_BUILD_TYPE=RelWithDebInfo")
        .prints("cmake --install")
        .prints("python3 ");
    assert_eq!(ws.tree(".."), before);
}

#[test]
fn no_install_and_a_target_compile_but_leave_the_package_to_be_finished() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "add_custom_target(docs COMMAND touch documented)");
    ws.build("--no-install");
    ws.build("--cmake-target docs");
    assert!(ws.has("build/a/documented") && !ws.has("install/a/share/colcon-core"));
    ws.devros("build --cmake-target absent").fails();
    ws.build("--cmake-target absent --cmake-target-skip-unavailable");
    ws.build("").builds(&["a"]);
    assert!(ws.has("install/a/share/colcon-core/packages/a") && ws.has("build/a/documented"));
}

#[test]
fn a_target_is_built_where_it_exists_and_skipped_elsewhere() {
    for generator in ["'Unix Makefiles'", "Ninja"] {
        let ws = Workspace::new();
        ws.cmake("a", &[], "NONE", "add_custom_target(docs COMMAND touch documented)").cmake(
            "b",
            &[],
            "NONE",
            "",
        );
        ws.build(&format!(
            "--cmake-target docs --cmake-target-skip-unavailable --cmake-args -G {generator}"
        ));
        assert!(ws.has("build/a/documented") && !ws.has("build/b/documented"), "{generator}");
    }
}

#[test]
fn the_cmake_flags_reach_a_fresh_package() {
    let ws = Workspace::new();
    let body = "add_custom_command(OUTPUT made COMMAND echo making $(WORD) COMMAND touch made)\n\
                add_custom_target(all_of_it ALL DEPENDS made)";
    ws.cmake("a", &[], "NONE", body).build("");
    for flag in ["--cmake-force-configure", "--force-cmake", "--cmake-clean-cache"] {
        ws.build(&format!("-v {flag}")).says("[a] -- Configuring done").never_says("making");
    }
    let cleaned =
        ws.build("--cmake-clean-first --make-flags WORD=it --event-handlers console_cohesion+");
    cleaned.says("--- output of a").says("making it").never_says("Configuring");
}

#[test]
fn other_bases_have_a_cache_of_their_own() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "").build("");
    let elsewhere = "--log-base out/log build --build-base out/build --install-base out/install";
    ws.devros(elsewhere).succeeds().builds(&["a"]);
    assert!(
        ws.has("out/install/setup.bash")
            && ws.has("out/log/latest/a")
            && ws.has("out/build/a/env.sh")
    );
    ws.build("").builds(&[]);
    ws.devros(elsewhere).succeeds().builds(&[]);
    ws.devros("build --build-base src").fails().says("holds the sources");
}

#[test]
fn what_colcon_has_and_devros_lacks_is_named() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "");
    ws.devros("build --cmake-args -DX=1 --test-result-base x").fails().says("--test-result-base");
    for (line, replacement) in [
        ("build --catkin-skip", "--catkin-cmake-args -DCATKIN_ENABLE_TESTING=OFF"),
        ("test --pytest-with-coverage", "`devros test --coverage`"),
        ("--log-level debug build", "--verbose"),
        ("test-result --delete-yes", "removes each package's earlier results"),
        ("list --topological-graph-dot-cluster", "`devros graph --dot --dot-cluster`"),
    ] {
        ws.devros(line).fails().says("does not support").says(replacement).never_says(".md");
    }
    ws.build("--event-handlers desktop_notification+ status-").says("desktop_notification+");
}

#[test]
fn an_existing_tree_keeps_its_layout_and_a_switch_is_refused_with_the_command_for_it() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "").build("");
    ws.devros("build --merge-install")
        .fails()
        .says("`devros clean && devros build --merge-install`");
    ws.bash("devros clean && devros build --merge-install").succeeds();
    ws.build("").builds(&[]);
    assert_eq!(ws.read("install/.colcon_install_layout"), "merged\n");
}

#[test]
fn skipped_packages_are_no_dependencies_either() {
    let ws = Workspace::new();
    ws.scripted("broken", &[], "false").scripted("top", &["broken"], "");
    ws.write("devros.local.toml", "build.skip_packages = ['broken']").build("").builds(&["top"]);
}

#[test]
fn a_success_is_announced_in_the_state_folder() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "").write("devros.local.toml", "workspace.state_dir = 'state'").build("");
    let read =
        || serde_json::from_str::<serde_json::Value>(&ws.read("state/cache/a/hash.json")).unwrap();
    let first = read();
    assert_eq!(first["status"], "success");
    assert!(blake3::Hash::from_hex(first["hash"].as_str().unwrap()).is_ok());
    assert!(first["timestamp"].as_str().unwrap().parse::<jiff::Timestamp>().is_ok());
    ws.write("src/a/build.sh", "true").build("");
    assert_ne!(read()["hash"], first["hash"]);
    ws.write("src/a/build.sh", "false").devros("build").fails();
    assert!(!ws.has("state/cache/a/hash.json"));
}

#[test]
fn compile_commands_are_merged_at_the_root_when_asked_for() {
    let ws = Workspace::new();
    ws.core_and_app()
        .write("devros.toml", "build.ament_cmake.export_compile_commands = true")
        .build("");
    let merged: Vec<serde_json::Value> =
        serde_json::from_str(&ws.read("compile_commands.json")).unwrap();
    let files: Vec<_> =
        merged.iter().map(|it| it["file"].as_str().unwrap().rsplit('/').next().unwrap()).collect();
    assert_eq!(files, ["core.c", "main.c"]);
}

#[test]
fn a_build_gives_first_trust_but_never_overrules_the_user() {
    let ws = Workspace::new();
    let trust = || ws.devros("status --format json").succeeds().stdout;
    ws.scripted("a", &[], "").build("");
    assert!(trust().contains("\"allowed\""), "{}", trust());
    ws.write("devros.local.toml", "env.LD_PRELOAD = ''").build("");
    assert!(!trust().contains("\"allowed\""), "{}", trust());
    ws.devros("deny").succeeds();
    ws.build("");
    assert!(trust().contains("\"denied\""), "{}", trust());
}

#[test]
fn the_settings_variables_and_venv_reach_the_build() {
    let ws = Workspace::new();
    ws.command("python3")
        .args(["-m", "venv", "--without-pip", "--system-site-packages", ".venv"])
        .run()
        .succeeds();
    ws.scripted("a", &[], "echo domain $ROS_DOMAIN_ID").ament_python("py", &[]);
    ws.write("devros.local.toml", "workspace.venv = '.venv'\nenv.ROS_DOMAIN_ID = 42");
    ws.build("-v").says("[a] domain 42");
    let interpreter = format!("#!{}", ws.path(".venv/bin/python3").display());
    assert!(ws.read("install/py/lib/py/node").starts_with(&interpreter));
}

#[test]
fn a_terminal_shows_the_running_package_and_its_stage() {
    let ws = Workspace::new();
    ws.scripted("slow", &[], "until [ -e ../../go ]; do sleep 0.02; done");
    let mut terminal = ws.terminal(Shell::Bash);
    terminal.cd(&ws.root);
    terminal.begin("TERM=xterm NO_COLOR=1 devros build");
    terminal.read_until("slow install");
    ws.write("go", "");
    terminal.read_until("Finished 1 package");
}

#[test]
fn timings_mark_the_critical_path_and_keep_text_as_text() {
    let ws = Workspace::new();
    ws.scripted("base", &[], "ls").scripted("top", &["base"], "ls").build("");
    ws.write("src/base/<b>&.txt", "")
        .write("src/top/new", "")
        .build("--timings")
        .says("timings.html");
    let page = ws.read("log/latest/timings.html");
    assert_eq!(page.matches("<tr class=\"critical\">").count(), 2);
    assert!(page.contains("&lt;b&gt;&amp;.txt added") && !page.contains("<b>&"));
}

#[test]
fn the_stored_sample_of_the_last_flags_opens() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "").build("--symlink-install --install-base out");
    ws.write(".devros/last-flags.toml", include_str!("../../formats/last-flags-1.toml"));
    ws.devros("list --format json").succeeds().prints("\"fresh\": true");
}

#[test]
fn list_says_what_is_built_and_fresh() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "").scripted("b", &[], "ls").build("--symlink-install");
    ws.write("src/b/new", "").scripted("c", &[], "");
    let index: Vec<serde_json::Value> =
        serde_json::from_str(&ws.devros("list --format json").succeeds().stdout).unwrap();
    let states: Vec<_> =
        index.iter().map(|it| (it["built"] == true, it["fresh"] == true)).collect();
    assert_eq!(states, [(true, true), (true, false), (false, false)]);
}

#[test]
fn colcons_flags_may_be_cut_short_and_devross_own_may_not() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "");
    let line = "--log-b logs build --exec=sequential --cmake-a -DX=1 --log-level=DEBUG --merge";
    ws.devros(line).succeeds().builds(&["a"]);
    assert_eq!(cached(&ws, "a", "X").as_deref(), Some("1"));
    assert_eq!(ws.read("install/.colcon_install_layout"), "merged\n");
    assert!(ws.has("logs/latest/a"));
    ws.devros("build --packages-sel a").fails().says("--packages-select-by-dep");
    ws.devros("build --dry").fails().says("--dry-run");
    ws.devros("test --no-b").fails().says("--no-build");
}

#[test]
fn a_tools_own_option_stays_the_tools_though_a_flag_of_colcons_starts_with_it() {
    let ws = Workspace::new();
    ws.ament_python("app", &[]).write(
        "src/app/conftest.py",
        "def pytest_addoption(parser):\n    parser.addoption('--merge', action='store_true')\n",
    );
    ws.write("src/app/test/test_a.py", "def test(request): assert request.config.option.merge")
        .write("src/app/test/test_b.py", "def test(): assert False");
    let arguments = "--merge --ignore test/test_b.py --event-handler console_direct+";
    ws.devros(&format!("test --pytest-args {arguments}")).succeeds().says("1 passed");
    ws.cmake("c", &[], "NONE", "enable_testing()\nadd_test(NAME t COMMAND true)");
    ws.devros("test c --ctest-args --parallel 2 --verbose").succeeds().says("--parallel 2");
}
