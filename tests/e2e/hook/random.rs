//! Whatever the user does, they end with their first environment and their own edits.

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
        2 => prop::sample::select(&["SHARED", "SCRIPTED", "UNRELATED"][..]).prop_map(Act::Set),
    ];
    prop::collection::vec(act, 15..30)
}

fn a_random_day_ends_with_the_first_environment_and_the_users_edits(shell: Shell) {
    let config = Config {
        cases: 6,
        max_shrink_iters: 40,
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

fn live_through(shell: Shell, acts: &[Act]) {
    let ws = workspace();
    let other = allowed_with(ws.sibling(NAMES[1]), "arm");
    install_script(&ws, "scripted", "export SCRIPTED=1 SHARED=ws PATH=$PATH:/scripted");
    install(&other, "setter", "", "set;SHARED;other");
    let workspaces = [&ws, &other];
    let mut terminal = ws.terminal(shell);
    let mut expected = terminal.variables();
    let (mut inside, mut pinned) = (None, None);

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
            Act::ReplaceShell => format!("exec {}", shell.name()),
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
                expected.insert(name.into(), format!("user{n}"));
                format!("export {name}=user{n}")
            }
        };
        terminal.run(&line);
        let active = pinned.or(inside).map_or("", |which| NAMES[which]);
        assert_eq!(terminal.get("DEVROS_WORKSPACE"), active, "after {line}");
    }
    terminal.run("devros unpin; cd /");
    assert_eq!(terminal.variables(), expected);
}
