//! The venv that `[workspace] requirements` asks for, by the real pip and uv and a folder of wheels.

use super::{shell, system};
use crate::environment::install;
use crate::support::{Outcome, Workspace, tools};

/// Writes `wheels/NAME-VERSION…whl` for each `NAME:VERSION[:REQUIREMENT]`.
const WHEELS: &str = r#"
import os, sys, zipfile
os.makedirs("wheels", exist_ok=True)
for name, version, *needs in (it.split(":") for it in sys.argv[1:]):
    info = f"{name}-{version}.dist-info"
    files = {
        f"{name}.py": f"VERSION = '{version}'",
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
        + "".join(f"Requires-Dist: {it}\n" for it in needs),
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    files[f"{info}/RECORD"] = "".join(f"{it},,\n" for it in [*files, f"{info}/RECORD"])
    with zipfile.ZipFile(f"wheels/{name}-{version}-py3-none-any.whl", "w") as wheel:
        for path, text in files.items():
            wheel.writestr(path, text)
"#;

const SETTINGS: &str = "[workspace]\nrequirements = ['requirements.txt']\n";

/// Neither installer has an index, only the folder of wheels.
fn workspace() -> Workspace {
    let ws = system::workspace();
    let wheels = ws.path("wheels").display().to_string();
    ws.write(
        ws.home.join(".config/pip/pip.conf"),
        format!("[global]\nno-index = yes\nfind-links = {wheels}\n"),
    )
    .write(
        ws.home.join(".config/uv/uv.toml"),
        format!("no-index = true\nfind-links = ['{wheels}']\n"),
    )
    .write("wheels.py", WHEELS)
    .write("devros.toml", SETTINGS)
    .write("requirements.txt", "");
    shell(
        &ws,
        "python3 wheels.py gadget:1.0:part gadget:2.0:part part:1.0 mine:1.0 thing:1.0:gadget",
    );
    ws
}

fn with_uv(ws: &Workspace) {
    std::os::unix::fs::symlink(tools::bin("uv").join("uv"), ws.path("bin/uv")).unwrap();
}

fn sync(ws: &Workspace) -> Outcome {
    system::run(ws, "devros allow 2>/dev/null; devros sync")
}

/// `gadget-1.0 part-1.0`, without what came with the venv.
fn packages(ws: &Workspace) -> String {
    let names = "ls .venv/lib/*/site-packages | sed -n 's/.dist-info$//p'";
    shell(ws, &format!("echo $({names} | grep -v '^pip-\\|^setuptools-')"))
}

/// An underlay with a module, and a program that was built for `python`.
fn underlay(ws: &Workspace, python: &str) -> String {
    let version =
        shell(ws, &format!("{python} -c 'import sys; print(\"%d.%d\" % sys.version_info[:2])'"));
    let (base, site) = (ws.sibling("base"), format!("lib/python{version}/site-packages"));
    install(&base, "below", "", format!("prepend-non-duplicate;PYTHONPATH;{site}\n"));
    base.write(format!("install/below/{site}/below.py"), "")
        .write("install/below/bin/tool", format!("#!{python}\n"));
    ws.write("devros.toml", format!("{SETTINGS}underlays = ['../base/install']\n"));
    format!("../base/install/below/{site}")
}

#[test]
fn the_venv_follows_the_requirements_and_keeps_what_the_user_has_installed() {
    for tool in ["pip", "uv"] {
        let ws = workspace();
        if tool == "uv" {
            with_uv(&ws);
        }
        ws.write("requirements.txt", "-r more/robot.txt\n")
            .write("more/robot.txt", "Gadget==1.0 # old\n");
        ws.devros("sync --dry-run").succeeds().says("Would create .venv");
        sync(&ws)
            .succeeds()
            .says(&format!(".venv with {tool}"))
            .says("Installed gadget 1.0, part 1.0");
        assert_eq!(shell(&ws, "cat .venv/lib/*/*/gadget-*/INSTALLER"), tool);
        sync(&ws).succeeds().never_says("Installed").never_says("Removed").never_says("warning");

        let uv = tools::bin("uv").join("uv");
        shell(&ws, &format!("{} pip install -q --python .venv mine", uv.display()));
        ws.write("more/robot.txt", "gadget>=2");
        sync(&ws).succeeds();
        assert_eq!(packages(&ws), "gadget-2.0 mine-1.0 part-1.0");

        ws.write("more/robot.txt", "unheard-of");
        sync(&ws).fails().says("cannot install requirements.txt").says("unheard-of");
        assert_eq!(packages(&ws), "gadget-2.0 mine-1.0 part-1.0");

        // Without uv from here on.
        shell(&ws, "rm -f bin/uv; echo part > more/robot.txt");
        sync(&ws).succeeds().says("Removed gadget");
        assert_eq!(packages(&ws), "mine-1.0 part-1.0");
    }
}

#[test]
fn an_index_that_only_pip_knows_of_has_pip_install() {
    let ws = workspace();
    ws.write_program("bin/uv", "#!/bin/sh\nexit 1\n").remove(ws.home.join(".config/uv"));
    sync(ws.write("requirements.txt", "mine")).succeeds();
    assert_eq!(packages(&ws), "mine-1.0");
}

#[test]
fn a_node_that_was_built_before_the_venv_runs_in_it_and_sees_the_underlay_and_the_system() {
    let ws = workspace();
    with_uv(&ws);
    underlay(&ws, "/usr/bin/python3");
    let node = "import sys, below, gadget, yaml\ndef main(): print(sys.prefix, gadget.VERSION)";
    ws.ament_python("app", &[])
        .write("src/app/app/node.py", node)
        .write("requirements.txt", "gadget");
    ws.devros("build").succeeds().says("create it with `devros sync`");
    // Another Python comes first on PATH.
    let other = tools::bin("latest");
    system::run(&ws, &format!("PATH={}:$PATH devros sync --install", other.display()))
        .succeeds()
        .says("Created .venv from /usr/bin/python3");
    ws.devros("run app node").succeeds().prints("/.venv 2.0\n");
    assert_eq!(shell(&ws, "git init -q; git status -s .venv"), "");
}

#[test]
fn the_venv_of_an_underlay_is_seen_and_another_version_of_python_is_refused() {
    let ws = workspace();
    with_uv(&ws);
    shell(
        &ws,
        "python3 -m venv --without-pip ../theirs; bin/uv pip install -q --python ../theirs mine",
    );
    underlay(&ws, ws.root.with_file_name("theirs/bin/python3").to_str().unwrap());
    sync(&ws).succeeds().never_says("warning");
    ws.devros("exec python3 -c 'import below, mine, yaml'").succeeds();

    ws.remove("../base");
    underlay(&ws, tools::bin("latest").join("python3").to_str().unwrap());
    sync(&ws).fails().says(".venv: it has Python 3.").says("delete it or move it away");
    ws.remove(".venv");
    sync(&ws).succeeds();
    ws.devros("exec python3 -c 'import below, sys; assert sys.version_info >= (3, 14)'").succeeds();
}

#[test]
fn numpy_keeps_the_major_version_that_lies_below_unless_the_requirements_forbid_it() {
    let ws = workspace();
    with_uv(&ws);
    let site = underlay(&ws, "/usr/bin/python3");
    shell(&ws, "python3 wheels.py numpy:1.0 numpy:2.0 vision:1.0:numpy");
    shell(&ws, &format!("python3 -m zipfile -e wheels/numpy-1.0-*.whl {site}"));
    ws.write("requirements.txt", "vision");
    sync(&ws).succeeds().never_says("warning");
    assert_eq!(packages(&ws), "numpy-1.0 vision-1.0");
    ws.write("requirements.txt", "numpy>=2");
    sync(&ws).succeeds().says("do not allow numpy==1.*");
    assert_eq!(packages(&ws), "numpy-2.0");
}

#[test]
fn rosdeps_pip_keys_go_into_the_venv_under_its_pins_and_one_failure_costs_no_other() {
    let ws = workspace();
    with_uv(&ws);
    system::run(&ws, "rosdep update").succeeds();
    ws.ament_python("app", &["gone-pip", "thing-pip"]).write("requirements.txt", "gadget==1.0");
    let outcome = sync(&ws).fails().says("cannot install gone for rosdep's keys");
    assert!(outcome.stdout.ends_with("apt-get install -y devros-test-c\n"), "{}", outcome.stdout);
    assert_eq!(packages(&ws), "gadget-1.0 part-1.0 thing-1.0");

    // A key that is skipped for one run, or that rosdep cannot be asked about, is still wanted.
    ws.ament_python("app", &["thing-pip"]).write("requirements.txt", "");
    system::run(&ws, "devros sync && devros sync --skip-keys thing-pip").succeeds();
    ws.remove(ws.home.join(".ros"));
    sync(&ws).succeeds().says("rosdep update");
    assert_eq!(packages(&ws), "gadget-1.0 part-1.0 thing-1.0");
    ws.ament_python("app", &[]);
    sync(&ws).succeeds();
    assert_eq!(packages(&ws), "");
}

#[test]
fn nothing_is_installed_until_the_setting_is_approved() {
    let ws = workspace();
    with_uv(&ws);
    let refused =
        || system::run(&ws, "devros sync").fails().says("not approved yet").says("devros allow");
    refused();
    assert!(!ws.has(".venv"));
    ws.devros("allow").succeeds().says("+ workspace.requirements");
    system::run(&ws, "devros sync").succeeds();
    ws.write("other.txt", "gadget").replace("devros.toml", "requirements.txt", "other.txt");
    refused();
    assert_eq!(packages(&ws), "");
}

#[test]
fn an_included_file_has_its_requirements_and_their_paths_beside_it() {
    let ws = workspace();
    with_uv(&ws);
    ws.write("devros.toml", "include = ['src/team/devros.toml']")
        .write("src/team/devros.toml", SETTINGS)
        .write("src/team/requirements.txt", "../../wheels/part-1.0-py3-none-any.whl");
    sync(&ws).succeeds();
    assert_eq!(packages(&ws), "part-1.0");
}

#[test]
fn a_missing_file_and_a_folder_in_the_way_are_errors() {
    let ws = workspace();
    ws.write(".venv/notes", "mine");
    sync(&ws).fails().says(".venv: something is there that is no venv");
    ws.write(".venv/pyvenv.cfg", "");
    sync(&ws).fails().says("the Python of this venv does not run");
    assert_eq!(ws.read(".venv/notes"), "mine");
    ws.remove("requirements.txt");
    sync(&ws).fails().says("requirements.txt: no such file");
}

#[test]
fn an_interrupted_installation_is_not_tried_again() {
    let ws = workspace();
    let site = underlay(&ws, "/usr/bin/python3");
    shell(
        &ws,
        &format!("python3 wheels.py numpy:1.0; python3 -m zipfile -e wheels/numpy-* {site}"),
    );
    ws.write_program("bin/uv", "#!/bin/sh\necho >> \"$0.calls\"; kill -INT $PPID; exec sleep 60\n");
    sync(&ws).fails().says("error: interrupted");
    assert_eq!(ws.read("bin/uv.calls"), "\n");
}
