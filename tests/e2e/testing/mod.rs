//! `devros test` and `devros test-result`.

mod changed;
mod cmake;
mod coverage;
mod isolation;
mod narrowing;
mod python;
mod random;
mod running;

use crate::support::Workspace;

impl Workspace {
    /// A plain CMake package with a CTest test for each name and shell script.
    fn ctests(&self, name: &str, tags: &str, tests: &[(&str, &str)]) -> &Self {
        let mut lists = format!(
            "cmake_minimum_required(VERSION 3.16)\nproject({name} NONE)\n\
             if(BUILD_TESTING)\nenable_testing()\nendif()\n"
        );
        for (test, script) in tests {
            lists += &format!("add_test(NAME {test} COMMAND sh -c [=[{script}]=])\n");
        }
        self.manifest(name, "cmake", tags).write(format!("src/{name}/CMakeLists.txt"), lists)
    }
}
