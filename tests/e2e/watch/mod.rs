//! `devros watch`, typed into a real shell.

mod stopping;

use std::fs;
use std::time::Duration;

use crate::support::{Shell, Terminal, Workspace, wait_for};

/// Installs `data`, unless that says `broken`.
const COPY: &str = "! grep broken data && cp data \"$DEVROS_INSTALL_DIR/\"\n";
const IDLE: &str = "Ctrl-C ends";

fn package<'a>(ws: &'a Workspace, name: &str, depends: &[&str], script: &str) -> &'a Workspace {
    ws.scripted(name, depends, &format!("mkdir -p \"$DEVROS_INSTALL_DIR\"\n{script}"));
    ws.write(format!("src/{name}/data"), "one\n")
}

fn workspace() -> Workspace {
    let ws = Workspace::new();
    package(&ws, "a", &[], COPY);
    ws
}

/// Returns once the first round is over, with what that printed.
fn start(ws: &Workspace, line: &str) -> (Terminal, String) {
    // A file that is as new as the first round would get a second one.
    std::thread::sleep(Duration::from_millis(30));
    let mut terminal = ws.terminal_with(Shell::Bash, "");
    terminal.cd(&ws.root);
    terminal.begin(line);
    let first = terminal.read_until(IDLE);
    (terminal, first)
}

/// Saves as an editor does, in one step.
fn save(ws: &Workspace, file: &str, text: &str) {
    ws.write("saving", text).rename("saving", file);
}

#[track_caller]
fn round(terminal: &mut Terminal, expected: &[&str]) -> String {
    let said = terminal.read_until(IDLE);
    expected.iter().for_each(|it| assert!(said.contains(it), "no {it:?} in:\n{said}"));
    said
}

#[track_caller]
fn end(mut terminal: Terminal) -> String {
    terminal.press("\x03");
    let last = terminal.read_until(Terminal::READY);
    assert_eq!(terminal.run("echo $?"), "130");
    last
}

/// A process's state. `None` once it has ended.
fn status(process: &str) -> Option<char> {
    let stat = fs::read_to_string(format!("/proc/{}/stat", process.trim())).ok()?;
    stat.rsplit_once(") ")?.1.chars().next().filter(|it| *it != 'Z')
}

/// The command `sh node.sh`, which starts a node as `ros2 run` does. Each of the node's runs adds its
/// number to `started`, and then to `interrupted`.
fn node(ws: &Workspace) {
    ws.write("node.sh", "echo $$ > wrapper; sh inner.sh; exit\n").write(
        "inner.sh",
        "trap 'sleep 0.2; echo $$ >> interrupted; exit' INT\n\
         echo \"$$ $(cat install/a/data)\" >> started\nwhile :; do sleep 0.05; done\n",
    );
    ws.write("started", "").write("interrupted", "");
}

/// The number of the node's run that saw `data`.
fn started(ws: &Workspace, data: &str) -> String {
    let find = || {
        let runs = ws.read("started");
        runs.lines().find_map(|it| Some(it.strip_suffix(data)?.trim().to_owned()))
    };
    wait_for(|| find().is_some());
    find().unwrap()
}

#[test]
fn a_saved_file_is_compiled_and_the_program_runs_again() {
    let ws = Workspace::new();
    ws.c_tool("", "1000 + 1", "");
    let (mut terminal, _) = start(&ws, "devros watch -- sh -c 'tool >> printed'");
    wait_for(|| ws.has("printed") && ws.read("printed") == "1001\n");
    save(&ws, "src/tool/main.c", &ws.read("src/tool/main.c").replace("+ 1", "+ 2"));
    round(&mut terminal, &["Changed src/tool/main.c", "Building tool (main.c changed)"]);
    wait_for(|| ws.read("printed") == "1001\n1002\n");
    end(terminal);
}

