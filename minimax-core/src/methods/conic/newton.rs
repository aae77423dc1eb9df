//! The Newton step of the homogeneous self-dual embedding, which needs no good
//! start. It is taken about the iterate, and with the embedding's scale `τ` at 1.

use super::scaling::Scaling;
use super::system::System;
use crate::linalg::{axpy, dot, scale, zeros};

/// The share of the way to a boundary that a step may go.
const CAUTION: f64 = 0.99;

/// What the method keeps beside the unknowns.
#[derive(Default)]
pub(super) struct Variables {
    pub slacks: Vec<f64>,
    pub y: Vec<f64>,
    /// The equalities' multipliers.
    pub prices: Vec<f64>,
    /// The slack of the duality gap, which grows without end if there is no answer.
    pub kappa: f64,
}

/// A step of the unknowns and the level, its length, and the share of the residuals that it leaves.
pub(super) struct Advance {
    pub step: Vec<f64>,
    pub length: f64,
    pub left: f64,
}

#[derive(Default)]
struct Direction {
    step: Vec<f64>,
    slacks: Vec<f64>,
    prices: Vec<f64>,
    /// The scaled steps of the slacks and the multipliers.
    primal: Vec<f64>,
    dual: Vec<f64>,
    tau: f64,
    kappa: f64,
    /// What it adds to the duality gap.
    gap: f64,
}

pub(super) struct Newton<'s> {
    system: &'s System,
    scaling: &'s Scaling,
    at: &'s mut Variables,
    /// The entries less the slacks, and the entries scaled.
    residuals: Vec<f64>,
    scaled_values: Vec<f64>,
    /// The step for each unit of a change in `τ`.
    along_tau: Direction,
}

impl<'s> Newton<'s> {
    /// The system must be factorised.
    pub fn new(system: &'s System, scaling: &'s Scaling, at: &'s mut Variables) -> Self {
        let (mut residuals, mut scaled_values) = (system.values.clone(), system.values.clone());
        axpy(-1.0, &at.slacks, &mut residuals);
        scaling.apply_inverse(false, &mut scaled_values);
        let mut newton =
            Self { system, scaling, at, residuals, scaled_values, along_tau: Direction::default() };
        newton.along_tau =
            newton.solve(1.0, newton.scaling.centre.iter().map(|entry| -2.0 * entry).collect());
        newton
    }

    /// Mends this share of the residuals, with scaled steps that add up to `sum`.
    fn solve(&self, share: f64, sum: Vec<f64>) -> Direction {
        let mut force = sum.clone();
        axpy(-share, &self.scaled_values, &mut force);
        axpy(2.0 * share, &self.scaling.centre, &mut force);
        self.scaling.apply_inverse(true, &mut force);
        let [step, mut slacks, mut prices] = self.system.solve(self.scaling, &force, share);
        axpy(share, &self.residuals, &mut slacks);
        let (mut primal, mut dual) = (slacks.clone(), sum);
        self.scaling.apply_inverse(false, &mut primal);
        axpy(-1.0, &primal, &mut dual);
        let values = dot(&self.scaled_values, &dual) + share * dot(&self.system.values, &self.at.y);
        let gap = step[step.len() - 1] + values - self.system.breach(&prices);
        axpy(-share, &self.at.prices, &mut prices);
        Direction { step, slacks, prices, primal, dual, gap, tau: 0.0, kappa: 0.0 }
    }

    /// The same with the change of `τ` that closes the gap, where `τ κ` is to change by `product`. The
    /// direction leaves out that all variables grow with `τ`.
    fn direction(&self, share: f64, sum: Vec<f64>, product: f64) -> Direction {
        let (mut own, other, kappa) = (self.solve(share, sum), &self.along_tau, self.at.kappa);
        own.tau = (product + own.gap + share * kappa) / (kappa - other.gap);
        own.kappa = product - 2.0 * kappa * own.tau;
        axpy(own.tau, &other.step, &mut own.step);
        axpy(own.tau, &other.slacks, &mut own.slacks);
        axpy(own.tau, &other.prices, &mut own.prices);
        axpy(own.tau, &other.primal, &mut own.primal);
        axpy(own.tau, &other.dual, &mut own.dual);
        own
    }

    /// How far a direction may go in the embedding.
    fn reach(&self, direction: &Direction) -> f64 {
        let rate = self
            .scaling
            .closing_rate(&direction.primal)
            .max(self.scaling.closing_rate(&direction.dual));
        (rate.max(-direction.kappa / self.at.kappa) - direction.tau).max(0.0).recip()
    }

    /// The mean product of a slack and its multiplier.
    fn mu(&self) -> f64 {
        (dot(&self.at.slacks, &self.at.y) + self.at.kappa)
            / (self.scaling.axis.iter().sum::<f64>() + 1.0)
    }

    /// Takes Mehrotra's step, towards a gap of no less than `least`.
    pub fn advance(self, least: f64) -> Advance {
        let (gap, kappa, centre) =
            (dot(&self.at.slacks, &self.at.y), self.at.kappa, &self.scaling.centre);
        let mut affine = self.direction(1.0, centre.iter().map(|entry| -entry).collect(), -kappa);
        let sigma = (1.0 - self.reach(&affine).min(1.0)).powi(3).max(least / gap).min(1.0);
        axpy(affine.tau, centre, &mut affine.primal);
        axpy(affine.tau, centre, &mut affine.dual);
        let (mu, product) = (sigma * self.mu(), affine.tau * (affine.kappa + affine.tau * kappa));
        let sum = self.scaling.aim(mu, [&affine.primal, &affine.dual]);
        let direction = self.direction(1.0 - sigma, sum, mu - kappa - product);
        self.take(direction, 1.0 - sigma)
    }

    /// Steps to the central path at the present gap, and mends what is left of the residuals.
    pub fn centre(self) -> Advance {
        let none = zeros(self.at.y.len());
        let direction = self.solve(1.0, self.scaling.aim(self.mu(), [&none, &none]));
        self.take(direction, 1.0)
    }

    fn take(self, mut direction: Direction, share: f64) -> Advance {
        let length = (CAUTION * self.reach(&direction)).min(1.0);
        let tau = 1.0 + length * direction.tau;
        self.scaling.apply_inverse(true, &mut direction.dual);
        axpy(length / tau, &direction.slacks, &mut self.at.slacks);
        axpy(length / tau, &direction.dual, &mut self.at.y);
        self.at.prices.resize(direction.prices.len(), 0.0);
        axpy(length / tau, &direction.prices, &mut self.at.prices);
        self.at.kappa += length / tau * direction.kappa;
        scale(tau.recip(), &mut direction.step);
        Advance { step: direction.step, length, left: (1.0 - length * share) / tau }
    }
}
