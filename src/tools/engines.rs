//! distcc and icecream, as engines that compile on other machines.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpStream};
use std::path::Path;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use crate::system::Environment;
use crate::system::read::{self, Limit};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Engine {
    Distcc,
    Icecream,
}

/// Where an engine can be told to send a compile.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Host {
    pub name: String,
    /// How many compiles it takes at once.
    pub slots: usize,
    /// They send a compile there, and nowhere else.
    pub variables: Vec<(&'static str, String)>,
    pub is_here: bool,
}

impl Engine {
    /// The one that this launcher is, or that it puts before each compiler in turn.
    pub fn of(launcher: &str, environment: &Environment) -> Option<Self> {
        let is_ccache = Path::new(launcher).ends_with("ccache");
        let prefix = environment.non_empty("CCACHE_PREFIX").filter(|_| is_ccache);
        let program = prefix.map_or(Path::new(launcher), Path::new);
        [Self::Distcc, Self::Icecream].into_iter().find(|it| program.ends_with(it.program()))
    }

    pub fn program(self) -> &'static str {
        match self {
            Self::Distcc => "distcc",
            Self::Icecream => "icecc",
        }
    }

    /// icecream's scheduler chooses among its machines, so those are one host.
    pub fn hosts(self, environment: &Environment) -> Vec<Host> {
        if self == Self::Icecream {
            let (name, slots) = ("the icecream cluster".into(), icecreams_slots().unwrap_or(0));
            return vec![Host { name, slots, variables: Vec::new(), is_here: false }];
        }
        let mut command = environment.command(self.program());
        let listed = command.arg("--show-hosts").stdin(Stdio::null()).output().map(|it| it.stdout);
        String::from_utf8_lossy(&listed.unwrap_or_default()).lines().map(distccs_host).collect()
    }

    pub fn why_no_slots(self) -> &'static str {
        match self {
            Self::Distcc => "it has no slots",
            Self::Icecream => {
                "this machine's daemon has no scheduler on port 8765, or that has no slots"
            }
        }
    }

    /// Whether it has compiles wait for a slot by itself.
    pub fn has_queue(self) -> bool {
        self == Self::Icecream
    }

    /// The variable that keeps a compile on this machine.
    pub fn to_stay_here(self) -> (&'static str, &'static str) {
        match self {
            Self::Distcc => ("DISTCC_HOSTS", "localhost/1024"),
            Self::Icecream => ("ICECC", "no"),
        }
    }

    /// Whether a compile has ended so for the sake of its host, and not of its code.
    pub fn has_failed_itself(self, status: ExitStatus) -> bool {
        status.code().is_none_or(|code| code >= 100)
    }

    /// Whether this line of a compile's output is the engine's own.
    pub fn is_own_message(self, line: &[u8]) -> bool {
        line.starts_with(if self == Self::Distcc { b"distcc[" } else { b"ICECC[" })
    }
}

/// `specification` is as in `DISTCC_HOSTS`: `desk:3632/8,lzo`.
fn distccs_host(specification: &str) -> Host {
    let place = specification.split(',').next().unwrap_or_default();
    let (name, rest) = place.split_once('/').unwrap_or((place, ""));
    let is_here = name == "localhost";
    let given = rest.split(':').next().and_then(|it| it.parse().ok());
    Host {
        name: name.into(),
        slots: given.unwrap_or(if is_here { 2 } else { 4 }),
        variables: vec![
            ("DISTCC_HOSTS", specification.into()),
            ("DISTCC_FALLBACK", "0".into()),
            // With none at all, distcc would try a host that has failed for ever.
            ("DISTCC_BACKOFF_PERIOD", "2".into()),
        ],
        is_here,
    }
}

/// Asks the scheduler that this machine's daemon is connected to.
fn icecreams_slots() -> Option<usize> {
    const PATIENCE: Duration = Duration::from_secs(1);
    let scheduler = scheduler_in(&read::lossy("/proc/net/tcp".as_ref(), Limit(16)))?;
    let mut line = TcpStream::connect_timeout(&scheduler, PATIENCE).ok()?;
    line.set_read_timeout(Some(PATIENCE)).ok()?;
    line.write_all(b"listcs\nquit\n").ok()?;
    let mut answer = Vec::new();
    // It may be slow to hang up.
    let _ = line.take(1 << 20).read_to_end(&mut answer);
    let answer = String::from_utf8_lossy(&answer);
    let jobs = answer.split_whitespace().filter_map(|it| it.strip_prefix("jobs=")?.split_once('/'));
    Some(jobs.filter_map(|(_, most)| most.parse::<usize>().ok()).sum()).filter(|&it| it > 0)
}

/// The address for questions, in the kernel's table of `connections`.
fn scheduler_in(connections: &str) -> Option<SocketAddr> {
    const FOR_DAEMONS: u16 = 8765;
    const ESTABLISHED: &str = "01";
    connections.lines().find_map(|line| {
        let [_, _, peer, ESTABLISHED, ..] = Vec::from_iter(line.split_whitespace())[..] else {
            return None;
        };
        let host = peer.strip_suffix(&format!(":{FOR_DAEMONS:04X}"))?;
        let host = Ipv4Addr::from(u32::from_str_radix(host, 16).ok()?.to_ne_bytes());
        Some((host, FOR_DAEMONS + 1).into())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_has_the_slots_that_distcc_gives_it() {
        let hosts = ["desk", "desk:3633/12,lzo", "me@desk/3:/bin/distccd", "localhost"];
        let found = hosts.map(distccs_host).map(|it| (it.name, it.slots, it.is_here));
        let expected = [
            ("desk", 4, false),
            ("desk:3633", 12, false),
            ("me@desk", 3, false),
            ("localhost", 2, true),
        ];
        assert_eq!(found, expected.map(|(name, slots, is_here)| (name.to_owned(), slots, is_here)));
    }
}
