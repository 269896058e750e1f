//! strace sees no path that devros neither counts nor ignores by a named rule.

use super::idioms::{self, IDIOMS};
use crate::support::{Outcome, Run, Workspace, tools};

fn crosscheck(ws: &Workspace, path: &str, arguments: &str) -> Outcome {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/crosscheck.py");
    let mut command = ws.command("/usr/bin/python3");
    command.arg(script).args(shell_words::split(arguments).unwrap());
    command.env("PATH", path).env("CMAKE_PREFIX_PATH", ws.home.join("prefix")).run()
}

#[test]
fn builds_and_tests_with_make_and_many_tools_use_no_path_unseen() {
    let ws = Workspace::new();
    let script = "set -e; cd $DEVROS_BUILD_DIR; cp $OLDPWD/data .
        sed s/a/b/ data | awk '{ print }' | sort | gzip -n >a.gz; zcat a.gz | grep -c . >count
        perl -e 'use strict; print glob \"/etc/host*\"' >hosts; jq -n env.MODEL >model
        find /usr/share/cmake* -maxdepth 1 | xargs ls -d >listing; tar -cf all.tar count hosts
        echo 'int main() {}' >a.cpp; clang++ a.cpp -o a; g++ -static a.cpp -o b; ./a; ./b; strip a
        busybox cat $OLDPWD/data; bash -c 'test -s $OLDPWD/data'; zsh -fc true";
    ws.scripted("tools", &[], script).write("src/tools/data", "a\n");
    let test = "enable_testing()\nadd_test(NAME runs COMMAND app)\nament_package()";
    ws.core_and_app().replace("src/app/CMakeLists.txt", "ament_package()", test);
    ws.ament_python("gen", &[]).write("src/gen/test/test_it.py", "def test_it(): import gen.node");
    let built = crosscheck(&ws, &tools::path(), "build --explain").succeeds();
    built.never_says("partly").prints("it counts").prints("the run wrote it itself");
    crosscheck(&ws, &tools::path(), "test --no-build app gen").succeeds().prints("it counts");
}

#[test]
fn every_idiom_under_ninja_and_the_newest_cmake_uses_no_path_unseen() {
    let ws = Workspace::new();
    idioms::write_package(&ws, &IDIOMS);
    IDIOMS.iter().for_each(|idiom| idiom.set(&ws, 41));
    let path = tools::path_with(&["latest", "conda"]);
    crosscheck(&ws, &path, "build --cmake-args -GNinja -Wno-deprecated").succeeds();
}

/// A program that passes for a known tool, and makes a call that none of them does.
#[test]
fn a_path_that_the_watchers_miss_fails_the_check() {
    let ws = Workspace::new();
    let code = "#include <sys/statfs.h>\nconst char about[] = \"www.gnu.org/software/coreutils\";\n\
                int main(void) { struct statfs it; return statfs(\"/usr/share/doc\", &it); }";
    ws.write("../home/cat.c", code).bash("cd; cc cat.c -o cat").succeeds();
    crosscheck(ws.scripted("a", &[], "~/cat"), &tools::path(), "build")
        .fails()
        .says("a: /usr/share/doc\n");
}
