//! What is no longer built leaves the tree, and nothing else does.

use std::os::unix::fs::symlink;

use crate::support::Workspace;

const INSTALLS_DATA: &str = "install(DIRECTORY data DESTINATION share/${PROJECT_NAME})";

#[test]
fn deleted_and_renamed_files_are_uninstalled_in_every_mode() {
    for mode in ["", "--symlink-install --merge-install"] {
        let ws = Workspace::new();
        let body = format!("{INSTALLS_DATA}\ninstall(PROGRAMS run DESTINATION bin)");
        ws.ament_cmake("a", &[], &body).write("src/a/data/old.launch", "").write("src/a/run", "");
        ws.ament_python("py", &[])
            .write("src/py/py/old.py", "")
            .write("src/py/launch/old.launch", "");
        ws.build(mode);

        ws.rename("src/a/data/old.launch", "src/a/data/new.launch").ament_cmake(
            "a",
            &[],
            INSTALLS_DATA,
        );
        ws.remove("src/py/py/old.py").remove("src/py/launch/old.launch");
        ws.replace("src/py/setup.py", "node = ", "renamed = ").build(mode);
        ws.assert_like_clean_build(ws.build_command(mode), &["printenv PATH"]);
        ws.devros("exec -- python3 -c 'import py.old'").fails();
    }
}

#[test]
fn generated_files_that_are_no_longer_generated_go_too() {
    let ws = Workspace::new();
    let body = "file(GLOB names RELATIVE ${CMAKE_SOURCE_DIR} *.msg)\nforeach(name ${names})\n\
                configure_file(${name} out/${name}.configured)\n\
                add_custom_command(OUTPUT out/${name}.made COMMAND touch out/${name}.made)\n\
                add_custom_target(make_${name} ALL DEPENDS out/${name}.made)\n\
                install(CODE \"file(WRITE \\${CMAKE_INSTALL_PREFIX}/share/a/${name}.coded x)\")\nendforeach()\n\
                install(DIRECTORY ${CMAKE_BINARY_DIR}/out DESTINATION share/a)";
    ws.cmake("a", &[], "NONE", body)
        .write("src/a/kept.msg", "")
        .write("src/a/gone.msg", "")
        .build("");
    assert!(ws.has("install/a/share/a/gone.msg.coded"));
    ws.remove("src/a/gone.msg").build("");
    ws.assert_like_clean_build(ws.build_command(""), &[]);
}

#[test]
fn what_a_package_installs_while_it_builds_is_kept_and_restored() {
    let ws = Workspace::new();
    let body = "add_custom_command(OUTPUT done COMMAND mkdir -p ${CMAKE_INSTALL_PREFIX}/lib\n\
                COMMAND touch ${CMAKE_INSTALL_PREFIX}/lib/libvendor.so done)\nadd_custom_target(it ALL DEPENDS done)";
    let failing = format!("{body}\nadd_custom_target(fails ALL COMMAND false DEPENDS it)");
    ws.cmake("a", &[], "NONE", &failing).devros("build").fails();
    ws.cmake("a", &[], "NONE", body).build("");
    ws.write("src/a/README.md", "").build("");
    assert!(ws.output_of("printenv LD_LIBRARY_PATH").ends_with("install/a/lib"));
    ws.remove("install/a/lib/libvendor.so").build("");
    assert!(ws.has("install/a/lib/libvendor.so"));
}

#[test]
fn only_a_package_whose_folder_is_gone_is_removed() {
    let ws = Workspace::new();
    let names = ["deleted", "ignored", "outside", "selected", "skipped", "unselected"];
    ws.scripted("outside", &[], "").rename("src/outside", "more/outside").ament_cmake(
        "deleted",
        &[],
        "",
    );
    names
        .iter()
        .filter(|it| !["deleted", "outside"].contains(it))
        .for_each(|name| _ = ws.scripted(name, &[], ""));
    ws.build("--base-paths src more");

    ws.rename("src", "away").write("src/.keep", "").build("");
    assert_eq!(
        names.map(|name| ws.has(format!("install/{name}"))),
        [true; 6],
        "an empty src/ prunes nothing"
    );

    ws.remove("src")
        .rename("away", "src")
        .remove("src/deleted")
        .write("src/ignored/COLCON_IGNORE", "");
    ws.write("devros.local.toml", "build.skip_packages = ['skipped']")
        .build("selected")
        .says("Removing deleted");
    assert_eq!(
        names.map(|name| ws.has(format!("install/{name}"))),
        [false, true, true, true, true, true]
    );
    assert!(!ws.has("build/deleted"));
    ws.devros("exec -- printenv AMENT_PREFIX_PATH").fails();
}

