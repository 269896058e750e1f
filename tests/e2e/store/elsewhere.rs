//! In a checkout at another path.

use crate::support::{Run, Workspace};

const FAR: &str = "some/where/else/entirely";

#[track_caller]
fn assert_nothing_names(ws: &Workspace, folder: &std::path::Path) {
    let script =
        format!("grep -Rl {0}/ install; find install build -lname '{0}/*'", folder.display());
    assert_eq!(ws.bash(&script).stdout, "");
}

/// What gdb lists of `main` with no process, started in the root.
fn source_in_gdb(ws: &Workspace, program: &str) -> String {
    ws.command("gdb")
        .args(["-nx", "-batch", "-ex", "list main", "-ex", "info source", program])
        .run()
        .succeeds()
        .stdout
}

#[test]
fn without_portable_an_entry_serves_only_the_root_that_built_it() {
    let ws = Workspace::new().with_store();
    ws.copying("a", "data").build("");
    ws.checkout(FAR).build("--explain").builds(&["a"]).says("counts without [store] portable");
}

#[test]
fn a_teammate_with_a_venv_and_a_home_of_their_own_restores_python_packages() {
    let ws = Workspace::portable();
    ws.set("workspace.venv = '.venv'")
        .ament_python("app", &[])
        .write("src/app/app/home.py", "NAME = 'HOME'\n")
        .replace("src/app/setup.py", "setup(", "FOLDER = 'environment'\nsetup(");
    let (other, venv) =
        (ws.checkout(FAR), "/usr/bin/python3 -m venv --system-site-packages --without-pip .venv");
    ws.bash(&format!("{venv} && devros build")).succeeds().builds(&["app"]);
    other
        .bash(&format!("{venv} && XDG_CACHE_HOME=$HOME/.cache HOME=$HOME/other devros build"))
        .succeeds()
        .restores(&["app"]);
    assert_nothing_names(&other, &ws.root);
    assert!(other.read("install/app/lib/app/node").contains(&format!("{FAR}/.venv/bin/python")));
    other.bash("sed -i 's/^version = .*/version = 3/' .venv/pyvenv.cfg").succeeds();
    other.build("").builds(&["app"]);
}

#[test]
fn a_word_that_only_looks_like_the_root_and_a_checksum_are_not_rewritten() {
    let ws = Workspace::portable();
    let into = "mkdir -p $DEVROS_INSTALL_DIR; cd $DEVROS_INSTALL_DIR";
    ws.scripted(
        "topic",
        &[],
        &format!("{into}; echo \"topic: ${{PWD%/install*}}/cmd_vel\" >it.yaml"),
    );
    ws.scripted("summed", &[], &format!("{into}; pwd >it.yaml; sha256sum it.yaml >SUMS")).build("");
    let built = ws.checkout(FAR).build("--explain").builds(&["summed", "topic"]);
    built.says("which may be no path").says("SUMS has a checksum of it.yaml");
}

#[test]
fn files_that_do_not_depend_on_their_path_are_shared_and_others_are_not() {
    let ws = Workspace::portable();
    ws.core_and_app().ament_python("gen", &[]).ament_cmake("data", &["gen"], "");
    ws.replace("src/core/CMakeLists.txt", "add_library", "set(CMAKE_C_FLAGS -g)\nadd_library");
    ws.remove("src/app").build("");
    let other = ws.checkout(FAR);
    let built = other.build("--explain").builds(&["core"]).restores(&["data", "gen"]);
    built.says(&format!(
        "the store's entry serves only {}: lib/libcore.so names that folder",
        ws.root.display()
    ));
    assert_nothing_names(&other, &ws.root);
    let bytecode = other.bash("cat install/gen/lib/*/*/gen/__pycache__/node.*").stdout;
    assert!(bytecode.contains(&format!("{FAR}/install/gen/lib")), "{bytecode}");
    other.assert_like_clean_build(other.build_command(""), &["install/gen/lib/gen/node"]);
}

