//! Calls of the prelude's names, which hold the code for the language's meaning and for a user's own.

use super::{Emitter, span};
use crate::check::opening::Reach;
use crate::check::tree::{Argument, Named, Node, Own, Rust, Ty};
use crate::mistake::At;
use minimax_functions::{Function, Kind};
use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;

/// What one of the prelude's names means here. `minimax-ad` explains it.
pub(super) fn meaning(call: &Rust, at: Span) -> TokenStream {
    let name = &call.callee.0;
    quote_spanned!(at=> (&&__minimax::Name(&#name)).minimax_meaning())
}

/// The function to call for a meaning, given a hint at each argument's type.
pub(super) fn callee_of(
    meaning: &TokenStream,
    result: &TokenStream,
    hints: &[Option<TokenStream>],
) -> TokenStream {
    let method = [quote!(of_one), quote!(of_two), quote!(of_three)][hints.len() - 1].clone();
    let hints = hints.iter().map(|hint| {
        hint.as_ref().map_or(quote!(__minimax::Any), |like| quote!(__minimax::Like(#like)))
    });
    quote!((#meaning.#method(::core::marker::PhantomData::<#result>, #(#hints),*)))
}

fn hints_on_data(call: &Rust) -> Vec<Option<TokenStream>> {
    let is_number = |one: &Argument| {
        one.is_position || (matches!(one.value.ty, Ty::Number(_)) && !one.borrowed)
    };
    call.arguments.iter().map(|one| is_number(one).then(|| quote!(0f64))).collect()
}

/// What the name means. With a misfit, that is a compile error unless it is the user's own.
pub(super) fn checked_meaning(call: &Rust, named: &Named, at: Span) -> TokenStream {
    let Some((place, message)) = &named.misfit else { return meaning(call, at) };
    let (at, message) = (span(*place), message.replace('{', "{{").replace('}', "}}"));
    let meaning = meaning(call, at);
    quote_spanned!(at=> ({
        #[diagnostic::on_unimplemented(message = #message, label = "the wrong shape")]
        trait Fits {}
        #[diagnostic::do_not_recommend]
        impl<F> Fits for __minimax::Theirs<F> {}
        fn __minimax_fits<T: Fits>(meaning: T) -> T { meaning }
        __minimax_fits(#meaning)
    }))
}

impl Emitter<'_> {
    /// An argument of the prelude's function, as a `Value`. It compiles whatever its type, as the user's own may take that.
    pub(super) fn operand(&mut self, value: &Node, reach: Option<Reach>) -> TokenStream {
        if !matches!(value.ty, Ty::Rust { .. } | Ty::Tuple(_) | Ty::Condition) {
            return self.array(value, reach);
        }
        let (data, text) = (self.reference(value), self.text(value));
        quote!((&&__minimax::Of(#data)).minimax_read(__minimax_b, #text)?)
    }

    /// The result of the prelude's function.
    fn ours(&mut self, call: &Named, reach: Option<Reach>) -> TokenStream {
        let Named { function, text, .. } = call;
        let is_complex = |value: &Node| matches!(value.ty, Ty::Value(form) if form.field != crate::check::form::Field::Real);
        let is_complex = *function == Function::Complex || call.values.iter().any(is_complex);
        let reach = reach.max(Some(if is_complex { Reach::Sums } else { Reach::Functions }));
        if *function == Function::Diff {
            // With a misfit there is none, and the name compiles only as the user's own.
            return call.slope.as_ref().map_or(quote!(__minimax::Value::real(0f64)), |slope| {
                self.slope(slope, reach, text)
            });
        }
        let values = call.values.iter().map(|value| self.operand(value, reach));
        let function = super::variant(function);
        quote!((__minimax_b.named(__minimax::Function::#function, &[#(&#values),*], #text)?))
    }

    /// One of the prelude's names, as a `Value`.
    pub(super) fn named(&mut self, call: &Named, reach: Option<Reach>, at: At) -> TokenStream {
        let (ours, name, text) = (self.ours(call, reach), call.function.name(), &call.text);
        let value = match &call.own {
            Own::Impossible => ours,
            Own::AtPosition(_) | Own::Unfollowed => {
                let theirs = match &call.own {
                    Own::AtPosition(own) => {
                        let callee = callee_of(
                            &meaning(own, span(at)),
                            &quote!(__minimax::Datum),
                            &hints_on_data(own),
                        );
                        self.position_call(own, &callee, at)
                    }
                    _ => quote!(__minimax_b.traced_call(#name, ::core::option::Option::None)),
                };
                let function = super::variant(&call.function);
                quote!((if __minimax_b.is_builtin(__minimax::Function::#function) { #ours } else { __minimax::Value::of(__minimax_b.expr_of(#theirs)) }))
            }
            Own::Call(own) if own.has_unknowns() => {
                // Other calls have their arguments in locals, which the language's meaning opens.
                let reach =
                    reach.max(Some(Reach::Results)).filter(|_| call.function == Function::Diff);
                self.call(own, Some((ours, call)), reach, false, at)
            }
            Own::Call(own) => {
                let read = |theirs: TokenStream| quote!((&&__minimax::Of(&#theirs)).minimax_read(__minimax_b, #text)?);
                self.either_on_data(
                    (own, checked_meaning(own, call, span(at))),
                    &ours,
                    &quote!(__minimax::Datum),
                    read,
                    span(at),
                )
            }
        };
        self.block(&call.lets, &value)
    }

    /// The same on data alone, as Rust data.
    pub(super) fn named_on_data(&mut self, call: &Named, at: At) -> TokenStream {
        let (ours, text) = (self.ours(call, None), &call.text);
        let (ours, result) = match call.function.kind() == Kind::Measure {
            true => (quote!(__minimax_b.datum(&#ours, #text)?), quote!(::core::primitive::f64)),
            false => (quote!(__minimax::Datum::new(#ours)), quote!(__minimax::Datum)),
        };
        let Own::Call(own) = &call.own else { return ours };
        let value = self.either_on_data(
            (own, checked_meaning(own, call, span(at))),
            &ours,
            &result,
            |theirs| theirs,
            span(at),
        );
        self.block(&call.lets, &value)
    }

    fn either_on_data(
        &mut self,
        (own, meaning): (&Rust, TokenStream),
        ours: &TokenStream,
        result: &TokenStream,
        finish: impl FnOnce(TokenStream) -> TokenStream,
        at: Span,
    ) -> TokenStream {
        let callee = callee_of(&quote!(__minimax_meaning), result, &hints_on_data(own));
        let theirs = finish(self.data_call(own, &callee, at));
        quote!(({
            let __minimax_meaning = #meaning;
            match __minimax_meaning.on_data(|| ::core::result::Result::Ok(#ours))? {
                ::core::option::Option::None => #theirs,
                ::core::option::Option::Some(__minimax_ours) => __minimax_ours,
            }
        }))
    }
}
