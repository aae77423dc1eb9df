//! The barrier problem's own variables: a level above the terms, slacks, and multipliers.
//!
//! ```text
//! min ω t − μ Σ ln s
//! with  term − t + s = 0,  inequality or bound + s = 0,  equality = 0
//! ```

use crate::iterate::{Iterate, Point};
use crate::linalg::scale;
use crate::model::layout::Shape;

/// μ at a cold start and at a warm one, in its unit.
const FIRST_MU: [f64; 2] = [0.1, 1e-6];
pub(super) const LEAST_MU: f64 = 1e-40;
/// Slacks and their products stay between this and its inverse.
const TINY: f64 = 1e-100;
/// A predicted step that can go this share of its length is believed in full.
const BELIEVED: f64 = 0.3;

/// The level `t` and the slacks that go with a point. An equality's slack is 0.
#[derive(Clone, Debug)]
pub(super) struct Primal {
    pub level: f64,
    pub slacks: Vec<f64>,
}

impl Primal {
    /// A row's value less the level, which a slack should cancel.
    fn shifted(&self, shape: Shape, point: &Point, row: usize) -> f64 {
        point.values[row] - if shape.is_term(row) { self.level } else { 0.0 }
    }

    #[inline]
    pub fn residual(&self, shape: Shape, point: &Point, row: usize) -> f64 {
        self.shifted(shape, point, row) + self.slacks[row]
    }

    /// The sum of the constraints' residuals, unless they all hold. Those of the terms only show a level that lags.
    pub fn breach(&self, shape: Shape, point: &Point) -> f64 {
        let broken = if point.violation > 0.0 { shape.constraints() } else { 0..0 };
        broken.map(|row| self.residual(shape, point, row).abs()).sum()
    }

    /// Takes up room that costs nothing, and returns the sum of the residuals.
    pub fn relax(&mut self, shape: Shape, point: &Point) -> f64 {
        if shape.terms == 1 {
            self.level = point.values[0] + self.slacks[0];
        }
        shape.one_sided().skip(usize::from(shape.terms == 1)).for_each(|row| {
            self.slacks[row] = self.slacks[row].max(-self.shifted(shape, point, row));
        });
        (0..shape.rows()).map(|row| self.residual(shape, point, row).abs()).sum()
    }
}

#[derive(Debug)]
pub(super) struct Barrier {
    pub primal: Primal,
    pub y: Vec<f64>,
    pub mu: f64,
    /// By how much the next step aims each slack times its multiplier below μ.
    pub shortfalls: Vec<f64>,
    /// The weight ω of the objective, which brings the multipliers near 1.
    pub weight: f64,
    /// The size of μ at a cold start, times ten.
    pub unit: f64,
    shape: Shape,
}

impl Barrier {
    pub fn new(shape: Shape) -> Self {
        let y = vec![0.0; shape.rows_and_bounds()];
        Self {
            primal: Primal { level: 0.0, slacks: y.clone() },
            shortfalls: y.clone(),
            y,
            mu: 0.0,
            weight: 1.0,
            unit: 1.0,
            shape,
        }
    }

    /// Centres everything on the iterate, keeping its multipliers if it has any.
    pub fn centre(&mut self, at: &mut Iterate) {
        let (shape, terms, warm) = (at.shape, at.shape.terms as f64, !at.y.support.is_empty());
        let mut mean_slopes = vec![0.0; shape.unknowns];
        for row in 0..shape.terms {
            let slot = at.load(row);
            at.jacobian.for_each(slot, |j, value| mean_slopes[j] += value.abs() / terms);
        }
        self.weight = 1.0 / crate::linalg::max_abs(&mean_slopes).clamp(1e-3 / terms, 1e8);
        self.unit = (self.weight / terms).min(1.0);
        let (point, share) = (&at.point, FIRST_MU[usize::from(warm)]);
        self.mu = share * self.unit;

        let spread = point.objective
            - point.values[..shape.terms].iter().fold(f64::INFINITY, |a, &b| a.min(b));
        self.primal.level =
            point.objective + if warm { 0.0 } else { self.mu * terms / self.weight + 0.1 * spread };
        self.y.iter_mut().zip(&at.y.values).for_each(|(y, known)| *y = self.weight * known);
        for row in shape.one_sided() {
            let room = -self.primal.shifted(shape, point, row);
            let least = match row {
                // A bound's slack is its room, so that no step ever leaves it.
                _ if shape.is_bound(row) && room > 0.0 => 0.0,
                _ if warm => (self.mu / self.y[row]).min(share.sqrt()),
                _ if shape.is_term(row) => 0.0,
                _ => 0.1f64.max(-0.1 * room),
            };
            let slack = room.max(least).max(f64::EPSILON * point.values[row].abs()).max(TINY);
            let typical =
                if shape.is_term(row) && !warm { self.weight / terms } else { self.mu / slack };
            (self.primal.slacks[row], self.y[row]) = (slack, self.y[row].max(typical));
        }
    }

