//! The graph while it is being built, in the order the model creates its nodes.

use super::choice::Placed;
use super::expr::Expr;
use super::gradient::Walker;
use super::kernel::{Builtin, Routines};
use super::norm::Norms;
use super::routine::{Origin, Routine};
use super::spectral::Spectral;
use super::{Batch, Edges, Graph, Node, Operation};
use crate::record::operation::Unary;
use minimax_core::support::zeros;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// Marks the number of a computed node; a number without it is an unknown's.
const COMPUTED: u32 = 1 << 30;

/// The operations are numbered, to find their batches quickly. A model's kernels follow these.
const LINEAR: usize = 0;
const CALL: usize = 1;
const NORM: usize = 2;
const EIGENVALUE: usize = 3;
const FIRST_BUILTIN: usize = 4;
pub(crate) const FIRST_KERNEL: usize = FIRST_BUILTIN + Builtin::ALL.len();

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
    /// Here `shared` holds each node's group, and `first_weight` points at what else it needs: a kernel's
    /// constants, the scale and offset of each part of a norm, an eigenvalue or a call.
    nodes: Vec<Node>,
    groups: Vec<Group>,
    /// For each operation, the group it was last put in.
    recent: Vec<usize>,
    children: Vec<u32>,
    numbers: Vec<f64>,
    /// Each with its first node.
    calls: Vec<(Rc<dyn Routine + 'a>, u32)>,
    eigenvalues: Vec<Spectral>,
    pub choices: Vec<Placed>,
    /// The formulas that only reports need.
    pub watched: Vec<Expr>,
    pub ranks: Vec<(u32, usize)>,
}

