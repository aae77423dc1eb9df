//! Matrices as in the textbooks.

#[path = "../support/assertions.rs"]
mod assertions;
#[path = "../support/differences.rs"]
mod differences;

mod blocks;
mod derivatives;
mod designs;
mod mistakes;
mod poles;
