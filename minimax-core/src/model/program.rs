//! A convex model as a cone program: a linear cost, and affine entries whose blocks lie in cones.

use crate::linalg::{axpy, dot, dot_abs, zeros};
use std::ops::Range;

/// A shorter stretch of consecutive unknowns gains nothing by being taken as one.
const LEAST_RUN: usize = 8;
/// A bound this far away is left out, since its square would overflow. That only relaxes the program.
const FARTHEST_BOUND: f64 = 1e100;

/// What the rules of composition show of a model.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Convexity {
    /// There are no formulas to read.
    #[default]
    Unknown,
    /// They do not cover this row.
    Doubtful(usize),
    /// It is convex where its linear rows hold, once rising functions are taken outside. Its slopes alone may not show an optimum.
    InEffect,
    /// Every row is convex within the bounds.
    Convex,
    /// The rows are linear, and so is the objective but for a sum of squares.
    Quadratic,
}

impl Convexity {
    /// Whether every local optimum is a global one.
    pub(crate) fn is_known(self) -> bool {
        matches!(self, Self::InEffect | Self::Convex | Self::Quadratic)
    }
}

/// What is asked of a block's entries `v`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// `v = 0`.
    Zero,
    /// Nothing, but `v² / 2` joins the cost.
    Square,
    /// `v ≥ 0`.
    Positive,
    /// `v₀ ≥ ‖v₁..‖`.
    SecondOrder,
    /// `2 v₀ v₁ ≥ ‖v₂..‖²`, with `v₀, v₁ ≥ 0`.
    Rotated,
    /// The lower triangle of a positive semidefinite matrix, row by row, times `√2` off the diagonal.
    Matrix,
    /// `v₁ ln(v₀ / v₁) ≥ v₂`.
    Exponential,
    /// `v₀ᵖ v₁¹⁻ᵖ ≥ v₂`, with `0 < p < 1`.
    Power(f64),
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub kind: Kind,
    pub entries: Range<usize>,
}

/// How an entry changes when a row of the model is eased. Each unknown's bounds count as a row after those.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Easing {
    pub entry: usize,
    pub row: usize,
    pub rate: f64,
}

/// A rising function, which gives its value and its slope.
pub type Outer = Box<dyn Fn(f64) -> [f64; 2]>;

/// Its first unknowns are the model's.
#[derive(Default)]
pub struct Program {
    pub(crate) cost: Vec<f64>,
    pub(crate) constant: f64,
    pub(crate) blocks: Vec<Block>,
    pub(crate) easings: Vec<Easing>,
    /// The entries' coefficients, one entry after another.
    pub(crate) starts: Vec<u32>,
    pub(crate) columns: Vec<u32>,
    slopes: Vec<f64>,
    runs: Vec<u32>,
    pub(crate) constants: Vec<f64>,
    /// What turns the cost into the model's objective, outermost first.
    pub outer: Vec<Outer>,
}

impl Program {
    /// With no cost, and room for about so many entries.
    pub fn new(unknowns: usize, entries: usize) -> Self {
        let mut starts = Vec::with_capacity(entries + 1);
        starts.push(0);
        Self {
            cost: zeros(unknowns),
            blocks: Vec::with_capacity(entries),
            easings: Vec::with_capacity(entries),
            starts,
            columns: Vec::with_capacity(3 * entries),
            slopes: Vec::with_capacity(3 * entries),
            runs: Vec::with_capacity(entries),
            constants: Vec::with_capacity(entries),
            ..Self::default()
        }
    }

    /// Sets the cost.
    pub fn minimise(&mut self, slopes: &[(u32, f64)], constant: f64) {
        slopes.iter().for_each(|&(j, slope)| self.cost[j as usize] = slope);
        self.constant = constant;
    }

    /// Adds an entry, in which each unknown comes once. A number past the unknowns is that of an eased row.
    pub fn push(&mut self, slopes: &[(u32, f64)], constant: f64) {
        let (entry, first, n) = (self.len(), self.columns.len(), self.unknowns());
        for &(j, slope) in slopes {
            match (j as usize).checked_sub(n) {
                Some(row) => self.easings.push(Easing { entry, row, rate: slope }),
                None if slope == 0.0 && slopes.len() < LEAST_RUN => {}
                None => {
                    self.columns.push(j);
                    self.slopes.push(slope);
                }
            }
        }
        let own = &self.columns[first..];
        let run = own.iter().zip(0..).take_while(|&(&j, k)| j == own[0] + k).count();
        self.runs.push(if run < LEAST_RUN { 0 } else { run as u32 });
        self.starts.push(self.columns.len() as u32);
        self.constants.push(constant);
    }

