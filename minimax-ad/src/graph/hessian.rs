//! The Hessian of the Lagrangian. A pass from the rows down gives each node its weight, and each
//! kernel that has one adds its own small Hessian between the gradients of its slots.

use super::gradient::Walker;
use super::kernel::{Instances, Routines, ignores_slot};
use super::norm::{Bending, Local};
use super::routine::Bends;
use super::{Edges, Graph, Operation, gather};
use minimax_core::Curvature;

/// Kernels are differentiated this many at a time, so that their Hessians stay in the cache.
const CHUNK: usize = 32;
/// The rounding error of a determinant, beside its parts.
const RANK_ROUNDING: f64 = 16.0 * f64::EPSILON;

#[derive(Debug, Default)]
pub(super) struct Room {
    local: Vec<f64>,
    /// The gradients of one node's slots, and where each ends.
    gradients: Vec<(u32, f64)>,
    ends: Vec<usize>,
}

impl Room {
    fn load_gradients(&mut self, walker: &mut Walker, edges: &Edges, slots: &[u32]) {
        self.gradients.clear();
        self.ends.clear();
        self.ends.push(0);
        for &slot in slots {
            walker.append_gradient(edges, slot as usize, &mut self.gradients);
            self.ends.push(self.gradients.len());
        }
    }

    /// The Hessian of a length in two slots, as of `hypot`, is a single square. If that of this instance
    /// is one, gives its weight and the factor on each slot.
    fn rank_one(&self, instance: usize) -> Option<(f64, [f64; 2])> {
        let &[a, b, _, c] = &self.local[4 * instance..][..4] else { return None };
        let is_rank_one = (a * c - b * b).abs() <= RANK_ROUNDING * b * b && (b * b).is_normal();
        is_rank_one.then(|| if a.abs() > c.abs() { (a, [1.0, b / a]) } else { (c, [b / c, 1.0]) })
    }

    /// Adds one second derivative in the slots `a >= b`.
    #[inline]
    fn spread(&self, a: usize, b: usize, value: f64, out: &mut Curvature) {
        let gradient = |slot: usize| &self.gradients[self.ends[slot]..self.ends[slot + 1]];
        // Skipping zeros keeps a product with a long sum from filling the matrix.
        if value != 0.0 && a == b {
            out.add_square(value, gradient(a));
        } else if value != 0.0 {
            out.add_products(value, gradient(a), gradient(b));
        }
    }
}

/// Turns a routine's second derivatives in its arguments into ones in the unknowns.
struct Spreader<'s> {
    /// The arguments, if they are all unknowns.
    unknowns: Option<&'s [u32]>,
    room: &'s Room,
    walker: &'s mut Walker,
    out: &'s mut Curvature,
}

impl Spreader<'_> {
    fn gradient(&mut self, factors: &[f64]) -> Vec<(u32, f64)> {
        let (Room { gradients, ends, .. }, mut sum) = (self.room, Vec::new());
        let mut collector = self.walker.collector.collector();
        for (ends, &factor) in ends.windows(2).zip(factors).filter(|pair| *pair.1 != 0.0) {
            gradients[ends[0]..ends[1]]
                .iter()
                .for_each(|&(j, slope)| collector.add(j as usize, factor * slope));
        }
        self.walker.collector.drain_into(&mut sum);
        sum
    }
}

impl Bends for Spreader<'_> {
    fn entry(&mut self, row: usize, column: usize, value: f64) {
        match self.unknowns {
            Some(slots) if value != 0.0 => {
                let both = row != column && slots[row] == slots[column];
                self.out.add(
                    slots[row] as usize,
                    slots[column] as usize,
                    if both { 2.0 * value } else { value },
                );
            }
            _ => self.room.spread(row, column, value, self.out),
        }
    }

    fn product(&mut self, weight: f64, a: &[f64], b: &[f64]) {
        let first = self.gradient(a);
        if std::ptr::eq(a, b) {
            return self.out.add_square(weight, &first);
        }
        let second = self.gradient(b);
        self.out.add_products(0.5 * weight, &first, &second);
    }
}

