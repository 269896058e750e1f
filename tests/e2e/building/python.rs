//! Python packages, with Debian's setuptools and with the newest.

use crate::support::{Run, Workspace, tools};

fn build_with(ws: &Workspace, python: &str, flags: &str) {
    let path = format!("{}:{}", tools::bin(python).display(), tools::path());
    ws.build_command(flags).env("PATH", path).run().succeeds();
}

#[test]
fn edits_are_live_and_the_sources_stay_clean_with_either_setuptools() {
    for python in ["oracle", "newest"] {
        let ws = Workspace::new();
        ws.ament_python("py", &[]).write("src/py/launch/a.launch.py", "old");
        ws.write_program("src/py/tool", "#!/usr/bin/env python3\nprint('old tool')\n");
        ws.replace("src/py/setup.py", "version=", "scripts=['tool'], version=");
        let names = || {
            Vec::from_iter(
                walkdir::WalkDir::new(ws.path("src")).into_iter().map(|it| it.unwrap().into_path()),
            )
        };
        let before = names();
        build_with(&ws, python, "--symlink-install");

        ws.replace("src/py/py/node.py", "hello", "howdy").write("src/py/launch/a.launch.py", "new");
        ws.replace("src/py/tool", "old", "new");
        assert_eq!(ws.output_of("install/py/lib/py/node"), "howdy from py");
        assert_eq!(ws.output_of("install/py/lib/py/tool"), "new tool");
        assert_eq!(ws.read("install/py/share/py/launch/a.launch.py"), "new");
        assert_eq!(names(), before);
        assert!(
            ws.read("install/py/lib/py/node")
                .starts_with(&format!("#!{}", tools::bin(python).display()))
        );
    }
}

#[test]
fn a_forgotten_manifest_and_marker_are_supplied_in_an_awkward_folder() {
    let ws = Workspace::named("w s'$HOME{x}é");
    ws.ament_python("py", &[]);
    ws.write(
        "src/py/setup.py",
        "from setuptools import setup\nsetup(name='py', packages=['py'])\n",
    );
    ws.build("").never_says("warning");
    assert!(ws.has("install/py/share/ament_index/resource_index/packages/py"));
    assert_eq!(ws.read("install/py/share/py/package.xml"), ws.read("src/py/package.xml"));
    assert_eq!(ws.output_of("python3 -c 'import py.node; py.node.main()'"), "hello from py");
}

#[test]
fn a_package_takes_one_interpreter_start() {
    let ws = Workspace::new();
    ws.ament_python("py", &[]);
    ws.write_program(
        "bin/python3",
        "#!/bin/sh\necho started >>\"$HOME/starts\"\nexec /usr/bin/python3 \"$@\"\n",
    );
    ws.bash("PATH=$PWD/bin:$PATH devros build").succeeds();
    assert_eq!(ws.read("../home/starts"), "started\n");
}

#[test]
fn a_package_with_only_a_pyproject_builds_in_copy_and_symlink_mode() {
    let project = "[build-system]\nrequires = ['setuptools']\nbuild-backend = 'setuptools.build_meta'\n\
                   [project]\nname = 'lone'\nversion = '1.0'\n[project.scripts]\nlone = 'lone:main'\n";
    for (python, flags, after_edit) in
        [("oracle", "", "one"), ("newest", "--symlink-install", "two")]
    {
        let ws = Workspace::new();
        ws.write("src/lone/pyproject.toml", project);
        ws.write("src/lone/src/lone/__init__.py", "def main():\n    print('one')\n");
        let sources = ws.tree("src");
        build_with(&ws, python, flags);
        assert_eq!((ws.output_of("lone"), ws.tree("src")), ("one".into(), sources));
        ws.replace("src/lone/src/lone/__init__.py", "one", "two");
        assert_eq!(ws.output_of("lone"), after_edit);
    }
}

#[test]
fn a_plain_setup_py_builds_and_is_no_ament_package() {
    let ws = Workspace::new();
    ws.write(
        "src/plain/setup.py",
        "from setuptools import setup\nsetup(name='plain', py_modules=['plain'])\n",
    );
    ws.write("src/plain/plain.py", "print('plain')").build("");
    assert_eq!(ws.output_of("python3 -m plain"), "plain");
    ws.devros("exec -- printenv AMENT_PREFIX_PATH").fails();
}

#[test]
fn files_that_a_package_writes_into_its_sources_are_named_once() {
    let ws = Workspace::new();
    ws.ament_python("py", &[]).replace(
        "src/py/setup.py",
        "setup(\n",
        "open('version.txt', 'w').write('1')\nsetup(\n",
    );
    ws.build("").says("src/py/version.txt");
    ws.build("").never_says("warning");
    ws.build("").builds(&[]);
}
