//! The graph while it is being built, in the order the model creates its nodes.

use super::call::{Arguments, Call};
use super::gradient::Walker;
use super::kernel::Routines;
use super::{Batch, Edges, Graph, Node, Operation};
use crate::Expr;
use minimax_core::support::zeros;

/// Marks the number of a computed node; a number without it is an unknown's.
const COMPUTED: u32 = 1 << 30;

/// The operations are numbered, to find their batches quickly. A model's kernels follow these.
const LINEAR: usize = 0;
const CALL: usize = 1;
pub(crate) const TIMES: usize = 2;
pub(crate) const GREATER: usize = 3;
pub(crate) const FIRST_KERNEL: usize = 4;

#[derive(Debug)]
struct Group {
    id: usize,
    operation: Operation,
    /// 1 for nodes of unknowns alone, and otherwise one more than the highest child's.
    level: u32,
    count: usize,
}

#[derive(Default)]
pub(crate) struct Tape<'a> {
    /// Here `shared` holds each node's group, and a kernel's `first_weight` points at its constants.
    nodes: Vec<Node>,
    groups: Vec<Group>,
    /// For each operation, the group it was last put in.
    recent: Vec<usize>,
    children: Vec<u32>,
    numbers: Vec<f64>,
    calls: Vec<Option<Box<dyn Call + 'a>>>,
}

impl<'a> Tape<'a> {
    pub fn new() -> Self {
        let (children, numbers) = (Vec::with_capacity(120), Vec::with_capacity(120));
        Self {
            nodes: Vec::with_capacity(48),
            groups: Vec::with_capacity(8),
            recent: vec![0; 16],
            children,
            numbers,
            calls: Vec::new(),
        }
    }

    /// About how much memory the finished graph will take.
    pub fn bytes(&self) -> f64 {
        (64 * self.nodes.len()
            + 16 * self.children.len()
            + 8 * self.numbers.len()
            + 64 * self.calls.len()) as f64
    }

    /// Whether the graph is nearing what 32-bit positions can address.
    pub fn is_full(&self) -> bool {
        self.nodes.len().max(self.children.len()) > 1 << 29 || self.numbers.len() > 1 << 31
    }

    #[inline]
    fn push(&mut self, id: usize, operation: Operation, mut node: Node) -> u32 {
        let mut level = 1;
        if !node.is_run {
            for &child in self.children[node.first_child as usize..]
                .iter()
                .filter(|&&child| child >= COMPUTED)
            {
                let child = &self.nodes[(child - COMPUTED) as usize];
                level = level.max(self.groups[child.shared as usize].level + 1);
                node.is_linear &= child.is_linear;
            }
        }
        if id >= self.recent.len() {
            self.recent.resize(2 * id, 0);
        }
        let fits = |group: &Group| group.id == id && group.level == level;
        if !self.groups.get(self.recent[id]).is_some_and(fits) {
            // A group has one of the level below before it, so the search can start at its level.
            let known = self
                .groups
                .iter()
                .enumerate()
                .skip(level as usize - 1)
                .rfind(|group| fits(group.1));
            self.recent[id] = known.map(|group| group.0).unwrap_or_else(|| {
                self.groups.push(Group { id, operation, level, count: 0 });
                self.groups.len() - 1
            });
        }
        self.groups[self.recent[id]].count += 1;
        self.nodes.push(Node { shared: self.recent[id] as u32, is_leaf: level == 1, ..node });
        COMPUTED + self.nodes.len() as u32 - 1
    }

    fn next_node(&self, count: usize) -> Node {
        Node {
            first_weight: self.numbers.len() as u32,
            count: count as u32,
            first_child: self.children.len() as u32,
            ..Node::default()
        }
    }

    pub fn linear(&mut self, parts: &[(u32, f64)], constant: f64) -> u32 {
        let mut node = Node { is_linear: true, ..self.next_node(parts.len()) };
        self.numbers.extend(parts.iter().map(|part| part.1));
        self.numbers.push(constant);
        if parts.len() >= 4 && parts[0].0 < COMPUTED && is_run(parts.iter().map(|part| part.0)) {
            (node.is_run, node.first_child) = (true, parts[0].0);
        } else {
            self.children.extend(parts.iter().map(|part| part.0));
        }
        self.push(LINEAR, Operation::Linear, node)
    }

    /// A node whose value is the expression.
    #[inline]
    pub fn node_of(&mut self, expr: Expr) -> u32 {
        if expr.scale == 1.0 && expr.offset == 0.0 {
            return expr.node;
        }
        self.linear(&[(expr.node, expr.scale)][..usize::from(!expr.is_constant())], expr.offset)
    }

    #[inline]
    pub fn kernel(
        &mut self,
        id: usize,
        routines: &'static Routines,
        slots: &[Expr],
        constants: &[f64],
    ) -> u32 {
        let mut nodes = [0; crate::number::dual::MOST_SLOTS];
        nodes.iter_mut().zip(slots).for_each(|(node, &slot)| *node = self.node_of(slot));
        let node = self.next_node(slots.len());
        nodes[..slots.len()].iter().for_each(|&node| self.children.push(node));
        constants.iter().for_each(|&constant| self.numbers.push(constant));
        self.push(id, Operation::Kernel(routines), node)
    }

