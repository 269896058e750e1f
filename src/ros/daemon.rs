//! The `ros2` daemon, which answers `ros2 node list` and its kin for every shell of one domain.
//!
//! It keeps the environment of the shell that started it, and so may be looking at another network
//! than the shell that asks. `/proc` has that environment. Once it has stopped, the next `ros2`
//! command starts another.

use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use rustix::process::{Pid, Signal, geteuid, kill_process};
use rustix::time::{ClockId, clock_gettime};

use super::network::{DISTRIBUTION, MIDDLEWARE, Network};
use super::port::Port;
use crate::report::{Error, Result, printable};
use crate::system::read::{self, Limit};
use crate::system::{Environment, guard};

/// That of domain 0.
const FIRST_PORT: u16 = 11511;
/// How long it gets to stop by itself, and then how long to die.
const PATIENCE: Duration = Duration::from_secs(3);

/// What is at the daemon's port for one domain.
pub enum Listener {
    Nobody,
    /// Another user's daemon, one in a container, or some other program.
    Stranger,
    Own(Daemon),
}

impl Listener {
    /// `likely` gives the process that it was last time, which spares a search of all.
    pub fn of(domain: u16, likely: impl FnOnce() -> Option<i32>) -> Self {
        let Some(port) = FIRST_PORT.checked_add(domain).map(Port).filter(|port| port.is_taken())
        else {
            return Self::Nobody;
        };
        if let Some(daemon) = likely().and_then(|process| Daemon::at(process, port)) {
            return Self::Own(daemon);
        }
        // A connection that has just ended may be all that has the port.
        let Some(socket) = port.listener() else { return Self::Nobody };
        if socket.user != geteuid().as_raw() {
            return Self::Stranger;
        }
        let processes = guard::entries("/proc".as_ref())
            .filter_map(|folder| folder.file_name()?.to_str()?.parse().ok());
        let mut daemons = processes.filter_map(|process| Daemon::at(process, port));
        daemons.find(|daemon| daemon.holds(&socket.link)).map_or(Self::Stranger, Self::Own)
    }
}

/// A daemon of this user, in this network namespace.
pub struct Daemon {
    pub process: i32,
    port: Port,
    /// The one that it has loaded, whether or not a variable named it.
    middleware: Option<String>,
}

impl Daemon {
    /// `None` unless the process is the daemon for that port.
    fn at(process: i32, port: Port) -> Option<Self> {
        let folder = folder_of(process);
        folder.metadata().ok().filter(|found| found.uid() == geteuid().as_raw())?;
        let line = read::lossy(&folder.join("cmdline"), Limit(1));
        let words = Vec::from_iter(line.split('\0'));
        let value = |flag| words.iter().skip_while(|word| **word != flag).nth(1).copied();
        // Up to Foxy it was a program of its own.
        let is_daemon = value("--name") == Some("ros2-daemon")
            || words.iter().take(2).any(|word| word.ends_with("_ros2_daemon"));
        let domain: u16 = value("--ros-domain-id").filter(|_| is_daemon)?.parse().ok()?;
        let namespace = |folder: &Path| folder.join("ns/net").read_link().ok();
        (domain == port.0 - FIRST_PORT && namespace(&folder)? == namespace("/proc/self".as_ref())?)
            .then(|| Self {
                process,
                port,
                middleware: value("--rmw-implementation").map(Into::into),
            })
    }

    fn holds(&self, socket: &Path) -> bool {
        let folder = folder_of(self.process).join("fd");
        guard::entries(&folder).any(|file| file.read_link().is_ok_and(|link| link == socket))
    }