impl Graph<'_> {
    pub(super) fn add_hessian(&mut self, weights: &[f64], out: &mut Curvature) {
        let Self { edges, scratch, curvature: room, walker, .. } = self;
        scratch[edges.unknowns..].fill(0.0);
        for (row, &weight) in self.rows.iter().zip(weights).filter(|&(_, &weight)| weight != 0.0) {
            scratch[row.node as usize] += weight * row.scale;
        }
        for batch in self.batches.iter().rev() {
            let (below, adjoints) = scratch.split_at_mut(edges.unknowns + batch.nodes.start);
            let (nodes, adjoints) =
                (&edges.nodes[batch.nodes.clone()], &adjoints[..batch.nodes.len()]);
            let weighted = || {
                nodes.iter().zip(adjoints).enumerate().filter(|&(_, (_, &adjoint))| adjoint != 0.0)
            };
            if !batch.is_leaf {
                for (_, (node, adjoint)) in weighted().filter(|(_, (node, _))| !node.is_linear) {
                    edges.for_each(node, |child, partial| below[child] += adjoint * partial);
                }
            }
            match batch.operation {
                Operation::Linear => {}
                Operation::Norm => {
                    for (k, (node, &adjoint)) in weighted() {
                        let norm = self.norms.at(batch.first_extra + k, &self.values);
                        add_norm(room, walker, edges, edges.slots(node), &norm, adjoint, out);
                    }
                }
                Operation::Eigenvalue => {
                    for (k, (node, &adjoint)) in weighted() {
                        room.load_gradients(walker, edges, edges.slots(node));
                        gather(&mut self.arguments, &self.values, edges.slots(node));
                        let spreader = &mut Spreader { room, walker, out, unknowns: None };
                        self.eigenvalues[batch.first_extra + k].hessian(
                            &self.arguments,
                            adjoint,
                            spreader,
                        );
                    }
                }
                Operation::Call => {
                    for (call, own) in batch.calls(&self.calls) {
                        let weights = &adjoints[own.start - batch.nodes.start..][..own.len()];
                        if weights.iter().any(|&weight| weight != 0.0) {
                            let slots = edges.slots(&edges.nodes[own.start]);
                            room.load_gradients(walker, edges, slots);
                            gather(&mut self.arguments, &self.values, slots);
                            let spreader = &mut Spreader {
                                room,
                                walker,
                                out,
                                unknowns: batch.is_leaf.then_some(slots),
                            };
                            self.calls[call].hessian(
                                &mut self.seeds,
                                &self.arguments,
                                weights,
                                spreader,
                            );
                        }
                    }
                }
                Operation::Kernel(routines) => {
                    let all = batch.instances(
                        routines,
                        &nodes[0],
                        &edges.children,
                        &self.values,
                        &self.constants,
                    );
                    for (chunk, adjoints) in adjoints.chunks(CHUNK).enumerate() {
                        if adjoints.iter().fold(false, |any, &adjoint| any | (adjoint != 0.0)) {
                            let instances = routines.part(all, chunk * CHUNK, adjoints.len());
                            local_hessians(routines, instances, adjoints, &mut room.local);
                            match (batch.is_leaf, routines.slots) {
                                (true, 1) => {
                                    scatter::<1>(instances.slots, adjoints, &room.local, out)
                                }
                                (true, 2) => {
                                    scatter::<2>(instances.slots, adjoints, &room.local, out)
                                }
                                (true, 3) => {
                                    scatter::<3>(instances.slots, adjoints, &room.local, out)
                                }
                                (true, _) => {
                                    scatter::<4>(instances.slots, adjoints, &room.local, out)
                                }
                                (false, width) => {
                                    join(room, walker, edges, width, instances.slots, adjoints, out)
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}

fn add_norm(
    room: &mut Room,
    walker: &mut Walker,
    edges: &Edges,
    slots: &[u32],
    norm: &Local,
    adjoint: f64,
    out: &mut Curvature,
) {
    let Bending { identity, outer, is_conical } = norm.bending();
    let Room { local, gradients, .. } = room;
    let mut add_square = |weight: f64, slots: &[u32], factors: &[f64]| {
        gradients.clear();
        walker.append_combination(edges, slots, factors, gradients);
        out.add_square(adjoint * weight, gradients);
    };
    local.clear();
    local.extend(norm.vector().chain(norm.scales()));
    // A cone in the plane bends one way only, and a single square keeps that exact.
    if let (&[a, b, first, second], true) = (&local[..], is_conical) {
        return add_square(-outer, slots, &[b * first, -a * second]);
    }
    let (vector, scales) = local.split_at_mut(slots.len());
    for ((&slot, &scale), part) in slots.iter().zip(&*scales).zip(&mut *vector) {
        *part *= scale;
        if scale != 0.0 {
            add_square(identity, &[slot], &[scale]);
        }
    }
    if is_conical {
        add_square(outer, slots, vector);
    }
}

fn local_hessians(routines: &Routines, instances: Instances, adjoints: &[f64], out: &mut Vec<f64>) {
    let width = routines.slots;
    out.resize(out.len().max(adjoints.len() * width * width), 0.0);
    let out = &mut out[..adjoints.len() * width * width];
    (routines.hessians)(instances, adjoints, out);
    if out.iter().fold(false, |any, entry| any | entry.is_nan()) {
        for (k, entry) in out.iter_mut().enumerate().filter(|(_, entry)| entry.is_nan()) {
            let instance = routines.part(instances, k / (width * width), 1);
            if ignores_slot(routines, instance, k % width)
                || ignores_slot(routines, instance, k / width % width)
            {
                *entry = 0.0;
            }
        }
    }
}

/// For kernels whose slots are unknowns.
fn scatter<const N: usize>(slots: &[u32], adjoints: &[f64], local: &[f64], out: &mut Curvature) {
    let hessians = local.as_chunks::<N>().0.as_chunks::<N>().0;
    for ((slots, hessian), &adjoint) in slots.as_chunks::<N>().0.iter().zip(hessians).zip(adjoints)
    {
        if adjoint != 0.0 {
            out.add_block(slots, adjoint, hessian);
        }
    }
}

/// For kernels whose slots are other nodes.
fn join(
    room: &mut Room,
    walker: &mut Walker,
    edges: &Edges,
    width: usize,
    slots: &[u32],
    adjoints: &[f64],
    out: &mut Curvature,
) {
    for (k, (slots, &adjoint)) in slots
        .chunks_exact(width)
        .zip(adjoints)
        .enumerate()
        .filter(|&(_, (_, &adjoint))| adjoint != 0.0)
    {
        if let Some((weight, factors)) = (width == 2).then(|| room.rank_one(k)).flatten() {
            room.gradients.clear();
            walker.append_combination(edges, slots, &factors, &mut room.gradients);
            out.add_square(adjoint * weight, &room.gradients);
            continue;
        }
        room.load_gradients(walker, edges, slots);
        for a in 0..width {
            (0..=a).for_each(|b| {
                room.spread(a, b, adjoint * room.local[(k * width + a) * width + b], out)
            });
        }
    }
}
