//! A graph whose curved parts each depend on one stepped unknown is linear in tables of their values.

use super::{Graph, Operation};
use minimax_core::support::{Affine, Separated, Steps};
use std::collections::{BTreeMap, BinaryHeap};

/// The unknowns that a node depends on.
#[derive(Clone, Copy, PartialEq)]
enum Support {
    None,
    One(usize),
    Many,
}

impl Support {
    fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, any) | (any, Self::None) => any,
            _ if self == other => self,
            _ => Self::Many,
        }
    }
}

impl Graph<'_> {
    /// There are none if something other than a sum joins two unknowns.
    fn supports(&self) -> Option<Vec<Support>> {
        let mut supports: Vec<Support> = (0..self.edges.unknowns).map(Support::One).collect();
        for batch in &self.batches {
            for node in &self.edges.nodes[batch.nodes.clone()] {
                let mut own = Support::None;
                self.edges.for_each(node, |child, _| own = own.with(supports[child]));
                (own != Support::Many || matches!(batch.operation, Operation::Linear))
                    .then_some(())?;
                supports.push(own);
            }
        }
        Some(supports)
    }

    pub(super) fn separate(&mut self, x: &[f64], steps: Steps) -> Option<Separated> {
        let (supports, n) = (self.supports()?, self.edges.unknowns);
        self.evaluate(x);
        let (mut columns, mut rows) = (BTreeMap::<usize, usize>::new(), Vec::new());
        let (mut weights, mut waiting) = (vec![None::<f64>; supports.len()], BinaryHeap::new());
        for row in &self.rows {
            let mut affine = Affine { entries: Vec::new(), constant: row.offset };
            if !row.is_constant() {
                weights[row.node as usize] = Some(row.scale);
                waiting.push(row.node as usize);
            }
            // Parents come first, so each node is passed once, with its whole weight.
            while let Some(id) = waiting.pop() {
                let weight = weights[id].take()?;
                match (id.checked_sub(n).map(|k| &self.edges.nodes[k]), supports[id]) {
                    (None, _) => affine.entries.push((id, weight)),
                    (_, Support::None) => affine.constant += weight * self.values[id],
                    (Some(node), Support::One(_)) if !node.is_linear => {
                        let next = n + columns.len();
                        affine.entries.push((*columns.entry(id).or_insert(next), weight));
                    }
                    (Some(node), _) => {
                        affine.constant += weight * self.edges.constant(node);
                        self.edges.for_each(node, |child, own| {
                            waiting.extend(weights[child].is_none().then_some(child));
                            *weights[child].get_or_insert(0.0) += weight * own;
                        });
                    }
                }
            }
            affine.entries.sort_unstable_by_key(|entry| entry.0);
            rows.push(affine);
        }
        let (mut tables, mut listed) = (vec![(0, Vec::new()); columns.len()], BTreeMap::new());
        for (&id, &column) in &columns {
            let Support::One(j) = supports[id] else { return None };
            tables[column - n].0 = j;
            if let std::collections::btree_map::Entry::Vacant(entry) = listed.entry(j) {
                entry.insert(steps(j)?);
            }
        }
        // All the unknowns go through their steps together.
        let mut x = x.to_vec();
        for step in 0..listed.values().map(Vec::len).max().unwrap_or(0) {
            listed.iter().for_each(|(&j, steps)| x[j] = steps[step.min(steps.len() - 1)]);
            (!self.seeds.deadline.has_passed()).then(|| self.evaluate(&x))?;
            for (&id, &column) in &columns {
                let (j, values) = &mut tables[column - n];
                values.extend((step < listed[j].len()).then_some(self.values[id]));
            }
        }
        Some(Separated { rows, tables })
    }
}
