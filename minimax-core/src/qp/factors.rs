use crate::linalg::{
    axpy, cholesky, dot, reflect_rows, rotate_rows, solve_lower, solve_lower_transposed, zeros,
};

/// The factors of Goldfarb and Idnani (1983): `J Jᵀ = H⁻¹`, and `Jᵀ N = [R; 0]` for the active
/// normals `N`. Both are stored transposed, so that every inner loop runs over contiguous memory.
#[derive(Debug)]
pub(super) struct Factors {
    n: usize,
    /// How many normals are active.
    pub count: usize,
    j: Vec<f64>,
    r: Vec<f64>,
    work: Vec<f64>,
}

impl Factors {
    pub fn new(n: usize) -> Self {
        Self { n, count: 0, j: zeros(n * n), r: zeros(n * n), work: zeros(n) }
    }

    /// Starts from `H` with no active normal. Fails if `H` is not positive definite.
    pub fn reset(&mut self, hessian: &[f64]) -> bool {
        let n = self.n;
        self.count = 0;
        self.r.copy_from_slice(hessian);
        if !cholesky(&mut self.r, n, |_, pivot| pivot.is_finite()) {
            return false;
        }
        self.j.fill(0.0);
        for i in 0..n {
            let (above, row) = self.j.split_at_mut(i * n);
            let inverse = 1.0 / self.r[i * n + i];
            for k in 0..i {
                if self.r[i * n + k] != 0.0 {
                    axpy(-self.r[i * n + k] * inverse, &above[k * n..][..=k], row);
                }
            }
            row[i] = inverse;
        }
        true
    }

    /// `out = Jᵀ vector`, from position `first` on.
    #[inline]
    pub fn coordinates(&self, vector: &[f64], first: usize, out: &mut [f64]) {
        for (out, column) in
            out[first..].iter_mut().zip(self.j[first * self.n..].chunks_exact(self.n))
        {
            *out = dot(column, vector);
        }
    }

    /// The same for `sign` times a unit vector.
    pub fn unit_coordinates(&self, unknown: usize, sign: f64, out: &mut [f64]) {
        for (out, column) in out.iter_mut().zip(self.j.chunks_exact(self.n)) {
            *out = sign * column[unknown];
        }
    }

    /// `out += J coordinates`.
    #[inline]
    pub fn add_combination(&self, coordinates: &[f64], out: &mut [f64]) {
        for (column, &weight) in self.j.chunks_exact(self.n).zip(coordinates) {
            axpy(weight, column, out);
        }
    }

    pub fn solve_r(&self, b: &mut [f64]) {
        solve_lower_transposed(&self.r, self.n, &mut b[..self.count]);
    }

    pub fn solve_r_transposed(&self, b: &mut [f64]) {
        solve_lower(&self.r, self.n, &mut b[..self.count]);
    }

    /// Activates the normal with these coordinates, which are overwritten.
    pub fn push(&mut self, coordinates: &mut [f64]) {
        let (n, q) = (self.n, self.count);
        self.r[q * n..][..q].copy_from_slice(&coordinates[..q]);
        self.r[q * n + q] =
            reflect_rows(&mut self.j[q * n..], &mut coordinates[q..], &mut self.work);
        self.count += 1;
    }

    /// Releases a normal, and keeps `coordinates` in step with the new `J`.
    pub fn remove(&mut self, position: usize, coordinates: &mut [f64]) {
        let n = self.n;
        self.r.copy_within((position + 1) * n..self.count * n, position * n);
        self.count -= 1;
        for k in position..self.count {
            let (a, b) = (self.r[k * n + k], self.r[k * n + k + 1]);
            let radius = (a * a + b * b).sqrt();
            let (cos, sin) = (a / radius, b / radius);
            for column in self.r[k * n..self.count * n].chunks_exact_mut(n) {
                rotate_rows(column, 1, k, cos, sin);
            }
            rotate_rows(&mut self.j, n, k, cos, sin);
            rotate_rows(coordinates, 1, k, cos, sin);
        }
    }

    /// Subtracts an earlier normal from a later one, which leaves `R` triangular.
    pub fn subtract(&mut self, earlier: usize, later: usize) {
        let (head, tail) = self.r.split_at_mut(later * self.n);
        axpy(-1.0, &head[earlier * self.n..][..=earlier], tail);
    }
}
