//! Which folders are packages, and what is refused.

use std::os::unix::fs::symlink;

use crate::support::Workspace;

#[test]
fn markers_links_and_hidden_folders_count_as_in_colcon() {
    let ws = Workspace::new();
    for name in ["kept", "colcon", "ament", "catkin", "dangling", "linked", "hidden", "inner"] {
        ws.manifest(name, "ament_cmake", "");
    }
    ws.write("src/colcon/COLCON_IGNORE", "").write("src/ament/AMENT_IGNORE", "");
    ws.write("src/catkin/CATKIN_IGNORE", "");
    ws.write("src/rosbuild/manifest.xml", "").write("src/rosbuild/CMakeLists.txt", "project(old)");
    std::fs::rename(ws.path("src/hidden"), ws.path("src/.hidden")).unwrap();
    std::fs::rename(ws.path("src/inner"), ws.path("src/kept/inner")).unwrap();
    for (link, target) in [
        ("dangling/COLCON_IGNORE", "nowhere"),
        ("a_first_way", "linked"),
        ("z_second_way", "kept"),
        ("loop", "."),
        ("up", ".."),
        ("knot", "knot"),
    ] {
        symlink(target, ws.path("src").join(link)).unwrap();
    }
    assert_eq!(ws.agrees_with_colcon("list -p", &[]), "src/a_first_way\nsrc/kept\n");
}

#[test]
fn projects_without_a_manifest_are_read_as_colcon_reads_them() {
    let ws = Workspace::new();
    ws.write("src/c/CMakeLists.txt", "# project(no)\nproject(Solver CXX)\nfind_package(Eigen3 3 REQUIRED)")
        .write("src/c/cmake/more.cmake", "pkg_check_modules(Y REQUIRED yaml>=0.2)\nfind_package(Solver)")
        .write("src/unnamed/CMakeLists.txt", "project(${NAME})")
        .write("src/cfg/setup.py", "from setuptools import setup\nsetup()\n")
        .write(
            "src/cfg/setup.cfg",
            "[metadata]\nname = by-cfg\nversion = 1.2\nauthor = D'Arcy\nauthor_email = d@example.com\n\
             [options]\ninstall_requires =\n  Solver>=1\n  # why\n  numpy; os_name == 'posix'\n\
             [options.extras_require]\ntest = pytest\n",
        )
        .write(
            "src/literal/setup.py",
            "import setuptools\nsetuptools.setup(name='literal', install_requires=['by-cfg[x]'])",
        )
        .write(
            "src/computed/setup.py",
            "from setuptools import setup\n\
             setup(name='com' + 'puted', version='2.0', extras_require={'tests': ['lit' + 'eral']})",
        );
    assert_eq!(ws.agrees_with_colcon("info", &[]).matches("path: ").count(), 5);
}

#[test]
fn setup_py_runs_again_only_when_a_file_that_it_read_changes() {
    let ws = Workspace::new();
    let script = "from setuptools import setup\nimport about\nprint('noise')\nopen('../../runs', 'a').write('x')\n\
        setup(name=about.NAME)";
    ws.write("src/tool/setup.py", script).write("src/tool/about.py", "NAME = 'first'");
    ws.write("src/plain/setup.py", "raise SystemExit(1)\nsetup(name='never_run')");
    ws.write(".devros/COLCON_IGNORE", "");
    for _ in 0..2 {
        assert_eq!(ws.devros("list -n").succeeds().stdout, "first\nnever_run\n");
    }
    assert_eq!(ws.read("runs"), "x");

    ws.write("src/tool/about.py", "NAME = 'other'").devros("list -n").prints("other");
    assert_eq!(ws.path("src/tool").read_dir().unwrap().count(), 2);
    ws.write("src/tool/about.py", "import absent");
    let outcome = ws.devros("list").succeeds().prints("other");
    outcome.says("src/tool/setup.py: failed").says("No module named 'absent'");
}

#[test]
fn a_setup_py_is_stopped_at_the_time_limit_whatever_it_catches() {
    let ws = Workspace::new();
    // It raises the alarm itself, so that the test need not wait for it.
    let script = "import signal, setuptools\ntry: signal.raise_signal(signal.SIGALRM)\n\
        except BaseException: pass\nsetuptools.setup(name='to' + 'ol')";
    ws.write("src/tool/setup.py", script);
    let outcome = ws.devros("list -n").succeeds().says("longer than the limit of 60 seconds");
    assert_eq!(outcome.stdout, "");
}

#[test]
fn a_pyproject_is_a_package_unless_packages_lie_below_it() {
    let ws = Workspace::new();
    ws.write("src/tool/pyproject.toml", "[project]\nname = 'tool'\ndependencies = ['app>=1']")
        .write("src/lint/pyproject.toml", "[tool.ruff]")
        .write("src/pyproject.toml", "[project]\nname = 'everything'")
        .manifest("app", "ament_cmake", "");
    let listed = ws.devros("list -t").succeeds().stdout;
    assert_eq!(listed, "app\tsrc/app\t(ros.ament_cmake)\ntool\tsrc/tool\t(python)\n");
}

