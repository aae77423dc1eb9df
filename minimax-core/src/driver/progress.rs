//! The best point so far, and whether the iteration is still getting anywhere.

use super::halt::Halt;
use super::point::Point;
use super::scaled::Scaled;

/// A scaled violation below this is no sign that the problem is infeasible.
pub(crate) const NEARLY_FEASIBLE: f64 = 1e-7;

#[derive(Debug)]
pub(crate) struct Progress {
    /// The best point, in the user's units: the feasible one of least objective, if there is one.
    pub best: Vec<f64>,
    pub best_objective: f64,
    pub best_violation: f64,
    pub was_feasible: bool,
    /// Whether the start was feasible. Far out, rounding can hide a violation.
    pub began_feasible: bool,
    /// The objective, violation and residual to be beaten, and for how long they have not been.
    marks: [f64; 3],
    idle: usize,
    /// The violation to be beaten, and for how long it has not been.
    violation_mark: f64,
    infeasible: usize,
}

impl Progress {
    pub fn new(start: &[f64]) -> Self {
        Self {
            best: start.to_vec(),
            best_objective: f64::INFINITY,
            best_violation: f64::INFINITY,
            was_feasible: false,
            began_feasible: false,
            marks: [f64::INFINITY; 3],
            idle: 0,
            violation_mark: f64::INFINITY,
            infeasible: 0,
        }
    }

    /// Takes in a new point, and returns its objective and violation in the user's units.
    pub fn note(&mut self, model: &Scaled, point: &Point) -> (f64, f64) {
        let objective = point.objective / model.units.objective;
        let excess =
            |row: usize| model.shape.excess(row, point.values[row]) / model.units.factor(row);
        let violation = model.shape.constraints().map(excess).fold(0.0, f64::max);
        let feasible = point.violation <= NEARLY_FEASIBLE;
        self.began_feasible |= feasible && self.best_objective.is_infinite();
        let better = match (feasible, self.was_feasible) {
            (true, true) => objective < self.best_objective,
            (false, false) => violation < self.best_violation,
            _ => feasible,
        };
        if better {
            (self.best_objective, self.best_violation, self.was_feasible) =
                (objective, violation, feasible);
            self.best
                .iter_mut()
                .enumerate()
                .for_each(|(j, x)| *x = point.x[j] * model.units.unknown[j]);
        }
        let moved =
            |new: f64, mark: f64, share: f64| (new - mark).abs() > share * new.abs() + 1e-300;
        self.idle += 1;
        if moved(point.objective, self.marks[0], 1e-12)
            || moved(point.violation + 1e-13, self.marks[1], 1e-2)
        {
            (self.marks[0], self.marks[1], self.idle) =
                (point.objective, point.violation + 1e-13, 0);
        }
        self.infeasible += 1;
        if feasible || point.violation < 0.9 * self.violation_mark {
            (self.violation_mark, self.infeasible) =
                (if feasible { f64::INFINITY } else { point.violation }, 0);
        }
        (objective, violation)
    }

    pub fn note_residual(&mut self, residual: f64) {
        if residual < 0.9 * self.marks[2] {
            (self.marks[2], self.idle) = (residual, 0);
        }
    }

    /// Gives a restarted method a clean slate.
    pub fn forgive(&mut self) {
        (self.marks, self.violation_mark) = ([f64::INFINITY; 3], f64::INFINITY);
        (self.idle, self.infeasible) = (0, 0);
    }

    pub fn check(&self) -> Result<(), Halt> {
        let patience = if self.was_feasible { 100 } else { 20 };
        if self.idle >= 10 || self.infeasible >= patience { Err(Halt::Stalled) } else { Ok(()) }
    }
}
