//! Worst-case design: minimise `max(f1(x), ..., fm(x))` subject to constraints, written as on paper.
//!
//! ```
//! use minimax::prelude::*;
//!
//! // The straight line that is nearest to `exp` over all of [0, 1].
//! let line = minimax! {
//!     var slope, offset;
//!     minimize max(abs(slope * t + offset - exp(t)) for t in interval(0, 1))
//! }
//! .solve()?;
//! assert!((line.vars().slope - 1.718282).abs() < 1e-6);
//! # Ok::<(), minimax::Error>(())
//! ```
//!
//! `Ok` means that the optimality conditions were checked at the answer and hold. The answer is a
//! local optimum, and a global one if [`Solution::is_global`].
//!
//! | to | see |
//! |---|---|
//! | write a model | [`minimax!`], and [`Real`] for your own functions |
//! | choose a method or options | [`Solver`], [`Method`] |
//! | read an answer or a failure | [`Solution`], [`Entry`], [`Error`] |
//! | see what other data would change | [`Solution::sensitivity`] |
//! | look for a better optimum | [`Multistart`] |
//! | get derivatives, or supply them | [`Evaluator`], [`Problem`] |
//!
//! The feature `parallel` evaluates large models and runs multistarts on all cores, with the same
//! bits. The feature `plot` adds `Solution::plot_terms` and `Solution::plot_convergence`.

pub use minimax_ad::{Builtin, Real, Spaced, geomspace, logspace};
#[cfg(feature = "plot")]
pub use minimax_core::Plot;
pub use minimax_core::{
    BestPoint, Binding, Check, Conflict, Curvature, Derivatives, Design, Entry, Error, ErrorKind,
    Evaluations, Evaluator, FilterSqpOptions, Functions, Gradient, GradientProjectionOptions,
    Hessian, Instance, Iteration, Limits, Method, Multistart, MultistartProgress,
    NonmonotoneFilterOptions, NonmonotoneSqpOptions, Problem, Route, Sensitivity, Solution, Solver,
    Step, TrustRegionFilterOptions, UnknownName, Vars,
};
/// Complex numbers, for data, answers and Rust functions over [`Real`].
pub use num_complex::Complex;
/// The traits in [`Real`]'s bounds, such as `Zero` and `One`.
pub use num_traits;

/// What most programs need: `use minimax::prelude::*;`.
pub mod prelude {
    pub use crate::{
        ErrorKind, Hessian, Method, Multistart, Problem, Real, Solution, Solver, geomspace,
        logspace, minimax,
    };
    pub use minimax_ad::prelude::*;
}

/// More functions of the language: `use minimax::math::*;`. A function of your own takes the place of any of them.
pub mod math {
    pub use crate::Complex;
    pub use minimax_ad::math::*;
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
    pub use minimax_core::support::{Reader, Writer};
    pub use minimax_macros::model;
}

/// The manual's code, run as tests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    mod readme {}
    #[doc = include_str!("../docs/calculus.md")]
    mod calculus {}
    #[doc = include_str!("../docs/choices.md")]
    mod choices {}
    #[doc = include_str!("../docs/optima.md")]
    mod optima {}
    #[doc = include_str!("../docs/intervals.md")]
    mod intervals {}
    #[doc = include_str!("../docs/workflow.md")]
    mod workflow {}
    #[doc = include_str!("../docs/programs.md")]
    mod programs {}
    #[doc = include_str!("../docs/convex.md")]
    mod convex {}
    #[doc = include_str!("../docs/kinks.md")]
    mod kinks {}
    #[doc = include_str!("../docs/matrices.md")]
    mod matrices {}
    #[doc = include_str!("../docs/migrating.md")]
    mod migrating {}
    #[doc = include_str!("../docs/troubleshooting.md")]
    mod troubleshooting {}
    #[doc = include_str!("../docs/methods.md")]
    mod methods {}
    #[cfg(feature = "plot")]
    #[doc = include_str!("../docs/tutorial.md")]
    mod tutorial {}
}
