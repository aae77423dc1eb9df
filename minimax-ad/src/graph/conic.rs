//! The rows that add one norm or eigenvalue to something smooth, as vectors in a cone.

use super::cones::Which;
use super::expr::Expr;
use super::{Graph, Node, Operation};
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

    /// A row's first summand that is a positive multiple of a kink.
    pub(super) fn kink_in(&self, row: Expr) -> Option<Expr> {
        let mut found = None;
        self.for_each_summand(row, |part| {
            let is_kink = || self.cone_at(part.node).is_some();
            found = found.or_else(|| (part.scale > 0.0 && is_kink()).then_some(part))
        });
        found
    }

    pub(super) fn count_cones(&self) -> Census {
        let mut census = Census { is_linear: true, ..Census::default() };
        for (number, &row) in self.rows.iter().enumerate() {
            let kink = self.kink_in(row).filter(|_| number < self.first_equality);
            self.for_each_summand(row, |part| {
                census.is_linear &= self.is_linear_node(part.node) || kink == Some(part)
            });
            let Some(Expr { node, .. }) = kink else { continue };
            let is_norm = matches!(self.cone_at(node), Some(Which::Norm(_)));
            *(if is_norm { &mut census.norms } else { &mut census.matrices }) += 1;
            census.is_linear &= self.children(node).iter().all(|&slot| self.is_linear_node(slot));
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
        let (matrix, norm) = match kink.and_then(|kink| Some((kink.node, self.cone_at(kink.node)?)))
        {
            Some((node, Which::Eigenvalue(k))) => {
                (Some(self.eigenvalues[k].entries(self.children(node))), None)
            }
            Some((_, Which::Norm(k))) => (None, Some(k)),
            None => (None, None),
        };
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
            norm.iter()
                .flat_map(|&k| norms.parts(k))
                .for_each(|part| push(part.times(factor), false));
        }
    }

    /// What a sum that is not linear adds to its parts.
    fn constant_of(&self, node: u32) -> f64 {
        self.sum_at(node)
            .map_or(0.0, |sum| self.edges.weights[(sum.first_weight + sum.count) as usize])
    }
}
