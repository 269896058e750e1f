//! `devros run`, and the completion of its programs and of profiles.

use crate::support::{Shell, Workspace};

/// Its package `pair` has the programs `talker` and `listener`, which print their arguments.
fn with_pair() -> Workspace {
    let ws = Workspace::new();
    let script = "#!/bin/sh\nprintf '[%s]' \"${0##*/}\" \"$@\"; echo; exit \"${CODE-0}\"\n";
    let install = "install(PROGRAMS talker listener libplugin.so DESTINATION lib/pair)\n\
                   install(FILES package.xml DESTINATION lib/pair)";
    for name in ["talker", "listener", "libplugin.so"] {
        ws.write(format!("src/pair/{name}"), script);
    }
    ws.cmake("pair", &[], "NONE", install);
    ws
}

#[test]
fn it_builds_what_the_package_needs_and_runs_its_only_program() {
    let ws = Workspace::new();
    ws.core_and_app().ament_python("other", &[]);
    let first = ws.devros("run app").succeeds().builds(&["app", "core"]);
    assert_eq!(first.says("Running install/app/bin/app").stdout, "111\n");
    ws.replace("src/core/core.c", "10", "20");
    ws.devros("run app --no-build").builds(&[]).prints("111");
    ws.devros("run app").builds(&["core"]).prints("121");
    ws.devros("run other --release").prints("hello from other").says("install-release/other");
}

#[test]
fn it_keeps_the_flags_of_the_last_build_and_tells_packages_apart_in_a_merged_tree() {
    let ws = Workspace::new();
    let stray = "install(PROGRAMS package.xml DESTINATION bin)";
    ws.c_tool("", "VALUE", "").cmake("other", &[], "NONE", stray);
    ws.build("--merge-install --cmake-args -DCMAKE_C_FLAGS=-DVALUE=5");
    assert_eq!(ws.devros("run tool").succeeds().builds(&[]).stdout, "5\n");
}

#[test]
fn a_failed_build_runs_nothing() {
    let ws = Workspace::new();
    ws.c_tool("", "1", "").build("");
    assert_eq!(ws.write("src/tool/main.c", "broken").devros("run tool").fails().stdout, "");
}

#[test]
fn the_program_takes_the_place_of_devros_with_its_arguments_as_they_are() {
    let ws = with_pair();
    let outcome =
        ws.bash("CODE=42 devros run pair talker -- --ros-args -r 'a b' '' -- --release '$x'");
    assert_eq!(outcome.stdout, "[talker][--ros-args][-r][a b][][--][--release][$x]\n");
    assert_eq!(outcome.code, Some(42));

    // The build in there would wait for ever if the lock were still held.
    let prefix =
        "sh -c 'echo $$; devros build 2>/dev/null; exec \\\"\\$@\\\"' -".replace("$$", "\\$\\$");
    let wrapped =
        ws.bash(&format!("echo $$; exec devros run pair talker --prefix \"{prefix}\" -- x"));
    let lines = Vec::from_iter(wrapped.stdout.lines());
    assert!(matches!(lines[..], [shell, own, "[talker][x]"] if shell == own), "{wrapped}");
}

#[test]
fn what_cannot_be_run_is_explained() {
    let ws = with_pair();
    ws.scripted("empty", &[], "");
    ws.devros("run pair").fails().says("several programs:\n  listener\n  talker\n  help: ");
    ws.devros("run pair talkr").fails().says("did you mean \"talker\"");
    ws.devros("run pai").fails().says("did you mean \"pair\"");
    ws.devros("run empty").fails().says("has no programs");
    ws.devros("run pair talker --prefix \"'\"").fails().says("never closed");
    ws.devros("run pair talker --prefix ''").fails().says("is empty");
    assert_eq!(ws.devros("run pair talker --prefix absent").code, Some(127));
}

#[test]
fn an_underlays_program_runs_with_nothing_built() {
    let base = with_pair();
    base.build("");
    let ws = base.sibling("above");
    ws.scripted("own", &[], "false");
    ws.bash("source ../ws/install/setup.bash; devros run pair talker").prints("[talker]");
    assert!(!ws.has("build") && !ws.has(".devros"));
}

in_shells!(tab_completes_programs_and_profiles);

fn tab_completes_programs_and_profiles(shell: Shell) {
    let ws = with_pair();
    ws.write("devros.toml", "profile.simulation.build.make_flags = ['-k']")
        .build("--profile simulation");
    let compinit = shell.choose("", "autoload -Uz compinit; compinit -D", "");
    let mut terminal = ws.terminal_with(shell, &format!("{}\n{compinit}", shell.hook_line()));
    terminal.cd(&ws.root);
    let said = terminal.run("devros run --profile sim\tpa\tli\t-- done");
    assert!(said.ends_with("[listener][done]"), "{said}");
}
