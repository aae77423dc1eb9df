//! Seeded random problems whose truth is known, and a judge that shares nothing with the solver.

mod curve;
mod dice;
mod disguised;
mod fit;
mod judge;
mod kinked;
mod local;
#[path = "../../support/nnls.rs"]
mod nnls;
mod row;
mod smooth;
mod spare;
mod survey;

pub use survey::{Family, Tally, curve, finite, linear, survey, untidy};
