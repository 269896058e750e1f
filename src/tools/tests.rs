//! The rules, on recorded logs of a package in `/ws/src/a`. The programs are this machine's.

use std::path::Path;

use super::interpret;
use crate::system::Environment;
use crate::trace::{Aspect, Log, Places, Trace};

fn replay(log: &str) -> Trace {
    let places = Places {
        source: "/ws/src/a".into(),
        build: "/ws/build/a".into(),
        install_base: "/ws/install".into(),
        private: vec!["/ws/log".into()],
    };
    let environment = Environment::from_iter([("HOME", "/home/me"), ("PATH", "/usr/bin")]);
    interpret(&Log::recorded(log), &places, &environment)
}

/// The note of a start of `line`, whose first word is a program in `/usr/bin`.
fn start(id: u8, parent: u8, target: &str, line: &str) -> String {
    let program = Path::new("/usr/bin").join(line.split('|').next().unwrap());
    let program = program.canonicalize().unwrap();
    format!("{id} S {parent:x}|{id:x}|{target}|/ws/build/a|{}|{line}\n", program.display())
}

fn run(line: &str, notes: &str) -> Trace {
    let notes = String::from_iter(notes.split(';').map(|note| format!("1 {}\n", note.trim())));
    replay(&(start(1, 0, "", line) + &notes))
}

impl Trace {
    /// What counts of a path or a variable, in any task.
    fn aspects(&self, name: &str) -> Vec<Aspect> {
        let inputs = self.tasks.iter().flat_map(|task| &task.inputs);
        let inputs = inputs.map(|&at| &self.inputs[at as usize].input);
        inputs.filter(|it| it.path == Path::new(name)).map(|it| it.aspect).collect()
    }

    #[track_caller]
    fn ignores(&self, name: &str, reason: &str) {
        assert_eq!(self.aspects(name), [], "{name}");
        let said = &self.dismissed[Path::new(name)].reason;
        assert!(said.contains(reason), "{name}: {said}");
    }

    fn gap(&self) -> &str {
        self.gaps().next().unwrap_or_default()
    }
}

#[test]
fn a_look_counts_in_full_for_an_unknown_program_and_by_its_kind_for_a_known_one() {
    assert_eq!(run("jq", "W; l /etc/os-release").aspects("/etc/os-release"), [Aspect::Contents]);
    assert_eq!(run("cp", "l /etc/os-release").aspects("/etc/os-release"), [Aspect::Kind]);
    assert_eq!(run("cp|-u", "l /etc/os-release").aspects("/etc/os-release"), [Aspect::Contents]);
}

#[test]
fn a_program_is_known_by_what_it_is_and_not_by_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let namesake = folder.path().join("cp");
    std::fs::copy("/usr/bin/jq", &namesake).unwrap();
    let trace = run(namesake.to_str().unwrap(), "W; l /etc/os-release");
    assert_eq!(trace.aspects("/etc/os-release"), [Aspect::Contents]);
}

#[test]
fn the_home_folder_and_the_machine_count_unless_a_known_tool_asks() {
    let notes = "W; v HOME=; r /proc/cpuinfo; r /dev/null; r /proc/self/maps";
    let (unknown, compiler) = (run("jq", notes), run("gcc", notes));
    assert_eq!(unknown.aspects("HOME"), [Aspect::Variable]);
    assert_eq!(unknown.aspects("/proc/cpuinfo"), [Aspect::Machine]);
    unknown.ignores("/dev/null", "holds nothing");
    unknown.ignores("/proc/self/maps", "running process");
    compiler.ignores("HOME", "its own settings");
    compiler.ignores("/proc/cpuinfo", "fitting speed");
}

#[test]
fn what_no_note_can_describe_is_a_gap() {
    assert_eq!(run("jq", "W; u /dev/ttyUSB0").gap(), "jq uses the device /dev/ttyUSB0");
    assert_eq!(run("jq", "W; G changes what paths mean").gap(), "jq changes what paths mean");
    assert_eq!(run("jq", "W; r /proc/self/cwd/data").gap(), "jq reaches files through /proc");
    assert_eq!(run("perl", "r /etc/os-release").gap(), "perl cannot be watched");
    assert_eq!(run("perl", "W; r /etc/os-release").gap(), "");
}

#[test]
fn a_full_disk_is_trouble_even_if_the_run_ends_well() {
    let mut trace = run("cp", "!");
    trace.heed_trouble();
    assert_eq!(trace.gap(), "cp found the disk or the memory full");
}

