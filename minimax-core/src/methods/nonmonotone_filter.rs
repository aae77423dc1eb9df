//! Nonmonotone filter method (Zhao and Guo 2011).

use super::Algorithm;
use crate::globalization::{Forecast, Pair, Recent, TrustRegion, slack};
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, Iterate, Point};
use crate::options::{Hessian, NonmonotoneFilterOptions};

pub(super) struct NonmonotoneFilter {
    options: NonmonotoneFilterOptions,
    region: TrustRegion,
    here: Pair,
    recent: Recent,
}

/// θ, which measures violation and complementarity, and the Lagrangian ℓ, at the level `t`.
fn measure(at: &Iterate, point: &Point, level: f64) -> Pair {
    let shifted = |row: usize| point.values[row] - if at.shape.is_term(row) { level } else { 0.0 };
    let weighted: f64 = at.y.iter().map(|(row, y)| y * shifted(row)).sum();
    Pair {
        violation: point.squared_excess(at.shape, level) + weighted * weighted,
        objective: level + weighted,
    }
}

impl NonmonotoneFilter {
    pub fn new(at: &Iterate, hessian: Hessian, options: NonmonotoneFilterOptions) -> Self {
        let here = Pair { violation: 0.0, objective: 0.0 };
        Self {
            options,
            region: TrustRegion::new(at, hessian),
            here,
            recent: Recent::new(options.memory),
        }
    }

    fn solve(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        let beta = self.options.beta;
        self.region.solve(at, self.here, |least, radius| (beta * least).min(radius.powi(3)).sqrt())
    }
}

impl Algorithm for NonmonotoneFilter {
    fn restart(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        self.region.forget(at);
        self.resume(at)
    }

    fn resume(&mut self, at: &mut Iterate) -> Result<(), Halt> {
        let objective = at.point.objective;
        self.here = Pair { violation: at.point.squared_excess(at.shape, objective), objective };
        self.recent.clear();
        self.region.resume(at)
    }

    fn plan(&mut self, at: &mut Iterate) -> Result<Forecast, Halt> {
        self.region.direction.model.update(at)?;
        self.solve(at)?;
        Ok(self.region.direction.forecast(at))
    }

    fn step(&mut self, at: &mut Iterate, trial: &mut Point) -> Result<Iteration, Halt> {
        let NonmonotoneFilterOptions { beta, gamma, sigma, kappa, min_radius, .. } = self.options;
        let here = self.here;
        self.recent.push(here);
        let theta = self.recent.iter().map(|pair| pair.violation).fold(0.0, f64::max);
        let ell = here.objective.max(self.recent.mean_objective());
        let (reached, predicted, f_type) = loop {
            let direction = &self.region.direction;
            at.try_step(1.0, &direction.qp.d, None, trial)?;
            let (level, slack) = (at.point.objective + direction.qp.z, slack(at));
            let reached = measure(at, trial, level);
            let margin = gamma * reached.violation.min(reached.violation.sqrt());
            let beats = |entry: Pair| {
                reached.violation <= beta * entry.violation.max(theta)
                    || reached.objective + margin <= entry.objective.max(ell) + slack
            };
            let predicted = here.objective - level - 0.5 * direction.curvature();
            let f_type = predicted > kappa * here.violation.sqrt();
            let acceptable = self.region.admits(trial, beats) && beats(here);
            if acceptable && (!f_type || ell - reached.objective + slack >= sigma * predicted) {
                break (reached, predicted, f_type);
            }
            self.region.shrink()?;
            self.solve(at)?;
        };

        let (region, gained) = (&mut self.region, here.objective - reached.objective);
        self.here = reached;
        let radius =
            if !f_type || gained >= 0.5 * predicted { region.grown() } else { region.radius };
        let reason = if !f_type {
            region.filter.add(here);
            Step::Filter
        } else if gained < 0.0 {
            Step::Nonmonotone
        } else {
            Step::Decrease
        };
        let step = Iteration {
            merit: Some(reached.objective / at.units.objective),
            ..Iteration::new(reason)
        };
        Ok(region.accept(at, trial, step, radius.max(min_radius)))
    }
}