    /// Makes a block of the entries since the last one.
    pub fn close(&mut self, kind: Kind) {
        let first = self.blocks.last().map_or(0, |block| block.entries.end);
        self.blocks.push(Block { kind, entries: first..self.len() });
    }

    /// About how much memory it takes to solve, apart from the factors.
    pub fn bytes(&self) -> f64 {
        (20 * self.columns.len() + 250 * self.len()) as f64
    }

    /// `rows` is the number of the model's.
    pub(crate) fn add_bounds(&mut self, lower: &[f64], upper: &[f64], rows: usize) {
        for (j, (&lo, &hi)) in lower.iter().zip(upper).enumerate() {
            let eased = (self.unknowns() + rows + j) as u32;
            for (side, bound) in [(1.0, hi), (-1.0, lo)].into_iter().take(1 + usize::from(lo < hi))
            {
                if bound.abs() < FARTHEST_BOUND {
                    self.push(&[(j as u32, -side), (eased, side)], side * bound);
                    self.close(if lo < hi { Kind::Positive } else { Kind::Zero });
                }
            }
        }
    }

    /// Each block's kind and entries.
    pub fn cones(&self) -> impl Iterator<Item = (Kind, Range<usize>)> {
        self.blocks.iter().map(|block| (block.kind, block.entries.clone()))
    }

    /// An entry's constant.
    pub fn constant(&self, entry: usize) -> f64 {
        self.constants[entry]
    }

    /// How many there are, the extra ones included.
    pub fn unknowns(&self) -> usize {
        self.cost.len()
    }

    /// The number of entries.
    pub(crate) fn len(&self) -> usize {
        self.constants.len()
    }

    pub(crate) fn is_polyhedral(&self) -> bool {
        self.blocks.iter().all(|block| block.entries.len() == 1)
    }

    pub(crate) fn is_finite(&self) -> bool {
        [&self.cost, &self.slopes, &self.constants]
            .into_iter()
            .all(|all| crate::linalg::all_finite(all))
    }

    #[inline]
    pub(crate) fn span(&self, entry: usize) -> Range<usize> {
        self.starts[entry] as usize..self.starts[entry + 1] as usize
    }

    /// An entry's unknowns and their coefficients.
    #[inline]
    pub fn entry(&self, entry: usize) -> (&[u32], &[f64]) {
        (&self.columns[self.span(entry)], &self.slopes[self.span(entry)])
    }

    /// How many of its first unknowns are consecutive, if that is worth knowing.
    #[inline]
    pub(crate) fn run(&self, entry: usize) -> usize {
        self.runs[entry] as usize
    }

    /// The first unknown and the coefficients of an entry's run, and the rest of it.
    #[inline(always)]
    fn parts(&self, entry: usize) -> (usize, &[f64], impl Iterator<Item = (usize, f64)>) {
        let ((columns, slopes), run) = (self.entry(entry), self.runs[entry] as usize);
        let rest =
            columns[run..].iter().zip(&slopes[run..]).map(|(&j, &slope)| (j as usize, slope));
        (if run > 0 { columns[0] as usize } else { 0 }, &slopes[..run], rest)
    }

    /// What a step adds to an entry.
    #[inline]
    pub(crate) fn change(&self, entry: usize, step: &[f64]) -> f64 {
        let (first, run, rest) = self.parts(entry);
        let sum = if run.is_empty() { 0.0 } else { dot(run, &step[first..]) };
        rest.fold(sum, |sum, (j, slope)| sum + slope * step[j])
    }

    pub(crate) fn values(&self, x: &[f64], out: &mut [f64]) {
        for (entry, (out, constant)) in out.iter_mut().zip(&self.constants).enumerate() {
            *out = self.change(entry, x) + constant;
        }
    }

    /// The size of the parts that cancel in an entry.
    pub(crate) fn gross(&self, entry: usize, x: &[f64]) -> f64 {
        let (first, run, rest) = self.parts(entry);
        let sum = if run.is_empty() { 0.0 } else { dot_abs(run, &x[first..]) };
        rest.fold(sum + self.constants[entry].abs(), |sum, (j, slope)| sum + (slope * x[j]).abs())
    }