    /// The barrier objective, less its constant part `ω * datum`.
    pub fn objective(&self, primal: &Primal, datum: f64) -> f64 {
        // One logarithm serves many factors, as long as their product stays in range.
        let (mut logarithm, mut product) = (0.0, 1.0f64);
        self.shape.one_sided().for_each(|row| {
            if !(TINY..1.0 / TINY).contains(&product) {
                (logarithm, product) = (logarithm + product.ln(), 1.0);
            }
            product *= primal.slacks[row];
        });
        self.weight * (primal.level - datum) - self.mu * (logarithm + product.ln())
    }

    /// The sum of the terms' multipliers, which is ω at an answer.
    pub fn term_total(&self) -> f64 {
        self.y[..self.shape.terms].iter().sum()
    }

    /// Lowers μ for as long as a point with this `error` solves the barrier problem well enough.
    pub fn lower_mu(&mut self, error: f64, enough: f64) {
        while error.max(self.off_centre() / self.unit) <= 30.0 * self.mu / self.unit
            && self.mu > LEAST_MU.max(0.01 * enough)
        {
            let fast = self.mu * (self.mu / self.unit).sqrt();
            self.mu = (0.1 * self.mu).min(fast.max(enough));
        }
    }

    /// The largest departure of a slack times its multiplier from μ.
    fn off_centre(&self) -> f64 {
        let products = self.shape.one_sided().map(|row| self.primal.slacks[row] * self.y[row]);
        products.fold(0.0, |most, product| most.max((product - self.mu).abs()))
    }

    /// The change in a slack that goes with this change in its multiplier.
    #[inline]
    pub fn slack_change(&self, row: usize, change: f64) -> f64 {
        let slack = self.primal.slacks[row];
        (self.mu - self.shortfalls[row] - slack * change) / self.y[row] - slack
    }

    /// The mean of the slacks times their multipliers.
    pub fn mean_product(&self) -> f64 {
        let sum: f64 =
            self.shape.one_sided().map(|row| self.primal.slacks[row] * self.y[row]).sum();
        sum / self.shape.one_sided().count() as f64
    }

    /// Takes the changes of the multipliers in a step that aims every product at 0, and aims the next
    /// at that step's error. Returns the μ that it shows to be in reach (Mehrotra 1992), and how far
    /// it can go.
    pub fn predict(&mut self, changes: &[f64]) -> (f64, f64) {
        let (mut steepest, mut sums) = ([1.0f64; 2], [0.0; 4]);
        for row in self.shape.one_sided() {
            let (slack, y, change) = (self.primal.slacks[row], self.y[row], changes[row]);
            let slack_change = self.slack_change(row, change);
            steepest = [steepest[0].max(-slack_change / slack), steepest[1].max(-change / y)];
            self.shortfalls[row] = slack_change * change;
            let parts = [slack * y, slack_change * y, slack * change, slack_change * change];
            (0..4).for_each(|k| sums[k] += parts[k]);
        }
        let [primal, dual] = steepest.map(f64::recip);
        let reached = sums[0] + primal * sums[1] + dual * sums[2] + primal * dual * sums[3];
        // The error is a product of two changes, of which a step that is cut short makes only its share.
        scale((primal.min(dual) / BELIEVED).min(1.0).powi(2), &mut self.shortfalls);
        ((reached / sums[0]).clamp(0.0, 1.0).powi(3) * self.mean_product(), primal)
    }

    /// Gives the iterate these multipliers, scaled so that the terms' add up to 1.
    pub fn share(&self, at: &mut Iterate) {
        let total = self.term_total();
        at.y.clear();
        self.y.iter().enumerate().for_each(|(row, y)| at.y.set(row, y / total));
    }
}
