//! How long a build waits for a remote, in all.
//!
//! A limit on each request would not do: a server that takes a second for each of 200 packages
//! breaks none. So all requests draw on one allowance. Each runs on a thread that can be left
//! behind, which also covers a name server or a mounted share that hangs.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use crate::system::locked;

const ALLOWANCE: Duration = Duration::from_millis(3500);
/// Not charged to the allowance: this much of each request, and the time that its bytes would take
/// at the rate below.
const LATENCY: Duration = Duration::from_millis(100);
const BYTES_A_SECOND: f64 = 256.0 * 1024.0;
const POLL: Duration = Duration::from_millis(50);

#[derive(Default)]
pub struct Patience {
    spent: Mutex<Duration>,
    is_lost: AtomicBool,
}

impl Patience {
    pub fn is_lost(&self) -> bool {
        self.is_lost.load(Ordering::Relaxed)
    }

    pub fn lose(&self) {
        self.is_lost.store(true, Ordering::Relaxed);
    }

    /// `work` counts the bytes that it has received of a signed blob. `goes_on` is told that count.
    pub fn wait<T: Send + 'static>(
        &self,
        goes_on: &dyn Fn(u64) -> bool,
        work: impl FnOnce(&AtomicU64) -> io::Result<T> + Send + 'static,
    ) -> io::Result<T> {
        let ((sender, outcome), received) = (mpsc::channel(), Arc::<AtomicU64>::default());
        let (start, counter) = (Instant::now(), Arc::clone(&received));
        std::thread::Builder::new().spawn(move || drop(sender.send(work(&counter))))?;
        let (mut free_until, mut last, mut counted) = (start + LATENCY, start, 0);
        loop {
            let (outcome, now) = (outcome.recv_timeout(POLL), Instant::now());
            let bytes = received.load(Ordering::Relaxed);
            let earned = Duration::from_secs_f64((bytes - counted) as f64 / BYTES_A_SECOND);
            // A fast start buys no long stall.
            free_until = (free_until.max(last) + earned).min(now + 10 * LATENCY);
            let mut spent = locked(&self.spent);
            *spent += now.saturating_duration_since(free_until.max(last));
            (last, counted) = (now, bytes);
            match outcome {
                Ok(outcome) => return outcome,
                Err(_) if *spent > ALLOWANCE || self.is_lost() || !goes_on(bytes) => {
                    return Err(io::Error::new(io::ErrorKind::TimedOut, "it is too slow"));
                }
                Err(_) => {}
            }
        }
    }
}
