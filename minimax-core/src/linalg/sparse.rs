//! A sparse symmetric linear system, factorised as LDLᵀ in AMD order.
//!
//! That does not pivot, so it is stable only for quasi-definite matrices. On any other its
//! factors are a guess, and `solve` says how good a one by the residual that it reaches.

use super::border::Border;
use super::krylov::{self, Approximation};
use super::ldl::Factor;
use super::{all_finite, axpy, max_abs};
use clarabel::algebra::CscMatrix;

/// An equation after the pivot `last` is judged against its own parts, or this share of the solution
/// before that pivot. Along a chain of rows, errors far below the right side's add up.
const LEAST_SIZE: f64 = 1e-4;
/// By this factor refinement may raise a residual that was small enough.
const SLACK: f64 = 4.0;

/// The upper triangle by columns. Its pattern grows to hold whatever is assembled into it.
#[derive(Debug)]
pub(crate) struct SparseSystem {
    matrix: CscMatrix<f64>,
    /// The entries of the first indices. In `matrix` those only hold their places.
    border: Border,
    memory: u64,
    last: usize,
    /// Where each entry went in the last assembly, which is nearly always where it goes again.
    hints: Vec<u32>,
    next_hint: usize,
    missing: Vec<(u32, u32, f64)>,
    factor: Option<Factor>,
    /// The diagonal that is added to the assembled matrix.
    pub diagonal: Vec<f64>,
    residual: Vec<f64>,
    sizes: Vec<f64>,
}

impl SparseSystem {
    /// The pivot `last` has nothing on its diagonal, so it is taken after all the others but
    /// the first `dense`. The factors may take `memory` bytes.
    pub fn new(size: usize, last: usize, dense: usize, memory: u64) -> Self {
        Self {
            border: Border::new(dense),
            memory,
            last,
            matrix: CscMatrix::new(
                size,
                size,
                (0..=size).collect(),
                (0..size).collect(),
                vec![0.0; size],
            ),
            hints: Vec::new(),
            next_hint: 0,
            missing: Vec::new(),
            factor: None,
            diagonal: vec![0.0; size],
            residual: vec![0.0; size],
            sizes: vec![0.0; size],
        }
    }

    pub fn clear(&mut self) {
        self.matrix.nzval.fill(0.0);
        self.border.clear();
        self.next_hint = 0;
    }

    /// Adds to a column's entries in all the dense indices.
    pub fn add_dense(&mut self, column: usize, entries: &[f64]) {
        self.border.add_row(column, entries);
    }

