use super::{all_finite, axpy, dot, max_abs, norm, rotate_rows, set_diagonal, zeros};
use crate::clock::Deadline;
use crate::random::Random;
use nalgebra::{DMatrix, DVector, Dyn, SymmetricEigen};

/// The QR iteration needs a few sweeps for each eigenvalue.
const MOST_SWEEPS: usize = 100;
/// Sound factors give the matrix back to this many roundings for each row.
const BACKWARD_ERROR: f64 = 64.0 * f64::EPSILON;
/// nalgebra's routine cannot be interrupted, and past this size takes too long for that.
const MOST_UNINTERRUPTED: usize = 400;

/// The eigenvalues and vectors of a matrix given by its lower triangle, unless that is not finite.
///
/// This is the only call of nalgebra's routine, which can return NaN when entries differ hugely. Its
/// factors are checked on one vector, and ours take over if they fail.
pub fn symmetric_eigen(matrix: DMatrix<f64>) -> Option<SymmetricEigen<f64, Dyn>> {
    symmetric_eigen_until(matrix, Deadline::default())
}

/// The same, with none if the time runs out.
pub(crate) fn symmetric_eigen_until(
    mut matrix: DMatrix<f64>,
    deadline: Deadline,
) -> Option<SymmetricEigen<f64, Dyn>> {
    matrix.fill_upper_triangle_with_lower_triangle();
    let (n, size) = (matrix.nrows(), max_abs(matrix.as_slice()).max(f64::MIN_POSITIVE));
    if n == 0 || !all_finite(matrix.as_slice()) {
        return None;
    }
    let mut random = Random::new(0);
    let probe = DVector::from_fn(n, |_, _| random.signed() / n as f64);
    let is_sound = |eigen: &SymmetricEigen<f64, Dyn>| {
        let along = eigen.eigenvectors.tr_mul(&probe).component_mul(&eigen.eigenvalues);
        let error = &eigen.eigenvectors * along - &matrix * &probe;
        error.iter().all(|error| error.abs() <= BACKWARD_ERROR * size)
    };
    let theirs = (n <= MOST_UNINTERRUPTED)
        .then(|| matrix.clone().try_symmetric_eigen(f64::EPSILON, MOST_SWEEPS * n));
    theirs.flatten().filter(is_sound).or_else(|| {
        let mut own = Eigen::new(n, deadline);
        own.factorise((matrix / size).as_mut_slice(), n);
        let eigenvalues = DVector::from_vec(own.values) * size;
        let eigenvectors = DMatrix::from_vec(n, n, own.vectors);
        (!deadline.has_passed_at(n)).then_some(SymmetricEigen { eigenvalues, eigenvectors })
    })
}

/// The symmetric eigenproblem by tridiagonal reduction and implicit QR steps (Golub and Van Loan
/// 2013, section 8.3), in room set aside once. nalgebra's routine allocates at every call.
#[derive(Debug)]
pub(crate) struct Eigen {
    values: Vec<f64>,
    beside: Vec<f64>,
    vectors: Vec<f64>,
    work: Vec<f64>,
    deadline: Deadline,
}

impl Eigen {
    pub fn new(most: usize, deadline: Deadline) -> Self {
        let vector = || zeros(most);
        Self {
            values: vector(),
            beside: vector(),
            vectors: zeros(most * most),
            work: vector(),
            deadline,
        }
    }

    /// Replaces each eigenvalue `e` of the `n` by `n` matrix by `change(e)`. Once the time is up, the result
    /// is worth nothing.
    pub fn map(&mut self, a: &mut [f64], n: usize, change: impl Fn(f64) -> f64) {
        let size = max_abs(a).max(f64::MIN_POSITIVE);
        a.iter_mut().for_each(|entry| *entry /= size);
        self.factorise(a, n);
        a.fill(0.0);
        for (vector, value) in self.vectors.chunks_exact(n).zip(&self.values[..n]) {
            if self.deadline.has_passed_at(n) {
                return;
            }
            let value = change(value * size);
            for i in 0..n {
                axpy(value * vector[i], &vector[..=i], &mut a[i * n..][..=i]);
            }
        }
        for i in 0..n {
            for j in 0..i {
                a[j * n + i] = a[i * n + j];
            }
        }
    }

    /// The entries must be at most 1.
    fn factorise(&mut self, a: &mut [f64], n: usize) {
        self.reduce(a, n);
        self.diagonalise(n);
    }

