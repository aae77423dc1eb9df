//! Models in the textbook's notation: complex numbers, vectors, norms and simulators.

#[path = "../support/assertions.rs"]
mod assertions;
mod complex;
mod cones;
mod designs;
mod inequalities;
mod kinks;
mod own_names;
mod results;
mod simulators;
mod vectors;