#[test]
fn the_whole_group_is_interrupted_but_only_after_a_successful_build() {
    let ws = workspace();
    node(&ws);
    let (mut terminal, _) = start(&ws, "devros watch -- sh node.sh");
    let first = started(&ws, "one");

    save(&ws, "src/a/data", "broken\n");
    round(&mut terminal, &["Failed 1 of 1 package"]);
    assert!(status(&first).is_some());
    assert_eq!(ws.read("interrupted"), "");

    save(&ws, "src/a/data", "two\n");
    round(&mut terminal, &["Restarting sh node.sh"]);
    assert_eq!((ws.read("interrupted").trim(), status(&first)), (&*first, None));
    let second = started(&ws, "two");
    end(terminal);
    assert_eq!(ws.read("interrupted"), format!("{first}\n{second}\n"));
}

#[test]
fn a_build_that_another_terminal_got_to_first_restarts_the_command_too() {
    let ws = workspace();
    node(&ws);
    let (mut terminal, _) = start(&ws, "devros watch -- sh node.sh");
    started(&ws, "one");
    terminal.press("\x1a");
    terminal.read_until(Terminal::READY);
    ws.write("src/a/data", "two\n").build("").builds(&["a"]);
    terminal.begin("fg");
    assert!(!round(&mut terminal, &["Restarting"]).contains("Building"));
    started(&ws, "two");
    end(terminal);
}

#[test]
fn a_command_that_ignores_ctrl_c_is_ended_all_the_same() {
    let ws = workspace();
    ws.write("deaf.sh", "trap '' INT; echo \"$$ deaf\" >> started; exec sleep 600\n");
    let (terminal, _) = start(ws.write("started", ""), "devros watch -- sh deaf.sh");
    let deaf = started(&ws, "deaf");
    end(terminal);
    assert_eq!(status(&deaf), None);
}

#[test]
fn the_command_is_suspended_with_devros_and_does_not_outlive_it() {
    let ws = workspace();
    node(&ws);
    let (mut terminal, _) = start(&ws, "devros watch -- sh node.sh");
    let (node, wrapper) = (started(&ws, "one"), ws.read("wrapper"));
    terminal.press("\x1a");
    terminal.read_until(Terminal::READY);
    wait_for(|| status(&wrapper).unwrap() == 'T');
    terminal.run("bg");
    wait_for(|| status(&wrapper).unwrap() != 'T');
    terminal.run("kill -9 %1");
    wait_for(|| status(&node).is_none());
    assert_eq!(ws.read("interrupted").trim(), node);
}

#[test]
fn an_edit_that_is_live_through_a_link_restarts_the_command() {
    let ws = Workspace::new();
    ws.ament_python("py", &[]).build("--symlink-install");
    let (mut terminal, _) = start(&ws, "devros watch -- sh -c 'install/py/lib/py/node >> printed'");
    wait_for(|| ws.has("printed") && ws.read("printed").contains("hello from py"));
    save(&ws, "src/py/py/node.py", "def main():\n    print('goodbye')\n");
    round(&mut terminal, &["Restarting"]);
    wait_for(|| ws.read("printed").contains("goodbye"));
    end(terminal);
}

#[test]
fn new_packages_settings_and_inputs_outside_the_sources_are_seen() {
    let ws = Workspace::new();
    package(&ws, "a", &[], "cp ../../shared/text \"$DEVROS_INSTALL_DIR/\"\n");
    ws.write("shared/text", "one").build("");
    let (mut terminal, _) = start(&ws, "devros watch");
    save(&ws, "shared/text", "two");
    round(&mut terminal, &["Changed shared/text", "Building a"]);
    assert_eq!(ws.read("install/a/text"), "two");

    let elsewhere = ws.sibling("elsewhere");
    package(&elsewhere, "b", &[], COPY);
    fs::rename(elsewhere.path("src"), ws.path("src/group")).unwrap();
    round(&mut terminal, &["Building b"]);
    save(&ws, "src/group/b/data", "two\n");
    round(&mut terminal, &["Building b (data changed)"]);
    ws.rename("src/group", "gone");
    round(&mut terminal, &["Removing b"]);

    let settings = ws.read("devros.toml");
    save(&ws, "devros.toml", "[build");
    round(&mut terminal, &["error:", "devros.toml:1"]);
    save(&ws, "devros.toml", &settings);
    round(&mut terminal, &["0 built, 1 fresh"]);
    save(&ws, "devros.toml", &settings.replace("sh ./", "sh -e ./"));
    round(&mut terminal, &["Building a", "Finished"]);
    end(terminal);
}

