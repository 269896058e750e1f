//! A shell that devros talks to through pipes. `shells/runner.sh` is the other side.

use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::process::{Pid, Signal};

use super::{Script, diff};
use crate::report::Result;
use crate::shell::{Shell, Statements, posix};
use crate::system::{Environment, is_variable_name};

/// What ends each answer of `shells/runner.sh`.
const END: &[u8] = b"\0\0devros\0";

/// The shell's bookkeeping, which is not a script's doing.
const SHELLS_OWN: [&str; 4] = ["_", "OLDPWD", "PWD", "SHLVL"];

/// These would make the child run the user's start-up files, or take the user's options.
const WITHHELD: [&str; 4] = ["BASH_ENV", "BASHOPTS", "ENV", "SHELLOPTS"];

pub fn program(shell: Shell, environment: &Environment) -> Option<PathBuf> {
    let usual = || environment.find_program(Path::new("/bin").join(shell.name()));
    usual().or_else(|| environment.find_program(shell.name()))
}

pub enum Failure {
    Exited(ExitStatus),
    Hung,
    Unreadable,
    System(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::System(error)
    }
}

pub struct ChildShell {
    shell: Shell,
    timeout: Duration,
    child: Child,
    input: ChildStdin,
    output: ChildStdout,
    /// The environment that the child stands for.
    given: Environment,
    /// The child's own, which differs by what the shell adds and drops when it starts.
    actual: Environment,
}

impl ChildShell {
    pub fn start(
        shell: Shell,
        timeout: Duration,
        environment: &Environment,
    ) -> Result<Self, Failure> {
        let program =
            program(shell, environment).ok_or(io::Error::from(io::ErrorKind::NotFound))?;
        let mut command = environment.command(program);
        command.args(shell.sourcing().into_iter().flat_map(|sourcing| sourcing.flags));
        let serve = posix::without_comments(include_str!("../../shells/runner.sh"));
        command.arg(format!("_devros_shell={shell}\n{}{serve}", posix::helpers()));
        for name in WITHHELD {
            command.env_remove(name);
        }
        // In a deleted folder, a shell complains as it starts.
        if Path::new(".").canonicalize().is_err() {
            command.current_dir("/");
        }
        // In a group of its own, so that whatever a hung script started can be stopped with it.
        command.process_group(0).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (input, output) = pipes.ok_or(io::Error::from(io::ErrorKind::BrokenPipe))?;
        let (given, actual) = (environment.clone(), Environment::default());
        let mut this = Self { shell, timeout, child, input, output, given, actual };
        this.actual = variables(&this.ask(b"_devros_variables")?)?;
        Ok(this)
    }

    /// The statements that bring the child to `environment`.
    pub fn catch_up(&mut self, environment: &Environment) -> Statements {
        let mut statements = Statements::new(self.shell);
        for change in diff(&self.given, environment) {
            if self.shell.can_set(change.name) {
                statements.assign(change.name, change.after);
                self.actual.assign(change.name, change.after);
            }
        }
        self.given.clone_from(environment);
        statements
    }

    pub fn source(
        &mut self,
        script: &Script,
        before: &Environment,
    ) -> Result<Environment, Failure> {
        let mut statements = self.catch_up(before);
        script.write_call(&mut statements).code(" 8<&- 9>&-; _devros_variables");
        let actual = variables(&self.ask(statements.as_bytes())?)?;
        for change in diff(&self.actual, &actual) {
            if is_variable_name(change.name) && !SHELLS_OWN.iter().any(|&name| name == change.name)
            {
                self.given.assign(change.name, change.after);
            }
        }
        self.actual = actual;
        Ok(self.given.clone())
    }

    pub fn ask(&mut self, code: &[u8]) -> Result<Vec<u8>, Failure> {
        let message = if code.contains(&b'\n') {
            // Outside any function, for the sake of a script's `declare`.
            [format!("eval \"$(_devros_read {})\"\n", code.len()).as_bytes(), code].concat()
        } else {
            [code, b"\n"].concat()
        };
        self.input.write_all(&message)?;
        let started = Instant::now();
        let (mut answer, mut chunk) = (Vec::new(), vec![0; 1 << 16]);
        let mut watchdog = None;
        while !answer.ends_with(END) {
            if self.has_output()?
                && let length @ 1.. = self.output.read(&mut chunk)?
            {
                answer.extend(&chunk[..length]);
            } else if let Some(status) = self.child.try_wait()? {
                return Err(Failure::Exited(status));
            } else {
                if watchdog.is_none() {
                    watchdog = Watchdog::over(&self.child).ok();
                }
                // The pipe may be closed, and then polling it does not wait.
                std::thread::sleep(Duration::from_millis(1));
            }
            if started.elapsed() > self.timeout {
                let group = Pid::from_child(&self.child);
                rustix::process::kill_process_group(group, Signal::KILL)
                    .map_err(io::Error::from)?;
                return Err(Failure::Hung);
            }
        }
        answer.truncate(answer.len() - END.len());
        Ok(answer)
    }

    /// Waits only briefly: a job that a script left running can hold the pipe of a dead shell.
    fn has_output(&self) -> io::Result<bool> {
        let pause = Timespec { tv_sec: 0, tv_nsec: 50_000_000 };
        match rustix::event::poll(&mut [PollFd::new(&self.output, PollFlags::IN)], Some(&pause)) {
            Err(rustix::io::Errno::INTR) => Ok(false),
            ready => Ok(ready? > 0),
        }
    }
}

impl Drop for ChildShell {
    /// Only the shell is ended: a daemon that a hook started lives on, as it would for a user.
    fn drop(&mut self) {
        end(&mut self.child);
    }
}

/// Stops a slow script's process group if devros dies first. Ctrl-C does not reach that group.
struct Watchdog(Child);

impl Watchdog {
    fn over(shell: &Child) -> io::Result<Self> {
        let mut command = Command::new("/bin/sh");
        command.env_clear().arg("-c").arg(format!("read -r _; kill -s KILL -- -{}", shell.id()));
        command.process_group(0).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        command.spawn().map(Self)
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        end(&mut self.0);
    }
}

fn end(child: &mut Child) {
    // Neither call can fail in a way that leaves anything to do.
    let _ = child.kill();
    let _ = child.wait();
}

/// Parses the answer of `_devros_variables`.
fn variables(answer: &[u8]) -> Result<Environment, Failure> {
    let records = answer.strip_suffix(b".").ok_or(Failure::Unreadable)?.split(|&byte| byte == 0);
    let pairs = records.filter_map(|record| {
        let (name, value) = record.split_at(record.iter().position(|&byte| byte == b'=')?);
        Some((OsStr::from_bytes(name), OsStr::from_bytes(&value[1..])))
    });
    Ok(pairs.collect())
}