    /// Adds the entries' coefficients, each times its multiplier.
    pub(crate) fn add_pull(&self, z: &[f64], out: &mut [f64]) {
        // Two runs over the same unknowns share one pass over the sum.
        let mut waiting: Option<(usize, &[f64], f64)> = None;
        for (entry, &z) in z.iter().enumerate().filter(|one| *one.1 != 0.0) {
            let (first, run, rest) = self.parts(entry);
            rest.for_each(|(j, slope)| out[j] += z * slope);
            if run.is_empty() {
                continue;
            }
            match waiting.replace((first, run, z)) {
                Some((start, other, y)) if (start, other.len()) == (first, run.len()) => {
                    out[first..]
                        .iter_mut()
                        .zip(run.iter().zip(other))
                        .for_each(|(out, (a, b))| *out += z * a + y * b);
                    waiting = None;
                }
                Some((start, other, y)) => axpy(y, other, &mut out[start..]),
                None => {}
            }
        }
        waiting.into_iter().for_each(|(start, run, z)| axpy(z, run, &mut out[start..]));
    }

    /// The same with nothing cancelling.
    pub(crate) fn add_gross_pull(&self, z: &[f64], out: &mut [f64]) {
        for (entry, &z) in z.iter().enumerate().filter(|one| *one.1 != 0.0) {
            let (first, run, rest) = self.parts(entry);
            out[first..].iter_mut().zip(run).for_each(|(out, slope)| *out += (z * slope).abs());
            rest.for_each(|(j, slope)| out[j] += (z * slope).abs());
        }
    }

    /// The multipliers' pull less the cost, which is 0 at a dual point.
    pub(crate) fn dual_residual(&self, z: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(&self.cost).for_each(|(out, cost)| *out = -cost);
        self.add_pull(z, out);
    }

    /// The entries that are blocks of this kind by themselves.
    pub(crate) fn entries_of(&self, kind: Kind) -> impl Iterator<Item = usize> + Clone {
        self.blocks.iter().filter(move |block| block.kind == kind).map(|block| block.entries.start)
    }

    /// The cost, squares included, where the entries have these values.
    pub(crate) fn cost_at(&self, x: &[f64], values: &[f64]) -> f64 {
        let squares: f64 = self.entries_of(Kind::Square).map(|entry| values[entry].powi(2)).sum();
        dot(&self.cost, x) + self.constant + 0.5 * squares
    }

    /// The model's objective at this cost, and its slope in the cost.
    pub(crate) fn objective(&self, cost: f64) -> [f64; 2] {
        self.outer.iter().rev().fold([cost, 1.0], |[value, slope], outer| {
            let [value, own] = outer(value);
            [value, slope * own]
        })
    }
}

impl Program {
    /// The program whose cost is 1 and the largest violation of these rows, each over its size. That violation is
    /// its last unknown, and is at least -1.
    pub(crate) fn least_violation(&self, rows: Range<usize>, sizes: &[f64]) -> Self {
        let (level, mut relaxed) =
            (self.unknowns() as u32, Self::new(self.unknowns() + 1, self.len()));
        relaxed.minimise(&[(level, 1.0)], 1.0);
        let mut widths = zeros(rows.end);
        let eased = || self.easings.iter().filter(|easing| rows.contains(&easing.row));
        eased().for_each(|one| {
            widths[one.row] = widths[one.row].max(sizes[one.entry] / one.rate.abs())
        });
        let (mut easings, mut slopes) = (eased().peekable(), Vec::new());
        for Block { kind, entries } in self.blocks.iter().filter(|block| block.kind != Kind::Square)
        {
            for entry in entries.clone() {
                let easing = easings.next_if(|easing| easing.entry == entry);
                let is_split = *kind == Kind::Zero && easing.is_some();
                for side in [1.0, -1.0].into_iter().take(1 + usize::from(is_split)) {
                    let (columns, own) = self.entry(entry);
                    slopes.clear();
                    slopes.extend(columns.iter().zip(own).map(|(&j, slope)| (j, side * slope)));
                    slopes.extend(easing.into_iter().flat_map(|&Easing { row, rate, .. }| {
                        [(level, rate * widths[row]), (level + 1 + row as u32, side * rate)]
                    }));
                    relaxed.push(&slopes, side * self.constants[entry]);
                    if entry + 1 == entries.end {
                        relaxed.close(if is_split { Kind::Positive } else { *kind });
                    }
                }
            }
        }
        relaxed.push(&[(level, 1.0)], 1.0);
        relaxed.close(Kind::Positive);
        relaxed
    }

    /// The multipliers of so many of the model's rows and bounds.
    pub(crate) fn prices(&self, z: &[f64], count: usize) -> Vec<f64> {
        let mut prices = zeros(count);
        self.easings.iter().for_each(|easing| prices[easing.row] += easing.rate * z[easing.entry]);
        prices
    }
}
