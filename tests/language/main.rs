//! The language: what a model means, and that its derivatives are exact.

mod data;
mod derivatives;
#[path = "../support/differences.rs"]
mod differences;
mod grammar;
mod hygiene;
mod kinks;
mod lints;
mod rust_functions;
mod support;
