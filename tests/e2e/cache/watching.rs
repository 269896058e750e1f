//! What watching a build sees, what it admits to missing, and what it leaves undisturbed.

use crate::support::{Run, Workspace, tools};

/// A package `a` that installs what `command` prints.
fn printing(ws: &Workspace, depends: &[&str], command: &str) {
    let body = format!(
        "add_custom_command(OUTPUT out COMMAND {command} > out VERBATIM)\nadd_custom_target(it ALL DEPENDS out)\n\
         install(FILES ${{CMAKE_BINARY_DIR}}/out DESTINATION share/a)"
    );
    ws.cmake("a", depends, "NONE", &body);
}

const OUT: &str = "install/a/share/a/out";

/// A program in the home folder that prints the file named by `path`, a C expression.
fn reader(ws: &Workspace, path: &str, flags: &str) {
    let code =
        format!("#include <stdio.h>\nint main(void) {{ putchar(getc(fopen({path}, \"r\"))); }}");
    ws.write("../home/reader.c", code)
        .bash(&format!("cd && cc {flags} reader.c -o reader"))
        .succeeds();
}

#[test]
fn a_program_that_cannot_make_its_notes_is_not_taken_to_have_no_inputs() {
    let ws = Workspace::new();
    let script = "import os, resource\nresource.setrlimit(resource.RLIMIT_NOFILE, (0, 0))\n\
                  for name in range(9000): os.path.exists(f'/{name:0200}')\nprint(os.path.getsize('data'))";
    ws.scripted("a", &[], "mkdir -p $DEVROS_INSTALL_DIR; python3 it.py >$DEVROS_INSTALL_DIR/size");
    ws.write("src/a/it.py", script);
    ws.write("src/a/data", "1").build("--explain").says("could not write down");
    ws.write("src/a/data", "22").build("");
    assert_eq!(ws.read("install/a/size"), "2\n");
}

#[test]
fn a_sanitized_tool_is_watched_and_not_upset() {
    let ws = Workspace::new();
    reader(&ws, "\"../../../home/data\"", "-fsanitize=address");
    printing(&ws, &[], "$ENV{HOME}/reader");
    for data in ["1", "2"] {
        ws.write("../home/data", data)
            .build("--explain")
            .never_says("partly")
            .never_says("warning");
        assert_eq!(ws.read(OUT), data);
    }
}

#[test]
fn programs_see_the_users_preload_and_nothing_of_the_watching() {
    let ws = Workspace::new();
    ws.write("../home/own.c", "long gethostid(void) { return 0x77; }")
        .bash("cd && cc -shared own.c -o own.so")
        .succeeds();
    printing(&ws, &[], "sh -c \"hostid; env | grep -e ^LD_ -e ^DEVROS_\"");
    let own = ws.home.join("own.so");
    ws.build_command("").env("LD_PRELOAD", &own).run().succeeds();
    assert_eq!(ws.read(OUT), format!("00000077\nLD_PRELOAD={}\n", own.display()));
}

#[test]
fn what_a_killed_program_or_an_early_library_has_looked_for_counts() {
    let early = "#include <stdlib.h>\n#include <unistd.h>\nint found;\n\
                 __attribute__((constructor)) void start(void) { setenv(\"A\", \"1\", 1); found = !access(\"../../flag\", F_OK); }";
    let main = "#include <signal.h>\n#include <unistd.h>\n#include <stdio.h>\nextern int found;\n\
                int main(void) { dprintf(1, \"%d\", found); kill(getpid(), SIGUSR1); }";
    let ws = Workspace::new();
    ws.write("../home/early.c", early).write("../home/main.c", main);
    ws.bash("cd && cc -shared -fPIC early.c -o early.so && cc main.c ~/early.so -o looker")
        .succeeds();
    printing(&ws, &[], "sh -c \"$ENV{HOME}/looker; true\"");
    ws.build("--explain").never_says("partly");
    ws.write("flag", "").build("");
    assert_eq!(ws.read(OUT), "1");
}

#[test]
fn notes_that_outgrow_the_shared_memory_are_all_kept() {
    let ws = Workspace::new();
    let looks = "import os\nprint(os.path.exists('../../first'))\n\
                 for number in range(12000): os.path.exists(f'/proc/{number}' + '/x' * 1500)\n\
                 print(os.path.exists('../../last'))";
    printing(ws.write("src/a/it.py", looks), &[], "python3 ${CMAKE_SOURCE_DIR}/it.py");
    ws.build("--explain").never_says("partly");
    ws.write("first", "").build("");
    assert_eq!(ws.read(OUT), "True\nFalse\n");
    ws.write("last", "").build("");
    assert_eq!(ws.read(OUT), "True\nTrue\n");
}

