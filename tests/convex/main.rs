//! Convex models: norms, cones and matrix inequalities.

#[path = "../support/assertions.rs"]
mod assertions;
mod cones;
mod matrix_inequalities;
mod norms;
mod planted;
mod route;
mod rules;
