//! Declarations, terms and rows.

use super::clauses::Purpose;
use super::steady::Kept;
use super::{Emitter, local, span};
use crate::check::opening::Reach;
use crate::check::spelling;
use crate::check::tracing::UNTRACEABLE;
use crate::check::tree::{Body, Family, Id, Node, Op, Statement, Ty};
use crate::parse::syntax::{Domain, Relation};
use proc_macro2::TokenStream;
use quote::quote_spanned;

/// A closure's type holds those of the closures that it calls, and rustc walks that tree once for each
/// path. Further up a chain the type is erased.
const LONGEST_TYPED_CHAIN: usize = 2;

impl Emitter<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) -> TokenStream {
        // Uses come after definitions, and decide which of those are opened.
        let written: Vec<_> =
            statements.iter().rev().map(|statement| self.statement(statement)).collect();
        written.into_iter().rev().collect()
    }

    fn statement(&mut self, statement: &Statement) -> TokenStream {
        match statement {
            Statement::Var { id, name, sizes, spreads, domain } => {
                let (var, place) = (local(*id), format!("`var {name}`"));
                let sizes: Vec<_> = sizes.iter().map(|size| self.real(size)).collect();
                let is_complex = domain.is_complex();
                let spread = |(k, spread)| self.spread(spread, true, is_complex && k == 2);
                let spreads: Vec<_> = spreads.iter().enumerate().map(spread).collect();
                let domain = self.domain(domain);
                quote! {
                    __minimax_b.enter(#place);
                    let __minimax_domain = #domain;
                    let #var = __minimax_b.shape(#name, [#(#sizes),*], &__minimax_domain)?;
                    __minimax_b.declare(&#var, #(#spreads,)* __minimax_domain)?;
                }
            }
            Statement::Let { id, name, value } => {
                let (place, binding) = (format!("`let {name}`"), self.binding(*id, value));
                quote!(__minimax_b.enter(#place); #binding)
            }
            Statement::Function { id, parameters, body, remember, chain, is_in_slope } => {
                let write = |emitter: &mut Self| {
                    emitter
                        .hot(|emitter| emitter.function(*id, parameters, body, *remember, *chain))
                };
                if *is_in_slope { self.in_slope(true, write) } else { write(self) }
            }
            Statement::Family(family) => self.family(family, true),
            Statement::Objective { maximize, within, families } => {
                let within = match within.as_ref().map(|share| self.real(share)) {
                    Some(share) => {
                        quote!({ __minimax_b.enter("the priorities"); ::core::option::Option::Some(#share) })
                    }
                    None => quote!(::core::option::Option::None),
                };
                let families = families.iter().map(|family| self.family(family, true));
                quote!(if __minimax_b.objective(#maximize, #within)? { #(#families)* __minimax_b.end_objective()?; })
            }
            Statement::Publish(..) if self.is_tracing => quote!(),
            Statement::Publish(field, value) => {
                let (name, rank, is_complex) =
                    (spelling(&field.name), field.rank, field.domain == Domain::Complex);
                let reach = if is_complex {
                    Some(Reach::Sums)
                } else {
                    (rank > 0).then_some(Reach::Functions)
                };
                let (place, value) = (format!("`pub let {name}`"), self.array(value, reach));
                quote!(__minimax_b.enter(#place); __minimax_b.publish(#name, &#value, #rank, #is_complex)?;)
            }
        }
    }

    pub(super) fn hot<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let was_hot = std::mem::replace(&mut self.is_hot, true);
        let written = write(self);
        self.is_hot = was_hot;
        written
    }

    /// A `let` statement for a value of any type.
    pub(super) fn binding(&mut self, id: Id, value: &Node) -> TokenStream {
        let name = local(id);
        let value = if value.ty.is_bulky() && !self.opened.contains_key(&id) {
            self.reference(value)
        } else {
            self.value_of(id, value)
        };
        quote!(let #name = #value;)
    }

    fn domain(&mut self, domain: &Domain<(Node, String)>) -> TokenStream {
        let (node, text) = match domain {
            Domain::Real => return quote!(__minimax::Domain::Real),
            Domain::Complex => return quote!(__minimax::Domain::Complex),
            Domain::Symmetric => return quote!(__minimax::Domain::Symmetric),
            Domain::Hermitian => return quote!(__minimax::Domain::Hermitian),
            Domain::Integer => return quote!(__minimax::Domain::Integer),
            Domain::OneOf(choices) => choices,
        };
        let values = match node.ty.is_bulky() {
            true => {
                let data = self.reference(node);
                let read = quote_spanned!(span(node.at)=> (&&__minimax::Of(#data)).minimax_choices(__minimax_b, #text)?);
                self.read_once(node, Kept::Choices, read)
            }
            false => {
                let value = self.array(node, Some(Reach::Functions));
                quote!(#value.data(true, false, #text)?)
            }
        };
        quote!(__minimax_b.one_of(#values, #text)?)
    }

    /// A bound, a start or an end of an interval. Arithmetic on data gives one for each if it `may_be_many`.
    pub(super) fn spread(
        &mut self,
        node: &Node,
        may_be_many: bool,
        is_complex: bool,
    ) -> TokenStream {
        let reach = may_be_many.then_some(if is_complex { Reach::Sums } else { Reach::Functions });
        if is_complex || matches!(node.ty, Ty::Value(_)) || self.opens(node, reach) {
            let (value, text) = (self.array(node, reach), self.text(node));
            return quote!(#value.spread(#is_complex, #text)?);
        }
        if node.ty.is_bulky() {
            let data = self.reference(node);
            return self.read_once(
                node,
                Kept::Spread,
                quote_spanned!(span(node.at)=> __minimax::spread(#data)),
            );
        }
        let value = self.real(node);
        quote!(__minimax::Spread::One(#value))
    }

    /// The `u64`s that tell one value of a local from another.
    pub(super) fn key_of(&self, node: &Node) -> Vec<TokenStream> {
        let Op::Local { id, .. } = node.op else { return Vec::new() };
        let name = local(id);
        let count: usize = match node.is_formula() {
            _ if self.holds_value(id, &node.ty) => 6,
            true => 3,
            false => return vec![quote!(#name.to_bits())],
        };
        (0..count).map(|k| quote!(#name.key()[#k])).collect()
    }

    fn function(
        &mut self,
        id: Id,
        parameters: &[Node],
        body: &Node,
        remember: bool,
        chain: usize,
    ) -> TokenStream {
        let (name, value) = (local(id), self.value_of(id, body));
        let (mut declared, mut types, mut key) = (Vec::new(), Vec::new(), Vec::new());
        for parameter in parameters {
            let Op::Local { id, .. } = parameter.op else { continue };
            let (name, ty) = (local(id), self.type_of(id, &parameter.ty));
            declared.push(quote!(#name: #ty));
            types.push(ty);
            key.extend(self.key_of(parameter));
        }
        let result = self.type_of(id, &body.ty);
        let result = quote!(::core::result::Result<#result, __minimax::Error>);
        let start = match chain > LONGEST_TYPED_CHAIN {
            true => quote!(let #name: &dyn ::core::ops::Fn(#(#types),*) -> #result = &),
            false => quote!(let #name =),
        };
        let start = quote!(#start |#(#declared),*| -> #result);
        if !remember {
            return quote!(#start { ::core::result::Result::Ok(#value) };);
        }
        quote! {
            let __minimax_memo = <__minimax::Memo<_, _> as ::core::default::Default>::default();
            #start {
                let __minimax_key = [#(#key),*];
                match __minimax_memo.get(&__minimax_key) {
                    ::core::option::Option::Some(__minimax_known) => ::core::result::Result::Ok(__minimax_known),
                    ::core::option::Option::None => __minimax_memo.keep(__minimax_b, __minimax_key, #value),
                }
            };
        }
    }

    /// An `Expr`, or a `Symbol` while tracing.
    pub(super) fn worst_case(
        &mut self,
        family: &Family,
        sign: f64,
        is_magnitude: bool,
    ) -> TokenStream {
        let (code, sign, label) = (self.family(family, false), super::number(sign), &family.label);
        let result = if self.is_tracing {
            quote!(symbol(#sign))
        } else {
            quote!(finish(#sign, #is_magnitude, #label)?)
        };
        quote!(({ let __minimax_worst = __minimax_b.worst_case(#label)?; #code __minimax_worst.#result }))
    }

    fn family(&mut self, family: &Family, is_written: bool) -> TokenStream {
        let Family { label, relation, body } = family;
        let loops = body.iter().flat_map(|body| &body.loops);
        let is_term = relation.is_none() && is_written;
        let code = match body {
            Ok(body) if body.reach.is_some() => self.wide_body(body, *relation, label),
            Ok(body) => self.family_body(body, *relation),
            Err(reason) => quote!(__minimax_b.untraceable(#reason);),
        };
        let code = match self.is_tracing {
            true => quote!(__minimax_b.record(&|| { #code ::core::result::Result::Ok(()) });),
            false => code,
        };
        quote!(__minimax_b.family(#label, &[#(#loops),*], #is_term); #code)
    }

    fn wide_body(&mut self, body: &Body, relation: Option<Relation>, label: &str) -> TokenStream {
        let demand = demand(body, relation);
        self.loops(&body.clauses, Purpose::Family, |emitter| {
            let sides = body.sides.iter().map(|side| emitter.array(side, body.reach));
            quote!(__minimax_b.demand(#demand, &[#(&#sides),*], #label)?;)
        })
    }

    fn family_body(&mut self, body: &Body, relation: Option<Relation>) -> TokenStream {
        let demand = demand(body, relation);
        self.loops(&body.clauses, Purpose::Family, |emitter| {
            let sides: Vec<_> = body.sides.iter().map(|side| emitter.formula(side)).collect();
            match emitter.is_tracing {
                true if sides.is_empty() => quote!(__minimax_b.only_conditions(#UNTRACEABLE);),
                true => quote!(__minimax_b.demand_of_symbols(#demand, &[#(#sides),*]);),
                false => quote!(__minimax_b.demand_of(#demand, &[#(#sides),*])?;),
            }
        })
    }

    /// The Rust type of something that is not Rust data.
    pub(super) fn rust_type(&self, ty: &Ty) -> TokenStream {
        match ty {
            Ty::Formula(_) if self.is_tracing => quote!(__minimax::Symbol),
            Ty::Formula(_) => quote!(__minimax::Expr),
            Ty::Value(_) => quote!(__minimax::Value),
            Ty::Condition => quote!(::core::primitive::bool),
            Ty::List(item, _) => {
                let item = self.rust_type(item);
                quote!(::std::vec::Vec<#item>)
            }
            Ty::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.rust_type(part));
                quote!((#(#parts,)*))
            }
            Ty::Number(_) | Ty::Rust { .. } | Ty::Unknowns(_) => quote!(::core::primitive::f64),
        }
    }
}

fn demand(body: &Body, relation: Option<Relation>) -> TokenStream {
    let demand = match relation {
        None => quote!(Least),
        Some(Relation::Equal) if body.has_interval() => quote!(EqualEverywhere),
        Some(Relation::Equal) => quote!(Equal),
        Some(Relation::AtMost) => quote!(AtMost),
        Some(_) => quote!(AtLeast),
    };
    quote!(__minimax::Demand::#demand)
}
