//! Hostile and very large input is answered, or refused with the name of a limit.
//!
//! These tests are a binary of their own because the memory cap holds for a whole process. None
//! looks at a clock: at these sizes, anything worse than linear time would not finish.

#![cfg(all(feature = "typescript", feature = "yaml"))]

mod blowup;
mod copies;
mod depth;
mod large;
mod operations;
mod recovery;
mod spelling;
mod tools;

use std::sync::{Mutex, PoisonError};

/// Runs `test` alone, on 2 MiB of stack and, on Linux, in 1 GiB of memory.
fn confined(test: impl FnOnce() + Send) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    #[cfg(target_os = "linux")]
    rlimit::Resource::DATA.set(1 << 30, 1 << 30).unwrap();
    std::thread::scope(|scope| {
        let name = std::thread::current().name().unwrap_or_default().to_owned();
        let thread = std::thread::Builder::new().name(name).stack_size(2 << 20);
        thread.spawn_scoped(scope, test).unwrap();
    });
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), core, &close.repeat(depth)].concat()
}

fn joined(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(",")
}

#[cfg(target_os = "linux")]
#[test]
fn the_memory_cap_holds() {
    confined(|| assert!(Vec::<u8>::new().try_reserve(1 << 30).is_err()));
}
