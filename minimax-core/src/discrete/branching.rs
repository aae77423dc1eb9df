//! Settling one node, or splitting it in two.

use super::designs::Tried;
use super::relaxation::Relaxed;
use super::tree::{Bound, Branch, Node, Start};
use super::{Search, Stop};
use crate::iterate::Halt;
use std::rc::Rc;

/// A value this near to a step, beside the gap between steps, is tried as that step.
const ON_STEP: f64 = 1e-6;
/// The nodes of a model that is not convex get this many other starts before they are closed. In all they get the second
/// number, and one more for each node, which at most doubles the work of a long search.
const OTHER_STARTS: usize = 8;
const FIRST_OTHER_STARTS: usize = 200;
/// A branch that does not raise the bound still counts as this share of its sibling, so that the
/// product of the two can tell pairs apart.
const LEAST_RISE: f64 = 1e-6;
/// So many splits of unknowns that lack a bound, while the gap does not narrow, show a search with
/// no end in sight.
const MOST_OPEN_SPLITS: usize = 20_000;

impl Search<'_, '_, '_, '_> {
    /// Whether a value gains too little on the best design to be worth finding.
    pub(super) fn is_beaten(&self, value: f64) -> bool {
        let best = self.cutoff();
        value == f64::INFINITY || (best.is_finite() && value >= best - self.gap * best.abs())
    }

    fn is_hopeless(&self, bound: Bound) -> bool {
        self.is_beaten(bound.value + bound.accuracy)
    }

    /// Another start in a box, while the search can afford one.
    fn other_start(&mut self, ranges: &[(f64, f64)], x: &[f64], is_needed: bool) -> Option<Start> {
        (is_needed || self.other_starts < FIRST_OTHER_STARTS + self.nodes).then_some(())?;
        self.other_starts += 1;
        self.relaxation.other_start(ranges, x, self.other_starts)
    }

    /// Solves a box. A start outside a domain, or a conflict that is only local, says nothing of the rest of it.
    pub(super) fn relax(&mut self, ranges: &[(f64, f64)], start: &Start) -> Result<Relaxed, Stop> {
        let mut relaxed = self.relaxation.solve(ranges, start)?;
        for turn in 0..OTHER_STARTS {
            let has_no_value = match &relaxed {
                Relaxed::Infeasible { is_certain: false } => false,
                Relaxed::Unknown(outcome) if matches!(outcome.end, Err(Halt::NoValue(_))) => true,
                _ => break,
            };
            if turn == 0 && self.relaxation.least(ranges) == f64::INFINITY {
                return Ok(Relaxed::Infeasible { is_certain: true });
            }
            let Some(other) = self.other_start(ranges, &start.x, has_no_value) else { break };
            relaxed = match self.relaxation.solve(ranges, &other)? {
                Relaxed::Unknown(_) if !has_no_value => relaxed,
                other => other,
            };
        }
        Ok(relaxed)
    }

    /// Whether a node holds nothing worth finding. The least bound of those is the search's own.
    fn closes(&mut self, node: &mut Node) -> Result<bool, Stop> {
        let is_closed = self.is_hopeless(node.bound) && !self.finds_lower_optimum(node)?;
        if is_closed {
            self.closed = self.closed.min(node.bound.safe());
            self.has_guessed |= !self.relaxation.is_convex;
        }
        Ok(is_closed)
    }

