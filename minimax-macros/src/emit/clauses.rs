//! `for` and `if` clauses as Rust's loops.

use super::steady::Kept;
use super::{Emitter, local, span};
use crate::check::opening::Reach;
use crate::check::tree::{Clause, Id, Interval, Node, Pattern, Source, Ty};
use proc_macro2::TokenStream;
use quote::quote_spanned;

/// What the innermost turn makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A number that is folded away.
    Data,
    /// A part of a formula or of a list.
    Parts,
    /// A term or a row, whose loop variables are noted for reports.
    Family,
}

impl Emitter<'_> {
    pub(super) fn loops(
        &mut self,
        clauses: &[Clause],
        purpose: Purpose,
        body: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let mut code = if clauses.is_empty() { body(self) } else { self.hot(body) };
        for (k, clause) in clauses.iter().enumerate().rev() {
            code = match clause {
                Clause::If(condition) => {
                    let condition = self.condition(condition);
                    quote!(if #condition { #code })
                }
                Clause::Matching { pattern, names, data } => {
                    let (pattern, data) = (&pattern.0, self.reference(data));
                    let (locals, names) =
                        (names.iter().map(|name| local(name.1)), names.iter().map(|name| &name.0));
                    // The user's names end with the arm, so they hide nothing in the code.
                    quote!(if let ::core::option::Option::Some((#(#locals,)*)) = (match #data {
                        #pattern => ::core::option::Option::Some((#(#names,)*)),
                        _ => ::core::option::Option::None,
                    }) { #code })
                }
                Clause::Region(intervals, cuts) => self.region(intervals, cuts, &code),
                Clause::For { position, source, counter } => {
                    let load = match purpose {
                        Purpose::Parts if k + 1 == clauses.len() => quote!(Parts),
                        Purpose::Family if k + 1 == clauses.len() => quote!(Rows),
                        _ => quote!(Steps),
                    };
                    let noted = (purpose == Purpose::Family).then_some(*position);
                    self.for_loop(source, *counter, &quote!(__minimax::Load::#load), noted, &code)
                }
            };
        }
        code
    }

    fn region(&mut self, intervals: &[Interval], cuts: &[Node], body: &TokenStream) -> TokenStream {
        let is_cut = !cuts.is_empty();
        let (mut region, mut variables) = (quote!(__minimax_b.region(#is_cut)), TokenStream::new());
        for (k, Interval { id, position, size, ends, order }) in intervals.iter().enumerate() {
            let count = match size.as_ref().map(|size| self.real(size)) {
                Some(size) => quote!(::core::option::Option::Some(#size)),
                None => quote!(::core::option::Option::None),
            };
            region.extend(match order {
                Some(text) => {
                    let reach = size.is_some().then_some(Reach::Functions);
                    let [lo, hi] = ends.each_ref().map(|end| self.array(end, reach));
                    quote!(.moving_interval(#position, #count, [&#lo, &#hi], #text)?)
                }
                None => {
                    let [lo, hi] =
                        ends.each_ref().map(|end| self.spread(end, size.is_some(), false));
                    quote!(.interval(#position, #count, [#lo, #hi])?)
                }
            });
            let value = match (order, size) {
                (None, None) => quote!(__minimax_point.number(#k)),
                (None, Some(_)) => quote!(&__minimax_point.vector(#k)),
                (Some(_), None) => quote!(__minimax_point.formulas(__minimax_b, #k)?[0]),
                (Some(_), Some(_)) => quote!(&__minimax_point.formulas(__minimax_b, #k)?),
            };
            let name = local(*id);
            variables.extend(quote!(let #name = #value;));
        }
        if self.is_tracing {
            let cuts = cuts.iter().map(|cut| self.symbol(cut));
            return quote!(for __minimax_point in #region.symbols() { #variables #(__minimax_b.cut(#cuts);)* #body });
        }
        let body = cuts.iter().rev().fold(body.clone(), |body, cut| {
            let cut = self.condition(cut);
            quote!(if (#cut) || __minimax_point.is_admitted() { #body })
        });
        quote!(for __minimax_point in #region.samples()? { #variables #body })
    }

    fn for_loop(
        &mut self,
        source: &Source,
        counter: Id,
        load: &TokenStream,
        noted: Option<usize>,
        body: &TokenStream,
    ) -> TokenStream {
        let (counter, is_counted) = (local(counter), self.is_bound_again);
        let turn = match source {
            Source::Range(..) | Source::Linspace(..) => quote!(__minimax_at),
            _ => quote!(__minimax_count as ::core::primitive::f64),
        };
        let note = |value: TokenStream| {
            let counted = is_counted.then(|| quote!(let #counter: ::core::primitive::f64 = #turn;));
            let noted = noted.map(|position| quote!(__minimax_b.turn(#position, #value);));
            quote!(#counted #noted)
        };
        match source {
            Source::Range(id, ends) => {
                let (name, [first, end], note) = (
                    local(*id),
                    ends.each_ref().map(|end| self.real(end)),
                    note(quote!(__minimax_at)),
                );
                quote!(for __minimax_at in __minimax_b.range(#first, #end, #load)? { let #name = __minimax_at; #note #body })
            }
            Source::Linspace(id, arguments) => {
                let (name, [lo, hi, count], note) = (
                    local(*id),
                    arguments.each_ref().map(|value| self.real(value)),
                    note(quote!(__minimax_at)),
                );
                quote!(for __minimax_at in __minimax_b.linspace(#lo, #hi, #count, #load)? { let #name = __minimax_at; #note #body })
            }
            Source::Values(id, value, text) => {
                let (name, value) = (local(*id), self.array(value, Some(Reach::Functions)));
                let note = note(quote!(#name.label(__minimax_count)));
                let items = quote!(__minimax_b.items(#value.items(#text)?, #load)?);
                quote!(for (__minimax_count, #name) in ::core::iter::Iterator::enumerate(#items) { #note #body })
            }
            Source::Items { pattern, data, text, lasts } => {
                let texts = noted.filter(|_| matches!(data.ty, Ty::Rust { .. })).map(|position| {
                    let texts = texts(pattern);
                    quote!(__minimax_b.name_turn(#position, &[#texts]);)
                });
                let (pattern, reference) = (pattern_tokens(pattern), self.reference(data));
                let items = quote_spanned!(span(data.at)=> (&&&__minimax::Of(#reference)).minimax_items(#text)?);
                let items = match self.site(data, if *lasts { Kept::Items } else { Kept::Length }) {
                    None => quote!(__minimax_b.items(#items, #load)?),
                    Some((site, key)) if *lasts => {
                        quote!(__minimax_b.items(__minimax::Repeat::repeat(#items, &#site, #key, __minimax_b)?, #load)?)
                    }
                    Some((site, key)) => {
                        quote!(__minimax_b.items(#items, #load)?.expect_same_length(&#site, #key, #text)?)
                    }
                };
                let note = note(quote!(
                    (&&__minimax::Of(&*__minimax_item)).minimax_index(__minimax_count)
                ));
                quote! {
                    for (__minimax_count, __minimax_item) in ::core::iter::Iterator::enumerate(#items) {
                        let #pattern = &*__minimax_item;
                        #note
                        #texts
                        #body
                    }
                }
            }
        }
    }
}

fn pattern_tokens(pattern: &Pattern) -> TokenStream {
    match pattern {
        Pattern::Name(id, _) => {
            let name = local(*id);
            quote!(#name)
        }
        Pattern::Tuple(parts, at) => {
            let parts = parts.iter().map(pattern_tokens);
            quote_spanned!(span(*at)=> (#(#parts,)*))
        }
        Pattern::Array(parts, at) => {
            let parts = parts.iter().map(pattern_tokens);
            quote_spanned!(span(*at)=> [#(#parts),*])
        }
    }
}

/// Each variable's name, and its value if that is text.
fn texts(pattern: &Pattern) -> TokenStream {
    match pattern {
        Pattern::Name(id, name) => {
            let variable = local(*id);
            quote!((#name, (&&&__minimax::Of(#variable)).minimax_text()),)
        }
        Pattern::Tuple(parts, _) | Pattern::Array(parts, _) => parts.iter().map(texts).collect(),
    }
}
