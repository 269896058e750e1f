//! A temporary workspace with a home folder of its own.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::rc::Rc;

use tempfile::TempDir;

use super::{Outcome, Run, tools};

pub struct Workspace {
    pub root: PathBuf,
    pub home: PathBuf,
    /// Whether [`Self::build`] may restore. Most tests are about what is built again.
    pub(super) uses_store: bool,
    sandbox: Rc<TempDir>,
}

impl Workspace {
    pub fn new() -> Self {
        Self::named("ws")
    }

    pub fn named(name: impl AsRef<Path>) -> Self {
        Self::inside(Rc::new(TempDir::new().unwrap()), name)
    }

    /// Another workspace of the same user.
    pub fn sibling(&self, name: &str) -> Self {
        Self { uses_store: self.uses_store, ..Self::inside(Rc::clone(&self.sandbox), name) }
    }

    pub fn with_store(self) -> Self {
        Self { uses_store: true, ..self }
    }

    fn inside(sandbox: Rc<TempDir>, name: impl AsRef<Path>) -> Self {
        let top = sandbox.path().canonicalize().unwrap();
        let (root, home) = (top.join(name), top.join("home"));
        fs::create_dir_all(&root).unwrap();
        fs::create_dir_all(&home).unwrap();
        Self { root, home, uses_store: false, sandbox }
    }

    pub fn path(&self, relative: impl AsRef<Path>) -> PathBuf {
        self.root.join(relative)
    }

    pub fn write(&self, relative: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, relative: impl AsRef<Path>) -> String {
        let path = self.path(relative);
        fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
    }

    /// Whether anything is at the path, even a dangling link.
    pub fn has(&self, relative: impl AsRef<Path>) -> bool {
        self.path(relative).symlink_metadata().is_ok()
    }

    pub fn remove(&self, relative: impl AsRef<Path>) -> &Self {
        let path = self.path(relative);
        let is_folder = path.symlink_metadata().unwrap().is_dir();
        if is_folder { fs::remove_dir_all(path) } else { fs::remove_file(path) }.unwrap();
        self
    }

    /// A command in the root, as from a fresh terminal with nothing sourced.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.root).env_clear();
        command.env("HOME", &self.home).env("PATH", tools::path()).env("LANG", "C.UTF-8");
        command
    }

    /// Runs devros with a line of arguments, split as a shell would.
    pub fn devros(&self, arguments: &str) -> Outcome {
        self.command(tools::DEVROS).args(shell_words::split(arguments).unwrap()).run()
    }

    /// Runs devros within 256 MiB and 20 seconds.
    pub fn capped(&self, arguments: &str) -> Outcome {
        // Each thread reserves address space, so their number must not follow the machine's.
        let caps = "export RAYON_NUM_THREADS=2 MALLOC_ARENA_MAX=1; ulimit -v 262144";
        self.bash(&format!("{caps}; exec timeout -s KILL 20 devros {arguments}"))
    }

    pub fn colcon(&self, arguments: &str) -> Outcome {
        let mut command = self.command("colcon");
        // CMake takes two files less than a second apart for the same, and no person is that quick.
        command.env("CMAKE_INSTALL_ALWAYS", "1").args(shell_words::split(arguments).unwrap()).run()
    }

    /// Checks that devros prints what colcon prints, and returns it.
    ///
    /// What differs between two runs of colcon is evened out: the order of DOT edges and of the
    /// nodes in a cluster, and the line of `info` that holds the address of a Python function.
    #[track_caller]
    pub fn agrees_with_colcon(&self, arguments: &str, variables: &[(&str, &str)]) -> String {
        let [ours, theirs] = [tools::DEVROS, "colcon"].map(|tool| {
            let mut command = self.command(tool);
            command.envs(variables.iter().copied()).env("COLCON_LOG_PATH", "/dev/null");
            let printed =
                command.args(shell_words::split(arguments).unwrap()).run().succeeds().stdout;
            let mut lines: Vec<_> = printed.split_inclusive('\n').collect();
            lines.retain(|line| !line.starts_with("    get_python_setup_options: <function"));
            let is_clustered = arguments.contains("--dot-cluster");
            let varies = |line: &str| {
                line.contains("\" -> \"") || (is_clustered && line.trim_start().starts_with('"'))
            };
            lines.chunk_by_mut(|a, b| varies(a) && varies(b)).for_each(<[_]>::sort_unstable);
            lines.concat()
        });
        assert!(ours == theirs, "{arguments}\n--- devros\n{ours}--- colcon\n{theirs}");
        ours
    }

    pub fn bash(&self, script: &str) -> Outcome {
        self.command("bash").args(["-c", script]).run()
    }
}
