//! Changes that must cost nothing, and how the others are explained.

use super::generator_and_tool;
use crate::support::{Run, Shell, Workspace, tools};

#[test]
fn what_changes_nothing_starts_no_process() {
    for mode in ["", "--symlink-install --merge-install"] {
        let ws = Workspace::new();
        let hook = "file(WRITE ${CMAKE_BINARY_DIR}/d.dsv \"set;ROS_DISTRO;mine\")\n\
                    ament_environment_hooks(${CMAKE_BINARY_DIR}/d.dsv)";
        ws.core_and_app()
            .ament_python("py", &[])
            .ament_cmake("distro", &[], hook)
            .write(".gitignore", "*.log\n");
        let git = "git -c user.name=t -c user.email=t@example.com";
        ws.bash(&format!("git init -qb main && git add . && {git} commit -qm one")).succeeds();
        ws.build(mode);

        let branch = "git switch -qc other && echo >>src/core/core.c && git rm -qr src/app/launch";
        ws.bash(&format!(
            "{branch} && {git} commit -qam two && git switch -q main && find src -exec touch {{}} +"
        ))
        .succeeds();
        ws.write("src/app/.main.c.swp", "")
            .write("src/core/run.log", "")
            .write("src/py/py/__pycache__/a.pyc", "");
        ws.output_of("python3 -c 'import py.node'");
        let mut traced = ws.command("strace");
        traced.args([
            "-fqq",
            "-e",
            "trace=execve",
            "-e",
            "signal=none",
            "-o",
            "../calls",
            tools::DEVROS,
            "build",
        ]);
        traced.args(mode.split_whitespace()).envs([("TERM", "dumb"), ("SSH_AUTH_SOCK", "/x")]);
        traced.env("PATH", format!("/editor/bin:{}", tools::path())).run().succeeds().builds(&[]);
        assert_eq!(ws.read("../calls").matches("execve(").count(), 1);

        ws.bash(&format!("source install/setup.bash && devros build {mode}"))
            .succeeds()
            .builds(&[]);
        let mut hooked = ws.terminal(Shell::Bash);
        hooked.cd(&ws.root);
        assert_eq!(hooked.get("ROS_DISTRO"), "mine");
        assert!(hooked.run(&format!("devros build {mode}")).contains("0 built"));
    }
}

#[test]
fn the_first_python_package_of_a_merged_tree_disturbs_no_other() {
    let ws = Workspace::new();
    ws.core_and_app().build("--merge-install");
    ws.ament_python("py", &[]).build("--merge-install").builds(&["py"]);
    ws.build("--merge-install").builds(&[]);
}

#[test]
fn a_change_goes_only_as_far_as_it_matters_and_says_why() {
    let ws = Workspace::new();
    ws.core_and_app().build("");
    ws.write("src/core/README.md", "").build("").builds(&[]);
    ws.write("src/app/launch/new.xml", "")
        .build("-v")
        .builds(&["app"])
        .says("app (launch/new.xml added)")
        .never_says("--build")
        .never_says("Configuring");
    ws.replace("src/core/core.c", "10", "20")
        .build("-v")
        .builds(&["core"])
        .never_says("Configuring");

    ws.replace("src/core/include/core/core.h", "100", "200");
    let foreseen = ws
        .build("--dry-run --explain")
        .says("src/core/include/core/core.h changed (read by cmake)");
    foreseen.says("Would build app (if core changes)");
    ws.build("--explain")
        .says("app (core changed include/core/core.h)")
        .says("install/core/include/core/core.h changed (read by cc1)");
    ws.build("--force --packages-select core").builds(&["core"]).never_says("out of date");
}

#[test]
fn live_files_recompile_nothing() {
    let ws = Workspace::new();
    generator_and_tool(&ws);
    ws.write("src/gen/launch/a.launch.py", "old").write("src/tool/a.launch", "old");
    ws.replace(
        "src/tool/CMakeLists.txt",
        "install(",
        "install(FILES a.launch DESTINATION share)\ninstall(",
    );
    ws.build("--symlink-install");
    ws.replace("src/gen/gen/node.py", "hello", "howdy").write("src/gen/launch/a.launch.py", "new");
    ws.write("src/gen/launch/b.launch.py", "").write("src/gen/README.md", "");
    ws.build("--symlink-install").builds(&["gen"]);
    ws.write("src/tool/a.launch", "new")
        .build("--symlink-install -v")
        .never_says("Building C")
        .never_says("Configuring");
}

#[test]
fn configuring_anew_recompiles_nothing_that_is_unchanged() {
    let ws = Workspace::new();
    let more = "configure_file(config.in config.h)\ntarget_include_directories(tool PRIVATE ${CMAKE_BINARY_DIR})";
    ws.c_tool("#include <config.h>", "VALUE", more)
        .write("src/tool/config.in", "#define VALUE 1")
        .build("");
    ws.replace("src/tool/CMakeLists.txt", "install(", "# A remark.\ninstall(");
    ws.build("-v").says("Configuring done").never_says("Building C");
}

#[test]
fn finding_compilers_and_python_once_gives_the_cache_that_finding_them_again_would() {
    let ws = Workspace::new();
    let body = "find_package(ament_cmake_core REQUIRED)";
    ws.cmake("first", &[], "", body).cmake("second", &["first"], "", body);
    let seeds = || {
        let commands = ws.read("log/latest/second/command.log");
        ["detected.cmake", "interpreter.cmake"].iter().filter(|it| commands.contains(*it)).count()
    };
    let cache = || {
        let text = ws.read("build/second/CMakeCache.txt");
        let is_entry = |line: &&str| {
            !line.starts_with(['#', '/']) && !line.contains("-ADVANCED:") && !line.is_empty()
        };
        // Which of these are left in it, empty, depends on the path that the search took.
        let lines = text.lines().filter(|line| !line.ends_with("_REASON_FAILURE:INTERNAL="));
        Vec::from_iter(lines.filter(is_entry).map(str::to_owned))
    };
    ws.build("");
    let reused = cache();
    assert_eq!(seeds(), 2);
    ws.build("--force --packages-select second");
    assert_eq!(seeds(), 0);
    assert_eq!(reused, cache());
}

#[test]
fn a_selection_says_what_it_leaves_out_of_date() {
    let ws = Workspace::new();
    for (name, below) in [("base", None), ("middle", Some("base")), ("top", Some("middle"))] {
        let theirs = below.map(|it| format!("../../install/{it}/data")).unwrap_or_default();
        let script =
            format!("mkdir -p ../../install/{name}; cat data {theirs} >../../install/{name}/data");
        ws.scripted(name, below.as_slice(), &script).write(format!("src/{name}/data"), "old");
    }
    ws.build("");
    ws.write("src/base/data", "new").write("src/middle/data", "new");
    let outcome = ws.build("--packages-select middle").builds(&["middle"]);
    outcome
        .says("dependencies left out of the selection are out of date: base")
        .says("dependents left out of the selection are out of date: top");
    ws.build("").builds(&["base", "middle", "top"]);
}

#[test]
fn the_folder_for_cmakes_test_compiles_may_come_and_go() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "C", "include(CheckIncludeFile)\ncheck_include_file(stdio.h HAS_IT)");
    ws.build("");
    ws.bash("rmdir build/a/CMakeFiles/CMakeScratch").succeeds();
    ws.build("").builds(&[]);
}
