//! Integration tests, in one binary so that they link once.

mod binary;
mod bundle;
mod cases;
mod cli;
mod compat;
mod explain;
mod export;
mod generate;
mod infer;
mod ingest;
mod json_notations;
mod json_schema;
mod layers;
mod operations;
mod predicted;
mod report;
mod same_verdict;
mod suite;
mod support;
mod typescript;
mod validator;
mod writer;
