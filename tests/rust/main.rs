//! Models inside larger programs: their functions, simulators and data.

#[path = "../support/assertions.rs"]
mod assertions;

mod data;
mod functions;
mod simulators;