#[test]
fn a_slow_branch_switch_gives_one_build() {
    let ws = workspace();
    package(&ws, "b", &[], COPY).write("src/.gitattributes", "b/data filter=slow\n");
    ws.bash(
        "cd src && git init -q -b one && git config user.name Test && \
         git config user.email test@example.com && git add . && git commit -qm one && \
         git checkout -qb two && echo two | tee a/data > b/data && git commit -qam two && \
         git checkout -q one && git config filter.slow.smudge 'sleep 1; cat'",
    )
    .succeeds();
    let (mut terminal, _) = start(&ws, "devros watch");
    ws.bash("git -C src checkout -q two").succeeds();
    round(&mut terminal, &["Changed src/a/data, src/b/data", "2 built"]);
    assert!(!end(terminal).contains("Changed"));
    assert_eq!(ws.read("install/b/data"), "two\n");
}

#[test]
fn an_edit_during_a_build_gets_the_next_one() {
    let ws = Workspace::new();
    let gate = ws.home.display();
    let waits = format!("{COPY}echo > {gate}/began; cat {gate}/gate\n");
    package(&ws, "a", &[], &waits).bash("mkfifo ~/gate").succeeds();
    let mut terminal = ws.terminal_with(Shell::Bash, "");
    terminal.cd(&ws.root);
    terminal.begin("devros watch");
    wait_for(|| ws.home.join("began").exists());
    save(&ws, "src/a/data", "two\n");
    ws.bash("exec 3> ~/gate; mv ~/gate ~/opened; touch ~/gate").succeeds();
    round(&mut terminal, &["Building a"]);
    wait_for(|| fs::read_to_string(ws.path("install/a/data")).is_ok_and(|it| it == "two\n"));
    end(terminal);
}

#[test]
fn its_own_outputs_do_not_set_it_off_and_idle_it_holds_no_lock_and_never_wakes() {
    // With no `src/`, the outputs lie among the sources.
    let ws = Workspace::new();
    package(&ws, "a", &[], &format!("date +%N > stamp\n{COPY}")).rename("src/a", "a").remove("src");
    let line = "devros watch -- sh -c 'echo $PPID > ~/devros'";
    let (mut terminal, _) = start(&ws, line);
    wait_for(|| fs::read_to_string(ws.home.join("devros")).is_ok_and(|it| it.ends_with('\n')));
    let devros = fs::read_to_string(ws.home.join("devros")).unwrap();
    let switches = || {
        let threads = fs::read_dir(format!("/proc/{}/task", devros.trim())).unwrap();
        let texts =
            threads.filter_map(|it| fs::read_to_string(it.ok()?.path().join("status")).ok());
        let texts = Vec::from_iter(texts);
        let lines = texts.iter().flat_map(|it| it.lines());
        String::from_iter(lines.filter(|it| it.contains("ctxt_switches") || it.contains("State")))
    };
    let comes_to_rest = || {
        wait_for(|| {
            let before = switches();
            std::thread::sleep(Duration::from_millis(1500));
            !before.contains("running") && switches() == before
        });
    };
    comes_to_rest();
    ws.bash("flock --nonblock .devros/lock true").succeeds();

    save(&ws, "a/data", "broken\n");
    round(&mut terminal, &["Changed a/data", "Failed"]);
    comes_to_rest();
    assert!(!end(terminal).contains("Building"));
}

