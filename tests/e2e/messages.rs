//! What builds and tests tell terminals, programs and GitHub Actions.

use std::path::Path;

use regex_lite::Regex;

use crate::support::{Outcome, Run, Shell, Terminal, Workspace, tools};

const WARNS: &str = "#warning mind this";

fn on_terminal(ws: &Workspace, line: &str) -> Terminal {
    let mut terminal = ws.terminal_with(Shell::Bash, "");
    terminal.cd(&ws.root);
    terminal.begin(&format!("TERM=xterm {line}"));
    terminal
}

#[test]
fn compilers_messages_have_colour_on_a_terminal_and_nothing_else_differs() {
    for generator in ["'Unix Makefiles'", "Ninja"] {
        let ws = Workspace::new();
        let flags = format!("--cmake-args -G {generator}");
        ws.c_tool(WARNS, "1", "").build(&flags).says("warning: #warning").never_says("\x1b");
        let plain = ws.tree("install");
        let mut terminal = on_terminal(&ws, &format!("devros build --force {flags}"));
        let shown = terminal.read_raw_until(Terminal::READY);
        assert!(shown.contains("main.c:2:2\x1b[0m: \x1b[1m\x1b[35mwarning:\x1b[0m"), "{shown:?}");
        assert_eq!(ws.tree("install"), plain);
        assert!(!ws.read("log/latest/tool/stdout_stderr.log").contains('\x1b'));
        ws.build(&flags).builds(&[]);

        ws.replace("src/tool/main.c", WARNS, "#error no");
        terminal.begin(&format!("TERM=xterm devros build {flags}"));
        let shown = terminal.read_raw_until(Terminal::READY);
        assert!(shown.contains("\x1b[31merror:\x1b[0m #error no"), "{shown:?}");
        assert!(shown.contains("\x1b[32m^~~~~"), "{shown:?}");
    }
}

#[test]
fn progress_shows_how_far_a_package_is_and_the_time_left() {
    let ws = Workspace::new();
    let steps = "add_custom_command(OUTPUT first COMMAND sleep 2.5)\n\
                 add_custom_command(OUTPUT second DEPENDS first COMMAND sleep 600)\n\
                 add_custom_command(OUTPUT third DEPENDS second COMMAND true)\n\
                 add_custom_command(OUTPUT fourth DEPENDS third COMMAND true)\n\
                 add_custom_target(steps ALL DEPENDS fourth)";
    let mut terminal = on_terminal(ws.cmake("slow", &[], "NONE", steps), "devros build");
    terminal.read_until("compile 50%");
    terminal.read_until("s left");
    terminal.press("\x03");
    terminal.read_until(Terminal::READY);
}

