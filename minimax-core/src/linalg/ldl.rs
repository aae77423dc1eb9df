//! A sparse `L D Lᵀ` without pivoting, for a matrix that is assembled straight into the places of its factor.
//! The pattern is worked out once, and any number of solves can share it.

use super::{add_all, axpy, dot};

/// A multiplication in a sparse column costs as much as so many in a full one, where there are enough of those.
const SPARSE_COST: f64 = 4.0;
const LEAST_FULL: usize = 24;
const NO_PARENT: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) struct Pattern {
    /// The factor below its diagonal, by columns.
    column_starts: Vec<u32>,
    rows: Vec<u32>,
    /// The columns from this one on are full.
    first_full: usize,
    /// The others by rows: each entry's column and its place.
    row_starts: Vec<u32>,
    in_row: Vec<[u32; 2]>,
}

/// Sorts pairs by their first numbers, which are below `size`. Gives where each starts, and the second numbers.
pub(crate) fn group(
    size: usize,
    pairs: impl Iterator<Item = [u32; 2]> + Clone,
) -> (Vec<u32>, Vec<u32>) {
    let mut starts = vec![0u32; size + 2];
    pairs.clone().for_each(|[first, _]| starts[first as usize + 2] += 1);
    (2..size + 2).for_each(|k| starts[k] += starts[k - 1]);
    let mut seconds = vec![0; starts[size + 1] as usize];
    for [first, second] in pairs {
        seconds[starts[first as usize + 1] as usize] = second;
        starts[first as usize + 1] += 1;
    }
    starts.pop();
    (starts, seconds)
}

/// The column from which it saves most to take all as full. `counts` are the entries of each.
fn first_full(counts: &[u32]) -> usize {
    let (mut saving, mut most, mut full) = (0.0, 0.0, 0);
    for (below, &count) in counts.iter().rev().enumerate() {
        saving += SPARSE_COST * f64::from(count).powi(2) - (below as f64).powi(2);
        if saving > most {
            (most, full) = (saving, below + 1);
        }
    }
    counts.len() - if full >= LEAST_FULL { full } else { 0 }
}

impl Pattern {
    /// Of the factor of a matrix with these entries, if it has at most `most`.
    pub fn new(
        size: usize,
        entries: impl Iterator<Item = [u32; 2]> + Clone,
        most: usize,
    ) -> Option<Self> {
        let (starts, columns) = group(size, entries.map(|[i, j]| [i.max(j), i.min(j)]));
        let (mut parent, mut seen) = (vec![NO_PARENT; size], vec![NO_PARENT; size]);
        let (mut row_starts, mut in_row) = (vec![0], Vec::new());
        let mut column_starts = vec![0u32; size + 1];
        // A row of the factor holds the paths from its entries up the elimination tree.
        for i in 0..size {
            seen[i] = i as u32;
            for &(mut j) in &columns[starts[i] as usize..starts[i + 1] as usize] {
                while std::mem::replace(&mut seen[j as usize], i as u32) != i as u32 {
                    in_row.push([j, column_starts[j as usize + 1]]);
                    column_starts[j as usize + 1] += 1;
                    parent[j as usize] = parent[j as usize].min(i as u32);
                    j = parent[j as usize];
                }
            }
            in_row[row_starts[i] as usize..].sort_unstable_by_key(|entry| entry[0]);
            (in_row.len() <= most.min(i32::MAX as usize))
                .then(|| row_starts.push(in_row.len() as u32))?;
        }
        let first_full = first_full(&column_starts[1..]);
        if first_full < size {
            (first_full..size).for_each(|j| column_starts[j + 1] = (size - 1 - j) as u32);
            let (all, mut end) = (std::mem::take(&mut in_row), 0);
            for start in &mut row_starts[1..] {
                let row = &all[std::mem::replace(&mut end, *start as usize)..*start as usize];
                in_row.extend(row.iter().take_while(|entry| (entry[0] as usize) < first_full));
                *start = in_row.len() as u32;
            }
        }
        (0..size).for_each(|j| column_starts[j + 1] += column_starts[j]);
        let mut rows = vec![0; in_row.len()];
        for (i, ends) in row_starts.windows(2).enumerate() {
            for [j, place] in &mut in_row[ends[0] as usize..ends[1] as usize] {
                *place += column_starts[*j as usize];
                rows[*place as usize] = i as u32;
            }
        }
        (first_full..size).for_each(|j| rows.extend(j as u32 + 1..size as u32));
        Some(Self { column_starts, rows, first_full, row_starts, in_row })
    }

    pub fn size(&self) -> usize {
        self.row_starts.len() - 1
    }

