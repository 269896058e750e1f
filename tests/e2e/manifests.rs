//! `doctor` checks each `package.xml` against what the package has used.

use crate::support::Workspace;

/// A package with the header `NAME/NAME.h`, in the tree's common include folder.
fn library(ws: &Workspace, name: &str, depends: &[&str]) {
    let body = "find_package(ament_cmake REQUIRED)\ninstall(DIRECTORY include/ DESTINATION include)\n\
                ament_export_include_directories(include)";
    ws.ament_cmake(name, depends, body).write(format!("src/{name}/include/{name}/{name}.h"), "\n");
}

/// On one merged underlay with `geo`, `map` that needs it, and `other`.
fn overlay() -> (Workspace, Workspace) {
    let base = Workspace::named("base");
    library(&base, "geo", &[]);
    library(&base, "map", &["geo"]);
    library(&base, "other", &[]);
    base.build("--merge-install");
    let ws = base.sibling("ws");
    ws.write("devros.toml", "[workspace]\nunderlays = ['../base/install']\n");
    (ws, base)
}

/// It finds one package, and includes the header of another.
fn app(ws: &Workspace, tags: &str, found: &str, included: &str) -> String {
    let (name, _) = found.split_once(' ').unwrap();
    let body = format!(
        "enable_language(C)\nfind_package({found})\nadd_library(app app.c)\n\
         target_include_directories(app PRIVATE ${{{name}_INCLUDE_DIRS}})"
    );
    ws.ament_cmake("app", &[], &body).manifest("app", "ament_cmake", tags);
    ws.write("src/app/app.c", format!("#include <{included}/{included}.h>\n")).build("");
    ws.devros("doctor").succeeds().stdout
}

#[test]
fn a_dependency_that_was_used_and_is_not_declared_is_named_with_its_proof_and_its_line() {
    let (ws, _base) = overlay();
    let said = app(&ws, "<depend>other</depend>", "other REQUIRED", "geo");
    for part in [
        "warning[manifests]: package \"app\" uses geo, and does not declare it",
        "src/app/app.c:1 asks for it",
        "base/install/include/geo/geo.h",
        "add <depend>geo</depend> to src/app/package.xml",
    ] {
        assert!(said.contains(part), "{said}");
    }
    let said = app(&ws, "<exec_depend>geo</exec_depend>", "geo REQUIRED", "geo");
    assert!(said.contains("add <build_depend>geo</build_depend>"), "{said}");
    let said = app(&ws, "<test_depend>geo</test_depend>", "geo REQUIRED", "geo");
    assert!(said.contains("add <build_depend>geo</build_depend>"), "{said}");
}

#[test]
fn one_that_comes_through_another_or_is_optional_is_no_finding() {
    let (ws, _base) = overlay();
    for (tags, found) in [("<depend>map</depend>", "map REQUIRED"), ("", "geo QUIET")] {
        let said = app(&ws, tags, found, "geo");
        assert!(!said.contains("[manifests]"), "{said}");
    }
}

#[test]
fn a_build_dependency_of_which_nothing_was_used_is_named_unless_it_brings_what_was() {
    let (ws, _base) = overlay();
    let said = app(&ws, "<depend>map</depend><depend>other</depend>", "geo REQUIRED", "geo");
    assert!(
        said.contains("note[manifests]: the build of \"app\" has used nothing of other"),
        "{said}"
    );
    assert_eq!(said.matches("[manifests]").count(), 1, "{said}");
}

#[test]
fn an_underlays_header_of_an_overridden_package_is_named() {
    let (ws, _base) = overlay();
    library(&ws, "geo", &[]);
    let tags = "<depend>geo</depend><depend>other</depend>";
    let said = app(&ws, tags, "other REQUIRED", "geo");
    assert!(said.contains("a header of the geo that the workspace overrides"), "{said}");
    let said = app(&ws, tags, "geo REQUIRED", "geo");
    assert!(!said.contains("a header of"), "{said}");
}

#[test]
fn what_only_a_test_imports_is_to_be_a_test_dependency() {
    let base = Workspace::named("base");
    base.ament_python("helper", &[]).build("--merge-install");
    let ws = base.sibling("ws");
    ws.write("devros.toml", "[workspace]\nunderlays = ['../base/install']\n");
    ws.ament_python("app", &[]);
    ws.write("src/app/test/test_it.py", "import helper\n\ndef test_it():\n    assert helper\n");
    ws.devros("test --python-testing pytest").succeeds();
    ws.devros("doctor")
        .prints("its tests have read")
        .prints("add <test_depend>helper</test_depend>");
}

#[test]
fn a_module_that_a_build_only_installs_asks_for_nothing() {
    let base = Workspace::named("base");
    base.ament_python("helper", &[]).build("--merge-install");
    let ws = base.sibling("ws");
    ws.write("devros.toml", "[workspace]\nunderlays = ['../base/install']\n");
    // As pytest loads its plugins when CMake asks for its version.
    let body = "execute_process(COMMAND python3 -c \"import helper\" COMMAND_ERROR_IS_FATAL ANY)\n\
                install(FILES launch.py DESTINATION share/app)";
    ws.ament_cmake("app", &[], body).write("src/app/launch.py", "import helper\n").build("");
    let said = ws.devros("doctor").succeeds().stdout;
    assert!(!said.contains("[manifests]"), "{said}");
}
