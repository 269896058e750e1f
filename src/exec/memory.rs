//! Whether memory is running low, on the machine or in the container.

use std::path::Path;

use crate::system::read::{self, Limit};

const MEBIBYTE: u64 = 1 << 20;

/// The MiB still available, if that is too little to start another compiler. `root` is `/`.
pub(super) fn shortage(root: &Path) -> Option<u64> {
    let is_low = |&(available, total): &(u64, u64)| available < (total / 5).min(1024 * MEBIBYTE);
    let rooms = machine(root).into_iter().chain(control_groups(root));
    rooms.filter(is_low).map(|(available, _)| available / MEBIBYTE).min()
}

/// In bytes, within every limit.
pub(super) fn available(root: &Path) -> Option<u64> {
    machine(root).into_iter().chain(control_groups(root)).map(|(available, _)| available).min()
}

/// Available and total bytes.
fn machine(root: &Path) -> Option<(u64, u64)> {
    let info = text_of(&root.join("proc/meminfo"))?;
    Some((field(&info, "MemAvailable:")? << 10, field(&info, "MemTotal:")? << 10))
}

/// The same for each control group that this process is in or under, in either version.
fn control_groups(root: &Path) -> Vec<(u64, u64)> {
    const V2: [&str; 4] = ["", "memory.max", "memory.current", "inactive_file"];
    const V1: [&str; 4] =
        ["memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"];
    let memberships = text_of(&root.join("proc/self/cgroup")).unwrap_or_default();
    let mut rooms = Vec::new();
    for line in memberships.lines() {
        let (group, [mount, limit, usage, reclaimable]) =
            match line.splitn(3, ':').collect::<Vec<_>>()[..] {
                [_, "", group] => (group, V2),
                [_, "memory", group] => (group, V1),
                _ => continue,
            };
        rooms.extend(Path::new(group.trim_start_matches('/')).ancestors().filter_map(|group| {
            let folder = root.join("sys/fs/cgroup").join(mount).join(group);
            let read = |name: &str| text_of(&folder.join(name));
            let number = |name: &str| read(name)?.trim().parse::<u64>().ok();
            let limit = number(limit)?;
            let cache = read("memory.stat").and_then(|stat| field(&stat, reclaimable)).unwrap_or(0);
            Some((limit.saturating_sub(number(usage)?.saturating_sub(cache)), limit))
        }));
    }
    rooms
}

fn field(text: &str, name: &str) -> Option<u64> {
    let mut lines = text.lines().map(str::split_whitespace);
    lines.find_map(|mut words| (words.next()? == name).then(|| words.next()?.parse().ok())?)
}

fn text_of(file: &Path) -> Option<String> {
    read::text(file, Limit(1)).ok().flatten()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::write::{Mode, replace};

    fn shortage_with(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let plenty = ("proc/meminfo", "MemTotal: 16777216 kB\nMemAvailable: 8388608 kB\n");
        for (path, text) in [plenty].iter().chain(files) {
            replace(&root.path().join(path), text, Mode::Plain).unwrap();
        }
        shortage(root.path())
    }

    #[test]
    fn a_machine_is_short_below_one_gibibyte() {
        assert_eq!(shortage_with(&[]), None);
        let short = ("proc/meminfo", "MemTotal: 16777216 kB\nMemAvailable: 512000 kB\n");
        assert_eq!(shortage_with(&[short]), Some(500));
    }

    #[test]
    fn a_containers_limit_counts_but_its_file_cache_does_not() {
        let container = |stat| {
            shortage_with(&[
                ("proc/self/cgroup", "0::/job/step\n"),
                ("sys/fs/cgroup/job/step/memory.max", "max\n"),
                ("sys/fs/cgroup/job/memory.max", "1073741824\n"),
                ("sys/fs/cgroup/job/memory.current", "968884224\n"),
                ("sys/fs/cgroup/job/memory.stat", stat),
            ])
        };
        assert_eq!(container("inactive_file 0\n"), Some(100));
        assert_eq!(container("inactive_file 500000000\n"), None);
    }
}
