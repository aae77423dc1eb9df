//! A bound model: a graph of linear combinations, kernels, norms, eigenvalues and calls, in batches
//! that each run as one loop.
//! Every node keeps its partial derivatives in its children, and the chain rule joins them.

pub(crate) mod call;
mod cancelling;
mod census;
pub(crate) mod choice;
mod cones;
mod convex;
pub(crate) mod determinant;
pub(crate) mod entries;
pub(crate) mod expr;
mod forms;
mod forward;
mod gradient;
mod hessian;
pub(crate) mod kernel;
pub(crate) mod lookup;
mod norm;
pub(crate) mod opaque;
mod packing;
mod pieces;
pub(crate) mod poles;
mod ranges;
mod recorded;
pub(crate) mod routine;
mod separated;
pub(crate) mod spectral;
pub(crate) mod staged;
pub(crate) mod system;
pub(crate) mod tape;

use crate::seeding::Seeds;
use expr::Expr;
use gradient::Walker;
use kernel::Routines;
use minimax_core::support::{
    Choices, Cones, Convexity, Fault, Forms, Packed, Program, Ranges, Separated, Steps,
};
use minimax_core::{Curvature, Functions, Gradient};
use routine::{Origin, Routine};
use std::ops::Range;
use std::rc::Rc;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operation {
    Linear,
    Kernel(&'static Routines),
    Norm,
    Eigenvalue,
    Call,
}

/// Nodes of one operation, none of which depends on another.
#[derive(Clone, Debug)]
struct Batch {
    operation: Operation,
    /// Among the computed nodes, which are numbered after the unknowns.
    nodes: Range<usize>,
    /// Where its kernel's constants start, or the number of its first norm, eigenvalue or call.
    first_extra: usize,
    /// Whether every child is an unknown.
    is_leaf: bool,
}

impl Batch {
    /// The numbers of its calls, if it has any, each with its nodes.
    fn calls<'c>(
        &self,
        all: &'c [Rc<dyn Routine + '_>],
    ) -> impl Iterator<Item = (usize, Range<usize>)> + 'c {
        let (mut call, Range { mut start, end }) = (self.first_extra, self.nodes.clone());
        let has_calls = matches!(self.operation, Operation::Call);
        std::iter::from_fn(move || {
            let nodes = (has_calls && start < end).then(|| start..start + all[call].results())?;
            (call, start) = (call + 1, nodes.end);
            Some((call - 1, nodes))
        })
    }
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

    /// That of a sum, which follows its weights.
    #[inline]
    fn constant(&self, node: &Node) -> f64 {
        self.weights[(node.first_weight + node.count) as usize]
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

    fn is_linear(&self, id: usize) -> bool {
        id.checked_sub(self.unknowns).is_none_or(|node| self.nodes[node].is_linear)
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
    calls: Vec<Rc<dyn Routine + 'a>>,
    has_noise: bool,
    norms: norm::Norms,
    eigenvalues: Vec<spectral::Spectral>,
    choices: Vec<choice::Placed>,
    rows: Vec<Expr>,
    /// How many of the last inequalities are the walls of a piece that is held.
    walls: usize,
    pub terms: usize,
    pub first_equality: usize,
    /// Its cones, from the test of convexity until they are asked for.
    lowered: Option<Box<convex::Lowered>>,
    /// The pieces of each hidden unknown, grouped by unknown.
    hidden: Vec<(u32, Expr)>,
    /// Those that are not the greatest of their pieces, with how many are above them.
    ranks: Vec<(u32, usize)>,
    watched: Vec<Expr>,
    /// The unknowns and then every node, at the last point evaluated.
    values: Vec<f64>,
    is_evaluated: bool,
    /// One number for each of the same: slopes along a direction, or adjoints.
    scratch: Vec<f64>,
    walker: Walker,
    arguments: Vec<f64>,
    pub seeds: Seeds,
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
            self.silence_other_pieces();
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
        self.is_linear_node(self.rows[row].node)
    }

    fn callees(&self, row: usize) -> Vec<&'static str> {
        let (mut reached, mut names) = (vec![false; self.values.len()], Vec::new());
        reached[self.rows[row].node as usize] = true;
        for (k, node) in self.edges.nodes.iter().enumerate().rev() {
            if reached[self.edges.unknowns + k] {
                self.edges.for_each(node, |child, _| reached[child] = true);
            }
        }
        for (call, nodes) in self.batches.iter().flat_map(|batch| batch.calls(&self.calls)) {
            let is_reached = reached[self.edges.unknowns..][nodes].contains(&true);
            let call = Some(&self.calls[call]).filter(|call| call.origin() != Origin::Library);
            names.extend(call.filter(|_| is_reached).map(|call| call.name()));
        }
        distinct(names)
    }

    fn branching(&mut self, x: &[f64]) -> Vec<&'static str> {
        self.evaluate(x);
        let mut names = Vec::new();
        for (call, nodes) in self.batches.iter().flat_map(|batch| batch.calls(&self.calls)) {
            let (call, arguments) =
                (&self.calls[call], self.arguments((self.edges.unknowns + nodes.start) as u32));
            let is_new = call.origin() == Origin::UsersCode && !names.contains(&call.name());
            names.extend(
                (is_new && call.record(&mut self.seeds, &arguments).is_none()).then(|| call.name()),
            );
        }
        names
    }

    fn forms(&mut self) -> Option<Box<dyn Forms + '_>> {
        Some(Box::new(forms::LinearForms::new(self)))
    }

    fn cones(&mut self) -> Option<&mut dyn Cones> {
        (self.norms.len() + self.eigenvalues.len() > 0).then_some(self)
    }

    fn choices(&mut self) -> Option<&mut dyn Choices> {
        (!self.choices.is_empty()).then_some(self)
    }

    fn split_poles(&mut self, x: &[f64], share: f64) -> Option<f64> {
        self.calls.iter().find_map(|call| call.poles())?;
        self.evaluate(x);
        self.is_evaluated = false;
        let split = |(call, nodes): (usize, Range<usize>)| {
            Some(
                self.calls[call]
                    .poles()?
                    .split(&self.arguments((self.edges.unknowns + nodes.start) as u32), share),
            )
        };
        self.batches
            .iter()
            .flat_map(|batch| batch.calls(&self.calls))
            .filter_map(split)
            .reduce(f64::max)
    }

    fn convexity(&mut self, x: &[f64], bounds: [&[f64]; 2]) -> Convexity {
        let lowered = convex::lower(self, x, bounds, false);
        let convexity = lowered
            .as_ref()
            .map_or_else(|&row| Convexity::Doubtful(row), |lowered| lowered.convexity());
        self.lowered = lowered.ok().map(Box::new);
        convexity
    }

    fn cone_program(&mut self, x: &[f64], bounds: [&[f64]; 2], memory: u64) -> Option<Program> {
        let lowered = self
            .lowered
            .take()
            .map(|kept| *kept)
            .or_else(|| convex::lower(self, x, bounds, false).ok())?;
        lowered.into_program(self, None, memory)
    }

    fn tangent_program(&mut self, x: &[f64], bounds: [&[f64]; 2], memory: u64) -> Option<Program> {
        self.prepare(x);
        convex::lower(self, x, bounds, true).ok()?.into_program(self, Some(x), memory)
    }

    fn ranges<'r>(&mut self, x: &[f64]) -> Option<Box<dyn Ranges + 'r>>
    where
        Self: 'r,
    {
        Some(Box::new(self.enclosed(x)))
    }

    fn separated(&mut self, x: &[f64], steps: Steps) -> Option<Separated> {
        self.separate(x, steps)
    }

    fn pack(self: Box<Self>) -> Option<Packed> {
        self.packed()
    }

    fn noise(&mut self) -> Vec<f64> {
        if !self.has_noise {
            return Vec::new();
        }
        self.scratch[..self.edges.unknowns].fill(0.0);
        self.push_sizes(|call, result| call.noise(result));
        self.rows.iter().map(|row| row.scale.abs() * self.scratch[row.node as usize]).collect()
    }

    fn fault(&self) -> Option<Fault> {
        self.calls.iter().filter_map(|call| call.fault()).max_by_key(|fault| fault.is_fatal)
    }

    fn watched(&mut self, x: &[f64]) -> Vec<f64> {
        if !self.watched.is_empty() {
            self.evaluate(x);
        }
        let value =
            |expr: &Expr| if expr.is_constant() { expr.offset } else { expr.value(&self.values) };
        self.watched.iter().map(value).collect()
    }

    fn settle(&mut self, x: &mut [f64]) {
        // Each pass settles one more level of kinks within kinks.
        for _ in 0..self.hidden.len() {
            let mut changed = false;
            self.evaluate(x);
            for pieces in self.hidden.chunk_by(|a, b| a.0 == b.0) {
                let values = pieces.iter().map(|(_, piece)| piece.value(&self.values));
                let top = match self.ranks.iter().find(|rank| rank.0 == pieces[0].0) {
                    None => values.fold(f64::NEG_INFINITY, f64::max),
                    Some(&(_, above)) => {
                        *Vec::from_iter(values)
                            .select_nth_unstable_by(above, |a, b| b.total_cmp(a))
                            .1
                    }
                };
                let top = if top.is_finite() { top } else { 0.0 };
                changed |= std::mem::replace(&mut x[pieces[0].0 as usize], top) != top;
            }
            if !changed {
                break;
            }
        }
    }
}

