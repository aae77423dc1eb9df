//! The solvers behind `minimax-opt`, which re-exports everything here. Depend on that package.
//!
//! This crate knows nothing of macros or dual numbers: it solves any [`Problem`].

// The layers, lowest first. A module imports only from the groups above its own.
mod clock;
mod format;
mod options;
mod random;

mod history;
mod linalg;

mod error;

mod limits;

mod lp;
mod qp;

mod model;

mod analysis;
mod conic;
mod starts;

mod iterate;
mod plan;

mod reduce;
mod subproblem;

mod verdict;

mod globalization;

mod methods;

mod run;

mod route;

mod report;

mod continuum;

mod discrete;

mod solver;

mod multistart;

pub use error::{BestPoint, Conflict, Error, ErrorKind};
pub use history::{Evaluations, Iteration, Step};
pub use limits::Limits;
pub use model::curvature::Curvature;
pub use model::derivatives::Gradient;
pub use model::functions::{Binding, Functions};
pub use model::instance::Instance;
pub use model::vars::{Design, Vars};
pub use multistart::{Multistart, MultistartProgress};
pub use options::{
    FilterSqpOptions, GradientProjectionOptions, Hessian, Method, NonmonotoneFilterOptions,
    NonmonotoneSqpOptions, TrustRegionFilterOptions, UnknownName,
};
pub use report::check::Check;
#[cfg(feature = "plot")]
pub use report::plot::Plot;
pub use report::solution::Solution;
pub use report::table::Entry;
pub use run::stages::Route;
pub use solver::Solver;
pub use solver::evaluator::{Derivatives, Evaluator};
pub use solver::problem::Problem;
pub use solver::sensitivity::Sensitivity;

/// What `minimax-ad` and generated code need. It may change in any release.
#[doc(hidden)]
pub mod support {
    pub use crate::clock::Deadline;
    pub use crate::format::Number;
    pub use crate::iterate::{NOISE_POINTS, noise_of};
    pub use crate::linalg::{dot, symmetric_eigen, zeros};
    pub use crate::lp::whole::Affine;
    pub use crate::model::block::{Block, Domain, UNSYMMETRIC, mirrored};
    pub use crate::model::choices::{Choices, Piece, Wall};
    pub use crate::model::cones::{Census, Cone, Cones};
    pub use crate::model::derivatives::SparseGradient;
    pub use crate::model::functions::{Fault, Forms, Packed};
    pub use crate::model::layout::{
        Axes, Band, Caption, Element, Inside, Layout, Names, Side, WorstCase,
    };
    pub use crate::model::profile::{
        Aim, Condition, Counterpart, Enclosure, Profile, Recipe, SetRecord, Trace,
    };
    pub use crate::model::program::{Convexity, Kind, Outer, Program};
    pub use crate::model::purpose::{Lead, Objective, Purpose};
    pub use crate::model::sampling::{
        MOST_DIMENSIONS, MOST_SCANNED, Sampling, Stencil, inner_point,
    };
    pub use crate::model::steps::{Ranges, Separated, Steps};
    pub use crate::model::vars::{Reader, Writer};
    pub use crate::solver::problem::{Work, reading};
}
