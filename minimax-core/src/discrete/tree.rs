//! The open nodes of the search, and what their branches have cost so far.

use crate::run::WarmStart;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

/// A box of the stepped unknowns. Its ends are values that they can take.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub ranges: Vec<(f64, f64)>,
    /// No choice in it does better, by its parent's relaxation.
    pub bound: Bound,
    pub start: Rc<Start>,
    pub branch: Option<Branch>,
}

/// A relaxation's optimum, and how far that may be off.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub value: f64,
    pub accuracy: f64,
}

impl Bound {
    pub const NONE: Self = Self { value: f64::NEG_INFINITY, accuracy: 0.0 };

    pub fn safe(self) -> f64 {
        self.value - self.accuracy
    }
}

/// Where a node's relaxation starts from.
#[derive(Clone, Debug)]
pub(super) struct Start {
    pub x: Vec<f64>,
    pub warm: WarmStart,
    /// The sampling that its multipliers are for.
    pub sampling: usize,
}

/// The last split on the way to a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    /// Among the stepped unknowns.
    pub unknown: usize,
    pub is_up: bool,
    /// How far it moved that unknown from the parent's answer.
    pub distance: f64,
}

struct Ranked(f64, usize, Node);

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.total_cmp(&self.0).then(self.1.cmp(&other.1))
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ranked {}

/// The lowest bound comes first, and among equals the newest. Past `room` nodes, the newest comes
/// first whatever its bound, which finishes subtrees and so needs no more memory.
pub(super) struct Tree {
    best_first: BinaryHeap<Ranked>,
    newest_first: Vec<Node>,
    room: usize,
    pushed: usize,
}

impl Tree {
    pub fn new(room: usize) -> Self {
        Self { best_first: BinaryHeap::new(), newest_first: Vec::new(), room, pushed: 0 }
    }

    pub fn push(&mut self, node: Node) {
        self.pushed += 1;
        if self.best_first.len() + 1 < self.room && self.newest_first.is_empty() {
            self.best_first.push(Ranked(node.bound.safe(), self.pushed, node));
        } else {
            self.newest_first.push(node);
        }
    }

    pub fn pop(&mut self) -> Option<Node> {
        self.newest_first.pop().or_else(|| self.best_first.pop().map(|ranked| ranked.2))
    }

    pub fn len(&self) -> usize {
        self.best_first.len() + self.newest_first.len()
    }

    pub fn least_bound(&self) -> f64 {
        let first = self.best_first.peek().map_or(f64::INFINITY, |ranked| ranked.0);
        self.newest_first.iter().map(|node| node.bound.safe()).fold(first, f64::min)
    }
}

/// For each stepped unknown and direction, the mean rise of the bound for each unit that a branch
/// moved it (Bénichou and others 1971).
pub(super) struct PseudoCosts(Vec<[(f64, f64); 2]>);

impl PseudoCosts {
    pub fn new(unknowns: usize) -> Self {
        Self(vec![[(0.0, 0.0); 2]; unknowns])
    }

    pub fn note(&mut self, branch: Branch, rise: f64) {
        if (rise / branch.distance).is_finite() {
            let (sum, count) = &mut self.0[branch.unknown][usize::from(branch.is_up)];
            (*sum, *count) = (*sum + rise.max(0.0) / branch.distance, *count + 1.0);
        }
    }

    /// There is none until that branch has been tried.
    pub fn rise(&self, branch: Branch) -> Option<f64> {
        let (sum, count) = self.0[branch.unknown][usize::from(branch.is_up)];
        (count > 0.0).then(|| branch.distance * sum / count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order(room: usize) -> Vec<f64> {
        let start = Rc::new(Start { x: Vec::new(), warm: WarmStart::default(), sampling: 0 });
        let mut tree = Tree::new(room);
        for value in [2.0, 1.0, 4.0, 3.0] {
            let bound = Bound { value, accuracy: 0.0 };
            tree.push(Node { ranges: Vec::new(), bound, start: start.clone(), branch: None });
        }
        assert_eq!(tree.least_bound(), 1.0);
        std::iter::from_fn(|| tree.pop()).map(|node| node.bound.value).collect()
    }

    #[test]
    fn the_best_comes_first_until_there_is_no_room() {
        assert_eq!(order(100), [1.0, 2.0, 3.0, 4.0]);
        assert_eq!(order(3), [3.0, 4.0, 1.0, 2.0]);
    }
}
