//! The bodies of the fuzz targets. Each has a `check` that takes any bytes, and panics at a fault.

#[cfg(feature = "targets")]
pub mod binary;
#[cfg(feature = "targets")]
pub mod bytecode;
#[cfg(feature = "targets")]
pub mod differential;
#[cfg(feature = "targets")]
pub mod framing;
#[cfg(feature = "targets")]
pub mod notations;
pub mod predicted;
#[cfg(feature = "targets")]
pub mod scanner;

#[cfg(feature = "targets")]
mod agreement;
mod dice;
#[cfg(feature = "targets")]
#[path = "../../tests/it/explain/invariant.rs"]
mod invariant;
