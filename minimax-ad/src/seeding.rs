//! Differentiating a function of a few arguments by seeding them in turns: four for the gradient, and
//! two pairs for each block of the Hessian.

use crate::number::dual::{Bend, MOST_SLOTS, Seeded, Slope};
use crate::results::Outputs;
use minimax_core::support::Deadline;

/// Room that all the calls of one graph share.
#[derive(Default)]
pub(crate) struct Seeds {
    slopes: Vec<Slope>,
    bends: Vec<Bend>,
    pub outputs: Outputs,
    /// How many nodes the records that the calls keep have in all.
    pub recorded: usize,
    /// A Hessian that takes many runs is left unfinished once this has passed.
    pub deadline: Deadline,
}

impl Seeds {
    /// `run` delivers the results, and says whether they are all there. `out` has a row for each.
    pub fn partials(
        &mut self,
        arguments: &[f64],
        out: &mut [f64],
        mut run: impl FnMut(&[Slope], &mut Outputs) -> bool,
    ) {
        let count = arguments.len();
        self.slopes.clear();
        self.slopes.extend(arguments.iter().map(|&value| Slope::from(value)));
        for first in (0..count).step_by(MOST_SLOTS) {
            let seeded = first..count.min(first + MOST_SLOTS);
            seeded.clone().for_each(|k| self.slopes[k] = Slope::seed(arguments[k], k - first));
            self.outputs.clear();
            if !run(&self.slopes, &mut self.outputs) {
                return out.fill(f64::NAN);
            }
            for (row, result) in out.chunks_exact_mut(count).zip(&self.outputs.slopes) {
                row[seeded.clone()].copy_from_slice(&result.gradient()[..seeded.len()]);
            }
            seeded.for_each(|k| self.slopes[k] = arguments[k].into());
        }
    }

    /// Visits the lower triangle of the weighted sum of the results' Hessians.
    pub fn hessian(
        &mut self,
        arguments: &[f64],
        weights: &[f64],
        mut run: impl FnMut(&[Bend], &mut Outputs) -> bool,
        mut visit: impl FnMut(usize, usize, f64),
    ) {
        self.bends.clear();
        self.bends.extend(arguments.iter().map(|&value| Bend::from(value)));
        let pairs = arguments.len().div_ceil(2).max(2);
        for (high, low) in (1..pairs).flat_map(|high| (0..high).map(move |low| (high, low))) {
            if low > 0 && self.deadline.has_passed() {
                return;
            }
            let seeded = [2 * low, 2 * low + 1, 2 * high, 2 * high + 1];
            let present = || seeded.into_iter().enumerate().filter(|&(_, k)| k < arguments.len());
            present().for_each(|(slot, k)| self.bends[k] = Bend::seed(arguments[k], slot));
            self.outputs.clear();
            let mut sum = Bend::from(0.0);
            if !run(&self.bends, &mut self.outputs) {
                sum = Bend::seed(1.0, 0) * Bend::seed(1.0, 0) * f64::NAN;
            }
            for (&result, &weight) in self.outputs.bends.iter().zip(weights) {
                sum += if weight == 0.0 { 0.0.into() } else { result * weight };
            }
            let block = sum.hessian();
            for (a, i) in present() {
                self.bends[i] = arguments[i].into();
                // Each pair's own block is taken from its first pass only.
                let wanted = |b: usize| if a < 2 { high == 1 } else { b < 2 || low == 0 };
                present()
                    .take(a + 1)
                    .filter(|&(b, _)| wanted(b))
                    .for_each(|(b, j)| visit(i, j, block[a][b]));
            }
        }
    }
}
