//! A bundle runs at any path, with neither its workspace nor devros.

mod private;

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use serde_json::{Value, json};
use walkdir::WalkDir;

use crate::support::{Outcome, Run, Workspace};

/// Where the robot keeps the bundle, in its own folder.
const PLACE: &str = "it's a $place";

impl Workspace {
    /// `core` and `app`, and `snake`, which needs `app` and has a module, a node and a script.
    fn robot_software(&self) -> &Self {
        self.core_and_app()
            .ament_python("snake", &["app"])
            .replace(
                "src/snake/setup.py",
                "    entry_points",
                "    scripts=['say'],\n    entry_points",
            )
            .write("src/snake/say", "#!/usr/bin/env python3\nprint('said')\n")
    }

    /// A package whose build runs `script` in its install folder, with its sources in `$SOURCE`.
    fn installing(&self, name: &str, script: &str) -> &Self {
        let enter = "SOURCE=$PWD; mkdir -p \"$DEVROS_INSTALL_DIR\"; cd \"$DEVROS_INSTALL_DIR\"";
        self.scripted(name, &[], &format!("set -e; {enter}\n{script}"))
    }

    #[track_caller]
    fn bundle(&self, arguments: &str) -> Outcome {
        self.devros(&format!("bundle {arguments}")).succeeds()
    }

    /// Takes the bundle `out` to a robot, and the workspace away.
    fn ship(&self) -> Self {
        let robot = self.sibling("robot");
        fs::rename(self.path("out"), robot.path(PLACE)).unwrap();
        fs::rename(&self.root, self.root.with_file_name("gone")).unwrap();
        robot
    }

    /// On a robot, which has no devros.
    fn launch(&self, words: &[&str]) -> Outcome {
        self.command(self.path(PLACE).join("env.sh")).env("PATH", "/usr/bin:/bin").args(words).run()
    }

    #[track_caller]
    fn launched(&self, script: &str) -> String {
        let outcome = self.launch(&["sh", "-ec", script]).succeeds();
        assert_eq!(outcome.stderr, "");
        outcome.stdout.replace(self.path(PLACE).to_str().unwrap(), "BUNDLE")
    }

    /// What in the bundle `out` leads back: links, texts, bytecode and `RUNPATH`s.
    fn ways_back(&self) -> String {
        let search = r#"cd out; find . -lname '/*'; grep -rlIF "$0"; grep -rlF --include='*.pyc' "$0"
            find . -type f -exec readelf -d {} + 2>/dev/null | grep -F -e "$0" -e :: -e room"#;
        self.command("sh").args(["-c", search]).arg(&self.root).run().stdout
    }

    fn manifest_of_bundle(&self) -> Value {
        serde_json::from_str(&self.read("out/bundle.json")).unwrap()
    }

    fn bundled(&self) -> Vec<String> {
        self.manifest_of_bundle()["packages"].as_object().unwrap().keys().cloned().collect()
    }

    /// The inode and change time of each file under `out`.
    fn stamps(&self) -> BTreeMap<PathBuf, (u64, i64, i64)> {
        let files = WalkDir::new(self.path("out")).into_iter().flatten();
        let stamps = files.filter(|it| !it.file_type().is_dir()).map(|file| {
            let (path, it) = (
                file.path().strip_prefix(self.path("out")),
                file.path().symlink_metadata().unwrap(),
            );
            (path.unwrap().into(), (it.ino(), it.ctime(), it.ctime_nsec()))
        });
        stamps.collect()
    }
}

