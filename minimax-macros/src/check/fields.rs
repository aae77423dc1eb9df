//! The fields that a model reads of a Rust function's result.
//!
//! The macro cannot see the struct. So each call collects the fields that are asked of it, and gives those as a list.

use super::tree::{Id, Node, Op, Selector};
use proc_macro2::TokenTree;
use std::collections::BTreeMap;

/// What is read of one result, or of one of its parts. Each number is that of another projection.
#[derive(Debug, Default)]
pub(crate) struct Projection {
    pub fields: Vec<(TokenTree, usize)>,
    pub items: Option<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Projections {
    all: Vec<Projection>,
    /// That of what a local or a `let` function holds.
    held: BTreeMap<Id, usize>,
}

impl Projections {
    pub(super) fn add(&mut self) -> usize {
        self.all.push(Projection::default());
        self.all.len() - 1
    }

    /// There is none if no field is read in it, so that it is taken whole.
    pub fn get(&self, number: usize) -> Option<&Projection> {
        let own = &self.all[number];
        (!own.fields.is_empty() || own.items.is_some_and(|items| self.get(items).is_some()))
            .then_some(own)
    }

    pub(super) fn hold(&mut self, id: Id, projection: Option<usize>) {
        self.held.extend(projection.map(|number| (id, number)));
    }

    /// The one that a node is the value of.
    pub(super) fn of(&mut self, node: &Node) -> Option<usize> {
        match &node.op {
            Op::Single(inner, _) | Op::Block(_, inner) | Op::Imported(inner) => self.of(inner),
            Op::Local { id, .. } | Op::Apply(id, _) => self.held.get(id).copied(),
            Op::Rust(call) => call.projection,
            Op::Part(base, selector, _) => match **selector {
                Selector::Field(_, own) => Some(own),
                Selector::Item(_) => self.of_items(base),
                Selector::Slice(..) => self.of(base),
                Selector::Length => None,
            },
            _ => None,
        }
    }

    pub(super) fn of_items(&mut self, list: &Node) -> Option<usize> {
        let list = self.of(list)?;
        self.all[list].items = self.all[list].items.or_else(|| Some(self.add()));
        self.all[list].items
    }

    pub(super) fn field(&mut self, whole: &Node, name: &TokenTree) -> Option<Selector> {
        let whole = self.of(whole)?;
        let known =
            self.all[whole].fields.iter().position(|field| field.0.to_string() == name.to_string());
        let place = known.unwrap_or_else(|| {
            let own = self.add();
            self.all[whole].fields.push((name.clone(), own));
            self.all[whole].fields.len() - 1
        });
        Some(Selector::Field(place, self.all[whole].fields[place].1))
    }
}
