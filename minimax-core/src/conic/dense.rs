//! The normal equations as one dense matrix.

use crate::clock::Deadline;
use crate::linalg::blocked::add_squares;
use crate::linalg::{axpy, cholesky, dot, solve_lower, solve_lower_transposed, triangle_of, zeros};
use nalgebra::DMatrix;

/// The share added to the diagonal, so that rounding leaves no pivot below 0.
const GUARD: f64 = 64.0 * f64::EPSILON;
/// The same for reflections, as a share of each column. Refinement converges while it is well above rounding.
const ROOT_GUARD: f64 = 1e-12;
/// It is at least this share of that of a column with no rows, so that rounding moves no unknown by more than its size.
const LEAST_SOFTNESS: f64 = 1e-4;
/// Rows are added up this many at a time, which stay in the cache.
const BATCH: usize = 256;
/// A row with at most this share of the unknowns is added entry by entry.
const SPARSE_SHARE: usize = 6;

/// A triangular factor of a sum of squares.
#[derive(Default)]
struct Squares {
    width: usize,
    /// Whether the rows are kept for reflections, which lose half as many digits as their sum does.
    is_precise: bool,
    lower: Vec<f64>,
    rows: Vec<f64>,
    room: Vec<f64>,
}

impl Squares {
    fn clear(&mut self, width: usize, is_precise: bool) {
        (self.width, self.is_precise) = (width, is_precise);
        self.rows.clear();
        self.lower.clear();
        self.lower.resize(width * width, 0.0);
    }

    /// A new row of zeros.
    fn next_row(&mut self) -> &mut [f64] {
        if !self.is_precise && self.rows.len() >= BATCH * self.width {
            self.flush();
        }
        let first = self.rows.len();
        self.rows.resize(first + self.width, 0.0);
        &mut self.rows[first..]
    }

    fn flush(&mut self) {
        let count = self.rows.len().checked_div(self.width).unwrap_or(0);
        add_squares(
            &mut self.lower,
            self.width,
            &self.rows,
            &[1.0; BATCH][..count],
            &mut self.room,
        );
        self.rows.clear();
    }

    /// `otherwise` is the diagonal of a column that no row has.
    fn factorise(&mut self, otherwise: impl Fn(usize) -> f64, deadline: Deadline) -> Option<()> {
        let n = self.width;
        if self.is_precise && n > 0 {
            let mut rows = DMatrix::from_row_slice(self.rows.len() / n, n, &self.rows)
                .resize_vertically(self.rows.len() / n + n, 0.0);
            for (j, mut column) in rows.column_iter_mut().enumerate() {
                let (length, place) = (column.norm(), self.rows.len() / n + j);
                column[place] = if length > 0.0 {
                    (ROOT_GUARD * length).max(LEAST_SOFTNESS * otherwise(j).sqrt())
                } else {
                    otherwise(j).sqrt()
                };
            }
            self.lower.copy_from_slice(triangle_of(rows, deadline).as_slice());
            return Some(());
        }
        self.flush();
        for (j, entry) in self.lower.iter_mut().step_by(n + 1).enumerate() {
            *entry = if *entry > 0.0 { *entry * (1.0 + GUARD) } else { otherwise(j) };
        }
        cholesky(&mut self.lower, n, |_, pivot| pivot.is_finite() && !deadline.has_passed_at(n))
            .then_some(())
    }
}

#[derive(Default)]
pub(super) struct Dense {
    pub is_precise: bool,
    /// The unknowns that move, and the place of each unknown among those; past them if it is held.
    free: Vec<usize>,
    places: Vec<usize>,
    unknowns: Squares,
    /// The equalities under that factor, and the factor of their products.
    equalities: Vec<Vec<f64>>,
    prices: Squares,
    few: Vec<(usize, f64)>,
}

impl Dense {
    pub fn new(n: usize, held: &[usize], is_precise: bool) -> Self {
        let mut places = vec![0; n];
        held.iter().for_each(|&j| places[j] = n);
        let free: Vec<usize> = (0..n).filter(|&j| places[j] == 0).collect();
        free.iter().enumerate().for_each(|(k, &j)| places[j] = k);
        Self { is_precise, free, places, ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.unknowns.clear(self.free.len(), self.is_precise);
        self.equalities.clear();
    }

    pub fn add(&mut self, columns: &[u32], rows: &[f64], is_equality: bool) {
        let n = self.free.len();
        let is_in_order = n == self.places.len()
            && columns.iter().zip(0..).fold(true, |all, (&j, k)| all & (j == k));
        if is_equality {
            self.equalities.push(zeros(n));
        }
        for row in rows.chunks_exact(columns.len().max(1)) {
            let entries =
                columns.iter().zip(row).map(|(&j, &slope)| (self.places[j as usize], slope));
            let entries = entries.filter(|&(place, _)| place < n);
            if let Some(normal) = self.equalities.last_mut().filter(|_| is_equality) {
                entries.clone().for_each(|(place, slope)| normal[place] = slope);
            }
            if self.is_precise
                || row.iter().map(|&slope| usize::from(slope != 0.0)).sum::<usize>()
                    > n / SPARSE_SHARE
            {
                let out = self.unknowns.next_row();
                match is_in_order {
                    true => out[..row.len()].copy_from_slice(row),
                    false => entries.for_each(|(place, slope)| out[place] = slope),
                }
                continue;
            }
            self.few.clear();
            self.few.extend(entries.filter(|entry| entry.1 != 0.0));
            for (&(i, a), &(j, b)) in
                self.few.iter().flat_map(|one| self.few.iter().map(move |other| (one, other)))
            {
                self.unknowns.lower[i * n + j] += a * b;
            }
        }
    }

    pub fn factorise(&mut self, softness: impl Fn(usize) -> f64, deadline: Deadline) -> Option<()> {
        let n = self.free.len();
        self.unknowns.factorise(|k| softness(self.free[k]), deadline)?;
        for normal in &mut self.equalities {
            (!deadline.has_passed_at(n)).then(|| solve_lower(&self.unknowns.lower, n, normal))?;
        }
        self.prices.clear(self.equalities.len(), self.is_precise);
        for j in (0..n).filter(|_| !self.equalities.is_empty()) {
            self.prices
                .next_row()
                .iter_mut()
                .zip(&self.equalities)
                .for_each(|(out, normal)| *out = normal[j]);
        }
        self.prices.factorise(|_| f64::EPSILON.powi(2), deadline)
    }

    pub fn solve(&self, step: &mut [f64], prices: &mut [f64]) {
        let (n, count) = (self.free.len(), prices.len());
        let mut free: Vec<f64> = self.free.iter().map(|&j| step[j]).collect();
        solve_lower(&self.unknowns.lower, n, &mut free);
        prices
            .iter_mut()
            .zip(&self.equalities)
            .for_each(|(price, normal)| *price -= dot(normal, &free));
        solve_lower(&self.prices.lower, count, prices);
        solve_lower_transposed(&self.prices.lower, count, prices);
        prices
            .iter()
            .zip(&self.equalities)
            .for_each(|(&price, normal)| axpy(price, normal, &mut free));
        solve_lower_transposed(&self.unknowns.lower, n, &mut free);
        step.fill(0.0);
        self.free.iter().zip(free).for_each(|(&j, change)| step[j] = change);
    }
}
