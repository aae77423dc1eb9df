//! The language: what a model means, and that its derivatives are exact.

#[path = "../support/assertions.rs"]
mod assertions;
mod batches;
mod complex;
mod data;
mod derivatives;
#[path = "../support/differences.rs"]
mod differences;
mod grammar;
mod hygiene;
mod kinks;
mod lints;
mod own_names;
mod reading;
mod rust_functions;
mod simulators;
mod support;
mod vectors;
