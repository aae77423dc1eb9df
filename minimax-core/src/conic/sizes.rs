//! Typical sizes of a program's unknowns and entries, by its data alone. They are the least-squares fit of Curtis
//! and Reid (1972) to the logarithms of the coefficients, so they change with the user's units as the answer does.
//! Nothing is rescaled: the steps do not depend on units, and only the start and the guards do.

use super::matrix;
use crate::linalg::zeros;
use crate::model::program::{Kind, Program};
use std::ops::Range;

/// A coefficient so many bits below the largest in its sum is lost there, and says nothing of sizes.
const LOST_BITS: f64 = 48.0;
/// The sweeps end when no unknown's size changes by more than this many bits.
const SETTLED: f64 = 1.0;
const MOST_SWEEPS: usize = 24;

#[derive(Clone, Debug)]
pub(crate) struct Sizes {
    pub unknowns: Vec<f64>,
    pub entries: Vec<f64>,
}

/// A mean of logarithms.
#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    #[inline]
    fn add(&mut self, sum: f64, count: f64) {
        (self.sum, self.count) = (self.sum + sum, self.count + count);
    }

    fn of<'m>(all: impl IntoIterator<Item = &'m Self>) -> Self {
        let mut total = Self::default();
        all.into_iter().for_each(|one| total.add(one.sum, one.count));
        total
    }

    fn or(self, otherwise: f64) -> f64 {
        if self.count > 0.0 { self.sum / self.count } else { otherwise }
    }
}

/// The binary logarithm, to a tenth of a bit.
#[inline]
fn bits(value: f64) -> f64 {
    if value == 0.0 {
        f64::NEG_INFINITY
    } else {
        (value.abs().to_bits() >> 32) as f64 / 1048576.0 - 1023.0
    }
}

/// Visits an entry's coefficients, with its constant as that of one more unknown. The cost is one more entry.
#[inline(always)]
fn for_each(program: &Program, entry: usize, mut visit: impl FnMut(usize, f64)) {
    if entry == program.len() {
        return program.cost.iter().enumerate().for_each(|(j, &cost)| visit(j, bits(cost)));
    }
    let (columns, slopes) = program.entry(entry);
    columns.iter().zip(slopes).for_each(|(&j, &slope)| visit(j as usize, bits(slope)));
    visit(program.unknowns(), bits(program.constants[entry]));
}

/// The stretches of a block whose entries are added up, as those of a norm or an eigenvalue are.
fn sums((Range { start, end }, kind): (Range<usize>, Kind)) -> impl Iterator<Item = Range<usize>> {
    let apart = match kind {
        Kind::SecondOrder | Kind::Matrix => start,
        _ => end.min(start + 2),
    };
    (start..apart).map(|entry| entry..entry + 1).chain(std::iter::once(apart..end))
}

impl Sizes {
    pub fn of(program: &Program) -> Self {
        let (n, m) = (program.unknowns(), program.len());
        let mut unknowns = vec![f64::INFINITY; n + 1];
        (0..=m).for_each(|entry| {
            for_each(program, entry, |j, own| unknowns[j] = unknowns[j].min(-own))
        });
        unknowns.iter_mut().filter(|size| size.is_infinite()).for_each(|size| *size = 0.0);
        let (mut entries, mut floors, mut means) =
            (zeros(m + 1), zeros(m + 1), vec![Mean::default(); m + 1]);
        for _ in 0..MOST_SWEEPS {
            for entries in program
                .blocks
                .iter()
                .map(|block| (block.entries.clone(), block.kind))
                .chain([(m..m + 1, Kind::Zero)])
                .flat_map(sums)
            {
                let mut top = f64::MIN;
                entries.clone().for_each(|entry| {
                    for_each(program, entry, |j, own| {
                        top = if own + unknowns[j] > top { own + unknowns[j] } else { top }
                    })
                });
                for entry in entries {
                    let mut mean = Mean::default();
                    for_each(program, entry, |j, own| {
                        if own + unknowns[j] > top - LOST_BITS {
                            mean.add(own + unknowns[j], 1.0)
                        }
                    });
                    (floors[entry], means[entry]) = (top - LOST_BITS, mean);
                }
            }
            fit_entries(program, &means, unknowns[n], &mut entries);
            let mut changes = vec![Mean::default(); n + 1];
            for entry in 0..=m {
                for_each(program, entry, |j, own| {
                    if own + unknowns[j] > floors[entry] {
                        changes[j].add(entries[entry] - own - unknowns[j], 1.0)
                    }
                });
            }
            unknowns.iter_mut().zip(&changes).for_each(|(size, change)| *size += change.or(0.0));
            if changes.iter().all(|change| change.or(0.0).abs() < SETTLED) {
                break;
            }
        }
        let sizes = |all: &[f64]| all.iter().map(|own| (own - unknowns[n]).exp2()).collect();
        Self { unknowns: sizes(&unknowns[..n]), entries: sizes(&entries[..m]) }
    }
}

