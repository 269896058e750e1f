//! How far a run is, and how long the rest will take at its pace so far.

use std::collections::HashMap;
use std::time::Duration;

use crate::exec::Stage;
use crate::package::PackageName;

/// Before this, the pace is mostly that of starting.
const EARLIEST: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Forecast {
    /// Those that have not ended.
    packages: HashMap<PackageName, Work>,
    /// The weight of those that ran commands and have ended.
    finished: f64,
    /// For the sure ones, then for the doubtful ones.
    tallies: [Tally; 2],
}

/// How the packages of one kind have turned out so far.
#[derive(Clone, Copy, Default)]
struct Tally {
    /// How many have run commands.
    ran: u32,
    /// How many have ended without any.
    spared: u32,
}

struct Work {
    /// Only the proportions matter.
    weight: f64,
    /// Whether it has work only if a dependency comes out changed.
    is_doubtful: bool,
    /// From 0 to 1, once it runs commands.
    done: Option<f64>,
}

impl Forecast {
    /// `Duration::MAX` stands for a package that has never been timed.
    pub fn new(expected: &[(&PackageName, Duration)], doubtful: &[PackageName]) -> Self {
        let known = expected.iter().filter(|it| it.1 != Duration::MAX).map(|it| it.1.as_secs_f64());
        let usual = (known.clone().sum::<f64>() + 1.0) / (known.count() + 1) as f64;
        let work = |&(name, duration): &(&PackageName, Duration)| {
            let weight = if duration == Duration::MAX { usual } else { duration.as_secs_f64() };
            (name.clone(), Work { weight, is_doubtful: false, done: None })
        };
        let mut packages = HashMap::from_iter(expected.iter().map(work));
        for name in doubtful {
            packages.entry(name.clone()).and_modify(|it| it.is_doubtful = true);
        }
        Self { packages, ..Self::default() }
    }

    pub fn advance(&mut self, package: &PackageName, stage: Stage, percent: u8) {
        let Some(work) = self.packages.get_mut(package) else { return };
        let (start, length) = match stage {
            Stage::Configure | Stage::Python => (0.0, 0.0),
            Stage::Compile => (0.1, 0.85),
            Stage::Install => (0.95, 0.0),
            Stage::Test => (0.0, 1.0),
        };
        self.tallies[usize::from(work.is_doubtful)].ran += u32::from(work.done.is_none());
        let done = start + length * f64::from(percent) / 100.0;
        work.done = Some(work.done.unwrap_or(0.0).max(done));
    }

    pub fn end(&mut self, package: &PackageName) {
        match self.packages.remove(package) {
            Some(Work { done: Some(_), weight, .. }) => self.finished += weight,
            Some(Work { is_doubtful, .. }) => self.tallies[usize::from(is_doubtful)].spared += 1,
            None => {}
        }
    }

    pub fn time_left(&self, elapsed: Duration) -> Option<Duration> {
        let (mut done, mut left) = (self.finished, 0.0);
        for work in self.packages.values() {
            // A waiting package is as likely to have work as those of its kind have been.
            let Tally { ran, spared } = self.tallies[usize::from(work.is_doubtful)];
            let chance =
                f64::from(ran + u32::from(!work.is_doubtful)) / f64::from(ran + spared + 1);
            done += work.weight * work.done.unwrap_or(0.0);
            left += work.weight * work.done.map_or(chance, |done| 1.0 - done);
        }
        let seconds = elapsed.as_secs_f64() * left / done;
        Duration::try_from_secs_f64(seconds).ok().filter(|_| elapsed >= EARLIEST)
    }
}

/// The last count in a piece of output from make, ninja, CTest or pytest.
pub fn percent_in(output: &str) -> Option<u8> {
    let of_line = |line: &str| {
        let bracketed = line.strip_prefix('[').and_then(|it| it.split_once(']')).map(|it| it.0);
        let trailing =
            || Some(line.strip_suffix(']')?.rsplit_once('[')?.1).filter(|it| it.ends_with('%'));
        let count =
            bracketed.or_else(trailing).or(line.split_once(" Test ").map(|it| it.0))?.trim();
        let (done, all) = count.strip_suffix('%').map(|it| (it, "100")).or(count.split_once('/'))?;
        let [done, all] = [done, all].map(|it| it.parse::<u32>().ok().map(u64::from));
        u8::try_from((done? * 100).checked_div(all?)?).ok().filter(|it| *it <= 100)
    };
    output.lines().rev().find_map(of_line)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::system::seeded;

    const MINUTE: Duration = Duration::from_secs(60);

    fn seconds_left(forecast: &Forecast) -> Option<f64> {
        forecast.time_left(MINUTE).map(|it| it.as_secs_f64().round())
    }

    #[test]
    fn the_time_left_goes_by_the_work_that_is_left() {
        let [short, long] = ["short", "long"].map(PackageName::from);
        let mut forecast = Forecast::new(&[(&short, MINUTE), (&long, 4 * MINUTE)], &[]);
        assert_eq!(seconds_left(&forecast), None);
        forecast.advance(&short, Stage::Test, 0);
        forecast.end(&short);
        assert_eq!(seconds_left(&forecast), Some(240.0));
        forecast.advance(&long, Stage::Test, 50);
        assert_eq!(seconds_left(&forecast), Some(40.0));
    }

    #[test]
    fn dependents_count_only_as_they_turn_out_to_have_work() {
        let names = ["edited", "first", "second"].map(PackageName::from);
        let mut forecast = Forecast::new(&names.each_ref().map(|it| (it, MINUTE)), &names[1..]);
        forecast.advance(&names[0], Stage::Test, 50);
        assert_eq!(seconds_left(&forecast), Some(60.0));
        forecast.end(&names[0]);
        forecast.advance(&names[1], Stage::Configure, 0);
        assert_eq!(seconds_left(&forecast), Some(90.0));
    }

    #[test]
    fn each_tools_count_is_read() {
        let outputs = [
            ("[  5%] Building a\n[ 42%] Linking b\nnoise\n", Some(42)),
            ("[3/12] Building a\n", Some(25)),
            (" 1/10 Test  #1: unit ....   Passed\n", Some(10)),
            ("test/test_a.py ..F   [ 60%]\n", Some(60)),
            ("[INFO] 3/4\n[1/0] a\n[900%] b\nvalues[1/2]\n", None),
        ];
        outputs.iter().for_each(|&(output, percent)| assert_eq!(percent_in(output), percent));
    }

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn no_output_counts_past_the_end(output in "(\\[|\\]| Test |4294967295|[0-9%/ é\n]){0,12}") {
            prop_assert!(percent_in(&output).is_none_or(|it| it <= 100));
        }
    }
}
