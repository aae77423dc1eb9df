//! Code for an `if` on unknowns. Its condition becomes a test, a formula that is at most 0 where it holds.

use super::Emitter;
use crate::check::tree::{Node, Op};
use crate::parse::syntax::Relation;
use proc_macro2::TokenStream;

pub(super) fn has_test(branches: &[(Node, Node)]) -> bool {
    branches.iter().any(|branch| branch.0.is_formula())
}

impl Emitter<'_> {
    /// `join` makes one result of the test and two that `piece` writes.
    pub(super) fn pieces(
        &mut self,
        branches: &[(Node, Node)],
        otherwise: &Node,
        join: &TokenStream,
        piece: &dyn Fn(&mut Self, &Node) -> TokenStream,
    ) -> TokenStream {
        branches.iter().rev().fold(piece(self, otherwise), |rest, (condition, value)| {
            let (test, value) = (self.test(condition), piece(self, value));
            quote!(({
                let __minimax_test = #test;
                __minimax_b.branch(
                    __minimax_test,
                    [&|| ::core::result::Result::Ok(#value), &|| ::core::result::Result::Ok(#rest)],
                    |__minimax_then, __minimax_else| #join,
                )?
            }))
        })
    }

    fn test(&mut self, node: &Node) -> TokenStream {
        match &node.op {
            Op::Not(inner) if node.is_formula() => {
                let inner = self.test(inner);
                quote!(__minimax::Builder::opposite(#inner))
            }
            Op::Logic { all, parts } if node.is_formula() => {
                let first = self.test(&parts[0]);
                self.chain(first, &parts[1..], |emitter, so_far, part| {
                    let part = emitter.test(part);
                    quote!((__minimax_b.joined_tests(#all, #so_far, &|| ::core::result::Result::Ok(#part))?))
                })
            }
            Op::Compare(relation, sides) if node.is_formula() => {
                let [left, right] = sides.each_ref().map(|side| self.formula(side));
                let is_strict = matches!(relation, Relation::Below | Relation::Above);
                match relation {
                    Relation::Below | Relation::AtMost => {
                        quote!((__minimax_b.test(#left, #right, #is_strict)?))
                    }
                    _ => quote!((__minimax_b.test(#right, #left, #is_strict)?)),
                }
            }
            _ => {
                let holds = self.condition(node);
                quote!(__minimax::Builder::test_of(#holds))
            }
        }
    }
}
