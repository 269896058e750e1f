//! Programs that devros has no rules for, with the kernel's watcher and without it.

use std::process::Command;

use crate::support::{Run, Workspace, tools};

const OUT: &str = "install/a/out";

/// Runs its arguments under a filter that has a listener, so that no second one can be had.
const OCCUPY: &str = "#include <linux/filter.h>\n#include <linux/seccomp.h>\n#include <fcntl.h>
#include <sys/prctl.h>\n#include <sys/syscall.h>\n#include <unistd.h>
int main(int count, char **words) {
    struct sock_fprog all = {1, &(struct sock_filter)BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    int file = syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER, &all);
    return file < 0 || fcntl(file, F_SETFD, 0) || execvp(words[1], words + 1);
}";

impl Workspace {
    /// A command that runs devros as on a machine whose kernel cannot watch.
    pub fn without_kernel(&self, arguments: &str) -> Command {
        if !self.has("../home/occupy") {
            self.write("../home/occupy.c", OCCUPY).bash("cd; cc occupy.c -o occupy").succeeds();
        }
        let mut command = self.command(self.home.join("occupy"));
        command.arg(tools::DEVROS).args(shell_words::split(arguments).unwrap());
        command
    }
}

/// A package whose one rule, which make runs at every build, installs what `~/tool` prints.
fn with_tool(flags: &str, body: &str) -> Workspace {
    let ws = Workspace::new().with_store();
    let headers = [
        "dirent",
        "dlfcn",
        "fcntl",
        "fts",
        "ftw",
        "glob",
        "spawn",
        "stdio",
        "stdlib",
        "string",
        "sys/stat",
        "sys/syscall",
        "sys/wait",
        "unistd",
    ];
    let includes = String::from_iter(headers.map(|it| format!("#include <{it}.h>\n")));
    let data = ws.home.join("data");
    let code = format!("{includes}#define D {data:?}\nchar b[999];\nint main(void) {{ {body}; }}");
    ws.write("../home/tool.c", code).write("../home/data/in", "1");
    ws.bash(&format!("cd; cc -w -D_GNU_SOURCE {flags} tool.c -o tool")).succeeds();
    let rule = "add_custom_target(it ALL COMMAND $ENV{HOME}/tool > out)\n\
                install(FILES ${CMAKE_BINARY_DIR}/out DESTINATION .)";
    ws.cmake("a", &[], "NONE", rule);
    ws
}

/// Each prints something else once the data and `MODEL` have changed.
const WAYS: [(&str, &str); 10] = [
    ("-static", "read(open(D \"/in\", 0), b, 9); puts(b)"),
    ("-static", "puts(getenv(\"MODEL\"))"),
    ("", "for (char **it = environ; *it; it++) if (!strncmp(*it, \"MODEL\", 5)) puts(*it)"),
    ("", "glob_t all; glob(D \"/*\", 0, 0, &all); printf(\"%zu\", all.gl_pathc)"),
    (
        "",
        "FTS *all = fts_open((char *[]){D, 0}, FTS_PHYSICAL, 0); while (fts_read(all)) puts(\"1\")",
    ),
    ("", "struct dirent **all; printf(\"%d\", scandirat(AT_FDCWD, D, &all, 0, 0))"),
    ("", "struct stat it; stat(D \"/in\", &it); printf(\"%ld\", it.st_size)"),
    ("", "dlopen(D \"/new\", RTLD_NOW); puts(dlerror())"),
    ("", "dprintf(1, \"%d\", access(D \"/new\", F_OK)); quick_exit(0)"),
    ("", "execveat(AT_FDCWD, \"/bin/cat\", (char *[]){\"cat\", D \"/in\", 0}, environ, 0)"),
];

fn follows_each_way(build: fn(&Workspace) -> Command, is_whole: bool) {
    for (flags, body) in WAYS {
        let ws = with_tool(flags, body);
        let build = |model| build(&ws).env("MODEL", model).run().succeeds();
        build("1");
        let first = ws.read(OUT);
        if is_whole {
            build("1").builds(&[]).never_says("partly");
            ws.remove_outputs();
            build("1").restores(&["a"]);
        }
        ws.write("../home/data/in", "22").write("../home/data/new", "");
        build("2");
        assert_ne!(ws.read(OUT), first, "{body}");
        assert_eq!(ws.read(OUT), ws.bash("MODEL=2 ~/tool").stdout, "{body}");
    }
}

