//! Unknowns that come in steps.

#[path = "../support/assertions.rs"]
mod assertions;
mod claims;
mod designs;
mod endings;
mod random;
