//! The first-order optimality check that every method ends through.
//!
//! Each residual is compared with quantities of the same units taken at the point itself, and
//! stationarity unknown by unknown. So the verdict does not change when a row or an unknown is
//! rescaled, and a bad estimate of the units cannot let a wrong point pass.

use super::WarmStart;
use super::point::{Multipliers, Point};
use super::scaled::Scaled;
use crate::linalg::max_abs;
use crate::model::derivatives::Curvature;

/// The rounding error allowed in a value, relative to the size of what it is made from.
const ROUNDING: f64 = 100.0 * f64::EPSILON;

/// Relative residuals: each passes when it is at most the tolerance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verdict {
    pub stationarity: f64,
    pub feasibility: f64,
    pub complementarity: f64,
    /// The size of objective that the tolerance is relative to.
    pub objective_scale: f64,
    /// A change in the objective that the check cannot see.
    pub allowance: f64,
    /// Whether a sizeable gradient is excused by curvature, as it is beside a singularity.
    pub leans_on_curvature: bool,
}

impl Verdict {
    pub const UNKNOWN: Self = Self {
        stationarity: f64::INFINITY,
        feasibility: f64::INFINITY,
        complementarity: f64::INFINITY,
        objective_scale: 0.0,
        allowance: 0.0,
        leans_on_curvature: false,
    };

    pub fn residual(&self) -> f64 {
        let parts = [self.stationarity, self.feasibility, self.complementarity];
        if parts.iter().any(|part| part.is_nan()) { f64::INFINITY } else { max_abs(&parts) }
    }
}

/// What the check sums up for one unknown.
#[derive(Clone, Copy, Debug, Default)]
struct Column {
    /// The gradient of the Lagrangian.
    residual: f64,
    /// The magnitudes that cancel in it: of terms, of constraints, and of rows counted alike.
    term_mass: f64,
    constraint_mass: f64,
    presence: f64,
    /// The Hessian's diagonal entry, and its row's magnitudes times the lengths and times `|x|`.
    diagonal: f64,
    drift: f64,
    rounding: f64,
}

#[derive(Debug)]
pub(crate) struct Optimality {
    pub tolerance: f64,
    /// The least and the greatest value that each unknown has taken, in the user's units.
    pub range: Vec<(f64, f64)>,
    /// The same for the objective.
    objective_range: (f64, f64),
    earlier_variation: f64,
    /// The objective's variation near the start, in the user's units.
    pub first_variation: f64,
    /// The multiplier of each bound: positive on an upper one, negative on a lower one.
    pub bound_multipliers: Vec<f64>,
    /// How far each unknown has travelled, up to its unit.
    length: Vec<f64>,
    columns: Vec<Column>,
}

impl Optimality {
    pub fn new(tolerance: f64, start: &[f64]) -> Self {
        let n = start.len();
        Self {
            tolerance,
            range: start.iter().map(|&x| (x, x)).collect(),
            objective_range: (f64::INFINITY, f64::NEG_INFINITY),
            earlier_variation: 0.0,
            first_variation: 0.0,
            bound_multipliers: vec![0.0; n],
            length: vec![0.0; n],
            columns: vec![Column::default(); n],
        }
    }

    /// Counts the ground that an earlier solve covered, so that a warm start is judged as it was.
    pub fn inherit(&mut self, warm: &WarmStart) {
        for (range, earlier) in self.range.iter_mut().zip(&warm.range) {
            *range = (range.0.min(earlier.0), range.1.max(earlier.1));
        }
        self.earlier_variation = warm.variation;
    }

    pub fn variation_seen(&self) -> f64 {
        self.earlier_variation.max(self.objective_range.1 - self.objective_range.0)
    }

    /// Notes that the iteration has reached this point.
    pub fn visit(&mut self, model: &Scaled, point: &Point) {
        let (x, units, objective) =
            (&point.x, &model.units.unknown, point.objective / model.units.objective);
        self.objective_range =
            (self.objective_range.0.min(objective), self.objective_range.1.max(objective));
        for (j, (least, greatest)) in self.range.iter_mut().enumerate() {
            let raw = x[j] * units[j];
            (*least, *greatest) = (least.min(raw), greatest.max(raw));
            self.length[j] = ((*greatest - *least).min(raw.abs().max(1.0)) / units[j]).min(1.0);
        }
    }

