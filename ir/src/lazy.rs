//! A value that is made on first use, and that a forked process never waits for.
//!
//! `OnceLock` would block a child for ever if another thread of its parent was making the value at the fork.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use once_cell::race::OnceBox;

const NO_PROCESS: u32 = 0;
const POLL_INTERVAL: Duration = Duration::from_micros(50);

#[derive(Debug)]
pub struct Lazy<T> {
    value: OnceBox<T>,
    /// The process in which a thread is making the value. Its other threads wait, so it is made once.
    maker: AtomicU32,
}

/// Lets the next thread try, even after a panic.
struct Turn<'l>(&'l AtomicU32);

impl<T> Lazy<T> {
    pub const fn new() -> Self {
        Self { value: OnceBox::new(), maker: AtomicU32::new(NO_PROCESS) }
    }

    #[inline]
    pub fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        self.value.get().unwrap_or_else(|| self.init(make))
    }

    #[cold]
    fn init(&self, make: impl FnOnce() -> T) -> &T {
        let _turn = Turn::wait(&self.maker);
        self.value.get_or_init(|| Box::new(make()))
    }
}

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'l> Turn<'l> {
    fn wait(maker: &'l AtomicU32) -> Self {
        // Only Unix forks, and some other targets have no process ids.
        let process = if cfg!(unix) { std::process::id() } else { 1 };
        while maker.swap(process, Ordering::Acquire) == process {
            std::thread::sleep(POLL_INTERVAL);
        }
        Self(maker)
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.store(NO_PROCESS, Ordering::Release);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_share_one_value() {
        let (lazy, made) = (Lazy::new(), AtomicU32::new(0));
        let make = || {
            std::thread::yield_now();
            made.fetch_add(1, Ordering::Relaxed)
        };
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| assert_eq!(*lazy.get_or_init(make), 0));
            }
        });
        assert_eq!(made.into_inner(), 1);
    }

    #[test]
    #[cfg(unix)]
    fn a_child_does_not_wait_for_a_thread_of_its_parent() {
        let maker = AtomicU32::new(std::os::unix::process::parent_id());
        assert_eq!(*Lazy { value: OnceBox::new(), maker }.get_or_init(|| 7), 7);
    }

    #[test]
    fn a_panic_leaves_it_to_the_next_caller() {
        let lazy = Lazy::new();
        let panics = std::panic::AssertUnwindSafe(|| *lazy.get_or_init(|| panic!()));
        assert!(std::panic::catch_unwind(panics).is_err());
        assert_eq!(*lazy.get_or_init(|| 7), 7);
    }
}
