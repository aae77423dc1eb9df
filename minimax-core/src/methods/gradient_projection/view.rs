//! The problem as gradient projection needs it: terms, and inequalities that the point meets.

use crate::driver::halt::Halt;
use crate::driver::point::Point;
use crate::driver::run::Run;
use crate::linalg::{Basis, axpy, largest, max_abs, norm};
use crate::model::layout::Shape;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Limit {
    Row(usize),
    /// An unknown, with 1 for its upper bound and -1 for its lower.
    Bound(usize, f64),
}

/// From outside the feasible set, the inequalities are the terms. From inside, each equality is an
/// inequality on the side where the point is, and a penalty draws the point onto it.
pub(super) struct View {
    pub is_entering: bool,
    shape: Shape,
    terms: Range<usize>,
    rows: Range<usize>,
    signs: Vec<f64>,
    penalty: f64,
    /// The most by which an equality may be off.
    cap: f64,
}

impl View {
    pub fn is_outside(run: &Run) -> bool {
        let shape = run.model.shape;
        largest(&run.point.values[shape.terms..shape.first_equality()]).1 > 1e-9
    }

    pub fn entering(run: &Run) -> Self {
        let shape = run.model.shape;
        let terms = shape.terms..shape.first_equality();
        Self {
            is_entering: true,
            shape,
            rows: terms.clone(),
            terms,
            signs: Vec::new(),
            penalty: 0.0,
            cap: f64::INFINITY,
        }
    }

    pub fn inside(run: &Run) -> Self {
        let shape = run.model.shape;
        let equalities = &run.point.values[shape.first_equality()..];
        let signs = equalities.iter().map(|&value| if value > 0.0 { -1.0 } else { 1.0 }).collect();
        let cap = 2.0 * max_abs(equalities).max(1.0);
        Self {
            is_entering: false,
            shape,
            terms: 0..shape.terms,
            rows: 0..shape.rows(),
            signs,
            penalty: 1.0,
            cap,
        }
    }

    fn sign(&self, row: usize) -> f64 {
        if self.shape.is_equality(row) {
            self.signs[row - self.shape.first_equality()]
        } else {
            1.0
        }
    }

    fn equalities(&self) -> impl Iterator<Item = (usize, f64)> {
        (self.shape.first_equality()..).zip(self.signs.iter().copied())
    }

    pub fn is_term(&self, limit: Limit) -> bool {
        matches!(limit, Limit::Row(row) if self.terms.contains(&row))
    }

    pub fn leader(&self, point: &Point) -> usize {
        self.terms.start + largest(&point.values[self.terms.clone()]).0
    }

    pub fn objective(&self, point: &Point) -> f64 {
        let pull: f64 = self.equalities().map(|(row, sign)| sign * point.values[row]).sum();
        point.values[self.leader(point)] - self.penalty * pull
    }

    pub fn objective_gradient(&self, run: &mut Run, leader: usize) -> Vec<f64> {
        let mut gradient = run.model.gradient(leader).to_vec();
        for (row, sign) in self.equalities() {
            axpy(-self.penalty * sign, run.model.gradient(row), &mut gradient);
        }
        gradient
    }

    pub fn normal(&self, run: &mut Run, limit: Limit, leader: usize) -> Vec<f64> {
        let mut normal = vec![0.0; self.shape.unknowns];
        match limit {
            Limit::Bound(j, side) => normal[j] = side,
            Limit::Row(row) => axpy(self.sign(row), run.model.gradient(row), &mut normal),
        }
        if self.is_term(limit) {
            axpy(-1.0, run.model.gradient(leader), &mut normal);
        }
        normal
    }

    pub fn gap(&self, run: &Run, limit: Limit) -> f64 {
        self.gap_below(run, limit, run.point.values[self.leader(&run.point)])
    }

    fn gap_below(&self, run: &Run, limit: Limit, level: f64) -> f64 {
        let gap = match limit {
            Limit::Row(row) if self.is_term(limit) => level - run.point.values[row],
            Limit::Row(row) => -self.sign(row) * run.point.values[row],
            Limit::Bound(j, side) if side > 0.0 => run.model.upper[j] - run.point.x[j],
            Limit::Bound(j, _) => run.point.x[j] - run.model.lower[j],
        };
        gap.max(0.0)
    }

