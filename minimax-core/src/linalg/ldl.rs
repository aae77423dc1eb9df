//! A sparse `L D Lᵀ` without pivoting, for a matrix that is assembled straight into the places of its factor.
//! The pattern is worked out once, and any number of solves can share it.

/// Each pivot gains this share of the parts that it is made from, so that rounding cannot turn its sign.
const GUARD: f64 = 2.0 * f64::EPSILON;
const NO_PARENT: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) struct Pattern {
    /// The factor below its diagonal, by columns.
    column_starts: Vec<u32>,
    rows: Vec<u32>,
    /// The same by rows: each entry's column and its place.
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
        (0..size).for_each(|j| column_starts[j + 1] += column_starts[j]);
        let mut rows = vec![0; in_row.len()];
        for (i, ends) in row_starts.windows(2).enumerate() {
            for [j, place] in &mut in_row[ends[0] as usize..ends[1] as usize] {
                *place += column_starts[*j as usize];
                rows[*place as usize] = i as u32;
            }
        }
        Some(Self { column_starts, rows, row_starts, in_row })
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

    /// Overwrites the matrix with `L` and `D⁻¹`. Each pivot gets the sign of its diagonal entry. `work` is
    /// zero before and after.
    pub fn factorise(
        &self,
        numbers: &mut [f64],
        work: &mut [f64],
        goes_on: impl Fn(usize) -> bool,
    ) -> bool {
        let (below, diagonal) = numbers.split_at_mut(self.rows.len());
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
            diagonal[i] = (pivot.abs() + GUARD * parts).recip().copysign(diagonal[i]);
            if !(pivot.is_finite() && goes_on(row.len())) {
                return false;
            }
        }
        true
    }

    pub fn solve(&self, numbers: &[f64], x: &mut [f64]) {
        let (below, diagonal) = numbers.split_at(self.rows.len());
        for j in 0..x.len() {
            let (column, own) = (self.column(j), x[j]);
            for (&i, &factor) in self.rows[column.clone()].iter().zip(&below[column]) {
                x[i as usize] -= factor * own;
            }
        }
        for j in (0..x.len()).rev() {
            let entries = self.rows[self.column(j)].iter().zip(&below[self.column(j)]);
            x[j] =
                entries.fold(x[j] * diagonal[j], |sum, (&i, factor)| sum - factor * x[i as usize]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DMatrix, DVector};

    #[test]
    fn a_quasi_definite_system_has_nalgebras_solution() {
        let entries = (0..20u32)
            .flat_map(|i| [[i, (7 * i + 3) % 20], [i, (i * i + 1) % 20]])
            .filter(|[i, j]| i != j);
        let pattern = Pattern::new(20, entries.clone(), usize::MAX).unwrap();
        let mut matrix = DMatrix::from_fn(20, 20, |i, j| {
            f64::from(i == j) * if i % 3 == 0 { -9.0 } else { 9.0 }
        });
        let mut numbers = vec![0.0; pattern.places()];
        (0..20).for_each(|i| numbers[pattern.diagonal(i)] = matrix[(i, i)]);
        for [i, j] in entries.clone() {
            let value = f64::from(i + 2 * j).sin();
            numbers[pattern.place([i, j]) as usize] += value;
            matrix[(i as usize, j as usize)] += value;
            matrix[(j as usize, i as usize)] += value;
        }
        let right = DVector::from_fn(20, |i, _| (i as f64).cos());
        let mut x = right.clone();
        assert!(pattern.factorise(&mut numbers, &mut [0.0; 20], |_| true));
        pattern.solve(&numbers, x.as_mut_slice());
        assert!((x - matrix.lu().solve(&right).unwrap()).amax() < 1e-14);
        assert!(Pattern::new(20, entries, 10).is_none());
    }
}
