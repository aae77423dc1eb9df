//! What is made of whole formulas: their slopes, their integrals, and the insides of Rust functions.

mod formula;
mod inlining;
mod integrals;
mod quadrature;
mod recipe;
pub(crate) mod slopes;
