//! Keeps recursion over schemas off the caller's stack.

/// Runs `step`, on a fresh stack segment if this one is nearly used up.
///
/// Every function that recurses on the shape of a schema or a document goes through this. It makes
/// depth cost heap memory only; the caller still has to bound the depth.
#[inline]
pub fn recurse<T>(step: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 256 * 1024;
    const SEGMENT: usize = 4 * 1024 * 1024;
    stacker::maybe_grow(RED_ZONE, SEGMENT, step)
}