#[test]
fn a_file_that_the_run_wrote_first_is_no_input() {
    let trace = run("gcc", "w /tmp/a.s; r /tmp/a.s; r /tmp/b.s; w /tmp/b.s; r /ws/log/latest");
    trace.ignores("/tmp/a.s", "wrote it itself");
    trace.ignores("/ws/log/latest", "devros's own");
    assert_eq!(trace.aspects("/tmp/b.s"), [Aspect::Contents]);
}

#[test]
fn a_linker_takes_only_the_interface_of_a_library() {
    let notes = "r /ws/install/b/lib/libb.so; v LD_LIBRARY_PATH=";
    assert_eq!(run("ld", notes).aspects("/ws/install/b/lib/libb.so"), [Aspect::Interface]);
    assert_eq!(run("cp", notes).aspects("/ws/install/b/lib/libb.so"), [Aspect::Contents]);
    run("ld", notes).ignores("LD_LIBRARY_PATH", "only to check");
}

#[test]
fn make_gives_each_target_a_task() {
    let log = [
        start(1, 0, "", "make"),
        start(2, 1, "one", "cp"),
        start(3, 1, "two", "cp"),
        "2 r /ws/src/a/1\n2 w /ws/build/a/one\n3 r /ws/src/a/2\n3 w /ws/build/a/two\n".into(),
    ];
    let trace = replay(&log.concat());
    for (input, output) in [("/ws/src/a/1", "/ws/build/a/one"), ("/ws/src/a/2", "/ws/build/a/two")]
    {
        let task = trace.tasks.iter().find(|task| task.outputs == [Path::new(output)]).unwrap();
        let inputs = task.inputs.iter().map(|&at| &trace.inputs[at as usize].input.path);
        assert_eq!(Vec::from_iter(inputs), [Path::new(input)]);
    }
}

#[test]
fn a_shell_uses_the_variables_and_sizes_that_its_script_names() {
    let trace = run("sh|-c|[ -s $file ] && echo ${Model:-a}", "l /etc/os-release");
    assert_eq!([trace.aspects("file"), trace.aspects("Model")], [[Aspect::Variable]; 2]);
    assert_eq!(trace.aspects("/etc/os-release"), [Aspect::Contents]);
    assert_eq!(
        run("sh|-c|[ -e $file ]", "l /etc/os-release").aspects("/etc/os-release"),
        [Aspect::Kind]
    );
}

#[test]
fn pythons_own_variables_and_bytecode_do_not_count_and_a_scripts_do() {
    let notes = "v PYTHONUNBUFFERED=; v PYTHONPATH=; r /lib/a/__pycache__/b.cpython-311.pyc";
    let trace = run("python3|-c|pass", notes);
    trace.ignores("PYTHONUNBUFFERED", "how Python reports");
    assert_eq!(trace.aspects("PYTHONPATH"), [Aspect::SearchPath]);
    assert_eq!(trace.aspects("/lib/a/b.py"), [Aspect::Contents]);
    let asking = run("python3|-c|os.environ['PYTHONUNBUFFERED']", notes);
    assert_eq!(asking.aspects("PYTHONUNBUFFERED"), [Aspect::Variable]);
}

#[test]
fn cmake_searches_a_prefix_only_for_what_it_seeks() {
    let trace = run(
        "cmake|/ws/src/a",
        "d /usr/share; m /usr/share/cmake/WantedConfig.cmake; d /usr/share/doc",
    );
    assert_eq!(
        [trace.aspects("/usr"), trace.aspects("/usr/share")],
        [vec![Aspect::Packages], vec![]]
    );
    assert_eq!(trace.aspects("/usr/share/doc"), [Aspect::Names]);
    assert!(trace.sought.packages.contains("wanted"));
}

#[test]
fn only_the_folder_that_is_called_progress_is_cmakes() {
    let trace = run(
        "cp",
        "r /ws/build/a/CMakeFiles/Progress/1; r /ws/build/a/CMakeFiles/ProgressBar.dir/a.o",
    );
    trace.ignores("/ws/build/a/CMakeFiles/Progress/1", "up to date");
    assert_eq!(trace.aspects("/ws/build/a/CMakeFiles/ProgressBar.dir/a.o"), [Aspect::Contents]);
}

#[test]
fn uname_counts_for_what_it_is_asked() {
    assert_eq!(run("uname|-r", "l /").aspects("the kernel's release"), [Aspect::Machine]);
    assert_eq!(run("uname|-m", "l /").aspects("the kernel's release"), []);
}

#[test]
fn a_compile_that_a_launcher_may_have_answered_needs_its_dependency_file() {
    let trace = run("ccache|cc|-c|a.c|-o|a.o", "r /home/me/.cache/ccache/0/a");
    trace.ignores("/home/me/.cache/ccache/0/a", "keeps results there");
    assert_eq!(trace.gap(), "ccache compiled without a dependency file");
}
