//! The passes from the unknowns up: values, partial derivatives, and slopes along a direction.

use super::kernel::{Instances, Routines, ignores_slot};
use super::routine::Routine;
use super::{Batch, Edges, Graph, Node, Operation, gather};
use minimax_core::support::dot;

impl Edges {
    /// A node's weights times its children's entries of `inputs`.
    #[inline(always)]
    fn combine(&self, node: &Node, inputs: &[f64]) -> f64 {
        let weights = self.weights(node);
        if node.is_run {
            return dot(weights, &inputs[node.first_child as usize..]);
        }
        let input = |child: u32| inputs[child as usize];
        match (weights, self.slots(node)) {
            (&[a, b], &[i, j]) => a * input(i) + b * input(j),
            (weights, children) => {
                let mut sum = 0.0;
                for k in 0..weights.len() {
                    sum += weights[k] * input(children[k]);
                }
                sum
            }
        }
    }

    /// The same for consecutive instances of a kernel, whose edges lie in one stretch.
    fn combine_all<const N: usize>(&self, first: &Node, inputs: &[f64], out: &mut [f64]) {
        let weights = self.weights[first.first_weight as usize..].as_chunks::<N>().0;
        let children = self.children[first.first_child as usize..].as_chunks::<N>().0;
        for ((out, weights), children) in out.iter_mut().zip(weights).zip(children) {
            *out = weights[0] * inputs[children[0] as usize];
            for k in 1..N {
                *out += weights[k] * inputs[children[k] as usize];
            }
        }
    }

    /// How many edges a batch has, judging by its first node.
    fn work(&self, batch: &Batch) -> usize {
        batch.nodes.len() * self.nodes[batch.nodes.start].count as usize
    }
}

impl Batch {
    /// All instances of its kernel.
    pub(super) fn instances<'a>(
        &self,
        routines: &Routines,
        first: &Node,
        children: &'a [u32],
        inputs: &'a [f64],
        constants: &'a [f64],
    ) -> Instances<'a> {
        let all = Instances {
            inputs,
            slots: &children[first.first_child as usize..],
            constants: &constants[self.first_extra..],
        };
        routines.part(all, 0, self.nodes.len())
    }
}

/// Calls `fill(first, part)` on parts of `out`, which has `width` entries for each node. Parts are
/// independent, so how they are cut does not change a bit.
#[inline]
fn fill_parts(out: &mut [f64], width: usize, work: usize, fill: impl Fn(usize, &mut [f64]) + Sync) {
    #[cfg(feature = "parallel")]
    if work >= 1 << 13 {
        use rayon::prelude::*;
        let nodes = (out.len() / width).div_ceil(work >> 11);
        return out
            .par_chunks_mut(nodes * width)
            .enumerate()
            .for_each(|(k, part)| fill(k * nodes, part));
    }
    let _ = (width, work);
    fill(0, out);
}

