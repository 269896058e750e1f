//! `[workspace] conda`, on an environment of conda-forge's with its C compiler.

use std::path::PathBuf;

use super::*;
use crate::support::tools;

in_shells!(
    it_is_activated_as_conda_does_and_left_exactly,
    a_list_that_an_environment_sets_outright_gets_the_workspace_back
);

fn environment() -> PathBuf {
    tools::bin("compiler").parent().unwrap().to_owned()
}

fn on_conda() -> Workspace {
    let ws = Workspace::new();
    ws.write("devros.toml", format!("[workspace]\nconda = {:?}", environment()));
    ws
}

/// The line that has micromamba activate or deactivate it, in bash.
fn micromamba(verb: &str) -> String {
    let program = which("micromamba");
    format!("eval \"$({program} shell {verb} --shell bash)\"; PS1={}", Terminal::READY)
}

fn which(program: &str) -> String {
    let path = std::env::var_os("PATH").unwrap();
    let found = std::env::split_paths(&path).map(|it| it.join(program)).find(|it| it.exists());
    found.unwrap().display().to_string()
}

fn activate() -> String {
    micromamba(&format!("activate --prefix {}", environment().display()))
}

fn it_is_activated_as_conda_does_and_left_exactly(shell: Shell) {
    let ws = allowed_with(on_conda(), "nav");
    let mut terminal = ws.terminal(shell);
    let (first, host) = (terminal.variables(), terminal.run("echo $HOST"));
    assert_eq!(terminal.cd(&ws.root), "devros: activated ws (1 package)");
    let inside = terminal.variables();
    let path = format!("{}/install/nav/bin:{}/bin:", ws.root.display(), environment().display());
    assert!(inside["PATH"].starts_with(&path), "{}", inside["PATH"]);
    for name in ["CC", "CFLAGS", "CMAKE_ARGS", "CMAKE_PREFIX_PATH", "CONDA_PREFIX", "LD"] {
        let theirs = ws.bash(&format!("{}; printenv {name}", activate())).succeeds().stdout;
        assert_eq!(inside[name], theirs.trim_end_matches('\n'), "{name}");
    }
    terminal.cd("/");
    assert_eq!((terminal.variables(), terminal.run("echo $HOST")), (first, host));
}

/// As RoboStack's scripts do. The workspace may have been built on that environment, or not.
fn a_list_that_an_environment_sets_outright_gets_the_workspace_back(shell: Shell) {
    let ws = workspace();
    let conda = ws.sibling("robostack");
    conda.write("conda-meta/history", "").write("share/ament_index/resource_index/packages/a", "");
    conda.write("share/a/package.dsv", "prepend-non-duplicate;AMENT_PREFIX_PATH;");
    conda.write("etc/conda/activate.d/ros.sh", "export AMENT_PREFIX_PATH=$CONDA_PREFIX");
    conda.write("etc/conda/activate.d/ros.fish", "set -gx AMENT_PREFIX_PATH $CONDA_PREFIX");
    conda.write("etc/conda/deactivate.d/ros.sh", "unset AMENT_PREFIX_PATH");
    conda.write("etc/conda/deactivate.d/ros.fish", "set -e AMENT_PREFIX_PATH");
    let typed = |verb: &str| {
        let (program, name) = (which("micromamba"), shell.name());
        shell.evaluate(&format!("MAMBA_CHANGEPS1=false {program} shell {verb} --shell {name}"))
    };
    let activate = typed(&format!("activate --prefix {}", conda.root.display()));
    for (underlays, alone) in [("", "nav"), ("'../robostack'", "nav robostack")] {
        ws.write("devros.toml", format!("workspace.underlays = [{underlays}]"));
        ws.devros("allow").succeeds();
        let mut terminal = entered(&ws, shell);
        terminal.run(&activate);
        assert_eq!(packages(&mut terminal), "nav robostack");
        terminal.cd("/");
        assert_eq!(packages(&mut terminal), "robostack");
        terminal.cd(&ws.root);
        terminal.run(&typed("deactivate"));
        assert_eq!(packages(&mut terminal), alone);
        terminal.cd("/");
        assert!(!terminal.variables().contains_key("AMENT_PREFIX_PATH"));
    }
}

