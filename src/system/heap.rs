//! Keeping the C library's allocator from holding on to what a long build has freed.
#![allow(unsafe_code, reason = "the allocator has no safe interface")]

/// By default each of many short-lived threads gets a heap of its own, which stays at its largest.
pub fn limit_to(heaps: usize) {
    // SAFETY: it takes two numbers, and may be called from any thread.
    unsafe { libc::mallopt(libc::M_ARENA_MAX, heaps.try_into().unwrap_or(1)) };
}

pub fn give_back() {
    // SAFETY: as above.
    unsafe { libc::malloc_trim(0) };
}
