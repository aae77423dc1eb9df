//! The part of a Hessian that is a weighted sum of squares of long vectors, as a nonlinear function
//! of a long sum gives. Few of them are kept as they are, and many are added up by blocks.

use crate::linalg::blocked::add_squares;

pub(crate) type Entries = [(u32, f64)];

#[derive(Debug, Default)]
pub(crate) struct Squares {
    weights: Vec<f64>,
    ends: Vec<usize>,
    entries: Vec<(u32, f64)>,
    /// One past the last unknown in any of them.
    pub width: usize,
    room: [Vec<f64>; 2],
}

impl Squares {
    pub fn clear(&mut self) {
        self.weights.clear();
        self.ends.clear();
        self.entries.clear();
        self.width = 0;
    }

    /// How many entries they have in all.
    pub fn size(&self) -> usize {
        self.entries.len()
    }

    /// An unknown may come more than once.
    pub fn push(&mut self, weight: f64, entries: impl Iterator<Item = (u32, f64)>) {
        let first = self.entries.len();
        self.entries.extend(entries);
        self.width = self.entries[first..]
            .iter()
            .fold(self.width, |most, entry| most.max(entry.0 as usize + 1));
        self.weights.push(weight);
        self.ends.push(self.entries.len());
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (f64, &Entries)> {
        let start = |k: usize| k.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.weights
            .iter()
            .enumerate()
            .map(move |(k, &weight)| (weight, &self.entries[start(k)..self.ends[k]]))
    }

    /// Changes each entry. A square that is then not below `largest` is dropped, and this says so.
    pub fn rescale(&mut self, change: impl Fn(usize, f64) -> f64, largest: f64) -> bool {
        let (mut first, mut has_dropped) = (0, false);
        for (weight, &end) in self.weights.iter_mut().zip(&self.ends) {
            let entries = &mut self.entries[std::mem::replace(&mut first, end)..end];
            entries.iter_mut().for_each(|entry| entry.1 = change(entry.0 as usize, entry.1));
            if !entries.iter().all(|entry| (*weight * entry.1 * entry.1).abs() < largest) {
                entries.iter_mut().for_each(|entry| entry.1 = 0.0);
                (*weight, has_dropped) = (0.0, true);
            }
        }
        has_dropped
    }

    /// Moves them all into the lower triangle of a matrix, and spoils the upper one.
    pub fn drain_into(&mut self, sum: &mut [f64], stride: usize) {
        let [mut rows, mut room] = std::mem::take(&mut self.room);
        rows.clear();
        rows.resize(self.width * self.weights.len(), 0.0);
        for ((_, entries), row) in self.iter().zip(rows.chunks_exact_mut(self.width.max(1))) {
            entries.iter().for_each(|&(j, value)| row[j as usize] += value);
        }
        add_squares(sum, stride, &rows, &self.weights, &mut room);
        self.room = [rows, room];
        self.clear();
    }
}