impl<'a> Tape<'a> {
    pub fn new() -> Self {
        let (children, numbers) = (Vec::with_capacity(120), Vec::with_capacity(120));
        Self {
            nodes: Vec::with_capacity(48),
            groups: Vec::with_capacity(8),
            recent: vec![0; 24],
            children,
            numbers,
            calls: Vec::new(),
            eigenvalues: Vec::new(),
            choices: Vec::new(),
            watched: Vec::new(),
            ranks: Vec::new(),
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

    #[inline]
    pub fn builtin(&mut self, kernel: Builtin, slots: &[Expr], constants: &[f64]) -> Expr {
        let number = kernel as usize;
        Expr::of_node(self.kernel(FIRST_BUILTIN + number, Builtin::ALL[number], slots, constants))
    }

    /// If it is a sum of exponentials with positive factors, or of such sums and positive numbers: their exponents.
    pub fn exponents(&self, sum: Expr) -> Option<Vec<Expr>> {
        let (mut pending, mut exponents, mut constant) = (vec![sum], Vec::new(), 0.0);
        while let Some(part) = pending.pop() {
            constant += part.offset;
            let node = self
                .nodes
                .get(part.node.checked_sub(COMPUTED).filter(|_| part.scale > 0.0)? as usize)?;
            // The field of a call is no place among the numbers.
            let id = Some(self.groups[node.shared as usize].id)
                .filter(|&id| id != CALL && id != EIGENVALUE)?;
            let numbers = &self.numbers[node.first_weight as usize..];
            let children = self.children_of(node).into_iter().map(Expr::of_node);
            if id == FIRST_BUILTIN + Builtin::OfOne as usize
                && numbers[0] == f64::from(Unary::Exp as u8)
            {
                exponents.extend(children.map(|exponent| exponent.plus(part.scale.ln())));
            } else {
                // A sum that uses its parts again and again is not written out.
                (id == LINEAR && exponents.len() < self.children.len()).then_some(())?;
                pending.extend(
                    children.zip(numbers).map(|(child, weight)| child.times(part.scale * weight)),
                );
                constant += part.scale * numbers[node.count as usize];
            }
        }
        exponents.extend((constant > 0.0).then(|| Expr::constant(constant.ln())));
        (constant >= 0.0).then_some(exponents)
    }

    /// The parts and the constant of a node that is a sum.
    pub fn summands(&self, id: u32) -> Option<(Vec<Expr>, f64)> {
        let node = self.nodes.get(id.checked_sub(COMPUTED)? as usize)?;
        (self.groups[node.shared as usize].id == LINEAR).then_some(())?;
        let (numbers, children) =
            (&self.numbers[node.first_weight as usize..], self.children_of(node));
        let parts = children
            .iter()
            .zip(numbers)
            .map(|(&child, &weight)| Expr::of_node(child).times(weight));
        Some((parts.collect(), numbers[children.len()]))
    }

    /// The least value of a formula that is an unknown or a sum of some, within their bounds.
    pub fn least(&self, expr: Expr, [lower, upper]: [&[f64]; 2]) -> Option<f64> {
        let least = |j: u32, factor: f64| {
            factor * if factor > 0.0 { lower[j as usize] } else { upper[j as usize] }
        };
        let Some(k) = expr.node.checked_sub(COMPUTED) else {
            return Some(least(expr.node, expr.scale) + expr.offset);
        };
        let node = self.nodes.get(k as usize).filter(|node| node.is_linear && node.is_leaf)?;
        let numbers = &self.numbers[node.first_weight as usize..];
        let parts = self
            .children_of(node)
            .into_iter()
            .zip(numbers)
            .map(|(j, weight)| least(j, expr.scale * weight));
        Some(parts.sum::<f64>() + expr.scale * numbers[node.count as usize] + expr.offset)
    }

    /// The norm of smooth parts, the first of which is not constant.
    pub fn norm(&mut self, parts: &[Expr]) -> u32 {
        let node = self.next_node(parts.len());
        self.children.extend(
            parts.iter().map(|part| if part.is_constant() { parts[0].node } else { part.node }),
        );
        self.numbers.extend(parts.iter().flat_map(|part| [part.scale, part.offset]));
        self.push(NORM, Operation::Norm, node)
    }

    /// The parts of a norm on these children.
    fn parts_of(
        &self,
        node: &Node,
        children: impl Iterator<Item = u32>,
    ) -> impl Iterator<Item = Expr> {
        let numbers = self.numbers[node.first_weight as usize..].as_chunks().0;
        children.zip(numbers).map(|(node, &[scale, offset])| Expr { node, scale, offset })
    }

    pub fn eigenvalue(&mut self, spectral: Spectral, entries: &[Expr]) -> u32 {
        let nodes: Vec<u32> = entries.iter().map(|&entry| self.node_of(entry)).collect();
        let node =
            Node { first_weight: self.eigenvalues.len() as u32, ..self.next_node(entries.len()) };
        self.children.extend(nodes);
        self.eigenvalues.push(spectral);
        self.push(EIGENVALUE, Operation::Eigenvalue, node)
    }

    /// Makes a node for each of the routine's results, and returns the first.
    pub fn call(&mut self, routine: Rc<dyn Routine + 'a>, slots: &[Expr]) -> u32 {
        let nodes: Vec<u32> = slots.iter().map(|&slot| self.node_of(slot)).collect();
        let first = COMPUTED + self.nodes.len() as u32;
        for _ in 0..routine.results() {
            let node =
                Node { first_weight: self.calls.len() as u32, ..self.next_node(slots.len()) };
            self.children.extend(&nodes);
            self.push(CALL, Operation::Call, node);
        }
        self.calls.push((routine, first));
        first
    }

    fn children_of(&self, node: &Node) -> Vec<u32> {
        match node.is_run {
            true => (node.first_child..node.first_child + node.count).collect(),
            false => self.children[node.first_child as usize..][..node.count as usize].to_vec(),
        }
    }

    /// A graph with these rows and only what they need, and the unknowns that its own stand for.
    pub fn extract(&self, rows: &[Expr]) -> (Graph<'a>, Vec<usize>) {
        let mut stack: Vec<u32> =
            rows.iter().filter(|row| !row.is_constant()).map(|row| row.node).collect();
        let mut seen = FxHashSet::default();
        while let Some(id) = stack.pop() {
            if seen.insert(id) && id >= COMPUTED {
                stack.extend(self.children_of(&self.nodes[(id - COMPUTED) as usize]));
            }
        }
        let mut ids: Vec<u32> = seen.into_iter().collect();
        ids.sort_unstable();
        let (unknowns, computed) = ids.split_at(ids.partition_point(|&id| id < COMPUTED));
        let mut places: FxHashMap<u32, u32> = unknowns.iter().copied().zip(0..).collect();
        let mut tape = Self::new();
        for &id in computed {
            let node = &self.nodes[(id - COMPUTED) as usize];
            let children = self.children_of(node).into_iter().map(|child| places[&child]);
            let (group, first) = (&self.groups[node.shared as usize], node.first_weight as usize);
            match group.operation {
                Operation::Linear => {
                    let parts: Vec<_> =
                        children.zip(self.numbers[first..].iter().copied()).collect();
                    places.insert(id, tape.linear(&parts, self.numbers[first + parts.len()]));
                }
                Operation::Kernel(routines) => {
                    let slots: Vec<Expr> = children.map(Expr::of_node).collect();
                    let constants = &self.numbers[first..][..routines.constants];
                    places.insert(id, tape.kernel(group.id, routines, &slots, constants));
                }
                Operation::Norm => {
                    let parts: Vec<Expr> = self.parts_of(node, children).collect();
                    places.insert(id, tape.norm(&parts));
                }
                Operation::Eigenvalue => {
                    let entries: Vec<Expr> = children.map(Expr::of_node).collect();
                    places.insert(id, tape.eigenvalue(self.eigenvalues[first].clone(), &entries));
                }
                Operation::Call if places.contains_key(&id) => {}
                Operation::Call => {
                    let (routine, old) = &self.calls[first];
                    let new = tape
                        .call(routine.clone(), &children.map(Expr::of_node).collect::<Vec<_>>());
                    places.extend((0..routine.results() as u32).map(|k| (old + k, new + k)));
                }
            }
        }
        // A constant refers to node 0, so there must be one.
        let constant = tape.linear(&[], 0.0);
        let moved = |row: &Expr| Expr {
            node: if row.is_constant() { constant } else { places[&row.node] },
            ..*row
        };
        let graph = tape.finish(unknowns.len(), rows.iter().map(moved).collect(), Vec::new());
        (graph, unknowns.iter().map(|&id| id as usize).collect())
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
            .chain(&mut self.watched)
            .chain(
                self.choices
                    .iter_mut()
                    .flat_map(|placed| placed.limits.iter_mut().chain([&mut placed.first])),
            )
            .for_each(|expr| renumber(&mut expr.node));
        let shared = mark_shared(&mut nodes, &self.children, unknowns);

        let (mut constants, mut calls) = (Vec::new(), Vec::<Rc<dyn Routine + 'a>>::new());
        let (mut norms, mut eigenvalues) = (Norms::default(), Vec::new());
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
                Operation::Norm => {
                    batch.first_extra = norms.len();
                    // The parts' numbers have moved, so their place can hold the partial derivatives.
                    for node in nodes {
                        let children =
                            &self.children[node.first_child as usize..][..node.count as usize];
                        norms.push(self.parts_of(node, children.iter().copied()));
                    }
                }
                Operation::Eigenvalue => {
                    batch.first_extra = eigenvalues.len();
                    for node in nodes {
                        eigenvalues.push(self.eigenvalues[node.first_weight as usize].clone());
                        self.make_room(node);
                    }
                }
                Operation::Call => {
                    batch.first_extra = calls.len();
                    for results in nodes.chunk_by_mut(|a, b| a.first_weight == b.first_weight) {
                        calls.push(self.calls[results[0].first_weight as usize].0.clone());
                        results.iter_mut().for_each(|node| self.make_room(node));
                    }
                }
            }
        }
        let nested = batches
            .iter()
            .any(|batch| !batch.is_leaf && !matches!(batch.operation, Operation::Linear))
            || calls.len() + norms.len() + eigenvalues.len() > 0;
        Graph {
            edges: Edges { unknowns, nodes, children: self.children, weights: self.numbers },
            batches,
            constants,
            has_noise: calls
                .iter()
                .any(|call| call.origin() == Origin::Differences || call.poles().is_some()),
            calls,
            terms: rows.len(),
            first_equality: rows.len(),
            lowered: None,
            choices: self.choices,
            walls: 0,
            rows,
            hidden,
            watched: self.watched,
            ranks: self.ranks,
            values: zeros(unknowns + total),
            is_evaluated: false,
            scratch: zeros(unknowns + total),
            walker: Walker::new(unknowns, shared, nested),
            arguments: Vec::new(),
            seeds: Default::default(),
            norms,
            eigenvalues,
            curvature: Default::default(),
        }
    }

    /// For a node's partial derivatives.
    fn make_room(&mut self, node: &mut Node) {
        node.first_weight = self.numbers.len() as u32;
        self.numbers.resize(self.numbers.len() + node.count as usize, 0.0);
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
