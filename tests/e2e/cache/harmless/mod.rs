//! A program does the same watched as unwatched.

use crate::support::{Run, Workspace, tools};

/// Runs each command in a build and outside one, each time in an empty folder with a bare
/// environment. Checks that it succeeds, and prints the same both times. Returns what the build said.
#[track_caller]
fn assert_alike(ws: &Workspace, commands: &[&str]) -> String {
    let mut script = String::new();
    for (number, command) in commands.iter().enumerate() {
        ws.write(format!("../home/{number}.sh"), command);
        script += &format!(
            "rm -rf ~/here; mkdir ~/here; cd ~/here; \
             env -i HOME=$HOME PATH=/usr/bin:/bin timeout 200 bash -e ~/{number}.sh >~/{number}.$1 2>&1; \
             echo \"exit $?\" >>~/{number}.$1\n"
        );
    }
    ws.write("../home/all.sh", script).bash("sh ~/all.sh plain").succeeds();
    let built = ws.scripted("a", &[], "sh ~/all.sh watched").build("--explain");
    for (number, command) in commands.iter().enumerate() {
        let [plain, watched] =
            ["plain", "watched"].map(|it| ws.read(format!("../home/{number}.{it}")));
        assert!(plain.ends_with("exit 0\n"), "{command}\n{plain}");
        assert_eq!(watched, plain, "{command}");
    }
    built.stderr
}

/// A workspace with these files of this folder in its home.
macro_rules! with_files {
    ($($name:literal),*) => {{
        let ws = Workspace::new();
        $(ws.write(concat!("../home/", $name), include_str!($name));)*
        ws
    }};
}

fn rustc() -> String {
    let sysroot = std::process::Command::new("rustc").arg("--print=sysroot").run().succeeds();
    format!("{}/bin/rustc", sysroot.stdout.trim_end())
}

#[test]
fn everyday_tools_do_the_same_and_are_wholly_watched() {
    let make = format!("{}/make", tools::bin("conda").display());
    let makefile = "printf 'all: ; @echo \"[$(MAKEFLAGS)] [$(MAKEFILE_LIST)] [$(MAKEFILES)] [$(shell env | grep -c DEVROS)]\"; \
                    env | sort; $(MAKE) -s it\\nit: ; @env | sort\\n' >Makefile";
    let said = assert_alike(
        &Workspace::new(),
        &[
            "env; export ASAN_OPTIONS=a=1 LD_PRELOAD= MAKEFILES=own; env; sh -c env; perl -e 'print `env`; system \"env;\"'",
            &format!("{makefile}; make; make -k A=1; {make}; touch own; MAKEFILES=own make -s it"),
            "echo 'int main() {}' >a.c; for cc in gcc clang; do $cc -g -O2 a.c; ./a.out; md5sum a.out; done",
            "echo 'int main() {}' >a.c; gcc -c a.c; ar rcD a.a a.o; strip a.o; nm -s a.a; md5sum a.*",
            "printf 'rule r\\n command = env | sort >$out\\nbuild a: r\\n' >build.ninja; ninja; cat a; ninja",
            "cmake -E environment; echo 'file(GLOB a /etc/host*)\nmessage(\"${a}\")' >s; cmake -P s",
            "mkdir d; echo 1 >d/a; ln d/a d/b; ln -s a d/c; cp -a d e; mv e f; find . -printf '%p %y %n %l\\n' | sort",
            "touch -d @5 a; fakeroot sh -c 'chown 7:8 a; mknod n c 1 3; tar -cf t a; tar -tvf t; stat -c %F n; id -u'",
            "seq 9999 >a; gzip -nk a; zstd -q a; zcat a.gz | md5sum; sort -R a | sort -n | awk 'END { print }'",
            "git init -qb main; echo 1 >a; git add a; git -c user.name=a -c user.email=a@b commit -qm1; git status -s",
            "python3 -c 'import os, subprocess; print(sorted(os.environ)); os.system(\"env\"); subprocess.run(\"env\")'",
            "python3 -bb -c 'import os; print(list(os.environb), os.environ[\"HOME\"])'",
            "python3 -c 'import multiprocessing as m, os; print(m.Pool(2).map(os.path.exists, [\"/\", \"/no\"]))'",
            "zsh -fc 'print -l /etc/host*'; echo '{\"a\": 1}' | jq -c '[.a, env]'; seq 50000 | xargs echo | wc -w",
            "(ulimit -f 1; head -c 1000 /dev/zero >a; cat /etc/passwd >/dev/null; ls -s a); ulimit -v 20000; ls /",
            "yes | head -1; timeout 0.1 sleep 9 || echo $?; nothing 2>&1 || echo $?",
            "python3 -c 'import subprocess; subprocess.run([\"ls\", \"/proc/self/fd\"])'",
            &format!("echo 'fn main() {{}}' >a.rs; {} a.rs; ./a", rustc()),
        ],
    );
    assert!(!said.contains("partly"), "{said}");
}

