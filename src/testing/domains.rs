//! The ROS domains that tests are lent: none that another test has, and none that a robot may be in.

use std::collections::{HashSet, VecDeque};
use std::ffi::OsStr;
use std::ops::RangeInclusive;
use std::sync::Mutex;

use crate::report::{Error, Result};
use crate::system::locked;

pub const DOMAIN: &str = "ROS_DOMAIN_ID";

/// 0 is where everything else runs, and the ports of those above 101 are Linux's ephemeral ones.
pub const IDS: RangeInclusive<u8> = 1..=101;

/// The free domains, longest unused first: a node that a test left behind may still be in one.
pub struct Domains(Mutex<VecDeque<u8>>);

impl Domains {
    /// All but those that `taken`, which are values of the variable, stand for. `seed` picks the
    /// first, so that runs in two workspaces seldom meet.
    pub fn without(taken: &[impl AsRef<OsStr>], seed: u32) -> Result<Self> {
        let taken = HashSet::<u8>::from_iter(taken.iter().flat_map(|it| readings(it.as_ref())));
        let mut ids = VecDeque::from_iter(IDS.filter(|id| !taken.contains(id)));
        let Some(first) = (seed as usize).checked_rem(ids.len()) else {
            return Err(Error::new(
                "the settings name every ROS domain, so none is left for tests",
            )
            .help(format_args!("keep one {DOMAIN} from 1 to {} out of them", IDS.end())));
        };
        ids.rotate_left(first);
        Ok(Self(Mutex::new(ids)))
    }

    pub fn free(&self) -> usize {
        locked(&self.0).len()
    }

    /// Calls `work` with a domain that no other call has. One must be [free](Self::free).
    pub fn lend<T>(&self, work: impl FnOnce(u8) -> T) -> T {
        let id = locked(&self.0).pop_front().expect("the schedule has a domain for each worker");
        let outcome = work(id);
        locked(&self.0).push_back(id);
        outcome
    }
}

/// The domains that a value may mean. rcl reads it as C does, so `052` is 42, while Python reads 52.
fn readings(value: &OsStr) -> impl Iterator<Item = u8> + use<> {
    let value = value.to_string_lossy().to_ascii_lowercase();
    let value = value.trim_start().trim_start_matches('+');
    let number = |text: &str, radix| {
        let digits = text.split(|it: char| !it.is_digit(radix)).next()?;
        u8::from_str_radix(digits, radix).ok()
    };
    let octal = value.strip_prefix('0').and_then(|it| number(it, 8));
    let hexadecimal = value.strip_prefix("0x").and_then(|it| number(it, 16));
    [number(value, 10), octal, hexadecimal].into_iter().flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_domain_in_use_is_passed_over_when_the_ids_come_round() {
        let domains = Domains::without(&[""], 100).unwrap();
        domains.lend(|held| assert!((0..300).all(|_| domains.lend(|other| other != held))));
    }

    #[test]
    fn a_robots_domain_is_never_lent_however_it_is_written() {
        for value in ["42", " 42 ", "+42", "042", "052", "0x2A", "42.0"] {
            let domains = Domains::without(&[value], 41).unwrap();
            assert!((0..300).all(|_| domains.lend(|id| id != 42)), "{value}");
        }
    }
}
