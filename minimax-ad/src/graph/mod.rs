//! A bound model: a graph of linear combinations, kernels and calls, in batches that each run as
//! one loop. Every node keeps its partial derivatives in its children, and the chain rule joins them.

pub(crate) mod call;
mod forward;
mod gradient;
mod hessian;
pub(crate) mod kernel;
mod recorded;
pub(crate) mod tape;

use crate::Expr;
use call::{Arguments, Call};
use gradient::Walker;
use kernel::Routines;
use minimax_core::{Curvature, Functions, Gradient};
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operation {
    Linear,
    Kernel(&'static Routines),
    Call,
}

/// Nodes of one operation, none of which depends on another.
#[derive(Clone, Debug)]
struct Batch {
    operation: Operation,
    /// Among the computed nodes, which are numbered after the unknowns.
    nodes: Range<usize>,
    /// Where its kernel's constants, or its calls, start.
    first_extra: usize,
    /// Whether every child is an unknown.
    is_leaf: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    /// Its partial derivatives in `weights`. A linear node's constant follows them.
    first_weight: u32,
    count: u32,
    /// Its children in `children`; for a run, the first child itself.
    first_child: u32,
    /// Its place among the shared nodes plus one, or 0.
    shared: u32,
    is_run: bool,
    is_leaf: bool,
    is_linear: bool,
}

/// The edges of the graph and the partial derivatives on them.
#[derive(Debug)]
struct Edges {
    unknowns: usize,
    nodes: Vec<Node>,
    children: Vec<u32>,
    weights: Vec<f64>,
}

impl Edges {
    #[inline]
    fn weights(&self, node: &Node) -> &[f64] {
        &self.weights[node.first_weight as usize..][..node.count as usize]
    }

    #[inline(always)]
    fn for_each(&self, node: &Node, mut visit: impl FnMut(usize, f64)) {
        let (weights, first) = (self.weights(node).iter(), node.first_child as usize);
        if node.is_run {
            weights.enumerate().for_each(|(k, &weight)| visit(first + k, weight));
        } else {
            weights
                .zip(&self.children[first..])
                .for_each(|(&weight, &child)| visit(child as usize, weight));
        }
    }

    /// The children of a node that is no run, as kernels and calls never are.
    #[inline]
    fn slots(&self, node: &Node) -> &[u32] {
        &self.children[node.first_child as usize..][..node.count as usize]
    }
}

pub(crate) struct Graph<'a> {
    edges: Edges,
    batches: Vec<Batch>,
    constants: Vec<f64>,
    calls: Vec<Box<dyn Call + 'a>>,
    rows: Vec<Expr>,
    /// The pieces of each hidden unknown, grouped by unknown.
    hidden: Vec<(u32, Expr)>,
    /// The unknowns and then every node, at the last point evaluated.
    values: Vec<f64>,
    is_evaluated: bool,
    /// One number for each of the same: slopes along a direction, or adjoints.
    scratch: Vec<f64>,
    walker: Walker,
    arguments: Arguments,
    curvature: hessian::Room,
}

impl Functions for Graph<'_> {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        self.evaluate(x);
        out.iter_mut().zip(&self.rows).for_each(|(out, row)| *out = row.value(&self.values));
    }

    fn prepare(&mut self, x: &[f64]) {
        if self.is_curved() {
            self.evaluate(x);
            self.differentiate();
        }
        self.walker.refresh(&self.edges);
    }

    fn gradient(&mut self, _: &[f64], row: usize, out: &mut Gradient) {
        let row = self.rows[row];
        if !row.is_constant() {
            self.walker.add_gradient(&self.edges, row.node as usize, row.scale, out);
        }
    }

    fn slopes(&mut self, direction: &[f64], out: &mut [f64]) -> bool {
        self.push_forward(direction);
        out.iter_mut()
            .zip(&self.rows)
            .for_each(|(out, row)| *out = row.scale * self.scratch[row.node as usize]);
        true
    }

    fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        if self.is_curved() {
            self.evaluate(x);
            self.add_hessian(weights, out);
        }
        true
    }

    fn is_linear(&self, row: usize) -> bool {
        (self.rows[row].node as usize)
            .checked_sub(self.edges.unknowns)
            .is_none_or(|node| self.edges.nodes[node].is_linear)
    }

    fn length_offset(&self, row: usize) -> Option<f64> {
        let row = Some(self.rows[row]).filter(|row| row.scale > 0.0)?;
        let node = (row.node as usize).checked_sub(self.edges.unknowns)?;
        let batch = self.batches.iter().find(|batch| batch.nodes.contains(&node))?;
        let Operation::Kernel(routines) = batch.operation else { return None };
        let first = batch.first_extra + (node - batch.nodes.start) * routines.constants;
        kernel::is_length(routines, &self.constants[first..][..routines.constants])
            .then_some(row.offset)
    }

    fn has_sure_derivatives(&self) -> bool {
        self.calls.is_empty()
    }

    fn callees(&self, row: usize) -> Vec<&'static str> {
        let (mut reached, mut names) = (vec![false; self.values.len()], Vec::new());
        reached[self.rows[row].node as usize] = true;
        for batch in self.batches.iter().rev() {
            for node in batch.nodes.clone() {
                if reached[self.edges.unknowns + node] {
                    self.edges.for_each(&self.edges.nodes[node], |child, _| reached[child] = true);
                    if let Operation::Call = batch.operation {
                        names.push(self.calls[batch.first_extra + node - batch.nodes.start].name());
                    }
                }
            }
        }
        names.sort_unstable();
        names.dedup();
        names
    }

    fn settle(&mut self, x: &mut [f64]) {
        // Each pass settles one more level of kinks within kinks.
        for _ in 0..self.hidden.len() {
            let mut changed = false;
            self.evaluate(x);
            for pieces in self.hidden.chunk_by(|a, b| a.0 == b.0) {
                let top = pieces
                    .iter()
                    .map(|(_, piece)| piece.value(&self.values))
                    .fold(f64::NEG_INFINITY, f64::max);
                let top = if top.is_finite() { top } else { 0.0 };
                changed |= std::mem::replace(&mut x[pieces[0].0 as usize], top) != top;
            }
            if !changed {
                break;
            }
        }
    }
}

impl Graph<'_> {
    fn is_curved(&self) -> bool {
        self.batches.iter().any(|batch| !matches!(batch.operation, Operation::Linear))
    }
}
