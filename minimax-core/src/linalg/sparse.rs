//! A sparse symmetric linear system, factorised by Clarabel's LDLᵀ in AMD order.
//!
//! That routine does not pivot, so it is stable only for quasi-definite matrices. On any other its
//! factors are a guess, and `solve` says how good a one by the residual that it reaches.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

/// The upper triangle by columns. Its pattern grows to hold whatever is assembled into it.
#[derive(Debug)]
pub(crate) struct SparseSystem {
    matrix: CscMatrix<f64>,
    last: usize,
    /// Where each entry went in the last assembly, which is nearly always where it goes again.
    hints: Vec<u32>,
    next_hint: usize,
    missing: Vec<(u32, u32, f64)>,
    factor: Option<QDLDLFactorisation<f64>>,
    every_entry: Vec<usize>,
    diagonal_entries: Vec<usize>,
    /// The diagonal that is added to the assembled matrix.
    pub diagonal: Vec<f64>,
    residual: Vec<f64>,
    candidate: Vec<f64>,
}

impl SparseSystem {
    /// The pivot `last` has nothing on its diagonal, so it is taken after all the others.
    pub fn new(size: usize, last: usize) -> Self {
        Self {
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
            every_entry: Vec::new(),
            diagonal_entries: Vec::new(),
            diagonal: vec![0.0; size],
            residual: vec![0.0; size],
            candidate: vec![0.0; size],
        }
    }

    pub fn clear(&mut self) {
        self.matrix.nzval.fill(0.0);
        self.next_hint = 0;
    }

    /// Adds to an entry with `row <= column`.
    #[inline]
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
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
    /// factors would take more than `memory` bytes.
    pub fn finish(&mut self, memory: u64) -> Option<()> {
        if !self.missing.is_empty() || self.factor.is_none() {
            self.grow();
            let CscMatrix { n, colptr, rowval, .. } = &self.matrix;
            let (mut order, _, info) =
                amd::order(*n, colptr, rowval, &amd::Control::default()).ok()?;
            if 16.0 * info.lnz as f64 + 64.0 * rowval.len() as f64 > memory as f64 {
                return None;
            }
            order.retain(|&pivot| pivot != self.last);
            order.push(self.last);
            let settings = QDLDLSettings {
                perm: Some(order),
                logical: true,
                regularize_enable: false,
                ..Default::default()
            };
            self.factor = Some(QDLDLFactorisation::new(&self.matrix, Some(settings)).ok()?);
            self.every_entry = (0..rowval.len()).collect();
            self.diagonal_entries = colptr[1..].iter().map(|end| end - 1).collect();
        }
        if let Some(factor) = &mut self.factor {
            factor.update_values(&self.every_entry, &self.matrix.nzval);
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
        for (i, &entry) in self.diagonal_entries.iter().enumerate() {
            self.residual[i] = self.matrix.nzval[entry] + self.diagonal[i] + guard(i);
        }
        let factor = self.factor.as_mut()?;
        factor.update_values(&self.diagonal_entries, &self.residual);
        factor.refactor().ok()?;
        crate::linalg::all_finite(&factor.D).then(|| factor.positive_inertia())
    }

    /// Solves, and refines until the residual is below `accuracy` of the right side or stops falling.
    /// Returns the share of the right side that is left.
    pub fn solve(&mut self, right: &[f64], x: &mut [f64], accuracy: f64) -> f64 {
        let Some(factor) = &mut self.factor else { return 1.0 };
        x.copy_from_slice(right);
        factor.solve(x);
        let size = crate::linalg::max_abs(right).max(f64::MIN_POSITIVE);
        let mut error = residual(&self.matrix, &self.diagonal, right, x, &mut self.residual);
        for _ in 0..8 {
            if error <= accuracy * size {
                break;
            }
            factor.solve(&mut self.residual);
            self.candidate
                .iter_mut()
                .zip(&*x)
                .zip(&self.residual)
                .for_each(|((new, old), change)| *new = old + change);
            let new_error =
                residual(&self.matrix, &self.diagonal, right, &self.candidate, &mut self.residual);
            if new_error < error {
                x.copy_from_slice(&self.candidate);
            }
            let is_slow = new_error > 0.7 * error;
            error = error.min(new_error);
            if is_slow {
                break;
            }
        }
        if crate::linalg::all_finite(x) { error / size } else { f64::INFINITY }
    }
}

/// Writes `right - (matrix + diagonal) x`, and returns its largest magnitude.
fn residual(
    matrix: &CscMatrix<f64>,
    diagonal: &[f64],
    right: &[f64],
    x: &[f64],
    out: &mut [f64],
) -> f64 {
    for (column, ends) in matrix.colptr.windows(2).enumerate() {
        let (above, last) = (ends[0]..ends[1] - 1, ends[1] - 1);
        let mut sum = (matrix.nzval[last] + diagonal[column]) * x[column];
        for (&row, &value) in matrix.rowval[above.clone()].iter().zip(&matrix.nzval[above]) {
            sum += value * x[row];
            out[row] -= value * x[column];
        }
        out[column] = right[column] - sum;
    }
    crate::linalg::max_abs(out)
}
