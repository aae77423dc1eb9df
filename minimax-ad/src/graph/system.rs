//! `solve(m, v)` as a routine. Its derivatives follow from those of the entries, by `m dy = dv − dm y`.

use super::entries::unit;
use super::routine::{Bends, Origin, Routine};
use crate::seeding::Seeds;
use minimax_core::support::Fault;
use nalgebra::{DMatrix, DVector};
use std::cell::{Cell, RefCell};

/// The inverse of a matrix, unless rounding its entries could make it singular. Rows and columns are
/// first brought to one size, so that their units do not matter.
pub(crate) fn inverse(mut matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let rows: Vec<f64> = matrix.row_iter().map(|row| unit(row.amax())).collect();
    matrix.row_iter_mut().zip(&rows).for_each(|(mut row, &unit)| row *= unit);
    let columns: Vec<f64> = matrix.column_iter().map(|column| unit(column.amax())).collect();
    matrix.column_iter_mut().zip(&columns).for_each(|(mut column, &unit)| column *= unit);
    let inverse = matrix.lu().try_inverse()?;
    let is_sound = inverse.iter().all(|entry| entry.abs() * rows.len() as f64 * f64::EPSILON < 0.5);
    is_sound.then(|| inverse.map_with_location(|i, j, entry| columns[i] * entry * rows[j]))
}

pub(crate) fn singular(text: &str) -> String {
    format!("the matrix of `{text}` is singular")
}

pub(crate) struct System {
    text: &'static str,
    /// The matrix with the right side as one more column, without the entries that are arguments.
    constants: DMatrix<f64>,
    /// Each argument's row and column in that.
    places: Vec<(usize, usize)>,
    last: RefCell<Option<Solved>>,
    was_singular: Cell<bool>,
}

struct Solved {
    arguments: Vec<f64>,
    inverse: DMatrix<f64>,
    /// The solution, and then -1 for the right side's column.
    y: DVector<f64>,
}

impl System {
    pub fn new(text: &'static str, constants: DMatrix<f64>, places: Vec<(usize, usize)>) -> Self {
        Self { text, constants, places, last: RefCell::new(None), was_singular: Cell::new(false) }
    }

    fn solve(&self, arguments: &[f64]) -> Solved {
        let (n, mut all) = (self.results(), self.constants.clone());
        self.places.iter().zip(arguments).for_each(|(&place, &value)| all[place] = value);
        let is_finite = all.iter().all(|entry| entry.is_finite());
        let inverse = is_finite.then(|| inverse(all.columns(0, n).into())).flatten();
        self.was_singular.set(self.was_singular.get() || (is_finite && inverse.is_none()));
        let inverse = inverse.unwrap_or_else(|| DMatrix::repeat(n, n, f64::NAN));
        let mut y = &inverse * all.column(n);
        y += &inverse * (all.column(n) - all.columns(0, n) * &y);
        Solved { arguments: arguments.to_vec(), inverse, y: y.push(-1.0) }
    }

    fn with_solved(&self, arguments: &[f64], work: impl FnOnce(&Solved)) {
        let known = self.last.take().filter(|last| last.arguments == arguments);
        work(self.last.borrow_mut().insert(known.unwrap_or_else(|| self.solve(arguments))));
    }

    fn slopes<'s>(&'s self, solved: &'s Solved, result: usize) -> impl Iterator<Item = f64> + 's {
        self.places.iter().map(move |&(i, j)| -solved.inverse[(result, i)] * solved.y[j])
    }
}

impl Routine for System {
    fn name(&self) -> &'static str {
        "solve"
    }

    fn origin(&self) -> Origin {
        Origin::Library
    }

    fn results(&self) -> usize {
        self.constants.nrows()
    }

    fn values(&self, _: &mut Seeds, arguments: &[f64], out: &mut [f64]) {
        self.with_solved(arguments, |solved| {
            out.copy_from_slice(&solved.y.as_slice()[..out.len()])
        });
    }

    fn partials(&self, _: &mut Seeds, arguments: &[f64], out: &mut [f64]) {
        self.with_solved(arguments, |solved| {
            let all = (0..self.results()).flat_map(|result| self.slopes(solved, result));
            out.iter_mut().zip(all).for_each(|(out, slope)| *out = slope);
        });
    }

    /// With `mᵀ z = weights`, the second differential is `−2 zᵀ dm dy`.
    fn hessian(&self, _: &mut Seeds, arguments: &[f64], weights: &[f64], out: &mut dyn Bends) {
        self.with_solved(arguments, |solved| {
            let adjoint = solved.inverse.tr_mul(&DVector::from_column_slice(weights));
            for column in 0..self.results() {
                let force = |&(i, j): &(usize, usize)| if j == column { adjoint[i] } else { 0.0 };
                let forces: Vec<f64> = self.places.iter().map(force).collect();
                out.product(-2.0, &forces, &self.slopes(solved, column).collect::<Vec<_>>());
            }
        });
    }

    fn fault(&self) -> Option<Fault> {
        self.was_singular.get().then(|| Fault { message: singular(self.text), is_fatal: false })
    }
}