#[test]
fn printing_into_the_sources_is_no_change() {
    let ws = workspace();
    ws.write("src/a/data", "broken\n");
    let mut terminal = ws.terminal_with(Shell::Bash, "");
    terminal.cd(&ws.root);
    std::thread::sleep(Duration::from_millis(30));
    terminal.begin("devros watch 2> src/printed");
    let rounds =
        || fs::read_to_string(ws.path("src/printed")).map_or(0, |it| it.matches(IDLE).count());
    wait_for(|| rounds() == 1);
    save(&ws, "src/a/data", "two\n");
    wait_for(|| rounds() >= 2);
    end(terminal);
    assert!(ws.read("src/printed").contains("Changed src/a/data\n"));
    assert_eq!(rounds(), 2);
}

#[test]
fn it_polls_if_the_kernel_has_no_notifications_or_too_few() {
    let faults = [
        ("inotify_init1:error=EMFILE", "max_user_instances"),
        ("inotify_add_watch:error=ENOSPC:when=3+", "max_user_watches"),
    ];
    for (fault, remedy) in faults {
        let ws = workspace();
        let call = fault.split(':').next().unwrap();
        let strace = format!("strace -D -f -o /dev/null -e trace={call} -e inject={fault}");
        let (mut terminal, first) = start(&ws, &format!("{strace} devros watch"));
        assert!(first.contains("polling instead") && first.contains(remedy), "{first}");
        save(&ws, "src/a/data", "two\n");
        round(&mut terminal, &["Building a (data changed)"]);
        terminal.press("\x03");
        terminal.read_until(Terminal::READY);
    }
}

#[test]
fn ctrl_c_ends_a_wait_for_the_lock_and_a_build() {
    let ws = workspace();
    let (mut terminal, _) = start(&ws, "devros watch");
    let lock = fs::File::open(ws.path(".devros/lock")).unwrap();
    lock.lock().unwrap();
    save(&ws, "src/a/build.sh", "echo $$ > ~/building; exec sleep 600\n");
    terminal.read_until("Waiting");
    end(terminal);
    drop(lock);

    let mut terminal = ws.terminal_with(Shell::Bash, "");
    terminal.cd(&ws.root);
    terminal.begin("devros watch");
    let building = || fs::read_to_string(ws.home.join("building")).unwrap_or_default();
    wait_for(|| building().ends_with('\n'));
    assert!(end(terminal).contains("Stopped"));
    assert_eq!(status(&building()), None);
}

fn with_tests(ws: &Workspace, names: &[&str]) {
    ws.write("devros.toml", ws.read("devros.toml") + "test = 'sh ./test.sh'\n");
    names.iter().for_each(|name| _ = ws.write(format!("src/{name}/test.sh"), "true\n"));
}

#[test]
fn tests_are_isolated_unless_the_flag_says_otherwise() {
    let ws = workspace();
    with_tests(&ws, &["a"]);
    ws.write("src/a/test.sh", "[ $ROS_DOMAIN_ID = 42 ]\n");
    for (flag, verdict) in [("", "Failed a "), ("--no-isolate", "Passed a ")] {
        let (terminal, first) = start(&ws, &format!("ROS_DOMAIN_ID=42 devros watch --test {flag}"));
        assert!(first.contains(verdict), "{first}");
        end(terminal);
    }
}

#[test]
fn only_the_tests_that_a_change_reaches_run() {
    let ws = workspace();
    package(package(&ws, "above", &["a"], COPY), "apart", &[], COPY);
    with_tests(&ws, &["a", "above", "apart"]);
    ws.write("src/above/test.sh", "cat ../../install/a/data");
    let (mut terminal, first) = start(&ws, "devros watch --test");
    let tested = |said: &str| {
        ["a", "above", "apart"].map(|name| {
            said.contains(&format!("Passed {name} ")) || said.contains(&format!("Failed {name} "))
        })
    };
    assert_eq!(tested(&first), [true; 3], "{first}");
    save(&ws, "src/a/data", "two\n");
    assert_eq!(tested(&round(&mut terminal, &[])), [true, true, false]);
    save(&ws, "src/apart/test.sh", "false\n");
    assert_eq!(tested(&round(&mut terminal, &["Failed apart"])), [false, false, true]);
    end(terminal);
}