#[test]
fn a_variable_counts_for_whoever_reads_it_and_is_not_stored() {
    let readers = [
        "sh -c \"echo $CHOICE\"",
        "printenv CHOICE",
        "python3 -c \"print(open('${CMAKE_SOURCE_DIR}/template').read().format(**__import__('os').environ))\"",
        "python3 -Ic \"print(__import__('os').getenv('CHO' + 'ICE'))\"",
        "python3 -c \"print(dict(__import__('os').environ)['CHOICE'])\"",
    ];
    for reader in readers {
        let ws = Workspace::new();
        printing(ws.write("src/a/template", "{CHOICE}"), &[], reader);
        let build = |choice, other| {
            ws.build_command("").envs([("CHOICE", choice), ("OTHER", other)]).run().succeeds()
        };
        build("first", "1");
        build("first", "2").builds(&[]);
        build("second", "2").says("a (CHOICE changed)");
        assert_eq!(ws.read(OUT), "second\n", "{reader}");
        ws.bash("grep -r second .devros").fails();
    }
}

#[test]
fn another_program_on_path_is_noticed_and_another_path_is_not() {
    let ws = Workspace::new();
    ws.write_program("../home/late/pick", "#!/bin/sh\necho late");
    printing(&ws, &[], "pick");
    let path = |first: &str| format!("{first}:{}/late:{}", ws.home.display(), tools::path());
    let build = |first: &str| ws.build_command("").env("PATH", path(first)).run().succeeds();
    build("/none");
    let early = format!("{}/early", ws.home.display());
    build(&early).builds(&[]);
    ws.write_program("../home/early/pick", "#!/bin/sh\necho early");
    build(&early).says("PATH leads to another pick");
    assert_eq!(ws.read(OUT), "early\n");
}

#[test]
fn a_dependent_follows_a_librarys_interface_unless_it_runs_the_library() {
    let ws = Workspace::new();
    ws.core_and_app().build("");
    ws.write("src/core/core.c", "#include <stdlib.h>\nint core(void) { return atoi(\"20\"); }\n");
    ws.build("").builds(&["core"]);
    assert_eq!(ws.output_of("app"), "121");
    ws.replace("src/core/core.c", "int core", "int added;\nint core");
    ws.build("--explain")
        .builds(&["app", "core"])
        .says("libcore.so changed (its interface was read by");

    printing(&ws, &["app"], "app");
    ws.build("");
    ws.replace("src/core/core.c", "20", "30").build("").builds(&["a", "core"]);
    assert_eq!(ws.read(OUT), "131\n");
}

#[test]
fn a_library_that_cmake_copies_counts_by_its_contents() {
    let ws = Workspace::new();
    ws.core_and_app().remove("src/app");
    let body = "find_library(core core)\nconfigure_file(${core} copy COPYONLY)\n\
                install(FILES ${CMAKE_BINARY_DIR}/copy DESTINATION share/a)";
    ws.cmake("a", &["core"], "C", body).build("");
    ws.replace("src/core/core.c", "10", "20").build("").builds(&["a", "core"]);
}

#[test]
fn only_what_was_sought_counts_of_a_prefix_or_of_pythons_path() {
    let ws = Workspace::new();
    ws.cmake("asks", &[], "C", "find_package(wanted QUIET)\nfind_library(L sought)").ament_cmake(
        "other",
        &[],
        "",
    );
    ws.ament_python("py", &[]).replace(
        "src/py/setup.py",
        "setup(",
        "try: import extra\nexcept ImportError: pass\nsetup(",
    );
    let variables =
        [("CMAKE_PREFIX_PATH", ws.home.join("usr")), ("PYTHONPATH", ws.home.join("modules"))];
    let after = |files: &[&str]| {
        files.iter().for_each(|file| _ = ws.write(ws.home.join(file), ""));
        ws.build_command("--explain").envs(variables.clone()).run().succeeds()
    };
    after(&[]);
    let unrelated = [
        "usr/share/stranger/strangerConfig.cmake",
        "usr/lib/cmake/stranger/strangerConfig.cmake",
        "usr/lib/libstranger.so",
        "usr/include/stranger.h",
        "usr/bin/stranger",
        "modules/stranger/__init__.py",
        "modules/stranger-1.0.dist-info/METADATA",
    ];
    after(&unrelated).builds(&[]);
    after(&["usr/lib/cmake/wanted-1.2/wantedConfig.cmake"])
        .builds(&["asks"])
        .says("wanted-1.2 added (searched for by cmake)");
    after(&["usr/lib/libsought.so"]).builds(&["asks"]);
    after(&["modules/extra.py"]).builds(&["py"]);
}