fn portable_packages_serve_another_folder(flags: &str) {
    let ws = Workspace::new().with_store();
    // A message package installs a library so, with the RUNPATH of its build.
    let copied = "add_library(plugin SHARED plugin.c)\nament_target_dependencies(plugin core)\n\
                  install(FILES ${CMAKE_BINARY_DIR}/libplugin.so DESTINATION share/app)\nament_package()";
    ws.core_and_app().ament_python("gen", &[]).replace(
        "src/app/CMakeLists.txt",
        "ament_package()",
        copied,
    );
    ws.write(
        "src/app/plugin.c",
        "int core(void);\nint plugin(void) { return core() + sizeof __FILE__; }",
    );
    ws.set("store.portable = true").build(flags);
    let other = ws.checkout(FAR);
    std::fs::remove_dir_all(&ws.root).unwrap();
    other.build(&format!("--explain {flags}")).builds(&[]).restores(&["app", "core", "gen"]);
    assert_nothing_names(&other, &ws.root);
    assert_eq!(other.output_of("app"), "111");
    let needs = other.bash("ldd $(find install -name libplugin.so)").succeeds().stdout;
    assert!(needs.contains(&format!("libcore.so => {}/install", other.root.display())), "{needs}");
    let listed = source_in_gdb(&other, other.output_of("which app").as_str());
    assert!(listed.contains("HEADER + core() + OWN"), "{listed}");
    assert!(
        listed.contains(&format!("Located in {}/src/app/main.c", other.root.display())),
        "{listed}"
    );
    other.build(flags).says("3 fresh");

    let above = other.sibling("above");
    above.core_and_app().remove("src/core").replace("src/app/main.c", "OWN 1", "OWN 5");
    above.bash(&format!(". ../{FAR}/install/setup.bash && colcon build")).succeeds();
    assert_eq!(above.bash(". install/setup.bash && app").stdout, "115\n");
    other.replace("src/core/core.c", "10", "20").build(flags).builds(&["core"]);
    assert_eq!(other.output_of("app"), "121");
}

#[test]
fn portable_copies_serve_another_folder_and_gdb_finds_its_sources() {
    portable_packages_serve_another_folder("");
}

#[test]
fn portable_links_in_a_merged_tree_serve_another_folder() {
    portable_packages_serve_another_folder("--symlink-install --merge-install");
}

#[test]
fn portable_keeps_the_users_flags_and_a_package_can_opt_out() {
    let ws = Workspace::new().with_store();
    ws.c_tool("", "N + (__FILE__[0] == '/')", "").set("store.portable = true");
    ws.build_command("").env("CFLAGS", "-DN=10").run().succeeds();
    assert_eq!(ws.output_of("tool"), "10");
    ws.build("--cmake-args -DCMAKE_C_FLAGS=-DN=20");
    assert_eq!(ws.output_of("tool"), "20");
    ws.set("store.packages.tool.portable = false").build("--cmake-args -DCMAKE_C_FLAGS=-DN=20");
    assert_eq!(ws.output_of("tool"), "21");
    ws.checkout(FAR).build("--cmake-args -DCMAKE_C_FLAGS=-DN=20").builds(&["tool"]);
}

