//! `list`, `graph` and `info` and the selection flags, with colcon as the oracle.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::support::{Run, Workspace};

const SIZE: usize = 24;
const VARIABLES: &[(&str, &str)] = &[("ROS_VERSION", "2"), ("ROS_DISTRO", "humble")];

/// The name of the package at a place in a generated graph. Names are not in dependency order.
fn name(place: usize) -> String {
    format!("{}{}", ["pkg", "Lib_", "a-", "pkg_"][place % 4], place * 7 % SIZE)
}

/// The `nth` of a fixed series of graphs with conditions, groups and outside dependencies.
fn generated(nth: usize) -> Workspace {
    let tag = prop::sample::select(
        &[
            "depend",
            "build_depend",
            "buildtool_depend",
            "exec_depend",
            "build_export_depend",
            "test_depend",
            "doc_depend",
        ][..],
    );
    let condition = prop::sample::select(
        &[
            "",
            "",
            " condition='$ROS_VERSION == 2'",
            " condition='$ROS_VERSION == 1'",
            " condition='$ROS_DISTRO &lt; iron and ($UNSET != \"\" or $ROS_VERSION >= 10)'",
            " condition='$DISABLE_GROUPS_WORKAROUND != 1'",
        ][..],
    );
    let needs = prop::collection::btree_map(0..SIZE, (tag, condition.clone()), 2..12);
    let graphs = prop::collection::vec((needs, condition), SIZE);
    let mut runner = TestRunner::deterministic();
    let graph = (0..=nth).map(|_| graphs.new_tree(&mut runner).unwrap().current()).last().unwrap();

    let ws = Workspace::new();
    for (place, (needs, condition)) in graph.into_iter().enumerate() {
        let mut tags: String = (needs.into_iter())
            .map(|(other, (tag, condition))| {
                let needed = if other < place { name(other) } else { format!("outside{other}") };
                format!("<{tag}{condition}>{needed}</{tag}>")
            })
            .collect();
        match place {
            ..8 => tags += &format!("<member_of_group{condition}>plugins</member_of_group>"),
            12 | 16 | 20 => tags += &format!("<group_depend{condition}>plugins</group_depend>"),
            _ => {}
        }
        let name = name(place);
        match place % 3 {
            0 => ws.ament_python(&name, &[]).manifest(&name, "ament_python", &tags),
            1 => ws.manifest(&name, "ament_cmake", &tags),
            _ => ws.manifest(&name, "cmake", &tags),
        };
        let folder = ws.path("src").join(["", "one", "two/deep", "two", ""][place % 5]);
        std::fs::create_dir_all(&folder).unwrap();
        std::fs::rename(ws.path("src").join(&name), folder.join(&name)).unwrap();
    }
    ws
}

#[test]
fn generated_graphs_print_as_in_colcon() {
    for nth in 0..2 {
        let ws = generated(nth);
        let skip = format!("--packages-skip {} {} {}", name(3), name(9), name(12));
        assert_eq!(ws.agrees_with_colcon("list", VARIABLES).lines().count(), SIZE);
        assert!(
            ws.agrees_with_colcon(&format!("graph --legend --density {skip}"), VARIABLES)
                .contains('*')
        );
        assert!(
            ws.agrees_with_colcon(&format!("graph --dot {skip}"), VARIABLES).contains("dashed")
        );
        ws.agrees_with_colcon(
            &format!("info --packages-ignore {} {}", name(0), name(1)),
            VARIABLES,
        );
    }
}

#[test]
fn the_other_forms_of_output_are_colcons_too() {
    let ws = generated(2);
    let dot = "graph --dot --legend --dot-cluster --dot-include-skipped --packages-skip-regex Lib";
    assert!(ws.agrees_with_colcon(dot, VARIABLES).contains("two/deep"));
    ws.agrees_with_colcon("list -p --base-paths ./src/one 'src/tw*' --paths 'src/*'", &[]);
    ws.agrees_with_colcon(&format!("info {} {}", name(20), name(3)), &[("ROS_VERSION", "1")]);
}

#[test]
fn each_selection_flag_chooses_what_colcon_chooses() {
    let ws = generated(3);
    for (place, result) in ["0", "1", "SIGINT", "test failures"].into_iter().enumerate() {
        ws.write(format!("build/{}/colcon_build.rc", name(place)), format!("{result}\n"));
        ws.write(format!("build/{}/colcon_test.rc", name(place + 1)), format!("{result}\n"));
    }
    let order = ws.agrees_with_colcon("list -t -n", VARIABLES);
    let order: Vec<_> = order.lines().collect();
    let (low, middle, high) = (name(2), name(10), name(20));
    for flags in [
        format!("select {low} --packages-select-regex 'a-|_' --packages-skip-regex '.*2$'"),
        format!("up-to {high} --packages-skip-up-to {low}"),
        "up-to-regex pkg_1 --packages-ignore-regex Lib --packages-skip-build-finished".into(),
        format!("above {low} {middle} --packages-skip-test-passed"),
        format!("above-depth 1 {low}"),
        format!("above-and-dependencies {middle}"),
        format!("select-by-dep {low} --packages-skip-by-dep {high}"),
        format!("start {} --packages-end {}", order[4], order[15]),
        "select-build-failed".into(),
        "select-test-failures".into(),
    ] {
        let chosen = ws.agrees_with_colcon(&format!("list -t -n --packages-{flags}"), VARIABLES);
        assert!((1..SIZE).contains(&chosen.lines().count()), "{flags} decides nothing");
    }
}

