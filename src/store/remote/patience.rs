//! How long a build waits for a remote: until it is down, or building would have been quicker.
//!
//! A limit on each request would not do, since a server that takes three seconds for each of 200
//! packages breaks none. So all requests draw on one allowance, by the clock on the wall: ten that
//! wait side by side cost as much as one. An entry that fits adds the time that its build took.
//!
//! Each request runs on a thread that can be left behind, which also covers a name server or a
//! mounted share that hangs.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::system::locked;

const ALLOWANCE: Duration = Duration::from_secs(10);
/// Not charged to the allowance: this much of each request, which is a round trip to anywhere on
/// earth, and the time that its bytes would take at the rate below.
const LATENCY: Duration = Duration::from_millis(500);
const BYTES_A_SECOND: f64 = 256.0 * 1024.0;
/// A fast start buys no longer a crawl than this.
const MOST_AHEAD: Duration = Duration::from_secs(2);
/// A remote is down if it says nothing for so long. The first allows for one lost query to a name
/// server, and the second for a request that times out and is tried again.
const FIRST_SILENCE: Duration = Duration::from_secs(6);
const LATER_SILENCE: Duration = Duration::from_secs(20);
const POLL: Duration = Duration::from_millis(50);

struct Account {
    left: Duration,
    /// The waiting up to then is free, or has been charged.
    settled_until: Instant,
    last_heard: Option<Instant>,
}

impl Account {
    fn new(now: Instant) -> Self {
        Self { left: ALLOWANCE, settled_until: now, last_heard: None }
    }

    fn ask(&mut self, now: Instant) {
        self.settled_until = self.settled_until.max(now + LATENCY);
    }

    fn hear(&mut self, bytes: u64, now: Instant) {
        let earned = Duration::from_secs_f64(bytes as f64 / BYTES_A_SECOND);
        self.settled_until = (self.settled_until + earned).min(now + MOST_AHEAD);
        self.last_heard = Some(now);
    }

    /// For work that has waited since `start`. Fails with why to wait no longer.
    fn charge(&mut self, start: Instant, now: Instant) -> Result<(), String> {
        self.left = self.left.saturating_sub(now.saturating_duration_since(self.settled_until));
        self.settled_until = self.settled_until.max(now);
        let silence = now.saturating_duration_since(self.last_heard.unwrap_or(start).max(start));
        let longest = if self.last_heard.is_some() { LATER_SILENCE } else { FIRST_SILENCE };
        if silence > longest {
            Err(format!("it has not answered for {} s", longest.as_secs()))
        } else if self.left.is_zero() && now >= self.settled_until {
            Err("it is too slow, and building is quicker".into())
        } else {
            Ok(())
        }
    }
}

/// What one piece of work tells of its requests.
pub struct Progress {
    account: Arc<Mutex<Account>>,
    received: AtomicU64,
}

impl Default for Progress {
    /// One that nobody waits on.
    fn default() -> Self {
        Patience::default().progress()
    }
}

impl Progress {
    pub fn request<T>(&self, send: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        locked(&self.account).ask(Instant::now());
        send().inspect(|_| self.receive(0))
    }

    /// Only for bytes of which there is a known number, or a server could earn time for ever.
    pub fn receive(&self, bytes: u64) {
        self.received.fetch_add(bytes, Ordering::Relaxed);
        locked(&self.account).hear(bytes, Instant::now());
    }
}

pub struct Patience {
    account: Arc<Mutex<Account>>,
    is_lost: AtomicBool,
}

impl Default for Patience {
    fn default() -> Self {
        let account = Arc::new(Mutex::new(Account::new(Instant::now())));
        Self { account, is_lost: AtomicBool::new(false) }
    }
}

impl Patience {
    pub fn is_lost(&self) -> bool {
        self.is_lost.load(Ordering::Relaxed)
    }

    pub fn lose(&self) {
        self.is_lost.store(true, Ordering::Relaxed);
    }