#[test]
fn a_file_that_may_hide_its_folder_or_was_told_it_stays_there() {
    let ws = Workspace::portable();
    let installing = |name: &str, command: &str| {
        ws.scripted(
            name,
            &[],
            &format!("mkdir -p \"$DEVROS_INSTALL_DIR\"; {command} >\"$DEVROS_INSTALL_DIR/file\""),
        )
    };
    installing("zipped", "pwd | gzip -n");
    installing("copied", "cat data.gz").bash("echo data | gzip >src/copied/data.gz").succeeds();
    installing("told", &format!("echo {}/data", ws.root.display()));
    installing("asked", "pwd");
    ws.c_tool(
        "",
        "1",
        "target_compile_options(tool PRIVATE -gz)\ntarget_link_options(tool PRIVATE -gz)",
    )
    .build("");
    let other = ws.checkout(FAR);
    (other.build("--explain").builds(&["told", "tool", "zipped"]).restores(&["asked", "copied"]))
        .says("file is compressed, so it may name that folder")
        .says("its input src/told/build.sh names that folder");
    other.assert_like_clean_build(other.build_command(""), &[]);

    // No path with a blank goes into a script that was written without one in mind.
    let spaced = ws.checkout("with a blank");
    spaced
        .build("--explain asked copied")
        .builds(&["asked"])
        .says("file cannot take this workspace's path");
    spaced.checkout("again").build("asked").restores(&["asked"]);
    assert!(ws.sibling("again").read("install/asked/file").ends_with("/again/src/asked\n"));
}

#[test]
fn a_file_beside_the_workspace_or_in_the_home_folder_is_sought_there_again() {
    let ws = Workspace::named("one/ws").with_store();
    let script = "mkdir -p \"$DEVROS_INSTALL_DIR\"; cat ../../../beside ~/.settings >\"$DEVROS_INSTALL_DIR/all\" 2>/dev/null; true";
    ws.set("store.portable = true").scripted("a", &[], script).write("../beside", "1").build("");
    ws.checkout("one/next").build("").restores(&["a"]);
    let other = ws.checkout("two/ws");
    other.write("../beside", "2").build("").builds(&["a"]);

    let mut as_another = ws.write("../../guest/.settings", "3").remove_outputs().build_command("");
    as_another
        .env("HOME", ws.home.with_file_name("guest"))
        .env("XDG_CACHE_HOME", ws.home.join(".cache"));
    as_another.run().succeeds().builds(&["a"]);
    assert_eq!([&other, &ws].map(|it| it.read("install/a/all")), ["2", "13"]);
}

#[test]
fn under_ccache_gdb_finds_this_checkouts_sources() {
    let ws = Workspace::new().with_store();
    ws.c_tool("", "7", "").set(
        "store.portable = true\nbuild.launcher = 'ccache'\nenv.CCACHE_BASEDIR = { path = '.' }",
    );
    ws.build("--no-store");
    let other = ws.checkout(FAR);
    other.bash("ccache --zero-stats").succeeds();
    other.build("--no-store").builds(&["tool"]);
    other.bash("ccache --print-stats").prints("preprocessed_cache_hit\t1");
    let listed = source_in_gdb(&other, "install/tool/bin/tool");
    assert!(
        listed.contains(&format!("Located in {}/src/tool/main.c", other.root.display())),
        "{listed}"
    );
}

#[test]
fn a_run_path_without_padding_serves_a_root_that_is_no_longer() {
    let ws = Workspace::portable();
    let library = "add_library(l SHARED l.c)\ninstall(TARGETS l)\n\
                   install(FILES package.xml DESTINATION share RENAME aConfig.cmake)";
    let program = "find_library(L l)\nadd_executable(m m.c)\ntarget_link_libraries(m ${L})\n\
                   set_target_properties(m PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)\n\
                   install(TARGETS m)";
    ws.cmake("a", &[], "C", library)
        .write("src/a/l.c", "int seven(void) { return 7; }")
        .cmake("b", &["a"], "C", program)
        .write("src/b/m.c", "int seven(void); int main(void) { return seven() - 7; }");
    ws.checkout("long").build("");
    for (name, is_restored) in [("same", true), ("s", true), ("longer", false)] {
        let other = ws.checkout(name);
        let built = other.build("");
        assert_eq!(built.restored().contains(&"b"), is_restored, "{built}");
        let found = other.bash("install/b/bin/m && ldd install/b/bin/m").succeeds().stdout;
        assert!(found.contains(&format!("/{name}/install/a/")), "{found}");
    }
}
