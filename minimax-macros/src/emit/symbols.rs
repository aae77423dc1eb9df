//! Code that records a formula exactly as it is written, for the terms and rows over intervals.

use super::Emitter;
use super::clauses::Purpose;
use crate::check::tree::{Node, Op, Operand, Term, Ty};
use crate::parse::syntax::{Factor, Relation};
use minimax_functions::{Fold, Kind};
use proc_macro2::TokenStream;
use quote::format_ident;

fn constant(value: TokenStream) -> TokenStream {
    quote!(<__minimax::Symbol as ::core::convert::From<::core::primitive::f64>>::from(#value))
}

impl Emitter<'_> {
    /// A `Symbol`. That of a condition is 1 or 0.
    pub(super) fn symbol(&mut self, node: &Node) -> TokenStream {
        match &node.op {
            Op::Lift(inner) => self.symbol(inner),
            _ if matches!(node.ty, Ty::Number(_)) => constant(self.real(node)),
            _ if !node.is_formula() => {
                let condition = self.condition(node);
                constant(quote!(if #condition { 1f64 } else { 0f64 }))
            }
            Op::Unknown { id, indices, offset, .. } => {
                let element = self.element(*id, indices, *offset);
                quote!(__minimax_b.symbol(#element))
            }
            Op::Sum(parts) => {
                let first = self.symbol(&parts[0].1);
                let first = if parts[0].0 { quote!((-#first)) } else { first };
                self.chain(first, &parts[1..], |emitter, sum, (minus, part)| {
                    let part = emitter.symbol(part);
                    if *minus { quote!((#sum - #part)) } else { quote!((#sum + #part)) }
                })
            }
            Op::Product(operands) => self.traced_product(operands),
            Op::Power(pair) => {
                let [base, exponent] = pair.each_ref().map(|side| self.symbol(side));
                quote!(__minimax::Real::pow(#base, #exponent))
            }
            Op::Function(function, arguments) => {
                let arguments = arguments.iter().map(|argument| self.symbol(argument));
                let owner =
                    if function.kind() == Kind::Rounding { quote!(Symbol) } else { quote!(Real) };
                let name = format_ident!("{}", function.name());
                quote!(__minimax::#owner::#name(#(#arguments),*))
            }
            Op::Fold { fold, terms, .. } => self.traced_fold(*fold, terms),
            Op::If(branches, otherwise) if branches.iter().any(|branch| branch.0.is_formula()) => {
                branches.iter().rev().fold(self.symbol(otherwise), |rest, (condition, value)| {
                    let (condition, value) = (self.symbol(condition), self.symbol(value));
                    quote!(#condition.select(#value, #rest))
                })
            }
            Op::If(branches, otherwise) => self.choice(branches, otherwise, Self::symbol),
            Op::Not(inner) => not(self.symbol(inner)),
            Op::Logic { all, parts } => {
                let (first, join) =
                    (self.symbol(&parts[0]), if *all { quote!(min) } else { quote!(max) });
                self.chain(first, &parts[1..], |emitter, so_far, part| {
                    let part = emitter.symbol(part);
                    quote!(__minimax::Real::#join(#so_far, #part))
                })
            }
            Op::Compare(relation, sides) => {
                let ([left, right], test) =
                    (sides.each_ref().map(|side| self.symbol(side)), comparison(*relation));
                quote!(({ let (__minimax_left, __minimax_right) = (#left, #right); #test }))
            }
            Op::Worst { family, sign, is_magnitude } => {
                self.worst_case(family, *sign, *is_magnitude)
            }
            Op::Joined { value, .. } => self.symbol(value),
            Op::Rust(call) => self.position_call(call, &call.callee.0, node.at),
            _ => self.place(node),
        }
    }

    /// The data at the front are multiplied as numbers, which takes in any whole arithmetic.
    fn traced_product(&mut self, operands: &[Operand]) -> TokenStream {
        let data: Vec<&Operand> =
            operands.iter().take_while(|operand| !operand.value.is_formula()).collect();
        let first = match data.len() {
            0 => self.symbol(&operands[0].value),
            _ => constant(self.product(quote!(1f64), &data)),
        };
        self.chain(first, &operands[data.len().max(1)..], |emitter, product, operand| {
            let value = emitter.symbol(&operand.value);
            if operand.factor == Factor::Times {
                quote!((#product * #value))
            } else {
                quote!((#product / #value))
            }
        })
    }

    fn traced_fold(&mut self, fold: Fold, terms: &[Term]) -> TokenStream {
        let (join, empty) = match fold {
            Fold::Sum => (quote!(::core::ops::Add::add), 0.0),
            Fold::Prod => (quote!(::core::ops::Mul::mul), 1.0),
            Fold::Max => (quote!(__minimax::Real::max), f64::NEG_INFINITY),
            Fold::Min => (quote!(__minimax::Real::min), f64::INFINITY),
        };
        let push = |term: &Term| {
            self.loops(&term.clauses, Purpose::Parts, |emitter| {
                let value = emitter.symbol(&term.value);
                quote!(__minimax_fold.push(#value);)
            })
        };
        let (pushes, empty): (TokenStream, _) =
            (terms.iter().map(push).collect(), constant(super::number(empty)));
        quote!(({ let mut __minimax_fold = ::std::vec::Vec::new(); #pushes __minimax::Symbol::fold(__minimax_fold, #join, #empty) }))
    }
}

fn not(condition: TokenStream) -> TokenStream {
    quote!((-#condition + 1f64))
}

fn comparison(relation: Relation) -> TokenStream {
    let (less, greater) = (
        quote!(__minimax_left.less(__minimax_right)),
        quote!(__minimax_right.less(__minimax_left)),
    );
    match relation.symbol() {
        "<" => less,
        ">" => greater,
        ">=" => not(less),
        "<=" => not(greater),
        "!=" => quote!((#less + #greater)),
        _ => not(quote!((#less + #greater))),
    }
}
