//! Trust-region filter method (Li, Hou and Su 2017).

use super::Algorithm;
use crate::globalization::{Forecast, Pair, TrustRegion, slack};
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, Iterate, Point};
use crate::options::{Hessian, TrustRegionFilterOptions};

pub(super) struct TrustRegionFilter {
    options: TrustRegionFilterOptions,
    region: TrustRegion,
    /// The level that the last QP predicted, above which the terms count as violated.
    level: f64,
}

impl TrustRegionFilter {
    pub fn new(at: &Iterate, hessian: Hessian, options: TrustRegionFilterOptions) -> Self {
        Self { options, region: TrustRegion::new(at, hessian), level: 0.0 }
    }

    fn here(&self, at: &Iterate) -> Pair {
        Pair {
            violation: at.point.squared_excess(at.shape, self.level).sqrt(),
            objective: at.point.objective,
        }
    }

    /// Solves the QP, or asks for the restoration of the paper's Algorithm B.
    fn solve(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        let TrustRegionFilterOptions { eta2, alpha1, .. } = self.options;
        let here = self.here(at);
        self.region.solve(at, here, |least, radius| eta2 * least.min(alpha1 * radius * radius))
    }
}

impl Algorithm for TrustRegionFilter {
    fn restart(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        self.region.forget(at);
        self.resume(at)
    }

    fn resume(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        self.level = at.point.objective;
        self.region.resume(at)
    }

    fn plan(&mut self, at: &mut Iterate) -> Result<Forecast, Halt> {
        self.region.direction.model.update(at)?;
        self.solve(at)?;
        Ok(self.region.direction.forecast(at))
    }

    fn step(&mut self, at: &mut Iterate, trial: &mut Point) -> Result<Iteration, Halt> {
        let TrustRegionFilterOptions { beta, gamma, eta, min_radius, .. } = self.options;
        let here = self.here(at);
        let (reason, predicted) = loop {
            let direction = &self.region.direction;
            at.try_step(1.0, &direction.qp.d, None, trial)?;
            let (slack, predicted) = (slack(at), -direction.qp.z - 0.5 * direction.curvature());
            let gained = here.objective - trial.objective + slack;
            let theta = trial.squared_excess(at.shape, here.objective + direction.qp.z).sqrt();
            let beats = |entry: Pair| {
                theta <= beta * entry.violation
                    || trial.objective <= entry.objective - gamma * theta + slack
            };
            if self.region.admits(trial, beats) && (here.violation == 0.0 || beats(here)) {
                if predicted > 0.0 && gained > eta * predicted {
                    break (Step::Decrease, predicted);
                }
                if here.violation > 0.0 || gained >= 0.0 {
                    break (Step::Filter, predicted);
                }
            }
            self.region.shrink()?;
            self.solve(at)?;
        };

        let region = &mut self.region;
        self.level = here.objective + region.direction.qp.z;
        let radius = if reason == Step::Decrease {
            region.grown()
        } else {
            region.filter.add(here);
            if predicted > at.point.violation.powi(2) { region.halved() } else { region.radius }
        };
        Ok(region.accept(at, trial, Iteration::new(reason), radius.max(min_radius)))
    }
}