    /// The remote has an entry that spares a build of this length, and so is worth that wait.
    pub fn credit(&self, build: Duration) {
        let mut account = locked(&self.account);
        account.left = account.left.saturating_add(build);
    }

    pub(super) fn progress(&self) -> Progress {
        Progress { account: Arc::clone(&self.account), received: AtomicU64::new(0) }
    }

    /// `goes_on` is told how many bytes `work` has received.
    pub fn wait<T: Send + 'static>(
        &self,
        goes_on: &dyn Fn(u64) -> bool,
        work: impl FnOnce(&Progress) -> io::Result<T> + Send + 'static,
    ) -> io::Result<T> {
        let (sender, outcome) = mpsc::channel();
        let (start, progress) = (Instant::now(), Arc::new(self.progress()));
        // The time in which nobody waited is not the remote's fault.
        locked(&self.account).ask(start);
        let shared = Arc::clone(&progress);
        std::thread::Builder::new().spawn(move || drop(sender.send(work(&shared))))?;
        let given_up = |why: &str| io::Error::new(io::ErrorKind::TimedOut, why);
        loop {
            let outcome = outcome.recv_timeout(POLL);
            let verdict = locked(&self.account).charge(start, Instant::now());
            match outcome {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Disconnected) => return Err(given_up("its request failed")),
                Err(RecvTimeoutError::Timeout) => verdict.map_err(|why| given_up(&why))?,
            }
            if self.is_lost() || !goes_on(progress.received.load(Ordering::Relaxed)) {
                return Err(given_up("nobody waits for it any more"));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An account, with a clock that only the test moves.
    struct Timeline(Account, Instant);

    impl Timeline {
        fn new() -> Self {
            let now = Instant::now();
            Self(Account::new(now), now)
        }

        /// `side_by_side` requests that take so long, and together get `rate` bytes a second.
        fn requests(&mut self, side_by_side: u32, millis: u64, rate: u64) -> Result<(), String> {
            let Self(account, now) = self;
            let start = *now;
            account.ask(start);
            while *now < start + Duration::from_millis(millis) {
                *now += POLL;
                if rate > 0 {
                    account.hear(rate / 20, *now);
                }
                (0..side_by_side).try_for_each(|_| account.charge(start, *now))?;
            }
            account.hear(0, *now);
            Ok(())
        }
    }

    #[test]
    fn a_far_server_is_never_given_up() {
        let mut timeline = Timeline::new();
        timeline.requests(64, 2000, 0).unwrap();
        (0..5000).for_each(|_| timeline.requests(1, 450, 0).unwrap());
        timeline.requests(16, 600_000, 300 << 10).unwrap();
    }

    #[test]
    fn a_slow_server_is_kept_for_as_long_as_it_spares_longer_builds() {
        let mut timeline = Timeline::new();
        for _ in 0..100 {
            timeline.requests(1, 3000, 0).unwrap();
            timeline.0.left += Duration::from_millis(2500);
        }
        let misses = (0..100).take_while(|_| timeline.requests(1, 3000, 0).is_ok());
        assert_eq!(misses.count(), 3);
    }

    #[test]
    fn a_crawling_download_may_take_as_long_as_the_build_would() {
        let download = |build| {
            let mut timeline = Timeline::new();
            timeline.0.left += Duration::from_secs(build);
            timeline.requests(1, 100_000, 10 << 10)
        };
        assert_eq!(download(120), Ok(()));
        assert!(download(30).unwrap_err().contains("building is quicker"));
    }

    #[test]
    fn a_silent_server_is_down_whatever_it_has_spared() {
        let mut timeline = Timeline::new();
        timeline.0.left += Duration::from_secs(3600);
        assert_eq!(timeline.requests(1, 60_000, 0).unwrap_err(), "it has not answered for 6 s");
        timeline.requests(1, 100, 0).unwrap();
        assert_eq!(timeline.requests(1, 60_000, 0).unwrap_err(), "it has not answered for 20 s");
    }
}