    /// Checks the point with these multipliers. `hessian` stands in for the model's, if given.
    pub fn assess(
        &mut self,
        model: &mut Scaled,
        point: &Point,
        y: &Multipliers,
        hessian: Option<&Curvature>,
    ) -> Verdict {
        let (shape, tolerance) = (model.shape, self.tolerance);
        self.columns.fill(Column::default());
        let (mut gap, mut sizes, mut ground, mut strongest) = (0.0, [0.0; 2], 0.0, 0.0f64);
        for (row, weight) in y.iter() {
            let slot = model.load(row);
            let loaded = model.jacobian.slots[slot];
            if !loaded.defined || (weight < 0.0 && !shape.is_equality(row)) {
                return Verdict::UNKNOWN;
            }
            let (term, share) = if shape.is_term(row) { (1.0, 0.0) } else { (0.0, 1.0) };
            let (per_size, mut travelled) = (1.0 / loaded.size.max(f64::MIN_POSITIVE), 0.0);
            model.jacobian.for_each(slot, |j, value| {
                let (column, mass) = (&mut self.columns[j], (weight * value).abs());
                column.residual += weight * value;
                column.term_mass += term * mass;
                column.constraint_mass += share * mass;
                column.presence += value.abs() * per_size;
                travelled += value.abs() * self.length[j];
            });
            strongest = strongest.max(weight.abs() * max_abs(model.jacobian.gradient(slot)));
            gap += (weight * point.gap(shape, row)).abs();
            sizes[usize::from(!shape.is_term(row))] +=
                weight.abs() * (point.values[row].abs() + loaded.reach);
            ground += weight.abs() * travelled;
        }

        hessian.unwrap_or(&model.hessian).for_each(|i, j, value| {
            let mut couple = |to: usize, from: usize| {
                self.columns[to].drift += value.abs() * self.length[from];
                self.columns[to].rounding += (value * point.x[from]).abs();
            };
            couple(i, j);
            if i == j { self.columns[i].diagonal += value } else { couple(j, i) }
        });
        let objective_scale = self.objective_scale(model, point);
        // Huge multipliers that cancel each other must drown neither the objective nor its gradient.
        let (pull, push) =
            self.columns.iter().fold((objective_scale, 0.0f64), |(pull, push), column| {
                (pull.max(column.term_mass), push.max(column.constraint_mass))
            });
        let size = sizes[0] + sizes[1] * (100.0 * pull / push).min(1.0);
        // Beside a pole the slope times the distance travelled is far more than was ever seen.
        let seen = (self.variation_seen() + self.first_variation) * model.units.objective;
        let allowance = tolerance * objective_scale + ROUNDING * (size + ground.min(1e4 * seen));
        let mut verdict = Verdict { objective_scale, allowance, ..Verdict::UNKNOWN };
        gap += self.assess_stationarity(model, point, [strongest, pull], &mut verdict);
        verdict.complementarity = tolerance * ratio(gap, allowance);
        verdict.feasibility = self.feasibility(model, point);
        verdict
    }

    /// The objective's own size, unless that is far from how much it varies nearby.
    fn objective_scale(&self, model: &Scaled, point: &Point) -> f64 {
        let (mut travelled, mut nearby) = (0.0, 0.0);
        for (j, column) in self.columns.iter().enumerate() {
            let over =
                |length: f64| (column.term_mass + column.diagonal.max(0.0) * length) * length;
            travelled += over(self.length[j]);
            nearby += over(self.length[j].max(point.x[j].abs().min(1.0)));
        }
        let (size, one) = (point.objective.abs(), model.units.objective);
        let floor = 1e-8 * one * self.first_variation.min(1.0);
        let seen = one * self.variation_seen();
        let variation = travelled.min(seen) + 1e-6 * nearby;
        size.min(variation).max((1e-3 * variation).min(one.min(1.0))).max(floor)
    }

