use crate::linalg::{all_finite, largest, zeros};
use crate::model::layout::Shape;

/// A point in the user's unknowns, with the values of all rows in the solver's units.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub x: Vec<f64>,
    /// The step that led here from the iterate.
    pub step: Vec<f64>,
    pub values: Vec<f64>,
    /// The largest term, or infinity if any row is not finite.
    pub objective: f64,
    pub leader: usize,
    /// The largest excess of any constraint, or infinity if any row is not finite.
    pub violation: f64,
    pub most_violated: Option<usize>,
}

impl Point {
    pub fn new(shape: Shape) -> Self {
        let (x, values) = (zeros(shape.unknowns), zeros(shape.rows_and_bounds()));
        Self {
            step: x.clone(),
            x,
            values,
            objective: 0.0,
            leader: 0,
            violation: 0.0,
            most_violated: None,
        }
    }

    pub fn summarise(&mut self, shape: Shape) {
        (self.leader, self.objective) = largest(&self.values[..shape.terms]);
        (self.violation, self.most_violated) = (0.0, None);
        for row in shape.constraints() {
            let excess = shape.excess(row, self.values[row]);
            if excess > self.violation {
                (self.violation, self.most_violated) = (excess, Some(row));
            }
        }
        if !all_finite(&self.values) {
            (self.objective, self.violation) = (f64::INFINITY, f64::INFINITY);
        }
    }

    pub fn is_finite(&self) -> bool {
        self.objective.is_finite()
    }

    /// The penalty function `F + ρv`.
    pub fn merit(&self, penalty: f64) -> f64 {
        if self.is_finite() { self.objective + penalty * self.violation } else { f64::INFINITY }
    }

    /// The sum of squares by which the terms exceed `level` and the constraints are broken.
    pub fn squared_excess(&self, shape: Shape, level: f64) -> f64 {
        let excess = |(row, &value): (usize, &f64)| {
            if shape.is_term(row) { value - level } else { shape.excess(row, value) }
        };
        self.values.iter().enumerate().map(|entry| excess(entry).max(0.0).powi(2)).sum()
    }

    /// How far a row is from being active; negative for a violated inequality.
    pub fn gap(&self, shape: Shape, row: usize) -> f64 {
        if shape.is_term(row) { self.objective - self.values[row] } else { -self.values[row] }
    }
}

/// One multiplier for each row, most of them zero.
#[derive(Clone, Debug)]
pub(crate) struct Multipliers {
    pub values: Vec<f64>,
    /// The rows whose multiplier is not zero.
    pub support: Vec<usize>,
}

impl Multipliers {
    pub fn new(shape: Shape) -> Self {
        Self {
            values: zeros(shape.rows_and_bounds()),
            support: Vec::with_capacity(shape.unknowns + 1),
        }
    }

    pub fn clear(&mut self) {
        self.support.drain(..).for_each(|row| self.values[row] = 0.0);
    }

    /// Sets a multiplier that is zero so far.
    #[inline]
    pub fn set(&mut self, row: usize, value: f64) {
        if value != 0.0 && self.values[row] == 0.0 {
            self.values[row] = value;
            self.support.push(row);
        }
    }

    /// Adds to a multiplier that may already be set. [`prune`](Self::prune) must follow.
    pub fn add(&mut self, row: usize, change: f64) {
        match self.values[row] {
            0.0 if !self.support.contains(&row) => self.set(row, change),
            _ => self.values[row] += change,
        }
    }

    /// Sets to zero those that `keep` refuses.
    pub fn prune(&mut self, keep: impl Fn(usize, f64) -> bool) {
        self.support.retain(|&row| {
            if !keep(row, self.values[row]) {
                self.values[row] = 0.0;
            }
            self.values[row] != 0.0
        });
    }

    /// The weighted sum of the rows at a point.
    pub fn lagrangian(&self, point: &Point) -> f64 {
        self.iter().map(|(row, y)| y * point.values[row]).sum()
    }

    /// The term with the largest multiplier.
    pub fn heaviest_term(&self, shape: Shape) -> Option<usize> {
        let terms = self.iter().filter(|&(row, _)| shape.is_term(row));
        terms.max_by(|a, b| a.1.total_cmp(&b.1)).map(|term| term.0)
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.clear();
        other.iter().for_each(|(row, value)| self.set(row, value));
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (usize, f64)> {
        self.support.iter().map(|&row| (row, self.values[row]))
    }

    /// Scales all so that those of the terms add up to 1. With none, `leader` gets it.
    pub fn normalise(&mut self, shape: Shape, leader: usize) {
        let total: f64 = self.iter().filter(|&(row, _)| shape.is_term(row)).map(|(_, y)| y).sum();
        if total > 0.0 {
            self.support.iter().for_each(|&row| self.values[row] /= total);
        } else {
            self.set(leader, 1.0);
        }
    }

    /// The sum of the constraints' magnitudes.
    pub fn constraint_norm(&self, shape: Shape) -> f64 {
        self.iter().filter(|(row, _)| shape.constraints().contains(row)).map(|(_, y)| y.abs()).sum()
    }
}
