//! The simplex method on dense factors, for a linear program whose active rows are nearly known. It
//! declines whatever it is not quick or sure at.

use crate::clock::Deadline;
use crate::linalg::blocked::Lu;
use crate::linalg::{axpy, dot, max_abs, zeros};

/// A pivot below this share of its row shows a basis that needs preconditioning.
const LEAST_PIVOT: f64 = 1e-7;
/// The pivots on one factorisation.
const MOST_PIVOTS: usize = 48;

/// The least last unknown, with each row at most 0 or equal to it.
pub(crate) trait Program {
    fn is_equality(&self, row: usize) -> bool;

    /// Appends a row's gradient.
    fn normal(&mut self, row: usize, out: &mut Vec<f64>);

    /// Writes every row's change for a step.
    fn slopes(&mut self, step: &[f64], out: &mut [f64]);
}

pub(crate) struct Vertex {
    /// The active rows, and the multiplier of each.
    pub rows: Vec<usize>,
    pub y: Vec<f64>,
    pub step: Vec<f64>,
    /// If not, the pivots or the time ran out.
    pub is_optimal: bool,
}

struct Basis {
    rows: Vec<usize>,
    factors: Lu,
    /// For each pivot since: the place that it filled, and its row in terms of those before.
    pivots: Vec<(usize, Vec<f64>)>,
}

