//! The normal equations as a sparse matrix. An equality has an index of its own, and is eliminated only after its
//! unknowns, so the factorisation is as stable as Cholesky's and needs no guard beyond rounding.

use crate::clock::Deadline;
use crate::linalg::ldl::{Pattern, group};
use crate::linalg::zeros;

/// Each pivot gains this share of the parts that it is made from, so that rounding cannot turn its sign.
const PIVOT_GUARD: f64 = 2.0 * f64::EPSILON;
/// The first pivot of an equality that others imply, as a share of its usual one. Its root serves for an unknown that
/// only wide rows have.
const GUARD: f64 = 16.0 * f64::EPSILON;
/// Wide rows come after their unknowns, whose pivots may be 0 without them. So those gain this share of what they lack.
const WIDE_GUARD: f64 = 1e-11;
/// An unknown in more than this many times the root of the size is eliminated last, and no equality waits for it.
const CROWDED: usize = 10;
/// What holds an unknown in place, as a factor on its diagonal.
const HELD: f64 = 1e60;

/// A block's unknowns, how many entries it has, and whether it is an equality.
pub(super) type Outline<'o> = (&'o [u32], usize, bool);

/// The rows of a block this wide get indices of their own, since their products would fill the matrix.
pub(super) fn is_wide(width: usize, length: usize) -> bool {
    width > 16 + 8 * length
}

/// Visits the entries of the matrix that a block adds to. Its own indices start at `next`.
fn for_each_entry(
    (columns, length, is_equality): Outline,
    next: &mut u32,
    mut visit: impl FnMut([u32; 2]),
) {
    let is_wide = is_wide(columns.len(), length);
    for (k, &i) in columns.iter().enumerate().filter(|_| !is_wide) {
        columns[..=k].iter().for_each(|&j| visit([i, j]));
    }
    for _ in (0..length).filter(|_| is_wide || is_equality) {
        columns.iter().for_each(|&j| visit([*next, j]));
        *next += 1;
    }
}

/// All that depends only on which coefficients there are.
#[derive(Debug)]
pub(super) struct Ordering {
    pattern: Pattern,
    /// Each index's turn. The unknowns come first.
    turns: Vec<u32>,
    /// The place of each entry, in the order in which they are added.
    places: Vec<u32>,
    /// The turns of the equalities.
    equalities: Vec<u32>,
}

impl Ordering {
    /// There is none if it would take more than `memory`.
    pub fn new<'o>(
        n: usize,
        blocks: impl Iterator<Item = Outline<'o>> + Clone,
        memory: f64,
    ) -> Option<Self> {
        let count = |(columns, length, _): Outline| {
            columns.len()
                * if is_wide(columns.len(), length) { length } else { columns.len() / 2 + 2 }
        };
        let count = Some(blocks.clone().map(count).sum::<usize>())
            .filter(|&count| 32.0 * count as f64 <= memory)?;
        let (mut entries, mut size, mut equalities) =
            (Vec::with_capacity(count), n as u32, Vec::new());
        for block in blocks {
            equalities.extend(block.2.then_some((size, block.0)));
            for_each_entry(block, &mut size, |entry| entries.push(entry));
        }
        let size = size as usize;
        let mut waits = vec![false; size];
        equalities
            .iter()
            .for_each(|&(own, columns)| waits[own as usize] = !is_wide(columns.len(), 1));
        let (order, degrees) =
            least_fill(size, entries.iter().copied().filter(|entry| !waits[entry[0] as usize]))?;
        let mut ranks = vec![0; size];
        order.iter().zip(0..).for_each(|(&index, rank)| ranks[index] = 2 * rank);
        for &(own, columns) in &equalities {
            let awaited =
                columns.iter().filter(|&&j| degrees[j as usize] <= CROWDED * size.isqrt());
            let last = awaited.map(|&j| ranks[j as usize]).max().unwrap_or(2 * size as u32);
            ranks[own as usize] =
                (last + 1).max(if waits[own as usize] { 0 } else { ranks[own as usize] });
        }
        let (_, order) =
            group(2 * size + 2, ranks.iter().zip(0..).map(|(&rank, index)| [rank, index]));
        let mut turns = ranks;
        order.iter().zip(0..).for_each(|(&index, turn)| turns[index as usize] = turn);
        entries.iter_mut().for_each(|entry| *entry = entry.map(|index| turns[index as usize]));
        let pattern = Pattern::new(size, entries.iter().copied(), (memory / 32.0) as usize)?;
        Some(Self {
            places: entries.into_iter().map(|entry| pattern.place(entry)).collect(),
            equalities: equalities.iter().map(|equality| turns[equality.0 as usize]).collect(),
            pattern,
            turns,
        })
    }

    /// The multiplications that a factorisation takes, assembly included.
    pub fn work(&self) -> f64 {
        self.pattern.work() + self.places.len() as f64
    }
}

