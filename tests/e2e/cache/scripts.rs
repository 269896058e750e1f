//! What a package's own scripts ask a known tool for counts, and the tool's own habits do not.

use crate::support::{Outcome, Run, Workspace, wait_for};

const OUT: &str = "install/a/out";

/// A package `a`, which installs the file `out` that its `lists` make.
fn making(lists: &str) -> Workspace {
    let ws = Workspace::new().with_store();
    let opening = "set(S ${CMAKE_SOURCE_DIR})\nset(O ${CMAKE_BINARY_DIR}/out)";
    ws.cmake("a", &[], "NONE", &format!("{opening}\n{lists}\ninstall(FILES ${{O}} DESTINATION .)"));
    ws
}

fn printing(command: &str) -> Workspace {
    making(&format!(
        "execute_process(COMMAND {command} OUTPUT_FILE ${{O}} WORKING_DIRECTORY ${{S}})"
    ))
}

fn with_template(text: &str) -> Workspace {
    let ws = making("configure_file(it.in ${O})");
    ws.write("src/a/it.in", text);
    ws
}

fn build_with(ws: &Workspace, name: &str, value: &str) -> Outcome {
    ws.build_command("--explain").env(name, value).run().succeeds()
}

#[test]
fn a_variable_counts_whatever_it_is_called_and_though_it_was_unset() {
    let time = "python3 -c \"import time; print(time.ctime(86400))\"";
    for (ws, name, value, shown) in [
        (making("file(WRITE ${O} \"$ENV{VERBOSE}\")"), "VERBOSE", "loud", "loud"),
        (making("file(WRITE ${O} \"$ENV{TERM}\")"), "TERM", "vt52", "vt52"),
        (making("file(WRITE ${O} \"$ENV{HOME}\")"), "HOME", "/tmp", "/tmp"),
        (printing("sh -c [[echo ${model:-burger}]]"), "model", "waffle", "waffle"),
        (printing("jq -n env.MODEL"), "MODEL", "waffle", "waffle"),
        (printing("perl -e [[print $ENV{ROBOT}]]"), "ROBOT", "waffle", "waffle"),
        (
            printing("perl -e [[print @ENV{grep /^ROBOT_/, keys %ENV}]]"),
            "ROBOT_NAME",
            "waffle",
            "waffle",
        ),
        (printing("sh -c [[echo ~]]"), "HOME", "/var", "/var"),
        (printing("sh -c [[echo $http_proxy]]"), "http_proxy", "gate", "gate"),
        (
            printing("sh -c [[echo $PATH]]"),
            "PATH",
            &format!("{}:/none", crate::support::tools::path()),
            "/none",
        ),
        (with_template("screen: $ENV{DISPLAY}"), "DISPLAY", ":7", ":7"),
        (printing(time), "TZ", "JST-9", "09:00"),
    ] {
        ws.build("--no-store");
        ws.build_command("--no-store").env(name, value).run().succeeds().builds(&["a"]);
        assert!(ws.read(OUT).trim().trim_matches('"').contains(shown), "{name}: {}", ws.read(OUT));
    }
}

#[test]
fn what_native_code_in_python_seeks_through_the_c_library_counts() {
    let ws = printing("python3 it.py");
    let script = "import ctypes
print(ctypes.CDLL(None).glob(b'parts/*', 0, None, ctypes.create_string_buffer(999)))
try: ctypes.CDLL('libaccel.so'); print('found')
except OSError: pass";
    let build =
        || build_with(&ws, "LD_LIBRARY_PATH", ws.home.to_str().unwrap()).never_says("partly");
    ws.write("src/a/it.py", script);
    build();
    ws.write("src/a/parts/one", "");
    build();
    assert_eq!(ws.read(OUT), "0\n");
    ws.bash("echo 'int a;' | cc -shared -xc - -o ~/libaccel.so").succeeds();
    build();
    assert_eq!(ws.read(OUT), "0\nfound\n");
}

#[test]
fn a_size_that_a_script_asks_for_counts() {
    let ws = printing("sh -c \"[ -s extra ] && echo with || echo without\"");
    ws.write("src/a/extra", "").build("");
    ws.write("src/a/extra", "1").build("");
    assert_eq!(ws.read(OUT), "with\n");
}

#[test]
fn a_file_that_python_or_distutils_compares_by_its_size_and_time_counts() {
    let ws = printing("python3 -c \"import filecmp; print(filecmp.cmp('one', 'two'))\"");
    ws.write("src/a/one", "1").write("src/a/two", "22").build("");
    ws.write("src/a/two", "1").build("");
    assert_eq!(ws.read(OUT), "True\n");

    let ws = making(
        "add_custom_target(it ALL COMMAND python3 setup.py -q build COMMAND cp build/lib/it.py ${O} WORKING_DIRECTORY ${S})",
    );
    ws.write("src/a/setup.py", "from setuptools import setup\nsetup(py_modules=['it'])");
    for (text, time) in [("1", 2001), ("2", 2002), ("3", 2003)] {
        ws.write("src/a/it.py", text)
            .bash(&format!("touch -d {time}-01-01 src/a/it.py"))
            .succeeds();
        ws.write("src/a/setup.py", ws.read("src/a/setup.py") + if text == "2" { "\n" } else { "" })
            .build("");
        assert_eq!(ws.read(OUT), text);
    }
}