impl Graph<'_> {
    pub(super) fn evaluate(&mut self, x: &[f64]) {
        let Self { edges, values, .. } = self;
        if self.is_evaluated
            && values.iter().zip(x).all(|(old, new)| old.to_bits() == new.to_bits())
        {
            return;
        }
        self.is_evaluated = true;
        values[..edges.unknowns].copy_from_slice(x);
        for batch in &self.batches {
            let (inputs, out) = values.split_at_mut(edges.unknowns + batch.nodes.start);
            let (nodes, out) = (&edges.nodes[batch.nodes.clone()], &mut out[..batch.nodes.len()]);
            match batch.operation {
                Operation::Linear => fill_parts(out, 1, edges.work(batch) / 8, |first, out| {
                    for (out, node) in out.iter_mut().zip(&nodes[first..]) {
                        *out = edges.combine(node, inputs) + edges.constant(node);
                    }
                }),
                Operation::Kernel(routines) => {
                    let all = batch.instances(
                        routines,
                        &nodes[0],
                        &edges.children,
                        inputs,
                        &self.constants,
                    );
                    fill_parts(out, 1, edges.work(batch), |first, out| {
                        (routines.values)(routines.part(all, first, out.len()), out)
                    });
                }
                Operation::Norm => {
                    let norms = &self.norms;
                    fill_parts(out, 1, edges.work(batch), |first, out| {
                        for (k, out) in (batch.first_extra + first..).zip(out) {
                            *out = norms.at(k, inputs).value();
                        }
                    });
                }
                Operation::Eigenvalue => {
                    for ((spectral, node), out) in
                        self.eigenvalues[batch.first_extra..].iter().zip(nodes).zip(out)
                    {
                        gather(&mut self.arguments, inputs, edges.slots(node));
                        *out = spectral.value(&self.arguments);
                    }
                }
                Operation::Call => {
                    for (call, own) in batch.calls(&self.calls) {
                        gather(&mut self.arguments, inputs, edges.slots(&edges.nodes[own.start]));
                        let out = &mut out[own.start - batch.nodes.start..][..own.len()];
                        self.calls[call].values(&mut self.seeds, &self.arguments, out);
                    }
                }
            }
        }
    }

    /// Sets the weights of all but the linear nodes to their partial derivatives at the evaluated point.
    pub(super) fn differentiate(&mut self) {
        for batch in &self.batches {
            let work = self.edges.work(batch);
            let Edges { nodes, children, weights, unknowns } = &mut self.edges;
            let (every, nodes, unknowns) = (&*nodes, &nodes[batch.nodes.clone()], *unknowns);
            match batch.operation {
                Operation::Linear => {}
                Operation::Kernel(routines) => {
                    let (all, width) = (
                        batch.instances(
                            routines,
                            &nodes[0],
                            children,
                            &self.values,
                            &self.constants,
                        ),
                        routines.slots,
                    );
                    fill_parts(
                        &mut weights[nodes[0].first_weight as usize..][..work],
                        width,
                        work,
                        |first, out| {
                            (routines.partials)(routines.part(all, first, out.len() / width), out);
                            if out.iter().fold(false, |any, partial| any | !partial.is_finite()) {
                                let undefined = out
                                    .iter_mut()
                                    .enumerate()
                                    .filter(|(_, partial)| !partial.is_finite());
                                let is_constant = |slot: u32| {
                                    (slot as usize)
                                        .checked_sub(unknowns)
                                        .is_some_and(|node| every[node].count == 0)
                                };
                                let ignored = |k: usize| {
                                    is_constant(all.slots[first * width + k])
                                        || ignores_slot(
                                            routines,
                                            routines.part(all, first + k / width, 1),
                                            k % width,
                                        )
                                };
                                undefined
                                    .filter(|&(k, _)| ignored(k))
                                    .for_each(|(_, partial)| *partial = 0.0);
                            }
                        },
                    );
                }
                Operation::Norm => {
                    for (k, node) in (batch.first_extra..).zip(nodes) {
                        self.norms
                            .at(k, &self.values)
                            .partials(&mut weights[node.first_weight as usize..]);
                    }
                }
                Operation::Eigenvalue => {
                    for (spectral, node) in self.eigenvalues[batch.first_extra..].iter().zip(nodes)
                    {
                        let count = node.count as usize;
                        gather(
                            &mut self.arguments,
                            &self.values,
                            &children[node.first_child as usize..][..count],
                        );
                        spectral.partials(
                            &self.arguments,
                            &mut weights[node.first_weight as usize..][..count],
                        );
                    }
                }
                Operation::Call => {
                    for (call, own) in batch.calls(&self.calls) {
                        let node = &nodes[own.start - batch.nodes.start];
                        let slots = &children[node.first_child as usize..][..node.count as usize];
                        gather(&mut self.arguments, &self.values, slots);
                        let out =
                            &mut weights[node.first_weight as usize..][..slots.len() * own.len()];
                        self.calls[call].partials(&mut self.seeds, &self.arguments, out);
                    }
                }
            }
        }
    }

    /// Carries the magnitudes that `scratch` has for the unknowns to every node, with nothing
    /// cancelling. `own` is what a call adds to one of its results.
    pub(super) fn push_sizes(&mut self, own: impl Fn(&dyn Routine, usize) -> f64) {
        let (edges, sizes) = (&self.edges, &mut self.scratch);
        for batch in &self.batches {
            for k in batch.nodes.clone() {
                let mut sum = 0.0;
                edges.for_each(&edges.nodes[k], |child, slope| {
                    sum += (slope * sizes[child]).abs().max(0.0)
                });
                sizes[edges.unknowns + k] = sum;
            }
            for (call, nodes) in batch.calls(&self.calls) {
                let results = sizes[edges.unknowns..][nodes].iter_mut().enumerate();
                results.for_each(|(result, size)| *size += own(&*self.calls[call], result));
            }
        }
    }

    /// Leaves every node's derivative along `direction` in `scratch`.
    pub(super) fn push_forward(&mut self, direction: &[f64]) {
        let edges = &self.edges;
        self.scratch[..edges.unknowns].copy_from_slice(direction);
        for batch in &self.batches {
            let (inputs, out) = self.scratch.split_at_mut(edges.unknowns + batch.nodes.start);
            let nodes = &edges.nodes[batch.nodes.clone()];
            fill_parts(&mut out[..nodes.len()], 1, edges.work(batch) / 8, |first, out| {
                match (batch.operation, nodes[first].count) {
                    (Operation::Kernel(_), 1) => edges.combine_all::<1>(&nodes[first], inputs, out),
                    (Operation::Kernel(_), 2) => edges.combine_all::<2>(&nodes[first], inputs, out),
                    (Operation::Kernel(_), 3) => edges.combine_all::<3>(&nodes[first], inputs, out),
                    (Operation::Kernel(_), 4) => edges.combine_all::<4>(&nodes[first], inputs, out),
                    _ => out
                        .iter_mut()
                        .zip(&nodes[first..])
                        .for_each(|(out, node)| *out = edges.combine(node, inputs)),
                }
            });
        }
    }
}