impl Basis {
    fn new(program: &mut impl Program, rows: Vec<usize>) -> Option<Self> {
        let (size, mut matrix) = (rows.len(), Vec::with_capacity(rows.len() * rows.len()));
        rows.iter().for_each(|&row| program.normal(row, &mut matrix));
        let least = LEAST_PIVOT * max_abs(&matrix);
        Some(Self {
            rows,
            factors: Lu::new(matrix, size, least, Deadline::default())?,
            pivots: Vec::new(),
        })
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
            exchange(vector, *place, weights);
        }
    }

    fn weights_of(&self, program: &mut impl Program, row: usize) -> Vec<f64> {
        let mut weights = Vec::with_capacity(self.rows.len());
        program.normal(row, &mut weights);
        self.express(&mut weights);
        weights
    }

    /// Adds to `y` what it lacks of cancelling the objective's gradient.
    fn refine(&self, program: &mut impl Program, y: &mut [f64]) {
        let (mut left, mut normal) = (zeros(y.len()), Vec::new());
        left[y.len() - 1] = -1.0;
        for (&row, &y) in self.rows.iter().zip(&*y).filter(|entry| *entry.1 != 0.0) {
            normal.clear();
            program.normal(row, &mut normal);
            axpy(-y, &normal, &mut left);
        }
        self.express(&mut left);
        axpy(1.0, &left, y);
    }

    /// The place that a row with these weights takes, so that no multiplier falls below 0.
    fn leaving(&self, program: &impl Program, y: &[f64], weights: &[f64]) -> Option<usize> {
        let (least, ratio) = (LEAST_PIVOT * max_abs(weights), |&k: &usize| y[k] / weights[k]);
        let places =
            (0..y.len()).filter(|&k| !program.is_equality(self.rows[k]) && weights[k] > least);
        places.min_by(|a, b| ratio(a).total_cmp(&ratio(b)))
    }

    /// The first row in the way of the edge on which the row in this place is let go.
    fn entering(&self, program: &mut impl Program, place: usize, values: &[f64]) -> Option<usize> {
        let (mut edge, mut slopes) = (zeros(self.rows.len()), zeros(values.len()));
        edge[place] = -1.0;
        self.solve(&mut edge);
        program.slopes(&edge, &mut slopes);
        let least = LEAST_PIVOT * max_abs(&slopes);
        let distance = |&row: &usize| (-values[row]).max(0.0) / slopes[row];
        let rows = (0..values.len()).filter(|&row| slopes[row] > least);
        rows.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

/// Rewrites weights on the rows for the basis in which a row with `weights` has taken a place.
fn exchange(vector: &mut [f64], place: usize, weights: &[f64]) {
    let own = vector[place] / weights[place];
    axpy(-own, weights, vector);
    vector[place] = own;
}

/// Pivots from the vertex of `rows`, which has every equality. `constants` are the rows' values before
/// any step.
///
/// Dual pivots first make every row hold, under an objective for which the guess's multipliers are
/// positive. Primal pivots then let go of the rows whose true multipliers are negative.
pub(crate) fn pivot(
    program: &mut impl Program,
    constants: &[f64],
    rows: Vec<usize>,
    deadline: Deadline,
) -> Option<Vertex> {
    let (mut y, mut step) = (zeros(rows.len()), zeros(rows.len()));
    let (mut basis, mut values) = (Basis::new(program, rows)?, constants.to_vec());
    basis.refine(program, &mut y);
    let mut shifted: Vec<f64> = y.iter().map(|y| y.abs()).collect();
    let is_optimal = loop {
        // The second solve refines the first, from the values that it led to.
        for _ in 0..1 + usize::from(basis.pivots.is_empty()) {
            let mut changes: Vec<f64> = basis.rows.iter().map(|&row| -values[row]).collect();
            basis.solve(&mut changes);
            axpy(1.0, &changes, &mut step);
            program.slopes(&step, &mut values);
            axpy(1.0, constants, &mut values);
        }
        let excess =
            |row: usize| if program.is_equality(row) { values[row].abs() } else { values[row] };
        let noise = basis.rows.iter().map(|&row| values[row].abs()).fold(0.0, f64::max);
        let worst = (0..values.len()).max_by(|&a, &b| excess(a).total_cmp(&excess(b)));
        let broken = worst.filter(|&row| excess(row) > 2.0 * noise);
        let is_wrong = |&k: &usize| y[k] < 0.0 && !program.is_equality(basis.rows[k]);
        let wrong = (0..y.len()).filter(is_wrong).min_by(|&a, &b| y[a].total_cmp(&y[b]));
        let (row, place, weights) = match (broken, wrong) {
            (None, None) => break true,
            _ if basis.pivots.len() == MOST_PIVOTS || deadline.has_passed() => break false,
            (Some(row), _) if program.is_equality(row) => return None,
            (Some(row), _) => {
                let weights = basis.weights_of(program, row);
                (row, basis.leaving(program, &shifted, &weights)?, weights)
            }
            (None, Some(place)) => {
                let row = basis.entering(program, place, &values)?;
                (row, place, basis.weights_of(program, row))
            }
        };
        for multipliers in [&mut y, &mut shifted] {
            exchange(multipliers, place, &weights);
        }
        shifted.iter_mut().for_each(|y| *y = y.abs());
        basis.rows[place] = row;
        basis.pivots.push((place, weights));
    };
    basis.refine(program, &mut y);
    Some(Vertex { rows: basis.rows, y, step, is_optimal })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The error of a line at the points 0 to 8, with each sign.
    struct Line;

    impl Program for Line {
        fn is_equality(&self, _: usize) -> bool {
            false
        }

        fn normal(&mut self, row: usize, out: &mut Vec<f64>) {
            let sign = [1.0, -1.0][row % 2];
            out.extend([sign, sign * (row / 2) as f64, -1.0]);
        }

        fn slopes(&mut self, step: &[f64], out: &mut [f64]) {
            for (row, out) in out.iter_mut().enumerate() {
                let mut normal = Vec::new();
                self.normal(row, &mut normal);
                *out = dot(&normal, step);
            }
        }
    }

    /// The best line through `t²` is `8 t - 8`, with the error 8.
    #[test]
    fn a_guess_with_broken_rows_or_wrong_signs_leads_to_the_optimum() {
        let constant = |row: usize| [-1.0, 1.0][row % 2] * ((row / 2) as f64).powi(2);
        let constants: Vec<f64> = (0..18).map(constant).collect();
        for guess in [[1, 8, 17], [3, 4, 11], [0, 9, 16], [0, 2, 7], [15, 17, 6]] {
            let vertex = pivot(&mut Line, &constants, guess.to_vec(), Deadline::default()).unwrap();
            let mut errors = vec![-8.0, 8.0, 8.0];
            axpy(-1.0, &vertex.step, &mut errors);
            assert!(vertex.is_optimal && max_abs(&errors) < 1e-12, "{guess:?}");
        }
    }
}
