//! Code for what may be complex, a vector or a matrix, and for the plain formulas that are opened.

use super::branches::has_test;
use super::clauses::Purpose;
use super::steady::Kept;
use super::{Emitter, local, number, span, variant};
use crate::check::form::Field;
use crate::check::opening::Reach;
use crate::check::tree::{Id, Node, Op, Operand, Pick, Selector, Square, Term, Ty};
use crate::parse::syntax::Factor;
use minimax_functions::{Fold, Function};
use proc_macro2::TokenStream;
use quote::quote_spanned;

/// How far an operation opens its operands, whatever stands around it.
fn own_reach(node: &Node) -> Option<Reach> {
    match node.ty {
        Ty::Value(form) if form.field != Field::Real => Some(Reach::Sums),
        Ty::Value(form) if form.shape.is_scalar() => None,
        _ => node.ty.is_wide().then_some(Reach::Functions),
    }
}

impl<'m> Emitter<'m> {
    pub(super) fn opens(&self, node: &Node, reach: Option<Reach>) -> bool {
        self.pass.is_some_and(|pass| pass.openable.opens(node, reach))
    }

    pub(super) fn text(&self, node: &Node) -> &'m str {
        node.at.text.zip(self.pass).map_or("this", |(text, pass)| &pass.texts[text as usize])
    }

    pub(super) fn holds_value(&self, id: Id, ty: &Ty) -> bool {
        matches!(ty, Ty::Value(_)) || self.opened.contains_key(&id)
    }

    pub(super) fn type_of(&self, id: Id, ty: &Ty) -> TokenStream {
        if self.holds_value(id, ty) { quote!(__minimax::Value) } else { self.rust_type(ty) }
    }

    /// What the local, parameter or function `id` gets.
    pub(super) fn value_of(&mut self, id: Id, node: &Node) -> TokenStream {
        match self.opened.get(&id).copied() {
            None => self.value(node),
            reach => self.array(node, reach),
        }
    }

    /// A call of a `let` function.
    pub(super) fn apply(&mut self, id: Id, arguments: &[Node]) -> TokenStream {
        let parameters = self.parameters[&id];
        let argument = |(parameter, argument): (&Node, &Node)| match parameter.op {
            Op::Local { id, .. } => self.value_of(id, argument),
            _ => self.value(argument),
        };
        let (name, arguments) = (local(id), parameters.iter().zip(arguments).map(argument));
        quote!((#name(#(#arguments),*)?))
    }

    /// A local or a call that holds a value.
    pub(super) fn named_value(&mut self, node: &Node) -> TokenStream {
        if let Op::Apply(id, arguments) = &node.op {
            return self.apply(*id, arguments);
        }
        let Op::Local { id, .. } = node.op else { return self.array(node, None) };
        let name = local(id);
        quote!(__minimax::Value::clone(&#name))
    }

    /// Whether it is a part of a list of lists that holds a value, since its elements may be blocks.
    pub(super) fn is_in_opened_list(&self, node: &Node) -> bool {
        match &node.op {
            Op::Index { base, .. } => {
                matches!(base.ty, Ty::List(..)) && self.is_in_opened_list(base)
            }
            Op::Local { id, .. } | Op::Apply(id, _) => self.opened.contains_key(id),
            _ => false,
        }
    }

    pub(super) fn in_opened_list(&mut self, node: &Node) -> TokenStream {
        let Op::Index { base, indices, text } = &node.op else { return self.named_value(node) };
        let (base, index) = (self.in_opened_list(base), self.real(&indices[0]));
        quote!((#base.at(#index, #text)?))
    }

    /// A value as the plain type of `node`.
    pub(super) fn as_plain(&self, value: &TokenStream, node: &Node, text: &str) -> TokenStream {
        match node.ty {
            Ty::Number(_) => quote!((__minimax_b.datum(&#value, #text)?)),
            Ty::List(..) => {
                let ty = self.rust_type(&node.ty);
                quote!((<#ty as __minimax::FromValue>::from_value(&#value, __minimax_b, #text)?))
            }
            _ if self.is_tracing => {
                quote!(__minimax_b.symbol_of(__minimax_b.number(&#value, #text)?))
            }
            _ => quote!((__minimax_b.number(&#value, #text)?)),
        }
    }

    pub(super) fn single(&mut self, node: &Node, inner: &Node, text: Option<&str>) -> TokenStream {
        let value = match &inner.op {
            Op::Rust(call) => self.call(call, None, None, true, inner.at),
            _ => self.array(inner, None),
        };
        self.as_plain(&value, node, text.unwrap_or(self.text(inner)))
    }

    /// A value of data as what a Rust function takes.
    pub(super) fn export(&mut self, node: &Node, text: &str) -> TokenStream {
        let Ty::Value(form) = node.ty else { return self.value(node) };
        let (value, is_list, is_complex) =
            (self.array(node, None), !form.shape.is_scalar(), form.field != Field::Real);
        let mut all = quote!(#value.data(#is_list, #is_complex, #text)?);
        if is_complex {
            all = quote!(__minimax::complexes(&#all));
        }
        if is_list {
            quote!((#all))
        } else {
            quote!(({ let __minimax_all = #all; __minimax_all[0] }))
        }
    }

    /// A `Value`, opened as far as `reach`.
    pub(super) fn array(&mut self, node: &Node, reach: Option<Reach>) -> TokenStream {
        let is_plain = matches!(node.ty, Ty::Number(_) | Ty::Formula(_));
        if is_plain && !self.opens(node, reach) {
            let plain = self.value(node);
            return match node.ty {
                Ty::Number(_) => quote!(__minimax::Value::real(#plain)),
                _ if self.is_tracing => quote!(__minimax::Value::of(__minimax_b.expr_of(#plain))),
                _ => quote!(__minimax::Value::of(#plain)),
            };
        }
        let (reach, text) = (reach.max(own_reach(node)), self.text(node));
        match &node.op {
            Op::Imaginary(value) => {
                let value = number(*value);
                quote!(__minimax::Value::imaginary(#value))
            }
            Op::Read { data, text, .. } => self.read(data, text),
            Op::Single(inner, _) | Op::Lift(inner) => self.array(inner, reach),
            Op::UnderPower(pair) => self.array(&pair[0], reach),
 Op::Imported(inner) => self.imported(|emitter| emitter.array(inner, reach)),
 Op::Slope(slope) => self.slope(slope, reach.max(Some(Reach::Functions)), text),
 Op::Integral(integral) => self.integral(integral, reach),
            Op::Local { id, .. } | Op::Apply(id, _)
                if is_plain || matches!(node.ty, Ty::Value(_)) || self.opens(node, reach) =>
            {
                if let Some(reach) = reach.filter(|_| !matches!(node.ty, Ty::Value(_))) {
                    self.opened
                        .entry(*id)
                        .and_modify(|known| *known = reach.max(*known))
                        .or_insert(reach);
                }
                self.named_value(node)
            }
            Op::Unknown { id, indices, .. } => {
                let (name, indices) = (local(*id), indices.iter().map(|index| self.real(index)));
                quote!((__minimax_b.unknowns(&#name, &[#(#indices),*])?))
            }
            Op::Sum(parts) => {
                let first = self.array(&parts[0].1, reach);
                let first =
                    if parts[0].0 { quote!((__minimax_b.negate(&#first, #text)?)) } else { first };
                self.chain(first, &parts[1..], |emitter, sum, (minus, part)| {
                    let (part, operation) = (
                        emitter.array(part, reach),
                        if *minus { quote!(subtract) } else { quote!(add) },
                    );
                    quote!((__minimax_b.#operation(&#sum, &#part, #text)?))
                })
            }
            Op::Product(operands) => self.array_product(operands, reach, text),
            Op::Power(pair) => {
                let [base, exponent] = pair.each_ref().map(|side| self.array(side, reach));
                quote!((__minimax_b.power(&#base, &#exponent, #text)?))
            }
            Op::Function(function, arguments) => {
                let is_magnitude_of_data = *function == Function::Abs && !node.ty.has_unknowns();
                let reach = reach.max(is_magnitude_of_data.then_some(Reach::Data));
                let arguments = arguments.iter().map(|argument| self.array(argument, reach));
                let function = variant(function);
                quote!((__minimax_b.apply(__minimax::Function::#function, &[#(&#arguments),*], #text)?))
            }
            Op::Fold { fold, terms, text } => {
                let own = if is_plain { None } else { Some(Reach::of_fold(terms)) };
                self.array_fold(
                    *fold,
                    terms,
                    reach.filter(|&reach| reach == Reach::Sums).or(own),
                    text,
                )
            }
            Op::If(branches, otherwise) if has_test(branches) && self.is_tracing => {
 branches.iter().rev().fold(self.array(otherwise, reach), |rest, (condition, value)| {
 let (condition, value) = (self.symbol(condition), self.array(value, reach));
 quote!((__minimax_b.either_value(__minimax_b.expr_of(-#condition + 0.5f64), &#value, &#rest, #text)?))
 })
 }
 Op::If(branches, otherwise) if has_test(branches) => {
                let join = quote!(__minimax_b.either_value(__minimax_test, &__minimax_then, &__minimax_else, #text));
                self.pieces(branches, otherwise, &join, &|emitter, piece| {
                    emitter.array(piece, reach)
                })
            }
            Op::If(branches, otherwise) => {
                let (conditions, values): (Vec<_>, Vec<_>) = branches
                    .iter()
                    .map(|branch| (self.condition(&branch.0), self.array(&branch.1, reach)))
                    .unzip();
                let otherwise = self.array(otherwise, reach);
                quote!((#(if #conditions { #values } else)* { #otherwise }))
            }
            Op::Block(lets, body) => {
                let body = self.array(body, reach);
                self.block(lets, &body)
            }
            Op::List(terms) | Op::Stack(terms) if !is_literal(terms) => {
                let push = |term: &Term| {
                    self.loops(&term.clauses, Purpose::Parts, |emitter| {
                        let value = emitter.array(&term.value, reach);
                        quote!(__minimax_b.append(&mut __minimax_list, #value)?;)
                    })
                };
                let pushes: TokenStream = terms.iter().map(push).collect();
                quote!(({ let mut __minimax_list = ::std::vec::Vec::new(); #pushes __minimax::Value::stack(__minimax_list) }))
            }
            Op::Part(base, selector, text) => self.part(base, selector, reach, text),
            Op::Picked(pick, entry) => self.picked(pick, entry, reach),
            Op::Root(squares) => self.root(squares, reach, text),
            Op::Named(call) if !matches!(node.ty, Ty::Rust { .. }) => {
                self.named(call, reach, node.at)
            }
            Op::Rust(call) if matches!(node.ty, Ty::Value(_)) => {
                self.call(call, None, None, false, node.at)
            }
            _ if matches!(node.ty, Ty::Value(_)) => {
                let place = self.reference(node);
                quote!(__minimax::Value::clone(#place))
            }
            _ => self.read(node, text),
        }
    }

    fn read(&mut self, data: &Node, text: &str) -> TokenStream {
        let at = span(data.at);
        let read = self.in_cell(data, |data| quote_spanned!(at=> __minimax_b.read(#data, #text)));
        self.read_once(data, Kept::Value, read)
    }

    /// Plain data are multiplied as numbers, which takes in any whole arithmetic, and applied last.
    fn array_product(
        &mut self,
        operands: &[Operand],
        reach: Option<Reach>,
        text: &str,
    ) -> TokenStream {
        let whole = operands
            .iter()
            .rposition(|one| one.factor == Factor::Remainder)
            .map_or(0, |last| last + 1);
        let is_data = |(k, one): &(usize, &Operand)| {
            *k < whole || (matches!(one.value.ty, Ty::Number(_)) && !self.opens(&one.value, reach))
        };
        let (data, values): (Vec<_>, Vec<_>) = operands.iter().enumerate().partition(is_data);
        let factor = self.product(number(1.0), &data.iter().map(|one| one.1).collect::<Vec<_>>());
        let mut factor = Some(quote!(__minimax::Value::real(#factor)));
        let (first, rest) = match values.split_first() {
            Some((first, rest)) if first.1.factor == Factor::Times => {
                (Some(self.array(&first.1.value, reach)), rest)
            }
            _ => (factor.take(), &values[..]),
        };
        let product =
            self.chain(first.unwrap_or_default(), rest, |emitter, product, (_, operand)| {
                let value = emitter.array(&operand.value, reach);
                let operation =
                    if operand.factor == Factor::Times { quote!(multiply) } else { quote!(divide) };
                quote!((__minimax_b.#operation(&#product, &#value, #text)?))
            });
        match factor.filter(|_| !data.is_empty()) {
            Some(factor) => quote!((__minimax_b.multiply(&#product, &#factor, #text)?)),
            None => product,
        }
    }

    fn array_fold(
        &mut self,
        fold: Fold,
        terms: &[Term],
        reach: Option<Reach>,
        text: &str,
    ) -> TokenStream {
        let push = |term: &Term| {
            self.loops(&term.clauses, Purpose::Parts, |emitter| {
                let value = emitter.array(&term.value, reach);
                quote!(__minimax_fold.push(&#value);)
            })
        };
        let (pushes, name): (TokenStream, _) = (terms.iter().map(push).collect(), variant(&fold));
        quote!(({
            let mut __minimax_fold = <__minimax::Collected as ::core::default::Default>::default();
            #pushes
            __minimax_b.fold(__minimax::Fold::#name, __minimax_fold, #text)?
        }))
    }

    fn part(
        &mut self,
        base: &Node,
        selector: &Selector,
        reach: Option<Reach>,
        text: &str,
    ) -> TokenStream {
        let base = self.array(base, reach.max(Some(Reach::Functions)));
        match selector {
            Selector::Length => quote!(__minimax::Value::real(#base.length(#text)?)),
            Selector::Field(place, _) => {
                let place = number(*place as f64);
                quote!((#base.at(#place, #text)?))
            }
            Selector::Item(index) => {
                let index = self.real(index);
                quote!((#base.at(#index, #text)?))
            }
            Selector::Slice(first, end) => {
                let (first, end) = (self.real(first), end.as_ref().map(|end| self.real(end)));
                let end = end.map_or(quote!(None), |end| quote!(Some(#end)));
                quote!((#base.slice(#first, ::core::option::Option::#end, #text)?))
            }
        }
    }

    fn picked(&mut self, pick: &Pick, entry: &Node, reach: Option<Reach>) -> TokenStream {
        let (name, text, index) = (local(pick.id), &pick.text, self.array(&pick.index, None));
        let entry = self.array(entry, reach.max(Some(Reach::Functions)));
        quote!((__minimax_b.pick(&#index, &|#name: ::core::primitive::f64| {
            let __minimax_result = #entry;
            ::core::result::Result::Ok(__minimax_result)
        }, #text)?))
    }

    fn root(&mut self, squares: &[Square], reach: Option<Reach>, text: &str) -> TokenStream {
        let push = |square: &Square| {
            self.loops(&square.clauses, Purpose::Parts, |emitter| {
                let (reach, is_summed) = (square.summed.unwrap_or(reach), square.summed.is_some());
                let [weight, base] = [&square.weight, &square.base].map(|node| emitter.array(node, reach));
                quote!(__minimax_b.square(&mut __minimax_squares, [#weight, #base], #is_summed, #text)?;)
            })
        };
        let pushes: TokenStream = squares.iter().map(push).collect();
        quote!(({ let mut __minimax_squares = ::std::vec::Vec::new(); #pushes __minimax_b.root(&__minimax_squares, #text)? }))
    }
}

/// A list of numbers as written, which is quicker to compile as a table.
fn is_literal(terms: &[Term]) -> bool {
    terms.iter().all(|term| term.clauses.is_empty() && term.value.as_constant().is_some())
}
