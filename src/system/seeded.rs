//! The configuration of every property test.

use proptest::test_runner::{Config, RngSeed};

/// Runs the same `cases` each time, so a failure needs no file to be found again.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
