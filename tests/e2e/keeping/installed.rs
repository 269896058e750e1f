//! Installed files that somebody has changed, and the user's own files beside them.

use super::*;

const DB: &str = "install/a/var/db";

/// A CMake package that installs `data` and `old`, and runs `script` in its prefix as it installs.
fn seeding(ws: &Workspace, script: &str) {
    let body = "install(DIRECTORY files/ DESTINATION share)\ninstall(CODE \"execute_process(COMMAND sh \
                ${CMAKE_SOURCE_DIR}/seed.sh WORKING_DIRECTORY ${CMAKE_INSTALL_PREFIX})\")";
    ws.cmake("a", &[], "NONE", body).write("src/a/seed.sh", script);
    ws.write("src/a/files/data", "0").write("src/a/files/old", "");
}

#[test]
fn a_database_that_is_seeded_once_outlasts_builds_and_restores() {
    let scripts = [
        "mkdir -p var; touch var/db",
        "mkdir -p var; [ -e var/db ] || { echo seed >var/db; echo index >index; }",
        "[ -d var ] || { mkdir var; echo seed >var/db; echo index >var/index; }",
        "[ -e seeded ] || { mkdir -p var; echo seed >var/db; : >seeded; }",
        "mkdir -p var; python3 -c \"import os; f = os.open('var/db', os.O_RDWR | os.O_CREAT); \
         os.lseek(f, 0, os.SEEK_END); os.write(f, b'.')\"",
    ];
    for script in scripts {
        let ws = workspace();
        seeding(&ws, script);
        ws.build("");
        let clean = ws.tree("install");
        ws.write(DB, "kitchen").build("").builds(&["a"]).never_says("warning");
        ws.write(DB, "kitchen hall").build("").builds(&[]);
        for data in ["1", "0"] {
            ws.write("src/a/files/data", data).build("").builds(&["a"]).never_says("warning");
        }
        succeeding(ws.with_new_compiler()).never_says("warning");
        ws.build("--force").never_says("warning");
        assert!(ws.read(DB).starts_with("kitchen hall"), "{script}");
        assert!(ws.tree("install").keys().eq(clean.keys()), "{script}");

        ws.cmake("b", &[], "NONE", "").rename("src/a", "../away").build("").says(DB);
        ws.rename("../away", "src/a").build("").never_says("warning");
        assert!(ws.read(DB).starts_with("kitchen hall"), "{script}");
        ws.remove("src/a/files/old").build("");
        assert!(!ws.has("install/a/share/old"), "{script}");
        ws.bash("cd install/a && rm -rf var seeded index").succeeds();
        ws.build("");
        ws.assert_like_clean_build(ws.build_command(""), &[]);
    }
}

#[test]
fn it_does_so_with_no_ledger_too_and_no_entry_has_it_or_lacks_its_seed() {
    for (flags, db) in [("", DB), ("--merge-install", "install/var/db")] {
        for script in
            ["mkdir -p var; echo seed >>var/db", "mkdir -p var; [ -e var/db ] || echo seed >var/db"]
        {
            let ws = workspace();
            seeding(&ws, script);
            ws.build(flags);
            ws.remove_outputs().build(flags).restores(&["a"]);
            ws.write(db, "kitchen\n").remove(".devros").build(flags).builds(&["a"]);
            for data in ["1", "2"] {
                ws.write("src/a/files/data", data).build(flags);
            }
            ws.devros("clean").succeeds();
            assert!(ws.read(db).starts_with("kitchen"), "{script}");
            ws.remove_outputs().build(flags);
            assert_eq!(ws.read(db), "seed\n");
        }
    }
}

#[test]
fn a_file_that_the_install_step_overwrites_is_the_packages_again() {
    let ws = workspace();
    seeding(&ws, "cat share/data >written; [ -e once ] || cp share/data once");
    ws.build("");
    ws.write("install/a/written", "edit").write("install/a/share/data", "edit");
    ws.write("src/a/files/data", "1")
        .build("--explain")
        .never_says("warning")
        .never_says("not keep");
    assert_eq!(
        ["written", "once", "share/data"].map(|it| ws.read(format!("install/a/{it}"))),
        ["1"; 3]
    );
    ws.write("src/a/seed.sh", "").build("");
    ws.assert_like_clean_build(ws.build_command(""), &[]);
}

#[test]
fn a_rule_that_has_seeded_it_runs_again_only_if_it_must_and_then_the_data_is_set_aside() {
    let ws = workspace();
    let body = "add_custom_command(OUTPUT done COMMAND mkdir -p ${CMAKE_INSTALL_PREFIX}/var\n\
                COMMAND echo seed >${CMAKE_INSTALL_PREFIX}/var/db COMMAND touch done)\n\
                add_custom_target(it ALL DEPENDS done)\ninstall(FILES data DESTINATION .)";
    ws.cmake("a", &[], "NONE", body).write("src/a/data", "0").build("");
    ws.write(DB, "kitchen");
    for data in ["0", "1", "0"] {
        ws.write("src/a/data", data).build("").never_says("warning");
        assert!(ws.read(DB) == "kitchen" && !ws.has(SET_ASIDE));
    }
    let emptied = succeeding(ws.with_new_compiler());
    assert_eq!(ws.read(ws.aside(&emptied, DB)), "kitchen");
}

#[test]
fn a_failed_install_does_not_take_it_for_the_packages() {
    let ws = workspace();
    let script = "mkdir -p $DEVROS_INSTALL_DIR/var; touch $DEVROS_INSTALL_DIR/var/db";
    ws.scripted("a", &[], script).build("");
    ws.write(DB, "kitchen").scripted("a", &[], "false").devros("build").fails();
    ws.scripted("a", &[], "").build("");
    ws.devros("clean").succeeds();
    assert_eq!(ws.read(DB), "kitchen");
}

#[test]
fn a_program_that_cannot_be_watched_makes_no_file_of_the_users_the_packages() {
    for (flags, prefix) in [("", "install/a"), ("--merge-install", "install")] {
        let ws = workspace();
        let script = "P=$DEVROS_INSTALL_DIR; mkdir -p $P/share/a; sh ~/pause.sh\n\
            ~/unwatched /bin/sh -c \"cp files/* $P/share/a; echo generated >$P/share/a/\\$(cat name)\n\
            chmod -R u+w $P; for it in $P/*.yaml $P/share/a/*.yaml; do sed -i s/x/y/ \\$it; done; :\"";
        ws.with_unwatched_program().scripted("a", &[], script).write("src/a/name", "first");
        ws.write("src/a/files/old", "old").write("src/a/files/data", "0").build(flags);
        let mine = ["before.yaml", "share/a/before.yaml", "during.yaml", "share/a/during"];
        let mine = mine.map(|it| format!("{prefix}/{it}"));
        ws.write(&mine[0], "mine").write(&mine[1], "mine").remove("src/a/files/old");
        let save = |_: &mut _| _ = ws.write(&mine[2], "mine").write(&mine[3], "mine");
        ws.during(ws.build_command(flags), save).succeeds();
        for data in ["1", "2", "3"] {
            ws.write("src/a/files/data", data).write("src/a/name", "second").build(flags);
        }
        assert_eq!(["old", "first"].map(|it| ws.has(format!("{prefix}/share/a/{it}"))), [false; 2]);
        ws.devros("clean").succeeds();
        assert_eq!(mine.map(|it| ws.read(it)), ["mine"; 4]);
        assert!(!ws.has(format!("{prefix}/share/a/second")));
    }
}
