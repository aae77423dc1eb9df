//! An equality in one unknown fixes that unknown, as that of a first state does. Left as a row, it may hold the
//! unknown on a bound, which leaves a barrier no room and the multipliers no limit.

use super::{Presolve, Reduced, Reduction, listed};
use crate::iterate::Evidence;
use crate::model::layout::Layout;
use std::collections::BTreeMap;

struct Pin {
    row: usize,
    slope: f64,
    root: f64,
}

/// By unknown.
pub(super) struct PinnedUnknowns(BTreeMap<usize, Pin>);

impl Reduction for PinnedUnknowns {
    fn accepts(problem: &mut Presolve) -> Option<Self> {
        let mut pins = BTreeMap::new();
        let is_bounded =
            |j: usize| problem.task.lower[j].is_finite() || problem.task.upper[j].is_finite();
        (0..problem.start.len()).any(is_bounded).then_some(())?;
        for row in problem.linear(problem.task.shape.equality_rows()) {
            let linear = problem.read(row);
            let [(j, slope)] = linear.slopes[..] else { continue };
            let (lower, upper, root) =
                (problem.task.lower[j], problem.task.upper[j], -linear.constant / slope);
            let breach = (lower - root).max(root - upper);
            if breach.is_finite() && breach * slope.abs() <= linear.rounding {
                pins.entry(j).or_insert(Pin { row, slope, root: root.clamp(lower, upper) });
            }
        }
        (!pins.is_empty()).then_some(Self(pins))
    }

    fn apply(&mut self, reduced: &mut Reduced) {
        for (&j, pin) in &self.0 {
            (reduced.lower.to_mut()[j], reduced.upper.to_mut()[j]) = (pin.root, pin.root);
        }
        reduced.omit(self.0.values().map(|pin| pin.row));
    }

    /// The row takes over the force that has held its unknown.
    fn invert(&self, evidence: &mut Evidence) {
        for (&j, pin) in &self.0 {
            let force = std::mem::take(&mut evidence.bounds[j]);
            evidence.rows.extend((force != 0.0).then_some((pin.row, force / pin.slope)));
        }
    }

    fn describe(&self, layout: &Layout) -> String {
        format!("fixed {} by an equality", listed(layout.quoted_unknowns(self.0.keys().copied())))
    }
}
