//! The configuration of every property test.

use proptest::test_runner::{Config, RngSeed};

/// Runs the same `cases` each time, so a failure needs no file to be found again.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// For a test that alters a reader's input. `DEVROS_TEST_STEPS` makes it a long run.
pub fn fuzzing() -> Config {
    seeded(std::env::var("DEVROS_TEST_STEPS").map_or(256, |it| it.parse().unwrap()))
}