#[test]
fn all_that_a_program_could_have_learned_counts_and_it_is_stored() {
    follows_each_way(|ws| ws.build_command("--explain"), true);
}

#[test]
fn without_the_kernel_none_of_that_goes_stale() {
    follows_each_way(|ws| ws.without_kernel("build"), false);
}

#[test]
fn a_gap_has_the_build_tool_run_each_time_and_is_never_stored() {
    let ws = with_tool(WAYS[0].0, WAYS[0].1);
    let build = || ws.without_kernel("build --explain").run().succeeds();
    build().says("a is only partly watched: tool cannot be watched");
    build().builds(&["a"]).says("the store does not keep a");
    ws.remove_outputs();
    build().builds(&["a"]);
}

#[test]
fn a_gap_falls_under_the_coarse_rule_where_the_build_tool_would_not_look() {
    let ws = with_tool("-static", "read(open(\"../../install/base/data\", 0), b, 9); puts(b)");
    ws.cmake("base", &[], "NONE", "install(FILES data DESTINATION .)");
    let rule = "add_custom_command(OUTPUT out COMMAND $ENV{HOME}/tool > out)\n\
                add_custom_target(it ALL DEPENDS out)\n\
                install(FILES ${CMAKE_BINARY_DIR}/out DESTINATION .)";
    ws.cmake("a", &["base"], "NONE", rule);
    for data in ["1\n", "2\n"] {
        ws.write("src/base/data", data.trim()).without_kernel("build").run().succeeds();
        assert_eq!(ws.read(OUT), data);
    }
}

#[test]
fn a_variable_that_a_program_does_not_name_does_not_count() {
    let ws = with_tool(WAYS[1].0, WAYS[1].1);
    let build = |other| ws.build_command("").envs([("MODEL", "1"), ("UNHEARD_OF", other)]).run();
    build("1").succeeds();
    build("2").succeeds().builds(&[]).restores(&[]);
}

#[test]
fn a_go_program_follows_a_module_beside_the_package_and_is_restored() {
    let ws = Workspace::new().with_store();
    let rule = "add_custom_target(it ALL COMMAND go build -o ${CMAKE_BINARY_DIR}/it \
                WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})\ninstall(PROGRAMS ${CMAKE_BINARY_DIR}/it DESTINATION bin)";
    ws.cmake("a", &[], "NONE", rule).write("src/beside/go.mod", "module beside\n");
    ws.write("src/a/go.mod", "module a\nrequire beside v0.0.0\nreplace beside => ../beside\n");
    ws.write("src/a/main.go", "package main\nimport \"beside\"\nfunc main() { println(beside.V) }");
    for (number, restored) in [("1\n", &[][..]), ("2\n", &[]), ("1\n", &["a"])] {
        ws.write("src/beside/it.go", format!("package beside\nconst V = {number}"));
        ws.build_command("--explain").env("GOPROXY", "off").run().succeeds().restores(restored);
        assert_eq!(ws.command(ws.path("install/a/bin/it")).run().stderr, number);
    }
}

#[test]
fn a_server_that_outlives_the_build_goes_on_working() {
    let ws = with_tool(
        "-static",
        "if (fork()) return 0; setsid(); close(1); close(2); \
         while (access(D \"/go\", F_OK)) usleep(9000); creat(D \"/done\", 0644)",
    );
    ws.build("");
    ws.write("../home/data/go", "");
    crate::support::wait_for(|| ws.has("../home/data/done"));
}

#[test]
fn a_word_of_a_command_line_may_be_a_variable_or_a_password() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "mkdir -p $DEVROS_INSTALL_DIR; jq -n env.$WORD >$DEVROS_INSTALL_DIR/out");
    ws.build_command("").env("WORD", "sesame").run().succeeds();
    ws.bash("grep -r sesame .devros").fails();
    ws.build_command("").envs([("WORD", "sesame"), ("sesame", "1")]).run().succeeds();
    assert_eq!(ws.read(OUT), "\"1\"\n");
}