#[test]
fn debuggers_and_programs_that_cannot_be_watched_do_the_same() {
    assert_alike(
        &Workspace::new(),
        &[
            "echo 'int main() { return 3; }' >a.c; cc -g a.c; gdb -q -batch -ex run -ex 'p $_exitcode' a.out | tail -1",
            "strace -qq -e trace=write echo 1; ldd /bin/true | cut -d'(' -f1",
            "echo 'int main() { return system(\"env\"); }' >a.c; cc -include stdlib.h -static a.c; ./a.out",
            "python3 -c 'import os; print(os.system(\"true \" + \"\\047a\\047 \" * 30000 + \"; env\"))'",
        ],
    );
}

/// dash's handler for its children's ends does not restart a call, and nor does Python's for a timer.
#[test]
fn a_signal_does_not_fail_a_call_that_the_kernel_holds_up() {
    let ws = Workspace::new();
    let jobs = "for n in $(seq 1500); do true & [ -f /etc/passwd ] && echo /etc/pass?d </etc/passwd; done; wait";
    let timer = "import os, signal\nsignal.signal(signal.SIGALRM, lambda *_: None)\n\
                 signal.setitimer(signal.ITIMER_REAL, 1e-3, 3e-4)\n\
                 for _ in range(3000): os.stat('/etc/passwd'); os.listdir('/usr'); os.uname()\n\
                 signal.setitimer(signal.ITIMER_REAL, 0)";
    ws.write("../home/jobs.sh", jobs).write("../home/timer.py", timer);
    assert_alike(
        &ws,
        &["echo ~/jobs.sh | xargs dash | uniq -c", "echo ~/timer.py | xargs python3"],
    );
}

#[test]
fn sanitized_programs_do_the_same() {
    let ws = with_files!("sanitized.c");
    let compilers = [
        "gcc -fsanitize=address",
        "gcc -fsanitize=address -static-libasan",
        "gcc -fsanitize=thread",
        "gcc -fsanitize=thread -static-libtsan",
        "gcc -fsanitize=leak,undefined",
        "clang -fsanitize=address",
        "clang -fsanitize=thread",
        "clang -fsanitize=memory",
    ];
    let mut commands = Vec::new();
    for (number, compiler) in compilers.iter().enumerate() {
        ws.bash(&format!("cd && {compiler} sanitized.c -o sanitized{number}")).succeeds();
        // Older sanitizers cannot cope with as much randomness as newer kernels have.
        let run = format!("setarch -R ~/sanitized{number}");
        commands.push(format!("{run}; ASAN_OPTIONS=exitcode=9 {run}"));
    }
    let said = assert_alike(&ws, &Vec::from_iter(commands.iter().map(String::as_str)));
    assert!(!said.contains("partly"), "{said}");
}

#[test]
fn a_tests_mocks_get_their_calls() {
    let ws = with_files!("mocks.c", "mocked.c");
    ws.bash("cd && cc -shared -fPIC mocks.c -o mocks.so && cc mocked.c ~/mocks.so -o linked && cc mocked.c mocks.c -o whole")
        .succeeds();
    assert_alike(&ws, &["~/linked", "~/whole"]);
    assert_eq!(ws.read("../home/0.watched").matches("mock of").count(), 12);
}

