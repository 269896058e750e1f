//! devros gives what the setup scripts of colcon and ament give.

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use super::{SHELLS, activated, after, executed, shell, variables};
use crate::support::{Run, Workspace};

#[track_caller]
fn assert_like_setup_scripts(ws: &Workspace) {
    for name in SHELLS {
        let oracle = if name == "fish" { "bash" } else { name };
        // ament's local_setup.zsh calls this function, but leaves it to setup.zsh to define it.
        let lent = "ament_zsh_to_array() { eval \"$1=(\\${=$1})\"; }";
        let expected = after(ws, oracle, &format!("{lent}; . install/setup.{oracle}"));
        assert_eq!(activated(ws, name), expected, "{name}");
        if name == "bash" {
            assert_eq!(executed(ws, &[]), expected);
        }
    }
}

#[test]
fn an_isolated_tree_on_a_merged_one_on_an_ament_one_activates_as_with_colcon() {
    let distro = Workspace::named("distro");
    let hooks = "ament_environment_hooks(a.sh b.bash b.zsh c.sh c.dsv)";
    distro
        .ament_cmake("core", &[], &format!("{hooks}\nament_generate_environment()"))
        .write("src/core/a.sh", "ament_prepend_unique_value MODELS \"$AMENT_CURRENT_PREFIX/m\"\n")
        .write("src/core/b.bash", "export FLAVOUR=bash\n")
        .write("src/core/b.zsh", "export FLAVOUR=zsh\n")
        .write("src/core/c.sh", "export ROS_DISTRO=overridden_by_the_twin\n")
        .write("src/core/c.dsv", "set;ROS_DISTRO;test\n")
        .bash("cmake -S src/core -B build -DCMAKE_INSTALL_PREFIX=$PWD/opt && make -C build install")
        .succeeds();

    let base = distro.sibling("base");
    base.ament_python("tools", &[]);
    base.bash(". ../distro/opt/setup.bash && colcon build --merge-install").succeeds();

    let ws = distro.sibling("ws");
    ws.ament_cmake("zebra", &[], "ament_environment_hooks(a.sh)")
        .write("src/zebra/a.sh", "ament_prepend_unique_value MODELS \"$COLCON_CURRENT_PREFIX\"\n")
        .ament_cmake("app", &["zebra"], "ament_environment_hooks(a.dsv)")
        .write("src/app/a.dsv", "prepend-non-duplicate;MODELS;m\nset;SEEN;$ROS_DISTRO-${MODELS}\n");
    ws.bash(". ../base/install/setup.bash && colcon build").succeeds();

    assert_like_setup_scripts(&ws);
    let found = executed(&ws, &[]);
    assert_eq!((found["MODELS"].split(':').count(), &*found["FLAVOUR"]), (3, "bash"));
}

/// Lines that stay clear of the faults of colcon's that `specs/formats.md` lists.
fn line(depth: usize) -> impl Strategy<Value = String> {
    let path = "(|lib|bin|absent|lib/|/usr|/nowhere)";
    let patterns = [
        format!("prepend-non-duplicate(-if-exists)?;(LIST|FRESH)(;{path}){{1,3}}"),
        format!("append-non-duplicate;(LIST|TAIL)(;{path}){{1,2}}"),
        format!(r"set;(A|B);({path}|x y;z|v\$A|v\$\{{B\}}w|v\$SCRIPTED)"),
        format!("set-if-unset;(PRESET|UNIQUE);{path}"),
        format!(r"source;level{}_[01]\.(dsv|ps1)", depth + 1),
        r"source;script[01]\.(sh|bash|ps1)".to_owned(),
        "(|# note)".to_owned(),
    ];
    let choices = patterns.map(|pattern| prop::string::string_regex(&pattern).unwrap());
    prop::strategy::Union::new(choices)
}

#[derive(Debug)]
struct Package {
    /// Whether it depends on each package that was generated before it.
    depends: [bool; 4],
    /// `package.dsv`, then the two files that it may include.
    files: [Vec<String>; 3],
}

