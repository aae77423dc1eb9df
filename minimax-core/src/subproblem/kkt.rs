//! The sparse matrix of the optimality conditions, in the unknowns, the level above the terms and
//! the multipliers:
//!
//! ```text
//! [ W + shift   0    Aᵀ ]
//! [ 0           0   -eᵀ ]
//! [ A          -e   -D  ]
//! ```
//!
//! The level is factorised last, so that its dense column causes no fill. Unknowns that many rows
//! share come after it, as one dense block. A long square in `W` is one more row of `A`.

use crate::iterate::{Halt, Iterate};
use crate::linalg::{SparseSystem, max_abs};
use crate::model::layout::Shape;

/// What keeps pivots off zero, since their order is fixed beforehand: for the unknowns, and for the
/// rows. Refinement undoes it, but along a chain of equalities only if the second is tiny.
const LIGHT_GUARDS: [f64; 2] = [1e-10, 1e-12];

/// Guards whose product, with the shift, is sure to outweigh rounding.
fn firm_guards(shift: f64) -> [f64; 2] {
    [1e-7, (1e-14 / (1e-7 + shift)).max(LIGHT_GUARDS[1])]
}

/// A dense block pays from this many unknowns up, if their rows have at least this share of its entries.
const LEAST_DENSE: usize = 16;
const CROWDED: usize = 4;

#[derive(Debug)]
pub(crate) struct Kkt {
    system: SparseSystem,
    n: usize,
    /// How many unknowns are in the dense block, and how many of the squares have a negative weight.
    dense: usize,
    concave: usize,
    /// The factor on each pivot's guard that gives it the effect that it has where all entries are near 1.
    guard_sizes: Vec<f64>,
    /// The version of the gradients, if the system holds nothing that has changed since.
    assembled: Option<u64>,
    /// The right side and the solution: unknowns, level, multipliers.
    pub right: Vec<f64>,
    pub step: Vec<f64>,
}

/// How many of the first unknowns are best eliminated as a dense block: all that many long rows have.
fn dense_unknowns(at: &mut Iterate) -> usize {
    let (mut counts, mut long_rows) = (vec![0; at.shape.unknowns], 0);
    for row in 0..at.shape.rows() {
        let slot = at.load(row);
        if at.jacobian.gradient(slot).len() >= LEAST_DENSE {
            long_rows += 1;
            at.jacobian.for_each(slot, |j, _| counts[j] += 1);
        }
    }
    let width = counts.iter().rposition(|&count| count >= LEAST_DENSE).map_or(0, |last| last + 1);
    let is_crowded = CROWDED * counts[..width].iter().sum::<usize>() >= long_rows * width
        && 2 * CROWDED * long_rows >= width;
    let fits = width <= at.task.limits.dense_unknowns
        && 16.0 * (width * (width + at.shape.rows())) as f64 <= at.task.limits.memory as f64;
    if is_crowded && fits && width >= LEAST_DENSE && !at.jacobian.is_dense { width } else { 0 }
}

impl Kkt {
    pub fn new(at: &Iterate) -> Self {
        let n = at.shape.unknowns;
        let right = vec![0.0; n + 1 + at.shape.rows_and_bounds()];
        let system = SparseSystem::new(0, 0, 0, 0);
        Self {
            system,
            n,
            dense: 0,
            concave: 0,
            guard_sizes: right.clone(),
            assembled: None,
            step: right.clone(),
            right,
        }
    }

    /// Lets another iterate use it, if that has the same rows.
    pub fn lend(&mut self, shape: Shape) -> Option<&mut Self> {
        self.assembled = None;
        (self.right.len() == shape.unknowns + 1 + shape.rows_and_bounds()).then_some(self)
    }

    /// Takes it back.
    pub fn reclaim(&mut self) {
        self.assembled = None;
    }

