//! Commands start only when memory has room.

use crate::support::Workspace;

/// Six files, whose compiler takes 200 MiB for a while. It lists how many of it are running.
fn heavy(more: &str) -> Workspace {
    let ws = Workspace::new();
    let compiler = format!(
        "#!/bin/sh\nws={}\ntouch $ws/running/$$\n\
         python3 -c 'import time; held = b\"x\" * (200 << 20); time.sleep(0.3)'\n\
         ls $ws/running | wc -l >>$ws/counts\nrm $ws/running/$$\n{more}\nexec \"$@\"\n",
        ws.root.display()
    );
    let body = "set(CMAKE_C_COMPILER_LAUNCHER ${CMAKE_SOURCE_DIR}/heavy)\nforeach(n RANGE 5)\n\
                file(WRITE ${CMAKE_BINARY_DIR}/${n}.c \"int v${n};\")\nlist(APPEND files ${n}.c)\nendforeach()\n\
                add_library(p SHARED ${files})\ninstall(TARGETS p)";
    ws.cmake("p", &[], "C", body)
        .write_program("src/p/heavy", &compiler)
        .write("running/.keep", "");
    ws
}

/// Of the build, on a machine that seems to have this many MiB available.
fn most_at_once(ws: &Workspace, available: u32) -> usize {
    ws.write("meminfo", format!("MemTotal: {0} kB\nMemAvailable: {0} kB\n", available << 10));
    ws.write("counts", "").bash(
        "unshare --map-root-user --mount sh -c 'mount --bind meminfo /proc/meminfo && devros build -j6 --no-store'",
    )
    .succeeds();
    ws.read("counts").lines().map(|it| it.parse().unwrap()).max().unwrap()
}

#[test]
fn no_more_compiles_run_at_once_than_fit() {
    let ws = heavy("");
    assert!(most_at_once(&ws, 520) <= 2);
    // By now it knows that six fit, where six of a compile that it has never seen would not.
    ws.remove("build")
        .write("src/p/heavy", ws.read("src/p/heavy").replace("sleep(0.3)", "sleep(3)"));
    assert_eq!(most_at_once(&ws, 1600), 6);
}

#[test]
fn a_compile_that_is_killed_runs_again_alone_and_leaves_no_trace() {
    let kill_once = "case \"$*\" in */3.c*)\n\
                     if mkdir $ws/killed 2>/dev/null; then echo half >&2; echo $$ >$ws/pid.new; mv $ws/pid.new $ws/pid; sleep 600; fi\n\
                     tail -n1 $ws/counts >$ws/alone;; esac";
    let ws = heavy(&kill_once.replace("sleep 600", "exec sleep 600"));
    let killer = "until [ -e pid ]; do sleep 0.05; done; kill -9 $(cat pid)";
    let built = ws.bash(&format!("({killer}) & devros build -j6 --no-store")).succeeds();
    built.never_says("half").never_says("watched");
    assert_eq!(ws.read("alone"), "1\n");
    assert!(ws.has("install/p/lib/libp.so"));
}
