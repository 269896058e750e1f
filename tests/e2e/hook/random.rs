//! Whatever the user does, the shell, `exec` and `env why` agree, and the user ends with their first
//! environment and their own edits.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;

in_shells!(a_random_day_ends_with_the_first_environment_and_the_users_edits);

const NAMES: [&str; 2] = ["ws", "other"];

#[derive(Debug, Clone)]
enum Act {
    Enter(usize),
    Leave,
    Pin,
    Unpin,
    Reload,
    Build(usize),
    ReplaceShell,
    Prepend(&'static str),
    Append(&'static str),
    Set(&'static str),
    Use(&'static str),
    /// Gives the env file this variable, with a new value.
    EditEnvFile(&'static str),
    /// Activates a venv, or deactivates it.
    Venv,
}

fn acts() -> impl Strategy<Value = Vec<Act>> {
    let list = || prop::sample::select(&["PATH", "AMENT_PREFIX_PATH"][..]);
    let plain = vec![Act::Leave, Act::Pin, Act::Unpin, Act::Reload, Act::ReplaceShell];
    let act = prop_oneof![
        4 => (0..2usize).prop_map(Act::Enter),
        1 => (0..2usize).prop_map(Act::Build),
        5 => prop::sample::select(plain),
        2 => list().prop_map(Act::Prepend),
        1 => list().prop_map(Act::Append),
        4 => prop::sample::select(&["SHARED", "SCRIPTED", "UNRELATED", "ROBOT", "KEY", "ID"][..]).prop_map(Act::Set),
        3 => prop::sample::select(&["default", "debug", "sim", "sim,debug", "debug,rover,sim"][..]).prop_map(Act::Use),
        3 => prop::sample::select(&["KEY", "ROBOT", "SHARED"][..]).prop_map(Act::EditEnvFile),
        3 => Just(Act::Venv),
    ];
    prop::collection::vec(act, 15..30)
}

fn a_random_day_ends_with_the_first_environment_and_the_users_edits(shell: Shell) {
    let config = Config {
        cases: std::env::var("DEVROS_TEST_STEPS").map_or(6, |it| it.parse::<u32>().unwrap() / 20),
        max_shrink_iters: 8,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&acts(), |acts| {
        live_through(shell, &acts);
        Ok(())
    });
    outcome.unwrap();
}

fn entries_on_path(ws: &Workspace, profile: &str) -> BTreeSet<PathBuf> {
    let tree = ws.path(if profile.contains("debug") { "install-debug" } else { "install" });
    let programs = tree.read_dir().into_iter().flatten().map(|it| it.unwrap().path().join("bin"));
    programs
        .filter(|it| it.exists())
        .chain(profile.contains("sim").then(|| "/sim".into()))
        .collect()
}

fn live_through(shell: Shell, acts: &[Act]) {
    let ws = workspace();
    let profiles = "[profile.sim.env]\nID = 7\nPATH = { prepend = ['/sim'] }\n[profile.rover.env]\nID = 11\nROBOT = 'rover'";
    write_user_settings(&ws, profiles);
    let settings = "workspace.env_files = ['.env']\nenv.ID.default = 42\nenv.URI.expand = '${ROBOT:-none}/${SHARED:-}'";
    ws.write("devros.toml", settings)
        .write(".env", "KEY=\nROBOT=\nSHARED=")
        .devros("allow")
        .succeeds();
    add_debug_tree(&ws);
    let activate = venv(&ws, "venv", shell);
    let other = allowed_with(ws.sibling(NAMES[1]), "arm");
    install_script(&ws, "scripted", "export SCRIPTED=1 SHARED=ws PATH=$PATH:/scripted");
    install(&other, "setter", "", "set;SHARED;other");
    let workspaces = [&ws, &other];
    let mut terminal = ws.terminal(shell);
    terminal.run(&format!("{activate}; deactivate"));
    let mut expected = terminal.variables();
    let (mut inside, mut pinned, mut profiles) = (None, None, ["default"; 2]);
    // While the venv is active, what its `deactivate` goes back to.
    let mut before_venv: Option<String> = None;
    // What each overridden variable was before, which a reload may go back to.
    let mut replaced = BTreeMap::<&str, Option<String>>::new();

    for (n, act) in acts.iter().enumerate() {
        let line = match *act {
            Act::Enter(which) => {
                inside = Some(which);
                format!("cd {}", workspaces[which].root.display())
            }
            Act::Leave => {
                inside = None;
                "cd /".to_owned()
            }
            Act::Pin => {
                pinned = inside.or(pinned);
                "devros pin".to_owned()
            }
            Act::Unpin => {
                pinned = None;
                "devros unpin".to_owned()
            }
            Act::Reload => "devros reload".to_owned(),
            Act::Build(which) => {
                add_package(workspaces[which], &format!("new{n}"));
                "true".to_owned()
            }
            // The new shell would have no `deactivate`.
            Act::ReplaceShell if before_venv.is_some() => continue,
            Act::ReplaceShell => format!("exec {}", shell.name()),
            Act::Use(name) => {
                let Some(which): Option<usize> = pinned.or(inside) else { continue };
                profiles[which] = name;
                format!("devros use {name}")
            }
            Act::EditEnvFile(name) => {
                ws.write(".env", format!("{name}=filed{n}"));
                "true".to_owned()
            }
            Act::Venv => match before_venv.take() {
                Some(path) => {
                    expected.insert("PATH".into(), path);
                    "deactivate".to_owned()
                }
                None => {
                    before_venv = Some(expected["PATH"].clone());
                    activate.clone()
                }
            },
            Act::Prepend(name) | Act::Append(name) => {
                let extend = |list: Option<&str>| match (act, list) {
                    (_, None) => format!("/user/{n}"),
                    (Act::Prepend(_), Some(list)) => format!("/user/{n}:{list}"),
                    (_, Some(list)) => format!("{list}:/user/{n}"),
                };
                expected.insert(name.into(), extend(expected.get(name).map(String::as_str)));
                let is_set = !terminal.get(name).is_empty();
                format!("export {name}=\"{}\"", extend(is_set.then_some(&format!("${name}"))))
            }
            Act::Set(name) => {
                let before = expected.insert(name.into(), format!("user{n}"));
                replaced.entry(name).or_insert(before);
                format!("export {name}=user{n}")
            }
        };
        terminal.run(&line);
        if matches!(act, Act::Reload) {
            for (name, before) in std::mem::take(&mut replaced) {
                if terminal.get(name) != expected[name] {
                    expected.remove(name);
                    expected.extend(before.map(|value| (name.to_owned(), value)));
                }
            }
        } else if !replaced.is_empty() {
            let status = terminal.run("devros status");
            let overridden = status.lines().find(|line| line.starts_with("overridden"));
            replaced.retain(|name, _| overridden.is_some_and(|line| line.contains(name)));
        }
        let active = pinned.or(inside).map_or("", |which| NAMES[which]);
        assert_eq!(terminal.get("DEVROS_WORKSPACE"), active, "after {line}");
        let path = terminal.get("PATH");
        let ours = |entry: &&str| entry.contains("/install") || *entry == "/sim";
        let found: BTreeSet<_> = path.split(':').filter(ours).map(PathBuf::from).collect();
        let wanted =
            pinned.or(inside).map(|which| entries_on_path(workspaces[which], profiles[which]));
        assert_eq!(found, wanted.unwrap_or_default(), "after {line}");
        if !active.is_empty() {
            assert_verbs_agree(&mut terminal, workspaces[pinned.or(inside).unwrap()], n, &line);
        }
    }
    if let Some(path) = before_venv {
        expected.insert("PATH".into(), path);
        terminal.run("deactivate");
    }
    terminal.run("devros unpin");
    for workspace in workspaces {
        terminal.run(&format!("cd {}; devros use default; cd /", workspace.root.display()));
    }
    assert_eq!(terminal.variables(), expected);
}

/// `env why` is asked of all that a workspace or the user may have set, a third at each step.
#[track_caller]
fn assert_verbs_agree(terminal: &mut Terminal, ws: &Workspace, step: usize, line: &str) {
    const NAMES: [&str; 9] = [
        "AMENT_PREFIX_PATH",
        "ID",
        "KEY",
        "PATH",
        "ROBOT",
        "SCRIPTED",
        "SHARED",
        "UNRELATED",
        "URI",
    ];
    let devros = format!("devros -C {}", ws.root.display());
    let asked: [_; 3] = std::array::from_fn(|at| NAMES[3 * at + step % 3]);
    let questions = asked.map(|name| format!("{devros} env why {name} >~/{name} 2>/dev/null"));
    terminal.run(&format!("{devros} exec -- env -0 >~/exec; {}", questions.join("; ")));

    let is_compared = |name: &str| {
        !name.starts_with("DEVROS_") && !["_", "SHLVL", "PWD", "OLDPWD"].contains(&name)
    };
    let mut shell = terminal.variables();
    shell.retain(|name, _| is_compared(name));
    let executed = ws.read("../home/exec");
    let executed =
        executed.split('\0').filter_map(|it| it.split_once('=')).filter(|it| is_compared(it.0));
    assert_eq!(
        BTreeMap::from_iter(executed.map(|(name, value)| (name.into(), value.into()))),
        shell,
        "after {line}"
    );

    for name in asked {
        let why = ws.read(format!("../home/{name}"));
        let present =
            why.lines().skip(1).map_while(|it| it.strip_prefix("  ")?.split_once(" from "));
        let said =
            Vec::from_iter(present.map(|(text, _)| text.trim().replace("\"\"", ""))).join(":");
        let value = shell.get(name).map_or("", String::as_str);
        let is_hidden = said == "(secret)" && ["KEY", "ROBOT", "SHARED", "URI"].contains(&name);
        assert!(
            !said.contains("filed") && (said == value || is_hidden),
            "after {line}: {value}\n{why}"
        );
    }
}