fn distinct(mut names: Vec<&'static str>) -> Vec<&'static str> {
    names.sort_unstable();
    names.dedup();
    names
}

fn gather(arguments: &mut Vec<f64>, values: &[f64], slots: &[u32]) {
    arguments.clear();
    arguments.extend(slots.iter().map(|&slot| values[slot as usize]));
}

impl Graph<'_> {
    /// The names of the routines whose derivatives have this origin.
    pub fn routines(&self, origin: Origin) -> Vec<&'static str> {
        distinct(
            self.calls
                .iter()
                .filter(|call| call.origin() == origin)
                .map(|call| call.name())
                .collect(),
        )
    }

    /// How far each row may be off at `x`: this share of the parts that it is made from, and its noise.
    pub fn errors(&mut self, x: &[f64], share: f64) -> Vec<f64> {
        self.evaluate(x);
        self.prepare(x);
        self.scratch.iter_mut().zip(x).for_each(|(size, x)| *size = share * x.abs());
        self.push_sizes(|call, result| call.noise(result));
        let error = |row: &Expr| {
            let (node, own) = (row.node as usize, row.scale * self.values[row.node as usize]);
            row.scale.abs() * self.scratch[node] + share * (own.abs() + row.offset.abs())
        };
        self.rows.iter().map(error).collect()
    }

    pub fn row(&self, row: usize) -> Expr {
        self.rows[row]
    }

    fn is_linear_node(&self, node: u32) -> bool {
        self.edges.is_linear(node as usize)
    }

    fn is_curved(&self) -> bool {
        self.batches.iter().any(|batch| !matches!(batch.operation, Operation::Linear))
    }
}