    /// Adds to an entry with `row <= column`.
    #[inline]
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        if row < self.border.width {
            return self.border.add(row, column, value);
        }
        let CscMatrix { colptr, rowval, nzval, .. } = &mut self.matrix;
        if self.next_hint == self.hints.len() {
            self.hints.push(0);
        }
        let hint = &mut self.hints[self.next_hint];
        self.next_hint += 1;
        let entries = colptr[column]..colptr[column + 1];
        if !(entries.contains(&(*hint as usize)) && rowval[*hint as usize] == row) {
            match rowval[entries.clone()].binary_search(&row) {
                Ok(offset) => *hint = (entries.start + offset) as u32,
                Err(_) => return self.missing.push((row as u32, column as u32, value)),
            }
        }
        nzval[*hint as usize] += value;
    }

    /// Ends an assembly, and orders the matrix anew if its pattern grew. Gives `None` if the
    /// factors would take more memory than allowed.
    pub fn finish(&mut self) -> Option<()> {
        let memory = Some(self.memory as f64 - self.border.bytes()).filter(|&left| left > 0.0)?;
        if !self.missing.is_empty() || self.factor.is_none() {
            self.grow();
            let CscMatrix { n, colptr, rowval, .. } = &self.matrix;
            let (mut order, _, info) =
                amd::order(*n, colptr, rowval, &amd::Control::default()).ok()?;
            let most = (memory - 64.0 * rowval.len() as f64) / 32.0;
            if info.lnz as f64 > most {
                return None;
            }
            order.retain(|&pivot| pivot != self.last);
            order.push(self.last);
            let column = |j: usize| rowval[colptr[j]..colptr[j + 1]].iter().map(move |&i| [i, j]);
            self.factor = Some(Factor::new(&order, (0..*n).flat_map(column), most as usize)?);
        }
        Some(())
    }

    fn grow(&mut self) {
        let (size, old) = (self.matrix.n, &self.matrix);
        let mut starts = vec![0; size + 1];
        self.missing.iter().for_each(|&(_, column, _)| starts[column as usize + 1] += 1);
        (0..size).for_each(|column| starts[column + 1] += starts[column]);
        let (mut sorted, mut ends) = (vec![(0, 0.0); self.missing.len()], starts.clone());
        for (row, column, value) in std::mem::take(&mut self.missing) {
            sorted[ends[column as usize]] = (row as usize, value);
            ends[column as usize] += 1;
        }
        let (mut colptr, mut rowval, mut nzval, mut entries) =
            (vec![0], Vec::new(), Vec::<f64>::new(), Vec::new());
        for column in 0..size {
            entries.extend(
                (old.colptr[column]..old.colptr[column + 1]).map(|k| (old.rowval[k], old.nzval[k])),
            );
            entries.extend(&sorted[starts[column]..starts[column + 1]]);
            entries.sort_by_key(|entry| entry.0);
            for same in entries.chunk_by(|a, b| a.0 == b.0) {
                rowval.push(same[0].0);
                nzval.push(same.iter().map(|entry| entry.1).sum());
            }
            entries.clear();
            colptr.push(rowval.len());
        }
        self.matrix = CscMatrix::new(size, size, colptr, rowval, nzval);
    }

    /// Factorises the matrix plus `diagonal`, with `guard(i)` more that solving then undoes.
    /// Returns the number of positive pivots.
    pub fn factorise(&mut self, guard: impl Fn(usize) -> f64) -> Option<usize> {
        let (factor, border) = (self.factor.as_mut()?, &mut self.border);
        let diagonal = |i: usize| self.diagonal[i] + guard(i);
        let own = |i: usize| if i < border.width { 1.0 } else { diagonal(i) };
        let positive = factor.factorise(&self.matrix.nzval, own)?;
        (border.width == 0 || border.factorise(factor, diagonal, (self.memory / 32) as usize))
            .then_some(positive)
    }

    /// Solves, and refines until the residual is below `accuracy` of its equation or stops falling.
    /// Returns the share of the right side that is left up to the pivot `last`. The other equations
    /// may contradict each other.
    pub fn solve(&mut self, right: &[f64], x: &mut [f64], accuracy: f64) -> f64 {
        let (mut residual, mut sizes) =
            (std::mem::take(&mut self.residual), std::mem::take(&mut self.sizes));
        x.copy_from_slice(right);
        self.solve_roughly(x);
        let whole = max_abs(right).max(f64::MIN_POSITIVE);
        residual.copy_from_slice(right);
        self.subtract_product(x, &mut residual);
        // The first equations may not lose what they have, for the sake of the others.
        let mut left = max_abs(&residual[..=self.last]) / whole;
        let first_size = whole * (SLACK * left.max(f64::EPSILON) / accuracy).min(1.0);
        let least = max_abs(&x[..=self.last]) * LEAST_SIZE.max(f64::EPSILON / accuracy);
        for (i, size) in sizes.iter_mut().enumerate() {
            let own = right[i].abs() + (self.diagonal[i] * x[i]).abs() + least;
            *size = if i > self.last && own > 0.0 { own.min(whole) } else { first_size };
        }
        let worst = |residual: &[f64]| {
            residual
                .iter()
                .zip(&sizes)
                .map(|(entry, size)| (entry / size).abs())
                .fold(0.0, f64::max)
        };
        let error = worst(&residual);
        if error > accuracy && all_finite(&residual) {
            let goal = 0.25 * accuracy * (x.len() as f64).sqrt();
            let mut candidate = krylov::correction(self, &residual, &sizes, goal.min(0.1 * error));
            axpy(1.0, x, &mut candidate);
            // Where the equations disagree, the guards are all that keeps the solution in bounds.
            residual.copy_from_slice(right);
            self.subtract_product(&candidate, &mut residual);
            if worst(&residual) < 0.5 * error && all_finite(&candidate) {
                x.copy_from_slice(&candidate);
                left = max_abs(&residual[..=self.last]) / whole;
            }
        }
        (self.residual, self.sizes) = (residual, sizes);
        if all_finite(x) { left } else { f64::INFINITY }
    }
}

impl Approximation for SparseSystem {
    fn solve_roughly(&mut self, x: &mut [f64]) {
        match &mut self.factor {
            Some(factor) if self.border.width > 0 => self.border.solve(factor, x),
            Some(factor) => factor.solve(x),
            None => {}
        }
    }

    fn subtract_product(&mut self, x: &[f64], out: &mut [f64]) {
        let matrix = &self.matrix;
        for (column, ends) in matrix.colptr.windows(2).enumerate() {
            let (above, last) = (ends[0]..ends[1] - 1, ends[1] - 1);
            let mut sum = (matrix.nzval[last] + self.diagonal[column]) * x[column];
            for (&row, &value) in matrix.rowval[above.clone()].iter().zip(&matrix.nzval[above]) {
                sum += value * x[row];
                out[row] -= value * x[column];
            }
            out[column] -= sum;
        }
        if self.border.width > 0 {
            self.border.subtract_product(x, out);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use nalgebra::{DMatrix, DVector};

    /// Eight unknowns and twelve rows, with a few entries anywhere.
    #[test]
    fn any_number_of_dense_indices_gives_the_same_solution() {
        let mut random = Random::new(3);
        let mut entry = |i: usize, j: usize| match () {
            () if i == j => {
                if i < 8 {
                    4.0
                } else {
                    -4.0
                }
            }
            () if i < j && random.unit() < 0.3 => random.signed(),
            () => 0.0,
        };
        let upper = DMatrix::from_fn(20, 20, &mut entry);
        let matrix = &upper + upper.transpose() - DMatrix::from_diagonal(&upper.diagonal());
        let right = DVector::from_fn(20, |i, _| (i as f64).sin());
        let expected = matrix.lu().solve(&right).unwrap();
        for dense in [0, 1, 4, 7] {
            let mut system = SparseSystem::new(20, 7, dense, u64::MAX);
            for (i, j) in
                (0..20).flat_map(|j| (0..=j).map(move |i| (i, j))).filter(|&at| upper[at] != 0.0)
            {
                system.add(i, j, upper[(i, j)]);
            }
            system.finish().unwrap();
            assert_eq!(system.factorise(|_| 0.0), Some(8));
            let mut x = right.clone();
            system.solve_roughly(x.as_mut_slice());
            assert!((x - &expected).amax() < 1e-14, "{dense}");
        }
    }
}
