//! A graph's norms and eigenvalues, for the solver to round their kinks off.
//!
//! A norm is made of kernels whose constants hold the rounding: each part is moved by its width times
//! its centre, and the root is Huber's function of the sum of squares.

use super::kernel::{Builtin, Kernel};
use super::{Batch, Graph, Operation};
use crate::{Expr, Real};
use minimax_core::Functions;
use minimax_core::support::{Census, Cone, Cones, Entries};

/// A norm of two parts. The constants are each part's scale and offset, the width, and what is taken off.
pub(super) struct Pair;
/// One part of a longer norm, with its scale and offset.
pub(super) struct Square;
/// The root of their sum, with the width and what is taken off.
pub(super) struct Root;

impl Kernel<2, 6> for Pair {
    #[inline(always)]
    fn formula<D: Real>([a, b]: [D; 2], [first, p, second, q, width, drop]: [f64; 6]) -> D {
        let (a, b) = (a * first + p, b * second + q);
        let length = a.hypot(b);
        (if length < width { (a * a + b * b) / (2.0 * width) } else { length - 0.5 * width }) - drop
    }
}

impl Kernel<1, 2> for Square {
    fn formula<D: Real>([a]: [D; 1], [scale, offset]: [f64; 2]) -> D {
        (a * scale + offset).powi(2)
    }
}

impl Kernel<1, 2> for Root {
    fn formula<D: Real>([sum]: [D; 1], [width, drop]: [f64; 2]) -> D {
        (if sum < width * width { sum / (2.0 * width) } else { sum.sqrt() - 0.5 * width }) - drop
    }
}

#[derive(Debug, Default)]
pub(super) struct Norms {
    /// Their nodes, in order.
    pub nodes: Vec<u32>,
    /// Read from the graph when the solver first asks.
    norms: Vec<Norm>,
    pub is_rounded: bool,
}

impl Norms {
    pub fn new(nodes: Vec<u32>) -> Self {
        Self { nodes, ..Self::default() }
    }

    /// The parts of the norm at this node, once they are read.
    pub fn parts(&self, node: u32) -> impl Iterator<Item = Expr> {
        let place = self.nodes.partition_point(|&other| other < node);
        self.norms[place].parts.iter().map(|part| part.value)
    }
}

#[derive(Debug)]
struct Norm {
    parts: Vec<Part>,
    width: f64,
    /// Where its width is among the constants.
    constant: usize,
}

#[derive(Debug)]
struct Part {
    value: Expr,
    centre: f64,
    /// Where its offset is among the constants.
    constant: usize,
}

fn length(parts: impl Iterator<Item = f64>) -> f64 {
    parts.fold(0.0, Real::hypot)
}

