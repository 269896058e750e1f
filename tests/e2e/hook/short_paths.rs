//! `[workspace] short_paths`.

use super::*;

in_shells!(the_view_follows_builds_and_leaving_takes_it_back);

const SETTINGS: &str = "[workspace]\nshort_paths = true";
const LISTS: &str =
    "prepend-non-duplicate;PYTHONPATH;python\nprepend-non-duplicate;LD_LIBRARY_PATH;lib";

/// Installs a package with these files in its `python/`.
fn add_modules(ws: &Workspace, name: &str, files: &[&str]) {
    install(ws, name, "", LISTS);
    for file in files {
        ws.write(format!("install/{name}/python/{file}"), format!("print('{name}')"));
    }
    end_build(ws);
}

/// Compiles a library of the package, whose function `value` returns `value`.
fn add_library(ws: &Workspace, package: &str, file: &str, value: &str, flags: &str) {
    install(ws, package, "", LISTS);
    let path = format!("install/{package}/lib/{file}");
    let source = format!("int inner(void); int value(void) {{ return {value}; }}");
    let compile = format!("cc -shared -fPIC -xc - -xnone -o {path} {flags}");
    ws.bash(&format!("mkdir -p $(dirname {path}); echo '{source}' | {compile}")).succeeds();
}

/// The list's entries, with `view` for a view and the package's name for the others.
fn shape(list: &str) -> Vec<&str> {
    let entries = list.trim().split(':');
    entries
        .map(|it| if it.ends_with("-view") { "view" } else { it.rsplit('/').nth(1).unwrap() })
        .collect()
}

fn the_view_follows_builds_and_leaving_takes_it_back(shell: Shell) {
    let ws = Workspace::new();
    ws.write("devros.toml", SETTINGS);
    add_modules(&ws, "a", &["a/__init__.py"]);
    add_modules(&ws, "b", &["b.py"]);
    ws.devros("allow").succeeds();
    let mut terminal = ws.terminal(shell);
    let first = terminal.variables();
    terminal.cd(&ws.root);
    let view = terminal.get("PYTHONPATH");
    assert_eq!(shape(&view), ["view"]);

    add_modules(&ws, "c", &["c.py"]);
    terminal.idle();
    assert_eq!(terminal.run("python3 -c 'import a, b, c'"), "a\nb\nc");
    terminal.run(&shell.evaluate("devros env shell --prefix install"));
    assert_eq!(terminal.get("PYTHONPATH"), view);
    terminal.cd("/");
    assert_eq!(terminal.variables(), first);

    terminal.run("devros deny -C ~/../ws");
    for _once_and_again in 0..2 {
        terminal.run(&shell.evaluate("devros env shell -C ~/../ws"));
        assert_eq!(terminal.get("PYTHONPATH"), view);
    }
}

#[test]
fn entries_whose_meaning_a_link_would_change_stay() {
    let ws = Workspace::new();
    add_modules(&ws, "a_plain", &["a.py"]);
    add_modules(&ws, "b_shadowed", &["twin/__init__.py"]);
    add_modules(&ws, "c_namespace", &["space/part.py"]);
    add_modules(&ws, "d_pth", &["d.pth"]);
    add_modules(&ws, "e_winner", &["twin.py"]);
    assert_eq!(shape(&ws.devros("exec printenv PYTHONPATH").succeeds().stdout).len(), 5);

    ws.write("devros.toml", SETTINGS);
    let list = ws.devros("exec printenv PYTHONPATH").succeeds().stdout;
    assert_eq!(shape(&list), ["view", "d_pth", "c_namespace", "b_shadowed"]);
    let imported = ws.devros("exec python3 -c 'import a, twin, space.part'").succeeds().stdout;
    assert_eq!(imported, "a_plain\ne_winner\nc_namespace\n");
    let why = ws.devros("env why PYTHONPATH").succeeds().stdout;
    assert!(why.contains("from a_plain, ") && why.contains("links for 2 of these 5"), "{why}");
}

#[test]
fn the_same_library_loads_and_one_with_origin_finds_its_neighbour() {
    let ws = Workspace::new();
    ws.write("devros.toml", SETTINGS);
    add_library(&ws, "a", "libtwin.so", "1", "");
    add_library(&ws, "b", "private/libinner.so", "3", "-Dvalue=inner");
    let flags = "-Linstall/b/lib/private -linner '-Wl,-rpath,$ORIGIN/private'";
    add_library(&ws, "b", "libouter.so", "inner()", flags);
    add_library(&ws, "c", "libtwin.so", "2", "");
    add_library(&ws, "d", "libd.so", "4", "");
    let list = ws.devros("exec printenv LD_LIBRARY_PATH").succeeds().stdout;
    assert_eq!(shape(&list), ["view", "b", "a"]);
    let script = "from ctypes import CDLL\n\
                  print(*(CDLL(f'lib{it}.so').value() for it in ['twin', 'outer', 'd']))";
    assert_eq!(ws.devros(&format!("exec python3 -c \"{script}\"")).succeeds().stdout, "2 3 4\n");
}

#[test]
fn it_follows_colcon_and_builds_keep_their_isolation() {
    let ws = Workspace::new();
    ws.write("devros.toml", SETTINGS).ament_python("one", &[]).ament_python("two", &[]);
    ws.colcon("build").succeeds();
    assert_eq!(shape(&ws.devros("exec printenv PYTHONPATH").succeeds().stdout), ["view"]);
    ws.ament_python("three", &[]).colcon("build --packages-select three").succeeds();
    ws.devros("exec python3 -c 'import one, two, three'").succeeds();

    let check = "if(NOT \"$ENV{PYTHONPATH}\" STREQUAL \"\")\nmessage(FATAL_ERROR leak)\nendif()";
    ws.cmake("alone", &[], "NONE", check);
    ws.bash("eval \"$(devros env shell)\" && devros build --packages-select alone").succeeds();
}

#[test]
fn with_nowhere_for_a_view_the_lists_stay_long() {
    let ws = Workspace::new();
    ws.write("devros.toml", SETTINGS);
    add_modules(&ws, "a", &["a.py"]);
    add_modules(&ws, "b", &["b.py"]);
    let outcome = ws.bash("XDG_STATE_HOME=~/a:b devros exec printenv PYTHONPATH").succeeds();
    assert_eq!(shape(&outcome.stdout), ["b", "a"]);
    outcome.says("cannot go on a list");
}
