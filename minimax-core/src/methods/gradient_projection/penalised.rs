//! The problem as gradient projection needs it: terms, and inequalities that the point meets. A linear
//! equality is met too, and the projection keeps it so. A curved one is an inequality on the side where the point is, and a penalty draws the point onto it.

use crate::globalization::NEARLY_FEASIBLE;
use crate::iterate::{Halt, Iterate, Point};
use crate::linalg::{axpy, max_abs};
use crate::model::layout::Shape;
use crate::subproblem::ActiveSet;

/// On a grid, a row joins the working set if more than this share of its gradient is new.
const INDEPENDENCE: f64 = 1e-6;
/// A penalty past this leaves the objective four digits.
const LARGEST_PENALTY: f64 = 1e12;

#[derive(Default)]
pub(super) struct Penalised {
    shape: Shape,
    /// For each equality; 0 for a linear one.
    signs: Vec<f64>,
    penalty: f64,
    /// The most by which an equality may be off.
    cap: f64,
}

impl Penalised {
    pub fn new(at: &Iterate) -> Self {
        let equalities = &at.point.values[at.shape.equality_rows()];
        let side = |row: usize| if at.point.values[row] > 0.0 { -1.0 } else { 1.0 };
        let signs = at
            .shape
            .equality_rows()
            .map(|row| if at.is_linear(row) { 0.0 } else { side(row) })
            .collect();
        Self { shape: at.shape, signs, penalty: 1.0, cap: 2.0 * max_abs(equalities).max(1.0) }
    }

    fn sign(&self, row: usize) -> f64 {
        if self.shape.is_equality(row) {
            self.signs[row - self.shape.first_equality()]
        } else {
            1.0
        }
    }

    /// Whether it is a linear equality.
    pub fn is_held(&self, row: usize) -> bool {
        self.sign(row) == 0.0
    }

    /// Whether some row that the method must keep is broken.
    pub fn is_broken(&self, at: &mut Iterate) -> bool {
        let mut kept = self
            .shape
            .constraints()
            .filter(|&row| !self.shape.is_equality(row) || self.is_held(row));
        kept.any(|row| {
            let excess = self.shape.excess(row, at.point.values[row]);
            excess > NEARLY_FEASIBLE && excess > at.rounding(row) + NEARLY_FEASIBLE
        })
    }

    pub fn objective(&self, point: &Point) -> f64 {
        let off: f64 =
            self.shape.equality_rows().map(|row| self.sign(row) * point.values[row]).sum();
        point.objective - self.penalty * off
    }

    pub fn gradient(&self, at: &mut Iterate) -> Vec<f64> {
        let mut gradient = at.gradient(at.point.leader).to_vec();
        for row in self.shape.equality_rows() {
            axpy(-self.penalty * self.sign(row), at.gradient(row), &mut gradient);
        }
        gradient
    }

    pub fn normal(&self, at: &mut Iterate, active: &mut ActiveSet, row: usize) -> Vec<f64> {
        let sign = if self.is_held(row) { 1.0 } else { self.sign(row) };
        active.normal(at, row).iter().map(|entry| sign * entry).collect()
    }

    pub fn gap(&self, at: &Iterate, row: usize) -> f64 {
        (self.sign(row) * at.point.gap(self.shape, row)).max(0.0)
    }

    /// All rows within `threshold` but the leader. A set as large as a grid's is thinned to those in
    /// `kept` and the nearest others with independent normals.
    pub fn working_set(
        &self,
        at: &mut Iterate,
        threshold: f64,
        kept: &[usize],
        active: &mut ActiveSet,
    ) -> Vec<usize> {
        let n = self.shape.unknowns;
        active.clear(at.point.leader);
        let is_near = |&row: &usize| {
            row != at.point.leader
                && (self.gap(at, row) <= threshold || self.shape.is_equality(row))
        };
        let mut near: Vec<usize> = (0..self.shape.rows_and_bounds()).filter(is_near).collect();
        if near.len() > 4 * n + 20 {
            near.sort_by(|&a, &b| self.gap(at, a).total_cmp(&self.gap(at, b)));
            let mut tries = 0..20 * n + 200;
            near.retain(|&row| {
                (tries.next().is_some() && active.add(at, row, INDEPENDENCE)) || kept.contains(&row)
            });
        }
        near
    }

    /// Sets the iterate's multipliers from those of the working set.
    pub fn set_multipliers(&self, at: &mut Iterate, set: &[usize], mu: &[f64], leader_mu: f64) {
        at.y.clear();
        at.y.set(at.point.leader, leader_mu.max(0.0));
        for (&row, &mu) in set.iter().zip(mu) {
            let y = match self.shape.is_equality(row) {
                true if self.is_held(row) => mu,
                true => self.sign(row) * (mu - self.penalty),
                false => mu.max(0.0),
            };
            at.y.set(row, y);
        }
        at.y.normalise(self.shape, at.point.leader);
    }

    fn most_off(&self, point: &Point) -> f64 {
        let off = |row: usize| (self.sign(row) * point.values[row]).abs();
        self.shape.equality_rows().map(off).fold(0.0, f64::max)
    }

    /// Doubles the penalty if it is too weak to hold an equality, and says whether it did.
    pub fn adjust_penalty(
        &mut self,
        at: &Iterate,
        set: &[usize],
        mu: &[f64],
        rho: f64,
    ) -> Result<bool, Halt> {
        let off = self.most_off(&at.point);
        let is_weak = |(&row, &mu): (&usize, &f64)| {
            self.shape.is_equality(row) && !self.is_held(row) && mu < 0.1 * self.penalty
        };
        let raise =
            ((rho < 1.0 && off > 0.0) || off > 0.75 * self.cap) && set.iter().zip(mu).any(is_weak);
        if raise {
            self.penalty *= 2.0;
        }
        if self.penalty > LARGEST_PENALTY { Err(Halt::Stalled) } else { Ok(raise) }
    }

    /// The objective at `x + t d`, if that point is feasible. Whatever blocks it joins `kept`.
    pub fn try_step(
        &self,
        at: &mut Iterate,
        (t, d): (f64, &[f64]),
        trial: &mut Point,
        kept: &mut Vec<usize>,
    ) -> Result<Option<f64>, Halt> {
        for row in self.shape.bound_rows() {
            let slot = at.load(row);
            if at.point.values[row] + t * at.jacobian.dot(slot, d) > 0.0 {
                kept.push(row);
                return Ok(None);
            }
        }
        at.try_step(t, d, None, trial)?;
        let (old, new) = (&at.point.values, &trial.values);
        let is_broken =
            |&row: &usize| self.sign(row) * new[row] > (self.sign(row) * old[row]).max(0.0);
        let broken = self.shape.constraints().find(is_broken);
        kept.push(broken.unwrap_or(trial.leader));
        let capped = self.most_off(trial) <= self.cap;
        Ok((trial.is_finite() && broken.is_none() && capped).then(|| self.objective(trial)))
    }
}
