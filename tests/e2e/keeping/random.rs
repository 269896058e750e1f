//! The user works in a package's build and install folders, while all that can happen to a
//! workspace does. After each build, each piece of work is in its place, or is where a message has
//! said that it was set aside.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const FILES: &[&str] = &[
    "build/a/notes",
    "build/a/runs/monday/log",
    "build/a/_deps/notes",
    "build/a/_deps/packed-src/data",
    "build/a/_deps/packed-src/added",
    "build/a/cloned-prefix/src/cloned/data",
    "install/a/var/db",
    "install/a/share/map",
];
const CLONE: &str = "build/a/cloned-prefix/src/cloned";

const LISTS: &str = "include(FetchContent)\ninclude(ExternalProject)\n\
    FetchContent_Declare(packed URL ${CMAKE_SOURCE_DIR}/it.tgz)\nFetchContent_MakeAvailable(packed)\n\
    ExternalProject_Add(cloned GIT_REPOSITORY $ENV{HOME}/upstream GIT_TAG one UPDATE_COMMAND \"\"\n\
    CONFIGURE_COMMAND \"\" BUILD_COMMAND cp <SOURCE_DIR>/data . INSTALL_COMMAND \"\")\n\
    add_custom_target(pause ALL COMMAND sh $ENV{HOME}/pause.sh)\nadd_dependencies(pause cloned)\n\
    install(FILES own DESTINATION share)\n\
    install(CODE \"execute_process(COMMAND sh ${CMAKE_SOURCE_DIR}/seed.sh ${CMAKE_INSTALL_PREFIX})\")";
const SEEDS: &[&str] = &[
    "mkdir -p $1/var; touch $1/var/db",
    "mkdir -p $1/var; [ -e $1/var/db ] || echo seed >$1/var/db",
    "mkdir -p $1/var; ~/unwatched /bin/sh -c \"touch $1/var/db; chmod -R u+w $1 $PWD\"",
    "mkdir -p $1/var; ~/static /bin/sh -c \"touch $1/var/db; chmod -R u+w $1 $PWD\"",
];

#[derive(Debug, Clone)]
enum Event {
    Nothing,
    EditSource(u8),
    Seed(&'static str),
    Reconfigure,
    NewArchive,
    NewCompiler,
    Delete(&'static str),
    Kill,
    Move,
    Colcon,
    RemovePackage,
}

#[derive(Debug, Clone)]
struct Step {
    saved: Vec<&'static str>,
    commits: bool,
    event: Event,
}

fn step() -> impl Strategy<Value = Step> {
    use Event::*;
    let event = prop_oneof![
        2 => (0..2_u8).prop_map(EditSource),
        1 => select(SEEDS).prop_map(Seed),
        2 => select(&[".devros", ".devros/cache/a/record", ".devros/cache/a/ledger", "log"][..]).prop_map(Delete),
        8 => select(&[Nothing, Reconfigure, NewArchive, NewCompiler, Kill, Move, Colcon, RemovePackage][..]),
    ];
    (prop::collection::vec(select(FILES), 0..3), prop::bool::weighted(0.15), event)
        .prop_map(|(saved, commits, event)| Step { saved, commits, event })
}

/// Each piece is a text that is nowhere else.
#[derive(Default)]
struct Work {
    files: BTreeMap<&'static str, String>,
    commits: Vec<String>,
}

impl Work {
    fn is_in_place(ws: &Workspace, file: &str, text: &str) -> bool {
        std::fs::read_to_string(ws.path(file)).is_ok_and(|it| it == text)
    }

    fn has_commit(ws: &Workspace, clone: &std::path::Path, name: &str) -> bool {
        let mut git = ws.command("git");
        git.arg("--git-dir").arg(clone.join(".git")).args(["show", name]).run().code == Some(0)
    }

    /// Returns what is lost. What has been set aside is no longer followed.
    fn check(&mut self, ws: &Workspace, outcome: &Outcome) -> Vec<String> {
        let places = |path: &str| {
            let inside = path.replacen("build/a", "build", 1);
            Vec::from_iter(ws.set_aside_by(outcome).iter().map(|place| place.join(&inside)))
        };
        let gone = self.files.extract_if(.., |file, text| !Self::is_in_place(ws, file, text));
        let is_aside = |(file, text): &(&str, String)| {
            places(file).iter().any(|it| Self::is_in_place(ws, it.to_str().unwrap(), text))
        };
        let mut lost = Vec::from_iter(gone.filter(|it| !is_aside(it)).map(|it| it.0.to_owned()));
        let gone = self.commits.extract_if(.., |name| !Self::has_commit(ws, CLONE.as_ref(), name));
        lost.extend(
            gone.filter(|name| !places(CLONE).iter().any(|it| Self::has_commit(ws, it, name))),
        );
        lost
    }
}

fn config() -> Config {
    let number = |name| std::env::var(name).ok().and_then(|it| it.parse::<u32>().ok());
    Config {
        cases: number("DEVROS_TEST_STEPS").unwrap_or(4),
        rng_seed: RngSeed::Fixed(number("DEVROS_TEST_SEED").unwrap_or(1).into()),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn no_plain_build_loses_any_work(steps in prop::collection::vec(step(), 10)) {
        let (mut ws, mut work) = (workspace(), Work::default());
        super::fetched::upstream(ws.with_unwatched_program());
        ws.cmake("a", &[], "NONE", LISTS).write("src/a/seed.sh", SEEDS[0]);
        ws.cmake("b", &[], "NONE", "").build("");
        for (number, Step { saved, commits, event }) in steps.into_iter().enumerate() {
            for file in saved {
                let text = format!("{file}, step {number}");
                ws.write(file, &text);
                work.files.insert(file, text);
            }
            if commits && ws.has(format!("{CLONE}/.git/HEAD")) {
                let name = format!("fix{number}");
                let script = format!("git checkout -qb {name} && git commit -qm fix --allow-empty");
                ws.bash(&format!("cd {CLONE} && {script}")).succeeds();
                work.commits.push(name);
            }
            let mut said = String::new();
            match event {
                Event::EditSource(text) => _ = ws.write("src/a/own", [text]),
                Event::Seed(script) => _ = ws.write("src/a/seed.sh", script),
                Event::Reconfigure => _ = ws.replace("src/a/CMakeLists.txt", "project(", "\nproject("),
                Event::NewArchive => {
                    let script = "tar -C ~ --exclude .git -czf src/a/it.tgz upstream";
                    ws.write("../home/upstream/version", number.to_string()).bash(script).succeeds();
                }
                Event::Delete(path) if ws.has(path) => _ = ws.remove(path),
                Event::Kill => said = ws.killed(ws.with_new_compiler()).stderr,
                Event::Move => ws = ws.moved_to(&format!("ws{number}")),
                Event::Colcon => {
                    // What colcon itself loses is not devros's to keep.
                    work.check(&ws, &ws.colcon("build"));
                }
                Event::RemovePackage => {
                    said = ws.rename("src/a", "../away").build("").stderr;
                    ws.rename("../away", "src/a");
                }
                _ => {}
            }
            let is_new = matches!(event, Event::NewCompiler);
            let mut outcome = succeeding(if is_new { ws.with_new_compiler() } else { ws.build_command("") });
            outcome.stderr += &said;
            let lost = work.check(&ws, &outcome);
            prop_assert!(lost.is_empty(), "step {number} lost {lost:?}: {outcome}");
            prop_assert!(!ws.has("build/.set-aside/a/held"), "step {number}: {outcome}");
        }
    }
}