    pub fn call(&mut self, call: Box<dyn Call + 'a>, slots: &[Expr]) -> u32 {
        let nodes: Vec<u32> = slots.iter().map(|&slot| self.node_of(slot)).collect();
        let node = Node { first_weight: self.calls.len() as u32, ..self.next_node(slots.len()) };
        self.children.extend(nodes);
        self.calls.push(Some(call));
        self.push(CALL, Operation::Call, node)
    }

    /// Sorts the nodes into batches by level, and numbers them after the unknowns.
    pub fn finish(
        mut self,
        unknowns: usize,
        mut rows: Vec<Expr>,
        mut hidden: Vec<(u32, Expr)>,
    ) -> Graph<'a> {
        let mut order: Vec<usize> = (0..self.groups.len()).collect();
        order.sort_by_key(|&group| self.groups[group].level);
        let (mut batches, mut next, mut total) =
            (Vec::with_capacity(order.len()), vec![0; order.len()], 0);
        for group in order {
            let Group { operation, level, count, .. } = self.groups[group];
            batches.push(Batch {
                operation,
                nodes: total..total + count,
                first_extra: 0,
                is_leaf: level == 1,
            });
            (next[group], total) = (total, total + count);
        }
        let (mut nodes, mut places) = (vec![Node::default(); total], Vec::with_capacity(total));
        for node in std::mem::take(&mut self.nodes) {
            let place = &mut next[node.shared as usize];
            nodes[*place] = Node { shared: 0, ..node };
            places.push((unknowns + *place) as u32);
            *place += 1;
        }
        let renumber =
            |id: &mut u32| *id = id.checked_sub(COMPUTED).map_or(*id, |k| places[k as usize]);
        self.children.iter_mut().for_each(renumber);
        rows.iter_mut()
            .chain(hidden.iter_mut().map(|piece| &mut piece.1))
            .for_each(|expr| renumber(&mut expr.node));
        let shared = mark_shared(&mut nodes, &self.children, unknowns);

        let (mut constants, mut calls, mut longest_call) = (Vec::new(), Vec::new(), 0);
        for batch in &mut batches {
            let nodes = &mut nodes[batch.nodes.clone()];
            match batch.operation {
                Operation::Linear => {
                    nodes.iter_mut().for_each(|node| find_run(node, &self.children))
                }
                Operation::Kernel(routines) => {
                    batch.first_extra = constants.len();
                    self.line_up(nodes, routines, &mut constants);
                }
                Operation::Call => {
                    batch.first_extra = calls.len();
                    for node in nodes {
                        calls.extend(self.calls[node.first_weight as usize].take());
                        node.first_weight = self.numbers.len() as u32;
                        self.numbers.resize(self.numbers.len() + node.count as usize, 0.0);
                        longest_call = longest_call.max(node.count as usize);
                    }
                }
            }
        }
        let nested = batches
            .iter()
            .any(|batch| !batch.is_leaf && !matches!(batch.operation, Operation::Linear));
        Graph {
            edges: Edges { unknowns, nodes, children: self.children, weights: self.numbers },
            batches,
            constants,
            calls,
            rows,
            hidden,
            values: zeros(unknowns + total),
            is_evaluated: false,
            scratch: zeros(unknowns + total),
            walker: Walker::new(unknowns, shared, nested),
            arguments: Arguments::with_capacity(longest_call),
            curvature: Default::default(),
        }
    }

    /// Puts a kernel's slots, constants and partial derivatives each in one stretch.
    fn line_up(&mut self, nodes: &mut [Node], routines: &Routines, constants: &mut Vec<f64>) {
        let (first_child, first_weight, width) =
            (self.children.len(), self.numbers.len(), routines.slots);
        self.children.resize(first_child + nodes.len() * width, 0);
        self.numbers.resize(first_weight + nodes.len() * width, 0.0);
        constants.reserve(nodes.len() * routines.constants);
        for (k, node) in nodes.iter_mut().enumerate() {
            for slot in 0..width {
                self.children[first_child + k * width + slot] =
                    self.children[node.first_child as usize + slot];
            }
            self.numbers[node.first_weight as usize..][..routines.constants]
                .iter()
                .for_each(|&constant| constants.push(constant));
            (node.first_child, node.first_weight) =
                ((first_child + k * width) as u32, (first_weight + k * width) as u32);
        }
    }
}

fn is_run(mut ids: impl Iterator<Item = u32>) -> bool {
    ids.next().is_some_and(|first| ids.zip(first + 1..).all(|(id, expected)| id == expected))
}

/// Consecutive children make a plain dot product.
fn find_run(node: &mut Node, children: &[u32]) {
    if !node.is_run
        && node.count >= 4
        && is_run(children[node.first_child as usize..][..node.count as usize].iter().copied())
    {
        (node.is_run, node.first_child) = (true, children[node.first_child as usize]);
    }
}

/// Numbers the nodes that have several parents and need a walk, and returns them in order.
fn mark_shared(nodes: &mut [Node], children: &[u32], unknowns: usize) -> Vec<u32> {
    children
        .iter()
        .filter_map(|&child| (child as usize).checked_sub(unknowns))
        .for_each(|k| nodes[k].shared += 1);
    let mut shared = Vec::new();
    for (k, node) in nodes.iter_mut().enumerate() {
        if std::mem::take(&mut node.shared) > 1 && !node.is_leaf {
            shared.push(k as u32);
            node.shared = shared.len() as u32;
        }
    }
    shared
}
