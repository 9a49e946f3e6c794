//! The example service, and the library as that service builds it.

#[cfg(feature = "host-features")]
mod host_features;
mod requests;