/// Less what differs from run to run.
fn evened(ws: &Workspace, events: &str) -> String {
    let varying = [
        (r#""seconds":[0-9.e-]+"#, r#""seconds":0.0"#),
        (r"/log/(build|test)_[0-9_-]+", "/log/$1"),
        (r#""(notes|output)":(\[".*"\]|"(\\.|[^"\\])+")"#, r#""$1":"...""#),
        (r#""notes":"...""#, r#""notes":["..."]"#),
    ];
    let events = events.replace(ws.root.to_str().unwrap(), "/ws");
    varying.iter().fold(events, |text, (pattern, even)| {
        Regex::new(pattern).unwrap().replace_all(&text, *even).into_owned()
    })
}

#[test]
fn the_events_are_those_of_version_1() {
    let ws = Workspace::new();
    let json = |verb: &str| ws.devros(&format!("{verb} --message-format json"));
    let mut events = json("build").fails().says("no packages").stdout;
    events += &ws.c_tool(WARNS, "1", "").devros("build --message-format json").succeeds().stdout;
    ws.replace("src/tool/main.c", WARNS, "#error no");
    events += &json("build").fails().stdout;
    ws.remove("src/tool").ament_python("node", &[]).write(
        "src/node/test/test_it.py",
        "def test_good():\n    pass\n\ndef test_bad():\n    assert 1 == 2\n",
    );
    events += &json("test").fails().stdout;
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/messages-1.jsonl");
    assert!(events.contains(r#""commands_run":2,"commands_spared":0,"compiles_elsewhere":0,"#));
    // A version may gain fields.
    let added = regex_lite::Regex::new(r#""(commands_\w+|compiles_elsewhere)":\d+,"#).unwrap();
    let events = evened(&ws, &added.replace_all(&events, ""));
    assert!(events == std::fs::read_to_string(sample).unwrap(), "{events}");
}

fn on_github(ws: &Workspace, arguments: &[&str]) -> Outcome {
    ws.command(tools::DEVROS).args(arguments).env("GITHUB_ACTIONS", "true").run()
}

/// The commands that GitHub's runner would obey, other than those that switch commands off and on.
fn obeyed(outcome: &Outcome) -> Vec<&str> {
    let (mut awaited, mut commands) = (None, Vec::new());
    for line in outcome.stderr.split(['\r', '\n']).chain(outcome.stdout.lines()).map(str::trim) {
        match (&awaited, line.strip_prefix("::stop-commands::")) {
            (Some(resume), _) if line == resume => awaited = None,
            (None, Some(token)) => awaited = Some(format!("::{token}::")),
            (None, None) if line.starts_with("::") || line.contains("##[") => commands.push(line),
            _ => {}
        }
    }
    assert_eq!(awaited, None, "commands were left switched off");
    commands
}

#[test]
fn errors_and_failed_tests_become_annotations_at_their_lines() {
    let ws = Workspace::new();
    ws.c_tool("#error 100%, no", "1", "").bash("git init -q src").succeeds();
    ws.devros("build").fails().never_says("::error");
    let build = on_github(&ws, &["build"]).fails();
    let [compilers, packages] = obeyed(&build)[..] else { panic!("{build}") };
    assert_eq!(compilers, "::error title=tool,file=tool/main.c,line=2,col=2::#error 100%25, no");
    assert!(packages.starts_with("::error title=tool::package \"tool\" failed in its compile"));

    ws.cmake("tool", &[], "NONE", "message(FATAL_ERROR \"one\\ntwo\")");
    let build = on_github(&ws, &["build"]).fails();
    assert_eq!(
        obeyed(&build)[0],
        "::error title=tool,file=tool/CMakeLists.txt,line=3::one%0A%0Atwo"
    );

    ws.remove("src/tool").ament_python("node", &[]);
    ws.write("src/node/test/test_it.py", "def test_bad():\n    assert 1 == 2\n");
    let test = on_github(&ws, &["test"]).fails();
    let [failure] = obeyed(&test)[..] else { panic!("{test}") };
    assert!(failure.contains("test_bad (failed),file=node/test/test_it.py,line=2::"), "{failure}");
}

#[test]
fn a_place_is_found_through_colours_links_and_tracebacks() {
    let ws = Workspace::new();
    ws.c_tool("#error no", "1", "target_compile_options(tool PRIVATE -fdiagnostics-color=always)");
    let test = "import unittest\nclass T(unittest.TestCase):\n    def test_it(self): self.fail()\n";
    ws.ament_python("node", &[]).write("src/node/test.py", test);
    ws.bash("git init -q checkout && mv src/* checkout && ln -s $PWD/checkout/* src").succeeds();
    let build = on_github(&ws, &["build", "tool"]).fails();
    assert_eq!(obeyed(&build)[0], "::error title=tool,file=tool/main.c,line=2,col=2::#error no");
    let test = on_github(&ws, &["test", "node", "--python-testing=unittest"]).fails();
    assert!(obeyed(&test)[0].contains(",file=node/test.py,line=3::"), "{test}");
}

#[test]
fn what_a_package_prints_is_never_a_command() {
    let ws = Workspace::new();
    let script = "printf '::notice::one\\n x ##[notice]two\\r::stop-commands::x\\n' >&2; exit 1\n";
    ws.scripted("a", &[], script);
    for flags in [&["build"][..], &["build", "-v"], &["test", "--message-format=json"]] {
        let outcome = on_github(&ws, flags).fails().says("::notice::one");
        let [only] = obeyed(&outcome)[..] else { panic!("{outcome}") };
        assert!(only.starts_with("::error title=a::package \"a\" failed"), "{only}");
    }
}
