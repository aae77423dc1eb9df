//! Calls of Rust functions.

use super::{Emitter, span};
use crate::check::opening::Reach;
use crate::check::tree::{Argument, Named, Node, Own, Rust, Ty, Whole};
use crate::mistake::At;
use minimax_functions::{Function, Kind};
use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;

fn invocation(
    call: &Rust,
    callee: &TokenStream,
    arguments: &[TokenStream],
    at: Span,
) -> TokenStream {
    let inner = match arguments {
        [receiver, rest @ ..] if call.is_method => {
            quote_spanned!(at=> #receiver.#callee(#(#rest),*))
        }
        _ => quote_spanned!(at=> #callee(#(#arguments),*)),
    };
    match call.opaque.as_ref().map(|opaque| &opaque.0) {
        Some(opaque) => quote_spanned!(at=> #opaque(#inner)),
        None => inner,
    }
}

fn name_of(call: &Rust) -> String {
    let name = call.callee.0.to_string().replace(' ', "");
    if call.opaque.is_some() { format!("opaque({name})") } else { name }
}

/// What one of the prelude's names means here. `minimax-ad` explains it.
fn meaning(call: &Rust, at: Span) -> TokenStream {
    let name = &call.callee.0;
    quote_spanned!(at=> (&&__minimax::Name(&#name)).minimax_meaning())
}

/// The function to call for a meaning, given a hint at each argument's type.
fn callee_of(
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

/// Data at `place`, as the argument was written: borrowed, or else copied if it can be.
fn passed(argument: &Argument, place: &TokenStream, is_receiver: bool) -> TokenStream {
    let at = span(argument.value.at);
    match (is_receiver, argument.borrowed) {
        (true, _) => place.clone(),
        (_, true) => quote_spanned!(at=> &#place),
        _ => quote_spanned!(at=> (&&__minimax::Of(&#place)).minimax_pass()),
    }
}

/// How the arguments of a call with unknowns are kept while binding, and passed while solving.
#[derive(Default)]
struct Passing {
    lists: Vec<TokenStream>,
    kept: Vec<TokenStream>,
    arguments: Vec<TokenStream>,
    hints: Vec<Option<TokenStream>>,
    /// What comes before and after the call, for its vectors and matrices.
    before: TokenStream,
    after: TokenStream,
}

/// What the name means, which is a compile error with this message unless it is the user's own.
fn theirs_only(call: &Rust, message: &str, at: Span) -> TokenStream {
    let (meaning, message) = (meaning(call, at), message.replace('{', "{{").replace('}', "}}"));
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
    /// A call with no unknowns, made while binding.
    pub(super) fn data_call(&mut self, call: &Rust, callee: &TokenStream, at: Span) -> TokenStream {
        let argument = |(k, argument): (usize, &Argument)| {
            if argument.is_position {
                return quote!(0f64);
            }
            let (is_receiver, text) = (call.is_method && k == 0, &argument.text);
            let value = if is_receiver {
                self.receiver(&argument.value)
            } else {
                self.place(&argument.value)
            };
            match argument.value.ty {
                // A number that may be whole takes the parameter's type.
                Ty::Number(facts) if facts.whole != Whole::No && !argument.borrowed => {
                    quote_spanned!(span(argument.value.at)=> __minimax::argument(#value, #text)?)
                }
                _ => passed(argument, &value, is_receiver),
            }
        };
        let arguments: Vec<_> = call.arguments.iter().enumerate().map(argument).collect();
        let call = invocation(call, callee, &arguments, at);
        quote_spanned!(at=> __minimax::Outcome::new(#call).minimax_result())
    }

    fn passing(&mut self, call: &Rust) -> Passing {
        let mut passing = Passing::default();
        for (k, argument) in call.arguments.iter().enumerate() {
            let (passed, hint) = match argument.value.ty.has_unknowns() {
                true => self.pass_unknowns(argument, call.opaque.is_some(), &mut passing),
                false => self.pass_data(argument, call.is_method && k == 0, &mut passing.kept),
            };
            passing.arguments.push(passed);
            passing.hints.push(hint);
        }
        passing
    }

    fn pass_unknowns(
        &mut self,
        argument: &Argument,
        is_opaque: bool,
        Passing { lists, before, after, .. }: &mut Passing,
    ) -> (TokenStream, Option<TokenStream>) {
        let Argument { value, is_list, is_complex, text, .. } = argument;
        let (position, at) = (lists.len(), span(value.at));
        let first =
            position.checked_sub(1).map_or(quote!(0), |previous| quote!(__minimax_a.0[#previous]));
        let list = self.array(value, None);
        lists.push(quote!(#list.list(#is_list, #is_complex, #text)?));
        let (borrow, all) = (
            argument.borrowed.then(|| quote_spanned!(at=> &)),
            quote_spanned!(at=> __minimax_d[#first..__minimax_a.0[#position]]),
        );
        let passed = match (is_list, is_complex) {
            _ if argument.is_position && is_opaque => {
                quote_spanned!(at=> __minimax::FromNumber::from_number(__minimax_d[#first])?)
            }
            _ if argument.is_position => {
                quote_spanned!(at=> __minimax::FromNumber::from_symbol(__minimax_s[#first])?)
            }
            (false, false) => quote_spanned!(at=> (#borrow __minimax_d[#first])),
            (false, true) => {
                quote_spanned!(at=> (#borrow { let __minimax_all = __minimax::complexes(&#all); __minimax_all[0] }))
            }
            (true, _) => {
                let [numbers, list, parameter] = ["numbers", "list", "parameter"]
                    .map(|name| quote::format_ident!("__minimax_{name}_{position}", span = at));
                let all = if *is_complex {
                    quote_spanned!(at=> __minimax::complexes(&#all))
                } else {
                    all
                };
                before.extend(quote_spanned!(at=>
                    let #numbers = &#all;
                    let #list = __minimax::Listed::new(&#numbers[..], __minimax_a.2[#position]);
                    let #parameter = #list.parameter();
                ));
                after.extend(quote_spanned!(at=> #parameter.minimax_settle_list();));
                quote_spanned!(at=> #parameter.argument()?)
            }
        };
        (passed, argument.is_position.then(|| quote!(0f64)))
    }

    fn pass_data(
        &mut self,
        argument: &Argument,
        is_receiver: bool,
        kept: &mut Vec<TokenStream>,
    ) -> (TokenStream, Option<TokenStream>) {
        let (node, at, position) =
            (&argument.value, span(argument.value.at), syn::Index::from(kept.len()));
        let (place, stored) = (self.place(node), quote_spanned!(at=> (*__minimax_a.1.#position)));
        kept.push(match node.ty {
            Ty::Rust { temporary: false } => {
                quote_spanned!(at=> (&&__minimax::Of(&#place)).minimax_keep())
            }
            _ => quote_spanned!(at=> __minimax::Held(::core::clone::Clone::clone(&#place))),
        });
        let as_it_is = passed(argument, &stored, is_receiver);
        match node.ty {
            _ if argument.borrowed || is_receiver => (as_it_is, None),
            Ty::Number(_) => (
                quote_spanned!(at=> __minimax::FromNumber::from_number(#stored)?),
                Some(quote!(0f64)),
            ),
            _ => (quote_spanned!(at=> (&&&__minimax::Of(&#stored)).minimax_pass()), Some(as_it_is)),
        }
    }

    /// A call with unknowns, as a `Value`. It is made while solving, so its other arguments are kept
    /// until then. `ours` is the result if its name turns out to be the prelude's.
    pub(super) fn call(
        &mut self,
        call: &Rust,
        ours: Option<(TokenStream, &Named)>,
        is_single: bool,
        at: At,
    ) -> TokenStream {
        let (Passing { lists, kept, arguments: passed, hints, before, after }, name, at) =
            (self.passing(call), name_of(call), span(at));
        let misfit = ours.as_ref().and_then(|(_, named)| named.misfit.as_ref());
        let checked = misfit.map(|(at, message)| theirs_only(call, message, span(*at)));
        let (callee, ours) = match ours {
            Some((ours, _)) => (
                callee_of(&meaning(call, at), &quote!(__minimax::Unused), &hints),
                quote!(::core::option::Option::Some(&|| ::core::result::Result::Ok(#ours))),
            ),
            None => (call.callee.0.clone(), quote!(::core::option::Option::None)),
        };
        let result = invocation(call, &callee, &passed, at);
        let arguments = quote!(|| ::core::result::Result::Ok(([#(#lists),*], (#(#kept,)*))));
        let plain = checked.map_or_else(
            || result.clone(),
            |meaning| {
                invocation(
                    call,
                    &callee_of(&meaning, &quote!(__minimax::Unused), &hints),
                    &passed,
                    at,
                )
            },
        );
        let plain = if is_single { quote_spanned!(at=> __minimax::one(#plain)) } else { plain };
        let plain = quote_spanned!(at=> |__minimax_d, __minimax_a| {
            #before
            let __minimax_result = #plain;
            #after
            ::core::option::Option::Some(__minimax_result)
        });
        if call.opaque.is_some() {
            return quote_spanned!(at=> (__minimax_b.call_opaque(#name, #arguments, #plain)?));
        }
        let carried = |numbers: &str| {
            let numbers = quote::format_ident!("{numbers}", span = at);
            quote_spanned!(at=>
                let __minimax_d = __minimax::#numbers(__minimax_s)?;
                #before
                let __minimax_result = #result;
                #after
                __minimax::passed(__minimax_s, __minimax_d).minimax_settle();
            )
        };
        if self.is_tracing {
            let run = carried("symbols");
            let record = quote_spanned!(at=> |__minimax_s, __minimax_a| { #run ::core::option::Option::Some(__minimax_result) });
            return quote_spanned!(at=> (__minimax_b.call_on_symbols(#name, #ours, #arguments, #record)?));
        }
        let others = ["slopes", "bends", "symbols"].map(carried).map(|run| {
            quote_spanned!(at=> |__minimax_s, __minimax_a, __minimax_out| { #run __minimax::deliver(__minimax_result, __minimax_out) })
        });
        quote_spanned!(at=> (__minimax_b.call(#name, #ours, #arguments, #plain, #(#others),*)?))
    }

    /// The result of the prelude's function.
    fn ours(&mut self, call: &Named, reach: Option<Reach>) -> TokenStream {
        let Named { function, text, .. } = call;
        let is_complex = |value: &Node| matches!(value.ty, Ty::Value(form) if form.field != crate::check::form::Field::Real);
        let is_complex = *function == Function::Complex || call.values.iter().any(is_complex);
        let reach = reach.max(Some(if is_complex { Reach::Sums } else { Reach::Functions }));
        let value = |value: &Node| match value.ty {
            Ty::Rust { .. } | Ty::Tuple(_) | Ty::Condition => {
                let (data, text) = (self.reference(value), self.text(value));
                quote!((&&__minimax::Of(#data)).minimax_read(__minimax_b, #text)?)
            }
            _ => self.array(value, reach),
        };
        let values = call.values.iter().map(value);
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
            Own::Call(own) if own.has_unknowns() => self.call(own, Some((ours, call)), false, at),
            Own::Call(own) => {
                let read = |theirs: TokenStream| quote!((&&__minimax::Of(&#theirs)).minimax_read(__minimax_b, #text)?);
                self.either_on_data(own, &ours, &quote!(__minimax::Datum), read, span(at))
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
        let value = self.either_on_data(own, &ours, &result, |theirs| theirs, span(at));
        self.block(&call.lets, &value)
    }

    fn either_on_data(
        &mut self,
        own: &Rust,
        ours: &TokenStream,
        result: &TokenStream,
        finish: impl FnOnce(TokenStream) -> TokenStream,
        at: Span,
    ) -> TokenStream {
        let callee = callee_of(&quote!(__minimax_meaning), result, &hints_on_data(own));
        let (meaning, theirs) = (meaning(own, at), finish(self.data_call(own, &callee, at)));
        quote!(({
            let __minimax_meaning = #meaning;
            match __minimax_meaning.on_data(|| ::core::result::Result::Ok(#ours))? {
                ::core::option::Option::None => #theirs,
                ::core::option::Option::Some(__minimax_ours) => __minimax_ours,
            }
        }))
    }

    /// A call with no unknowns but with the position. `minimax-ad` explains the two callees.
    pub(super) fn position_call(
        &mut self,
        call: &Rust,
        callee: &TokenStream,
        at: At,
    ) -> TokenStream {
        let (name, at) = (name_of(call), span(at));
        let settling = self.data_call(call, &quote!(__minimax_plain), at);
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
        let fed: Vec<_> = call.arguments.iter().map(feed).collect();
        quote_spanned!(at=> ({
            let __minimax_plain = &#callee;
            if false { let _ = #settling; }
            let __minimax_result = __minimax_b.traced_call(#name, (&&&__minimax::Callee(&#callee, __minimax_plain, (#(#fed,)*))).minimax_trace());
            __minimax_result
        }))
    }
}
