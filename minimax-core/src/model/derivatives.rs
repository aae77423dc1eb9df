//! Where a problem writes its gradients.

use crate::linalg::{axpy, scale, zeros};
use std::ops::Range;

/// Collects the gradient of one row. It starts at zero.
#[derive(Debug)]
pub struct Gradient<'a> {
    sums: &'a mut [f64],
    support: Option<&'a mut Support>,
    pub(crate) stray: Option<usize>,
}

impl<'a> Gradient<'a> {
    pub(crate) fn dense(sums: &'a mut [f64]) -> Self {
        Self { sums, support: None, stray: None }
    }

    /// Adds `value` to the derivative with respect to unknown number `unknown`.
    #[inline]
    pub fn add(&mut self, unknown: usize, value: f64) {
        let Some(sum) = self.sums.get_mut(unknown) else {
            self.stray = Some(unknown);
            return;
        };
        *sum += value;
        if let Some(support) = &mut self.support
            && unknown >= support.run
            && !std::mem::replace(&mut support.seen[unknown], true)
        {
            support.columns.push(unknown as u32);
        }
    }

    /// Adds `factor * values[k]` for the unknown `first + k`.
    #[inline]
    pub fn add_run(&mut self, first: usize, factor: f64, values: &[f64]) {
        let range = first..first.saturating_add(values.len());
        match (self.sums.get_mut(range.clone()), &mut self.support) {
            (Some(sums), None) => axpy(factor, values, sums),
            (Some(sums), Some(support)) if support.may_run_over(&range) => {
                axpy(factor, values, sums);
                support.run = support.run.max(range.end);
            }
            _ => range.zip(values).for_each(|(j, value)| self.add(j, factor * value)),
        }
    }

    /// Lets `write` fill a gradient that is still zero, and multiplies it by `factor`.
    pub(crate) fn scaled(&mut self, factor: f64, write: impl FnOnce(&mut Self)) {
        write(self);
        let Some(support) = &self.support else { return scale(factor, self.sums) };
        scale(factor, &mut self.sums[..support.run]);
        support.columns.iter().for_each(|&j| self.sums[j as usize] *= factor);
    }
}

#[derive(Debug, Default)]
struct Support {
    /// The unknowns before this one all have entries, and are not listed.
    run: usize,
    seen: Vec<bool>,
    columns: Vec<u32>,
}

impl Support {
    /// A few zeros before a long run cost less than listing it.
    fn may_run_over(&self, range: &Range<usize>) -> bool {
        const ENTRIES_PER_ZERO: usize = 16;
        self.columns.is_empty() && range.start <= self.run + range.len() / ENTRIES_PER_ZERO
    }
}

/// Room to collect one sparse gradient after another at a cost that follows their entries.
#[derive(Debug, Default)]
pub struct SparseGradient {
    sums: Vec<f64>,
    support: Support,
}

impl SparseGradient {
    /// Room for gradients in `unknowns` unknowns.
    pub fn new(unknowns: usize) -> Self {
        let support =
            Support { run: 0, seen: vec![false; unknowns], columns: Vec::with_capacity(unknowns) };
        Self { sums: zeros(unknowns), support }
    }

    /// Starts a gradient.
    #[inline]
    pub fn collector(&mut self) -> Gradient<'_> {
        Gradient { sums: &mut self.sums, support: Some(&mut self.support), stray: None }
    }

    /// Takes the entries of the unknowns 0, 1, 2 and so on, if they were given as one run.
    #[inline]
    pub(crate) fn drain_run(&mut self, take: impl FnOnce(&[f64])) {
        let run = &mut self.sums[..std::mem::take(&mut self.support.run)];
        take(run);
        run.fill(0.0);
    }

    /// Appends the entries to a list, and clears them.
    #[inline]
    pub fn drain_into(&mut self, out: &mut Vec<(u32, f64)>) {
        self.drain_run(|run| out.extend((0..run.len() as u32).zip(run.iter().copied())));
        self.drain(|column, value| out.push((column, value)));
    }

    /// Hands over each entry once, in order of first mention, and clears it.
    #[inline]
    pub fn drain(&mut self, mut take: impl FnMut(u32, f64)) {
        let run = &mut self.sums[..std::mem::take(&mut self.support.run)];
        run.iter().zip(0..).for_each(|(&sum, column)| take(column, sum));
        run.fill(0.0);
        for column in self.support.columns.drain(..) {
            self.support.seen[column as usize] = false;
            take(column, std::mem::take(&mut self.sums[column as usize]));
        }
    }
}
