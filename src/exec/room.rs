//! Starting a command only when memory has room for as much as it has taken before.

use std::path::Path;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::memory;
use crate::system::locked;

/// How long one look at the memory holds.
const LOOK: Duration = Duration::from_millis(100);

/// Commands enter in the order in which they have come, so that a large one is not passed for ever.
#[derive(Default)]
pub struct Room {
    state: Mutex<State>,
    has_changed: Condvar,
}

#[derive(Default)]
struct State {
    /// How many have come, and how many of those have entered.
    come: u64,
    entered: u64,
    running: usize,
    /// The sum of the running commands' peaks. They may not have reached those yet.
    claimed: u128,
    /// What is available when none is running, as far as is known.
    capacity: u64,
    available: u64,
    looked: Option<Instant>,
}

/// A running command's share.
pub struct Seat<'a> {
    room: &'a Room,
    claim: u64,
}

impl Room {
    /// With this peak, a command runs by itself.
    pub const ALL: u64 = u64::MAX;

    /// Waits until there is room for `peak` bytes, or no other command is running.
    pub fn enter(&self, peak: u64) -> Seat<'_> {
        // Only the largest of its processes was measured.
        let claim = peak.saturating_add(peak / 8);
        let mut state = locked(&self.state);
        let turn = state.come;
        state.come += 1;
        while state.entered != turn || !state.has_room_for(claim) {
            state = self
                .has_changed
                .wait_timeout(state, LOOK)
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
        (state.entered, state.running) = (state.entered + 1, state.running + 1);
        state.claimed += u128::from(claim);
        self.has_changed.notify_all();
        Seat { room: self, claim }
    }
}

impl State {
    fn has_room_for(&mut self, claim: u64) -> bool {
        if self.looked.is_none_or(|it| it.elapsed() >= LOOK) {
            self.available = memory::available(Path::new("/")).unwrap_or(u64::MAX - 1);
            self.looked = Some(Instant::now());
            self.capacity =
                if self.running == 0 { self.available } else { self.capacity.max(self.available) };
        }
        self.running == 0
            || (claim <= self.available && self.claimed + u128::from(claim) <= self.capacity.into())
    }
}

impl Drop for Seat<'_> {
    fn drop(&mut self) {
        let mut state = locked(&self.room.state);
        state.running -= 1;
        state.claimed -= u128::from(self.claim);
        self.room.has_changed.notify_all();
    }
}
