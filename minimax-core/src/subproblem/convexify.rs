//! Making the Hessian positive definite while changing the step as little as possible.

use crate::clock::Deadline;
use crate::linalg::{Basis, Eigen, axpy, cholesky, dot, max_abs, solve_lower, zeros};

/// The least eigenvalue that is left, as a share of the largest entry: anywhere, so that the QP
/// keeps a third of its digits; along the active rows, where a flipped one sets the step; and
/// across them, beside the coupling that is added back.
const LEAST_SHARE: f64 = 1e-10;
const FLIPPED_SHARE: f64 = 1e-6;
const COUPLED_SHARE: f64 = 1e-8;
/// What a Cholesky factorisation may lose of a diagonal entry.
const CHOLESKY_ROUNDING: f64 = 1e-13;

#[derive(Debug)]
pub(crate) struct Convexifier {
    n: usize,
    deadline: Deadline,
    eigen: Eigen,
    rotated: Vec<f64>,
    block: Vec<f64>,
    factor: Vec<f64>,
    coupling: Vec<f64>,
}

impl Convexifier {
    pub fn new(n: usize, deadline: Deadline) -> Self {
        let matrix = || zeros(n * n);
        Self {
            n,
            deadline,
            eigen: Eigen::new(n, deadline),
            rotated: matrix(),
            block: matrix(),
            factor: matrix(),
            coupling: matrix(),
        }
    }

    /// Adds `floor` to the diagonal if that is all it takes, and says whether it was.
    pub fn lift(&mut self, h: &mut [f64], floor: f64) -> bool {
        lift(h, self.n, floor, &mut self.factor)
    }

    /// Replaces each eigenvalue by its magnitude, or by `floor` if that is more.
    pub fn flip(&mut self, h: &mut [f64], floor: f64) {
        self.eigen.map(h, self.n, |value| value.abs().max(floor));
    }

    /// Raises the eigenvalues to a share of the largest entry.
    pub fn raise(&mut self, h: &mut [f64], share: f64) {
        let floor = share * max_abs(h);
        self.eigen.map(h, self.n, |value| value.max(floor));
    }

    /// Flips the curvature along the active rows and across them separately. Near a regular
    /// solution only the second part changes, which leaves the step alone.
    pub fn flip_blocks(&mut self, h: &mut [f64], basis: &Basis, floor: f64) {
        let (n, across) = (self.n, basis.rank);
        let along = n - across;
        if across == 0 || along == 0 {
            return self.flip(h, floor.max(LEAST_SHARE * max_abs(h)));
        }
        let (deadline, Self { eigen, rotated, block, factor, coupling, .. }) =
            (self.deadline, self);
        let size = max_abs(h);
        rotate(h, &basis.vectors, n, block, rotated, deadline);

        let zz = &mut block[..along * along];
        copy_block(rotated, n, across, zz, along);
        if !lift(zz, along, floor, factor) {
            eigen.map(zz, along, |value| value.abs().max(floor).max(FLIPPED_SHARE * size));
            lift(zz, along, floor, factor);
        }
        for (i, row) in zz.chunks_exact(along).enumerate() {
            rotated[(across + i) * n + across..][..along].copy_from_slice(row);
        }

        // With the rows of `coupling` being L⁻¹ W_ZY, the Schur complement is W_YY less their products.
        for (i, row) in coupling.chunks_exact_mut(along).take(across).enumerate() {
            row.copy_from_slice(&rotated[i * n + across..][..along]);
            solve_lower(factor, along, row);
        }
        let coupled = |i: usize, j: usize| {
            dot(&coupling[i * along..][..along], &coupling[j * along..][..along])
        };
        let schur = &mut block[..across * across];
        let mut largest = 0.0f64;
        for (i, j) in (0..across).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let part = coupled(i, j);
            largest = largest.max(part.abs());
            (schur[i * across + j], schur[j * across + i]) =
                (rotated[i * n + j] - part, rotated[i * n + j] - part);
            (rotated[i * n + j], rotated[j * n + i]) = (part, part);
        }
        eigen.map(schur, across, |value| {
            value.abs().max(floor).max(COUPLED_SHARE * largest).max(LEAST_SHARE * size)
        });
        for (i, row) in schur.chunks_exact(across).enumerate() {
            axpy(1.0, row, &mut rotated[i * n..]);
        }

        for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
            factor[i * n + j] = basis.vectors[j * n + i];
        }
        rotate(rotated, factor, n, block, h, deadline);
    }
}

/// Leaves the Cholesky factor in `factor` on success, and `h` unchanged on failure.
fn lift(h: &mut [f64], n: usize, floor: f64, factor: &mut [f64]) -> bool {
    let lifted = |diagonal: f64| diagonal + floor + CHOLESKY_ROUNDING * diagonal.abs();
    let factor = &mut factor[..n * n];
    factor.copy_from_slice(h);
    factor.iter_mut().step_by(n + 1).for_each(|entry| *entry = lifted(*entry));
    let definite = cholesky(factor, n, |i, pivot| {
        pivot >= 0.5 * floor + 0.2 * CHOLESKY_ROUNDING * h[i * n + i]
    });
    if definite {
        h.iter_mut().step_by(n + 1).for_each(|entry| *entry = lifted(*entry));
    }
    definite
}

/// `out = Q A Qᵀ` for a symmetric `A`.
fn rotate(a: &[f64], q: &[f64], n: usize, work: &mut [f64], out: &mut [f64], deadline: Deadline) {
    let work = &mut work[..n];
    for (i, qi) in q.chunks_exact(n).enumerate().take_while(|_| !deadline.has_passed_at(n)) {
        work.iter_mut().zip(a.chunks_exact(n)).for_each(|(work, row)| *work = dot(row, qi));
        for (j, qj) in q.chunks_exact(n).enumerate().take(i + 1) {
            let value = dot(work, qj);
            (out[i * n + j], out[j * n + i]) = (value, value);
        }
    }
}

fn copy_block(a: &[f64], n: usize, first: usize, out: &mut [f64], size: usize) {
    for (i, row) in out.chunks_exact_mut(size).enumerate() {
        row.copy_from_slice(&a[(first + i) * n + first..][..size]);
    }
}
