//! The data that Tapeline's benchmarks run on, shared by the harness, criterion and Callgrind.

#![forbid(unsafe_code)]

mod dataset;
mod shape;
mod tree;
mod workload;

pub use dataset::Dataset;
pub use shape::{Growth, Shape};
pub use tree::Tree;
pub use workload::{Workload, order_events};
