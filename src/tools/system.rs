//! The rules that hold for every program: for the kernel's files, the C library's, and devros's own.

use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use super::rule::{Rule, Setting, Use, Verdict};
use super::{caches, cmake, python};
use crate::system::paths::is_within;
use crate::trace::{Access, Address, Aspect, Input, Places, Zone};

/// It has all of the system's libraries, so it counts only where one was sought in vain.
pub const LOADERS_LIST: &str = "/etc/ld.so.cache";

const OWN: Rule = Rule("it is devros's own");
const LANGUAGE: Rule = Rule("the variables that choose a language count in its place");
const PROCESSES: Rule = Rule("it describes a running process");
pub const SPEED: Rule = Rule("the tool reads it only to work at a fitting speed");

const CHANCE: &[&str] = &[
    "/dev/random",
    "/dev/urandom",
    "/proc/loadavg",
    "/proc/stat",
    "/proc/sys/kernel/random",
    "/proc/uptime",
];

#[rustfmt::skip]
const IGNORED: [(&[&str], Rule); 8] = [
    (
        &["/dev/fd", "/dev/full", "/dev/null", "/dev/ptmx", "/dev/pts", "/dev/stderr", "/dev/stdin",
          "/dev/stdout", "/dev/tty", "/dev/zero"],
        Rule("it holds nothing of its own"),
    ),
    (
        CHANCE,
        Rule("it tells the time, or is left to chance"),
    ),
    (
        &["/etc/gai.conf", "/etc/host.conf", "/etc/hosts", "/etc/resolv.conf", "/proc/net",
          "/proc/sys/net", "/sys/class/net"],
        Rule("it describes the network"),
    ),
    (
        &["/etc/mtab", "/etc/selinux", "/proc/filesystems", "/proc/mounts", "/selinux",
          "/sys/fs/selinux"],
        Rule("the C library reads it to learn what the file systems can do"),
    ),
    (&["/sys/fs/cgroup"], Rule("it has the limits and the use of running processes")),
    (&[LOADERS_LIST], Rule("the libraries that it leads to count in its place")),
    (
        &["/usr/lib/locale", "/usr/share/locale", "/usr/share/locale-langpack"],
        LANGUAGE,
    ),
    (
        &["/etc/localtime", "/usr/share/zoneinfo"],
        Rule("the time zone counts only where a date other than the present is formatted"),
    ),
];

/// What the C library and the preloaded one use by themselves. In a known tool no note tells of it.
#[rustfmt::skip]
const OF_THE_C_LIBRARY: [(&[&str], Rule); 3] = [
    (&["/bin/false"], Rule("devros starts a static program through it")),
    (&["/etc/ld.so.preload"], Rule("the libraries that it leads to count in its place")),
    (
        &["/etc/group", "/etc/nsswitch.conf", "/etc/passwd"],
        Rule("a known tool looks up users only to name them, and the user counts where a script asks"),
    ),
];

/// Why a path does not count even if a known tool has used it, and no note says so.
pub fn why_never(path: &Path, places: &Places) -> Option<&'static str> {
    let is_listed = |paths: &[&str]| paths.iter().any(|top| is_within(path, top.as_ref()));
    let listed = IGNORED.iter().chain(&OF_THE_C_LIBRARY).find(|(paths, _)| is_listed(paths));
    let Rule(reason) = match (listed, places.zone(path)) {
        (Some(&(_, rule)), _) => rule,
        (_, Zone::Private) => OWN,
        (_, Zone::Kernel)
            if path.starts_with("/proc")
                && path.iter().nth(2).and_then(|it| it.to_str()).is_some_and(is_process) =>
        {
            PROCESSES
        }
        _ if path.starts_with("/usr") && path.iter().any(|part| part == "gconv") => LANGUAGE,
        _ => return None,
    };
    Some(reason)
}

/// `None` if it is for the tool to say.
pub fn judge(it: &Use, setting: &Setting, may_use_the_machine: bool) -> Option<Verdict> {
    let text = it.path.to_string_lossy();
    let has = |part: &str| text.contains(part);
    // In that folder devros has CMake detect the compilers.
    if it.zone == Zone::Private || has("/devros-probe-") {
        return Some(Verdict::Ignore(OWN));
    } else if has("/__pycache__") {
        return python::judge_bytecode(it);
    } else if has("/CMakeFiles/")
        && let Some(verdict) = cmake::judge_upkeep(it)
    {
        return Some(verdict);
    } else if !matches!(it.zone, Zone::Kernel | Zone::Outside) {
        return None;
    }
    let is_listed = |paths: &[&str]| paths.iter().any(|top| is_within(it.path, top.as_ref()));
    match IGNORED.iter().find(|(paths, _)| is_listed(paths)) {
        Some(&(_, rule)) => Some(Verdict::Ignore(rule)),
        None if it.zone == Zone::Outside => caches::judge(it, setting),
        None if may_use_the_machine => Some(judge_kernels(it)),
        None => Some(Verdict::Ignore(SPEED)),
    }
}

/// For the name of a folder in `/proc`.
fn is_process(name: &str) -> bool {
    name.ends_with("self") || name.bytes().all(|it| it.is_ascii_digit())
}

fn judge_kernels(it: &Use) -> Verdict {
    let parts =
        Vec::from_iter(it.path.iter().skip(1).map(|part| part.to_str().unwrap_or_default()));
    let is_opened = it.access.is_write() || matches!(it.access, Access::Read | Access::Update);
    match parts[..] {
        ["proc", name, "cwd" | "root", _, ..] | ["proc", name, "fd", _, _, ..]
            if is_process(name) =>
        {
            Verdict::Gap("reaches files through /proc".into())
        }
        ["proc"] => Verdict::Ignore(PROCESSES),
        ["proc", name, ..] if is_process(name) => Verdict::Ignore(PROCESSES),
        [_] if it.access != Access::List => Verdict::Ignore(Rule("every system has it")),
        ["dev", ..] if is_opened && !it.path.is_dir() => {
            Verdict::Gap(format!("uses the device {}", it.path.display()))
        }
        _ if it.access.is_write() => Verdict::Gap(format!("writes {}", it.path.display())),
        _ => Verdict::CountAs(Input::new(Aspect::Machine, it.path)),
    }
}

/// Whether the file tells the time, or is left to chance.
pub fn is_chance(path: &Path) -> bool {
    CHANCE.iter().any(|top| is_within(path, top.as_ref()))
}

/// Whether a time that was made local is the present, which is the clock's business.
pub fn is_the_present(seconds: i64, setting: &Setting) -> bool {
    // Python also asks about the day before, to learn whether the clocks have changed.
    let earliest = setting.began - Duration::from_secs(2 * 86_400);
    let latest = std::time::SystemTime::now() + Duration::from_secs(2 * 86_400);
    (earliest..latest)
        .contains(&(UNIX_EPOCH + Duration::from_secs(seconds.max(0) as u64 % (1 << 40))))
}

/// Whether a server on this machine only looks up names or takes a log, and so is the network.
pub fn is_a_service(address: Address) -> bool {
    const SOCKETS: [&str; 5] =
        ["/dev/log", "/run/nscd", "/run/systemd", "/var/lib/sss", "/var/run/nscd"];
    match address {
        Address::Unix(path) => SOCKETS.iter().any(|it| Path::new(path).starts_with(it)),
        // To sort a name's addresses, the C library connects to each, at no port or the last.
        Address::Port(port) => [0, 53, u16::MAX].contains(&port),
        Address::Remote => true,
    }
}
