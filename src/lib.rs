//! Tapeline.

#![forbid(unsafe_code)]

mod format;
mod pattern;
mod stack;