/// The approximate minimum degree order, and how many neighbours each index has.
fn least_fill(
    size: usize,
    entries: impl Iterator<Item = [u32; 2]> + Clone,
) -> Option<(Vec<usize>, Vec<usize>)> {
    let (starts, mut others) = group(size, entries.map(|[i, j]| [i.max(j), i.min(j)]));
    let (mut ends, mut rows, mut degrees) = (vec![0], Vec::new(), vec![0; size]);
    for i in 0..size {
        let own = &mut others[starts[i] as usize..starts[i + 1] as usize];
        own.sort_unstable();
        for j in own.chunk_by(|a, b| a == b).map(|same| same[0] as usize).filter(|&j| j != i) {
            rows.push(j);
            degrees[i] += 1;
            degrees[j] += 1;
        }
        rows.push(i);
        ends.push(rows.len());
    }
    Some((amd::order(size, &ends, &rows, &amd::Control::default()).ok()?.0, degrees))
}

pub(super) struct Sparse {
    numbers: Vec<f64>,
    work: Vec<f64>,
    /// How many places have been added to.
    added: usize,
    /// What wide blocks add to the diagonal.
    wide: Vec<f64>,
}

impl Sparse {
    pub fn new(ordering: &Ordering, n: usize) -> Self {
        Self {
            numbers: zeros(ordering.pattern.places()),
            work: zeros(ordering.turns.len()),
            added: 0,
            wide: zeros(n),
        }
    }

    pub fn clear(&mut self) {
        self.numbers.fill(0.0);
        self.wide.fill(0.0);
        self.added = 0;
    }

    /// `factor` times the rows.
    #[inline]
    pub fn add(
        &mut self,
        ordering: &Ordering,
        (columns, length, is_equality): Outline,
        rows: &[f64],
        factor: f64,
    ) {
        let (width, mut places) = (columns.len(), ordering.places[self.added..].iter());
        let (before, is_wide) = (places.len(), is_wide(width, length));
        let mut add = |value: f64| {
            places.next().into_iter().for_each(|&place| self.numbers[place as usize] += value)
        };
        if is_wide {
            for (&j, slope) in columns.iter().cycle().zip(rows) {
                self.wide[j as usize] += (factor * slope).powi(2);
            }
        } else if length == 1 {
            for (k, a) in rows.iter().enumerate() {
                rows[..=k].iter().for_each(|b| add((factor * a) * (factor * b)));
            }
        } else {
            for (i, j) in (0..width).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                add(rows.chunks_exact(width).map(|row| row[i] * row[j]).sum());
            }
        }
        rows.iter().filter(|_| is_wide || is_equality).for_each(|slope| add(factor * slope));
        self.added += before - places.len();
    }

    /// `equalities` has the unknowns of each, with its coefficients and its factor.
    pub fn factorise<'e>(
        &mut self,
        Ordering { pattern, turns, equalities: own, .. }: &Ordering,
        equalities: impl Iterator<Item = ((&'e [u32], &'e [f64]), f64)>,
        (held, softness): (&[usize], impl Fn(usize) -> f64),
        deadline: Deadline,
    ) -> Option<()> {
        let diagonal = |index: usize| pattern.diagonal(turns[index] as usize);
        for (j, wide) in self.wide.iter().enumerate() {
            let entry = &mut self.numbers[diagonal(j)];
            *entry = if *entry > 0.0 {
                *entry + WIDE_GUARD * wide.min(*entry)
            } else {
                softness(j).max(GUARD.sqrt() * wide)
            };
        }
        held.iter().for_each(|&j| self.numbers[diagonal(j)] *= HELD);
        (self.wide.len()..turns.len()).for_each(|index| self.numbers[diagonal(index)] = -1.0);
        for (&turn, ((columns, slopes), factor)) in own.iter().zip(equalities) {
            let part = |(&j, slope): (&u32, &f64)| {
                (factor * slope).powi(2) / self.numbers[diagonal(j as usize)]
            };
            let size: f64 = columns.iter().zip(slopes).map(part).sum();
            self.numbers[pattern.diagonal(turn as usize)] =
                -if size > 0.0 { GUARD * size } else { 1.0 };
        }
        self.work.fill(0.0);
        let settle = |entry: f64, pivot: f64, parts: f64| {
            (pivot.abs() + PIVOT_GUARD * parts).copysign(entry)
        };
        pattern
            .factorise(&mut self.numbers, &mut self.work, settle, |length| {
                !deadline.has_passed_at(length)
            })
            .then_some(())
    }

    pub fn solve(&mut self, ordering: &Ordering, step: &mut [f64], prices: &mut [f64]) {
        self.work.fill(0.0);
        ordering.turns.iter().zip(&*step).for_each(|(&turn, &own)| self.work[turn as usize] = own);
        ordering
            .equalities
            .iter()
            .zip(&*prices)
            .for_each(|(&turn, &own)| self.work[turn as usize] = own);
        ordering.pattern.solve(&self.numbers, &mut self.work);
        ordering.turns.iter().zip(step).for_each(|(&turn, own)| *own = self.work[turn as usize]);
        ordering
            .equalities
            .iter()
            .zip(prices)
            .for_each(|(&turn, own)| *own = -self.work[turn as usize]);
    }
}
