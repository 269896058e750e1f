//! Running script hooks in a child shell, and reading back what they changed.
//!
//! One child serves a whole plan, so a function that one script defines is there for the next, as
//! it is when a user sources them.

use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::process::{Pid, Signal};

use super::{Script, check_size, diff};
use crate::report::{Error, Result};
use crate::shell::{Shell, Statements, posix};
use crate::system::Environment;

/// What ends each answer of `shells/runner.sh`.
const END: &[u8] = b"\0\0devros\0";

/// The shell's bookkeeping, which is not a script's doing.
const SHELLS_OWN: [&str; 4] = ["_", "OLDPWD", "PWD", "SHLVL"];

/// These would make the child run the user's start-up files, or take the user's options.
const WITHHELD: [&str; 4] = ["BASH_ENV", "BASHOPTS", "ENV", "SHELLOPTS"];

pub trait RunScript {
    /// `environment` as the script leaves it.
    fn run(&mut self, script: &Script, environment: &Environment) -> Result<Environment>;
}

/// The shell that sources script hooks on behalf of `shell`.
pub fn script_shell(shell: Shell, environment: &Environment) -> Shell {
    let wanted = if shell == Shell::Fish { Shell::Bash } else { shell };
    if program(wanted, environment).is_some() { wanted } else { Shell::Sh }
}

fn program(shell: Shell, environment: &Environment) -> Option<std::path::PathBuf> {
    let usual = || environment.find_program(Path::new("/bin").join(shell.name()));
    usual().or_else(|| environment.find_program(shell.name()))
}

/// Starts its child for the first script, and another after one that fails.
pub struct ScriptRunner {
    shell: Shell,
    timeout: Duration,
    session: Option<Session>,
}

impl ScriptRunner {
    /// `timeout` is for each script.
    pub fn new(shell: Shell, timeout: Duration) -> Self {
        Self { shell, timeout, session: None }
    }

    /// Evaluates `code` in the child, and returns what it wrote to descriptor 9.
    pub fn ask(&mut self, code: &[u8], environment: &Environment) -> Result<Vec<u8>> {
        check_size(environment)?;
        let answer = self.with_session(environment, |session| {
            let mut statements = session.catch_up(environment);
            session.ask(statements.code(code).as_bytes())
        });
        answer.map_err(|failure| self.explain(failure, "the shell that runs script hooks"))
    }

    fn with_session<T>(
        &mut self,
        environment: &Environment,
        work: impl FnOnce(&mut Session) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut session = match self.session.take() {
            Some(session) => session,
            None => Session::start(self.shell, self.timeout, environment)?,
        };
        let outcome = work(&mut session)?;
        self.session = Some(session);
        Ok(outcome)
    }

    fn explain(&self, failure: Failure, subject: &str) -> Error {
        match failure {
            Failure::Exited(status) => Error::new(format_args!("{subject} exited ({status})"))
                .help("a hook is sourced, so it must end with `return` and not `exit`"),
            Failure::Hung => {
                let seconds = self.timeout.as_secs();
                Error::new(format_args!("{subject} did not finish in {seconds} s and was stopped"))
                    .help("mend the script, or raise [hook] script_timeout")
            }
            Failure::Unreadable => {
                Error::new(format_args!("{subject} left an environment in which nothing can start"))
                    .help("look for a variable that passes Linux's limit of 128 KiB")
            }
            Failure::System(error) => {
                Error::new(format_args!("cannot run {subject} with {}: {error}", self.shell))
            }
        }
    }
}

impl RunScript for ScriptRunner {
    fn run(&mut self, script: &Script, environment: &Environment) -> Result<Environment> {
        check_size(environment)?;
        let outcome = self.with_session(environment, |session| session.source(script, environment));
        outcome.map_err(|failure| {
            self.explain(failure, &format!("the script hook {}", script.path.display()))
        })
    }
}

enum Failure {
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

struct Session {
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

impl Session {
    fn start(shell: Shell, timeout: Duration, environment: &Environment) -> Result<Self, Failure> {
        let program =
            program(shell, environment).ok_or(io::Error::from(io::ErrorKind::NotFound))?;
        let mut command = environment.command(program);
        command.args(match shell {
            Shell::Bash => &["--norc", "-c"][..],
            Shell::Zsh => &["-f", "-c"],
            Shell::Fish | Shell::Sh => &["-c"],
        });
        let serve = posix::without_comments(include_str!("../../shells/runner.sh"));
        command.arg(format!("_devros_shell={shell}\n{}{serve}", posix::helpers()));
        for name in WITHHELD {
            command.env_remove(name);
        }
        if std::env::current_dir().is_err() {
            command.current_dir("/");
        }
        // In a group of its own, so that whatever a hung script started can be stopped with it.
        command.process_group(0).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (input, output) = pipes.ok_or(io::Error::from(io::ErrorKind::BrokenPipe))?;
        let (given, actual) = (environment.clone(), Environment::default());
        let mut session = Self { shell, timeout, child, input, output, given, actual };
        session.actual = variables(&session.ask(b"_devros_variables")?)?;
        Ok(session)
    }

    /// The statements that bring the child to `environment`.
    fn catch_up(&mut self, environment: &Environment) -> Statements {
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

    fn source(&mut self, script: &Script, before: &Environment) -> Result<Environment, Failure> {
        let mut statements = self.catch_up(before);
        statements.code("_devros_source ").quoted(&script.folder).code(" ").quoted(&script.path);
        statements.code(" 8<&- 9>&-; _devros_variables");
        let actual = variables(&self.ask(statements.as_bytes())?)?;
        for change in diff(&self.actual, &actual) {
            if crate::shell::is_variable_name(change.name)
                && !SHELLS_OWN.iter().any(|&name| name == change.name)
            {
                self.given.assign(change.name, change.after);
            }
        }
        self.actual = actual;
        Ok(self.given.clone())
    }

    fn ask(&mut self, code: &[u8]) -> Result<Vec<u8>, Failure> {
        let message = if code.contains(&b'\n') {
            [format!("_devros_read {}\n", code.len()).as_bytes(), code].concat()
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

impl Drop for Session {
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