#[test]
fn calls_answer_the_same_with_each_c_library() {
    let ws = with_files!("calls.c");
    ws.write_program("../home/headless", "true\n");
    let mut commands = vec!["cd; cc -pthread calls.c -o calls; ./calls".to_owned()];
    for version in ["2.28", "2.34", "2.39"] {
        let (cc, folder) = (tools::bin("compiler"), tools::bin(&format!("glibc-{version}")));
        let (cc, folder) = (cc.display(), folder.with_file_name("*/sysroot"));
        let prepare = format!(
            "cd; root=$(echo {}); run=\"$(echo $root/lib64/ld-linux*) --library-path $root/lib64:{cc}/../lib\"",
            folder.display()
        );
        commands.push(format!(
            "{prepare}; {cc}/*-cc --sysroot $root -pthread calls.c -ldl -o old; $run ./old"
        ));
        // It has jemalloc, which reads a link as it starts.
        commands.push(format!("{prepare}; $run {} --version", rustc()));
    }
    assert_alike(&ws, &Vec::from_iter(commands.iter().map(String::as_str)));
}

/// On x86_64 this loader writes over the number of arguments, as that of Debian 11 does.
/// And rustc looks for `statx`, which this C library lacks.
#[test]
fn an_old_loader_runs_as_a_command_with_options() {
    let libraries = tools::bin("glibc-2.17").with_file_name("*/sysroot/lib64");
    let command = format!(
        "old=$(echo {}); $old/ld-2.17.so --library-path $old:{} {} --version",
        libraries.display(),
        tools::bin("compiler").with_file_name("lib").display(),
        rustc()
    );
    assert_alike(&Workspace::new(), &[&command]);
}

#[test]
fn a_python_that_lists_its_variables_again_and_again_does_not_grow() {
    let code = "import os, tracemalloc\ntracemalloc.start()\nfor _ in range(5000): list(os.environ)\n\
                print(tracemalloc.get_traced_memory()[0] < 20000)";
    assert_alike(Workspace::new().write("../home/it.py", code), &["python3 ~/it.py"]);
}

#[test]
fn only_build_tools_see_a_touched_file_with_its_former_time() {
    let ws = Workspace::new();
    let look = "git diff-index --name-only HEAD; stat -c %y main.c; python3 -c 'import os; print(os.stat(\"main.c\").st_mtime)'";
    let rule = "add_custom_target(look ALL COMMAND sh look.sh > $ENV{HOME}/seen WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})";
    ws.c_tool("", "1", rule).write("src/tool/look.sh", look).backdate("src/tool/main.c");
    let commit = "git add . && git -c user.name=a -c user.email=a@b commit -qm it";
    ws.bash(&format!("cd src/tool && git init -q && {commit}")).succeeds();
    ws.build("");
    ws.bash(&format!("cd src/tool && touch main.c && echo >>look.sh && {commit}")).succeeds();
    ws.build("-v").builds(&["tool"]).never_says("main.c.o");
    assert_eq!(ws.read("../home/seen"), ws.bash("cd src/tool; sh look.sh").succeeds().stdout);
}

#[test]
fn a_script_can_hand_makeflags_to_make_before_its_own_options() {
    for generator in ["'Unix Makefiles'", "Ninja"] {
        let ws = Workspace::new();
        ws.cmake(
            "a",
            &[],
            "NONE",
            "add_custom_target(it ALL COMMAND sh ${CMAKE_SOURCE_DIR}/it.sh)",
        )
        .write("src/a/it.sh", "/usr/bin/make ${MAKEFLAGS#s} -C ~/native")
        .write("../home/native/Makefile", "all: ; touch made");
        let mut build = ws.build_command(&format!("-j2 --cmake-args -G {generator}"));
        build.env("PATH", tools::path_with(&["conda"])).run().succeeds();
        assert!(ws.has("../home/native/made"), "{generator}");
    }
}