/// Fits the entries' sizes to their means, within the changes of scale that keep each cone as it is. `one` is the
/// logarithm that stands for a size of 1.
fn fit_entries(program: &Program, means: &[Mean], one: f64, out: &mut [f64]) {
    for block in &program.blocks {
        let (means, out) = (&means[block.entries.clone()], &mut out[block.entries.clone()]);
        let all = Mean::of(means).or(one);
        match block.kind {
            Kind::Zero | Kind::Square | Kind::Positive | Kind::SecondOrder => out.fill(all),
            Kind::Rotated => fit_mean(0.5, means, all, out),
            Kind::Power(power) => fit_mean(power, means, all, out),
            Kind::Exponential => {
                out.fill(Mean::of(&means[1..]).or(all));
                out[0] = means[0].or(all);
            }
            Kind::Matrix => fit_matrix(means, all, out),
        }
    }
    // The squares add up to a part of the cost.
    let (squares, cost) = (program.entries_of(Kind::Square), means[program.len()]);
    let mut root = Mean::of(squares.clone().map(|entry| &means[entry]));
    root.add(0.5 * (cost.sum + one * cost.count), cost.count);
    squares.for_each(|entry| out[entry] = root.or(one));
    out[program.len()] = 2.0 * root.or(one) - one;
}

/// The size of the tail is a geometric mean of those of the two heads.
fn fit_mean(power: f64, means: &[Mean], all: f64, out: &mut [f64]) {
    let parts = [(means[0], power), (means[1], 1.0 - power), (Mean::of(&means[2..]), -1.0)];
    let freedom = |mean: Mean| mean.count.max(f64::EPSILON).recip();
    let excess: f64 = parts.iter().map(|&(mean, share)| share * mean.or(all)).sum();
    let total: f64 = parts.iter().map(|&(mean, share)| share * share * freedom(mean)).sum();
    let [first, second, tail] =
        parts.map(|(mean, share)| mean.or(all) - share * freedom(mean) * excess / total);
    out.fill(tail);
    (out[0], out[1]) = (first, second);
}

/// The size of an entry is a geometric mean of those of the two on the diagonal beside it.
fn fit_matrix(means: &[Mean], all: f64, out: &mut [f64]) {
    let (order, place) =
        (matrix::order(means.len()), |i: usize, j: usize| matrix::place(i.max(j), i.min(j)));
    let mut diagonal: Vec<f64> = (0..order).map(|i| means[place(i, i)].or(all)).collect();
    for i in (0..order).cycle().take(MOST_SWEEPS * order) {
        let mut own = means[place(i, i)];
        for (j, other) in (0..order).filter(|&j| j != i).map(|j| (j, means[place(i, j)])) {
            own.add(other.sum - 0.5 * other.count * diagonal[j], 0.5 * other.count);
        }
        diagonal[i] = own.or(all);
    }
    matrix::triangle(order)
        .zip(out)
        .for_each(|((i, j), out)| *out = 0.5 * (diagonal[i] + diagonal[j]));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sizes_follow_the_units() {
        let sizes = |units: [f64; 2], rows: [f64; 3]| {
            let mut program = Program::new(2, 3);
            program.minimise(&[(0, 1.0 / units[0])], 0.0);
            for (k, row) in rows.into_iter().enumerate() {
                program
                    .push(&[(0, row * (1 + k) as f64 / units[0]), (1, -row / units[1])], 5.0 * row);
                program.close(Kind::Positive);
            }
            let sizes = Sizes::of(&program);
            Vec::from_iter(
                sizes
                    .unknowns
                    .iter()
                    .chain(&sizes.entries)
                    .zip(units.iter().chain(&rows))
                    .map(|(size, unit)| size / unit),
            )
        };
        let (plain, careless) = (sizes([1.0; 2], [1.0; 3]), sizes([1e6, 1e-6], [1e-5, 1.0, 1e6]));
        assert!(
            plain.iter().zip(&careless).all(|(a, b)| (0.25..4.0).contains(&(a / b))),
            "{careless:?}"
        );
    }
}