#[test]
fn a_repeated_empty_or_idle_entry_in_a_path_is_no_change() {
    let ws = Workspace::new();
    ws.ament_cmake("a", &[], "").ament_python("py", &[]);
    let build = |list| {
        let names = ["CMAKE_PREFIX_PATH", "LD_LIBRARY_PATH", "PYTHONPATH"];
        ws.build_command("").envs(names.map(|name| (name, list))).run().succeeds()
    };
    build("/one:/two");
    build("/one:/two:/one:").builds(&[]);
    // Nothing that was sought is in either.
    build("/two:/one").builds(&[]);
}

#[test]
fn touched_files_are_not_compiled_again_and_timestamps_in_the_future_hide_nothing() {
    for generator in ["'Unix Makefiles'", "Ninja"] {
        let (ws, flags) = (Workspace::new(), format!("-v --cmake-args -G {generator}"));
        ws.c_tool("int other(void);", "other()", "target_sources(tool PRIVATE other.c)");
        let result = |number: u8| {
            let built = ws
                .write("src/tool/other.c", format!("int other(void) {{ return {number}; }}"))
                .build(&flags);
            assert_eq!(ws.output_of("tool"), number.to_string());
            built
        };
        result(1);
        ws.bash("touch src/tool/*").succeeds();
        result(2).never_says("main.c.o").never_says("Configuring");
        result(3).never_says("main.c.o");
        ws.bash("find build install -type f -exec touch -d '+1 hour' {} +").succeeds();
        result(4);
    }
}

#[test]
fn what_make_by_hand_has_made_is_not_trusted() {
    let ws = Workspace::new();
    ws.c_tool("", "1", "add_executable(extra EXCLUDE_FROM_ALL extra.c)")
        .write("src/tool/extra.c", "int main(void) { return 1; }");
    ws.build("");
    ws.bash("sed -i 's/, 1/, 2/' src/tool/main.c; make -C build/tool tool extra; sed -i 's/, 2/, 1/' src/tool/main.c").succeeds();
    ws.write("src/tool/extra.c", "int main(void) { return 0; }")
        .backdate("src/tool/extra.c")
        .backdate("src/tool/main.c");
    ws.replace(
        "src/tool/CMakeLists.txt",
        "EXCLUDE_FROM_ALL extra.c)",
        "extra.c)\ninstall(TARGETS extra)",
    );
    ws.build("").says("Restarting tool");
    assert_eq!((ws.output_of("tool"), ws.output_of("extra")), ("1".into(), String::new()));
}

#[test]
fn a_header_that_is_no_longer_generated_does_not_hide_its_successor() {
    for generator in ["'Unix Makefiles'", "Ninja"] {
        let (ws, flags) = (Workspace::new(), format!("--cmake-args -G {generator}"));
        let rule = "add_custom_command(OUTPUT n.h COMMAND echo \"#define N 1\" > n.h VERBATIM)\ntarget_sources(tool PRIVATE n.h)";
        let folders = "target_include_directories(tool PRIVATE ${CMAKE_BINARY_DIR} include)";
        ws.c_tool("#include <n.h>", "N", &format!("{folders}\n{rule}"))
            .write("src/tool/include/n.h", "#define N 2");
        ws.build(&flags);
        ws.c_tool("#include <n.h>", "N", folders).build(&flags);
        assert_eq!(ws.output_of("tool"), "2");
    }
}

#[test]
fn a_package_does_not_find_what_it_installed_last_time() {
    let ws = Workspace::new();
    let body = "find_package(lib QUIET)\nif(NOT lib_FOUND)\ninstall(FILES libConfig.cmake DESTINATION share/lib)\nendif()";
    ws.cmake("vendor", &[], "NONE", body).write("src/vendor/libConfig.cmake", "").build("");
    ws.build("").builds(&[]);
    ws.build("--cmake-force-configure");
    assert!(ws.has("install/vendor/share/lib/libConfig.cmake"));
    ws.build("").builds(&[]);
}

#[test]
fn a_file_that_the_user_saves_during_a_build_stays_theirs() {
    let ws = Workspace::new();
    let pause = "touch $HOME/paused; until [ -e $HOME/go ]; do sleep 0.02; done";
    ws.scripted(
        "a",
        &[],
        &format!("mkdir -p $DEVROS_INSTALL_DIR; touch $DEVROS_INSTALL_DIR/built; {pause}"),
    );
    let mut build = ws.build_command("").stderr(std::process::Stdio::null()).spawn().unwrap();
    crate::support::wait_for(|| ws.has("../home/paused"));
    ws.write("install/a/map.pgm", "mine").write("../home/go", "");
    assert!(build.wait().unwrap().success());
    ws.build("--force");
    ws.devros("clean a").succeeds();
    assert!(ws.has("install/a/map.pgm") && !ws.has("install/a/built"));
}