    /// Sets the stationarity residual, and returns the complementarity gap of the bounds.
    fn assess_stationarity(
        &mut self,
        model: &Scaled,
        point: &Point,
        [strongest, pull]: [f64; 2],
        verdict: &mut Verdict,
    ) -> f64 {
        let (tolerance, scale) = (self.tolerance, verdict.objective_scale);

        let (mut bound_gap, mut worst) = (0.0, 0.0f64);
        for (j, column) in self.columns.iter().enumerate() {
            let residual = column.residual.abs();
            let others = column.constraint_mass + 1e-4 * strongest * column.presence;
            let cancelled = tolerance * (column.term_mass + others.min(1e3 * pull))
                + (ROUNDING * (column.term_mass + others)).min(1e-5 * pull);
            // A convex unknown also passes when a Newton step would hardly move it or the objective.
            let mut curved = 0.2 * ROUNDING * column.rounding;
            if column.diagonal >= 0.0 {
                let flat = if column.diagonal > 0.0 {
                    1e-4 * scale / point.x[j].abs().max(1.0)
                } else {
                    0.0
                };
                curved += tolerance * (column.drift + (column.diagonal * scale).sqrt() + flat);
            }
            let room = if column.residual > 0.0 {
                point.x[j] - model.lower[j]
            } else {
                model.upper[j] - point.x[j]
            };
            let room = (room - 4.0 * f64::EPSILON * point.x[j].abs()).max(0.0);
            // An infinite slope over the least room may be an infinite fall.
            let near = if model.is_nudged { 0.0 } else { 1e-3 * self.length[j] };
            let at_bound = room <= near && residual * room <= verdict.allowance;
            let presses = residual * self.length[j]
                >= room * (column.term_mass + column.constraint_mass).max(strongest);
            self.bound_multipliers[j] = if at_bound && presses { -column.residual } else { 0.0 };
            if at_bound {
                bound_gap += if residual > cancelled + curved { residual * room } else { 0.0 };
            } else {
                worst = worst.max(ratio(residual, cancelled + curved));
                verdict.leans_on_curvature |= residual > cancelled
                    && residual > 1e-6 * self.first_variation * model.units.objective;
            }
        }
        verdict.stationarity = tolerance * worst;
        bound_gap
    }

    /// How much a row changes when the unknowns move by their travel or their size.
    pub fn variation_of(&self, model: &mut Scaled, point: &Point, row: usize) -> f64 {
        let (slot, mut variation) = (model.load(row), 0.0);
        model.jacobian.for_each(slot, |j, value| {
            variation += value.abs() * self.length[j].max(point.x[j].abs().min(1.0))
        });
        variation
    }

    /// The violation of a constraint that passes: the tolerance, less for a row of small numbers.
    pub fn row_allowance(&self, model: &mut Scaled, point: &Point, row: usize) -> f64 {
        let (slot, mut travelled) = (model.load(row), 0.0);
        model.jacobian.for_each(slot, |j, value| travelled += value.abs() * self.length[j]);
        let size =
            self.variation_of(model, point, row).clamp(1e-4, 100.0).min(model.units.factor(row));
        let travelled = travelled.min(1e9 * model.units.factor(row));
        self.tolerance * size + ROUNDING * (model.jacobian.slots[slot].reach + travelled)
    }

    pub fn feasibility(&self, model: &mut Scaled, point: &Point) -> f64 {
        let Some(worst_row) = point.most_violated else { return 0.0 };
        let mut worst = ratio(point.violation, self.row_allowance(model, point, worst_row));
        for row in model.shape.constraints() {
            if worst > 1.0 {
                break;
            }
            let excess = model.shape.excess(row, point.values[row]);
            if excess > worst * self.tolerance * model.units.factor(row).min(1e-4) {
                worst = worst.max(ratio(excess, self.row_allowance(model, point, row)));
            }
        }
        self.tolerance * worst
    }
}

/// A quotient in which nothing passes by being NaN, and 0/0 is 0.
fn ratio(amount: f64, allowed: f64) -> f64 {
    match amount / allowed {
        _ if amount == 0.0 => 0.0,
        quotient if quotient.is_nan() || allowed.is_infinite() => f64::INFINITY,
        quotient => quotient,
    }
}
