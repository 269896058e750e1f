//! Keeping tests away from each other and from real robots.

use std::collections::VecDeque;
use std::ffi::OsStr;
use std::ops::RangeInclusive;
use std::sync::Mutex;

use crate::system::{Environment, locked};

pub const DOMAIN: &str = "ROS_DOMAIN_ID";
const RANGE: &str = "ROS_AUTOMATIC_DISCOVERY_RANGE";

/// 0 is where everything else runs, and the ports of those above 101 are Linux's ephemeral ones.
pub const IDS: RangeInclusive<u8> = 1..=101;

/// The free domains, longest unused first: a node that a test left behind may still be in one.
pub struct Domains(Mutex<VecDeque<u8>>);

impl Domains {
    /// `seed` picks the first, so that runs in two workspaces seldom meet.
    pub fn new(seed: u32) -> Self {
        let mut ids: VecDeque<u8> = IDS.collect();
        ids.rotate_left(seed as usize % IDS.len());
        Self(Mutex::new(ids))
    }

    /// Calls `work` with a domain that no other call has. At most `IDS.len()` may run at once.
    pub fn lend<T>(&self, work: impl FnOnce(u8) -> T) -> T {
        let id = locked(&self.0).pop_front().expect("the schedule has a worker for each domain");
        let outcome = work(id);
        locked(&self.0).push_back(id);
        outcome
    }
}

/// Puts the nodes into `domain` on this machine, unless the user has chosen where they belong.
pub fn confine(environment: &mut Environment, domain: u8) {
    if environment.non_empty(DOMAIN).is_some() {
        return;
    }
    environment.set(DOMAIN, domain.to_string());
    // A distribution's own hooks open both of these to the subnet, so a value proves no choice.
    if environment.get(RANGE).is_none_or(|range| range != "OFF") {
        environment.set(RANGE, "LOCALHOST");
    }
    let has_ranges = environment.get("ROS_VERSION").is_some_and(|version| version == "2")
        && environment.get("ROS_DISTRO").is_some_and(|name| name >= OsStr::new("iron"));
    // From Iron on, every node would print a warning about it.
    environment.assign("ROS_LOCALHOST_ONLY".as_ref(), (!has_ranges).then_some("1".as_ref()));
    for peers in ["ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"] {
        environment.remove(peers);
    }
    if environment.get("ROS_MASTER_URI").is_some() {
        environment.set("ROS_MASTER_URI", "http://localhost:11311");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn confined(pairs: &[(&str, &str)]) -> Environment {
        let mut environment = pairs.iter().copied().collect();
        confine(&mut environment, 7);
        environment
    }

    #[test]
    fn each_distribution_is_kept_local_in_its_own_words() {
        for (distro, old_switch) in [("humble", Some("1")), ("iron", None), ("rolling", None)] {
            let environment = confined(&[
                ("ROS_VERSION", "2"),
                ("ROS_DISTRO", distro),
                ("ROS_LOCALHOST_ONLY", "0"),
                (RANGE, "SUBNET"),
                ("ROS_STATIC_PEERS", "robot"),
            ]);
            let value = |name| environment.get(name).and_then(|value| value.to_str());
            assert_eq!(value("ROS_LOCALHOST_ONLY"), old_switch, "{distro}");
            assert_eq!([DOMAIN, RANGE].map(value), [Some("7"), Some("LOCALHOST")]);
            assert_eq!(value("ROS_STATIC_PEERS"), None);
        }
    }

    #[test]
    fn a_users_domain_leaves_the_network_to_the_user() {
        let pairs = [(DOMAIN, "42"), (RANGE, "SUBNET")];
        assert_eq!(confined(&pairs), pairs.into_iter().collect());
    }

    #[test]
    fn a_domain_in_use_is_passed_over_when_the_ids_come_round() {
        let domains = Domains::new(100);
        domains.lend(|held| assert!((0..300).all(|_| domains.lend(|other| other != held))));
    }
}
