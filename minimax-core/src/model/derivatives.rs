//! Where a problem writes its derivatives.

use crate::linalg::axpy;

/// Collects the gradient of one row. It starts at zero.
#[derive(Debug)]
pub struct Gradient<'a> {
    sums: &'a mut [f64],
    support: Option<&'a mut Support>,
    pub(crate) stray: Option<usize>,
}

impl<'a> Gradient<'a> {
    pub(crate) fn dense(sums: &'a mut [f64]) -> Self {
        Self { sums, support: None, stray: None }
    }

    /// Adds `value` to the derivative with respect to unknown number `unknown`.
    #[inline]
    pub fn add(&mut self, unknown: usize, value: f64) {
        let Some(sum) = self.sums.get_mut(unknown) else {
            self.stray = Some(unknown);
            return;
        };
        *sum += value;
        if let Some(support) = &mut self.support
            && !std::mem::replace(&mut support.seen[unknown], true)
        {
            support.columns.push(unknown as u32);
        }
    }

    /// Adds `factor * values[k]` for the unknown `first + k`.
    #[inline]
    pub fn add_run(&mut self, first: usize, factor: f64, values: &[f64]) {
        match self.sums.get_mut(first..first.saturating_add(values.len())) {
            Some(sums) if self.support.is_none() => axpy(factor, values, sums),
            _ => {
                for (k, value) in values.iter().enumerate() {
                    self.add(first.saturating_add(k), factor * value);
                }
            }
        }
    }
}

#[derive(Debug, Default)]
struct Support {
    seen: Vec<bool>,
    columns: Vec<u32>,
}

/// Room to collect one sparse gradient after another at a cost that follows their entries.
#[derive(Debug, Default)]
pub struct SparseGradient {
    sums: Vec<f64>,
    support: Support,
}

impl SparseGradient {
    /// Room for gradients in `unknowns` unknowns.
    pub fn new(unknowns: usize) -> Self {
        let support =
            Support { seen: vec![false; unknowns], columns: Vec::with_capacity(unknowns) };
        Self { sums: vec![0.0; unknowns], support }
    }

    /// Starts a gradient.
    #[inline]
    pub fn collector(&mut self) -> Gradient<'_> {
        Gradient { sums: &mut self.sums, support: Some(&mut self.support), stray: None }
    }

    /// Hands over each entry once, in order of first mention, and clears it.
    #[inline]
    pub fn drain(&mut self, mut take: impl FnMut(u32, f64)) {
        for column in self.support.columns.drain(..) {
            self.support.seen[column as usize] = false;
            take(column, std::mem::take(&mut self.sums[column as usize]));
        }
    }
}

/// Collects a weighted sum of the rows' Hessians. It starts at zero.
#[derive(Debug, Default)]
pub struct Curvature {
    unknowns: usize,
    /// The whole matrix when it is kept dense; otherwise empty.
    pub(crate) dense: Vec<f64>,
    /// The lower triangle when it is kept sparse. A position may repeat.
    pub(crate) entries: Vec<(u32, u32, f64)>,
    most_entries: usize,
    pub(crate) overflowed: bool,
    pub(crate) stray: Option<usize>,
    pub(crate) rebased: Option<Box<Rebased>>,
}

/// The part of a Hessian that arrives as products of gradients, summed in another basis. Turning
/// each gradient first loses the basis's condition in digits; turning the sum loses its square.
#[derive(Debug)]
pub(crate) struct Rebased {
    /// The change of each unknown (row) for each coordinate (column).
    basis: Vec<f64>,
    /// The lower triangle.
    pub sum: Vec<f64>,
    turned: [Vec<f64>; 2],
}

impl Rebased {
    pub fn new(basis: &[f64], n: usize) -> Self {
        Self { basis: basis.to_vec(), sum: vec![0.0; n * n], turned: [vec![0.0; n], vec![0.0; n]] }
    }

    fn add_products(&mut self, weight: f64, a: &[(u32, f64)], b: &[(u32, f64)]) {
        let n = self.turned[0].len();
        for (turned, vector) in self.turned.iter_mut().zip([a, b]) {
            turned.fill(0.0);
            vector
                .iter()
                .for_each(|&(j, value)| axpy(value, &self.basis[j as usize * n..], turned));
        }
        let [a, b] = &self.turned;
        for (i, row) in self.sum.chunks_exact_mut(n).enumerate() {
            axpy(weight * a[i], &b[..=i], row);
            axpy(weight * b[i], &a[..=i], row);
        }
    }
}

impl Curvature {
    pub(crate) fn new_dense(unknowns: usize) -> Self {
        Self { unknowns, dense: vec![0.0; unknowns * unknowns], ..Self::default() }
    }

    pub(crate) fn new_sparse(unknowns: usize, most_entries: usize) -> Self {
        Self { unknowns, most_entries, ..Self::default() }
    }

    #[inline]
    pub(crate) fn is_dense(&self) -> bool {
        !self.dense.is_empty()
    }

    pub(crate) fn clear(&mut self) {
        self.dense.fill(0.0);
        self.entries.clear();
        self.rebased.iter_mut().for_each(|rebased| rebased.sum.fill(0.0));
        (self.overflowed, self.stray) = (false, None);
    }