#[test]
fn settings_that_a_build_seeds_outside_and_then_reads_count() {
    let ws = printing("sh -c \"[ -e ~/conf ] || echo 1 >~/conf; cat ~/conf\"");
    ws.build("");
    ws.build("").builds(&[]);
    ws.write("../home/conf", "2").build("");
    assert_eq!(ws.read(OUT), "2");
}

#[test]
fn a_library_in_capitals_and_a_standard_folder_that_a_script_asks_for_count() {
    let asking =
        "find_library(L NAMES SDK_API)\nif(EXISTS $ENV{HOME}/sdk/lib64)\nset(WIDE wide)\nendif()";
    let ws = making(&format!(
        "set(CMAKE_FIND_LIBRARY_SUFFIXES .a)\nset(CMAKE_FIND_LIBRARY_PREFIXES lib)\n{asking}\nfile(WRITE ${{O}} \"${{L}} ${{WIDE}}\")"
    ));
    let after = |file: &str| {
        build_with(
            ws.write(ws.home.join(file), ""),
            "CMAKE_PREFIX_PATH",
            ws.home.join("sdk").to_str().unwrap(),
        );
        ws.read(OUT)
    };
    assert_eq!(after("sdk/lib/other"), "L-NOTFOUND ");
    assert!(after("sdk/lib/libSDK_API.a").ends_with("libSDK_API.a "));
    assert!(after("sdk/lib64/other").ends_with(" wide"));
}

#[test]
fn the_kernels_release_counts_for_a_build_that_asks_and_for_no_other() {
    let ws = printing("uname -r");
    ws.c_tool("", "1", "").build("");
    ws.bash("setarch --uname-2.6 devros build").succeeds().builds(&["a"]);
    assert!(ws.read(OUT).starts_with("2.6."));
}

#[test]
fn a_target_that_is_named_like_a_file_of_cmakes_is_tracked() {
    let ws = Workspace::new();
    ws.c_tool("", "1", "add_executable(ProgressBar main.c)\ninstall(TARGETS ProgressBar)")
        .build("");
    ws.replace("src/tool/main.c", ", 1", ", 2").backdate("src/tool/main.c").build("");
    assert_eq!(ws.output_of("ProgressBar"), "2");
}

#[test]
fn ccache_does_not_hide_a_header_that_appears_earlier_on_the_path() {
    let ws = Workspace::new();
    ws.c_tool("#include <n.h>", "N", "target_include_directories(tool PRIVATE first second)");
    ws.write("devros.toml", "build.launcher = 'ccache'").write("src/tool/first/other.h", "");
    ws.write("src/tool/second/n.h", "#define N 1");
    // ccache passes over the headers that are too new.
    std::thread::sleep(std::time::Duration::from_secs(2));
    ws.build("");
    ws.write("src/tool/first/n.h", "#define N 2").build("");
    assert_eq!(ws.output_of("tool"), "2");
}

#[test]
fn a_step_whose_program_was_killed_is_neither_fresh_nor_stored() {
    let ws = printing("sh pause.sh");
    ws.write("src/a/pause.sh", "sh -c 'echo $$ >~/pid; exec cat ~/pipe' || echo killed");
    ws.bash("mkfifo ~/pipe").succeeds();
    let build = ws.build_command("--explain").stderr(std::process::Stdio::piped()).spawn().unwrap();
    wait_for(|| ws.has("../home/pid") && ws.read("../home/pid").ends_with('\n'));
    ws.bash("kill -9 $(cat ~/pid)").succeeds();
    let said = String::from_utf8(build.wait_with_output().unwrap().stderr).unwrap();
    assert!(said.contains("was killed") && said.contains("the store does not keep a"), "{said}");
    assert_eq!(ws.read(OUT), "killed\n");
    ws.build("--dry-run").says("Would build a");
}

#[test]
fn after_ctrl_c_a_script_that_skips_what_is_there_starts_again() {
    let ws = making("add_custom_target(it ALL COMMAND sh ${S}/it.sh)");
    let script = "[ -e out ] && exit; echo half >out; touch ~/started
                  until [ -e ~/go ]; do sleep 0.02; done; echo whole >out";
    let mut build = ws
        .write("src/a/it.sh", script)
        .build_command("")
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    wait_for(|| ws.has("../home/started"));
    ws.bash(&format!("kill -INT {}", build.id())).succeeds();
    assert!(!build.wait().unwrap().success());
    ws.write("../home/go", "").build("");
    assert_eq!(ws.read(OUT), "whole\n");
}

