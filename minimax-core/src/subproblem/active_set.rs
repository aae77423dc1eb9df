use crate::iterate::{Iterate, SLOPE_ROUNDING, VALUE_ROUNDING};
use crate::linalg::blocked::transpose_times;
use crate::linalg::{Basis, axpy, zeros};
use nalgebra::{DMatrix, DMatrixView};

/// A row at more than this angle to the others is independent, whatever the rounding.
const MOST_BLUR: f64 = 0.05;

/// Rows with independent normals. A term's normal is its gradient less that of a leading term.
#[derive(Clone, Debug)]
pub(crate) struct ActiveSet {
    pub leader: usize,
    /// The others, in the order of the basis.
    pub rows: Vec<usize>,
    pub basis: Basis,
    /// The angle by which rounding may have turned the span.
    blur: f64,
    normal: Vec<f64>,
}

impl ActiveSet {
    pub fn new(n: usize) -> Self {
        Self {
            leader: 0,
            rows: Vec::with_capacity(n),
            basis: Basis::new(n),
            blur: 0.0,
            normal: zeros(n),
        }
    }

    pub fn clear(&mut self, leader: usize) {
        (self.leader, self.blur) = (leader, 0.0);
        self.rows.clear();
        self.basis.clear();
    }

    pub fn is_full(&self) -> bool {
        self.basis.null_space().is_empty()
    }

    pub fn normal(&mut self, at: &mut Iterate, row: usize) -> &[f64] {
        self.normal.copy_from_slice(at.gradient(row));
        if at.shape.is_term(row) {
            axpy(-1.0, at.gradient(self.leader), &mut self.normal);
        }
        &self.normal
    }

    /// The normals as columns, and the triangle that gives them in the basis.
    pub fn factors(&mut self, at: &mut Iterate) -> (DMatrix<f64>, DMatrix<f64>) {
        let mut normals = DMatrix::zeros(self.normal.len(), self.rows.len());
        (0..self.rows.len())
            .for_each(|k| normals.column_mut(k).copy_from_slice(self.normal(at, self.rows[k])));
        let triangle = transpose_times(self.across(), &normals);
        (normals, triangle)
    }

    /// An orthonormal basis of the normals' span, as columns.
    pub fn across(&self) -> DMatrixView<'_, f64> {
        DMatrixView::from_slice(&self.basis.vectors, self.normal.len(), self.rows.len())
    }

    /// Takes in a row if more than this share of its gradient, and more than its rounding error,
    /// lies outside the span of the others.
    pub fn add(&mut self, at: &mut Iterate, row: usize, share: f64) -> bool {
        if row == self.leader || self.is_full() || at.task.deadline.has_passed_at(self.normal.len())
        {
            return false;
        }
        let both = [row, self.leader].into_iter().take(1 + usize::from(at.shape.is_term(row)));
        let slots = both.map(|row| *at.slot(row));
        let (size, gross) =
            slots.fold((0.0, 0.0), |sum, slot| (sum.0 + slot.size, sum.1 + slot.gross_size));
        // An equality that is a combination of others inherits their errors.
        let inherited = if at.shape.is_equality(row) { self.blur * size } else { 0.0 };
        self.normal(at, row);
        let Some(length) =
            self.basis.extend(&self.normal, share * size + VALUE_ROUNDING * gross + inherited)
        else {
            return false;
        };
        self.blur = self.blur.max(SLOPE_ROUNDING * gross / length).min(MOST_BLUR);
        self.rows.push(row);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::iterate::sample::Sample;

    #[test]
    fn only_terms_that_differ_from_the_leader_in_a_new_direction_enter() {
        let gradients = [[1.0, 1.0], [1.0, 1.0], [2.0, 1.0], [4.0, 1.0], [1.0, 1.0 + 1e-9]];
        let mut sample = Sample::linear(gradients.map(|row| (row.to_vec(), 0.0)).to_vec());
        let (mut at, mut set) = (sample.at(&[0.0; 2]), ActiveSet::new(2));
        assert_eq!(
            [1, 2, 3, 4].map(|row| set.add(&mut at, row, 1e-3)),
            [false, true, false, false]
        );
        assert!(set.add(&mut at, 4, 0.0) && set.is_full());
    }
}