    /// Adds `value` at `(i, j)` and at its mirror image `(j, i)`. Give each pair once.
    #[inline]
    pub fn add(&mut self, i: usize, j: usize, value: f64) {
        let (row, column) = (i.max(j), i.min(j));
        if row >= self.unknowns {
            self.stray = Some(row);
        } else if self.is_dense() {
            self.dense[row * self.unknowns + column] += value;
        } else if self.entries.len() < self.most_entries {
            self.entries.push((row as u32, column as u32, value));
        } else {
            self.overflowed = true;
        }
    }

    /// Adds `weight` times a symmetric matrix in up to four unknowns, which exist and may repeat.
    #[doc(hidden)]
    #[inline(always)]
    pub fn add_block<const N: usize>(
        &mut self,
        unknowns: &[u32; N],
        weight: f64,
        block: &[[f64; N]; N],
    ) {
        let entry = |a: usize, b: usize| {
            // Two slots that are one unknown put both mirror images on the diagonal.
            let (i, j) = (unknowns[a], unknowns[b]);
            (i.max(j), i.min(j), block[a][b] * if a != b && i == j { 2.0 * weight } else { weight })
        };
        if self.is_dense() {
            for a in 0..N {
                for b in 0..a + 1 {
                    let (i, j, value) = entry(a, b);
                    self.dense[i as usize * self.unknowns + j as usize] += value;
                }
            }
        } else if self.has_room(N * N) {
            let mut all = [(0, 0, 0.0); 10];
            for a in 0..N {
                for b in 0..a + 1 {
                    all[a * (a + 1) / 2 + b] = entry(a, b);
                }
            }
            self.entries.extend_from_slice(&all[..N * (N + 1) / 2]);
        }
    }

    /// Adds `weight * (a bᵀ + b aᵀ)` for sparse vectors.
    #[doc(hidden)]
    #[inline]
    pub fn add_products(&mut self, weight: f64, a: &[(u32, f64)], b: &[(u32, f64)]) {
        if let Some(rebased) = &mut self.rebased {
            rebased.add_products(weight, a, b);
        } else if self.has_room(a.len() * b.len()) {
            for &(i, u) in a {
                for &(j, v) in b {
                    let both = if i == j { 2.0 } else { 1.0 };
                    self.add(i as usize, j as usize, both * weight * u * v);
                }
            }
        }
    }

    /// Adds `weight * a aᵀ` for a sparse vector with no repeated position.
    #[doc(hidden)]
    #[inline]
    pub fn add_square(&mut self, weight: f64, a: &[(u32, f64)]) {
        if let Some(rebased) = &mut self.rebased {
            rebased.add_products(0.5 * weight, a, a);
        } else if self.has_room(a.len() * a.len() / 2) {
            for (k, &(i, u)) in a.iter().enumerate() {
                for &(j, v) in &a[..=k] {
                    self.add(i as usize, j as usize, weight * u * v);
                }
            }
        }
    }

    #[inline]
    fn has_room(&mut self, count: usize) -> bool {
        self.overflowed |= !self.is_dense() && self.entries.len() + count > self.most_entries;
        !self.overflowed
    }

    /// Replaces each entry of the lower triangle by `change(row, column, value)`, and mirrors it.
    pub(crate) fn finish(&mut self, mut change: impl FnMut(usize, usize, f64) -> f64) {
        let n = if self.is_dense() { self.unknowns } else { 0 };
        for i in 0..n {
            for j in 0..=i {
                let value = change(i, j, self.dense[i * n + j]);
                (self.dense[i * n + j], self.dense[j * n + i]) = (value, value);
            }
        }
        for (i, j, value) in &mut self.entries {
            *value = change(*i as usize, *j as usize, *value);
        }
    }

    /// `out += entry(A) x`, where `entry` is applied to each entry of the matrix.
    pub(crate) fn multiply(&self, entry: impl Fn(f64) -> f64, x: &[f64], out: &mut [f64]) {
        self.for_each(|i, j, value| {
            out[i] += entry(value) * x[j];
            if i != j {
                out[j] += entry(value) * x[i];
            }
        });
    }

    /// `xᵀ entry(A) x`.
    pub(crate) fn form(&self, entry: impl Fn(f64) -> f64, x: &[f64]) -> f64 {
        let mut sum = 0.0;
        self.for_each(|i, j, value| {
            sum += if i == j { 1.0 } else { 2.0 } * entry(value) * x[i] * x[j]
        });
        sum
    }

    pub(crate) fn largest(&self) -> f64 {
        let sparse = self.entries.iter().map(|entry| entry.2.abs());
        sparse.fold(crate::linalg::max_abs(&self.dense), f64::max)
    }

    /// Visits the lower triangle.
    #[inline]
    pub(crate) fn for_each(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for (i, row) in self.dense.chunks_exact(self.unknowns).enumerate() {
            row[..=i].iter().enumerate().for_each(|(j, &value)| visit(i, j, value));
        }
        self.entries.iter().for_each(|&(i, j, value)| visit(i as usize, j as usize, value));
    }
}
