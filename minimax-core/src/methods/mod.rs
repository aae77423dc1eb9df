//! The methods. Each runs until the driver's shared tests halt it.

mod filter_sqp;
mod gradient_projection;
pub(crate) mod interior_point;
mod nonmonotone_filter;
mod nonmonotone_sqp;
mod options;
mod sqp;
mod trust_region_filter;

pub use filter_sqp::FilterSqpOptions;
pub use gradient_projection::GradientProjectionOptions;
pub use nonmonotone_filter::NonmonotoneFilterOptions;
pub use nonmonotone_sqp::NonmonotoneSqpOptions;
pub use trust_region_filter::TrustRegionFilterOptions;

use crate::Error;
use crate::driver::halt::Halted;
use crate::driver::run::Run;
use crate::parts::dense::Dense;

/// The algorithm that solves a problem. All end through the same checks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// [`Sqp`](Self::Sqp), or [`InteriorPoint`](Self::InteriorPoint) for a large sparse problem.
    /// If that stalls and the problem is not too large, `Sqp` takes over.
    #[default]
    Auto,
    /// Line-search filter SQP on a working set (Luo and Wang 2014).
    FilterSqp,
    /// SQP on a working set with a nonmonotone arc search (Hu and Hu).
    NonmonotoneSqp,
    /// Trust-region filter method with a relaxed acceptance test (Li, Hou and Su 2017).
    TrustRegionFilter,
    /// Trust-region method with a nonmonotone filter on the Lagrangian (Zhao and Guo 2011).
    NonmonotoneFilter,
    /// Generalised gradient projection, with feasible iterates and no QP (Ma, Zhang and Liu 2017).
    /// It converges linearly and is poor on fine grids.
    GradientProjection,
    /// SQP with a trust region, a penalty function and a second-order correction.
    Sqp,
    /// A sparse primal-dual interior-point method. It needs exact Hessians.
    InteriorPoint,
}

/// Where a method gets its second derivatives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Hessian {
    /// From the model.
    #[default]
    Exact,
    /// From quasi-Newton updates. The final check still uses the exact Hessian.
    Bfgs,
}

/// The parameters of all the published methods.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tuning {
    pub filter_sqp: FilterSqpOptions,
    pub nonmonotone_sqp: NonmonotoneSqpOptions,
    pub trust_region_filter: TrustRegionFilterOptions,
    pub nonmonotone_filter: NonmonotoneFilterOptions,
    pub gradient_projection: GradientProjectionOptions,
}

impl Tuning {
    pub fn validate(&self) -> Result<(), Error> {
        self.filter_sqp.validate()?;
        self.nonmonotone_sqp.validate()?;
        self.trust_region_filter.validate()?;
        self.nonmonotone_filter.validate()?;
        self.gradient_projection.validate()
    }
}

/// The shortest step or radius that a method tries before it stalls.
const SHORTEST: f64 = 1e-14;
/// Below this a scaled violation counts as none.
const FEASIBLE: f64 = 1e-12;

pub(crate) fn run_dense(run: &mut Run, dense: &mut Dense, tuning: &Tuning) -> Halted {
    match run.method {
        Method::FilterSqp => filter_sqp::run(run, dense, &tuning.filter_sqp),
        Method::NonmonotoneSqp => nonmonotone_sqp::run(run, dense, &tuning.nonmonotone_sqp),
        Method::TrustRegionFilter => {
            trust_region_filter::run(run, dense, &tuning.trust_region_filter)
        }
        Method::NonmonotoneFilter => {
            nonmonotone_filter::run(run, dense, &tuning.nonmonotone_filter)
        }
        Method::GradientProjection => {
            gradient_projection::run(run, dense, &tuning.gradient_projection)
        }
        Method::Auto | Method::Sqp | Method::InteriorPoint => sqp::run(run, dense),
    }
}

/// The cap on the violation that a filter method may reach.
fn violation_cap(run: &Run) -> f64 {
    10.0 * run.point.violation.max(1.0)
}

/// The penalty on the violation: at least what makes the QP's step a descent direction, and
/// allowed to fall by half the difference. `needed` is the rise that the penalty must outweigh.
fn next_penalty(penalty: f64, run: &Run, dense: &Dense, needed: f64) -> f64 {
    let (sub, mut least) = (&dense.sub, 1e-8f64);
    if sub.relaxation == 0.0 {
        least = least.max(1.2 * sub.y.constraint_norm(run.model.shape));
    }
    if run.point.violation > sub.relaxation + 0.01 * FEASIBLE {
        least = least.max(needed / (run.point.violation - sub.relaxation));
    }
    least.max(0.5 * (penalty + least))
}