    /// The variables that it has otherwise than `shell`, and the files that have been edited since
    /// it read them. Never a value, which may be a secret.
    pub fn differences(&self, shell: Network<'_>) -> Vec<String> {
        let Some(environment) = self.environment() else { return Vec::new() };
        let (own, middleware) = (Network(&environment), self.middleware.as_deref());
        let differs = |name| own.value(name) != shell.value(name);
        let mut differences = Vec::new();
        if shell.value(DISTRIBUTION).is_some() && differs(DISTRIBUTION) {
            differences.push(DISTRIBUTION.into());
        }
        if differs(MIDDLEWARE) && shell.middleware() != own.middleware().or(self.middleware.clone())
        {
            differences.push(MIDDLEWARE.into());
        }
        differences.extend(shell.differences(own, middleware));
        let is_edited = |file: &PathBuf| {
            let edited = file.metadata().and_then(|found| found.modified()).ok();
            let times = edited.zip(self.started());
            times.is_some_and(|(edited, started)| started < edited && edited < SystemTime::now())
        };
        if differences.is_empty() && shell.files(middleware).iter().any(is_edited) {
            let variable = printable(shell.configuration(middleware).unwrap_or_default());
            differences.push(format!("the file in {variable}"));
        }
        differences
    }

    /// `None` once it has ended.
    fn environment(&self) -> Option<Environment> {
        let all = read::or_empty(&folder_of(self.process).join("environ"), Limit(16));
        let pairs = all.split(|&byte| byte == 0).filter_map(|pair| {
            let (name, value) = pair.split_at(memchr::memchr(b'=', pair)?);
            Some((OsStr::from_bytes(name), OsStr::from_bytes(&value[1..])))
        });
        (!all.is_empty()).then(|| pairs.collect())
    }

    /// Rounded up to the kernel's next tick.
    fn started(&self) -> Option<SystemTime> {
        let stat = read::lossy(&folder_of(self.process).join("stat"), Limit(1));
        // The 22nd field. The 2nd is the program's name in brackets, and may have spaces.
        let ticks: u64 = stat.rsplit_once(')')?.1.split_whitespace().nth(19)?.parse().ok()?;
        let millis = (ticks + 1) * 1000 / rustix::param::clock_ticks_per_second();
        #[cfg(target_os = "linux")]
        let uptime = clock_gettime(ClockId::Boottime);
        #[cfg(not(target_os = "linux"))]
        let uptime = clock_gettime(ClockId::Monotonic);
        let boot = SystemTime::now().checked_sub(uptime.try_into().ok()?)?;
        Some(boot + Duration::from_millis(millis))
    }

    /// Returns once the port is free for its successor.
    ///
    /// It is asked as `ros2 daemon stop` asks. SIGTERM would not do: rclpy takes that for itself, and
    /// leaves a daemon that answers with errors.
    pub fn stop(&self) -> Result<()> {
        let is_there = || {
            let socket = self.port.listener();
            socket.is_some_and(|socket| self.holds(&socket.link))
        };
        if is_there() {
            // One that hangs is killed below.
            let _ = self.ask_to_stop();
        }
        if !self.ends_in_time()
            && is_there()
            && let Some(process) = Pid::from_raw(self.process)
            && !(kill_process(process, Signal::KILL).is_ok() && self.ends_in_time())
        {
            let message = format!("the ros2 daemon (process {}) does not stop", self.process);
            return Err(Error::new(message).help("pass --no-daemon to ros2 for now"));
        }
        Ok(())
    }

    fn ask_to_stop(&self) -> io::Result<()> {
        const CALL: &str = "<?xml version='1.0'?>\
            <methodCall><methodName>system.shutdown</methodName><params/></methodCall>";
        let mut stream = self.port.connect(Duration::from_secs(1))?;
        let head = format!("Content-Type: text/xml\r\nContent-Length: {}", CALL.len());
        stream.write_all(format!("POST /ros2cli/ HTTP/1.0\r\n{head}\r\n\r\n{CALL}").as_bytes())?;
        stream.take(4096).read_to_end(&mut Vec::new()).map(drop)
    }

    fn ends_in_time(&self) -> bool {
        let deadline = Instant::now() + PATIENCE;
        // Another shell may start the successor at once.
        while self.port.is_taken() && Self::at(self.process, self.port).is_some() {
            if Instant::now() > deadline {
                return false;
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        true
    }
}

fn folder_of(process: i32) -> PathBuf {
    format!("/proc/{process}").into()
}
