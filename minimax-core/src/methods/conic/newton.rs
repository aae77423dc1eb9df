//! The Newton step of the embedding. It is taken about the iterate, and leaves out that all variables grow with the
//! embedding's scale `τ`, so nothing large cancels in it.

use super::Conic;
use crate::iterate::VALUE_ROUNDING;
use crate::linalg::{axpy, dot, max_abs, norm, zeros};

/// Refinement ends after so many rounds, or after the second number that have not halved the error.
const REFINEMENTS: [usize; 2] = [20, 3];

/// A centring that cannot mend the rows goes this share of the way that it could.
const PARTIAL: f64 = 0.7;

#[derive(Default)]
pub(super) struct Direction {
    pub step: Vec<f64>,
    pub slacks: Vec<f64>,
    pub z: Vec<f64>,
    /// The scaled steps of the slacks and the multipliers.
    primal: Vec<f64>,
    dual: Vec<f64>,
    pub tau: f64,
    pub kappa: f64,
    /// What it adds to the duality gap.
    gap: f64,
}

impl Direction {
    pub fn new(n: usize, m: usize) -> Self {
        Self {
            step: zeros(n),
            slacks: zeros(m),
            z: zeros(m),
            primal: zeros(m),
            dual: zeros(m),
            ..Self::default()
        }
    }

    fn add(&mut self, factor: f64, other: &Self) {
        axpy(factor, &other.step, &mut self.step);
        axpy(factor, &other.slacks, &mut self.slacks);
        axpy(factor, &other.z, &mut self.z);
        axpy(factor, &other.primal, &mut self.primal);
        axpy(factor, &other.dual, &mut self.dual);
    }

    /// Adds the change of `τ` that closes the gap, where `τ κ` is to change by `product`.
    fn close_gap(&mut self, along_tau: &Self, kappa: f64, product: f64) {
        self.tau = (self.gap + product) / (2.0 * kappa - along_tau.gap);
        self.kappa = product - 2.0 * kappa * self.tau;
        self.add(self.tau, along_tau);
    }
}

