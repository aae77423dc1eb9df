//! The parts that the methods are made of.

pub(crate) mod convexify;
pub(crate) mod dense;
pub(crate) mod filter;
pub(crate) mod linear_program;
pub(crate) mod quasi_newton;
pub(crate) mod restoration;
pub(crate) mod subproblem;
pub(crate) mod working_set;
