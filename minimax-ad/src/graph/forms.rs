//! Where the linear part of the graph ends. All else depends on the unknowns only through those forms.

use super::gradient::Walker;
use super::{Edges, Graph, Operation};
use minimax_core::Gradient;
use minimax_core::support::Forms;

pub(super) struct LinearForms<'g> {
    edges: &'g Edges,
    walker: &'g mut Walker,
    /// The linear nodes that something other than a linear node uses, and the sums that are partly linear.
    nodes: Vec<u32>,
    /// For each unknown and node, whether it is a form.
    is_form: Vec<bool>,
}

impl<'g> LinearForms<'g> {
    pub fn new(graph: &'g mut Graph) -> Self {
        let Graph { edges, walker, batches, rows, values, .. } = graph;
        walker.refresh(edges);
        let mut is_form = vec![false; values.len()];
        let mut is_used = is_form.clone();
        for row in rows.iter().filter(|row| !row.is_constant()) {
            (is_form[row.node as usize], is_used[row.node as usize]) =
                (edges.is_linear(row.node as usize), true);
        }
        for batch in batches.iter().rev() {
            let is_sum = matches!(batch.operation, Operation::Linear);
            for k in batch.nodes.clone() {
                if is_used[edges.unknowns + k] && !edges.nodes[k].is_linear {
                    edges.for_each(&edges.nodes[k], |child, _| {
                        is_used[child] = true;
                        is_form[if is_sum { edges.unknowns + k } else { child }] |=
                            edges.is_linear(child);
                    });
                }
            }
        }
        let nodes =
            (edges.unknowns..is_form.len()).filter(|&id| is_form[id]).map(|id| id as u32).collect();
        Self { edges, walker, nodes, is_form }
    }
}

impl Forms for LinearForms<'_> {
    fn count(&self) -> usize {
        self.nodes.len()
    }

    fn is_direct(&self, unknown: usize) -> bool {
        self.is_form[unknown]
    }

    fn coefficients(&mut self, form: usize, out: &mut Gradient) {
        let (edges, walker) = (self.edges, &mut *self.walker);
        edges.for_each(
            &edges.nodes[self.nodes[form] as usize - edges.unknowns],
            |child, weight| {
                if edges.is_linear(child) {
                    walker.add_gradient(edges, child, weight, out);
                }
            },
        );
    }
}
