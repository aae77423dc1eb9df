//! The rows that add one norm or eigenvalue to something smooth, as vectors in a cone.

use super::spectral::Spectral;
use super::{Graph, Node, Operation};
use crate::Expr;
use minimax_core::support::{Census, Entries};

impl Graph<'_> {
    /// The node, if it is a sum that is not linear.
    fn sum_at(&self, node: u32) -> Option<&Node> {
        let k = (node as usize).checked_sub(self.edges.unknowns)?;
        let is_sum = || matches!(self.batch_of(k).operation, Operation::Linear);
        Some(&self.edges.nodes[k]).filter(|node| !node.is_linear && is_sum())
    }

    /// Visits the parts of a row that is such a sum, and otherwise the row itself.
    fn for_each_summand(&self, row: Expr, mut visit: impl FnMut(Expr)) {
        match self.sum_at(row.node) {
            Some(sum) => self.edges.for_each(sum, |child, weight| {
                visit(Expr::of_node(child as u32).times(row.scale * weight))
            }),
            None => visit(row),
        }
    }

    /// The eigenvalue at this node, if it is one.
    pub(super) fn spectral_at(&self, node: u32) -> Option<&Spectral> {
        let k =
            (node as usize).checked_sub(self.edges.unknowns).filter(|_| !self.calls.is_empty())?;
        let (call, _) = self.batch_of(k).calls(&self.calls).find(|call| call.1.contains(&k))?;
        self.calls[call].spectral()
    }

    /// A row's first summand that is a positive multiple of a kink.
    pub(super) fn kink_in(&self, row: Expr) -> Option<Expr> {
        let mut found = None;
        self.for_each_summand(row, |part| {
            let is_kink = || self.is_norm(part.node) || self.spectral_at(part.node).is_some();
            found = found.or_else(|| (part.scale > 0.0 && is_kink()).then_some(part))
        });
        found
    }

    fn arguments(&self, node: u32) -> &[u32] {
        self.edges.slots(&self.edges.nodes[node as usize - self.edges.unknowns])
    }

    pub(super) fn count_cones(&self) -> Census {
        let mut census = Census { is_linear: true, ..Census::default() };
        for (number, &row) in self.rows.iter().enumerate() {
            let kink = self.kink_in(row).filter(|_| number < self.first_equality);
            self.for_each_summand(row, |part| {
                census.is_linear &= self.is_linear_node(part.node) || kink == Some(part)
            });
            let Some(Expr { node, .. }) = kink else { continue };
            if self.is_norm(node) {
                census.lengths += 1;
                census.is_linear &=
                    self.norms.parts(node).all(|part| self.is_linear_node(part.node));
            } else {
                census.matrices += 1;
                census.is_linear &=
                    self.arguments(node).iter().all(|&slot| self.is_linear_node(slot));
            }
        }
        census
    }

    pub(super) fn write_cone(&mut self, row: Expr, out: &mut Entries) {
        let (kink, mut room) = (self.kink_in(row), Vec::new());
        let mut value = -row.offset;
        self.for_each_summand(row, |part| {
            if kink != Some(part) && !part.is_constant() {
                value -= part.scale * self.values[part.node as usize];
                room.push(part.times(-1.0));
            }
        });
        value -= row.scale * self.constant_of(row.node);
        let matrix = kink
            .and_then(|kink| Some(self.spectral_at(kink.node)?.entries(self.arguments(kink.node))));
        let Self { walker, edges, values, norms, .. } = self;
        let mut push = |part: Expr, has_room: bool| {
            out.push(part.value(values) + if has_room { value } else { 0.0 }, |out| {
                let parts = room.iter().filter(|_| has_room).chain([&part]);
                for part in parts.filter(|part| !part.is_constant()) {
                    walker.add_gradient(edges, part.node as usize, part.scale, out);
                }
            })
        };
        let factor = kink.map_or(0.0, |kink| kink.scale);
        if let Some(matrix) = matrix {
            let period = matrix.len().isqrt() + 1;
            matrix
                .iter()
                .enumerate()
                .for_each(|(k, entry)| push(entry.times(-factor), k.is_multiple_of(period)));
            out.is_matrix = true;
        } else {
            push(Expr::constant(0.0), true);
            kink.iter()
                .flat_map(|kink| norms.parts(kink.node))
                .for_each(|part| push(part.times(factor), false));
        }
    }

    /// What a sum that is not linear adds to its parts.
    fn constant_of(&self, node: u32) -> f64 {
        self.sum_at(node)
            .map_or(0.0, |sum| self.edges.weights[(sum.first_weight + sum.count) as usize])
    }
}
