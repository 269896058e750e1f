//! A plain build keeps all of the user's that colcon's would.

mod build_folder;
mod env_script;
mod fetched;
mod installed;
mod random;

use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::support::{Outcome, Run, Workspace, tools, wait_for};

const SET_ASIDE: &str = "build/.set-aside";

/// A line of CMake. While `~/pause` exists, the build makes `~/paused` and waits there.
const PAUSE: &str = "execute_process(COMMAND sh $ENV{HOME}/pause.sh)";

fn workspace() -> Workspace {
    let ws = Workspace::new().with_store();
    let pause = "cd; while [ -e pause ]; do : >paused; sleep 0.02; done; rm -f paused";
    ws.write("../home/pause.sh", pause).write("../home/.gitconfig", "[user]\nname = a\nemail = a");
    ws
}

impl Workspace {
    /// `~/unwatched`, a setuid program that runs its arguments out of both watchers' sight, and
    /// `~/static`, which does so in the kernel's.
    fn with_unwatched_program(&self) -> &Self {
        let code = "#include <unistd.h>\nint main(int count, char **words) {\n\
                    char *bare[] = {\"PATH=/usr/bin:/bin\", 0};\n\
                    return count > 1 && execve(words[1], words + 1, bare);\n}";
        self.write("../home/unwatched.c", code);
        self.bash("cc -static ~/unwatched.c -o ~/static && install -m 4755 ~/static ~/unwatched")
            .succeeds();
        self
    }

    /// A build with a compiler that no build has had, which therefore empties the build folder.
    fn with_new_compiler(&self) -> Command {
        let folder = tempfile::tempdir_in(&self.home).unwrap().keep();
        self.write_program(
            folder.join("cc").to_str().unwrap(),
            "#!/bin/sh\nexec /usr/bin/cc \"$@\"",
        );
        let mut build = self.build_command("");
        build.env("PATH", format!("{}:{}", folder.display(), tools::path()));
        build
    }

    /// Starts a build, and does something while it waits at [`PAUSE`].
    fn during(&self, mut build: Command, act: impl FnOnce(&mut std::process::Child)) -> Outcome {
        self.write("../home/pause", "");
        let mut child = build.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        wait_for(|| self.has("../home/paused") || child.try_wait().unwrap().is_some());
        act(&mut child);
        self.remove("../home/pause");
        let output = child.wait_with_output().unwrap();
        let _ = std::fs::remove_file(self.home.join("paused"));
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        Outcome { code: output.status.code(), stdout: String::new(), stderr }
    }

    fn killed(&self, build: Command) -> Outcome {
        self.during(build, |child| drop((child.kill(), child.wait())))
    }

    fn moved_to(&self, name: &str) -> Self {
        let moved = self.sibling(name);
        std::fs::rename(&self.root, &moved.root).unwrap();
        moved
    }

    /// The folders in which the outcome says that work was set aside.
    fn set_aside_by(&self, outcome: &Outcome) -> Vec<PathBuf> {
        let places = outcome.stderr.split("set aside in ").skip(1);
        places.map(|rest| rest.split(':').next().unwrap().into()).collect()
    }

    /// The file `inside` a tree, as the outcome has set it aside.
    #[track_caller]
    fn aside(&self, outcome: &Outcome, inside: &str) -> PathBuf {
        let mut files = self.set_aside_by(outcome).into_iter().map(|place| place.join(inside));
        files
            .find(|it| self.has(it))
            .unwrap_or_else(|| panic!("{inside} is not set aside: {outcome}"))
    }
}

#[track_caller]
fn succeeding(mut build: Command) -> Outcome {
    build.run().succeeds()
}
