use super::{axpy, dot, max_abs, norm, rotate_rows, set_diagonal, zeros};

/// The symmetric eigenproblem by tridiagonal reduction and implicit QR steps (Golub and Van Loan
/// 2013, section 8.3), in room set aside once. nalgebra's routine allocates at every call.
#[derive(Debug)]
pub(crate) struct Eigen {
    values: Vec<f64>,
    beside: Vec<f64>,
    vectors: Vec<f64>,
    work: Vec<f64>,
}

impl Eigen {
    pub fn new(most: usize) -> Self {
        let vector = || zeros(most);
        Self { values: vector(), beside: vector(), vectors: zeros(most * most), work: vector() }
    }

    /// Replaces each eigenvalue `e` of the `n` by `n` matrix by `change(e)`.
    pub fn map(&mut self, a: &mut [f64], n: usize, change: impl Fn(f64) -> f64) {
        let size = max_abs(a).max(f64::MIN_POSITIVE);
        a.iter_mut().for_each(|entry| *entry /= size);
        self.reduce(a, n);
        self.diagonalise(n);
        a.fill(0.0);
        for (vector, value) in self.vectors.chunks_exact(n).zip(&self.values[..n]) {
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

    /// Leaves `A = Vᵀ T V`, with the tridiagonal `T` in `values` and `beside`.
    fn reduce(&mut self, a: &mut [f64], n: usize) {
        let vectors = &mut self.vectors[..n * n];
        set_diagonal(vectors, n, 1.0);
        for k in 0..n {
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
            if last == 0 {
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
    use crate::random::Random;
    use nalgebra::DMatrix;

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
            Eigen::new(16).map(flipped.as_mut_slice(), n, |value| value.abs() + 1.0);
            assert!((flipped - expected.recompose()).amax() < 1e-9, "case {case}");
        }
    }
}