#[test]
fn a_script_starts_again_if_make_has_not_lived_to_see_its_end() {
    let ws = making("add_custom_target(it ALL COMMAND sh ${S}/it.sh)");
    let script = "[ -e out ] && exit; echo half >out
                  rm ~/kill && kill -KILL $PPID $$; echo whole >out";
    ws.write("src/a/it.sh", script).write("../home/kill", "");
    ws.build_command("").run().fails();
    ws.build("");
    assert_eq!(ws.read(OUT), "whole\n");
}

#[test]
fn pythons_reporting_and_unrelated_entries_of_search_paths_rebuild_nothing() {
    let ws = Workspace::new();
    ws.ament_cmake("a", &[], "").ament_python("py", &[]);
    ws.write("src/py/py/node.py", "import os\ndef main(): print(os.environ['ROBOT'])").build("");
    ws.write("../home/other/unrelated.py", "").write_program("../home/other/bin/unrelated", "");
    let other = ws.home.join("other").display().to_string();
    for (name, value) in [
        ("PYTHONUNBUFFERED", "1"),
        ("PYTHONWARNINGS", "ignore"),
        ("PYTHONPATH", &other),
        ("CMAKE_PREFIX_PATH", &other),
        ("ROBOT", "rover"),
    ] {
        build_with(&ws, name, value).builds(&[]);
    }
}

#[test]
fn a_commit_counts_by_gits_answer_so_a_stamp_of_it_is_stored() {
    let ws = printing("git rev-parse HEAD");
    let commit = "git -C src/a -c user.name=a -c user.email=a@b commit -qm it --allow-empty";
    ws.bash(&format!("git init -q src/a && git -C src/a add . && {commit}")).succeeds();
    ws.build("--explain").never_says("does not keep");
    ws.bash("git -C src/a gc -q && git config --global alias.st status").succeeds();
    ws.build("").builds(&[]).restores(&[]);
    ws.remove_outputs().build("").restores(&["a"]);
    ws.bash(commit).succeeds();
    ws.build("").says("`git -C . rev-parse HEAD` has another answer");
    assert_eq!(ws.read(OUT), ws.bash("git -C src/a rev-parse HEAD").stdout);
}

#[test]
fn a_package_that_registers_itself_or_writes_for_an_editor_is_stored() {
    let ws = making(
        "file(WRITE ${O} 1)\ncmake_policy(VERSION 3.10)\nexport(PACKAGE a)\nfile(WRITE ${S}/.clangd \"\")",
    );
    ws.build("--explain").never_says("does not keep");
    ws.remove_outputs().build("").restores(&["a"]);
}

#[test]
fn a_file_that_is_configured_into_the_sources_costs_no_second_build() {
    let ws = making(
        "configure_file(it.in ${S}/lib/it.cmake)\ninclude(lib/it.cmake)\nfile(WRITE ${O} ${N})",
    );
    ws.write("src/a/it.in", "set(N 1)").build("");
    ws.replace("src/a/CMakeLists.txt", "include(", "# A remark.\ninclude(")
        .build("")
        .builds(&["a"]);
    ws.build("--explain").builds(&[]);
}

#[test]
fn explain_says_why_a_path_or_a_variable_did_or_did_not_count() {
    let ws = printing("sh -c [[cat data /dev/null; echo $MODEL]]");
    ws.write("src/a/data", "").write("src/a/README", "").build("");
    let names = "--explain=src/a/data --explain=MODEL --explain=/dev/null --explain=src/a/README";
    assert_eq!(
        ws.build(names).stdout,
        "a: src/a/data counts for its contents and mode (read by cat)\n\
         a: MODEL counts for its value (read by sh)\n\
         a: /dev/null does not count: it holds nothing of its own (used by cat)\n\
         a: src/a/README does not count: no program used it\n"
    );
}

#[test]
fn a_distribution_counts_if_it_was_asked_for_by_name_or_all_were_listed() {
    let ws = Workspace::new();
    let asking = "name = open('name').read()\ntry: print(metadata.version(name))\nexcept ImportError: print('none')";
    for (package, code) in
        [("named", asking), ("all", "print(len(list(metadata.distributions())))")]
    {
        let script =
            "mkdir -p $DEVROS_INSTALL_DIR; /usr/bin/python3 ask.py >$DEVROS_INSTALL_DIR/it";
        ws.scripted(package, &[], script)
            .write(
                format!("src/{package}/ask.py"),
                format!("from importlib import metadata\n{code}"),
            )
            .write(format!("src/{package}/name"), "Robot-Arm");
    }
    let after_installing = |name: &str| {
        ws.write(
            format!("../site/{name}-2.dist-info/METADATA"),
            format!("Name: {name}\nVersion: 2\n"),
        );
        ws.bash("PYTHONPATH=$(realpath ../site) devros build").succeeds()
    };
    after_installing("first");
    after_installing("unrelated").builds(&["all"]);
    after_installing("robot_arm").builds(&["all", "named"]);
    assert_eq!(ws.read("install/named/it"), "2\n");
}
