//! Vendor packages, which have CMake build another project inside their own build.

use crate::support::Workspace;

const GENERATORS: [&str; 2] = ["--cmake-args -G 'Unix Makefiles'", "--cmake-args -G Ninja"];

/// A project in `folder` that installs its headers, and a `tool` that prints `N`: 1 by default.
fn inner_project(ws: &Workspace, folder: &str) {
    let lists = "cmake_minimum_required(VERSION 3.16)\nproject(inner C)\nadd_executable(tool main.c)\n\
                 install(TARGETS tool)\ninstall(DIRECTORY include DESTINATION .)";
    let main = "#include <stdio.h>\n#ifndef N\n#define N 1\n#endif\n\
                int main(void) { printf(\"%d\", N); }\n";
    for (file, text) in
        [("CMakeLists.txt", lists), ("main.c", main), ("include/a.h", ""), ("include/b.h", "")]
    {
        ws.write(format!("{folder}/{file}"), text);
    }
}

/// `source` says where the inner project comes from. The package has a library of its own too.
fn vendor(ws: &Workspace, depends: &[&str], source: &str) {
    let body = format!(
        "include(ExternalProject)\nset(here ${{CMAKE_CURRENT_SOURCE_DIR}})\n\
         ExternalProject_Add(inner {source}\n\
         CMAKE_ARGS -DCMAKE_INSTALL_PREFIX=${{CMAKE_BINARY_DIR}}/staged ${{EXTRA}})\n\
         install(DIRECTORY ${{CMAKE_BINARY_DIR}}/staged/ DESTINATION . USE_SOURCE_PERMISSIONS)\n\
         add_library(own own.c)"
    );
    ws.cmake("vendor", depends, "C", &body).write("src/vendor/own.c", "int own;");
}

fn with_local_sources() -> Workspace {
    let ws = Workspace::new();
    inner_project(&ws, "src/vendor/inner");
    vendor(&ws, &[], "SOURCE_DIR ${here}/inner");
    ws
}

/// The inner project as an archive, with a script that patches it to print 2.
fn with_download() -> Workspace {
    let ws = Workspace::new();
    inner_project(&ws, "../inner");
    vendor(&ws, &[], "URL ${here}/inner.tar LOG_PATCH ON PATCH_COMMAND sh ${here}/patch.sh");
    ws.write("src/vendor/patch.sh", "sed -i 's/N 1/N 2/' main.c");
    ws.bash("tar -C .. -cf src/vendor/inner.tar inner").succeeds();
    ws
}

fn printed_after_build(ws: &Workspace, flags: &str) -> String {
    ws.build(flags);
    ws.output_of("tool")
}

#[test]
fn a_dropped_flag_does_not_linger_in_the_inner_cache() {
    for flags in GENERATORS {
        let ws = with_local_sources();
        assert_eq!(
            printed_after_build(&ws, &format!("{flags} -DEXTRA=-DCMAKE_C_FLAGS=-DN=7")),
            "7"
        );
        ws.build(flags);
        assert_eq!(ws.output_of("tool"), "1");
        ws.build(flags).builds(&[]);
    }
}

#[test]
fn every_change_to_local_sources_arrives() {
    let (ws, main) = (with_local_sources(), "src/vendor/inner/main.c");
    ws.build("");
    ws.write("build/vendor/kept", "");
    for (old, new) in [("1", "2"), ("2", "3"), ("3", "4")] {
        ws.replace(main, &format!("N {old}"), &format!("N {new}"));
        assert_eq!(printed_after_build(&ws, ""), new);
    }
    assert!(ws.has("build/vendor/kept"), "a plain edit keeps the build folder");

    ws.replace(main, "N 4", "N 5").backdate(main);
    assert_eq!(printed_after_build(&ws, ""), "5");
    ws.remove("src/vendor/inner/include/b.h").build("");
    assert!(ws.has("install/vendor/include/a.h") && !ws.has("install/vendor/include/b.h"));

    ws.rename("src/vendor/inner", "src/vendor/moved");
    ws.replace("src/vendor/CMakeLists.txt", "${here}/inner", "${here}/moved").build("");
    ws.assert_like_clean_build(ws.build_command(""), &["tool"]);
}

#[test]
fn sources_outside_the_package_are_watched() {
    let ws = Workspace::new();
    inner_project(&ws, "third/inner");
    vendor(&ws, &[], "SOURCE_DIR ${here}/../../third/inner");
    ws.build("");
    ws.build("").builds(&[]);
    ws.replace("third/inner/main.c", "N 1", "N 2");
    assert_eq!(printed_after_build(&ws, ""), "2");
    ws.remove("third/inner/include/b.h").build("");
    assert!(!ws.has("install/vendor/include/b.h"));
}

#[test]
fn a_new_patch_or_archive_is_applied_to_fresh_sources() {
    let ws = with_download();
    assert_eq!(printed_after_build(&ws, ""), "2");
    ws.replace("src/vendor/patch.sh", "N 2", "N 3");
    assert_eq!(printed_after_build(&ws, ""), "3");
    ws.replace("../inner/main.c", ", N)", ", N + 10)");
    ws.bash("tar -C .. -cf src/vendor/inner.tar inner").succeeds();
    assert_eq!(printed_after_build(&ws, ""), "13");
}

#[test]
fn a_download_outlasts_changes_to_the_rest_of_the_package() {
    for flags in GENERATORS {
        let (ws, lists) = (with_download(), "src/vendor/CMakeLists.txt");
        ws.build(flags);
        ws.write("build/vendor/inner-prefix/src/inner/kept", "");
        ws.write("src/vendor/own.c", "int other;").write("src/vendor/new.c", "").build(flags);
        ws.replace(lists, "include(", "slip(\ninclude(").devros(&format!("build {flags}")).fails();
        ws.replace(lists, "slip(", "add_library(new new.c)").build(&format!("{flags} -DOTHER=1"));
        assert!(ws.has("build/vendor/inner-prefix/src/inner/kept"));
        assert_eq!(ws.output_of("tool"), "2");
    }
}

#[test]
fn a_dependencys_header_reaches_the_inner_project() {
    let ws = with_local_sources();
    ws.cmake("base", &[], "NONE", "install(FILES n.h DESTINATION include)");
    vendor(&ws, &["base"], "SOURCE_DIR ${here}/inner");
    let include =
        format!("#include \"{}\"\n#ifndef", ws.path("install/base/include/n.h").display());
    ws.replace("src/vendor/inner/main.c", "#ifndef", &include);
    for number in ["5", "6"] {
        ws.write("src/base/n.h", format!("#define N {number}\n"));
        assert_eq!(printed_after_build(&ws, ""), number);
    }
}
