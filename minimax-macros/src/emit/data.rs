//! Code for whatever depends on no unknown.

use super::clauses::Purpose;
use super::steady::Kept;
use super::{Emitter, local, number, span};
use crate::check::tree::{Id, Node, Op, Operand, Term, Tokens, Ty};
use crate::parse::syntax::{Factor, Relation};
use minimax_functions::{Fold, Function};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote_spanned};

/// A longer chain of operations is written as statements, which cost the compiler no depth.
const LONGEST_EXPRESSION: usize = 8;

impl Emitter<'_> {
    /// An owned value of the node's own type.
    pub(super) fn value(&mut self, node: &Node) -> TokenStream {
        match (&node.ty, &node.op) {
            (Ty::Formula(_), _) => self.formula(node),
            (Ty::Number(_), _) => self.real(node),
            (Ty::Condition, _) => self.condition(node),
            (Ty::Value(_), _) => self.array(node, None),
            (_, Op::Apply(id, _)) if self.opened.contains_key(id) => self.place(node),
            (_, Op::List(_) | Op::Tuple(_) | Op::Apply(..)) => self.made(node),
            (_, Op::Block(..)) => self.place(node),
            _ => {
                let place = self.reference(node);
                quote!(::core::clone::Clone::clone(#place))
            }
        }
    }

    pub(super) fn reference(&mut self, node: &Node) -> TokenStream {
        let place = self.place(node);
        quote_spanned!(span(node.at)=> &#place)
    }

    /// Where the node's value is, without moving it.
    pub(super) fn place(&mut self, node: &Node) -> TokenStream {
        let at = span(node.at);
        match &node.op {
            Op::External(Tokens(tokens)) => quote_spanned!(at=> (#tokens)),
            Op::Local { id, .. } | Op::Apply(id, _) if self.opened.contains_key(id) => {
                let value = self.named_value(node);
                self.as_plain(&value, node, self.text(node))
            }
            Op::Single(inner, text) => self.single(node, inner, text.as_deref()),
            Op::Named(call) => self.named_on_data(call, node.at),
            Op::Imported(inner) => self.imported(|emitter| emitter.place(inner)),
            Op::Frozen(inner, text) => {
                let symbol = self.symbol(inner);
                quote!((__minimax_b.frozen(#symbol, #text)?))
            }
            Op::Local { id, is_reference } => {
                let name = local(*id);
                if *is_reference { quote_spanned!(at=> (*#name)) } else { quote!(#name) }
            }
            Op::Field(base, Tokens(member)) => {
                let base = self.place(base);
                quote_spanned!(at=> (#base.#member))
            }
            Op::Index { .. } if self.is_in_opened_list(node) => {
                let value = self.in_opened_list(node);
                self.as_plain(&value, node, self.text(node))
            }
            Op::Index { base, indices, text } => {
                let indices: Vec<_> = indices.iter().map(|index| self.index(index)).collect();
                self.cell(base, &indices, text, at)
            }
            Op::Rust(_)
            | Op::Range(_)
            | Op::List(_)
            | Op::Tuple(_)
            | Op::Apply(..)
            | Op::Export(..) => self.made_once(node),
            Op::Block(lets, body) => {
                let body = self.value(body);
                self.block(lets, &body)
            }
            _ => self.value(node),
        }
    }

    /// A new temporary.
    pub(super) fn made(&mut self, node: &Node) -> TokenStream {
        match &node.op {
            Op::Export(value, text) => self.export(value, text),
            Op::Rust(call) => self.data_call(call, &call.callee.0, span(node.at)),
            Op::Range(ends) => {
                let [first, end] = ends.each_ref().map(|end| self.real(end));
                quote!((#first as ::core::primitive::i64..#end as ::core::primitive::i64))
            }
            Op::List(terms) => self.list(terms, &node.ty),
            Op::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.value(part));
                quote!((#(#parts,)*))
            }
            Op::Apply(id, arguments) => self.apply(*id, arguments),
            _ => self.place(node),
        }
    }

    pub(super) fn block(&mut self, lets: &[(Id, Node)], body: &TokenStream) -> TokenStream {
        let lets: TokenStream = lets.iter().map(|(id, value)| self.binding(*id, value)).collect();
        quote!(({ #lets let __minimax_result = #body; __minimax_result }))
    }

    fn list(&mut self, terms: &[Term], ty: &Ty) -> TokenStream {
        let ty = self.rust_type(ty);
        if terms.iter().all(|term| term.clauses.is_empty() && term.value.as_constant().is_some()) {
            let values = terms.iter().map(|term| self.real(&term.value));
            return quote!(<[::core::primitive::f64]>::to_vec(&[#(#values),*]));
        }
        let push = |term: &Term| {
            self.loops(&term.clauses, Purpose::Parts, |emitter| {
                let value = emitter.value(&term.value);
                match term.value.ty {
                    Ty::List(..) => quote!(__minimax_b.append_row(&mut __minimax_list, #value)?;),
                    _ => quote!(__minimax_list.push(#value);),
                }
            })
        };
        let pushes: TokenStream = terms.iter().map(push).collect();
        quote!(({ let mut __minimax_list: #ty = ::std::vec::Vec::new(); #pushes __minimax_list }))
    }

    /// An `f64`.
    pub(super) fn real(&mut self, node: &Node) -> TokenStream {
        match &node.op {
            Op::Constant(value) => number(*value),
            Op::Read { data, whole, text } => {
                let number = self.number_in(data, *whole, text, span(node.at));
                self.read_once(data, Kept::Number, number)
            }
            Op::Size { id, depth } => {
                let name = local(*id);
                quote!(#name.size(#depth))
            }
            Op::Sum(parts) => {
                let total = self.chain(
                    quote!(__minimax::Total::ZERO),
                    parts,
                    |emitter, sum, (minus, part)| {
                        let part = emitter.real(part);
                        if *minus { quote!(#sum.plus(-#part)) } else { quote!(#sum.plus(#part)) }
                    },
                );
                quote!(#total.value())
            }
            Op::Product(operands) => {
                self.product(number(1.0), &operands.iter().collect::<Vec<_>>())
            }
            Op::Power(pair) => {
                let [base, exponent] = pair.each_ref().map(|side| self.real(side));
                quote!(__minimax::Real::powf(#base, #exponent))
            }
            Op::Function(function, arguments) => {
                let arguments = arguments.iter().map(|argument| self.real(argument));
                let name = format_ident!("{}", function.name());
                let owner = match function {
                    Function::Sin | Function::Cos | Function::Tan => quote!(__minimax),
                    Function::Asinh | Function::Acosh | Function::Atanh => quote!(__minimax::Real),
                    _ => quote!(::core::primitive::f64),
                };
                quote!(#owner::#name(#(#arguments),*))
            }
            Op::Fold { fold, terms, text } => self.fold(*fold, terms, text),
            Op::If(branches, otherwise) => self.choice(branches, otherwise, Self::real),
            _ => self.place(node),
        }
    }

    fn number_in(&mut self, data: &Node, is_whole: bool, text: &str, at: Span) -> TokenStream {
        if is_whole {
            let data = self.reference(data);
            return quote_spanned!(at=> __minimax::whole(#data));
        }
        self.in_cell(data, |data| quote_spanned!(at=> __minimax::real(#data, #text)))
    }

    /// What `read` makes of a reference to the data. An error names the cell, by the values of its indices.
    pub(super) fn in_cell(
        &mut self,
        data: &Node,
        read: impl Fn(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let (Op::Index { base, indices, text: name }, Ty::Rust { .. }) = (&data.op, &data.ty)
        else {
            let read = read(self.reference(data));
            return quote_spanned!(span(data.at)=> (#read?));
        };
        let values: Vec<_> = indices.iter().map(|index| self.index(index)).collect();
        let indices: Vec<_> =
            (0..indices.len()).map(syn::Index::from).map(|k| quote!(__minimax_cell.#k)).collect();
        let cell = self.cell(base, &indices, name, span(data.at));
        let number = read(quote_spanned!(span(data.at)=> &#cell));
        quote!(({
            let __minimax_number = match (#(#values,)*) {
                __minimax_cell => __minimax::in_cell(#number, #name, &[#(&#indices),*])?,
            };
            __minimax_number
        }))
    }

    /// A number, or the key of a map.
    fn index(&mut self, index: &Node) -> TokenStream {
        if !index.ty.is_bulky() {
            return self.real(index);
        }
        let data = self.reference(index);
        quote_spanned!(span(index.at)=> (&&&__minimax::Of(#data)).minimax_key())
    }

    fn cell(&mut self, base: &Node, indices: &[TokenStream], text: &str, at: Span) -> TokenStream {
        let function =
            format_ident!("{}", if indices.len() == 1 { "at" } else { "cell" }, span = at);
        let base = self.reference(base);
        quote_spanned!(at=> (*__minimax::#function(#base, #(#indices,)* #text)?))
    }

    pub(super) fn chain<T>(
        &mut self,
        first: TokenStream,
        rest: &[T],
        step: impl Fn(&mut Self, TokenStream, &T) -> TokenStream,
    ) -> TokenStream {
        if rest.len() <= LONGEST_EXPRESSION {
            return rest.iter().fold(first, |so_far, next| step(self, so_far, next));
        }
        let steps = rest.iter().map(|next| step(self, quote!(__minimax_so_far), next));
        quote!(({ let mut __minimax_so_far = #first; #(__minimax_so_far = #steps;)* __minimax_so_far }))
    }

    /// `first` times, over or modulo each operand in turn.
    pub(super) fn product(&mut self, first: TokenStream, operands: &[&Operand]) -> TokenStream {
        self.chain(first, operands, |emitter, product, operand| {
            let value = emitter.real(&operand.value);
            match operand.factor {
                Factor::Times => quote!((#product * #value)),
                Factor::Over if operand.rounds_down => {
                    quote!((__minimax::quotient(#product, #value)?))
                }
                Factor::Over => quote!((#product / #value)),
                Factor::Remainder => quote!((__minimax::remainder(#product, #value)?)),
            }
        })
    }

    fn fold(&mut self, fold: Fold, terms: &[Term], text: &str) -> TokenStream {
        let step = |term: &Term| {
            self.loops(&term.clauses, Purpose::Data, |emitter| {
                let value = emitter.real(&term.value);
                match fold {
                    Fold::Sum => quote!(__minimax_fold = __minimax_fold.plus(#value);),
                    Fold::Prod => quote!(__minimax_fold *= #value;),
                    Fold::Max => quote!(__minimax_fold.take_greater(#value);),
                    Fold::Min => quote!(__minimax_fold.take_lesser(#value);),
                }
            })
        };
        let steps: TokenStream = terms.iter().map(step).collect();
        match fold {
            Fold::Sum => {
                quote!(({ let mut __minimax_fold = __minimax::Total::ZERO; #steps __minimax_fold.value() }))
            }
            Fold::Prod => quote!(({ let mut __minimax_fold = 1f64; #steps __minimax_fold })),
            Fold::Max | Fold::Min => {
                quote!(({ let mut __minimax_fold = <__minimax::Extreme as ::core::default::Default>::default(); #steps __minimax_fold.finish(#text)? }))
            }
        }
    }

    pub(super) fn choice(
        &mut self,
        branches: &[(Node, Node)],
        otherwise: &Node,
        value: fn(&mut Self, &Node) -> TokenStream,
    ) -> TokenStream {
        let (conditions, values): (Vec<_>, Vec<_>) = branches
            .iter()
            .map(|branch| (self.condition(&branch.0), value(self, &branch.1)))
            .unzip();
        let otherwise = value(self, otherwise);
        quote!((#(if #conditions { #values } else)* { #otherwise }))
    }

    /// A `bool`.
    pub(super) fn condition(&mut self, node: &Node) -> TokenStream {
        match &node.op {
            Op::Not(inner) => {
                let inner = self.condition(inner);
                quote!((!#inner))
            }
            Op::Logic { all, parts } => {
                let first = self.condition(&parts[0]);
                self.chain(first, &parts[1..], |emitter, so_far, part| {
                    let part = emitter.condition(part);
                    if *all { quote!((#so_far && #part)) } else { quote!((#so_far || #part)) }
                })
            }
            Op::Compare(relation, sides) if sides[0].ty.is_bulky() => {
                let ([left, right], equal) = (
                    sides.each_ref().map(|side| self.reference(side)),
                    *relation == Relation::Equal,
                );
                quote_spanned!(span(node.at)=> ((&&__minimax::Of((#left, #right))).minimax_equal() == #equal))
            }
            Op::Compare(relation, sides) => {
                let ([left, right], symbol) = (
                    sides.each_ref().map(|side| self.real(side)),
                    relation.symbol().parse::<TokenStream>().ok(),
                );
                quote!((__minimax::comparable(#left)? #symbol __minimax::comparable(#right)?))
            }
            _ => {
                let data = self.reference(node);
                self.read_once(
                    node,
                    Kept::Truth,
                    quote_spanned!(span(node.at)=> __minimax::truth(#data)),
                )
            }
        }
    }
}