impl Graph<'_> {
    pub(super) fn is_norm(&self, node: u32) -> bool {
        self.norms.nodes.binary_search(&node).is_ok()
    }

    /// A kernel node's children, and where its constants start.
    fn instance(&self, node: u32) -> (&[u32], usize) {
        let node = node as usize - self.edges.unknowns;
        let batch = self.batch_of(node);
        let Operation::Kernel(routines) = batch.operation else { unreachable!("it is a kernel") };
        let first = batch.first_extra + (node - batch.nodes.start) * routines.constants;
        (self.edges.slots(&self.edges.nodes[node]), first)
    }

    fn read_norm(&self, node: u32) -> Norm {
        let part = |node: u32, first: usize| {
            let value =
                Expr { node, scale: self.constants[first], offset: self.constants[first + 1] };
            Part { value, centre: 0.0, constant: first + 1 }
        };
        let (parts, constant) = match self.instance(node) {
            (&[a, b], first) => (vec![part(a, first), part(b, first + 2)], first + 4),
            (sum, first) => {
                let mut parts = Vec::new();
                self.edges.for_each(
                    &self.edges.nodes[sum[0] as usize - self.edges.unknowns],
                    |square, _| {
                        let (child, first) = self.instance(square as u32);
                        parts.push(part(child[0], first));
                    },
                );
                (parts, first)
            }
        };
        Norm { parts, width: 0.0, constant }
    }

    pub(super) fn batch_of(&self, node: usize) -> &Batch {
        &self.batches[self.batches.partition_point(|batch| batch.nodes.end <= node)]
    }

    fn read_norms(&mut self) {
        if self.norms.norms.is_empty() {
            self.norms.norms = self.norms.nodes.iter().map(|&node| self.read_norm(node)).collect();
        }
    }

    /// Each eigenvalue's call and node, with its arguments at the evaluated point.
    fn spectra(&self) -> Vec<(usize, usize, Vec<f64>)> {
        let mut spectra = Vec::new();
        for batch in &self.batches {
            for (call, nodes) in batch.calls(&self.calls) {
                if self.calls[call].spectral().is_some() {
                    let slots = self.edges.slots(&self.edges.nodes[nodes.start]).iter();
                    let arguments = slots.map(|&slot| self.values[slot as usize]).collect();
                    spectra.push((call, self.edges.unknowns + nodes.start, arguments));
                }
            }
        }
        spectra
    }

    /// For each node, whether some row falls as it rises. An equality may be moved either way.
    fn opposed(&self) -> Vec<bool> {
        const RISES: u8 = 1;
        const FALLS: u8 = 2;
        let through = |senses: u8, slope: f64| match slope {
            _ if slope > 0.0 => senses,
            _ if slope < 0.0 => (senses & RISES) * FALLS + (senses & FALLS) / FALLS,
            _ => 0,
        };
        let mut senses = vec![0; self.values.len()];
        for (number, row) in self.rows.iter().enumerate() {
            let own = if number < self.first_equality { RISES } else { RISES | FALLS };
            senses[row.node as usize] |= through(own, row.scale);
        }
        for (k, node) in self.edges.nodes.iter().enumerate().rev() {
            let own = senses[self.edges.unknowns + k];
            self.edges.for_each(node, |child, slope| senses[child] |= through(own, slope));
        }
        senses.into_iter().map(|senses| senses & FALLS != 0).collect()
    }

    /// The derivative of a weighted sum of the rows in each node.
    fn adjoints(&self, weights: &[f64]) -> Vec<f64> {
        let mut adjoints = vec![0.0; self.values.len()];
        self.rows
            .iter()
            .zip(weights)
            .for_each(|(row, y)| adjoints[row.node as usize] += y * row.scale);
        for (k, node) in self.edges.nodes.iter().enumerate().rev().filter(|(_, node)| !node.is_leaf)
        {
            let own = adjoints[self.edges.unknowns + k];
            if own != 0.0 && !node.is_linear {
                let each = |child: usize, slope: f64| {
                    adjoints[child] += if slope.is_finite() { own * slope } else { 0.0 }
                };
                self.edges.for_each(node, each);
            }
        }
        adjoints
    }

    fn write_widths(&mut self, is_rounded: bool) {
        for norm in &self.norms.norms {
            let width = if is_rounded { norm.width } else { 0.0 };
            for part in &norm.parts {
                self.constants[part.constant] = part.value.offset + width * part.centre;
            }
            let square: f64 = norm.parts.iter().map(|part| part.centre.powi(2)).sum();
            self.constants[norm.constant..][..2].copy_from_slice(&[width, 0.5 * width * square]);
        }
        self.calls
            .iter()
            .filter_map(|call| call.spectral())
            .for_each(|one| one.is_rounded.set(is_rounded));
        (self.norms.is_rounded, self.is_evaluated) = (is_rounded, false);
    }
}

