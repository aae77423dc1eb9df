//! Calls of Rust functions.

use super::{Emitter, local, span};
use crate::check::tree::{Argument, Op, Tokens, Ty, Whole};
use crate::mistake::At;
use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;

fn invocation(
    Tokens(callee): &Tokens,
    is_method: bool,
    arguments: &[TokenStream],
    at: Span,
) -> TokenStream {
    match arguments {
        [receiver, rest @ ..] if is_method => quote_spanned!(at=> #receiver.#callee(#(#rest),*)),
        _ => quote_spanned!(at=> #callee(#(#arguments),*)),
    }
}

/// Data at `place`, as the argument was written: borrowed, or else copied if it can be.
fn passed(argument: &Argument, place: &TokenStream, is_receiver: bool) -> TokenStream {
    let at = span(argument.value.at);
    match (is_receiver, argument.borrowed) {
        (true, _) => place.clone(),
        (_, true) => quote_spanned!(at=> &#place),
        _ => quote_spanned!(at=> (&&__minimax::Of(&#place)).minimax_pass()),
    }
}

impl Emitter {
    /// A call with no unknowns, made while binding.
    pub(super) fn data_call(
        &mut self,
        callee: &Tokens,
        is_method: bool,
        arguments: &[Argument],
        at: Span,
    ) -> TokenStream {
        let argument = |(k, argument): (usize, &Argument)| {
            if argument.is_position {
                return quote!(0f64);
            }
            let (is_receiver, value, text) =
                (is_method && k == 0, self.place(&argument.value), &argument.text);
            match argument.value.ty {
                // A number that may be whole takes the parameter's type.
                Ty::Number(facts) if facts.whole != Whole::No && !argument.borrowed => {
                    quote_spanned!(span(argument.value.at)=> __minimax::argument(#value, #text)?)
                }
                _ => passed(argument, &value, is_receiver),
            }
        };
        let arguments: Vec<_> = arguments.iter().enumerate().map(argument).collect();
        let call = invocation(callee, is_method, &arguments, at);
        quote_spanned!(at=> __minimax::Outcome::new(#call).minimax_result())
    }

    /// A call with unknowns. It is made while solving, so its other arguments are kept until then.
    pub(super) fn differentiated_call(
        &mut self,
        callee: &Tokens,
        is_method: bool,
        arguments: &[Argument],
        at: At,
    ) -> TokenStream {
        let (mut lists, mut kept, mut passing) = (Vec::new(), Vec::new(), Vec::new());
        for (k, argument) in arguments.iter().enumerate() {
            let (node, at) = (&argument.value, span(argument.value.at));
            if node.ty.has_unknowns() {
                let position = lists.len();
                let first = position
                    .checked_sub(1)
                    .map_or(quote!(0), |previous| quote!(__minimax_a.0[#previous]));
                lists.push(self.formulas(argument));
                let borrow = argument.borrowed.then(|| quote_spanned!(at=> &));
                passing.push(match node.ty {
                    _ if argument.is_position => quote_spanned!(at=> __minimax::FromNumber::from_symbol(__minimax_s[#first])?),
                    Ty::Formula(_) => quote_spanned!(at=> (#borrow __minimax_d[#first])),
                    _ => quote_spanned!(at=> (&__minimax_d[#first..__minimax_a.0[#position]])),
                });
                continue;
            }
            let position = syn::Index::from(kept.len());
            let (place, stored) =
                (self.place(node), quote_spanned!(at=> (*__minimax_a.1.#position)));
            kept.push(match node.ty {
                Ty::Rust { temporary: false } => {
                    quote_spanned!(at=> (&&__minimax::Of(&#place)).minimax_keep())
                }
                _ => quote_spanned!(at=> __minimax::Held(::core::clone::Clone::clone(&#place))),
            });
            passing.push(match node.ty {
                Ty::Number(_) if !argument.borrowed => {
                    quote_spanned!(at=> __minimax::FromNumber::from_number(#stored)?)
                }
                _ if !(argument.borrowed || (is_method && k == 0)) => {
                    quote_spanned!(at=> (&&&__minimax::Of(&#stored)).minimax_pass())
                }
                _ => passed(argument, &stored, is_method && k == 0),
            });
        }
        let call = invocation(callee, is_method, &passing, span(at));
        let plain = quote_spanned!(span(at)=> |__minimax_d, __minimax_a| ::core::option::Option::Some(#call));
        let [slope, bend, symbol] = ["slopes", "bends", "symbols"].map(|name| {
            let carry = quote::format_ident!("{name}", span = span(at));
            quote_spanned!(span(at)=> |__minimax_s, __minimax_a| {
                let __minimax_d = __minimax::#carry(__minimax_s)?;
                __minimax::returned(__minimax_s, #call).minimax_carried()
            })
        });
        let name = callee.0.to_string().replace(' ', "");
        if self.is_tracing {
            return quote!((__minimax_b.call_on_symbols(#name, [#(#lists),*], (#(#kept,)*), #symbol)?));
        }
        quote!((__minimax_b.call(#name, [#(#lists),*], (#(#kept,)*), #plain, #slope, #bend, #symbol)?))
    }

    /// A call with no unknowns but with the position. `minimax-ad` explains the two callees.
    pub(super) fn position_call(
        &mut self,
        callee: &Tokens,
        arguments: &[Argument],
        at: At,
    ) -> TokenStream {
        let (name, at) = (callee.0.to_string().replace(' ', ""), span(at));
        let settling = self.data_call(&Tokens(quote!(__minimax_plain)), false, arguments, at);
        let feed = |argument: &Argument| match &argument.value {
            node if argument.is_position => self.symbol(node),
            node if matches!(node.ty, Ty::Number(_)) && !argument.borrowed => {
                let value = self.real(node);
                quote!(__minimax::Plain(#value))
            }
            node => {
                let place = self.place(node);
                let passed = passed(argument, &place, false);
                quote!((&&&__minimax::Of(&#place)).minimax_feed(#passed))
            }
        };
        let (fed, callee): (Vec<_>, _) = (arguments.iter().map(feed).collect(), &callee.0);
        quote_spanned!(at=> ({
            let __minimax_plain = &#callee;
            if false { let _ = #settling; }
            let __minimax_result = __minimax_b.traced_call(#name, (&&&__minimax::Callee(&#callee, __minimax_plain, (#(#fed,)*))).minimax_trace());
            __minimax_result
        }))
    }

    /// An argument with unknowns, as a `Vec<Expr>`.
    fn formulas(&mut self, argument: &Argument) -> TokenStream {
        match (&argument.value.op, &argument.value.ty) {
            (Op::Unknown { id, indices, .. }, Ty::Unknowns(_)) => {
                let (name, indices) = (local(*id), indices.iter().map(|index| self.real(index)));
                let part = quote!(#name.part(&[#(#indices),*])?);
                if self.is_tracing { quote!(__minimax_b.symbols(#part)) } else { part }
            }
            (_, Ty::List(..)) => self.value(&argument.value),
            _ => {
                let formula = self.formula(&argument.value);
                quote!(::std::vec![#formula])
            }
        }
    }
}