#[test]
fn a_package_that_stamps_its_sources_stays_fresh_unless_it_is_always_built() {
    let ws = Workspace::new();
    ws.cmake(
        "a",
        &[],
        "NONE",
        "add_custom_target(stamp ALL COMMAND date +%N > ${CMAKE_SOURCE_DIR}/stamp)",
    );
    ws.build("").says("has written into its sources: src/a/stamp");
    ws.build("").builds(&[]);
    ws.write("devros.toml", "build.packages.a.always = true");
    ws.build("").says("a (always = true)").never_says("has written");
    ws.devros("list --format json").succeeds().prints("\"fresh\": false");
}

#[test]
fn two_packages_that_install_different_files_at_one_path_get_one_warning() {
    let ws = Workspace::new();
    for name in ["a", "z"] {
        ws.cmake(name, &[], "NONE", "install(FILES map same DESTINATION share/common)");
        ws.write(format!("src/{name}/map"), name).write(format!("src/{name}/same"), "");
    }
    for flags in ["--merge-install", "--force"] {
        let built = ws.build(flags).says("different files at one path: install/share/common/map\n");
        assert!(built.stderr.contains("a and z") || built.stderr.contains("z and a"), "{built}");
        assert_eq!(built.stderr.matches("warning").count(), 1, "{built}");
    }
    ws.build("--dry-run").says("0 to build");
    assert!(!ws.devros("list --format json").succeeds().stdout.contains("\"fresh\": false"));
}

#[test]
fn the_hash_of_a_build_is_the_same_in_another_folder() {
    let hash = |ws: Workspace, number| {
        ws.c_tool("", number, "").build("");
        let summary: serde_json::Value =
            serde_json::from_str(&ws.read(".devros/cache/tool/hash.json")).unwrap();
        summary["hash"].as_str().unwrap().to_owned()
    };
    let home = Workspace::new();
    let here = hash(home.sibling("here"), "1");
    assert_eq!(here, hash(home.sibling("some/where else"), "1"));
    assert_ne!(here, hash(home.sibling("edited"), "2"));
}

#[test]
fn makes_built_in_rules_follow_the_compilers_variables() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "make -C $DEVROS_BUILD_DIR VPATH=$PWD it && install -D $DEVROS_BUILD_DIR/it $DEVROS_INSTALL_DIR/bin/it");
    ws.write("src/a/it.c", "#include <stdio.h>\nint main(void) { printf(\"%d\", N); }");
    for number in ["1", "2"] {
        ws.build_command("").env("CPPFLAGS", format!("-DN={number}")).run().succeeds();
        assert_eq!(ws.output_of("it"), number);
    }
}

#[test]
fn a_link_on_the_way_to_an_input_counts() {
    let resolving =
        "file(REAL_PATH $ENV{HOME}/sdk real)\nexecute_process(COMMAND cat ${real}/../data)";
    for command in [
        "cat $ENV{HOME}/sdk/../data",
        "env -C $ENV{HOME}/sdk cat ../data",
        "cmake -P $ENV{HOME}/resolving.cmake",
    ] {
        let ws = Workspace::new();
        printing(ws.write("../home/resolving.cmake", resolving), &[], command);
        for version in ["one", "two"] {
            ws.write(format!("../home/{version}/data"), version)
                .write(format!("../home/{version}/bin/it"), "");
            ws.bash(&format!("ln -sfn {version}/bin ~/sdk")).succeeds();
            ws.build("");
            assert_eq!(ws.read(OUT), version, "{command}");
        }
    }
}

#[test]
fn a_package_that_path_leads_to_is_found() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "find_package(wanted QUIET)").build("");
    ws.write("../home/sdk/share/wanted/wantedConfig.cmake", "");
    let path = format!("{}/sdk/bin:{}", ws.home.display(), tools::path());
    ws.build_command("")
        .env("PATH", path)
        .run()
        .succeeds()
        .says("a (PATH leads to other packages)");
}

#[test]
fn python_follows_a_dependencys_version_and_a_files_size() {
    let ws = Workspace::new();
    let script = "import os, pkg_resources\n\
                  print(pkg_resources.get_distribution('py').version, os.path.getsize(__file__ + '.bin'))";
    printing(ws.ament_python("py", &[]), &["py"], "python3 -Wignore ${CMAKE_SOURCE_DIR}/it.py");
    ws.write("src/a/it.py", script).write("src/a/it.py.bin", "").build("");
    ws.replace("src/py/setup.py", "1.0.0", "2.0.0").build("");
    assert_eq!(ws.read(OUT), "2.0.0 0\n");
    ws.write("src/a/it.py.bin", "four").build("");
    assert_eq!(ws.read(OUT), "2.0.0 4\n");
}
