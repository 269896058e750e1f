//! What other verbs make of the `.repos` files, of dpkg and of version bounds.

use super::{list, shell, workspace};
use crate::environment::install;
use crate::support::Workspace;

#[test]
fn a_fresh_clone_is_led_to_sync_and_then_builds() {
    let ws = workspace();
    ws.ament_cmake("core", &[], "");
    shell(&ws, "mv src/core/* ../remotes/core; rm -r src; cd ../remotes/core; save package");
    list(&ws, &[("vendor/base", "main")]);
    ws.devros("doctor").fails().prints("error[repos]: src/ lacks 1 repository of deps.repos");
    ws.devros("build").fails().says("run `devros sync` to clone 1 repository of deps.repos");

    ws.cmake("other", &[], "NONE", "find_package(nav_msgs REQUIRED)");
    ws.devros("doctor").succeeds().prints("warning[repos]");
    ws.devros("build").fails().says("nav_msgs may be in a repository that is not here yet");

    ws.remove("src/other").ament_cmake("app", &["core"], "find_package(core REQUIRED)");
    ws.devros("doctor").fails().prints("<depend>core</depend>; core is listed in deps.repos");
    ws.devros("build").fails().says("help: core is listed in deps.repos: run `devros sync`");

    ws.devros("sync").succeeds().never_says("warning");
    ws.devros("doctor --all").succeeds().prints("ok  repos         1 repository of deps.repos");
    ws.devros("build").succeeds();
}

#[test]
fn a_failed_search_names_the_declared_package_that_dpkg_lacks() {
    let ws = Workspace::new();
    ws.ament_cmake("app", &["libunheard-dev"], "find_package(Unheard REQUIRED)");
    ws.devros("build").fails().says("help: libunheard-dev is not installed: run `rosdep install");
}

#[test]
fn a_broken_bound_is_a_warning_in_the_workspace_as_in_colcon_and_in_an_underlay() {
    let ws = Workspace::new();
    let base = ws.sibling("base");
    install(&base, "below", "", "");
    base.manifest("below", "cmake", "");
    base.write("install/below/share/below/package.xml", base.read("src/below/package.xml"));
    ws.write("devros.toml", "[workspace]\nunderlays = ['../base/install']\n");
    ws.ament_cmake("app", &[], "").ament_cmake("core", &[], "");
    let declare = |bounds: &str| {
        let tags = ["core", "below"].map(|name| format!("<depend {bounds}>{name}</depend>"));
        ws.manifest("app", "ament_cmake", &tags.concat());
    };
    declare("version_gte='1.0' version_lt='1.0.1'");
    ws.colcon("list").never_says("expects");
    ws.devros("build --dry-run").succeeds().never_says("warning");

    declare("version_gte='1.2'");
    ws.colcon("list").says("expects it to be greater than or equal to 1.2");
    let warning = "src/app/package.xml:8: app needs a version of core that is at least 1.2, \
                   but src/core has 1.0.0";
    ws.devros("build").succeeds().says(warning).says("base/install has 1.0.0");
    ws.devros("doctor").succeeds().prints(&format!("warning[versions]: {warning}"));
}

#[test]
fn the_lines_that_init_offers_leave_git_only_the_teams_files() {
    let ws = workspace();
    list(&ws, &["a[1]", "vendor/b", "vendor/more/c", "own/d", "own/e"].map(|path| (path, "main")));
    ws.write(".gitignore", "log\n").write("src/own/notes", "").write("devros.local.toml", "");
    ws.ament_cmake("app", &[], "");
    let said = ws.devros("init").succeeds().says("\n/src/vendor/\n").never_says("/log/").stderr;
    let lines = said.split_inclusive('\n').filter(|line| line.starts_with('/'));
    ws.write(".gitignore", ws.read(".gitignore") + &String::from_iter(lines));
    assert_eq!(
        shell(
            &ws,
            "devros sync; devros build; git init -q; echo $(git ls-files -o --exclude-standard)"
        ),
        ".gitignore deps.repos devros.toml src/app/CMakeLists.txt src/app/package.xml src/own/notes"
    );
    ws.devros("init").succeeds().never_says(".gitignore");
}
