//! Random changes, each batch followed by a build that must equal a clean one, and must leave
//! alone the packages that the changes do not reach. All share one store, and the clean ones none.
//!
//! `DEVROS_TEST_STEPS` and `DEVROS_TEST_SEED` make it longer and different.

use std::process::{Command, Stdio};
use std::time::Duration;

use proptest::prelude::*;
use proptest::strategy::{Union, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::idioms::{self, IDIOMS};
use crate::support::{Run, Workspace};

/// Files with a number in them that `app` prints or installs.
const NUMBERED: [(&str, &str); 7] = [
    ("src/app/own.h", "#define MORE_OWN @"),
    ("src/app/ignored.h", "#define IGNORED @"),
    ("../home/outside.h", "#define OUTSIDE @"),
    ("src/core/core.c", "int core(void) { return @; }"),
    ("src/core/include/core/core.h", "#define HEADER @\nint core(void);"),
    ("src/gen/gen/emit.py", "print('#define GENERATED @')"),
    ("src/app/options.cmake", "set(LEVEL @ CACHE STRING \"\")"),
];

/// Files that come and go.
const OPTIONAL: [(&str, &str); 7] = [
    ("src/app/launch/extra.xml", "<launch/>"),
    ("src/app/more/more.c", "int more = 7;"),
    ("src/core/README.md", "Read me."),
    ("src/core/include/core/extra.h", ""),
    ("src/gen/gen/extra.py", ""),
    ("src/gen/launch/extra.launch.py", ""),
    ("src/app/programs/script", "#!/bin/sh"),
];

/// Installed paths that are by turns a file and a folder.
const SWAPPED: [&str; 2] = ["src/app/launch/either", "src/core/include/core/either"];

const DELETABLE: [&str; 8] = [
    "install",
    "build",
    "build/app/CMakeCache.txt",
    "install/gen",
    "install/app/bin/app",
    "install/core/include",
    "install/bin/app",
    ".devros/cache/core",
];

/// How many idioms their package uses at a time.
const SLOTS: usize = 4;

const BRANCHES: usize = 3;
const CHECKOUTS: [&str; 3] = ["ws", "w", "a_longer_path"];

#[derive(Debug, Clone)]
enum Step {
    Edit {
        file: usize,
        number: u8,
        keeps_timestamp: bool,
    },
    /// Gives another number to the idiom in one of the package's slots.
    Feed {
        slot: usize,
        number: u8,
    },
    ReplaceIdiom {
        slot: usize,
        idiom: usize,
    },
    TouchSources,
    InstallUnrelated(u8),
    Toggle(usize),
    Swap(&'static str),
    TogglePackage,
    MovePackage,
    ToggleSymlinks,
    SwitchGenerator,
    Define(Option<u8>),
    Cflags(Option<u8>),
    Delete(&'static str),
    Truncate(&'static str),
    FailedBuild,
    KilledBuild {
        after: Duration,
    },
    PartialBuild(&'static str),
    ByHand,
    SetClockBack,
    Colcon,
    MoveWorkspace,
    /// Notes the sources and flags as a branch, or goes back to one.
    Commit(usize),
    SwitchBranch(usize),
    DeleteOutputs,
    Clean,
    /// Takes the sources to another checkout, which keeps its own outputs.
    SwitchCheckout(usize),
    Test(&'static str),
}

/// A strategy for each kind of step, with its weight.
fn kinds() -> Vec<(u32, BoxedStrategy<Step>)> {
    use prop::option;
    use prop::sample::select;
    let just = |step: Step| Just(step).boxed();
    let edit = (0..NUMBERED.len(), 0..4u8, any::<bool>());
    let edit = edit.prop_map(|(file, number, keeps_timestamp)| Step::Edit {
        file,
        number,
        keeps_timestamp,
    });
    let feed = (0..SLOTS, 41..44u8).prop_map(|(slot, number)| Step::Feed { slot, number });
    let replace =
        (0..SLOTS, 0..IDIOMS.len()).prop_map(|(slot, idiom)| Step::ReplaceIdiom { slot, idiom });
    let kill = (0..900u64).prop_map(|it| Step::KilledBuild { after: Duration::from_millis(it) });
    let records = select(&["app/record", "app/ledger", "gen/ledger", "core/hash.json"][..]);
    vec![
        (28, edit.boxed()),
        (28, feed.boxed()),
        (10, replace.boxed()),
        (4, just(Step::TouchSources)),
        (4, any::<u8>().prop_map(Step::InstallUnrelated).boxed()),
        (2, just(Step::ByHand)),
        (2, just(Step::SetClockBack)),
        (16, (0..OPTIONAL.len()).prop_map(Step::Toggle).boxed()),
        (6, select(&SWAPPED[..]).prop_map(Step::Swap).boxed()),
        (2, just(Step::TogglePackage)),
        (2, just(Step::MovePackage)),
        (2, just(Step::ToggleSymlinks)),
        (2, just(Step::SwitchGenerator)),
        (4, option::of(0..3u8).prop_map(Step::Define).boxed()),
        (2, option::of(0..3u8).prop_map(Step::Cflags).boxed()),
        (4, select(&DELETABLE[..]).prop_map(Step::Delete).boxed()),
        (2, records.prop_map(Step::Truncate).boxed()),
        (2, just(Step::FailedBuild)),
        (4, kill.boxed()),
        (4, select(&["core", "gen", "app"][..]).prop_map(Step::PartialBuild).boxed()),
        (1, just(Step::Colcon)),
        (1, just(Step::MoveWorkspace)),
        (6, (0..BRANCHES).prop_map(Step::Commit).boxed()),
        (16, (0..BRANCHES).prop_map(Step::SwitchBranch).boxed()),
        (3, just(Step::DeleteOutputs)),
        (3, just(Step::Clean)),
        (6, (0..CHECKOUTS.len()).prop_map(Step::SwitchCheckout).boxed()),
        (2, select(&["core", "app"][..]).prop_map(Step::Test).boxed()),
    ]
}

/// One step of each kind, and more by their weights up to `count`, in any order.
fn steps(count: usize) -> impl Strategy<Value = Vec<Step>> {
    let each = Vec::from_iter(kinds().into_iter().map(|(_, kind)| kind));
    let more =
        prop::collection::vec(Union::new_weighted(kinds()), count.saturating_sub(each.len()));
    (each, more).prop_map(|(each, more)| [each, more].concat()).prop_shuffle()
}

impl Step {
    /// The packages that may be built because of it. `None` for all.
    fn reaches(&self) -> Option<&'static [&'static str]> {
        let of_file = |file: &str| -> &[&str] {
            match file {
                "src/core/README.md" => &[],
                "src/core/core.c" => &["core"],
                "src/gen/gen/extra.py" | "src/gen/launch/extra.launch.py" => &["gen"],
                "src/core/include/core/core.h" => &["core", "app"],
                _ if file.starts_with("src/core") => &["core"],
                _ if file.starts_with("src/gen") => &["gen", "app"],
                _ => &["app"],
            }
        };
        Some(match *self {
            Self::Edit { file, .. } => of_file(NUMBERED[file].0),
            Self::Toggle(file) => of_file(OPTIONAL[file].0),
            Self::Swap(path) => of_file(path),
            Self::Feed { .. } | Self::ReplaceIdiom { .. } => &["idioms"],
            Self::TouchSources
            | Self::InstallUnrelated(_)
            | Self::SetClockBack
            | Self::Commit(_) => &[],
            Self::TogglePackage | Self::MovePackage => &["leaf"],
            Self::ByHand | Self::FailedBuild => &["app"],
            _ => return None,
        })
    }
}

struct World {
    ws: Workspace,
    layout: &'static str,
    moves: usize,
    now: Choices,
    /// Each has its sources in `../branchN`.
    branches: [Choices; BRANCHES],
}

#[derive(Clone, Copy, Default)]
struct Choices {
    symlinks: bool,
    ninja: bool,
    define: Option<u8>,
    cflags: Option<u8>,
    slots: [usize; SLOTS],
}

impl World {
    fn new(layout: &'static str) -> Self {
        let ws = Workspace::new().with_store();
        let more = "include(options.cmake)\nfile(GLOB more more/*.c)\nfile(GLOB programs programs/*)\n\
                    add_custom_command(OUTPUT first.h gen.h COMMAND python3 -m gen.emit | tee first.h > gen.h)\n\
                    target_sources(app PRIVATE first.h gen.h ${more})\ninstall(PROGRAMS ${programs} DESTINATION lib/app)\n\
                    target_include_directories(app PRIVATE ${CMAKE_BINARY_DIR} $ENV{HOME})\n\
                    target_compile_definitions(app PRIVATE LEVEL=${LEVEL})\nament_package()";
        let main = "#include <stdio.h>\n#include <core/core.h>\n#include <gen.h>\n#include <outside.h>\n\
                    #include \"own.h\"\n#include \"ignored.h\"\n#ifndef FLAG\n#define FLAG 9\n#endif\n\
                    int more __attribute__((weak));\nint main(void) {\n\
                    printf(\"%d%d%d%d%d%d%d%d%d\\n\", MORE_OWN, IGNORED, OUTSIDE, core(), HEADER, GENERATED, LEVEL, FLAG, more);\n}\n";
        ws.core_and_app().ament_python("gen", &[]).manifest(
            "app",
            "ament_cmake",
            "<depend>core</depend><depend>gen</depend>",
        );
        ws.replace("src/app/CMakeLists.txt", "ament_package()", more).write("src/app/main.c", main);
        ws.write("src/app/.gitignore", "ignored.h");
        ws.write("../home/.config/devros/config.toml", "store.portable = true");
        NUMBERED
            .iter()
            .for_each(|(file, text)| _ = ws.write(file, text.replace('@', "0")).backdate(file));
        let slots = std::array::from_fn(|slot| 5 * slot);
        idioms::write_package(&ws, slots.map(|it| &IDIOMS[it]));
        IDIOMS.iter().for_each(|idiom| idiom.set(&ws, 41));
        let now = Choices { slots, ..Choices::default() };
        let mut this = Self { ws, layout, moves: 0, now, branches: [now; BRANCHES] };
        (0..BRANCHES).for_each(|branch| this.take(&Step::Commit(branch)));
        this
    }

    fn flags(&self) -> String {
        let generator = if self.now.ninja { "Ninja" } else { "'Unix Makefiles'" };
        let links = if self.now.symlinks { "--symlink-install" } else { "" };
        let define = self.now.define.map(|it| format!("-DLEVEL={it}")).unwrap_or_default();
        // A RUNPATH that was taken out again leaves its length and a build ID behind.
        let plain = "-DCMAKE_BUILD_TYPE=None -DCMAKE_SKIP_BUILD_RPATH=ON";
        format!("{} {links} --cmake-args {plain} -G {generator} {define}", self.layout)
    }

    fn build(&self) -> Command {
        let mut command = self.ws.build_command(&self.flags());
        command.envs(self.now.cflags.map(|it| ("CFLAGS", format!("-DFLAG={it}"))));
        command.env("CMAKE_PREFIX_PATH", self.ws.home.join("prefix"));
        command
    }

    fn take(&mut self, step: &Step) {
        let ws = &self.ws;
        match *step {
            Step::Edit { file, number, keeps_timestamp } => {
                let (file, text) = NUMBERED[file];
                ws.write(file, text.replace('@', &number.to_string()));
                keeps_timestamp.then(|| ws.backdate(file));
            }
            Step::Feed { slot, number } => IDIOMS[self.now.slots[slot]].set(ws, number),
            Step::ReplaceIdiom { slot, idiom } if !self.now.slots.contains(&idiom) => {
                self.now.slots[slot] = idiom;
                idioms::write_package(ws, self.now.slots.map(|it| &IDIOMS[it]));
            }
            Step::TouchSources => _ = ws.bash("find src -type f -exec touch {} +").succeeds(),
            Step::InstallUnrelated(number) => {
                ws.write(format!("../home/prefix/lib/libstranger{number}x.so"), "");
                ws.write(format!("../home/prefix/share/stranger{number}/strangerConfig.cmake"), "");
            }
            Step::SetClockBack => _ = ws.bash("find build -type f -exec touch -d '+1 hour' {} +"),
            Step::ByHand => {
                ws.bash("cp -p src/app/own.h ~; echo '#define MORE_OWN 9' >src/app/own.h; touch -d '+2 hours' src/app/own.h
                         build/app/env.sh cmake --build build/app; cp -p ~/own.h src/app").succeeds();
            }
            Step::Toggle(file) => {
                let (file, text) = OPTIONAL[file];
                _ = if ws.has(file) { ws.remove(file) } else { ws.write(file, text) };
            }
            Step::Swap(path) => {
                let file =
                    if ws.path(path).is_file() { format!("{path}/inner") } else { path.into() };
                ws.has(path).then(|| ws.remove(path));
                ws.write(&file, &file);
            }
            Step::TogglePackage => {
                match ["src/leaf", "src/group/leaf"].into_iter().find(|it| ws.has(it)) {
                    Some(folder) => _ = ws.remove(folder),
                    None => {
                        _ = ws.cmake(
                            "leaf",
                            &[],
                            "NONE",
                            "install(PROGRAMS package.xml DESTINATION bin)",
                        )
                    }
                }
            }
            Step::MovePackage if ws.has("src/leaf") => _ = ws.rename("src/leaf", "src/group/leaf"),
            Step::ToggleSymlinks => self.now.symlinks ^= true,
            Step::SwitchGenerator => self.now.ninja ^= true,
            Step::Define(value) => self.now.define = value,
            Step::Cflags(value) => self.now.cflags = value,
            Step::Delete(path) if ws.has(path) => _ = ws.remove(path),
            Step::Truncate(file) => _ = ws.bash(&format!("truncate -cs 40 .devros/cache/{file}")),
            Step::FailedBuild => {
                ws.replace("src/app/main.c", "int main", "broken int main");
                self.build().run().fails();
                ws.replace("src/app/main.c", "broken ", "").backdate("src/app/main.c");
            }
            Step::KilledBuild { after } => {
                let mut build = self.build().stderr(Stdio::null()).spawn().unwrap();
                std::thread::sleep(after);
                build.kill().unwrap();
                build.wait().unwrap();
            }
            // Either of these may fail, for want of a dependency or on a folder that has moved.
            Step::PartialBuild(name) => _ = self.build().args(["--packages-select", name]).run(),
            Step::Colcon => {
                ws.colcon(&format!("build --packages-up-to app {}", self.flags()));
                // colcon installs through the link to what was a file, and so wrecks the source.
                for file in SWAPPED.map(|it| format!("{it}/inner")) {
                    if ws.path(&file).is_symlink() {
                        ws.remove(&file).write(&file, &file);
                        ws.bash("find install -name either -type l -xtype d -delete").succeeds();
                    }
                }
            }
            Step::MoveWorkspace => {
                self.moves += 1;
                let moved = ws.sibling(&format!("ws{}", self.moves));
                std::fs::rename(&ws.root, &moved.root).unwrap();
                self.ws = moved;
            }
            Step::Commit(branch) => {
                ws.bash(&format!("rm -rf ../branch{branch} && cp -a src ../branch{branch}"))
                    .succeeds();
                self.branches[branch] = self.now;
            }
            Step::SwitchBranch(branch) => {
                ws.bash(&format!("rm -rf src && cp -a ../branch{branch} src")).succeeds();
                self.now = self.branches[branch];
            }
            Step::DeleteOutputs => _ = ws.remove_outputs(),
            Step::Clean => _ = ws.devros("clean"),
            Step::SwitchCheckout(checkout) if !ws.root.ends_with(CHECKOUTS[checkout]) => {
                let other = ws.sibling(CHECKOUTS[checkout]);
                other
                    .bash(&format!("rm -rf src && cp -a '{}' src", ws.path("src").display()))
                    .succeeds();
                self.ws = other;
            }
            Step::Test(name) => _ = ws.devros(&format!("test {name} {}", self.layout)),
            Step::SwitchCheckout(_)
            | Step::MovePackage
            | Step::Delete(_)
            | Step::ReplaceIdiom { .. } => {}
        }
    }
}

/// Takes half of the steps.
#[allow(clippy::print_stderr, reason = "the steps are what explains a failure")]
fn take_random_steps(layout: &'static str) {
    let number = |name, default| std::env::var(name).map_or(default, |it| it.parse().unwrap());
    let (count, seed) = (number("DEVROS_TEST_STEPS", 64), number("DEVROS_TEST_SEED", 1));
    let rng_seed = RngSeed::Fixed(2 * seed + u64::from(layout.is_empty()));
    let mut runner = TestRunner::new(Config { rng_seed, ..Config::default() });
    let mut left = steps(count as usize / 2).new_tree(&mut runner).unwrap().current();
    let (mut world, mut taken) = (World::new(layout), 0);
    let mut restored = 0;
    world.build().run().succeeds();
    while !left.is_empty() {
        let size = (1..=left.len().min(8)).new_tree(&mut runner).unwrap().current();
        let batch = Vec::from_iter(left.drain(..size));
        for step in &batch {
            taken += 1;
            eprintln!("{layout} step {taken}: {step:?}");
            world.take(step);
        }
        let built = world.build().arg("--explain").run().succeeds().never_says("keep changing");
        eprint!("{}", built.stderr);
        // In a merged tree, ament's hook for PATH takes effect once another package has made `bin`.
        let gains_path = !layout.is_empty() && built.stderr.contains("core sets other variables");
        let reaches =
            batch.iter().map(Step::reaches).chain(gains_path.then_some(Some(&["app"][..])));
        if let Some(reached) = Option::<Vec<_>>::from_iter(reaches) {
            let needless = Vec::from_iter(
                [built.built(), built.restored()]
                    .concat()
                    .into_iter()
                    .filter(|it| !reached.concat().contains(it)),
            );
            assert!(needless.is_empty(), "{needless:?} built for nothing");
        }
        world.build().arg("--explain").run().succeeds().builds(&[]).restores(&[]);
        restored += built.restored().len();
        world.ws.assert_like_clean_build(world.build(), &["app", "printenv PATH"]);
    }
    eprintln!("{layout}: {restored} packages were restored");
    assert!(restored > 0);
}

#[test]
fn after_any_changes_an_isolated_tree_equals_a_clean_one() {
    take_random_steps("");
}

#[test]
fn after_any_changes_a_merged_tree_equals_a_clean_one() {
    take_random_steps("--merge-install");
}
