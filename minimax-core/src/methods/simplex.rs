//! The dual simplex method on dense factors, for a linear model whose active rows are nearly known.
//! Between the rounds of an exchange that is one square system, as in Remez's algorithm. It declines
//! whatever it is not quick or sure at.

use super::Algorithm;
use crate::globalization::Forecast;
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, Iterate, Point};
use crate::linalg::blocked::Lu;
use crate::linalg::{axpy, dot, max_abs};

/// A pivot below this share of its row shows a basis that needs whitening.
const LEAST_PIVOT: f64 = 1e-7;
/// The pivots of one step, after which the basis is factorised again.
const MOST_PIVOTS: usize = 48;

/// The rows of a vertex in the unknowns and the level, which comes last.
struct Basis {
    rows: Vec<usize>,
    factors: Lu,
    /// For each pivot since: the place that it filled, and its row in terms of those before.
    pivots: Vec<(usize, Vec<f64>)>,
}

fn normal(at: &mut Iterate, row: usize, out: &mut Vec<f64>) {
    out.extend_from_slice(at.gradient(row));
    out.push(-f64::from(at.shape.is_term(row)));
}

impl Basis {
    fn new(at: &mut Iterate, rows: Vec<usize>) -> Option<Self> {
        let (size, mut matrix) = (rows.len(), Vec::with_capacity(rows.len() * rows.len()));
        rows.iter().for_each(|&row| normal(at, row, &mut matrix));
        let least = LEAST_PIVOT * max_abs(&matrix);
        Some(Self { rows, factors: Lu::new(matrix, size, least)?, pivots: Vec::new() })
    }

    /// Turns changes of the rows into the step that makes them.
    fn solve(&self, changes: &mut [f64]) {
        for (place, weights) in self.pivots.iter().rev() {
            let own = std::mem::take(&mut changes[*place]);
            changes[*place] = (own - dot(weights, changes)) / weights[*place];
        }
        self.factors.solve(changes);
    }

    /// Turns a vector into the weights of the rows that add up to it.
    fn express(&self, vector: &mut [f64]) {
        self.factors.solve_transposed(vector);
        for (place, weights) in &self.pivots {
            let own = vector[*place] / weights[*place];
            axpy(-own, weights, vector);
            vector[*place] = own;
        }
    }

    /// With one step of refinement, since the verdict takes them as they are.
    fn multipliers(&self, at: &mut Iterate) -> Vec<f64> {
        let (n, mut y) = (at.shape.unknowns, vec![0.0; self.rows.len()]);
        for _ in 0..2 {
            let mut left = vec![0.0; n + 1];
            left[n] = -1.0;
            for (&row, &y) in self.rows.iter().zip(&y).filter(|entry| *entry.1 != 0.0) {
                axpy(-y, at.gradient(row), &mut left[..n]);
                left[n] += if at.shape.is_term(row) { y } else { 0.0 };
            }
            self.express(&mut left);
            axpy(1.0, &left, &mut y);
        }
        y
    }
}

#[derive(Default)]
pub(super) struct Simplex {
    /// Whether the iterate is a vertex at which every row holds.
    is_settled: bool,
}

impl Algorithm for Simplex {
    fn restart(&mut self, _: &mut Iterate) -> Result<(), Halt> {
        Ok(())
    }

    fn plan(&mut self, at: &mut Iterate) -> Result<Forecast, Halt> {
        Ok(if self.is_settled {
            Forecast { gap: at.gap(), decrement: 0.0 }
        } else {
            Forecast::NONE
        })
    }

    fn step(&mut self, at: &mut Iterate, trial: &mut Point) -> Result<Iteration, Halt> {
        let (shape, n, rows) = (at.shape, at.shape.unknowns, at.y.support.clone());
        let basis = (rows.len() == n + 1).then(|| Basis::new(at, rows)).flatten();
        let mut basis = basis.ok_or(Halt::Declined)?;
        let (mut y, mut step) = (basis.multipliers(at), vec![0.0; n + 1]);
        let is_signed = |row: usize| !shape.is_equality(row);
        if basis.rows.iter().zip(&y).any(|(&row, &y)| is_signed(row) && y < 0.0) {
            return Err(Halt::Declined);
        }
        // The second solve refines the first, from the values that it led to.
        let excess = |point: &Point, row: usize, level: f64| {
            point.values[row] - if shape.is_term(row) { level } else { 0.0 }
        };
        trial.values.copy_from_slice(&at.point.values);
        let mut solves = 2;
        self.is_settled = loop {
            for _ in 0..std::mem::replace(&mut solves, 1) {
                let mut changes: Vec<f64> =
                    basis.rows.iter().map(|&row| -excess(trial, row, step[n])).collect();
                basis.solve(&mut changes);
                axpy(1.0, &changes, &mut step);
                at.slopes(&step[..n], &mut trial.values);
                axpy(1.0, &at.point.values, &mut trial.values);
            }
            let broken = |row: usize| shape.excess(row, excess(trial, row, step[n]));
            let noise = basis.rows.iter().map(|&row| broken(row).abs()).fold(0.0, f64::max);
            let worst =
                (0..shape.rows_and_bounds()).max_by(|&a, &b| broken(a).total_cmp(&broken(b)));
            let Some(entering) = worst.filter(|&row| broken(row) > 2.0 * noise) else { break true };
            at.check_faults()?;
            if basis.pivots.len() == MOST_PIVOTS {
                break false;
            }
            let mut weights = Vec::with_capacity(n + 1);
            normal(at, entering, &mut weights);
            basis.express(&mut weights);
            let least = LEAST_PIVOT * max_abs(&weights);
            let ratio = |&k: &usize| y[k] / weights[k];
            let places = (0..=n).filter(|&k| is_signed(basis.rows[k]) && weights[k] > least);
            let leaving = places.min_by(|a, b| ratio(a).total_cmp(&ratio(b)));
            let place = leaving.filter(|_| is_signed(entering)).ok_or(Halt::Declined)?;
            let raised = ratio(&place);
            axpy(-raised, &weights, &mut y);
            (y[place], basis.rows[place]) = (raised, entering);
            basis.pivots.push((place, weights));
        };
        at.try_step(1.0, &step[..n], None, trial)?;
        let y = if basis.pivots.is_empty() { y } else { basis.multipliers(at) };
        at.y.clear();
        basis
            .rows
            .iter()
            .zip(y)
            .for_each(|(&row, y)| at.y.set(row, if is_signed(row) { y.max(0.0) } else { y }));
        Ok(Iteration {
            length: Some(1.0),
            subproblems: 1,
            working_set: Some(n + 1),
            ..Iteration::new(Step::Decrease)
        })
    }
}
