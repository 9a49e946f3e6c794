//! The bodies of the fuzz targets. Each has a `check` that takes any bytes, and panics at a fault.

pub mod bytecode;
pub mod differential;
pub mod framing;
pub mod notations;
pub mod scanner;

mod agreement;
mod dice;
#[path = "../../tests/it/explain/invariant.rs"]
mod invariant;
