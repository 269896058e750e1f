//! Files that the user has saved in a package's build folder.

use super::*;

const NOTES: [&str; 3] = ["build/a/run.csv", "build/a/out/run.csv", "build/a/CMakeFiles/run.csv"];

/// Its build installs all of `out`, which holds one generated file for each `.in` of its sources.
fn package(ws: &Workspace) -> &Workspace {
    let body = format!(
        "file(GLOB names RELATIVE ${{CMAKE_SOURCE_DIR}} *.in)\nforeach(name ${{names}})\n\
         configure_file(${{name}} out/${{name}}.made)\n\
         install(FILES ${{CMAKE_BINARY_DIR}}/out/${{name}}.made DESTINATION share)\nendforeach()\n{PAUSE}"
    );
    ws.cmake("a", &[], "NONE", &body).write("src/a/one.in", "1").write("src/a/old.in", "")
}

fn save_notes(ws: &Workspace) -> &Workspace {
    NOTES.iter().for_each(|file| _ = ws.write(file, "mine"));
    ws
}

#[track_caller]
fn assert_only_notes_stay(ws: &Workspace, build: Outcome) {
    assert_eq!(NOTES.map(|file| ws.read(file)), ["mine"; 3], "{build}");
    assert!(!ws.has("build/a/out/old.in.made") && !ws.has(SET_ASIDE), "{build}");
    build.never_says("warning");
}

#[test]
fn they_stay_whatever_makes_devros_empty_the_folder() {
    let causes: [fn(Workspace) -> (Workspace, Command); 6] = [
        |ws| (ws.sibling("ws"), ws.with_new_compiler()),
        |ws| (ws.write(".devros/cache/a/record", "junk").sibling("ws"), ws.build_command("")),
        |ws| (ws.remove(".devros").sibling("ws"), ws.build_command("")),
        |ws| (ws.remove("build/a/.devros").sibling("ws"), ws.build_command("")),
        |ws| {
            let moved = ws.moved_to("moved");
            (ws.sibling("moved"), moved.build_command(""))
        },
        |ws| {
            ws.bash("cp -r . ../copy").succeeds();
            (ws.sibling("copy"), ws.sibling("copy").build_command(""))
        },
    ];
    for cause in causes {
        let ws = workspace();
        package(&ws).build("");
        save_notes(&ws).remove("src/a/old.in");
        let (ws, build) = cause(ws);
        assert_only_notes_stay(&ws, succeeding(build).builds(&["a"]));
    }
}

#[test]
fn they_stay_through_later_builds_and_a_restore_into_the_emptied_folder() {
    let ws = workspace();
    package(&ws).remove("src/a/old.in").build("");
    save_notes(&ws).write("src/a/old.in", "").build("").builds(&["a"]);
    let restore = ws.remove("src/a/old.in").remove(".devros").build("").restores(&["a"]);
    assert_only_notes_stay(&ws, restore);
}

#[test]
fn they_stay_if_saved_during_a_build_or_after_one_that_was_killed() {
    let ws = workspace();
    package(&ws);
    ws.during(ws.build_command(""), |_| _ = ws.write(NOTES[0], "mine")).succeeds();
    ws.write(NOTES[1], "mine").killed(ws.with_new_compiler());
    ws.write(NOTES[2], "mine").remove("src/a/old.in").killed(ws.with_new_compiler());
    let build = succeeding(ws.with_new_compiler());
    assert_eq!(NOTES.map(|file| ws.read(file)), ["mine"; 3], "{build}");
    assert!(!ws.has(SET_ASIDE) && !ws.has("install/a/share/old.in.made"), "{build}");
}

#[test]
fn they_stay_after_colcon_also_if_it_has_built_since() {
    for (first, builds_again) in [("colcon", false), ("colcon", true), ("devros", true)] {
        let ws = workspace();
        package(&ws).bash(&format!("{first} build")).succeeds();
        save_notes(&ws).backdate(NOTES[0]);
        if builds_again {
            ws.write("src/a/new.in", "").colcon("build --cmake-force-configure").succeeds();
        }
        ws.remove("src/a/old.in");
        assert_only_notes_stay(&ws, succeeding(ws.with_new_compiler()));
    }
}

#[test]
fn they_outlast_their_package_and_go_when_that_is_asked_for() {
    for asked in ["clean", "build --force"] {
        let ws = workspace();
        package(&ws).cmake("b", &[], "NONE", "").build("");
        save_notes(&ws).rename("src/a", "../away").build("").says("build/a stays");
        assert!(!ws.has("install/a") && !ws.has("build/a/Makefile"));
        ws.build("").never_says("build/a");
        ws.rename("../away", "src/a").remove("src/a/old.in");
        assert_only_notes_stay(&ws, ws.build(""));
        ws.devros(asked).succeeds().never_says("stay");
        assert_eq!(NOTES.map(|file| ws.has(file)), [false; 3]);
    }
}

#[test]
fn one_that_the_build_would_use_is_set_aside_once() {
    for empties in [false, true] {
        let ws = workspace();
        let body = "configure_file(one.in out/one)\ninstall(DIRECTORY ${CMAKE_BINARY_DIR}/out DESTINATION .)";
        ws.cmake("a", &[], "NONE", body).write("src/a/one.in", "1").build("");
        save_notes(&ws).write("src/a/one.in", "2");
        let build = succeeding(if empties { ws.with_new_compiler() } else { ws.build_command("") });
        assert_eq!(ws.read(ws.aside(&build, "build/out/run.csv")), "mine");
        assert!(!ws.has("install/a/out/run.csv") && ws.has(NOTES[0]));
        ws.write("src/a/one.in", "3").build("").never_says("warning").never_says("Restarting");
    }
}

#[test]
fn one_in_a_folder_that_each_build_removes_is_put_back() {
    let ws = workspace();
    ws.ament_python("py", &[]).build("");
    ws.write("build/py/build/run.csv", "mine").write("src/py/py/new.py", "");
    ws.build("").builds(&["py"]).never_says("warning");
    assert!(ws.read("build/py/build/run.csv") == "mine" && !ws.has(SET_ASIDE));
}

#[test]
fn a_program_that_cannot_be_watched_makes_none_of_them_its_output() {
    makes_none_of_them_its_output("~/unwatched");
}

#[test]
fn nor_does_one_that_only_the_kernel_watches() {
    makes_none_of_them_its_output("~/static");
}

fn makes_none_of_them_its_output(program: &str) {
    let ws = workspace();
    let script = "B=$DEVROS_BUILD_DIR; sh ~/pause.sh; mkdir -p $DEVROS_INSTALL_DIR\n\
                  ~/unwatched /bin/sh -c \"[ -e $B/done ] || cp data $DEVROS_INSTALL_DIR; : >$B/done; chmod -R u+w $B\"";
    let script = &script.replace("~/unwatched", program);
    ws.with_unwatched_program().scripted("a", &[], script).write("src/a/data", "0").build("");
    ws.write("build/a/before", "mine").write("src/a/data", "1");
    ws.during(ws.build_command(""), |_| _ = ws.write("build/a/during", "mine")).succeeds();
    for data in ["2", "3", "4"] {
        ws.write("src/a/data", data).build("").never_says("warning");
        assert_eq!(["build/a/before", "build/a/during"].map(|it| ws.read(it)), ["mine"; 2]);
        assert_eq!(ws.read("install/a/data"), data);
    }
}