#[test]
fn output_folders_are_never_sources_even_without_their_marker() {
    let ws = Workspace::new();
    ws.write("app/CMakeLists.txt", "project(app)")
        .write("build/app/CMakeLists.txt", "project(app)");
    assert_eq!(ws.devros("list -p").succeeds().stdout, "app\n");
    assert!(!ws.has("log") && !ws.has(".devros"));
}

#[test]
fn a_cycle_is_shown_with_the_lines_that_make_it() {
    let ws = Workspace::new();
    ws.manifest("app", "ament_cmake", "<depend>planner</depend>")
        .manifest("planner", "ament_cmake", "<depend>costmap</depend>")
        .manifest("costmap", "ament_cmake", "\n<test_depend>planner</test_depend>");
    ws.devros("list")
        .fails()
        .says("package \"planner\" depends on itself: planner -> costmap -> planner")
        .says("src/costmap/package.xml:9 declares <test_depend>planner</test_depend>")
        .says("costmap needs planner only in its tests");
    ws.write("devros.toml", "build.skip_packages = ['costmap']");
    assert_eq!(ws.devros("list -t -n").succeeds().stdout, "planner\napp\n");
}

#[test]
fn a_duplicate_name_shows_both_places() {
    let ws = Workspace::new();
    ws.manifest("app", "cmake", "").write("src/copy/package.xml", ws.read("src/app/package.xml"));
    ws.devros("list").fails().says("src/app/package.xml\n  src/copy/package.xml");
}

#[test]
fn a_bad_manifest_or_name_is_an_error_and_never_another_kind_of_package() {
    let ws = Workspace::new();
    ws.ament_cmake("app", &[], "").manifest("app", "ament_cmake", "<run_depend>x</run_depend>");
    ws.devros("list").fails().says("src/app/package.xml:8: format 3 has no <run_depend>");
    ws.write("src/app/colcon.pkg", "type: cmake\nname: ../escape");
    ws.devros("list").fails().says("colcon.pkg:2: \"../escape\" cannot be a package's name");
    ws.devros("list --base-paths scr").fails().says("scr: no such folder");
}

#[test]
fn another_ecosystems_package_xml_is_passed_over_as_in_colcon() {
    let ws = Workspace::new();
    let files = [
        "<package version='2.0' xmlns='http://pear.php.net/dtd/package-2.0'><name>a</name></package>",
        "<!DOCTYPE package SYSTEM 'package.dtd'><package version='1.0'><maintainers><maintainer/>\
         </maintainers></package>",
        "<Package xmlns='http://soap.sforce.com/2006/04/metadata'><version>58.0</version></Package>",
        "<Package><DisplayName>Qt & more</DisplayName></Package>",
        "<ns2:repository xmlns:ns2='http://schemas.android.com/repository'/>",
        "<package format='1'><name>FreeCAD add-on</name><content><macro/></content></package>",
    ];
    for (at, text) in files.iter().enumerate() {
        ws.write(format!("src/p{at}/package.xml"), text)
            .write(format!("src/p{at}/CMakeLists.txt"), format!("project(p{at})"));
    }
    ws.manifest("inner", "cmake", "").rename("src/inner", "src/outer/inner");
    ws.write("src/outer/package.xml", files[0]);
    assert_eq!(ws.agrees_with_colcon("list", &[]).lines().count(), files.len() + 1);
    ws.devros("list").never_says("warning");

    ws.write("src/p0/package.xml", "<package><metadata/></package>");
    ws.agrees_with_colcon("list", &[]);
    ws.devros("list").says("warning: src/p0/package.xml:1");
    for broken in ["<pakage><exec_depend>a</exec_depend></pakage>", "<package><name>", ""] {
        let outcome = ws.write("src/p0/package.xml", broken).devros("list");
        outcome.fails().says("error: src/p0/package.xml:1");
    }
}

#[test]
fn what_ament_accepts_in_a_manifest_blocks_nothing() {
    let ws = Workspace::new();
    ws.manifest("empty", "cmake", "<exec_depend/><build_depend> </build_depend><conflict/>")
        .manifest("typed", "cmake", "<depend>empty</depend><member_of_group/>")
        .replace("src/typed/package.xml", "<package ", "<!DOCTYPE package><package ")
        .replace("src/typed/package.xml", "A test package", "<!-- later -->")
        .manifest("untyped", "", "")
        .write("src/untyped/CMakeLists.txt", "project(untyped)");
    assert_eq!(ws.agrees_with_colcon("list -t", &[]).lines().count(), 3);
    ws.devros("list").says("warning: src/empty/package.xml:8: ignoring an empty <exec_depend>");
}

#[test]
fn a_setup_py_that_describes_no_package_hides_no_other() {
    let ws = Workspace::new();
    ws.manifest("app", "cmake", "").manifest("inner", "cmake", "");
    ws.rename("src/inner", "src/repository/inner")
        .write("src/repository/setup.py", "import absent");
    symlink("..", ws.path("src/repository/up")).unwrap();
    assert_eq!(ws.agrees_with_colcon("list -n", &[]), "app\ninner\n");
    ws.devros("list").says("warning: src/repository/setup.py: failed");
}
