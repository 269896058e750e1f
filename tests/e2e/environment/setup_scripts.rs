//! The setup scripts of a tree that devros built.

use super::{SHELLS, after, executed, rooted};
use crate::support::{Workspace, wait_for};

/// A package whose only hook is a `.dsv` file that adds its folder to `MODELS`.
fn with_models(ws: &Workspace, name: &str, depends: &[&str], body: &str) {
    ws.ament_cmake(name, depends, &format!("ament_environment_hooks(models.dsv)\n{body}"))
        .write(format!("src/{name}/models.dsv"), "prepend-non-duplicate;MODELS;\n");
}

#[test]
fn setup_scripts_agree_with_the_engine_with_and_without_devros_and_after_a_move() {
    let base = Workspace::named("base");
    with_models(&base, "core", &[], "");
    base.devros("build --merge-install").succeeds();
    let ws = base.sibling("ws");
    with_models(&ws, "app", &[], "");
    ws.bash(". ../base/install/setup.bash && devros build").succeeds();

    let expected = executed(&ws, &[]);
    assert_eq!(expected["MODELS"], rooted(&ws, "@/install/app:") + &rooted(&base, "@/install"));
    for name in SHELLS {
        let source = if name == "fish" { "source" } else { "set -eu; ." };
        assert_eq!(after(&ws, name, &format!("{source} install/setup.{name}")), expected, "{name}");
        let local = after(&ws, name, &format!("{source} install/local_setup.{name}"));
        assert_eq!(local["MODELS"], rooted(&ws, "@/install/app"), "{name}");
        if name != "fish" {
            let bare = format!("path_was=$PATH PATH=/none; {source} install/setup.{name}");
            assert_eq!(after(&ws, name, &format!("{bare}; PATH=$path_was")), expected, "{name}");
        }
    }

    assert_eq!(after(&ws, "zsh", "setopt ksh_arrays; source install/setup.zsh"), expected);
    ws.bash("zsh -c 'source install/setup.bash'").fails().says("source the .zsh or .sh one");

    ws.bash("mv install 'new $place'").succeeds();
    for name in ["bash", "zsh", "fish"] {
        let found = after(&ws, name, &format!("source 'new $place/local_setup.{name}'"));
        assert_eq!(found["MODELS"], rooted(&ws, "@/new $place/app"), "{name}");
    }
}

#[test]
fn sourcing_again_sees_an_edited_hook() {
    let ws = Workspace::new();
    with_models(&ws, "app", &[], "");
    ws.build("");
    let models = || after(&ws, "bash", ". install/setup.bash")["MODELS"].clone();
    wait_for(|| !models().is_empty() && ws.home.join(".local/state/devros/plans").exists());
    ws.write("install/app/share/app/environment/models.dsv", "prepend-non-duplicate;MODELS;a\n");
    assert_eq!(models(), rooted(&ws, "@/install/app/a"));
}

#[test]
fn colcon_builds_on_what_devros_installed() {
    let needs_models =
        "if(NOT \"$ENV{MODELS}\" MATCHES core)\nmessage(FATAL_ERROR \"no\")\nendif()";
    let base = Workspace::named("base");
    with_models(&base, "core", &[], "");
    base.devros("build").succeeds();

    let overlay = base.sibling("overlay");
    with_models(&overlay, "app", &["core"], needs_models);
    overlay.bash(". ../base/install/setup.bash && colcon build").succeeds();
    let found = after(&overlay, "bash", ". install/setup.bash");
    assert_eq!(
        found["MODELS"],
        rooted(&overlay, "@/install/app:") + &rooted(&base, "@/install/core")
    );
    assert_eq!(found, executed(&overlay, &[]));

    with_models(&base, "beside", &["core"], needs_models);
    base.colcon("build --packages-select beside").succeeds();
}
