//! The small recipes that devros takes off CMake's hands in its makefiles.

use crate::support::{Run, Workspace};

fn generating(ws: &Workspace) -> &Workspace {
    let generate = "add_custom_command(OUTPUT a.h b.h c.h COMMAND touch a.h b.h c.h\n\
                    DEPENDS seed COMMENT [[It's 100% \"a\\b\" & `more` é]])\n\
                    target_sources(tool PRIVATE a.h b.h c.h)";
    ws.c_tool("", "1", generate).write("src/tool/seed", "")
}

fn progress_lines(ws: &Workspace) -> Vec<String> {
    let log = ws.read("log/latest_build/tool/stdout.log");
    log.lines().filter(|line| line.starts_with('[')).map(Into::into).collect()
}

#[test]
fn progress_reads_as_under_colcon() {
    let ws = Workspace::named("a space");
    generating(&ws).command("colcon").arg("build").env("MAKEFLAGS", "-j1").run().succeeds();
    let by_colcon = progress_lines(&ws);
    assert_eq!(by_colcon.len(), 4, "{by_colcon:?}");
    ws.remove("build").build("-j1");
    assert_eq!(progress_lines(&ws), by_colcon);
}

#[test]
fn no_cmake_starts_to_print_or_to_touch() {
    let ws = Workspace::new();
    generating(&ws).bash("strace -fqq -s 200 -e trace=execve -o ../calls devros build").succeeds();
    let calls = ws.read("../calls");
    assert!(
        calls.contains(r#"["touch", "a.h", "b.h", "c.h"]"#)
            && !calls.contains(r#""-c", "--", "b.h"]"#)
    );
    // CMake's probes of the compiler have makefiles of their own.
    let mut own = calls.lines().filter(|call| !call.contains("cmTC_"));
    let is_small = |call: &&str| {
        call.contains(r#""touch_nocreate""#) || call.contains(r#""cmake_echo_color""#)
    };
    assert_eq!(own.find(is_small), None);
}

#[test]
fn configuring_again_links_nothing_anew() {
    let ws = Workspace::new();
    generating(&ws).build("");
    ws.build("-v --cmake-force-configure").says("Built target").never_says("Linking");
}

#[test]
fn make_run_by_hand_still_follows_an_edit() {
    let ws = Workspace::new();
    generating(&ws).build("");
    ws.replace("src/tool/main.c", ", 1)", ", 2)").write("src/tool/seed", "new");
    let made = ws.bash("make -C build/tool >&2 && build/tool/tool").succeeds();
    made.says("It's 100%").says("[100%] Built target tool").prints("2");
}

fn is_rewritten(ws: &Workspace) -> bool {
    ws.read("build/tool/CMakeFiles/tool.dir/build.make").contains("DEVROS_TOUCH")
}

#[test]
fn one_setting_turns_the_speed_ups_off_and_takes_back_what_they_did() {
    let ws = Workspace::new();
    generating(&ws).cmake("top", &["tool"], "C", "").build("");
    assert!(is_rewritten(&ws) && ws.has("build/top/.devros/detected.cmake"));
    ws.write("devros.toml", "[build]\ncmake_speedups = false\n");
    ws.build("").builds(&["tool", "top"]).says("cmake_speedups");
    assert!(!is_rewritten(&ws) && !ws.has("build/top/.devros/detected.cmake"));
}

#[test]
fn the_speed_ups_are_only_for_the_tested_versions() {
    for (version, is_tested) in [("3.21.7", false), ("4.4.9", true), ("4.5.0", false)] {
        let ws = Workspace::new();
        let script = format!(
            "#!/bin/sh\n[ \"$1\" != --version ] || exec echo cmake version {version}\nexec cmake \"$@\"\n"
        );
        generating(&ws).write_program("../other-cmake", &script);
        ws.build_command("").env("CMAKE_COMMAND", ws.path("../other-cmake")).run().succeeds();
        assert_eq!(is_rewritten(&ws), is_tested, "{version}");
    }
}