#[test]
fn a_change_outside_a_package_reaches_the_tests_that_use_it() {
    let ws = workspace();
    package(&ws, "apart", &[], COPY);
    with_tests(&ws, &["a", "apart"]);
    ws.write("src/a/test.sh", "cat ../../expected && sh linked/test.sh\n").write("expected", "");
    ws.write("shared/test.sh", "true").bash("ln -s ../../shared src/a/linked").succeeds();
    let (mut terminal, _) = start(&ws, "devros watch --test");
    for (file, text, verdict) in [
        ("expected", "two", "Passed a "),
        ("shared/test.sh", "false", "Failed a "),
        ("expected", "three", "Failed a "),
        ("shared/test.sh", "true; true", "Passed a "),
    ] {
        save(&ws, file, text);
        assert!(!round(&mut terminal, &[verdict]).contains("apart"));
    }
    save(&ws, "devros.toml", &(ws.read("devros.toml") + "[env]\nROS_NEW = 'value'\n"));
    round(&mut terminal, &["Passed a ", "Passed apart "]);
    end(terminal);
}

#[test]
fn a_restored_package_is_built_only_if_its_tests_have_to_run() {
    let ws = workspace().with_store();
    package(&ws, "b", &[], COPY);
    with_tests(&ws, &["a", "b"]);
    ws.build("").succeeds();
    ws.devros("test a").succeeds();
    let (terminal, first) = start(ws.remove_outputs(), "devros watch --test");
    assert!(first.contains("Restored a") && !first.contains("Building a"), "{first}");
    assert!(first.contains("Passed b ") && first.contains("1 unchanged"), "{first}");
    end(terminal);
}

#[test]
fn a_meta_file_that_a_flag_names_is_watched() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "").write("my.meta", "{}");
    let (mut terminal, _) = start(&ws, "devros watch --metas my.meta");
    save(&ws, "my.meta", "{names: {a: {cmake-args: [-DX=1]}}}");
    round(&mut terminal, &["Changed my.meta", "Building a"]);
    end(terminal);
}

#[test]
fn an_edit_is_tested_though_its_round_ended_in_an_error() {
    let ws = workspace();
    package(&ws, "b", &[], COPY);
    with_tests(&ws, &["a", "b"]);
    let (mut terminal, _) = start(&ws, "devros watch --test");
    let manifest = ws.read("src/b/package.xml");
    save(&ws, "src/b/package.xml", &manifest.replace("</package>", ""));
    round(&mut terminal, &["error:"]);
    save(&ws, "src/a/test.sh", "false\n");
    round(&mut terminal, &["error:"]);
    save(&ws, "src/b/package.xml", &manifest);
    round(&mut terminal, &["Failed a "]);
    end(terminal);
}

#[test]
fn under_since_an_undone_edit_is_built_and_the_selection_is_told_only_when_it_is_news() {
    let ws = workspace();
    let user = "-c user.name=Test -c user.email=test@example.com";
    ws.bash(&format!("git init -q && git add . && git {user} commit -qm one")).succeeds();
    let (mut terminal, _) = start(&ws, "devros watch --since HEAD");
    save(&ws, "src/a/data", "two\n");
    round(&mut terminal, &["a (own files)", "Building a"]);
    save(&ws, "src/a/data", "three\n");
    assert!(!round(&mut terminal, &["Building a"]).contains("Since"));
    save(&ws, "src/a/data", "one\n");
    round(&mut terminal, &["Building a"]);
    assert_eq!(ws.read("install/a/data"), "one\n");
    end(terminal);
}

