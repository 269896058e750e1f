//! Python packages, with the oldest Python and setuptools, Debian's, and the newest.

use crate::support::{Run, Workspace, tools};

fn build_with(ws: &Workspace, python: &str, flags: &str) {
    ws.build_command(flags).env("PATH", tools::path_with(&[python])).run().succeeds();
}

#[test]
fn edits_are_live_and_the_sources_stay_clean_with_each_setuptools() {
    for python in ["ubuntu-22.04", "newest", "latest"] {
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
fn an_installed_data_file_follows_its_sources_mode() {
    let ws = Workspace::new();
    ws.ament_python("py", &[]).write("src/py/launch/secrets.yaml", "");
    for mode in ["644", "600"] {
        ws.bash(&format!("chmod {mode} src/py/launch/secrets.yaml")).succeeds();
        ws.build("");
        ws.bash("stat -c %a install/py/share/py/launch/secrets.yaml").prints(mode);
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

/// An ament_python package `p` with these `arguments` for `setup()`, after `preamble`.
fn with_setup(ws: &Workspace, preamble: &str, arguments: &str) {
    let setup = format!(
        "import os, pathlib, sys\nfrom setuptools import setup\n{preamble}\n\
         setup(name='p', version='1.0.0', {arguments})\n"
    );
    ws.ament_python("p", &[]).write("src/p/setup.py", setup);
}

#[track_caller]
fn evaluated(ws: &Workspace, code: &str) -> String {
    ws.output_of(&format!("python3 -B -c {}", shell_words::quote(code)))
}

#[test]
fn programs_go_where_setup_cfg_says_in_a_venv_too() {
    let ws = Workspace::new();
    ws.ament_python("p", &[]).write("src/p/setup.cfg", "[install]\ninstall-scripts=$base/lib/p\n");
    build_with(&ws, "oracle", "");
    assert_eq!(ws.output_of("install/p/lib/p/node"), "hello from p");
}

#[test]
fn a_step_after_install_finds_its_files_and_the_prefix_that_it_writes_down_is_the_real_one() {
    let step = "from setuptools.command.install import install
seen = [sys.prefix, os.environ['COLCON_PREFIX_PATH']]
class Step(install):
    def run(self):
        super().run()
        share = pathlib.Path(self.install_base, 'share/p')
        (share / 'alias').symlink_to(share / 'package.xml')
        assert '<name>p' in (share / 'alias').read_text()
        (share / 'seen').write_text(' '.join([*seen, self.install_data]))";
    for python in ["ubuntu-22.04", "latest"] {
        let ws = Workspace::new();
        let data = "data_files=[(sys.prefix + '/share/p', ['package.xml'])]";
        with_setup(&ws, step, &format!("packages=['p'], {data}, cmdclass={{'install': Step}}"));
        build_with(&ws, python, "");
        let base = ws.path("install").display().to_string();
        assert_eq!(ws.read("install/p/share/p/seen"), format!("{base}/p {base} {base}/p"));
        assert_eq!(ws.read("install/p/share/p/alias"), ws.read("src/p/package.xml"));
    }
}

#[test]
fn a_data_file_outside_the_prefix_is_refused_before_it_is_written() {
    let ws = Workspace::new();
    let outside = ws.path("outside").display().to_string();
    with_setup(&ws, "", &format!("data_files=[('{outside}', ['package.xml'])]"));
    ws.devros("build").fails().says("setup.py installs into");
    assert!(!ws.has("outside"));
}

#[test]
fn a_backend_that_is_too_old_is_an_error() {
    let project = "[project]\nname = 'p'\nversion = '1.0'\n";
    for (requires, setup, words) in [
        ("setuptools>=61", None, "requires setuptools>=61"),
        ("setuptools", None, "from version 61 on"),
        ("setuptools", Some("import setuptools\nsetuptools.setup()"), "from version 61 on"),
    ] {
        let ws = Workspace::new();
        let text = format!("[build-system]\nrequires = ['{requires}']\n{project}");
        ws.manifest("p", "ament_python", "").write("src/p/pyproject.toml", text);
        setup.iter().for_each(|it| _ = ws.write("src/p/setup.py", it));
        let path = tools::path_with(&["ubuntu-22.04"]);
        ws.build_command("").env("PATH", path).run().fails().says(words);
    }
}

#[test]
fn a_wheels_program_can_start_processes() {
    let ws = Workspace::new();
    let module = "import multiprocessing as m\ndef work(): print('worked')\n\
                  def main(): m.get_context('spawn').Process(target=work).start()\n";
    let project = "[project]\nname = 'p'\nversion = '1.0'\nscripts.node = 'p:main'\n";
    ws.manifest("p", "ament_python", "").write("src/p/pyproject.toml", project);
    build_with(ws.write("src/p/p/__init__.py", module), "latest", "");
    assert_eq!(ws.output_of("install/p/lib/p/node"), "worked");
}

#[test]
fn each_link_leads_to_the_file_that_setup_py_named() {
    for python in ["ubuntu-22.04", "latest"] {
        let ws = Workspace::new();
        with_setup(
            &ws,
            "",
            "packages=['p'], data_files=[('share/p/config', ['robots/one/a.yaml', '../b.yaml'])]",
        );
        for file in ["p/robots/one/a.yaml", "p/config/a.yaml", "b.yaml", "p/config/b.yaml"] {
            ws.write(format!("src/{file}"), "same");
        }
        build_with(&ws, python, "--symlink-install");
        let target = |name| ws.path("install/p/share/p/config").join(name).read_link().unwrap();
        assert_eq!(target("a.yaml"), ws.path("src/p/robots/one/a.yaml"));
        assert_eq!(target("b.yaml"), ws.path("src/b.yaml"));
    }
}

#[test]
fn new_modules_and_unlisted_files_are_live_until_the_mode_changes() {
    for (arguments, folder) in [
        ("packages=['p']", "p"),
        ("packages=['p'], package_dir={'p': 'code'}", "code"),
        ("packages=['p'], package_dir={'': 'src'}", "src/p"),
    ] {
        let ws = Workspace::new();
        with_setup(&ws, "", arguments);
        ws.write(format!("src/p/{folder}/__init__.py"), "").build("");
        let copied = ws.tree("install");
        ws.build("--symlink-install");
        ws.build("--symlink-install").builds(&[]);
        ws.write(format!("src/p/{folder}/later.py"), "")
            .write(format!("src/p/{folder}/web/page"), "text");
        let code =
            "import p.later; print(open(p.__file__.replace('__init__.py', 'web/page')).read())";
        assert_eq!(evaluated(&ws, code), "text");

        let sources = ws.remove(format!("src/p/{folder}/later.py")).tree("src");
        ws.build("");
        assert_eq!((ws.tree("install"), ws.tree("src")), (copied, sources.clone()));
        ws.build("--symlink-install");
        ws.devros("clean").succeeds();
        assert_eq!(ws.tree("src"), sources);
    }
}

#[test]
fn packages_of_one_namespace_are_live_side_by_side_in_a_merged_tree() {
    let ws = Workspace::new();
    for name in ["a", "b"] {
        let setup =
            format!("from setuptools import setup\nsetup(name='{name}', packages=['ns.{name}'])");
        ws.ament_python(name, &[]).write(format!("src/{name}/setup.py"), setup);
        ws.write(format!("src/{name}/ns/{name}/__init__.py"), "");
    }
    let sources = ws.tree("src");
    ws.build("--merge-install --symlink-install");
    assert_eq!(ws.tree("src"), sources);
    ws.write("src/a/ns/a/new.py", "").write("src/b/ns/loose.py", "");
    assert_eq!(evaluated(&ws, "import ns.a.new, ns.b, ns.loose; print('found')"), "found");
}

#[test]
fn a_generated_module_is_there_for_tests_and_beside_live_ones() {
    let generate = "from setuptools.command.build_py import build_py
class Generate(build_py):
    def run(self):
        super().run()
        pathlib.Path(self.build_lib, 'p/limits.py').write_text('SPEED = 3')";
    let ws = Workspace::new();
    with_setup(&ws, generate, "packages=['p'], cmdclass={'build_py': Generate}");
    ws.write("src/p/test/test_it.py", "def test_it():\n    from p.limits import SPEED\n");
    for flags in ["", "--symlink-install"] {
        ws.build(flags);
        ws.devros("test").succeeds().says("1 passed");
    }
    ws.write("src/p/p/later.py", "").write("src/p/p/__init__.py", "EDITED = 4");
    assert_eq!(evaluated(&ws, "import p.later, p.limits; print(p.limits.SPEED, p.EDITED)"), "3 4");
    assert!(!ws.has("src/p/p/limits.py") && !ws.has("src/p/p/__pycache__"));
}

#[test]
fn a_package_that_runs_a_live_module_is_built_again_when_it_changes() {
    let ws = Workspace::new();
    let body = "execute_process(COMMAND python3 -c \"import p.node; p.node.main()\" \
                OUTPUT_FILE ${CMAKE_BINARY_DIR}/said)";
    ws.ament_python("p", &[]).cmake("user", &["p"], "NONE", body).build("--symlink-install");
    ws.replace("src/p/p/node.py", "hello", "howdy").build("--symlink-install");
    assert_eq!(ws.read("build/user/said"), "howdy from p\n");
    ws.build("--symlink-install").builds(&[]);
}

#[test]
fn modules_under_lib64_are_found() {
    let ws = Workspace::new();
    let body = "install(FILES pure.py DESTINATION lib/python3.11/site-packages)\n\
                install(FILES native.py DESTINATION lib64/python3.11/site-packages)";
    ws.cmake("a", &[], "NONE", body).write("src/a/pure.py", "").write("src/a/native.py", "n = 7");
    ws.build("");
    assert_eq!(ws.output_of("python3 -c 'import pure, native; print(native.n)'"), "7");
}

#[test]
fn setup_py_has_its_whole_path_and_its_short_name() {
    let ws = Workspace::new();
    let check = "import os, sys\nassert os.path.isabs(__file__) and sys.argv[0] == 'setup.py'\n";
    ws.ament_python("p", &[])
        .write("src/p/setup.py", format!("{check}{}", ws.read("src/p/setup.py")));
    ws.build("").builds(&["p"]);
}

#[test]
fn a_module_that_setup_py_generates_into_colcons_folders_is_in_every_kind_of_tree() {
    // The first is where generate_parameter_library writes.
    let generator = "import pathlib, sys\n\
        root = pathlib.Path(sys.argv[sys.argv.index('--build-base') + 1]).parents[2]\n\
        for name, prefix in ('a', root / 'install/p'), ('b', pathlib.Path(sys.prefix)):\n    \
            folder = prefix / ('lib/python%d.%d/site-packages/p' % sys.version_info[:2])\n    \
            folder.mkdir(parents=True, exist_ok=True)\n    \
            (folder / f'{name}.py').write_text(open('gain').read())\n";
    for (flags, profile) in [
        ("", ""),
        ("--symlink-install", ""),
        ("--merge-install", ""),
        ("", "--release"),
        ("--symlink-install --merge-install", "--release"),
    ] {
        let ws = Workspace::new();
        ws.ament_python("p", &[]);
        ws.write("src/p/setup.py", format!("{generator}{}", ws.read("src/p/setup.py")));
        for gain in ["7", "8"] {
            ws.write("src/p/gain", format!("print({gain})")).build(&format!("{flags} {profile}"));
            let imported = ws.devros(&format!("exec {profile} python3 -B -c 'import p.a, p.b'"));
            assert_eq!(
                imported.succeeds().stdout,
                format!("{gain}\n{gain}\n"),
                "{flags} {profile}"
            );
        }
        ws.build(&format!("{flags} {profile}")).builds(&[]);
        assert_eq!(ws.has("install"), profile.is_empty());
        assert!(!ws.has("src/p/p/a.py"));
    }
}