    /// Fills in the iterate's gradients, and `weight` times its Hessian.
    pub fn assemble(&mut self, at: &mut Iterate, weight: f64) -> Result<(), Halt> {
        if self.assembled == Some(at.jacobian.version) {
            return Ok(());
        }
        let (n, size) = (self.n, self.right.len() + at.hessian.matrix.squares.iter().len());
        if self.system.diagonal.len() < size {
            self.dense = dense_unknowns(at);
            self.system = SparseSystem::new(size, n, self.dense, at.task.limits.memory);
        }
        self.system.clear();
        let mut room = vec![0.0; self.dense];
        for row in 0..at.shape.rows_and_bounds() {
            let slot = at.load(row);
            let (run, rest) = at.jacobian.split(slot);
            let is_kept = |entry: &(usize, f64)| entry.1 != 0.0 || !at.jacobian.is_dense;
            if self.dense > 0 && run.len() >= self.dense {
                self.system.add_dense(n + 1 + row, &run[..self.dense]);
                let others = run.iter().copied().enumerate().skip(self.dense).chain(rest);
                others.for_each(|(j, value)| self.system.add(j, n + 1 + row, value));
            } else {
                let entries = run.iter().copied().enumerate().chain(rest).filter(is_kept);
                self.add_column(n + 1 + row, entries, &mut room);
            }
            if at.shape.is_term(row) {
                self.system.add(n, n + 1 + row, -1.0);
            }
        }
        let hessian = &at.hessian.matrix;
        hessian.for_each(|i, j, value| self.system.add(j, i, weight * value));
        self.system.diagonal[self.right.len()..].fill(-1.0);
        self.concave = 0;
        for (index, (own, entries)) in (self.right.len()..).zip(hessian.squares.iter()) {
            let root = (weight * own).abs().sqrt();
            self.add_column(
                index,
                entries.iter().map(|&(j, value)| (j as usize, root * value)),
                &mut room,
            );
            self.system.diagonal[index] = if own < 0.0 { 1.0 } else { -1.0 };
            self.concave += usize::from(own < 0.0);
        }
        self.size_guards(at, weight);
        self.assembled = at.keeps_gradients.then_some(at.jacobian.version);
        self.system.finish().ok_or(Halt::TooLarge("the sparse factorisation"))
    }

    /// A row's is the square of its steepest slope. An unknown's is the square of its largest share in any row, or its
    /// curvature if no row but the one term has a part in its pivot.
    fn size_guards(&mut self, at: &mut Iterate, weight: f64) {
        self.guard_sizes.fill(0.0);
        let (unknowns, rows) = self.guard_sizes.split_at_mut(self.n + 1);
        if at.shape.rows() > 1 {
            for (row, size) in rows[..at.shape.rows()].iter_mut().enumerate() {
                let slot = at.load(row);
                let steepest = max_abs(at.jacobian.gradient(slot)).max(1.0);
                *size = steepest * steepest;
                at.jacobian.for_each(slot, |j, slope| {
                    unknowns[j] = unknowns[j].max((slope / steepest).powi(2)).max(f64::EPSILON)
                });
            }
        } else if at.hessian.matrix.squares.size() == 0 {
            let roots = at.hessian.magnitudes(self.n);
            unknowns
                .iter_mut()
                .zip(roots)
                .for_each(|(size, root)| *size = (weight * root * root).min(1.0));
        }
        self.guard_sizes.iter_mut().filter(|size| **size == 0.0).for_each(|size| *size = 1.0);
    }

    fn add_column(
        &mut self,
        index: usize,
        entries: impl Iterator<Item = (usize, f64)> + Clone,
        room: &mut [f64],
    ) {
        let has_row =
            self.dense > 0 && entries.clone().filter(|entry| entry.0 < self.dense).nth(1).is_some();
        room[..if has_row { self.dense } else { 0 }].fill(0.0);
        entries.for_each(|(j, value)| match has_row && j < self.dense {
            true => room[j] += value,
            false => self.system.add(j, index, value),
        });
        if has_row {
            self.system.add_dense(index, room);
        }
    }

    /// The entries of `D`, negated.
    pub fn row_diagonal(&mut self) -> &mut [f64] {
        &mut self.system.diagonal[self.n + 1..self.right.len()]
    }

    /// Factorises, and says whether the inertia is that of a minimum. A wrong count may be rounding,
    /// which `firm` guards cure at no cost in curvature.
    pub fn factorise(&mut self, shift: f64, firm: bool) -> bool {
        let ([primal, dual], n) = (if firm { firm_guards(shift) } else { LIGHT_GUARDS }, self.n);
        self.system.diagonal[..n].fill(shift);
        let guard = |i: usize| {
            self.guard_sizes.get(i).unwrap_or(&1.0) * if i <= n { primal } else { -dual }
        };
        self.system.factorise(guard) == Some(n + 1 + self.concave)
    }

    /// Solves for `step`, and returns the share of `right` that is left unsolved.
    pub fn solve(&mut self, accuracy: f64) -> f64 {
        let (size, with_squares) = (self.right.len(), self.system.diagonal.len());
        self.right.resize(with_squares, 0.0);
        self.step.resize(with_squares, 0.0);
        let left = self.system.solve(&self.right, &mut self.step, accuracy);
        self.right.truncate(size);
        self.step.truncate(size);
        left
    }

    /// The step in the unknowns.
    pub fn d(&self) -> &[f64] {
        &self.step[..self.n]
    }

    pub fn length(&self) -> f64 {
        max_abs(self.d())
    }

    /// The step in the multipliers.
    pub fn dy(&self) -> &[f64] {
        &self.step[self.n + 1..]
    }
}
