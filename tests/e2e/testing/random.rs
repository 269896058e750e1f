//! Whatever is edited, `--changed` fails exactly the packages whose tests would.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::support::Workspace;

/// Each thing that can be good or bad, with the packages whose tests fail while it is bad.
const SWITCHES: [(&str, &[&str]); 9] = [
    ("src/base/data/value", &["app", "base", "snake"]),
    ("src/base/data/extra", &["app"]),
    ("src/lib/inside.h", &["lib", "user"]),
    ("src/user/expected.h", &["user"]),
    ("src/app/fixture", &["app"]),
    ("src/shared", &["base"]),
    ("src/helper/helper/__init__.py", &["snake"]),
    ("../under/install/share/limit", &["app"]),
    ("MOOD", &["snake"]),
];

#[derive(Debug, Clone)]
enum Act {
    Flip(usize),
    /// Makes everything good, which the store may have seen before.
    Mend,
    Devros(&'static str),
    DeleteOutputs,
}

fn set(ws: &Workspace, switch: &str, is_good: bool) {
    let word = if is_good { "good" } else { "bad" };
    match switch.rsplit(['.', '/']).next() {
        Some("MOOD") => {}
        Some("extra") if is_good => _ = ws.write(switch, "").remove(switch),
        Some("h") => _ = ws.write(switch, format!("#define STATUS {}\n", u8::from(!is_good))),
        Some("py") => _ = ws.write(switch, format!("WORD = '{word}'\n")),
        _ => _ = ws.write(switch, word),
    }
}

fn workspace() -> Workspace {
    let ws = Workspace::new();
    let installed = "../../install/base/share/base/data";
    ws.checked("base", "", "grep good data/value && grep good ../shared");
    let script = format!(
        "grep good {installed}/value && [ $(ls {installed} | wc -l) = 1 ] && grep good fixture \
         && grep good ../../../under/install/share/limit"
    );
    ws.checked("app", "<exec_depend>base</exec_depend>", &script);
    let check = "enable_testing()\nadd_executable(check check.c)\nadd_test(NAME c COMMAND check)\n";
    let library =
        "add_library(lib SHARED lib.c)\ninstall(TARGETS lib)\ntarget_link_libraries(check lib)";
    let program = "int status(void);\nint main(void) { return status() + STATUS; }";
    ws.cmake("lib", &[], "C", &format!("{check}{library}"))
        .write("src/lib/lib.c", "#include \"inside.h\"\nint status(void) { return STATUS; }")
        .write("src/lib/check.c", format!("#define STATUS 0\n{program}"));
    let link = "target_link_libraries(check ${CMAKE_SOURCE_DIR}/../../install/lib/lib/liblib.so)";
    ws.cmake("user", &["lib"], "C", &format!("{check}{link}"))
        .write("src/user/check.c", format!("#include \"expected.h\"\n{program}"));
    let test = format!(
        "import os, helper\ndef test_it():\n    \
         assert helper.WORD == os.environ['MOOD'] == open('{installed}/value').read() == 'good'\n"
    );
    ws.ament_python("helper", &[]).ament_python("snake", &["base", "helper"]);
    ws.write("src/snake/test/test_it.py", test);
    SWITCHES.iter().for_each(|(switch, _)| set(&ws, switch, true));
    ws
}

fn live_through(flags: &str, rounds: &[Vec<Act>]) {
    let (ws, mut skipped) = (workspace(), 0);
    let mut is_good = BTreeMap::from_iter(SWITCHES.map(|(switch, _)| (switch, true)));
    ws.build(flags);
    for acts in rounds {
        let devros = |is_good: &BTreeMap<_, bool>, arguments: &str| {
            let mood = if is_good["MOOD"] { "good" } else { "bad" };
            ws.bash(&format!("MOOD={mood} devros {arguments}"))
        };
        for act in acts {
            match *act {
                Act::Flip(at) => _ = is_good.entry(SWITCHES[at].0).and_modify(|it| *it = !*it),
                Act::Mend => is_good.values_mut().for_each(|it| *it = true),
                Act::Devros(arguments) => drop(devros(&is_good, arguments)),
                Act::DeleteOutputs => drop(ws.remove("build").remove("install").build(flags)),
            }
            is_good.iter().for_each(|(switch, &is_good)| set(&ws, switch, is_good));
        }
        let outcome = devros(&is_good, "test --changed");
        let bad = SWITCHES.iter().filter(|(switch, _)| !is_good[switch]);
        let expected = BTreeSet::from_iter(bad.flat_map(|(_, names)| names.iter().copied()));
        let all = ["app", "base", "lib", "snake", "user"];
        let has_failed = |name: &&str| ws.read(format!("build/{name}/colcon_test.rc")) != "0\n";
        assert_eq!(BTreeSet::from_iter(all.into_iter().filter(has_failed)), expected, "{outcome}");
        assert_eq!(ws.devros("test-result").code == Some(0), expected.is_empty(), "{outcome}");
        skipped += all.len() - outcome.tested().len();
    }
    assert!(skipped >= rounds.len() / 2, "only {skipped} were passed over");
}

#[test]
fn changed_never_skips_a_package_whose_tests_would_fail() {
    let number = |name, usual| std::env::var(name).map_or(usual, |it| it.parse().unwrap());
    let others = ["test --ctest-args -R nothing --pytest-args -k nothing", "test user", "build"];
    let act = prop_oneof![
        8 => (0..SWITCHES.len()).prop_map(Act::Flip),
        4 => Just(Act::Mend),
        2 => prop::sample::select(others.to_vec()).prop_map(Act::Devros),
        1 => Just(Act::DeleteOutputs),
    ];
    let steps = number("DEVROS_TEST_STEPS", 20) as usize / 2;
    let rounds = prop::collection::vec(prop::collection::vec(act, 1..3), steps);
    let rng_seed = RngSeed::Fixed(number("DEVROS_TEST_SEED", 1));
    let config = Config {
        cases: 1,
        max_shrink_iters: 0,
        rng_seed,
        failure_persistence: None,
        ..Config::default()
    };
    let both = (rounds.clone(), rounds);
    let outcome = TestRunner::new(config).run(&both, |(copied, linked)| {
        live_through("", &copied);
        live_through("--symlink-install", &linked);
        Ok(())
    });
    outcome.unwrap();
}
