//! A command is spared only if its files and its output are all that it does.

use crate::support::{Run, Workspace};

/// Builds `p`, whose rule runs the shell script `rule` after the command `before`, and installs `out`.
fn package(before: &str, rule: &str) -> Workspace {
    let ws = Workspace::new().with_store();
    let body = format!(
        "add_custom_command(OUTPUT stamp COMMAND {before} COMMAND sh ${{CMAKE_SOURCE_DIR}}/rule.sh\n\
         COMMAND touch stamp)\nadd_custom_target(p ALL DEPENDS stamp)\n\
         install(DIRECTORY ${{CMAKE_BINARY_DIR}}/out/ DESTINATION . USE_SOURCE_PERMISSIONS)\n\
         file(MAKE_DIRECTORY ${{CMAKE_BINARY_DIR}}/out)\n#0"
    );
    ws.cmake("p", &[], "NONE", &body).write("src/p/rule.sh", format!("cd out\n{rule}\n")).build("");
    ws
}

/// From an empty folder, with an edit that keeps the package's own entry from serving.
fn again(ws: &Workspace) -> &Workspace {
    ws.remove_outputs().replace("src/p/CMakeLists.txt", "#0", "#00")
}

#[test]
fn files_links_folders_and_modes_come_back() {
    let rule =
        "mkdir -p a/empty; echo 1 >a/x; chmod 750 a/x; ln -s a/x link; echo 2 >t; mv t y; touch z";
    let ws = package("true", rule);
    again(&ws).build("").says("1 of 1 command spared");
    assert!(ws.path("install/p/a/empty").is_dir());
    ws.assert_like_clean_build(ws.build_command(""), &[]);
}

#[test]
fn one_that_goes_on_from_anothers_file_follows_that_file() {
    let rules = [
        "echo more >>seed",
        "sed -i s/e/E/ seed",
        "mv seed moved",
        "python3 -c 'import os; os.rename(\"seed\", \"moved\")'",
        "python3 -c 'import os; os.chmod(\"seed\", 0o700); print(1)'",
        "python3 -c 'import os; os.remove(\"seed\"); print(1)'",
        "ls >list",
        "ln -s seed link; cat link >copy",
    ];
    for rule in rules {
        let ws = package("cp ${CMAKE_SOURCE_DIR}/CMakeLists.txt out/seed", rule);
        again(&ws).build("");
        ws.assert_like_clean_build(ws.build_command(""), &[]);
    }
}

#[test]
fn one_that_found_nothing_in_its_way_runs_when_something_is() {
    for rule in
        ["[ -e x ] || echo made >x", "rm -f x; echo made >y", "touch x", "mkdir x || echo no >y"]
    {
        let ws = package("true", rule);
        again(&ws).replace(
            "src/p/CMakeLists.txt",
            "COMMAND true",
            "COMMAND cp ${CMAKE_SOURCE_DIR}/rule.sh out/x",
        );
        ws.build("");
        ws.assert_like_clean_build(ws.build_command(""), &[]);
    }
}

#[test]
fn one_follows_what_the_configure_step_comes_to_put_where_it_writes() {
    let seed = "execute_process(COMMAND sh ${CMAKE_SOURCE_DIR}/seed.sh)";
    for (rule, seeding) in [
        ("mkdir -p d; echo 1 >d/own; cat d/* >all", "mkdir -p d; echo 2 >d/more"),
        ("mkdir d && echo made >x || echo found >x", "mkdir -p d"),
        ("echo new >x", "echo old >real; ln -sf real x"),
        ("echo new >x", "echo old >x; chmod 755 x"),
    ] {
        let ws = package("true", rule);
        ws.write("src/p/seed.sh", format!("cd out; {seeding}"));
        ws.replace("src/p/CMakeLists.txt", "#0", &format!("{seed} #0"));
        if rule.contains("cat") {
            ws.build("");
            assert_eq!(ws.read("install/p/all"), "2\n1\n");
        }
        again(&ws).build("");
        ws.assert_like_clean_build(ws.build_command(""), &[]);
    }
}

#[test]
fn one_that_has_written_into_anothers_file_does_not_pass_its_mode_on() {
    let ws = package("install -m755 /dev/null out/x", "echo new >x");
    again(&ws).replace("src/p/CMakeLists.txt", "install -m755 /dev/null out/x", "true").build("");
    ws.assert_like_clean_build(ws.build_command(""), &[]);
}

#[test]
fn a_variable_counts_that_a_script_finds_by_the_end_of_its_name() {
    let python = "import os\nprint(*(v for k, v in os.environ.items() if k.endswith('_PORT')))";
    for (runner, script) in [("bash", "n=ARM; v=${n}_PORT; echo ${!v}"), ("python3", python)] {
        let ws = package("true", "");
        ws.write("src/p/rule.sh", format!("{runner} ../../src/p/script >out/x"))
            .write("src/p/script", script);
        for port in ["1", "2"] {
            ws.build_command("").env("ARM_PORT", port).run().succeeds();
            assert_eq!(ws.read("install/p/x").trim(), port);
        }
    }
}

#[test]
fn one_that_asks_for_the_time_or_for_chance_always_runs() {
    let rules = [
        "date +%N >x",
        "od -N8 /dev/urandom >x",
        "bash -c 'echo $RANDOM$RANDOM' >x",
        "python3 -c 'import uuid; print(uuid.uuid4())' >x",
        "perl -e 'print time' >x",
        "echo 'char *t = __TIME__;' | cc -E -x c - >x",
    ];
    for rule in rules {
        again(&package("true", rule)).build("").never_says("spared");
    }
}

#[test]
fn one_that_does_more_than_write_its_own_files_always_runs() {
    for more in ["echo ran >>~/runs", "touch -d 2001-01-01 x", "sleep 0.2 >/dev/null 2>&1 &"] {
        again(&package("true", &format!("echo 1 >x; {more}"))).build("").never_says("spared");
    }
}

#[test]
fn a_variable_that_it_reads_counts_and_another_does_not() {
    let ws = package("true", "echo \"$ROBOT\" >x");
    again(&ws).build_command("").env("OTHER", "1").run().succeeds().says("spared");
    again(&ws).build_command("").env("ROBOT", "rover").run().succeeds();
    assert_eq!(ws.read("install/p/x"), "rover\n");
}

#[test]
fn what_a_process_that_was_left_behind_prints_reaches_the_log() {
    let ws = package("true", "(sleep 0.2; echo late; touch ../done) &");
    let wait = "COMMAND sh ${CMAKE_SOURCE_DIR}/wait.sh COMMAND touch stamp";
    again(&ws).replace("src/p/CMakeLists.txt", "COMMAND touch stamp", wait);
    ws.write("src/p/wait.sh", "until [ -e done ]; do sleep 0.05; done").build("");
    assert!(ws.read("log/latest_build/p/stdout.log").contains("late\n"));
}