    /// A local optimum is a poor reason to drop a large box, so its relaxation gets other starts first.
    fn finds_lower_optimum(&mut self, node: &mut Node) -> Result<bool, Stop> {
        for _ in 0..OTHER_STARTS {
            let is_doubtful = !self.relaxation.is_convex;
            let start = is_doubtful.then(|| self.other_start(&node.ranges, &node.start.x, false));
            let Some(start) = start.flatten() else { break };
            if let Relaxed::Solved(bound, start, _) = self.relaxation.solve(&node.ranges, &start)?
                && !self.is_hopeless(bound)
            {
                (node.bound, node.start, node.branch) = (bound, Rc::new(start), None);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns the child to go on with. Its sibling waits in the tree.
    pub(super) fn visit(&mut self, mut node: Node) -> Result<Option<Node>, Stop> {
        // Ranges bound a box where a local optimum cannot.
        let least = if self.relaxation.is_convex {
            f64::NEG_INFINITY
        } else {
            self.relaxation.least(&node.ranges)
        };
        if self.is_beaten(least) || self.closes(&mut node)? {
            return Ok(None);
        }
        (self.nodes, self.open) = (self.nodes + 1, node.bound.safe());
        if self.is_worth_listing(&node.ranges) {
            return self.list(&node, f64::INFINITY).map(|_| None);
        }
        loop {
            let is_solved = match self.relax(&node.ranges, &node.start)? {
                Relaxed::Infeasible { is_certain: true } => return Ok(None),
                Relaxed::Infeasible { .. } if self.relaxation.is_convex => false,
                Relaxed::Infeasible { .. } => {
                    (self.is_certain, self.has_guessed) = (false, true);
                    return Ok(None);
                }
                Relaxed::Solved(bound, start, outcome) => {
                    node.branch
                        .take()
                        .inspect(|&branch| self.costs.note(branch, bound.value - node.bound.value));
                    (node.bound, node.start) = (bound, Rc::new(start));
                    self.tighten(&mut node, &outcome.bound_multipliers);
                    true
                }
                Relaxed::Unknown(outcome) => {
                    if let Err(Halt::Diverging(away)) = &outcome.end
                        && let Some(&(j, _)) =
                            self.relaxation.stepped.iter().find(|one| away.contains(&one.0))
                    {
                        return Err(Stop::Endless(j));
                    }
                    let start = self.relaxation.start_at(&outcome.x, Default::default());
                    let is_tame = start.x.iter().all(|x| x.abs() < super::LARGEST_WHOLE);
                    node.start = if is_tame { Rc::new(start) } else { node.start };
                    false
                }
            };
            if self.closes(&mut node)? {
                return Ok(None);
            }
            let between = self.between(&node);
            // Rounding costs an evaluation, or with real unknowns a solve, which is kept for when it is needed.
            let is_wanted = between.is_empty() || self.nodes.is_power_of_two();
            if is_wanted || !(self.relaxation.has_reals() || self.is_costly) {
                let choice = self.rounded(&node.start.x, &node.ranges);
                if self.try_choice(&choice, Some(&node.start))? == Tried::Resampled
                    && between.is_empty()
                {
                    continue;
                }
            }
            if self.closes(&mut node)? {
                return Ok(None);
            }
            let split = if is_solved { self.most_telling(&node, &between)? } else { None };
            let Some(split) = split.or_else(|| self.widest(&node)) else {
                return Ok(Some(node));
            };
            return self.split(node, split).map(Some);
        }
    }

    /// In a convex model, an unknown that presses on its bound cannot go so far from it that the price
    /// eats up the gap.
    fn tighten(&mut self, node: &mut Node, prices: &[f64]) {
        let room = self.cutoff() - node.bound.safe();
        for (k, range) in node
            .ranges
            .iter_mut()
            .enumerate()
            .filter(|_| self.relaxation.is_convex && room.is_finite() && room > 0.0)
        {
            let (j, domain) = (self.relaxation.stepped[k].0, self.relaxation.domain(k));
            let (x, reach) = (node.start.x[j], (1.0 + ON_STEP) * room / prices[j].abs());
            if x == range.0 && x + reach < range.1 {
                range.1 = domain.below(x + reach);
            } else if x == range.1 && x - reach > range.0 {
                range.0 = domain.above(x - reach);
            }
        }
    }

    /// The splits of the unknowns that lie between two steps: each with the step below and the one above.
    fn between(&self, node: &Node) -> Vec<Split> {
        let split = |(unknown, &(lo, hi)): (usize, &(f64, f64))| {
            let (x, domain) = (
                node.start.x[self.relaxation.stepped[unknown].0].clamp(lo, hi),
                self.relaxation.domain(unknown),
            );
            let (below, above) = (domain.below(x), domain.above(x));
            ((x - below).min(above - x) > ON_STEP * (above - below)).then_some(Split {
                unknown,
                x,
                below,
                above,
            })
        };
        node.ranges.iter().enumerate().filter_map(split).collect()
    }

    /// The split that is expected to raise both children's bounds the most. One that has never been
    /// made is tried out.
    fn most_telling(&mut self, node: &Node, between: &[Split]) -> Result<Option<Split>, Stop> {
        let mut best = None::<(f64, Split)>;
        for &split in between {
            let mut rises = [0.0; 2];
            for (rise, is_up) in rises.iter_mut().zip([false, true]) {
                let branch = split.branch(is_up);
                if self.costs.rise(branch).is_none() && between.len() > 1 {
                    match self.relaxation.solve(&split.child(node, is_up).ranges, &node.start)? {
                        Relaxed::Solved(bound, ..) => {
                            self.costs.note(branch, bound.value - node.bound.value)
                        }
                        Relaxed::Infeasible { .. } => return Ok(Some(split)),
                        Relaxed::Unknown(_) => self.costs.note(branch, 0.0),
                    }
                }
                *rise = self.costs.rise(branch).unwrap_or(0.0);
            }
            let (low, high) = (rises[0].min(rises[1]), rises[0].max(rises[1]));
            let score = low.max(LEAST_RISE * high) * high;
            best = best.filter(|best| best.0 >= score).or(Some((score, split)));
        }
        Ok(best.map(|best| best.1))
    }

    /// With nothing to go by, the unknown with the most choices is split: in the middle if it has two
    /// ends, and otherwise where it stands.
    fn widest(&self, node: &Node) -> Option<Split> {
        let count = |k: usize| self.relaxation.domain(k).count(node.ranges[k]);
        let unknown = (0..node.ranges.len())
            .filter(|&k| count(k) > 1.0)
            .max_by(|&a, &b| count(a).total_cmp(&count(b)))?;
        let ((lo, hi), domain) = (node.ranges[unknown], self.relaxation.domain(unknown));
        let x = node.start.x[self.relaxation.stepped[unknown].0].clamp(lo, hi);
        let middle = domain.below(if (hi - lo).is_finite() { 0.5 * (lo + hi) } else { x });
        let below = if middle < hi { middle } else { domain.beside(hi, false) };
        Some(Split { unknown, x, below, above: domain.beside(below, true) })
    }

    fn split(&mut self, node: Node, split: Split) -> Result<Node, Stop> {
        let (lo, hi) = self.ranges[split.unknown];
        self.open_splits += usize::from(!(hi - lo).is_finite());
        if self.open_splits > MOST_OPEN_SPLITS || split.x.abs() >= super::LARGEST_WHOLE {
            return Err(Stop::Endless(self.relaxation.stepped[split.unknown].0));
        }
        let rise = |is_up: bool| self.costs.rise(split.branch(is_up)).filter(|&rise| rise > 0.0);
        let is_up = match rise(true).zip(rise(false)) {
            Some((up, down)) => up < down,
            None => split.above - split.x < split.x - split.below,
        };
        self.tree.push(split.child(&node, !is_up));
        Ok(split.child(&node, is_up))
    }
}

#[derive(Clone, Copy, Debug)]
struct Split {
    unknown: usize,
    x: f64,
    below: f64,
    above: f64,
}

impl Split {
    fn branch(self, is_up: bool) -> Branch {
        let distance = if is_up { self.above - self.x } else { self.x - self.below };
        Branch { unknown: self.unknown, is_up, distance: distance.max(0.0) }
    }

    fn child(self, parent: &Node, is_up: bool) -> Node {
        let (mut ranges, start): (_, Rc<Start>) = (parent.ranges.clone(), parent.start.clone());
        *(if is_up { &mut ranges[self.unknown].0 } else { &mut ranges[self.unknown].1 }) =
            if is_up { self.above } else { self.below };
        Node { ranges, bound: parent.bound, start, branch: Some(self.branch(is_up)) }
    }
}