#[test]
fn a_package_that_is_moved_renamed_or_of_another_type_builds() {
    let ws = Workspace::new();
    ws.ament_cmake("a", &[], "").build("");
    ws.rename("src/a", "src/group/a").build("").says("a (its source folder moved)");
    ws.replace("src/group/a/package.xml", "<name>a", "<name>b").replace(
        "src/group/a/CMakeLists.txt",
        "project(a",
        "project(b",
    );
    ws.build("").builds(&["b"]);
    assert!(!ws.has("install/a"));
    ws.remove("src/group").ament_python("b", &[]).build("");
    ws.assert_like_clean_build(ws.build_command(""), &["install/b/lib/b/node"]);
}

#[test]
fn files_that_are_changed_shared_or_beyond_a_link_are_not_pruned() {
    let ws = Workspace::new();
    let body = "install(DIRECTORY data/ DESTINATION share/common)";
    ws.cmake("a", &[], "NONE", body).cmake("b", &[], "NONE", body).write("src/b/data/shared", "b");
    ["edited", "shared", "linked/file", "plain"]
        .iter()
        .for_each(|it| _ = ws.write(format!("src/a/data/{it}"), "a"));
    ws.build("--merge-install");
    ws.build("").builds(&[]);

    ws.write("install/share/common/edited", "mine").write("install/share/common/added", "mine");
    ws.rename("install/share/common/linked", "elsewhere");
    symlink(ws.path("elsewhere"), ws.path("install/share/common/linked")).unwrap();
    ws.remove("src/a/data").write("src/a/data/new", "").build("").says("share/common/edited");
    let left = Vec::from_iter(ws.tree("install/share/common").into_keys());
    assert_eq!(left, ["added", "edited", "linked", "new", "shared"]);
    assert!(ws.has("elsewhere/file"));
}

#[test]
fn a_file_may_become_a_folder_and_a_folder_a_file() {
    for mode in ["", "--symlink-install"] {
        let ws = Workspace::new();
        let walked = "*[(f'share/py/{d}', [f'{d}/{f}' for f in fs]) for d, _, fs in __import__('os').walk('data')],";
        ws.ament_cmake("a", &[], INSTALLS_DATA).ament_python("py", &[]);
        ws.replace("src/py/setup.py", "data_files=[", &format!("data_files=[{walked}"));
        let each = |change: &dyn Fn(String)| {
            ["a", "py"].iter().for_each(|it| change(format!("src/{it}/data")))
        };
        each(&|data| {
            ws.write(format!("{data}/map"), "file").write(format!("{data}/maps/one"), "");
            std::fs::create_dir(ws.path(format!("{data}/hollow"))).unwrap();
        });
        ws.build(mode);

        each(&|data| {
            ws.remove(format!("{data}/map")).write(format!("{data}/map/office"), "precious");
            ws.remove(format!("{data}/maps")).write(format!("{data}/maps"), "");
            ws.remove(format!("{data}/hollow")).write(format!("{data}/hollow"), "");
        });
        let sources = ws.tree("src");
        ws.build(mode);
        assert_eq!(ws.tree("src"), sources);
        ws.assert_like_clean_build(ws.build_command(mode), &[]);
    }
}

#[test]
fn an_ignored_file_is_installed_with_its_folder() {
    for mode in ["", "--symlink-install"] {
        let ws = Workspace::new();
        ws.ament_cmake("a", &[], INSTALLS_DATA)
            .write("src/a/data/small", "")
            .write(".gitignore", "*.stl");
        ws.ament_python("py", &[]).write("src/py/launch/small", "").build(mode);
        ws.write("src/a/data/big.stl", "").write("src/py/launch/big.stl", "").build(mode);
        assert!(
            ws.has("install/a/share/a/data/big.stl")
                && ws.has("install/py/share/py/launch/big.stl"),
            "{mode}"
        );
    }
}

#[test]
fn nothing_is_installed_through_an_unknown_link_into_the_sources() {
    let ws = Workspace::new();
    ws.ament_cmake("a", &[], INSTALLS_DATA).write("src/a/data/maps/office", "precious");
    ws.bash("mkdir -p install/a/share/a/data && ln -s $PWD/src/a/data/maps install/a/share/a/data")
        .succeeds();
    ws.devros("build --symlink-install").fails().says("data/maps: installing through this link");
    assert_eq!(ws.read("src/a/data/maps/office"), "precious");
    ws.remove("install/a/share/a/data/maps").build("--symlink-install");
    assert_eq!(ws.read("install/a/share/a/data/maps/office"), "precious");
}

#[test]
fn a_package_may_link_a_source_folder_by_itself() {
    let ws = Workspace::new();
    let link = "install(CODE \"file(CREATE_LINK ${CMAKE_SOURCE_DIR}/data \
                ${CMAKE_INSTALL_PREFIX}/share/a/data SYMBOLIC)\")";
    ws.ament_cmake("a", &[], &format!("install(FILES package.xml DESTINATION share/a)\n{link}"));
    for text in ["one", "two"] {
        ws.write(format!("src/a/data/{text}"), "").build("--symlink-install").builds(&["a"]);
        assert!(ws.path("install/a/share/a/data").is_symlink());
    }
}
