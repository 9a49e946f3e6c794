//! Integration tests, in one binary so that they link once.

mod cases;
mod cli;
mod suite;
mod ingest;
mod support;