    /// Leaves `A = Vᵀ T V`, with the tridiagonal `T` in `values` and `beside`.
    fn reduce(&mut self, a: &mut [f64], n: usize) {
        let vectors = &mut self.vectors[..n * n];
        set_diagonal(vectors, n, 1.0);
        for k in (0..n).take_while(|_| !self.deadline.has_passed_at(n)) {
            let (head, tail) = a.split_at_mut((k + 1) * n);
            self.values[k] = head[k * n + k];
            let v = &mut head[k * n + k + 1..];
            self.beside[k] = v.first().copied().unwrap_or(0.0);
            if v.len() < 2 || norm(&v[1..]) < 1e-100 {
                continue;
            }
            let length = -norm(v).copysign(v[0]);
            self.beside[k] = length;
            v[0] -= length;
            let beta = -1.0 / (length * v[0]);
            let w = &mut self.work[..v.len()];
            for (w, row) in w.iter_mut().zip(tail.chunks_exact(n)) {
                *w = beta * dot(&row[k + 1..], v);
            }
            axpy(-0.5 * beta * dot(w, v), v, w);
            for (i, row) in tail.chunks_exact_mut(n).enumerate() {
                axpy(-v[i], w, &mut row[k + 1..]);
                axpy(-w[i], v, &mut row[k + 1..]);
            }
            let (sum, rows) = (&mut self.work[..n], &mut vectors[(k + 1) * n..]);
            sum.fill(0.0);
            rows.chunks_exact(n).zip(&*v).for_each(|(row, &weight)| axpy(weight, row, sum));
            rows.chunks_exact_mut(n)
                .zip(&*v)
                .for_each(|(row, weight)| axpy(-beta * weight, sum, row));
        }
    }

    fn diagonalise(&mut self, n: usize) {
        let (d, e) = (&mut self.values, &mut self.beside);
        // The matrix has entries of at most 1, so this is small beside its norm.
        let negligible = |entry: f64| entry.abs() <= 0.1 * f64::EPSILON;
        let mut last = n - 1;
        for _ in 0..40 * n {
            while last > 0 && negligible(e[last - 1]) {
                last -= 1;
            }
            if last == 0 || self.deadline.has_passed_at(n) {
                return;
            }
            let first = (1..last).rev().find(|&k| negligible(e[k - 1])).unwrap_or(0);
            let (half_gap, square) = (0.5 * (d[last - 1] - d[last]), e[last - 1].powi(2));
            let shift = d[last]
                - square / (half_gap + (half_gap.powi(2) + square).sqrt().copysign(half_gap));
            let (mut x, mut bulge) = (d[first] - shift, e[first]);
            for k in first..last {
                let radius = (x * x + bulge * bulge).sqrt();
                let (cos, sin) =
                    if radius > 0.0 { (x / radius, bulge / radius) } else { (1.0, 0.0) };
                if k > first {
                    e[k - 1] = radius;
                }
                let turn = sin * (d[k + 1] - d[k]) + 2.0 * cos * e[k];
                (d[k], d[k + 1], e[k]) =
                    (d[k] + sin * turn, d[k + 1] - sin * turn, cos * turn - e[k]);
                if k + 1 < last {
                    (x, bulge) = (e[k], sin * e[k + 1]);
                    e[k + 1] *= cos;
                }
                rotate_rows(&mut self.vectors, n, k, cos, sin);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_of_any_size_give_the_matrix_back() {
        let mut random = Random::new(2);
        for case in 0..3000 {
            let n = 2 + case % 6;
            let entry = |_, _| {
                [0.0, 1.0, -1.0, 1e-100, 1e-160, 1e-20 * random.unit()]
                    [(6.0 * random.unit()) as usize]
            };
            let mut matrix = DMatrix::from_fn(n, n, entry);
            matrix.fill_upper_triangle_with_lower_triangle();
            let eigen = symmetric_eigen(matrix.clone()).unwrap();
            let square = eigen.eigenvectors.tr_mul(&eigen.eigenvectors) - DMatrix::identity(n, n);
            let errors = (eigen.recompose() - &matrix) / matrix.amax().max(f64::MIN_POSITIVE);
            assert!(errors.iter().chain(&square).all(|error| error.abs() < 1e-11), "{matrix}");
        }
    }

    #[test]
    fn flipping_eigenvalues_agrees_with_nalgebra() {
        let mut random = Random::new(1);
        for case in 0..400 {
            let (n, rank) = (1 + case % 13, 1 + case % 7);
            let sparse =
                |random: &mut Random| if random.unit() < 0.3 { 0.0 } else { random.signed() };
            let factor = DMatrix::from_fn(n, rank, |_, _| sparse(&mut random));
            let signs =
                DMatrix::from_fn(rank, rank, |i, j| if i == j { random.signed() } else { 0.0 });
            let matrix = &factor * signs * factor.transpose();
            let mut expected = matrix.clone().symmetric_eigen();
            expected.eigenvalues.apply(|value| *value = value.abs() + 1.0);

            let mut flipped = matrix.clone();
            Eigen::new(16, Deadline::default())
                .map(flipped.as_mut_slice(), n, |value| value.abs() + 1.0);
            assert!((flipped - expected.recompose()).amax() < 1e-9, "case {case}");
        }
    }
}