    /// How many numbers the matrix and its factor take.
    pub fn places(&self) -> usize {
        self.rows.len() + self.size()
    }

    pub fn diagonal(&self, i: usize) -> usize {
        self.rows.len() + i
    }

    pub fn place(&self, [i, j]: [u32; 2]) -> u32 {
        if i == j {
            return self.diagonal(i as usize) as u32;
        }
        let column = self.column(i.min(j) as usize);
        (column.start + self.rows[column].partition_point(|&row| row < i.max(j))) as u32
    }

    /// The multiplications that a factorisation takes.
    pub fn work(&self) -> f64 {
        (0..self.size()).map(|j| 0.5 * (self.column(j).len() as f64).powi(2)).sum()
    }

    #[inline]
    fn column(&self, j: usize) -> std::ops::Range<usize> {
        self.column_starts[j] as usize..self.column_starts[j + 1] as usize
    }

    /// The entries below a pivot, each with its row.
    pub fn below(&self, numbers: &[f64], j: usize) -> impl Iterator<Item = (usize, f64)> {
        self.column(j).map(move |place| (self.rows[place] as usize, numbers[place]))
    }

    /// Overwrites the matrix with `L` and `D⁻¹`. `settle` gives each pivot, from the diagonal entry, what elimination
    /// leaves of that, and the size of its parts. `work` is zero before and after.
    pub fn factorise(
        &self,
        numbers: &mut [f64],
        work: &mut [f64],
        settle: impl Fn(f64, f64, f64) -> f64,
        goes_on: impl Fn(usize) -> bool,
    ) -> bool {
        let (below, diagonal) = numbers.split_at_mut(self.rows.len());
        let mut waiting = Vec::with_capacity(self.size() - self.first_full);
        let take = |i: usize, [pivot, parts]: [f64; 2], diagonal: &mut [f64], length: usize| {
            diagonal[i] = settle(diagonal[i], pivot, parts).recip();
            pivot.is_finite() && goes_on(length)
        };
        for (i, ends) in self.row_starts.windows(2).enumerate() {
            let (row, mut pivot) = (&self.in_row[ends[0] as usize..ends[1] as usize], diagonal[i]);
            let mut parts = pivot.abs();
            for &[j, place] in row {
                let (j, place) = (j as usize, place as usize);
                let (entry, above) = (
                    std::mem::take(&mut work[j]) + below[place],
                    self.column_starts[j] as usize..place,
                );
                for (&k, &factor) in self.rows[above.clone()].iter().zip(&below[above]) {
                    work[k as usize] -= factor * entry;
                }
                below[place] = entry * diagonal[j];
                pivot -= entry * below[place];
                parts += (entry * below[place]).abs();
            }
            if i < self.first_full {
                if !take(i, [pivot, parts], diagonal, row.len()) {
                    return false;
                }
                continue;
            }
            for j in self.first_full..if row.is_empty() { 0 } else { i } {
                below[self.column_starts[j] as usize + (i - j - 1)] += std::mem::take(&mut work[j]);
            }
            waiting.push([pivot, parts]);
        }
        for (j, mut pivot) in (self.first_full..).zip(waiting) {
            self.eliminate_in_full(j, below, diagonal, &mut pivot);
            if !take(j, pivot, diagonal, j - self.first_full) {
                return false;
            }
            super::scale(diagonal[j], &mut below[self.column(j)]);
        }
        true
    }

    /// Takes the earlier full columns from one, and from its pivot with the size of that's parts.
    fn eliminate_in_full(
        &self,
        j: usize,
        below: &mut [f64],
        inverses: &[f64],
        pivot: &mut [f64; 2],
    ) {
        let (done, column) = below[..self.column(j).end].split_at_mut(self.column(j).start);
        let mut earlier = |k: usize| {
            let own = &done[self.column(k)][j - k - 1..];
            let entry = own[0] / inverses[k];
            *pivot = [pivot[0] - entry * own[0], pivot[1] + (entry * own[0]).abs()];
            (-entry, &own[1..])
        };
        add_all(j - self.first_full, |k| earlier(self.first_full + k), column);
    }

    pub fn solve(&self, numbers: &[f64], x: &mut [f64]) {
        let (below, diagonal) = numbers.split_at(self.rows.len());
        for j in 0..self.first_full {
            let (column, own) = (self.column(j), x[j]);
            for (&i, &factor) in self.rows[column.clone()].iter().zip(&below[column]) {
                x[i as usize] -= factor * own;
            }
        }
        for j in self.first_full..x.len() {
            axpy(-x[j], &below[self.column(j)], &mut x[j + 1..]);
        }
        for j in (self.first_full..x.len()).rev() {
            x[j] = x[j] * diagonal[j] - dot(&below[self.column(j)], &x[j + 1..]);
        }
        for j in (0..self.first_full).rev() {
            let entries = self.rows[self.column(j)].iter().zip(&below[self.column(j)]);
            x[j] =
                entries.fold(x[j] * diagonal[j], |sum, (&i, factor)| sum - factor * x[i as usize]);
        }
    }
}