    /// All limits within `threshold` but the leader. A set as large as a grid's is thinned to those
    /// in `kept` and the nearest others with independent normals.
    pub fn working_set(
        &self,
        run: &mut Run,
        threshold: f64,
        kept: &[Limit],
        basis: &mut Basis,
    ) -> Vec<Limit> {
        let (n, leader) = (self.shape.unknowns, self.leader(&run.point));
        let level = run.point.values[leader];
        let bounds = (0..n)
            .filter(|&j| !run.model.is_fixed(j))
            .flat_map(|j| [Limit::Bound(j, -1.0), Limit::Bound(j, 1.0)]);
        let limits = self.rows.clone().filter(|&row| row != leader).map(Limit::Row).chain(bounds);
        let mut near: Vec<(f64, Limit)> =
            limits.map(|limit| (self.gap_below(run, limit, level), limit)).collect();
        near.retain(|&(gap, limit)| {
            gap <= threshold || matches!(limit, Limit::Row(row) if self.shape.is_equality(row))
        });
        if near.len() <= 4 * n + 20 {
            return near.into_iter().map(|(_, limit)| limit).collect();
        }
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut set: Vec<Limit> =
            near.iter().map(|entry| entry.1).filter(|limit| kept.contains(limit)).collect();
        basis.clear();
        for &(_, limit) in near.iter().take(20 * n + 200) {
            let normal = self.normal(run, limit, leader);
            if basis.extend(&normal, 1e-6 * norm(&normal)) && !set.contains(&limit) {
                set.push(limit);
            }
        }
        set
    }

    /// Sets the run's multipliers from those of the working set.
    pub fn multipliers(&self, run: &mut Run, set: &[Limit], mu: &[f64], leader_mu: f64) {
        run.y.clear();
        run.y.set(run.point.leader, leader_mu.max(0.0));
        for (&limit, &mu) in set.iter().zip(mu) {
            match limit {
                Limit::Row(row) if self.shape.is_equality(row) => {
                    run.y.set(row, self.sign(row) * (mu - self.penalty))
                }
                Limit::Row(row) => run.y.set(row, mu.max(0.0)),
                Limit::Bound(..) => {}
            }
        }
        run.y.normalise(self.shape, run.point.leader);
    }

    /// Doubles the penalty if it is too weak to hold an equality, and says whether it did.
    pub fn adjust_penalty(
        &mut self,
        run: &Run,
        set: &[Limit],
        mu: &[f64],
        rho: f64,
    ) -> Result<bool, Halt> {
        let off = max_abs(&run.point.values[self.shape.first_equality()..]);
        let is_weak = |(limit, &mu): (&Limit, &f64)| {
            matches!(*limit, Limit::Row(row) if self.shape.is_equality(row))
                && mu < 0.1 * self.penalty
        };
        let raise =
            ((rho < 1.0 && off > 0.0) || off > 0.75 * self.cap) && set.iter().zip(mu).any(is_weak);
        if raise {
            self.penalty *= 2.0;
        }
        if self.penalty > 1e12 { Err(Halt::Stalled) } else { Ok(raise) }
    }

    /// The objective at `x + t d`, if that point is feasible. Whatever blocks it joins `kept`.
    pub fn try_step(
        &self,
        run: &mut Run,
        t: f64,
        d: &[f64],
        kept: &mut Vec<Limit>,
    ) -> Result<Option<f64>, Halt> {
        let inside = |j: usize| {
            (run.model.lower[j]..=run.model.upper[j]).contains(&(run.point.x[j] + t * d[j]))
        };
        if let Some(j) = (0..d.len()).find(|&j| !inside(j)) {
            kept.push(Limit::Bound(j, d[j].signum()));
            return Ok(None);
        }
        run.try_step(t, d, None)?;
        let (old, new) = (&run.point.values, &run.trial.values);
        let broken = (self.terms.end..self.rows.end)
            .find(|&row| self.sign(row) * new[row] > (self.sign(row) * old[row]).max(0.0));
        kept.push(Limit::Row(broken.unwrap_or(self.leader(&run.trial))));
        let capped = self.equalities().all(|(row, _)| new[row].abs() <= self.cap);
        Ok((run.trial.is_finite() && broken.is_none() && capped)
            .then(|| self.objective(&run.trial)))
    }
}