#[test]
fn the_command_follows_linked_settings_and_a_current_folder_that_is_made_anew() {
    let ws = workspace();
    ws.rename("devros.toml", "team.toml").write("here/name", "old").write("printed", "");
    ws.bash("ln -s team.toml devros.toml").succeeds();
    let line = "cd here; devros watch -- sh -c 'echo $(cat name) $NEW >> ../printed'";
    let (mut terminal, _) = start(&ws, line);
    wait_for(|| ws.read("printed") == "old\n");
    ws.remove("here").write("here/name", "new");
    save(&ws, "team.toml", &(ws.read("team.toml") + "[env]\nNEW = 'value'\n"));
    round(&mut terminal, &["Restarting"]);
    wait_for(|| ws.read("printed") == "old\nnew value\n");
    end(terminal);
}

#[test]
fn it_ends_with_the_reader_of_its_events() {
    let ws = workspace();
    let (mut terminal, _) = start(&ws, "devros watch --message-format json | grep -m1 watching");
    terminal.read_until(Terminal::READY);
}

#[test]
fn under_nohup_it_outlives_a_hangup() {
    let ws = workspace();
    ws.write("started", "").write("run.sh", "echo $PPID $(cat install/a/data) >> started");
    let mut terminal = ws.terminal_with(Shell::Bash, "");
    terminal.cd(&ws.root);
    terminal.begin("nohup devros watch -- sh run.sh");
    ws.bash(&format!("kill -HUP {}", started(&ws, "one"))).succeeds();
    save(&ws, "src/a/data", "two\n");
    started(&ws, "two");
    end(terminal);
}

#[test]
fn tests_that_write_into_the_sources_do_not_run_for_ever() {
    let ws = workspace();
    with_tests(&ws, &["a"]);
    ws.write("src/a/test.sh", "date +%N > litter; sleep 0.2; false\n");
    let (mut terminal, _) = start(&ws, "devros watch --test");
    terminal.read_until("litter: it changes whenever the tests run");
    round(&mut terminal, &[]);
    assert!(!end(terminal).contains("Testing"));
}

#[test]
fn a_wrong_name_or_folder_ends_it_at_once() {
    workspace().devros("watch b").fails().says("no package named \"b\"");
    Workspace::new().devros("watch").fails().says("no packages to watch");
}

#[test]
fn a_program_gets_the_events_alone_on_stdout() {
    let ws = workspace();
    let line = "devros watch --message-format json -- sh -c 'echo noise; exit 3' > ~/events";
    let (mut terminal, _) = start(&ws, line);
    let events = || fs::read_to_string(ws.home.join("events")).unwrap();
    wait_for(|| events().contains(r#""event":"command-exited","exit_code":3,"signal":null"#));
    save(&ws, "src/a/data", "broken\n");
    round(&mut terminal, &[]);
    wait_for(|| events().matches("\"watching\"").count() == 2);
    end(terminal);
    let name = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["event"].to_string();
    let events = events();
    let names = events.lines().map(name).filter(|it| !it.contains("exited"));
    assert_eq!(
        Vec::from_iter(names).join(" ").replace('"', ""),
        "building built build-finished command-started watching \
         changed building diagnostic built build-finished watching"
    );
    assert!(events.contains(&format!(r#""paths":["{}"]"#, ws.path("src/a/data").display())));
}

#[test]
fn an_edit_on_the_other_side_of_a_fuse_mount_is_noticed() {
    struct Mounted<'a>(&'a Workspace);
    impl Drop for Mounted<'_> {
        fn drop(&mut self) {
            self.0.bash("fusermount -uz src || umount -l src");
        }
    }
    let ws = workspace();
    ws.bash("mv src ../host && mkdir src && bindfs --no-allow-other ../host src").succeeds();
    let _mounted = Mounted(&ws);
    let (mut terminal, _) = start(&ws, "devros watch");
    save(&ws, "../host/a/data", "from the host\n");
    round(&mut terminal, &["Changed src/a/data"]);
    assert_eq!(ws.read("install/a/data"), "from the host\n");
    end(terminal);
}
