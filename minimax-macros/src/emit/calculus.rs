//! Code for `diff` and `integral`.

use super::{Emitter, local};
use crate::check::opening::Reach;
use crate::check::tree::{Integral, Node, Op, Slope, Ty};
use proc_macro2::TokenStream;

impl Emitter<'_> {
    /// Writes code on the symbols of a `diff`, or else on the graph around it.
    pub(super) fn in_slope<T>(&mut self, is_inside: bool, write: impl FnOnce(&mut Self) -> T) -> T {
        let around = (self.is_tracing, self.is_in_slope);
        (self.is_tracing, self.is_in_slope) = (is_inside, is_inside);
        let written = write(self);
        (self.is_tracing, self.is_in_slope) = around;
        written
    }

    /// A `Value`.
    pub(super) fn slope(&mut self, slope: &Slope, reach: Option<Reach>, text: &str) -> TokenStream {
        let key = match slope.key.as_ref().filter(|_| !self.is_tracing) {
            Some((locals, turns)) => {
                let (site, turns) = (slope.variable as u64, self.turns(turns));
                let locals = locals.iter().flat_map(|local| self.key_of(local));
                quote!(::core::option::Option::Some(&[#site, #(#locals,)* #(#turns),*]))
            }
            None => quote!(::core::option::Option::None),
        };
        let (variable, at) = (local(slope.variable), self.operand(&slope.at, None));
        let formula = self.in_slope(true, |emitter| emitter.operand(&slope.formula, reach));
        quote!((__minimax_b.slope(#key, &#at, &|#variable| ::core::result::Result::Ok(#formula), #text)?))
    }

    /// What `write` makes of a node from around a `diff`, with symbols for its formulas.
    pub(super) fn imported(&mut self, write: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let value = self.in_slope(false, write);
        quote!((__minimax::Import::import(&#value, __minimax_b)?))
    }

    /// A `Value`.
    pub(super) fn integral(&mut self, integral: &Integral, reach: Option<Reach>) -> TokenStream {
        let Integral { name, key: (place, turns), variable, ends, integrand, text } = integral;
        let Node { op: Op::Local { id, .. }, ty, .. } = variable else { return quote!() };
        let [lo, hi] = ends.each_ref().map(|end| match self.formula(end) {
            symbol if self.is_tracing => quote!(__minimax_b.expr_of(#symbol)),
            expr => expr,
        });
        let at = match ty {
            Ty::Number(_) => quote!(__minimax_b.datum(&__minimax::Value::of(__minimax_at), #text)?),
            _ if self.is_tracing => quote!(__minimax_b.symbol_of(__minimax_at)),
            _ => quote!(__minimax_at),
        };
        let (name, variable, place, turns) =
            (&name.0, local(*id), place.map(|part| part as u64), self.turns(turns));
        let integrand = self.hot(|emitter| emitter.array(integrand, reach));
        // Naming it is the use of its import.
        quote!((__minimax_b.integral(&[#(#place,)* #(#turns),*], [#lo, #hi], &|__minimax_at| {
            let (_, #variable) = (&#name, #at);
            let __minimax_result = #integrand;
            ::core::result::Result::Ok(__minimax_result)
        }, #text)?))
    }
}
