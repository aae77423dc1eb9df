//! Rows whose coefficients cancel on paper, and in floating point leave only noise.

use super::Graph;
use super::expr::Expr;
use std::collections::BTreeMap;

/// A coefficient below this share of its parts' magnitudes is their rounding error.
const CANCELLED: f64 = 8.0 * f64::EPSILON;

impl Graph<'_> {
    /// Makes a constant of each linear row, from `first` on, whose coefficients all cancel.
    pub fn drop_cancelled(&mut self, first: usize) {
        let is_sum = |graph: &Self, row: Expr| {
            row.node as usize >= graph.edges.unknowns && graph.is_linear_node(row.node)
        };
        if !self.rows[first..].iter().any(|&row| is_sum(self, row)) {
            return;
        }
        // No row is at right angles to a direction that is special in no way.
        let direction: Vec<f64> =
            (0..self.edges.unknowns).map(|j| 1.0 + ((j + 2) as f64).ln().fract()).collect();
        self.push_forward(&direction);
        let slopes: Vec<f64> =
            self.rows[first..].iter().map(|row| self.scratch[row.node as usize]).collect();
        self.push_sizes(|_, _| 0.0);
        for (k, slope) in (first..).zip(slopes) {
            let row = self.rows[k];
            if is_sum(self, row)
                && slope.abs() <= CANCELLED * self.scratch[row.node as usize]
                && self.cancels(row.node)
            {
                self.rows[k] = Expr::constant(row.offset);
            }
        }
    }

    /// Whether each coefficient of a linear node is the rounding error of its own parts.
    fn cancels(&self, node: u32) -> bool {
        let (mut pending, mut sums) = (BTreeMap::from([(node as usize, (1.0, 1.0))]), Vec::new());
        while let Some((id, (sum, size))) = pending.pop_last() {
            let Some(k) = id.checked_sub(self.edges.unknowns) else {
                sums.push((sum, size));
                continue;
            };
            self.edges.for_each(&self.edges.nodes[k], |child, weight| {
                let own = pending.entry(child).or_insert((0.0, 0.0));
                *own = (own.0 + sum * weight, own.1 + size * weight.abs());
            });
        }
        sums.iter().all(|&(sum, size): &(f64, f64)| sum.abs() <= CANCELLED * size)
    }
}
