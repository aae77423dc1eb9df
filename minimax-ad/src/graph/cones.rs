//! A graph's norms and eigenvalues, for the solver to round their kinks off.

use super::{Batch, Graph, Operation};
use crate::number::real::Real;
use minimax_core::Functions;
use minimax_core::support::{Census, Cone, Cones};

/// A norm or an eigenvalue, by its number among those.
#[derive(Clone, Copy, Debug)]
pub(super) enum Which {
    Norm(usize),
    Eigenvalue(usize),
}

impl Batch {
    fn cone(&self, node: usize) -> Option<Which> {
        let number = self.first_extra + node - self.nodes.start;
        match self.operation {
            Operation::Norm => Some(Which::Norm(number)),
            Operation::Eigenvalue => Some(Which::Eigenvalue(number)),
            _ => None,
        }
    }
}

fn length(parts: impl Iterator<Item = f64>) -> f64 {
    parts.fold(0.0, Real::hypot)
}

impl Graph<'_> {
    pub(super) fn batch_of(&self, node: usize) -> &Batch {
        &self.batches[self.batches.partition_point(|batch| batch.nodes.end <= node)]
    }

    pub(super) fn cone_at(&self, node: u32) -> Option<Which> {
        let node = (node as usize).checked_sub(self.edges.unknowns)?;
        self.batch_of(node).cone(node)
    }

    /// Each with its node, in the order that the solver knows them by.
    fn all_cones(&self) -> Vec<(u32, Which)> {
        let nodes = self.batches.iter().flat_map(|batch| {
            batch
                .nodes
                .clone()
                .map_while(|node| Some(((self.edges.unknowns + node) as u32, batch.cone(node)?)))
        });
        nodes.collect()
    }

    pub(super) fn children(&self, node: u32) -> &[u32] {
        self.edges.slots(&self.edges.nodes[node as usize - self.edges.unknowns])
    }

    /// The values of a node's children at the evaluated point.
    pub(super) fn arguments(&self, node: u32) -> Vec<f64> {
        self.children(node).iter().map(|&slot| self.values[slot as usize]).collect()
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
}

impl Cones for Graph<'_> {
    fn survey(&mut self, x: &[f64], weights: [&[f64]; 2]) -> Vec<Cone> {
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
        let measure = |node: u32, which: Which| match which {
            Which::Norm(k) => {
                let sizes = self
                    .norms
                    .parts(k)
                    .map(|part| part.scale.abs() * size_of(part.node) + part.offset.abs());
                (length(self.norms.parts(k).map(|part| part.value(&self.values))), length(sizes))
            }
            Which::Eigenvalue(k) => {
                let (gap, size) = self.eigenvalues[k].gap_and_size(&self.arguments(node));
                (gap, self.children(node).iter().map(|&slot| size_of(slot)).fold(size, f64::max))
            }
        };
        self.all_cones()
            .into_iter()
            .map(|(node, which)| cone(node as usize, measure(node, which)))
            .collect()
    }

    fn recentre(&mut self, x: &[f64], widths: &[f64]) {
        self.evaluate(x);
        for ((node, which), &width) in self.all_cones().into_iter().zip(widths) {
            match which {
                Which::Norm(k) => self.norms.recentre(k, &self.values, width),
                Which::Eigenvalue(k) => {
                    let arguments = self.arguments(node);
                    self.eigenvalues[k].recentre(&arguments, width);
                }
            }
        }
        self.round_off(true);
    }

    fn census(&mut self) -> Census {
        self.count_cones()
    }

    fn norm_offset(&self, row: usize) -> Option<f64> {
        let row = Some(self.rows[row]).filter(|row| row.scale > 0.0 && !self.norms.is_rounded)?;
        matches!(self.cone_at(row.node)?, Which::Norm(_)).then_some(row.offset)
    }

    fn suggest(&mut self, row: usize, multiplier: &[f64]) {
        let kink = self.rows.get(row).and_then(|&row| self.cone_at(self.kink_in(row)?.node));
        if let Some(Which::Eigenvalue(k)) = kink {
            self.eigenvalues[k].suggest(multiplier);
        }
    }

    fn round_off(&mut self, is_rounded: bool) {
        self.eigenvalues.iter_mut().for_each(|one| one.is_rounded = is_rounded);
        (self.norms.is_rounded, self.is_evaluated) = (is_rounded, false);
    }
}
