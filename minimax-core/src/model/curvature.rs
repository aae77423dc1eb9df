//! Where a problem writes its Hessian.

use super::squares::{Entries, Squares};
use crate::linalg::{axpy, zeros};

/// The square of a vector with this many entries is worth adding by blocks, and one with the second
/// is kept out of a sparse matrix.
const LONG: usize = 24;
const FILLING: usize = 100;
/// Squares are added up whenever they have this many entries.
const BATCH: usize = 1 << 15;
/// A list may have this many entries, however small its matrix.
const LEAST_LISTED: usize = 1 << 12;

/// Collects a weighted sum of the rows' Hessians. It starts at zero.
#[derive(Debug, Default)]
pub struct Curvature {
    unknowns: usize,
    /// The whole matrix when it is kept dense; otherwise empty.
    pub(crate) dense: Vec<f64>,
    /// The lower triangle when it is kept sparse. A position may repeat.
    pub(crate) entries: Vec<(u32, u32, f64)>,
    /// What is not in either yet, if squares may be kept at all. [`gather`](Self::gather) leaves
    /// only those that would fill a sparse matrix.
    pub(crate) squares: Squares,
    pub(crate) keeps_squares: bool,
    /// The squares that are added up so far, for a sparse matrix: its first rows and columns.
    block: Vec<f64>,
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
        Self { basis: basis.to_vec(), sum: zeros(n * n), turned: [zeros(n), zeros(n)] }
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
        Self { unknowns, dense: zeros(unknowns * unknowns), ..Self::default() }
    }

    pub(crate) fn new_sparse(unknowns: usize, most_entries: usize) -> Self {
        Self { unknowns, most_entries, ..Self::default() }
    }

    /// Room for [`list`](Self::list).
    #[doc(hidden)]
    pub fn listing(unknowns: usize) -> Self {
        Self::new_sparse(unknowns, LEAST_LISTED.max(unknowns * unknowns))
    }

    /// The entries that `write` adds. Once they outnumber those of the whole matrix, they are summed in one.
    #[doc(hidden)]
    pub fn list(&mut self, mut write: impl FnMut(&mut Self)) -> &[(u32, u32, f64)] {
        self.clear();
        write(self);
        if self.overflowed {
            *self = Self { keeps_squares: true, ..Self::new_dense(self.unknowns) };
            write(self);
        }
        self.gather();
        for (i, row) in self.dense.chunks_exact(self.unknowns).enumerate() {
            let filled = row[..=i].iter().enumerate().filter(|entry| *entry.1 != 0.0);
            self.entries.extend(filled.map(|(j, &value)| (i as u32, j as u32, value)));
        }
        &self.entries
    }

    #[inline]
    pub(crate) fn is_dense(&self) -> bool {
        !self.dense.is_empty()
    }

    pub(crate) fn clear(&mut self) {
        self.dense.fill(0.0);
        self.entries.clear();
        self.squares.clear();
        self.block.clear();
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
        // A product of single unknowns is an entry, which loses nothing by being turned with the others.
        if let Some(rebased) = self.rebased.as_mut().filter(|_| a.len() + b.len() > 2) {
            rebased.add_products(weight, a, b);
        } else if self.is_long(a) && self.is_long(b) {
            // A product is a difference of squares, which cancels least between equal lengths.
            let length = |vector: &Entries| {
                vector.iter().fold(f64::MIN_POSITIVE, |most, entry| most.max(entry.1.abs()))
            };
            let (first, second) = (length(a), length(b));
            for sign in [1.0, -1.0] {
                let others = b.iter().map(|&(j, value)| (j, sign * value / second));
                let both = a.iter().map(|&(j, value)| (j, value / first)).chain(others);
                self.keep_square(0.5 * sign * weight * first * second, both);
            }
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
        if let Some(rebased) = self.rebased.as_mut().filter(|_| a.len() > 1) {
            rebased.add_products(0.5 * weight, a, a);
        } else if self.is_long(a) {
            self.keep_square(weight, a.iter().copied());
        } else if self.has_room(a.len() * a.len() / 2) {
            for (k, &(i, u)) in a.iter().enumerate() {
                for &(j, v) in &a[..=k] {
                    self.add(i as usize, j as usize, weight * u * v);
                }
            }
        }
    }

    #[inline]
    fn is_long(&self, vector: &Entries) -> bool {
        vector.len() >= LONG
            && self.keeps_squares
            && (!self.is_dense() || 4 * vector.len() >= self.unknowns)
    }

    fn keep_square(&mut self, weight: f64, entries: impl Iterator<Item = (u32, f64)>) {
        if self.has_room(self.squares.size()) {
            self.squares.push(weight, entries);
        }
        if self.squares.size() >= BATCH.max(FILLING * self.squares.width) {
            self.add_up_squares();
        }
    }

    /// Adds them to a dense matrix, if there is one or they take more room than it would.
    fn add_up_squares(&mut self) {
        let (width, known) = (self.squares.width, self.block.len().isqrt());
        if self.is_dense() {
            self.squares.drain_into(&mut self.dense, self.unknowns);
        } else if width <= known {
            self.squares.drain_into(&mut self.block, known);
        } else if 8 * self.squares.size() >= width * width && self.has_room(width * width) {
            let mut block = zeros(width * width);
            for (to, from) in
                block.chunks_exact_mut(width).zip(self.block.chunks_exact(known.max(1)))
            {
                to[..known].copy_from_slice(from);
            }
            self.squares.drain_into(&mut block, width);
            self.block = block;
        }
    }

    /// Ends the collection.
    pub(crate) fn gather(&mut self) {
        if self.squares.size() > 0 || !self.block.is_empty() {
            self.list_squares();
        }
        if self.entries.len() > self.unknowns * self.unknowns {
            self.merge_entries();
        }
    }

    /// Adds up the entries at each position, so that later passes are short.
    fn merge_entries(&mut self) {
        let mut sums = vec![None; self.unknowns * self.unknowns];
        for (i, j, value) in self.entries.drain(..) {
            *sums[i as usize * self.unknowns + j as usize].get_or_insert(0.0) += value;
        }
        for (row, i) in sums.chunks_exact(self.unknowns).zip(0..) {
            self.entries.extend(row.iter().zip(0..=i).filter_map(|(sum, j)| Some((i, j, (*sum)?))));
        }
    }

    fn list_squares(&mut self) {
        self.add_up_squares();
        let width = self.block.len().isqrt();
        for (i, j) in (0..width).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            self.add(i, j, self.block[i * width + j]);
        }
        self.block.clear();
        if self.squares.iter().any(|square| square.1.len() < FILLING) {
            for (weight, entries) in std::mem::take(&mut self.squares).iter() {
                if entries.len() >= FILLING {
                    self.squares.push(weight, entries.iter().copied());
                } else if self.has_room(entries.len() * entries.len()) {
                    for (&(i, u), &(j, v)) in
                        entries.iter().flat_map(|a| entries.iter().map(move |b| (a, b)))
                    {
                        self.entries.extend((i >= j).then_some((i, j, weight * u * v)));
                    }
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
        for (weight, entries) in self.squares.iter() {
            let along = entry(weight) * along(entries, &entry, x);
            entries.iter().for_each(|&(j, value)| out[j as usize] += along * entry(value));
        }
    }

    /// `xᵀ entry(A) x`.
    pub(crate) fn form(&self, entry: impl Fn(f64) -> f64, x: &[f64]) -> f64 {
        let mut sum = 0.0;
        self.for_each(|i, j, value| {
            sum += if i == j { 1.0 } else { 2.0 } * entry(value) * x[i] * x[j]
        });
        self.squares.iter().fold(sum, |sum, (weight, entries)| {
            sum + entry(weight) * along(entries, &entry, x).powi(2)
        })
    }

    pub(crate) fn largest(&self) -> f64 {
        let sparse = self.entries.iter().map(|entry| entry.2.abs());
        let mut most = sparse.fold(crate::linalg::max_abs(&self.dense), f64::max);
        self.for_each_in_squares(|_, value| most = most.max(value.abs()));
        most
    }

    /// Visits what the squares add to the diagonal.
    pub(crate) fn for_each_in_squares(&self, mut visit: impl FnMut(usize, f64)) {
        for (weight, entries) in self.squares.iter() {
            entries.iter().for_each(|&(j, value)| visit(j as usize, weight * value * value));
        }
    }

    /// Visits the lower triangle, without the squares.
    #[inline]
    pub(crate) fn for_each(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for (i, row) in self.dense.chunks_exact(self.unknowns).enumerate() {
            row[..=i].iter().enumerate().for_each(|(j, &value)| visit(i, j, value));
        }
        self.entries.iter().for_each(|&(i, j, value)| visit(i as usize, j as usize, value));
    }
}

fn along(entries: &Entries, entry: impl Fn(f64) -> f64, x: &[f64]) -> f64 {
    entries.iter().map(|&(j, value)| entry(value) * x[j as usize]).sum()
}