impl Conic<'_> {
    /// Solves with the forces and the pull that a direction holds in its slacks and its step. `share` of the
    /// residuals is mended, and the scaled steps add up to what it holds in its dual step.
    fn complete(&mut self, direction: &mut Direction, share: f64) {
        let Direction { step, slacks, primal, dual, .. } = direction;
        self.system.solve(step, slacks);
        self.system.equalities.iter().for_each(|&k| dual[k] = slacks[k]);
        axpy(share, &self.residuals, slacks);
        self.system.equalities.iter().for_each(|&k| slacks[k] = 0.0);
        primal.copy_from_slice(slacks);
        self.scaling.apply(false, primal);
        axpy(-1.0, primal, dual);
    }

    /// Mends these shares of the primal and the dual residuals, with scaled steps that add up to `self.sum`.
    fn solve(&mut self, [share, dual_share]: [f64; 2], out: &mut Direction) {
        out.dual.copy_from_slice(&self.sum);
        out.slacks.copy_from_slice(&self.sum);
        axpy(-share, &self.scaled_residuals, &mut out.slacks);
        self.scaling.apply(true, &mut out.slacks);
        out.step
            .iter_mut()
            .zip(&self.dual_residuals)
            .for_each(|(step, residual)| *step = dual_share * residual);
        self.complete(out, share);
        (out.tau, out.kappa) = (0.0, 0.0);
        if self.is_blunt {
            self.refine(out, [share, dual_share], super::ERRORS[0] * self.gap());
        }
        out.gap = dot(&self.scaling.centre, &self.sum)
            + share * (self.gap() + self.kappa)
            + dot(&self.scaled_residuals, &out.dual)
            - dot(&self.dual_residuals, &out.step);
    }

    /// How far a direction may go in the embedding, up to the inverse of `least`.
    pub(super) fn reach(&self, direction: &Direction, least: f64) -> f64 {
        let least = (least + direction.tau).max(-direction.kappa / self.kappa).max(f64::EPSILON);
        (self.scaling.closing_rate([&direction.primal, &direction.dual], least) - direction.tau)
            .recip()
    }

    /// Leaves Mehrotra's direction towards a gap of no less than `least` in the last of the three, and returns the
    /// shares of the residuals that it mends.
    pub(super) fn advance(
        &mut self,
        least: f64,
        [affine, along_tau, whole]: &mut [Direction; 3],
    ) -> [f64; 2] {
        let (gap, kappa) = (self.gap(), self.kappa);
        for (factor, direction) in [(-1.0, &mut *affine), (-2.0, &mut *along_tau)] {
            self.sum
                .iter_mut()
                .zip(&self.scaling.centre)
                .for_each(|(sum, centre)| *sum = factor * centre);
            self.solve([1.0; 2], direction);
        }
        affine.close_gap(along_tau, kappa, -kappa);
        let sigma = (1.0 - self.reach(affine, 1.0)).powi(3).max(least / (gap + kappa));
        let (mu, product) = (
            sigma * (gap + kappa) / (self.degree + 1.0),
            affine.tau * (affine.kappa + affine.tau * kappa),
        );
        axpy(affine.tau, &self.scaling.centre, &mut affine.primal);
        axpy(affine.tau, &self.scaling.centre, &mut affine.dual);
        self.scaling.aim(mu, [&affine.primal, &affine.dual], &mut self.sum);
        self.solve([1.0 - sigma; 2], whole);
        whole.close_gap(along_tau, kappa, mu - kappa - product);
        [1.0 - sigma; 2]
    }

    /// The same for a step to the central path at the present gap. It mends all the residuals, unless the cones are
    /// in the way, as they are where the program or its dual has no interior.
    pub(super) fn centre(&mut self, [none, _, whole]: &mut [Direction; 3]) -> [f64; 2] {
        none.primal.fill(0.0);
        self.scaling.aim(self.gap() / self.degree.max(1.0), [&none.primal; 2], &mut self.sum);
        let mut reach = 0.0;
        for shares in [[1.0, 1.0], [1.0, 0.0]] {
            self.solve(shares, whole);
            reach = self.reach(whole, super::CAUTION[0]);
            if reach > 1.0 {
                return shares;
            }
        }
        let shares = [PARTIAL * reach, 0.0];
        self.solve(shares, whole);
        shares
    }

    /// Sets a direction's step of the multipliers. Gives what that adds to the dual residuals, and then what its step
    /// adds to the equalities.
    fn effect(&self, direction: &mut Direction) -> Vec<f64> {
        direction.z.copy_from_slice(&direction.dual);
        self.scaling.apply(true, &mut direction.z);
        let mut effect = zeros(self.x.len());
        self.program.add_pull(&direction.z, &mut effect);
        effect.extend(
            self.system.equalities.iter().map(|&k| self.program.change(k, &direction.step)),
        );
        effect
    }

    /// Corrects a direction until what it leaves of the dual residuals and the equalities is worth less than `goal`,
    /// by conjugate residuals, since the guards can hide a few directions from the factors. Returns that worth, or 0
    /// if it is rounding.
    pub(super) fn refine(&mut self, whole: &mut Direction, shares: [f64; 2], goal: f64) -> f64 {
        let (n, worth, sizes, [share, dual_share]) =
            (self.x.len(), self.worth(), self.system.sizes(), shares.map(|own| own + whole.tau));
        let units = self.x.iter().zip(&sizes.unknowns).map(|(x, size)| size.max(x.abs()));
        let weights: Vec<f64> =
            units.chain(self.system.equalities.iter().map(|&k| worth / sizes.entries[k])).collect();
        let weighed = |mut effect: Vec<f64>| {
            effect.iter_mut().zip(&weights).for_each(|(own, weight)| *own *= weight);
            effect
        };
        let mut error = self.effect(whole);
        axpy(dual_share, &self.dual_residuals, &mut error);
        self.system
            .equalities
            .iter()
            .zip(&mut error[n..])
            .for_each(|(&k, own)| *own += share * self.residuals[k]);
        let (mut error, rounding) = (weighed(error), VALUE_ROUNDING * worth);
        self.is_blunt |= max_abs(&error) > (super::ERRORS[0] * self.gap()).max(rounding);
        let (mut earlier, mut idle) = (Vec::<(Direction, Vec<f64>)>::new(), 0);
        while max_abs(&error) > goal.max(rounding)
            && earlier.len() < REFINEMENTS[0]
            && idle < REFINEMENTS[1]
        {
            let mut next = Direction::new(n, self.z.len());
            (0..n).for_each(|j| next.step[j] = error[j] / weights[j]);
            self.system
                .equalities
                .iter()
                .zip(n..)
                .for_each(|(&k, j)| next.slacks[k] = -error[j] / weights[j]);
            self.complete(&mut next, 0.0);
            let mut effect = weighed(self.effect(&mut next));
            for (other, own) in &earlier {
                let part = -dot(&effect, own) / dot(own, own);
                next.add(part, other);
                axpy(part, own, &mut effect);
            }
            let (part, before) = (-dot(&error, &effect) / dot(&effect, &effect), norm(&error));
            if !part.is_finite() || self.system.deadline.has_passed_at(n) {
                break;
            }
            whole.add(part, &next);
            axpy(part, &effect, &mut error);
            idle += usize::from(2.0 * norm(&error) > before);
            earlier.push((next, effect));
        }
        Some(max_abs(&error)).filter(|&error| error > rounding).unwrap_or(0.0)
    }
}