impl Cones for Graph<'_> {
    fn survey(&mut self, x: &[f64], weights: [&[f64]; 2]) -> Vec<Cone> {
        self.read_norms();
        self.prepare(x);
        let ([prices, leverages], opposed) =
            (weights.map(|weights| self.adjoints(weights)), self.opposed());
        self.scratch.iter_mut().zip(x).for_each(|(size, x)| *size = x.abs());
        self.push_sizes(|_, _| 0.0);
        let cone = |node: usize, (distance, size): (f64, f64)| Cone {
            price: prices[node],
            leverage: leverages[node],
            is_opposed: opposed[node],
            distance,
            size,
        };
        let size_of = |node: u32| self.scratch[node as usize].max(self.values[node as usize].abs());
        let norms = self.norms.nodes.iter().zip(&self.norms.norms).map(|(&node, norm)| {
            let parts = || norm.parts.iter().map(|part| part.value);
            let size = length(
                parts().map(|part| part.scale.abs() * size_of(part.node) + part.offset.abs()),
            );
            cone(node as usize, (length(parts().map(|part| part.value(&self.values))), size))
        });
        let spectra = self.spectra().into_iter().filter_map(|(call, node, arguments)| {
            let (gap, size) = self.calls[call].spectral()?.gap_and_size(&arguments);
            let slots = self.edges.slots(&self.edges.nodes[node - self.edges.unknowns]).iter();
            Some(cone(node, (gap, slots.map(|&slot| size_of(slot)).fold(size, f64::max))))
        });
        norms.chain(spectra).collect()
    }

    fn recentre(&mut self, x: &[f64], widths: &[f64]) {
        self.evaluate(x);
        let (own, others) = widths.split_at(self.norms.norms.len());
        for (norm, &width) in self.norms.norms.iter_mut().zip(own) {
            let old = if self.norms.is_rounded { norm.width } else { 0.0 };
            let moved = |part: &Part| part.value.value(&self.values) + old * part.centre;
            let reach = length(norm.parts.iter().map(moved)).max(old);
            for part in &mut norm.parts {
                part.centre = if reach.is_normal() { moved(part) / reach } else { 0.0 };
            }
            norm.width = width;
        }
        for ((call, _, arguments), &width) in self.spectra().into_iter().zip(others) {
            self.calls[call].spectral().inspect(|spectral| spectral.recentre(&arguments, width));
        }
        self.write_widths(true);
    }

    fn census(&mut self) -> Census {
        self.read_norms();
        self.count_cones()
    }

    fn suggest(&mut self, row: usize, multiplier: &[f64]) {
        let spectral = self.kink_in(self.rows[row]).and_then(|kink| self.spectral_at(kink.node));
        spectral.inspect(|spectral| spectral.suggest(multiplier));
    }

    fn split(&mut self, row: usize, out: &mut Entries) {
        self.read_norms();
        self.write_cone(self.rows[row], out);
    }

    fn round_off(&mut self, is_rounded: bool) {
        self.write_widths(is_rounded);
    }
}

impl super::tape::Tape<'_> {
    /// The norm of smooth parts, the first of which is not constant.
    pub fn norm(&mut self, parts: &[Expr]) -> Expr {
        let slot =
            |part: &Expr| Expr::of_node(if part.is_constant() { parts[0].node } else { part.node });
        let node = match *parts {
            [a] => return self.norm(&[a, Expr::constant(0.0)]),
            [a, b] => {
                let constants = [a.scale, a.offset, b.scale, b.offset, 0.0, 0.0];
                self.builtin(Builtin::Pair, &[slot(&a), slot(&b)], &constants)
            }
            _ => {
                let square = |part: &Expr| {
                    (
                        self.builtin(Builtin::Square, &[slot(part)], &[part.scale, part.offset])
                            .node,
                        1.0,
                    )
                };
                let squares: Vec<(u32, f64)> = parts.iter().map(square).collect();
                let sum = Expr::of_node(self.linear(&squares, 0.0));
                self.builtin(Builtin::Root, &[sum], &[0.0, 0.0])
            }
        };
        self.norms.push(node.node);
        node
    }
}
