//! A user's things are scattered over the output folders and beside them. Whatever devros is then
//! told to do, with whatever bases, each is found intact.

use std::collections::BTreeMap;
use std::os::unix::fs::symlink;
use std::path::PathBuf;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::support::Workspace;

/// `linked` leads to `../disk`, `../other` is a built workspace with the same packages, and
/// `../data/a` is one that has a package's name.
const BASES: &[&str] = &[
    "build",
    "install",
    "log",
    "out",
    "out/build",
    "build/a",
    "install/a",
    "linked",
    "../disk",
    "..",
    "../data",
    "../other",
    "../other/build",
    "../other/install",
    "../other/log",
    "../other/src",
];
const PLACES: &[&str] = &[
    ".",
    ".devros",
    "build",
    "install",
    "install/a",
    "install/a/share/a/hook",
    "log",
    "log/latest",
    "log/latest/a",
    "out",
    "out/build",
    "../disk",
];
const FILES: &[&str] = &[
    "notes.txt",
    "setup.bash",
    "local_setup.sh",
    "setup.ps1",
    "COLCON_IGNORE",
    "compile_commands.json",
    "latest_test",
    "mine.sh",
    "mine/stdout.log",
    "mine/CMakeCache.txt",
    "mine/.devros/started",
    "mine/colcon_build.rc",
    "build_2026-05-01_12-00-00/a/data.mcap",
    "imu_2026-05-01_12-00-00.csv",
];
/// Each with the file that makes it one. These are safe even inside a package's build folder.
const PROJECTS: &[(&str, &str)] =
    &[("repo", ".git/HEAD"), ("pkg", "CMakeLists.txt"), ("deep/ws", "src/p/package.xml")];

#[derive(Debug, Clone)]
enum Step {
    Save(&'static str, &'static str),
    Link(&'static str, &'static str),
    Project(&'static str, (&'static str, &'static str)),
    Run(&'static str, [Option<&'static str>; 3]),
}

fn step() -> impl Strategy<Value = Step> {
    let verbs =
        &["build", "build --force", "test", "clean", "clean a", "build --merge-install"][..];
    let base = || prop::option::weighted(0.25, select(BASES));
    let anywhere = select([&PLACES[1..], &["build/a", "build/b", "out/a", "../disk/b"]].concat());
    prop_oneof![
        3 => (select(PLACES), select(FILES)).prop_map(|(place, name)| Step::Save(place, name)),
        1 => (select(PLACES), select(&["latest", "setup.zsh", "b", "link"][..]))
            .prop_map(|(place, name)| Step::Link(place, name)),
        2 => (anywhere, select(PROJECTS)).prop_map(|(place, kind)| Step::Project(place, kind)),
        6 => (select(verbs), [base(), base(), base()]).prop_map(|(verb, bases)| Step::Run(verb, bases)),
    ]
}

fn with_packages(ws: &Workspace) {
    let script = "mkdir -p \"$DEVROS_INSTALL_DIR/share/$DEVROS_PACKAGE\"\n\
                  pwd >\"$DEVROS_INSTALL_DIR/share/$DEVROS_PACKAGE/data\"\n\
                  echo '[{\"directory\": \"'$DEVROS_BUILD_DIR'\"}]' >\"$DEVROS_BUILD_DIR/compile_commands.json\"";
    ws.write("devros.toml", "[build.types.script]\ninstall = 'sh ./build.sh'\ntest = 'true'\n");
    ws.scripted("a", &[], script).scripted("b", &["a"], script);
}

/// Each thing by its real path, with its text or its target.
#[derive(Default)]
struct Belongings(BTreeMap<PathBuf, Option<PathBuf>>);

impl Belongings {
    /// Unless something is there, or it would be a loose file in a folder that is a build's whole.
    fn put(&mut self, path: PathBuf, target: Option<PathBuf>, is_project: bool) {
        let folder = path.parent().unwrap();
        if std::fs::create_dir_all(folder).is_err() || path.symlink_metadata().is_ok() {
            return;
        }
        let path = folder.canonicalize().unwrap().join(path.file_name().unwrap());
        if !is_project && path.ancestors().any(|it| it.join("env.sh").exists()) {
            return;
        }
        match &target {
            Some(target) => symlink(target, &path).unwrap(),
            None => std::fs::write(&path, "mine").unwrap(),
        }
        self.0.insert(path, target);
    }

    fn lost(&self) -> Vec<&PathBuf> {
        let is_intact = |path: &PathBuf, target: &Option<PathBuf>| {
            path.read_link().ok() == *target
                && (target.is_some() || std::fs::read(path).is_ok_and(|it| it == b"mine"))
        };
        self.0.iter().filter(|(path, target)| !is_intact(path, target)).map(|it| it.0).collect()
    }
}

fn config() -> Config {
    let number = |name| std::env::var(name).ok().and_then(|it| it.parse::<u32>().ok());
    Config {
        cases: number("DEVROS_TEST_STEPS").unwrap_or(16),
        rng_seed: RngSeed::Fixed(number("DEVROS_TEST_SEED").unwrap_or(1).into()),
        failure_persistence: None,
        max_shrink_iters: 40,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn nothing_of_the_users_is_ever_lost(steps in prop::collection::vec(step(), 24)) {
        let ws = Workspace::new();
        let (other, namesake) = (ws.sibling("other"), ws.sibling("data/a"));
        for each in [&ws, &other, &namesake] {
            with_packages(each);
            each.build("");
        }
        let mut mine = Belongings::default();
        mine.put(ws.path("../disk/keep"), None, false);
        mine.put(ws.path("../linked-to/keep"), None, false);
        mine.put(ws.path("linked"), Some(ws.path("../disk")), false);
        let neighbours = || (ws.tree("src"), other.tree("."), namesake.tree("."));
        let before = neighbours();

        for step in steps {
            match step {
                Step::Save(place, name) => mine.put(ws.path(place).join(name), None, false),
                Step::Link(place, name) => {
                    mine.put(ws.path(place).join(name), Some(ws.path("../linked-to")), false);
                }
                Step::Project(place, (name, sign)) => {
                    for file in [sign, "thesis.txt"] {
                        mine.put(ws.path(place).join(name).join(file), None, true);
                    }
                }
                Step::Run(verb, bases) => {
                    let flags = ["build", "install", "log"].into_iter().zip(bases);
                    let flags = flags.filter_map(|(kind, base)| Some(format!(" --{kind}-base {}", base?)));
                    let line = format!("{verb}{}", flags.collect::<String>());
                    let outcome = ws.devros(&line);
                    prop_assert!(matches!(outcome.code, Some(0..=2)), "{line}: {outcome}");
                    prop_assert!(mine.lost().is_empty(), "{line} lost {:?}: {outcome}", mine.lost());
                    prop_assert!(neighbours() == before, "{line} changed a neighbour: {outcome}");
                }
            }
        }
    }
}
