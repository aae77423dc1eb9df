//! All the reference problems, compiled through the macro.

// The tests, examples and benchmarks each use a part of this.
#![allow(dead_code)]

pub mod awkward;
pub mod classic;
pub mod collections;
pub mod conditioning;
pub mod continuum;
pub mod global;
pub mod large;
pub mod medium;
pub mod papers;
pub mod redundant;
pub mod reference;
pub mod scale;
