//! Sharing work and data between threads.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

/// Locks a mutex whose data stays usable whatever another thread did.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What `work` makes of each share of `items`, in order. It is for brief work on many files, where
/// a pool is not worth its start-up. Fewer than `least` items are done sooner than a thread starts.
pub fn in_shares<T: Sync, R: Send>(
    items: &[T],
    least: usize,
    work: impl Fn(&[T]) -> R + Sync,
) -> Vec<R> {
    /// More would only queue for the kernel's locks.
    const MOST_THREADS: usize = 4;

    let mut shares = items.chunks(items.len().div_ceil(MOST_THREADS).max(least));
    let (first, work) = (shares.next().unwrap_or_default(), &work);
    thread::scope(|scope| {
        let start =
            |share| (share, thread::Builder::new().spawn_scoped(scope, move || work(share)));
        let others: Vec<_> = shares.map(start).collect();
        let others = others.into_iter().map(|(share, thread)| {
            thread.ok().and_then(|it| it.join().ok()).unwrap_or_else(|| work(share))
        });
        [work(first)].into_iter().chain(others).collect()
    })
}
