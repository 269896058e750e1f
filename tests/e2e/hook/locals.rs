//! Entering and leaving inside a function that has local variables of the same names.

use super::*;

in_shells!(
    the_shell_is_as_after_a_plain_cd,
    it_is_so_too_if_the_line_goes_on_to_another_workspace,
    an_override_survives_a_renewal_in_a_function_that_hides_it,
);
in_shells!([bash Bash, zsh Zsh]: the_function_itself_has_the_workspace);

fn with_lists(ws: Workspace, package: &str) -> Workspace {
    ws.write("devros.toml", "env = { ID = 42, PYTHONPATH.prepend = 'modules' }");
    allowed_with(ws, package)
}

/// A function `go` that declares the local variables, and then runs its arguments.
fn function(shell: Shell, locals: &str) -> String {
    match shell {
        Shell::Fish => format!("function go; {locals}; $argv; end"),
        _ => format!("go() {{ {locals}; \"$@\"; }}"),
    }
}

fn locals(shell: Shell) -> Vec<&'static str> {
    let posix = ["local -x PYTHONPATH=/x ID=42", "local PATH=/x:$PATH", "local PYTHONPATH ID"];
    shell.choose(
        [&posix[..], &["local IFS=: PATH=/usr/bin"]].concat(),
        [&posix[..], &["local path=(/x $path)"]].concat(),
        vec!["set -lx PYTHONPATH /x; set -lx ID 42", "set -lx PATH /x $PATH", "set -l ID 1"],
    )
}

fn the_shell_is_as_after_a_plain_cd(shell: Shell) {
    let ws = with_lists(Workspace::new(), "nav");
    let mut terminal = ws.terminal_with(shell, &format!("export ID=1\n{}", shell.hook_line()));
    let outside = terminal.variables();
    terminal.cd(&ws.root);
    let inside = terminal.variables();
    terminal.cd("/");
    for locals in locals(shell) {
        terminal.run(&function(shell, locals));
        assert_eq!(terminal.run("go cd ~/../ws"), "devros: activated ws (1 package)", "{locals}");
        assert_eq!(terminal.variables(), inside, "{locals}");
        assert_eq!(terminal.run("go cd /"), "");
        assert_eq!(terminal.variables(), outside, "{locals}");
    }
}

fn it_is_so_too_if_the_line_goes_on_to_another_workspace(shell: Shell) {
    let ws = with_lists(Workspace::new(), "nav");
    let other = with_lists(ws.sibling("other"), "arm");
    let mut terminal = ws.terminal(shell);
    let outside = terminal.variables();
    terminal.cd(&other.root);
    let expected = terminal.variables();
    for locals in locals(shell) {
        terminal.run(&function(shell, locals));
        terminal.run("go cd /; go cd ~/../ws; cd ../other");
        assert_eq!(terminal.variables(), expected, "{locals}");
    }
    terminal.cd("/");
    assert_eq!(terminal.variables(), outside);
}

fn an_override_survives_a_renewal_in_a_function_that_hides_it(shell: Shell) {
    let ws = with_lists(Workspace::new(), "nav");
    let mut terminal = entered(&ws, shell);
    terminal.run("export ID=5");
    let locals = shell.choose("local ID=7", "local ID=7", "set -lx ID 7");
    terminal.run(&function(shell, locals));
    add_package(&ws, "arm");
    assert_says(&terminal.run("go devros allow"), "devros: updated");
    assert_eq!(terminal.get("ID"), "5");
}

fn the_function_itself_has_the_workspace(shell: Shell) {
    let ws = workspace();
    let line = "f() { local PATH=/x:$PATH; cd ~/../ws; nav 1; }; f";
    assert_says(&ws.terminal(shell).run(line), "ran 1");
}
