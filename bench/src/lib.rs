//! The data that Tapeline's benchmarks run on, shared by the harness, criterion and Callgrind.

#![forbid(unsafe_code)]

mod dataset;
mod workload;

pub use dataset::Dataset;
pub use workload::Workload;
