//! The language's operators and functions on whole values. The macro cannot see the shape of Rust data,
//! so these are worked out while binding, element by element, into the same graph as any other formula.
#![allow(missing_docs)]

pub(crate) mod arithmetic;
mod complex;
pub(crate) mod data;
mod determinants;
mod eigenvalues;
mod functions;
mod matrices;
#[cfg(test)]
mod tests;
