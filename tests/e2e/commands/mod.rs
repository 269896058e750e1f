//! No command runs twice, and none runs when there is no room for it.

mod helpers;
mod limits;
mod memory;
mod messages;
mod sharing;
mod sparing;

use crate::support::{Outcome, Workspace};

/// What a build has started, as the kernel tells it.
struct Started {
    outcome: Outcome,
    /// The names of the compiled files, in order, without those of CMake's probes.
    compiled: Vec<String>,
    links: usize,
}

impl Workspace {
    /// A package `p`, whose program prints `one() + two()`: 3.
    fn three_files(&self) -> &Self {
        let main = "#include <stdio.h>\nint one(void), two(void);\n\
                    int main(void) { printf(\"%d\\n\", one() + two()); }\n";
        self.cmake("p", &[], "C", "add_executable(p main.c one.c two.c)\ninstall(TARGETS p)")
            .write("src/p/main.c", main)
            .write("src/p/one.c", "int one(void) { return 1; }\n")
            .write("src/p/two.c", "int two(void) { return 2; }\n")
    }

    /// `line` is for bash.
    #[track_caller]
    fn traced(&self, line: &str) -> Started {
        let trace = "strace -fqq --seccomp-bpf -s 400 -e trace=execve -o ../calls";
        let outcome = self.bash(&format!("{trace} {line}")).succeeds();
        let calls = std::fs::read_to_string(self.path("../calls")).unwrap();
        let is_probe =
            |call: &&str| ["cmTC_", "CompilerId", "probe."].iter().any(|it| call.contains(it));
        let calls = || calls.lines().filter(|it| !is_probe(it));
        let source = |call: &str| {
            let mut words = call.split('"');
            let path = words
                .find(|it| it.starts_with('/') && (it.ends_with(".c") || it.ends_with(".cpp")))?;
            Some(path.rsplit('/').next()?.to_owned())
        };
        let is_compiler = |call: &&str| call.contains("/cc1\", ") || call.contains("/cc1plus\", ");
        let mut compiled = Vec::from_iter(calls().filter(is_compiler).filter_map(source));
        compiled.sort();
        let is_link =
            |call: &&str| call.contains("execve(\"/usr/bin/ld\"") && !call.contains("\"a.out\"");
        Started {
            outcome,
            compiled,
            links: calls().filter(is_link).filter(|it| it.contains(".dir/")).count(),
        }
    }
}

impl Started {
    #[track_caller]
    fn compiles(self, files: &[&str]) -> Self {
        assert_eq!(self.compiled, files, "{}", self.outcome);
        self
    }
}

const ALL: [&str; 3] = ["main.c", "one.c", "two.c"];
