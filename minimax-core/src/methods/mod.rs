//! The methods. Each proposes one step at a time, and none decides when to stop.

pub(crate) mod conic;
mod filter_sqp;
mod gradient_projection;
mod interior_point;
mod nonmonotone_filter;
mod nonmonotone_sqp;
mod simplex;
mod sqp;
#[cfg(test)]
mod tests;
mod trust_region_filter;

use crate::globalization::Forecast;
use crate::history::Iteration;
use crate::iterate::{Halt, Iterate, Point};
use crate::options::{Hessian, Method, Tuning};
use crate::plan::Engine;
use crate::subproblem::Kkt;

pub(crate) trait Algorithm {
    /// Starts afresh at the iterate, from its multipliers if it has any.
    fn restart(&mut self, at: &mut Iterate) -> Result<(), Halt>;

    /// Goes on after the restoration that it asked for, in the same coordinates.
    fn resume(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        self.restart(at)
    }

    /// Looks at the iterate, and gives it the best multipliers that it knows.
    fn plan(&mut self, at: &mut Iterate) -> Result<Forecast, Halt>;

    /// Carries out the last plan, and leaves the next point in `trial`.
    fn step(&mut self, at: &mut Iterate, trial: &mut Point) -> Result<Iteration, Halt>;

    /// Lends its sparse system, which it does not need between a plan and a step.
    fn kkt(&mut self) -> Option<&mut Kkt> {
        None
    }
}

/// Our vertex and conic engines decline whatever they are not quick at.
pub(crate) fn create(
    engine: Engine,
    hessian: Hessian,
    tuning: &Tuning,
    at: &Iterate,
) -> Box<dyn Algorithm> {
    match engine.method() {
        _ if engine == Engine::Vertex => Box::new(simplex::Simplex::default()),
        Method::Auto | Method::Sqp => Box::new(sqp::Sqp::new(at, hessian)),
        Method::InteriorPoint => Box::new(interior_point::InteriorPoint::new(at)),
        Method::FilterSqp => Box::new(filter_sqp::FilterSqp::new(at, hessian, tuning.filter_sqp)),
        Method::NonmonotoneSqp => {
            Box::new(nonmonotone_sqp::NonmonotoneSqp::new(at, hessian, tuning.nonmonotone_sqp))
        }
        Method::TrustRegionFilter => Box::new(trust_region_filter::TrustRegionFilter::new(
            at,
            hessian,
            tuning.trust_region_filter,
        )),
        Method::NonmonotoneFilter => Box::new(nonmonotone_filter::NonmonotoneFilter::new(
            at,
            hessian,
            tuning.nonmonotone_filter,
        )),
        Method::GradientProjection => Box::new(gradient_projection::GradientProjection::new(
            at,
            hessian,
            tuning.gradient_projection,
        )),
    }
}
