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
        let [slope, bend] = ["slopes", "bends"].map(|name| {
            let carry = quote::format_ident!("{name}", span = span(at));
            quote_spanned!(span(at)=> |__minimax_s, __minimax_a| {
                let __minimax_d = __minimax::#carry(__minimax_s)?;
                __minimax::returned(__minimax_s, #call).minimax_carried()
            })
        });
        let name = callee.0.to_string().replace(' ', "");
        quote!((__minimax_b.call(#name, [#(#lists),*], (#(#kept,)*), #plain, #slope, #bend)?))
    }

    /// An argument with unknowns, as a `Vec<Expr>`.
    fn formulas(&mut self, argument: &Argument) -> TokenStream {
        match (&argument.value.op, &argument.value.ty) {
            (Op::Unknown { id, indices, .. }, Ty::Unknowns(_)) => {
                let (name, indices) = (local(*id), indices.iter().map(|index| self.real(index)));
                quote!(#name.part(&[#(#indices),*])?)
            }
            (_, Ty::List(..)) => self.value(&argument.value),
            _ => {
                let formula = self.formula(&argument.value);
                quote!(::std::vec![#formula])
            }
        }
    }
}