fn package() -> impl Strategy<Value = Package> {
    let file = |depth| prop::collection::vec(line(depth), 0..7);
    (any::<[bool; 4]>(), [file(0), file(1), file(1)])
        .prop_map(|(depends, files)| Package { depends, files })
}

fn write_tree(ws: &Workspace, merged: bool, packages: &[Package]) {
    const NAMES: [&str; 5] = ["m", "b", "z", "B_1", "a"];
    let mut unique = 0..;
    for (index, (package, name)) in packages.iter().zip(NAMES).enumerate() {
        let folder = if merged { "install".to_owned() } else { format!("install/{name}") };
        let put = |file: &str, text: &str| ws.write(format!("{folder}/{file}"), text);
        let depends = NAMES[..index].iter().zip(package.depends).filter(|(_, wanted)| *wanted);
        let depends: Vec<_> = depends.map(|(name, _)| *name).chain(["elsewhere"]).collect();
        put(&format!("share/colcon-core/packages/{name}"), &depends.join(":"));
        let files = ["package", "level1_0", "level1_1", "level2_0", "level2_1"];
        let last = vec!["set;B;deepest".to_owned()];
        for (file, lines) in files.iter().zip(package.files.iter().chain([&last, &last])) {
            let text: String = (lines.iter().zip(&mut unique))
                .map(|(line, number)| line.replace("UNIQUE", &format!("U{number}")) + "\n")
                .collect();
            let text = text.replace("source;", &format!("source;share/{name}/"));
            put(&format!("share/{name}/{file}.dsv"), &text);
        }
        for script in ["script0.sh", "script0.bash", "script1.sh", "script1.bash"] {
            let exports = format!(
                "export LIST=\"/{name}/{script}:$LIST\" SCRIPTED=\"$A$COLCON_CURRENT_PREFIX\"\n"
            );
            put(&format!("share/{name}/{script}"), &exports);
        }
        put(if index % 2 == 0 { "lib/file" } else { "bin/file" }, "");
    }
}

#[test]
fn generated_trees_activate_as_with_colcon() {
    for (merged, arguments) in [(false, "build"), (true, "build --merge-install")] {
        let ws = Workspace::new();
        ws.colcon(arguments).succeeds();
        let config = ProptestConfig {
            cases: 16,
            rng_seed: RngSeed::Fixed(merged.into()),
            failure_persistence: None,
            max_shrink_iters: 50,
            ..ProptestConfig::default()
        };
        let outcome =
            TestRunner::new(config).run(&prop::collection::vec(package(), 1..=5), |tree| {
                ws.bash("rm -rf install/*/").succeeds();
                write_tree(&ws, merged, &tree);
                let given = |script: &str| {
                    let start = [("LIST", "/mine:/usr"), ("PRESET", "1")];
                    variables(shell(&ws, "bash", &format!("{script} env -0")).envs(start))
                };
                let expected = given(". install/setup.bash;");
                prop_assert_eq!(&given("eval \"$(devros env shell)\";"), &expected);
                prop_assert_eq!(&given("devros exec --"), &expected);
                Ok(())
            });
        outcome.unwrap();
    }
}

#[test]
fn an_ament_tree_brings_its_parents_unless_it_is_a_binary_distribution() {
    let ws = Workspace::new();
    let index = "share/ament_index/resource_index";
    for name in ["low", "high"] {
        ws.write(format!("{name}/{index}/packages/p"), "")
            .write(format!("{name}/local_setup.sh"), "")
            .write(format!("{name}/share/p/local_setup.sh"), format!("export SEEN={name}$SEEN"));
    }
    ws.write(format!("high/{index}/parent_prefix_path/p"), super::rooted(&ws, "{prefix}:@/low:/"))
        .write("devros.toml", "workspace.underlays = ['high']");
    for (switch, seen) in [("", "highlow\n"), ("SKIP_PARENT_PREFIX_PATH", "high\n")] {
        ws.write("high/setup.sh", format!("if [ -z \"{switch}\" ]; then\n"));
        let outcome = ws.command("devros").args(["exec", "printenv", "SEEN"]).run().succeeds();
        assert_eq!(outcome.stdout, seen);
    }
}
