#![doc = include_str!("../README.md")]

pub use minimax_ad::Real;
pub use minimax_core::{
    BestPoint, Binding, Conflict, Curvature, Derivatives, Entry, Error, ErrorKind, Evaluations,
    Evaluator, FilterSqpOptions, Functions, Gradient, GradientProjectionOptions, Hessian, Instance,
    Iteration, Limits, Method, Multistart, MultistartProgress, NonmonotoneFilterOptions,
    NonmonotoneSqpOptions, Problem, Solution, Solver, Step, TrustRegionFilterOptions, Vars,
};
/// Complex numbers, for Rust functions over [`Real`].
pub use num_complex::Complex;

/// What most programs need: `use minimax::prelude::*;`.
pub mod prelude {
    pub use crate::{
        ErrorKind, Hessian, Method, Multistart, Problem, Real, Solution, Solver, minimax,
    };
}

/// Declares a minimax problem.
///
#[doc = include_str!("../docs/language.md")]
#[macro_export]
macro_rules! minimax {
    ($($model:tt)*) => {
        $crate::__private::model! { $crate $($model)* }
    };
}

/// What generated code uses. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use minimax_ad::Real;
    pub use minimax_ad::support::*;
    pub use minimax_core::Error;
    pub use minimax_core::support::Reader;
    pub use minimax_macros::model;
}
