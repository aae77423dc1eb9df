//! Trying every choice in a box, but for the parts of it that the model's ranges rule out.

use super::designs::Tried;
use super::tree::Node;
use super::{Search, Stop};

/// Where a relaxation may mislead, a box is listed if that takes at most this many values of rows.
const MOST_ROWS: f64 = 2e6;
/// A whole search of that kind is tried as a list for this many operations, since ranges may rule most of it out. It is given up
/// sooner if at its pace it would need so many times more.
const TRIED_OPERATIONS: f64 = 4e7;
const HOPELESS: f64 = 30.0;
/// Any box is listed if that takes no more of them than one relaxation does.
const FEW_ROWS: f64 = 2e3;
const FEW: f64 = 8.0;
/// A whole search is listed if it has so few choices, though each takes a simulation, or a solve. A solve counts as
/// so many values of each row.
const MOST_COSTLY: f64 = 4096.0;
const VALUES_IN_A_SOLVE: f64 = 20.0;
/// Bounding a box costs about so many evaluations. Boxes of a size at which that has not paid are bounded only now and then.
const COST_OF_A_BOUND: f64 = 3.0;
const NOW_AND_THEN: usize = 16;
/// The clock and the observer are asked once in so many boxes.
const BOXES_BETWEEN_LOOKS: usize = 1024;

impl Search<'_, '_, '_, '_> {
    fn count(&self, ranges: &[(f64, f64)]) -> f64 {
        ranges
            .iter()
            .enumerate()
            .map(|(k, &range)| self.relaxation.domain(k).count(range))
            .product()
    }

    fn is_cheap(&self) -> bool {
        !(self.is_costly || self.relaxation.has_reals())
    }

    pub(super) fn is_worth_listing(&self, ranges: &[(f64, f64)]) -> bool {
        let (choices, relaxation) = (self.count(ranges), &self.relaxation);
        let rows = choices * (relaxation.model.shape.rows() + ranges.len()) as f64;
        let is_whole_search = ranges == self.ranges && choices <= MOST_COSTLY;
        match (relaxation.is_convex, relaxation.has_reals()) {
            _ if choices == 1.0 => true,
            (true, true) => false,
            (false, true) => is_whole_search && rows * VALUES_IN_A_SOLVE <= MOST_ROWS,
            _ if self.is_costly => is_whole_search || choices <= FEW,
            (true, false) => choices <= FEW || (rows <= FEW_ROWS && !relaxation.has_intervals()),
            (false, false) => choices <= FEW || rows <= MOST_ROWS,
        }
    }

    /// Says whether ranges have let it list the whole search.
    pub(super) fn try_listing(&mut self, whole: &Node) -> Result<bool, Stop> {
        let relaxation = &self.relaxation;
        let may_mislead = self.is_cheap() && !relaxation.is_convex && !relaxation.has_intervals();
        if !(may_mislead && self.count(&whole.ranges).is_finite()) {
            return Ok(false);
        }
        let boxes = TRIED_OPERATIONS / self.relaxation.cost_of_least(&whole.ranges);
        self.list(whole, boxes)
    }

    /// Settles a node, or keeps it among those that could not be. Says whether so many boxes were enough.
    pub(super) fn list(&mut self, node: &Node, boxes: f64) -> Result<bool, Stop> {
        let (mut ranges, mut x) = (node.ranges.clone(), node.start.x.clone());
        // The boxes that wait. Each has the unknowns before one of them as they are now, and those after it free.
        let mut waiting = vec![(0, ranges[0], self.count(&ranges))];
        let (mut gains, mut worst) = ([0.0; u64::BITS as usize], Tried::Value(f64::INFINITY));
        let mut turn = 0;
        while let Some((k, range, choices)) = waiting.pop() {
            ranges[k] = range;
            ranges[k + 1..].copy_from_slice(&node.ranges[k + 1..]);
            turn += 1;
            if turn % BOXES_BETWEEN_LOOKS == 0 || !self.is_cheap() {
                self.check_clock()?;
                self.report(false)?;
                let left = waiting.iter().map(|one| one.2).sum::<f64>() + choices;
                let (spent, done) = (turn as f64 / boxes, 1.0 - left / self.count(&node.ranges));
                if spent > 1.0 || spent > HOPELESS * done + 1.0 / HOPELESS {
                    return Ok(false);
                }
            }
            let gain = &mut gains[(choices as u64).ilog2() as usize];
            if !self.is_cheap()
                || (choices > COST_OF_A_BOUND && (*gain >= 0.0 || turn % NOW_AND_THEN == 0))
            {
                let least = self.relaxation.least(&ranges);
                let is_ruled_out = self.is_beaten(least);
                *gain = f64::max(*gain - COST_OF_A_BOUND, -COST_OF_A_BOUND)
                    + f64::from(is_ruled_out) * choices;
                if is_ruled_out {
                    self.closed = self.closed.min(least);
                    continue;
                }
            }
            let Some(k) = (k..ranges.len()).find(|&k| ranges[k].0 < ranges[k].1) else {
                self.relaxation
                    .stepped
                    .iter()
                    .zip(&ranges)
                    .for_each(|(&(j, _), range)| x[j] = range.0);
                let mut tried = self.try_choice(&x, None)?;
                if tried == Tried::Resampled {
                    tried = self.try_choice(&x, None)?;
                }
                worst = if worst == Tried::Unsolved || !tried.is_open() { worst } else { tried };
                self.nodes += usize::from(self.relaxation.has_reals() && turn > 1);
                continue;
            };
            let (domain, (lo, hi)) = (self.relaxation.domain(k), ranges[k]);
            let (below, each) = (domain.middle((lo, hi)), choices / domain.count((lo, hi)));
            let halves = [(domain.beside(below, true), hi), (lo, below)];
            waiting.extend(halves.map(|half| (k, half, each * domain.count(half))));
        }
        match worst {
            Tried::Unsolved => self.unsolved.push(node.clone()),
            Tried::Unreached => self.unreached = self.unreached.min(node.bound.safe()),
            _ => {}
        }
        Ok(true)
    }
}
