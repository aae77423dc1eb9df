//! The first indices of a sparse system, when so many others are linked to them that they are best
//! eliminated last and as one dense block. For an interior point these are the normal equations.

use super::blocked::{add_squares, combine_rows, multiply_rows};
use super::ldl::Factor;
use super::{axpy, cholesky, dot, solve_lower, solve_lower_transposed};

/// An index's entries in the border are `factor` times one of its rows. The first `width` of those are
/// the identity's, and are not stored.
#[derive(Clone, Copy, Debug)]
struct Link {
    index: usize,
    row: usize,
    factor: f64,
}

/// What an index's entries in the border are, once the indices before it are eliminated.
#[derive(Clone, Copy)]
enum Eliminated {
    Nothing,
    Multiple(usize, f64),
    /// The number of a row of its own.
    Mixture(usize),
}

#[derive(Debug, Default)]
pub(super) struct Border {
    pub width: usize,
    /// The lower triangle among its own indices, and the factor of its Schur complement.
    corner: Vec<f64>,
    factor: Vec<f64>,
    /// The two sides of an `abs` share a row, which halves the work.
    rows: Vec<f64>,
    links: Vec<Link>,
    weights: Vec<f64>,
    mixtures: Vec<f64>,
    room: Vec<f64>,
}

impl Border {
    pub fn new(width: usize) -> Self {
        Self { width, corner: vec![0.0; width * width], ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.corner.fill(0.0);
        self.rows.clear();
        self.links.clear();
    }

    pub fn bytes(&self) -> f64 {
        8.0 * (2 * self.corner.len() + self.rows.len() + 3 * self.links.len()) as f64
    }

    fn count(&self) -> usize {
        self.width + self.rows.len() / self.width
    }

    /// Adds to an entry with `own <= index`.
    pub fn add(&mut self, own: usize, index: usize, value: f64) {
        if index < self.width {
            self.corner[index * self.width + own] += value;
            return;
        }
        self.links.push(Link { index, row: own, factor: value });
    }

    /// Adds all of an index's entries at once.
    pub fn add_row(&mut self, index: usize, entries: &[f64]) {
        let last = self.rows.rchunks_exact(self.width).next();
        let is_multiple = |factor: &f64| {
            last.is_some_and(|last| last.iter().zip(entries).all(|(a, b)| factor * a == *b))
        };
        let factor = [-1.0, 1.0].into_iter().find(is_multiple).unwrap_or_else(|| {
            self.rows.extend_from_slice(entries);
            1.0
        });
        self.links.push(Link { index, row: self.count() - 1, factor });
    }

    /// Factorises the Schur complement of the other indices, and says whether it is positive
    /// definite. It gives up past `most_entries` of fill.
    pub fn factorise(
        &mut self,
        others: &Factor,
        diagonal: impl Fn(usize) -> f64,
        most_entries: usize,
    ) -> bool {
        let (width, turns, inverses) = (self.width, &others.turns, others.inverses());
        let mut eliminated = vec![Eliminated::Nothing; turns.len()];
        self.mixtures.clear();
        for k in 0..self.links.len() {
            let Link { index, row, factor } = self.links[k];
            self.accumulate(
                &mut eliminated[turns[index] as usize],
                Eliminated::Multiple(row, 1.0),
                factor,
            );
        }
        self.weights.clear();
        self.weights.resize(self.count(), 0.0);
        let mut mixture_weights = Vec::new();
        for place in 0..turns.len() {
            let own = eliminated[place];
            match own {
                Eliminated::Nothing => continue,
                Eliminated::Multiple(row, factor) => {
                    self.weights[row] -= factor * factor * inverses[place]
                }
                Eliminated::Mixture(k) => {
                    mixture_weights.resize(self.mixtures.len() / width, 0.0);
                    mixture_weights[k] = -inverses[place];
                }
            }
            for (later, entry) in others.pattern.below(&others.numbers, place) {
                self.accumulate(&mut eliminated[later], own, -entry);
            }
            if self.mixtures.len() > most_entries {
                return false;
            }
        }
        self.factor.clone_from(&self.corner);
        (0..width).for_each(|k| self.factor[k * (width + 1)] += diagonal(k) + self.weights[k]);
        add_squares(&mut self.factor, width, &self.rows, &self.weights[width..], &mut self.room);
        add_squares(&mut self.factor, width, &self.mixtures, &mixture_weights, &mut self.room);
        cholesky(&mut self.factor, width, |_, pivot| pivot.is_finite())
    }

    fn accumulate(&mut self, sum: &mut Eliminated, part: Eliminated, factor: f64) {
        let width = self.width;
        match (*sum, part) {
            (_, Eliminated::Nothing) => {}
            (Eliminated::Nothing, Eliminated::Multiple(row, own)) => {
                *sum = Eliminated::Multiple(row, factor * own)
            }
            (Eliminated::Multiple(same, before), Eliminated::Multiple(row, own)) if same == row => {
                *sum = Eliminated::Multiple(row, before + factor * own)
            }
            (Eliminated::Mixture(k), Eliminated::Multiple(row, own)) if row < width => {
                self.mixtures[k * width + row] += factor * own
            }
            (Eliminated::Mixture(k), Eliminated::Multiple(row, own)) => axpy(
                factor * own,
                &self.rows[(row - width) * width..][..width],
                &mut self.mixtures[k * width..],
            ),
            (Eliminated::Mixture(k), Eliminated::Mixture(other)) => {
                let ranges = [k, other].map(|k| k * width..(k + 1) * width);
                let [to, from] = self.mixtures.get_disjoint_mut(ranges).expect("each has its own");
                axpy(factor, from, to);
            }
            (before, _) => {
                *sum = Eliminated::Mixture(self.mixtures.len() / width);
                self.mixtures.resize(self.mixtures.len() + width, 0.0);
                self.accumulate(sum, before, 1.0);
                self.accumulate(sum, part, factor);
            }
        }
    }

    /// Takes the border's columns times `own` from the other indices of `out`.
    fn subtract_from_others(&mut self, own: &[f64], out: &mut [f64]) {
        self.weights[..self.width].copy_from_slice(own);
        multiply_rows(&self.rows, own, &mut self.weights[self.width..]);
        self.links.iter().for_each(|link| out[link.index] -= link.factor * self.weights[link.row]);
    }

    /// Takes the other columns times `x` from the border's own indices of `out`.
    fn subtract_from_own(&mut self, x: &[f64], out: &mut [f64]) {
        self.weights.fill(0.0);
        self.links.iter().for_each(|link| self.weights[link.row] -= link.factor * x[link.index]);
        axpy(1.0, &self.weights[..self.width], out);
        combine_rows(&self.rows, &self.weights[self.width..], &mut out[..self.width]);
    }

    /// Solves the whole system in place.
    pub fn solve(&mut self, others: &mut Factor, x: &mut [f64]) {
        let (width, mut room) = (self.width, std::mem::take(&mut self.room));
        room.clear();
        room.extend_from_slice(x);
        others.solve(&mut room);
        self.subtract_from_own(&room, x);
        solve_lower(&self.factor, width, &mut x[..width]);
        solve_lower_transposed(&self.factor, width, &mut x[..width]);
        room[..width].copy_from_slice(&x[..width]);
        self.subtract_from_others(&room[..width], x);
        others.solve(x);
        self.room = room;
    }

    /// Takes all its entries times `x` from `out`.
    pub fn subtract_product(&mut self, x: &[f64], out: &mut [f64]) {
        self.subtract_from_others(&x[..self.width], out);
        self.subtract_from_own(x, out);
        for (i, row) in self.corner.chunks_exact(self.width).enumerate() {
            out[i] -= dot(&row[..=i], x);
            axpy(-x[i], &row[..i], out);
        }
    }
}