/// The same for a matrix in its own order, which it turns into one with little fill.
#[derive(Debug)]
pub(super) struct Factor {
    pub pattern: Pattern,
    /// When each index is eliminated.
    pub turns: Vec<u32>,
    /// Where each of the matrix's entries goes.
    places: Vec<u32>,
    pub numbers: Vec<f64>,
    work: Vec<f64>,
}

impl Factor {
    /// There is none if it would have more than `most` entries.
    pub fn new(
        order: &[usize],
        entries: impl Iterator<Item = [usize; 2]>,
        most: usize,
    ) -> Option<Self> {
        let mut turns = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&index, turn)| turns[index] = turn);
        let entries: Vec<_> = entries.map(|entry| entry.map(|index| turns[index])).collect();
        let pattern = Pattern::new(order.len(), entries.iter().copied(), most)?;
        Some(Self {
            places: entries.into_iter().map(|entry| pattern.place(entry)).collect(),
            numbers: vec![0.0; pattern.places()],
            work: vec![0.0; order.len()],
            pattern,
            turns,
        })
    }

    /// The inverse of each pivot, by its turn.
    pub fn inverses(&self) -> &[f64] {
        &self.numbers[self.pattern.diagonal(0)..]
    }

    /// Factorises the matrix with these entries and `added` on its diagonal. Returns how many pivots are positive.
    pub fn factorise(&mut self, entries: &[f64], added: impl Fn(usize) -> f64) -> Option<usize> {
        let Self { pattern, numbers, work, .. } = self;
        numbers.fill(0.0);
        self.places
            .iter()
            .zip(entries)
            .for_each(|(&place, &entry)| numbers[place as usize] = entry);
        for (index, &turn) in self.turns.iter().enumerate() {
            numbers[pattern.diagonal(turn as usize)] += added(index);
        }
        work.fill(0.0);
        let is_done = pattern.factorise(numbers, work, |_, pivot, _| pivot, |_| true);
        (is_done && super::all_finite(self.inverses()))
            .then(|| self.inverses().iter().filter(|&&inverse| inverse > 0.0).count())
    }

    pub fn solve(&mut self, x: &mut [f64]) {
        self.turns.iter().zip(&*x).for_each(|(&turn, &own)| self.work[turn as usize] = own);
        self.pattern.solve(&self.numbers, &mut self.work);
        self.turns.iter().zip(x).for_each(|(&turn, own)| *own = self.work[turn as usize]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DMatrix, DVector};

    /// The larger ones fill their last columns.
    #[test]
    fn a_quasi_definite_system_has_nalgebras_solution() {
        for (n, has_full_columns) in [(20u32, false), (150, true), (201, true)] {
            let size = n as usize;
            let entries = (0..n)
                .flat_map(|i| [[i, (7 * i + 3) % n], [i, (i * i + 1) % n]])
                .filter(|[i, j]| i != j);
            let pattern = Pattern::new(size, entries.clone(), usize::MAX).unwrap();
            assert_eq!(pattern.first_full < size, has_full_columns);
            let mut matrix = DMatrix::from_fn(size, size, |i, j| {
                f64::from(i == j) * if i % 3 == 0 { -9.0 } else { 9.0 }
            });
            let mut numbers = vec![0.0; pattern.places()];
            (0..size).for_each(|i| numbers[pattern.diagonal(i)] = matrix[(i, i)]);
            for [i, j] in entries.clone() {
                let value = f64::from(i + 2 * j).sin();
                numbers[pattern.place([i, j]) as usize] += value;
                matrix[(i as usize, j as usize)] += value;
                matrix[(j as usize, i as usize)] += value;
            }
            let right = DVector::from_fn(size, |i, _| (i as f64).cos());
            let (mut x, mut work) = (right.clone(), vec![0.0; size]);
            assert!(pattern.factorise(&mut numbers, &mut work, |_, pivot, _| pivot, |_| true));
            pattern.solve(&numbers, x.as_mut_slice());
            assert!((x - matrix.lu().solve(&right).unwrap()).amax() < 1e-14);
            assert!(Pattern::new(size, entries, 10).is_none());
        }
    }
}