#[test]
fn builds_use_its_compiler_from_any_shell_and_do_not_repeat() {
    let ws = on_conda();
    let body = "add_executable(hello hello.c)\ninstall(TARGETS hello)";
    ws.cmake("hello", &[], "C", body).write("src/hello/hello.c", "int main(void) { return 0; }");
    ws.build("").builds(&["hello"]);
    let compiler = format!("CMAKE_C_COMPILER:FILEPATH={}/bin/", environment().display());
    assert!(ws.read("build/hello/CMakeCache.txt").contains(&compiler));
    ws.devros("exec hello").succeeds();

    assert_says(&entered(&ws, Shell::Bash).run("devros build"), "0 built, 1 fresh");
    ws.bash(&format!("{}; devros build", activate())).succeeds().says("0 built, 1 fresh");
}

#[test]
fn an_environment_that_is_active_already_is_not_activated_twice() {
    let ws = on_conda();
    let flags = |line: &str| ws.bash(&format!("{}; {line}", activate())).succeeds().stdout;
    assert_eq!(flags("devros exec printenv CFLAGS"), flags("printenv CFLAGS"));
    assert_eq!(flags("eval \"$(devros env shell)\"; printenv CFLAGS"), flags("printenv CFLAGS"));
    let explained = format!("CFLAGS\n  {}  from your shell\n", flags("printf %s \"$CFLAGS\""));
    assert_eq!(flags("devros env why CFLAGS"), explained);
}

#[test]
fn deactivating_one_by_hand_neither_drops_nor_keeps_the_workspaces_lists() {
    let ws = workspace();
    install(&ws, "library", "", "prepend-non-duplicate;CMAKE_PREFIX_PATH;");
    let mut terminal = ws.terminal(Shell::Bash);
    terminal.run(&activate());
    terminal.cd(&ws.root);
    terminal.run(&micromamba("deactivate"));
    assert_eq!(Path::new(&terminal.get("CMAKE_PREFIX_PATH")), ws.path("install/library"));
    terminal.run(&activate());
    terminal.cd("/");
    terminal.run(&micromamba("deactivate"));
    assert_eq!(terminal.get("CMAKE_PREFIX_PATH"), "");
}

#[test]
fn its_own_variables_arrive_and_faults_are_named() {
    let ws = Workspace::new();
    ws.write("devros.toml", "workspace.conda = '.pixi/envs/default'");
    ws.devros("env show").fails().says("the environment of [workspace] conda is missing");
    let state = "\u{feff}{\"env_vars\": {\"B\": \"$(mine)\", \"C\": \"***unset***\"}}\r\n";
    ws.write(".pixi/envs/default/conda-meta/state", state);
    ws.write(".pixi/envs/default/etc/conda/env_vars.d/a.json", r#"{"A":"1","B":"2","C":"3"}"#);
    let printed = ws.devros("exec sh -c 'echo $A $B $C $CONDA_DEFAULT_ENV'").succeeds().stdout;
    assert_eq!(printed, "1 $(mine) default\n");
    ws.write(".pixi/envs/default/etc/conda/env_vars.d/b.json", "\n[");
    ws.devros("exec true").fails().says("b.json:2: not conda's list of variables");
}

#[test]
fn one_with_ros_packages_is_the_deepest_underlay() {
    let ws = workspace();
    ws.write("devros.toml", "workspace.conda = '.env'").write(".env/conda-meta/history", "");
    ws.write(".env/share/ament_index/resource_index/packages/rclpy", "");
    ws.write(".env/share/rclpy/package.dsv", "prepend-non-duplicate;AMENT_PREFIX_PATH;");
    ws.devros("allow").succeeds();
    assert_eq!(packages(&mut entered(&ws, Shell::Bash)), "nav .env");
}

#[test]
fn it_takes_its_turn_in_condas_own_stack() {
    let ws = allowed_with(on_conda(), "nav");
    let [base, other] = ["conda", "latest"].map(|it| tools::bin(it).parent().unwrap().to_owned());
    let by_hand = |prefix: &Path| micromamba(&format!("activate --prefix {}", prefix.display()));
    let mut terminal = ws.terminal(Shell::Bash);
    terminal.run(&by_hand(&base));
    let state = "echo $CONDA_SHLVL $CONDA_PREFIX $CC; type -ap direnv";
    let in_base = terminal.run(state);
    let (enter, deactivate) = ("cd ~/../ws", micromamba("deactivate"));
    for lines in
        [&[enter, &deactivate, "cd /"][..], &[enter, &by_hand(&other), "cd /", &deactivate]]
    {
        lines.iter().for_each(|line| drop(terminal.run(line)));
        assert_eq!(terminal.run(state), in_base, "{lines:?}");
    }
}
