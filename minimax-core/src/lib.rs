//! The solvers behind `minimax-opt`, which re-exports everything here. Depend on that package.
//!
//! This crate knows nothing of macros or dual numbers: it solves any [`Problem`].

mod answer;
mod clock;
mod continuum;
mod driver;
mod linalg;
mod methods;
mod model;
mod multistart;
mod parts;
mod qp;
mod random;
mod solver;
mod text;

pub use answer::error::{BestPoint, Conflict, Error, ErrorKind};
pub use answer::history::{Evaluations, Iteration, Step};
pub use answer::solution::Solution;
pub use answer::table::Entry;
pub use methods::{
    FilterSqpOptions, GradientProjectionOptions, Hessian, Method, NonmonotoneFilterOptions,
    NonmonotoneSqpOptions, TrustRegionFilterOptions,
};
pub use model::derivatives::{Curvature, Gradient};
pub use model::evaluator::{Derivatives, Evaluator};
pub use model::instance::Instance;
pub use model::limits::Limits;
pub use model::problem::{Binding, Functions, Problem};
pub use model::vars::Vars;
pub use multistart::{Multistart, MultistartProgress};
pub use solver::Solver;

/// What `minimax-ad` and generated code need. It may change in any release.
#[doc(hidden)]
pub mod support {
    pub use crate::clock::Deadline;
    pub use crate::linalg::dot;
    pub use crate::model::derivatives::SparseGradient;
    pub use crate::model::layout::{Band, Block, Caption, Layout, Side};
    pub use crate::model::problem::Sampling;
    pub use crate::model::vars::Reader;
    pub use crate::text::Number;
}
