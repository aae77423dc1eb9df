//! Which data are read only once in a solve.
//!
//! A model with intervals or steps is bound many times. Data that no interval's variable changes are
//! *steady*: each place that makes them is a *site*, whose first result is kept for the whole solve. A
//! result may borrow from its arguments, so it is kept as it is only if those last as long.

use super::Checker;
use super::tree::{Argument, Id, Node, Op, Rust, Ty};
use crate::mistake::Result;
use crate::parse::syntax::Expr;
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub(crate) struct Steady {
    /// The same in both passes. A site is numbered after those that it may borrow from.
    pub site: usize,
    /// The locals that tell one evaluation from the next.
    pub turns: Vec<Turn>,
    /// Whether the result itself can be kept, and not only the numbers that are read from it.
    pub is_kept: bool,
    /// Whether it is so kept, or is a part of something that outlives the binding.
    pub lasts: bool,
}

/// A loop's counter or a function's parameter; none in the place of one that moves.
pub(crate) type Turn = Option<Id>;

/// Tells apart the copies of one `let` function's body.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Context {
    /// The names that it has in place of parameters.
    pub fixed: Vec<Option<String>>,
    /// The calls that are being written out.
    pub calls: Vec<*const ()>,
}

pub(super) type Sites = BTreeMap<(Context, *const Expr), usize>;

impl Checker<'_> {
    /// Also says whether the result may change with an interval's variable.
    pub(super) fn watching<T>(
        &mut self,
        check: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, bool)> {
        let before = std::mem::take(&mut self.moves);
        let (result, moves) = (check(self), self.moves);
        self.moves |= before;
        Ok((result?, moves))
    }

    pub(super) fn site(&mut self, expr: &Expr) -> usize {
        let count = self.sites.len();
        *self.sites.entry((self.context.clone(), expr)).or_insert(count)
    }

    pub(super) fn note_steady(&mut self, node: &mut Node, expr: &Expr) {
        let is_data = node.ty.is_bulky() || matches!(node.ty, Ty::Value(_));
        if !is_data || node.ty.has_unknowns() || node.at.steady.is_some() {
            return;
        }
        let is_kept = match &node.op {
            Op::Rust(call) => node.ty.is_bulky() && self.borrows_what_lasts(call, false),
            Op::List(_) | Op::Tuple(_) | Op::Range(_) | Op::Apply(..) => node.ty.is_bulky(),
            _ => false,
        };
        let site = self.site(expr);
        // A value is kept only as the argument that it is exported for.
        let is_kept = is_kept || matches!(node.ty, Ty::Value(_));
        let lasts = is_kept || self.lasts(node);
        node.at.steady = Some(self.steady.len() as u32);
        self.steady.push(Steady { site, turns: self.turns.clone(), is_kept, lasts });
    }

    /// A `let` outlives the temporaries of a chain of methods, so it cannot borrow from those.
    pub(super) fn note_steady_let(&mut self, id: Id, node: &Node) {
        if let (Op::Rust(call), Some(number)) = (&node.op, node.at.steady) {
            let is_kept = node.ty.is_bulky() && self.borrows_what_lasts(call, true);
            let steady = &mut self.steady[number as usize];
            (steady.is_kept, steady.lasts) = (is_kept, is_kept);
        }
        self.note_lasting(id, node);
    }

    /// For a local that borrows the node, or one of its items.
    pub(super) fn note_lasting(&mut self, id: Id, node: &Node) {
        if self.lasts(node) {
            self.lasting.insert(id);
        }
    }

    /// Whether a borrow of it may be kept for the whole solve.
    pub(super) fn lasts(&self, node: &Node) -> bool {
        match &node.op {
            _ if node.ty.has_unknowns() => false,
            Op::External(_) => true,
            Op::Local { id, is_reference } => *is_reference && self.lasting.contains(id),
            Op::Field(base, _) | Op::Index { base, .. } => self.lasts(base),
            _ => node.ty.is_bulky() && self.is_kept(node),
        }
    }

    fn is_kept(&self, node: &Node) -> bool {
        node.at.steady.is_some_and(|number| self.steady[number as usize].is_kept)
    }

    fn borrows_what_lasts(&self, call: &Rust, is_whole_chain: bool) -> bool {
        let lasts = |(k, Argument { value, borrowed, .. }): (usize, &Argument)| match value.ty {
            Ty::Number(_) | Ty::Condition => !borrowed,
            _ if k == 0 && call.is_method => self.lasts_as_receiver(value, is_whole_chain),
            _ => self.lasts(value),
        };
        call.arguments.iter().enumerate().all(lasts)
    }

    /// A method may consume its receiver, so that is made anew, or copied.
    fn lasts_as_receiver(&self, node: &Node, is_whole_chain: bool) -> bool {
        match &node.op {
            Op::Field(base, _) => self.lasts_as_receiver(base, is_whole_chain),
            Op::Rust(call) => is_whole_chain && self.borrows_what_lasts(call, true),
            Op::Range(_) => true,
            Op::List(_) | Op::Tuple(_) | Op::Apply(..) | Op::Export(..) => is_whole_chain,
            _ => self.lasts(node),
        }
    }
}
