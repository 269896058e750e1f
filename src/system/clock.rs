//! File timestamps move in ticks, so two writes can share one. Times count from the epoch.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// Linux stamps files from a clock that moves every 10 ms at the slowest.
pub const TICK: Duration = Duration::from_millis(12);

pub fn now() -> Duration {
    since_epoch(SystemTime::now())
}

pub fn since_epoch(time: SystemTime) -> Duration {
    time.duration_since(UNIX_EPOCH).unwrap_or_default()
}

/// For how long a write could still get the timestamp `stamped`.
pub fn rest_of_tick(stamped: Duration, now: Duration) -> Duration {
    // A whole number of seconds betrays a coarse file system, and FAT counts them in twos.
    let tick = if stamped.subsec_nanos() == 0 { Duration::from_secs(2) } else { TICK };
    // A time in the future comes from another clock, and waiting for it might never end.
    if stamped > now + tick { Duration::ZERO } else { (stamped + tick).saturating_sub(now) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_unsettled_while_a_second_write_could_share_its_tick() {
        let (fine, coarse) = (Duration::new(100, 1), Duration::new(100, 0));
        let is_settled = |modified, milliseconds| {
            rest_of_tick(modified, coarse + Duration::from_millis(milliseconds)).is_zero()
        };
        assert!(!is_settled(fine, 4) && is_settled(fine, 20));
        assert!(!is_settled(coarse, 1500) && is_settled(coarse, 2500));
    }

    #[test]
    fn a_file_from_a_clock_that_runs_ahead_does_not_keep_the_prompt_busy() {
        assert!(rest_of_tick(Duration::new(4000, 1), Duration::new(100, 0)).is_zero());
    }
}