#[track_caller]
fn assert_runs_elsewhere(ws: &Workspace) -> Workspace {
    assert_eq!(ws.ways_back(), "");
    let robot = ws.ship();
    let printed =
        robot.launched(r#"app; cd "$AMENT_PREFIX_PATH"; lib/snake/node; lib/snake/say; pwd"#);
    assert_eq!(printed, "111\nhello from snake\nsaid\nBUNDLE\n");
    robot
}

#[test]
fn a_bundle_of_an_isolated_tree_runs_elsewhere_in_every_shell() {
    let ws = Workspace::new();
    ws.robot_software().ament_cmake("other", &[], "");

    ws.bundle("out snake")
        .builds(&["app", "core", "snake"])
        .never_says("warning")
        .never_says("are private");

    assert_eq!(ws.bundled(), ["app", "core", "snake"]);
    let robot = assert_runs_elsewhere(&ws);
    for shell in ["bash", "zsh"] {
        let script =
            format!("set -eu; . \"$1/setup.{shell}\"; app; python3 -c 'import snake.node'");
        robot.command(shell).args(["-c", &script, shell, PLACE]).run().succeeds().prints("111");
    }
    let lost = robot.command("sh").args(["-c", ". \"./$0/setup.sh\"", PLACE]).run();
    lost.fails().says("set COLCON_CURRENT_PREFIX");
    assert_eq!(robot.launch(&["sh", "-c", "exit 7"]).code, Some(7));
    robot.launch(&[]).fails().says("usage:");
}

#[test]
fn a_bundle_of_a_merged_tree_has_only_the_chosen_packages() {
    let ws = Workspace::new();
    ws.robot_software().ament_cmake("other", &[], "").build("--merge-install");

    ws.bundle("out snake").builds(&[]).never_says("warning").never_says("are private");

    assert!(ws.has("install/share/other") && !ws.has("out/share/other"));
    assert_runs_elsewhere(&ws);
}

#[test]
fn a_bundle_of_a_tree_of_links_has_the_sources_as_they_are_now() {
    let ws = Workspace::new();
    ws.robot_software().build("--symlink-install");
    ws.write("src/snake/snake/new.py", "print('new')\n");

    ws.bundle("out").never_says("warning").never_says("are private");

    assert!(ws.path("install/app/bin/app").is_symlink());
    let robot = assert_runs_elsewhere(&ws);
    assert_eq!(robot.launched("python3 -m snake.new"), "new\n");
    assert!(!robot.launched("echo \"$PYTHONPATH\"").contains("live"));
    // Its RUNPATH is enough.
    robot.command(robot.path(PLACE).join("bin/app")).run().succeeds().prints("111");
}

#[test]
fn a_file_that_is_only_named_like_the_hook_of_linked_modules_is_bundled() {
    let ws = Workspace::new();
    ws.installing("data", "mkdir -p share/data; echo kept > share/data/pythonpath_live.txt");

    ws.bundle("out");

    assert_eq!(ws.read("out/share/data/pythonpath_live.txt"), "kept\n");
}

#[test]
fn a_bundle_of_restored_packages_runs_elsewhere() {
    let first = Workspace::named("first").with_store();
    let ws = first.sibling("second/checkout");
    for checkout in [&first, &ws] {
        checkout.robot_software().write("devros.toml", "[store]\nportable = true\n");
    }
    first.bundle("out");

    ws.bundle("out")
        .restores(&["app", "core", "snake"])
        .never_says("warning")
        .never_says("are private");

    assert_eq!(ws.read("out/bundle.json"), first.read("out/bundle.json"));
    assert_eq!(ws.tree("out/lib/snake"), first.tree("out/lib/snake"));
    fs::remove_dir_all(&first.root).unwrap();
    assert_runs_elsewhere(&ws);
}

#[test]
fn bundling_again_touches_only_what_differs() {
    let ws = Workspace::new();
    ws.ament_python("a", &[]).write("src/a/a/old.py", "").write("src/a/launch/a.xml", "");
    ws.bundle("out");
    ws.write("out/notes", "mine");
    let before = ws.stamps();

    ws.command("out/env.sh").arg("out/lib/a/node").run().succeeds();
    ws.bundle("out").says("unchanged");
    assert_eq!(ws.stamps(), before);

    ws.replace("src/a/a/node.py", "hello", "howdy").remove("src/a/a/old.py").bundle("out");
    let after = ws.stamps();
    let touched = before.keys().filter(|it| before.get(*it) != after.get(*it));
    let names = touched.map(|it| it.file_prefix().unwrap().to_str().unwrap());
    assert_eq!(Vec::from_iter(names), [".devros-bundle", "node", "old", "node", "old", "SOURCES"]);
    assert_eq!(after.len(), before.len() - 2);
}

#[test]
fn what_was_changed_by_hand_in_a_bundle_is_never_lost() {
    let ws = Workspace::new();
    ws.installing("a", "echo 1 > kept; echo 1 > old").bundle("out");
    ws.write("out/kept", "tuned").write("out/old", "tuned");
    ws.installing("a", "echo 2 > kept; echo 2 > new");

    ws.devros("bundle out").fails().says("changed by hand").says("kept");
    assert!(ws.read("out/kept") == "tuned" && !ws.has("out/new"));

    ws.remove("out/kept").bundle("out").says("no longer bundled").says("old");
    assert_eq!(
        ["kept", "new", "old"].map(|it| ws.read(format!("out/{it}"))),
        ["2\n", "2\n", "tuned"]
    );
}

#[test]
fn the_same_inputs_give_the_same_archive() {
    let ws = Workspace::new();
    ws.robot_software().bundle("one.tar.zst");
    ws.bundle("one.tar.zst").says("unchanged");

    ws.remove_outputs()
        .backdate("src/snake/snake/node.py")
        .write("devros.toml", "store.enabled = false");
    ws.bash("umask 002; devros bundle two.tar.zst").succeeds().builds(&["app", "core", "snake"]);
    ws.bash("umask 077; devros bundle one.tar.zst").succeeds().says("unchanged");

    ws.bash("cmp one.tar.zst two.tar.zst && mkdir out && tar -xf one.tar.zst -C out").succeeds();
    ws.bash("umask 077; devros bundle out").succeeds().says("unchanged");
    assert_runs_elsewhere(&ws);
}

#[test]
fn only_an_earlier_bundle_is_written_over() {
    let ws = Workspace::new();
    ws.installing("a", "echo 1 > file").write("mine/file", "mine").write("mine.tar.zst", "mine");
    ws.bash("tar --zstd -cf real.tar.zst mine").succeeds();
    let before = ws.tree("mine");

    for out in ["mine", "mine/file", "mine.tar.zst", "real.tar.zst", "src"] {
        ws.devros(&format!("bundle {out}")).fails().says("not an earlier bundle").builds(&[]);
    }
    for out in [".", "install", "build/out"] {
        ws.devros(&format!("bundle {out}")).fails().says("which builds use");
    }
    ws.devros("bundle out.tar.gz").fails().says("ends in .tar.zst");
    ws.devros("bundle a").fails().says("devros bundle OUT a");
    ws.devros("bundle out b").fails().says("no package named");
    ws.installing("a", "false").devros("bundle out").fails();

    assert!(ws.tree("mine") == before && ws.read("mine.tar.zst") == "mine" && !ws.has("out"));
}

#[test]
fn an_archive_that_was_changed_in_any_way_is_not_replaced() {
    let ws = Workspace::new();
    let long = "long/".repeat(30);
    let script =
        format!("mkdir -p {long}; echo 1 | tee file {long}f; ln -s /a//b/. odd; ln -s /{long} far");
    ws.installing("a", &script).write("mine", "mine").bundle("made.tar.zst");
    ws.bundle("made.tar.zst").says("unchanged");

    for (change, sign) in [
        ("tar -rf r.tar mine", "mine was added or changed"),
        ("tar -rf r.tar --transform s/mine/file/ mine", "file was added or changed"),
        ("tar --delete -f r.tar file", "since devros wrote it"),
        ("sed -i s/underlays/UNDERLAYS/ r.tar", "was added or changed"),
        ("tar -c mine >> r.tar", "packed again"),
        ("truncate -s -2000 r.tar", "since devros wrote it"),
    ] {
        let repack = format!("zstd -qdc made.tar.zst > r.tar && {change} && zstd -qf r.tar");
        ws.bash(&repack).succeeds();
        let before = fs::read(ws.path("r.tar.zst")).unwrap();
        ws.devros("bundle r.tar.zst").fails().says(sign);
        assert_eq!(fs::read(ws.path("r.tar.zst")).unwrap(), before);
    }
}

#[test]
fn a_clash_between_packages_is_an_error_in_either_layout() {
    for layout in ["", "--merge-install"] {
        let ws = Workspace::new();
        ws.installing("a", "echo a > conf; echo same > alike")
            .installing("b", "echo b > conf; echo same > alike")
            .installing("c", "echo same > alike");

        // Unlike the built-in types, these packages do not take turns to install into a merged tree.
        let refusal = ws.devros(&format!("bundle out --parallel-workers 1 {layout}")).fails();

        refusal.says("share 1 path").says("conf: package \"a\" and package \"b\"");
        assert!(!ws.has("out"));
        ws.bundle(&format!("out {layout} c"));
    }
    let ws = Workspace::new();
    ws.installing("a", "touch data").installing("b", "mkdir data; touch data/file env.sh");
    ws.devros("bundle out").fails().says("data: package \"a\" and package \"b\"");
    ws.devros("bundle out b").fails().says("env.sh: package \"b\" and the bundle itself");
}

#[test]
fn env_travels_as_text_with_the_files_that_it_names() {
    let hostile = "it's \"$(touch ran)\" `touch ran` $HOME \\ * \n}; touch ran #";
    let ws = Workspace::new();
    ws.installing("a", "mkdir models; touch models/box").write("my config/dds.xml", "<dds/>\n");
    let env = format!(
        "[env]\nROS_DOMAIN_ID = 42\nTEXT = {}\nLANG.unset = true\nURI.path = 'my config/dds.xml'\n\
         LIST = {{ prepend = ['install/a/models', '/$(touch ran)'], append = ['/last'] }}\n\
         LOGS.path = 'log'\nPPID = 1",
        json!(hostile)
    );

    let outcome = ws.write("devros.toml", env + "\n" + &ws.read("devros.toml")).bundle("out");

    outcome.says("env.LOGS names log, whose files are not bundled").says("env.PPID is not bundled");
    assert_eq!(ws.ways_back(), "");
    let robot = ws.ship();
    let printed = robot.launched("printenv ROS_DOMAIN_ID TEXT LIST; echo ${LANG-no}; cat \"$URI\"");
    assert_eq!(printed, format!("42\n{hostile}\nBUNDLE/models:/$(touch ran):/last\nno\n<dds/>\n"));
    for shell in ["bash", "zsh"] {
        let script = format!(". \"$1/setup.{shell}\"; printenv TEXT");
        robot.command(shell).args(["-c", &script, shell, PLACE]).run().succeeds().prints(hostile);
    }
    assert!(!robot.has("ran"));
}

#[test]
fn a_path_at_the_end_of_a_very_large_file_is_found() {
    let ws = Workspace::new();
    let script = "cd $DEVROS_INSTALL_DIR; truncate -s 65M free tied; echo $OLDPWD/map >> tied";
    ws.scripted("a", &[], &format!("mkdir -p $DEVROS_INSTALL_DIR; {script}"));
    ws.bundle("out").says("use a path in the workspace").says("\n  tied\n");
}

#[test]
fn paths_of_the_install_tree_follow_the_bundle_where_they_can() {
    let ws = Workspace::new();
    let body = r##"
        file(WRITE ${CMAKE_BINARY_DIR}/one.dsv "set;ONE;${CMAKE_INSTALL_PREFIX}/share/a\n")
        file(WRITE ${CMAKE_BINARY_DIR}/two.sh "export TWO='${CMAKE_INSTALL_PREFIX}/share'\n")
        ament_environment_hooks(${CMAKE_BINARY_DIR}/one.dsv ${CMAKE_BINARY_DIR}/two.sh)
        file(WRITE ${CMAKE_BINARY_DIR}/where "#!/bin/sh\ncd /\necho ${CMAKE_INSTALL_PREFIX}/bin\n")
        file(WRITE ${CMAKE_BINARY_DIR}/in_venv "#!${CMAKE_SOURCE_DIR}/venv/bin/python\nprint(3)\n")
        install(PROGRAMS ${CMAKE_BINARY_DIR}/where ${CMAKE_BINARY_DIR}/in_venv DESTINATION bin)
        file(WRITE ${CMAKE_BINARY_DIR}/a.yaml "map: ${CMAKE_SOURCE_DIR}/map\n")
        install(FILES ${CMAKE_BINARY_DIR}/a.yaml DESTINATION share/a)"##;
    let define = "target_compile_definitions(tool PRIVATE DATA=\"${CMAKE_INSTALL_PREFIX}/data\")";
    ws.ament_cmake("a", &[], body).c_tool("", "puts(DATA)", define);

    ws.bundle("out").says("use a path in the workspace").says("  bin/tool, share/a/a.yaml\n");

    assert_eq!(ws.ways_back(), "");
    let printed = ws.ship().launched("printenv ONE TWO; where; in_venv");
    assert_eq!(printed, "BUNDLE/share/a\nBUNDLE/share\nBUNDLE/bin\n3\n");
}

#[test]
fn a_shell_script_finds_the_bundle_when_sourced_nested_or_after_a_here_document() {
    let ws = Workspace::new();
    let install = "echo found > data; mkdir bin; sed \"s|@|$PWD|\" \"$SOURCE/show\" > bin/show";
    let show = "#!/bin/bash\ncat <<-'END'\n\tit's\n\tEND\necho \"$(cat \"@/data\")\"\n";
    ws.installing("a", install).write("src/a/show", show);

    ws.bundle("out").never_says("warning");

    let printed = ws.ship().launched("bash */bin/show; bash -c '. */bin/show'");
    assert_eq!(printed, "it's\nfound\n".repeat(2));
}

#[test]
fn a_path_in_env_may_have_blanks_or_lead_out_of_the_workspace() {
    let ws = Workspace::new();
    let (root, beside) = (ws.root.display(), ws.sibling("beside"));
    beside.write("shared", "shared\n");
    let round_trip = "/..".repeat(ws.root.iter().count() + 3);
    let env = format!(
        "[env]\nURI = 'file://{root}/my dds.xml'\nUP = '{root}/../beside/shared'\n\
         FAR = '{root}{round_trip}{root}/src/../far'\nMAP.path = 'maps/new.db'"
    );
    ws.installing("a", "").write("my dds.xml", "<dds/>\n").write("far", "far\n");

    ws.write("devros.toml", env + "\n" + &ws.read("devros.toml"))
        .bundle("out")
        .says("env.MAP names maps/new.db, which does not");

    let printed = ws.ship().launched(r#"cat "${URI#file://}" "$FAR"; echo "$UP""#);
    assert_eq!(printed, format!("<dds/>\nfar\n{}\n", beside.path("shared").display()));
}

#[test]
fn a_bundle_never_holds_an_earlier_one() {
    let ws = Workspace::new();
    ws.installing("a", "cp -R \"$SOURCE/data\" .").write("src/a/data/map", "");
    ws.bundle("src/a/data/out");

    ws.devros("bundle src/a/data/out").fails().says("package \"a\" would put an earlier bundle");
}

#[test]
fn firmware_that_strip_cannot_read_is_bundled_as_it_is() {
    let ws = Workspace::new();
    ws.installing("a", "mkdir share; echo 'int f;' | cc -g -c -x c - -o share/motor.elf");

    ws.bash("STRIP=false devros bundle out --strip").succeeds().says("share/motor.elf: cannot");

    ws.bash("cmp out/share/motor.elf install/a/share/motor.elf").succeeds();
}

#[test]
fn a_library_is_found_whether_or_not_the_new_run_path_fits() {
    let ws = Workspace::new();
    let deep = "d/".repeat(ws.root.as_os_str().len());
    let body = format!(
        "set(CMAKE_INSTALL_RPATH ${{CMAKE_INSTALL_PREFIX}}/own)\nadd_library(own SHARED own.c)\n\
         add_executable(a main.c)\ntarget_link_libraries(a own)\ninstall(TARGETS own DESTINATION own)\n\
         install(TARGETS a DESTINATION bin)\ninstall(TARGETS a DESTINATION {deep})"
    );
    ws.cmake("a", &[], "C", &body)
        .write("src/a/own.c", "int own(void) { return 0; }")
        .write("src/a/main.c", "int own(void); int main(void) { return own(); }");

    ws.bundle("out").never_says("warning").never_says("are private");

    assert_eq!(ws.ways_back(), "");
    let robot = ws.ship();
    robot.command(robot.path(PLACE).join("bin/a")).run().succeeds();
    assert_eq!(robot.launched(&format!("*/{deep}a; echo $LD_LIBRARY_PATH")), "BUNDLE/own\n");
}

#[test]
fn a_venv_is_needed_on_the_target_unless_it_is_in_the_workspace() {
    for (venv, is_needed) in [(".venv", false), ("../venv", true)] {
        let ws = Workspace::named("my ws");
        ws.bash(&format!("/usr/bin/python3 -m venv --without-pip --system-site-packages {venv}"))
            .succeeds();
        ws.ament_python("a", &[]).write("devros.toml", format!("workspace.venv = '{venv}'"));

        let said = ws.bundle("out").stderr;

        let told = ["Needs underlays", "the venv is not bundled"].map(|it| said.contains(it));
        assert_eq!((told, ws.ways_back()), ([is_needed, !is_needed], String::new()));
        let printed = ws.ship().launched("*/lib/a/node; command -v python3");
        assert!(printed.starts_with("hello from a\n"));
        assert_eq!(printed.ends_with("/venv/bin/python3\n"), is_needed);
    }
}

#[test]
fn links_are_resolved_unless_only_the_target_can_follow_them() {
    let ws = Workspace::new();
    let links = "ln -s \"$SOURCE/maps\" \"$SOURCE/absent\" /etc/of-the-robot .; mkdir lib
                 echo 1 > lib/real; ln -s \"$PWD/lib/real\" alias
                 ln -s \"$SOURCE/libv.so.1\" lib; ln -s \"$SOURCE/libv.so.1\" lib/libv.so";
    ws.installing("a", links).write("src/a/maps/hall", "hall\n").write("src/a/libv.so.1", "");

    ws.bundle("out").says("are left out: absent");

    let target = |name: &str| ws.path("out").join(name).read_link().ok();
    assert_eq!(target("alias"), Some("lib/real".into()));
    assert_eq!(["lib/libv.so", "lib/libv.so.1"].map(target), [Some("libv.so.1".into()), None]);
    assert_eq!(target("of-the-robot"), Some("/etc/of-the-robot".into()));
    assert_eq!(ws.ship().launched("cat */maps/hall */alias"), "hall\n1\n");
}

#[test]
fn what_runs_comes_along_and_what_only_builds_does_not() {
    let ws = Workspace::new();
    let tags = "<build_depend>core</build_depend><buildtool_depend>generator</buildtool_depend>\
                <group_depend>plugins</group_depend><test_depend>checker</test_depend>";
    ws.core_and_app().manifest("app", "ament_cmake", tags);
    for name in ["checker", "generator", "plugin"] {
        ws.installing(name, "");
    }
    ws.manifest("plugin", "script", "<member_of_group>plugins</member_of_group>");

    ws.bundle("out app").says("add <exec_depend>core</exec_depend> to src/app/package.xml");

    assert_eq!(ws.bundled(), ["app", "core", "plugin"]);
    assert_eq!(ws.ship().launched("app"), "111\n");
}

#[test]
fn strip_leaves_out_debug_information_headers_and_static_libraries() {
    let ws = Workspace::new();
    let more =
        "add_library(fixed STATIC core.c)\ninstall(TARGETS fixed DESTINATION lib)\ninstall(D";
    ws.core_and_app().replace("src/core/CMakeLists.txt", "install(D", more);
    let for_builds = || {
        let sections = ws.bash("readelf -S out/bin/app out/lib/libcore.so").succeeds().stdout;
        [sections.contains(".debug_info"), ws.has("out/include"), ws.has("out/lib/libfixed.a")]
    };
    ws.bundle("out --profile debug").says("install-debug");
    assert_eq!(for_builds(), [true; 3]);
    ws.bash("STRIP=false devros bundle out --profile debug --strip").fails().says("set STRIP");

    ws.bundle("out --profile debug --strip");

    assert_eq!(for_builds(), [false; 3]);
    assert_eq!(ws.ship().launched("app"), "111\n");
}

#[test]
fn a_bundle_lists_its_commits_and_what_the_target_needs() {
    let ws = Workspace::new();
    let below = ws.sibling("below");
    below.core_and_app().build("core");
    let underlay = below.path("install");
    let tags = "<depend>core</depend><exec_depend>sox</exec_depend>\
                <buildtool_export_depend>cmake</buildtool_export_depend>";
    ws.core_and_app().remove("src/core").installing("edited", "");
    ws.manifest("app", "ament_cmake", tags)
        .write("devros.local.toml", format!("workspace.underlays = [{}]", json!(underlay)));
    let git = "git init -q && git add src && git -c user.name=a -c user.email=a@b commit -qm a";
    let commit = ws.bash(&format!("{git} && git rev-parse HEAD")).succeeds().stdout;

    ws.write("src/edited/new", "").bundle("out").says("system packages: sox");

    let source =
        |modified| json!({"version": "1.0.0", "commit": commit.trim(), "modified": modified});
    let needs = json!({
        "underlays": [underlay],
        "underlay_packages": ["core"],
        "system_packages": ["sox"],
        "system_libraries": ["libc.so.6"],
    });
    let packages = json!({"app": source(false), "edited": source(true)});
    let expected = json!({"format": 1, "profile": "default", "packages": packages, "needs": needs});
    assert_eq!(ws.manifest_of_bundle(), expected);
    let robot = ws.ship();
    assert_eq!(robot.launched("app"), "111\n");
    below.remove("install");
    robot.launch(&["true"]).fails().says("below/install is missing");
}

#[test]
fn an_empty_folder_is_part_of_a_bundle_for_as_long_as_it_is_installed() {
    for layout in ["", "--merge-install"] {
        let ws = Workspace::new();
        let folders = |names: &str| format!("install(DIRECTORY DESTINATION {names})");
        ws.cmake("a", &[], "NONE", &(folders("share/a/log/new") + "\n" + &folders("var/run")));
        ws.cmake("b", &[], "NONE", &folders("share/b/log")).build(layout);
        ws.bundle("out a");
        assert!(ws.has("out/share/a/log/new") && ws.has("out/var/run") && !ws.has("out/share/b"));
        for _ in 0..2 {
            ws.bundle("out.tar.zst");
        }
        ws.bash("tar -tf out.tar.zst | grep -x 'share/a/log/new/*'").succeeds();

        ws.cmake("a", &[], "NONE", "install(FILES package.xml DESTINATION share/a RENAME log)");
        ws.remove_outputs().write("out/var/run/mine", "").build(layout);
        ws.bundle("out");
        assert!(ws.path("out/share/a/log").is_file() && ws.has("out/var/run/mine"));
    }
}
