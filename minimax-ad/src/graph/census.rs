//! The rows that add one norm or eigenvalue to something smooth.

use super::cones::Which;
use super::expr::Expr;
use super::{Graph, Node, Operation};
use minimax_core::support::Census;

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
        let mut census = Census::default();
        for kink in self.rows[..self.first_equality].iter().filter_map(|&row| self.kink_in(row)) {
            let is_norm = matches!(self.cone_at(kink.node), Some(Which::Norm(_)));
            *(if is_norm { &mut census.norms } else { &mut census.matrices }) += 1;
        }
        census
    }
}
