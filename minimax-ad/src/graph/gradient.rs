//! The gradient of one node, by a walk down to the unknowns. A node with several parents has its
//! gradient kept, so it is walked once for each point however often it is used.

use super::{Edges, Node};
use minimax_core::Gradient;
use minimax_core::support::SparseGradient;

#[derive(Debug)]
pub(super) struct Walker {
    /// The shared nodes, children before parents.
    shared: Vec<u32>,
    /// Their gradients, one after another, and where each ends.
    entries: Vec<(u32, f64)>,
    ends: Vec<usize>,
    stack: Vec<(u32, f64)>,
    pub collector: SparseGradient,
}

impl Walker {
    pub fn new(unknowns: usize, shared: Vec<u32>, needs_collector: bool) -> Self {
        let collector =
            SparseGradient::new(if needs_collector || !shared.is_empty() { unknowns } else { 0 });
        Self {
            shared,
            entries: Vec::new(),
            ends: vec![0],
            stack: Vec::with_capacity(16),
            collector,
        }
    }

    /// Recomputes the kept gradients from the present weights.
    pub fn refresh(&mut self, edges: &Edges) {
        self.entries.clear();
        self.ends.truncate(1);
        let mut collector = std::mem::take(&mut self.collector);
        for k in 0..self.shared.len() {
            self.walk(
                edges,
                &edges.nodes[self.shared[k] as usize],
                1.0,
                &mut collector.collector(),
            );
            collector.drain_into(&mut self.entries);
            self.ends.push(self.entries.len());
        }
        self.collector = collector;
    }

    #[inline]
    pub fn add_gradient(&mut self, edges: &Edges, id: usize, weight: f64, out: &mut Gradient) {
        if let Some(node) = self.add_known(edges, id, weight, out) {
            self.walk(edges, node, weight, out);
        }
    }

    /// Appends a node's gradient to `out`, each unknown once.
    pub fn append_gradient(&mut self, edges: &Edges, id: usize, out: &mut Vec<(u32, f64)>) {
        if id < edges.unknowns {
            return out.push((id as u32, 1.0));
        }
        let node = &edges.nodes[id - edges.unknowns];
        let weights = edges.weights(node).iter().copied();
        match node {
            Node { is_leaf: true, is_run: true, .. } => {
                out.extend((node.first_child..).zip(weights))
            }
            Node { is_leaf: true, .. } if edges.slots(node).is_sorted_by(|a, b| a < b) => {
                out.extend(edges.slots(node).iter().copied().zip(weights))
            }
            _ => self.append_combination(edges, &[id as u32], &[1.0], out),
        }
    }

    /// The same for a weighted sum of nodes.
    #[inline]
    pub fn append_combination(
        &mut self,
        edges: &Edges,
        ids: &[u32],
        weights: &[f64],
        out: &mut Vec<(u32, f64)>,
    ) {
        let mut collector = std::mem::take(&mut self.collector);
        for (&id, &weight) in ids.iter().zip(weights) {
            self.add_gradient(edges, id as usize, weight, &mut collector.collector());
        }
        collector.drain_into(out);
        self.collector = collector;
    }

    /// Adds a gradient that needs no walk, or else returns the node.
    #[inline(always)]
    fn add_known<'e>(
        &self,
        edges: &'e Edges,
        id: usize,
        weight: f64,
        out: &mut Gradient,
    ) -> Option<&'e Node> {
        let Some(node) = id.checked_sub(edges.unknowns).map(|k| &edges.nodes[k]) else {
            out.add(id, weight);
            return None;
        };
        match node {
            Node { is_leaf: true, is_run: true, .. } => {
                out.add_run(node.first_child as usize, weight, edges.weights(node))
            }
            Node { is_leaf: true, .. } => {
                edges.for_each(node, |unknown, partial| out.add(unknown, weight * partial))
            }
            Node { shared: 0, .. } => return Some(node),
            Node { shared, .. } => {
                let kept =
                    &self.entries[self.ends[*shared as usize - 1]..self.ends[*shared as usize]];
                kept.iter()
                    .for_each(|&(unknown, partial)| out.add(unknown as usize, weight * partial));
            }
        }
        None
    }

    fn walk<'e>(
        &mut self,
        edges: &'e Edges,
        mut node: &'e Node,
        mut weight: f64,
        out: &mut Gradient,
    ) {
        loop {
            edges.for_each(
                node,
                #[inline(always)]
                |child, partial| {
                    if self.add_known(edges, child, weight * partial, out).is_some() {
                        self.stack.push((child as u32, weight * partial));
                    }
                },
            );
            let Some((next, next_weight)) = self.stack.pop() else { return };
            (node, weight) = (&edges.nodes[next as usize - edges.unknowns], next_weight);
        }
    }
}