#[test]
fn a_mistyped_name_is_an_error_unless_it_is_to_be_left_out() {
    let ws = Workspace::new();
    ws.manifest("planner", "ament_cmake", "");
    ws.devros("list --packages-select planer").fails().says("did you mean \"planner\"?");
    ws.devros("info planer").fails().says("did you mean \"planner\"?");
    ws.devros("list --packages-up-to-regex x").fails().says("no package matches \"x\"");
    ws.devros("list --packages-skip planer").succeeds().says("did you mean").prints("planner");
    assert_eq!(ws.devros("list --packages-select").succeeds().stdout, "");
}

#[test]
fn this_names_the_package_of_the_current_folder() {
    let ws = Workspace::new();
    ws.ament_python("base", &[]).ament_python("app", &["base"]).ament_python("other", &[]);
    assert_eq!(ws.devros("-C src/app/resource list -t -p --this").stdout, "src/base\nsrc/app\n");
    ws.devros("list --this").fails().says("inside one of the workspace's packages");
}

#[test]
fn conditions_see_the_underlays_from_a_bare_shell() {
    let ws = Workspace::new();
    ws.write("distro/share/ament_index/resource_index/packages/ros_environment", "")
        .write("distro/share/ros_environment/package.dsv", "set;ROS_VERSION;2\n")
        .write("devros.toml", "workspace.underlays = ['distro']")
        .manifest("app", "ament_cmake", "<depend condition='$ROS_VERSION == 2'>rclcpp</depend>");
    ws.devros("info").succeeds().prints("build: rclcpp\n");
}

#[test]
fn the_json_index_has_each_manifests_facts() {
    let ws = Workspace::new();
    ws.manifest("app", "ament_cmake", "<depend>rclcpp</depend><test_depend>gtest</test_depend>");
    let printed = ws.devros("list --format json").succeeds().stdout;
    let index: serde_json::Value = serde_json::from_str(&printed).unwrap();
    let expected = serde_json::json!({
        "name": "app",
        "version": "1.0.0",
        "path": ws.path("src/app"),
        "type": "ros.ament_cmake",
        "dependencies": { "build": ["rclcpp"], "run": ["rclcpp"], "test": ["gtest"] },
    });
    expected.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(&index[0][key], value));
}

#[test]
fn a_chain_of_thousands_is_ordered_and_selected_on_a_small_stack() {
    let ws = Workspace::new();
    for place in 0..2000 {
        ws.manifest(&format!("p{place}"), "cmake", &format!("<depend>p{}</depend>", place + 1));
    }
    // Without optimisation, a list of one package takes 520 KiB.
    let script = "ulimit -s 576; devros list -t -n --packages-up-to p1";
    let listed = ws.command("sh").args(["-c", script]).run().succeeds().stdout;
    assert!(listed.lines().eq((1..2000).rev().map(|place| format!("p{place}"))));
}

#[test]
fn this_stands_in_for_the_names_of_any_flag() {
    let ws = Workspace::new();
    ws.ament_python("low", &[]).ament_python("mid", &["low"]).ament_python("high", &["mid"]);
    ws.ament_python("top", &["high"]).ament_python("other", &[]);
    let list = |flags: &str| ws.devros(&format!("-C src/mid list -n {flags}")).succeeds().stdout;
    for kind in [
        "above",
        "above-depth 1",
        "above-and-dependencies",
        "select",
        "select-regex",
        "select-by-dep",
        "skip",
        "skip-by-dep",
        "skip-up-to",
        "up-to",
        "start",
        "end",
        "ignore",
    ] {
        assert_eq!(
            list(&format!("--packages-{kind} --this")),
            list(&format!("--packages-{kind} mid"))
        );
    }
    assert_eq!(list("--this --packages-above"), "high\nmid\ntop\n");
    assert_eq!(list("--packages-select --this other"), "mid\nother\n");
    assert_eq!(list("--packages-above low --this"), "low\nmid\n");
    // As from a script whose list is empty.
    assert_eq!(list("--this --packages-skip"), "low\nmid\n");
}

#[test]
fn each_flag_of_colcons_may_be_cut_as_short_as_there() {
    let ws = Workspace::new();
    for verb in ["build", "test", "test-result", "list", "graph", "info"] {
        let help = ws.colcon(&format!("--log-base /dev/null {verb} --help")).succeeds().stdout;
        let flags = help.lines().filter(|line| line.starts_with("  -"));
        let flags: Vec<_> = flags
            .filter_map(|line| line.split([' ', ',']).find(|it| it.starts_with("--")))
            .collect();
        assert!(flags.len() > 5, "{help}");
        // The last word keeps anything from being run.
        let refusal = |flag: &str| ws.devros(&format!("{verb} {flag}=x -Z")).fails().stderr;
        for flag in &flags {
            let is_unique =
                |&end: &usize| flags.iter().filter(|it| it.starts_with(&flag[..end])).count() == 1;
            let Some(end) = (3..flag.len()).find(is_unique) else { continue };
            assert_eq!(refusal(&flag[..end]), refusal(flag), "{verb} {}", &flag[..end]);
            assert!(!refusal(flag).contains("unexpected argument '--"), "{verb} {flag}");
            if end > 3 && !flags.contains(&&flag[..end - 1]) {
                ws.devros(&format!("{verb} {}", &flag[..end - 1])).fails().says("several flags");
            }
        }
    }
}

#[test]
fn graph_draws_a_named_package_with_what_it_needs() {
    let ws = Workspace::new();
    ws.ament_cmake("core", &[], "").ament_cmake("app", &["core"], "").ament_cmake("lone", &[], "");
    let theirs = ws.colcon("graph --packages-up-to app").succeeds().stdout;
    assert_eq!(ws.devros("graph app").succeeds().stdout, theirs);
    ws.devros("graph ap").fails().says("did you mean \"app\"");
}
