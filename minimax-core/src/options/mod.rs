//! What the user may choose.

mod declare;
mod names;
mod parameters;

pub use names::UnknownName;
pub use parameters::{
    FilterSqpOptions, GradientProjectionOptions, NonmonotoneFilterOptions, NonmonotoneSqpOptions,
    TrustRegionFilterOptions,
};

/// The algorithm that solves a problem. All end through the same checks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// [`Sqp`](Self::Sqp), or [`InteriorPoint`](Self::InteriorPoint) for a large sparse problem.
    /// Where one of them gets nowhere and the other is affordable, that is tried too.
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
    pub fn validate(&self) -> Result<(), String> {
        self.filter_sqp.validate()?;
        self.nonmonotone_sqp.validate()?;
        self.trust_region_filter.validate()?;
        self.nonmonotone_filter.validate()?;
        self.gradient_projection.validate()
    }
}
