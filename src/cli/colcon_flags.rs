//! The flags that colcon has: which of them a shortened one means, and what takes the place of
//! those that devros lacks.

use crate::report::{Error, Result, listed};

/// Those before the verb.
const GLOBAL: &str = "--log-base --log-level";
const OF_EVERY_VERB: &str = "--help --mixin --mixin-files";
const FOR_PACKAGES: &str = "--base-paths --build-base --ignore-user-meta --metas --paths \
    --packages-above --packages-above-and-dependencies --packages-above-depth --packages-end \
    --packages-ignore --packages-ignore-regex --packages-select --packages-select-build-failed \
    --packages-select-by-dep --packages-select-regex --packages-select-test-failures \
    --packages-skip --packages-skip-build-finished --packages-skip-by-dep --packages-skip-regex \
    --packages-skip-test-passed --packages-skip-up-to --packages-start --packages-up-to \
    --packages-up-to-regex";
const FOR_RUNNING: &str = "--event-handlers --executor --install-base --merge-install \
    --parallel-workers --test-result-base";
const OF_BUILD: &str = "--ament-cmake-args --catkin-cmake-args --catkin-skip-building-tests \
    --cmake-args --cmake-clean-cache --cmake-clean-first --cmake-force-configure --cmake-target \
    --cmake-target-skip-unavailable --continue-on-error --symlink-install";
const OF_TEST: &str = "--abort-on-error --ctest-args --pytest-args --pytest-with-coverage \
    --python-testing --retest-until-fail --retest-until-pass --return-code-on-test-failure \
    --unittest-args";
const OF_TEST_RESULT: &str =
    "--all --delete --delete-yes --result-files-only --test-result-base --verbose";
const OF_LIST: &str = "--names-only --paths-only --topological-graph --topological-graph-density \
    --topological-graph-dot --topological-graph-dot-cluster \
    --topological-graph-dot-include-skipped --topological-graph-legend --topological-order";
const OF_GRAPH: &str = "--density --dot --dot-cluster --dot-include-skipped --legend";
/// Of extensions that only some people have, so they make no other flag's start ambiguous.
const OPTIONAL_IN_BUILD: &str = "--allow-overriding --bazel-args --cargo-args --meson-args";

/// The flag of colcon's that starts with `typed`. The verb is empty for a flag before it.
pub fn in_full(verb: &str, typed: &str) -> Result<Option<&'static str>> {
    let usual: &[&str] = match verb {
        "" => &[GLOBAL, "--help"],
        "build" => &[OF_EVERY_VERB, FOR_PACKAGES, FOR_RUNNING, OF_BUILD],
        "test" => &[OF_EVERY_VERB, FOR_PACKAGES, FOR_RUNNING, OF_TEST],
        "test-result" => &[OF_EVERY_VERB, OF_TEST_RESULT],
        "list" => &[OF_EVERY_VERB, FOR_PACKAGES, OF_LIST],
        "graph" => &[OF_EVERY_VERB, FOR_PACKAGES, OF_GRAPH],
        "info" => &[OF_EVERY_VERB, FOR_PACKAGES],
        _ => &[],
    };
    let starting = |groups: &[&'static str]| -> Vec<&'static str> {
        let flags = groups.iter().flat_map(|group| group.split(' '));
        flags.filter(|flag| typed.len() > "--".len() && flag.starts_with(typed)).collect()
    };
    let mut flags = starting(usual);
    if flags.is_empty() && verb == "build" {
        flags = starting(&[OPTIONAL_IN_BUILD]);
    }
    match flags.iter().find(|flag| **flag == typed || flags.len() == 1) {
        None if !flags.is_empty() => {
            Err(Error::new(format_args!("{typed} is the start of several flags"))
                .help(format_args!("write out one of {}", listed(&flags))))
        }
        found => Ok(found.copied()),
    }
}

/// What to do about a flag that colcon has in this verb, if devros lacks it.
pub fn replacement(verb: &str, flag: &str) -> Option<String> {
    let own_type = |name: &str| {
        format!("put the arguments into the commands of [build.types.{name}] in devros.toml")
    };
    Some(match (verb, flag) {
        (_, "--log-level") => {
            "leave it out; build and test take --verbose, and build takes --explain".into()
        }
        ("build" | "test", "--test-result-base") => {
            "leave it out: results go under the build folder, which --build-base moves".into()
        }
        ("build" | "test", "--catkin-skip-building-tests") => {
            "build with --catkin-cmake-args -DCATKIN_ENABLE_TESTING=OFF instead".into()
        }
        ("build" | "test", "--pytest-with-coverage") => {
            "run `devros test --coverage` instead".into()
        }
        ("build" | "test", "--unittest-args") => {
            "use --python-testing pytest with --pytest-args: pytest runs unittest suites too".into()
        }
        ("build" | "test", "--bazel-args") => own_type("bazel"),
        ("test", "--cargo-args") => {
            "leave it out: the tests get the arguments of the last build".into()
        }
        ("build" | "test", "--meson-args") => own_type("meson"),
        ("test-result", "--delete" | "--delete-yes") => {
            "leave it out: `devros test` removes each package's earlier results".into()
        }
        ("test-result", "--mixin" | "--mixin-files") => "type the mixin's flags instead".into(),
        ("list", _) => {
            let flags = match flag.strip_prefix("--topological-graph")? {
                "" => String::new(),
                rest if rest.starts_with("-dot-") => format!(" --dot -{rest}"),
                rest @ ("-dot" | "-density" | "-legend") => format!(" -{rest}"),
                _ => return None,
            };
            format!("run `devros graph{flags}` instead")
        }
        _ => return None,
    })
}
