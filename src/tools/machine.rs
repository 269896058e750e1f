//! Facts about the machine that a program may have asked for.

use std::path::Path;

use super::rule::Findings;
use crate::system::read;
use crate::trace::Aspect;

pub const PROCESSOR: &str = "the processor";
pub const CORES: &str = "the number of processors";
pub const KERNEL: &str = "the kernel's release";
pub const HOST: &str = "the host's name";
pub const USER: &str = "the user";

/// Those lines of `/proc/cpuinfo` that stay the same while the machine runs.
const OF_THE_PROCESSOR: [&str; 8] =
    ["CPU ", "Features", "cache size", "cpu family", "flags", "isa", "model", "vendor_id"];

/// `name` is one of the constants above, or the path of a file of the kernel's.
pub fn fact(name: &Path) -> Vec<u8> {
    let system = rustix::system::uname();
    match name.to_str().unwrap_or_default() {
        PROCESSOR => {
            let text = read::head("/proc/cpuinfo".as_ref(), 8 << 10);
            let first = text.split(|&it| it == b'\n').take_while(|line| !line.is_empty());
            let is_lasting =
                |line: &&[u8]| OF_THE_PROCESSOR.iter().any(|it| line.starts_with(it.as_bytes()));
            Vec::from_iter(first.filter(is_lasting)).join(&b'\n')
        }
        CORES => std::thread::available_parallelism().map_or(0, usize::from).to_le_bytes().into(),
        KERNEL => [system.release().to_bytes(), system.version().to_bytes()].join(&0),
        HOST => system.nodename().to_bytes().into(),
        USER => rustix::process::geteuid().as_raw().to_le_bytes().into(),
        "/proc/cpuinfo" => [fact(PROCESSOR.as_ref()), fact(CORES.as_ref())].concat(),
        // Its first line has the size of the memory.
        "/proc/meminfo" => {
            read::head(name, 256).into_iter().take_while(|&it| it != b'\n').collect()
        }
        _ if name.is_dir() => {
            let entries = std::fs::read_dir(name).into_iter().flatten().flatten();
            let mut names = Vec::from_iter(entries.map(|it| it.file_name().into_encoded_bytes()));
            names.sort_unstable();
            names.join(&0)
        }
        _ => [vec![name.exists().into()], read::head(name, 1 << 20)].concat(),
    }
}

pub(super) fn count_time_zone(findings: &mut Findings) {
    findings.count(Aspect::Variable, "TZ");
    findings.count(Aspect::Contents, "/etc/localtime");
}

/// Counts each fact of which a script has one of the words.
pub(super) fn count_named(text: &str, facts: &[(&[&str], &str)], findings: &mut Findings) {
    for (_, fact) in facts.iter().filter(|(words, _)| words.iter().any(|it| text.contains(it))) {
        findings.count(Aspect::Machine, fact);
    }
}
