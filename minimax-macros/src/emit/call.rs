//! Calls of Rust functions.

use super::named::{callee_of, checked_meaning, meaning};
use super::{Emitter, span};
use crate::check::fields::Projection;
use crate::check::opening::Reach;
use crate::check::tree::{Argument, Named, Rust, Ty, Whole};
use crate::mistake::At;
use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;

fn invocation(
    call: &Rust,
    callee: &TokenStream,
    arguments: &[TokenStream],
    at: Span,
) -> TokenStream {
    // Through this, the error for a simulator that needs `&mut` says what to do.
    let shared = |part: &TokenStream| match call.opaque.is_some() && !call.is_on_data() {
        true => {
            quote_spanned!(at=> (*__minimax::For_mut_call_a_closure_that_borrows_a_RefCell(&#part)))
        }
        false => part.clone(),
    };
    let (receiver, rest) = arguments.split_at(usize::from(call.is_method));
    let function = match receiver.first().map(shared) {
        Some(closure) if call.callee.0.is_empty() => closure,
        Some(receiver) => quote_spanned!(at=> #receiver.#callee),
        None => shared(callee),
    };
    let inner = quote_spanned!(at=> #function(#(#rest),*));
    match call.opaque.as_ref().map(|opaque| &opaque.0) {
        Some(opaque) => quote_spanned!(at=> #opaque(#inner)),
        None => inner,
    }
}

fn name_of(call: &Rust) -> String {
    let name = match call.callee.0.is_empty() {
        true => call.arguments[0].text.clone(),
        false => call.callee.0.to_string().replace(' ', ""),
    };
    if call.opaque.is_some() { format!("opaque({name})") } else { name }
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
    /// How far they are opened.
    reach: Option<Reach>,
    lists: Vec<TokenStream>,
    kept: Vec<TokenStream>,
    arguments: Vec<TokenStream>,
    hints: Vec<Option<TokenStream>>,
    /// What comes before and after the call, for its vectors and matrices.
    before: TokenStream,
    after: TokenStream,
    /// Those that a `diff` records.
    recorded: Vec<proc_macro2::Ident>,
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
        let (result, name) = (invocation(call, callee, &arguments, at), name_of(call));
        let result = quote_spanned!(at=> __minimax::Outcome::new(#result).minimax_result());
        if !call.may_fail {
            return result;
        }
        quote_spanned!(at=> (__minimax::of_data((&&&__minimax::Attempt::new(#result)).minimax_outcome(), #name)?))
    }

    fn passing(&mut self, call: &Rust, reach: Option<Reach>) -> Passing {
        let mut passing = Passing { reach, ..Passing::default() };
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
        Passing { reach, lists, before, after, recorded, .. }: &mut Passing,
    ) -> (TokenStream, Option<TokenStream>) {
        let Argument { value, is_list, is_complex, text, .. } = argument;
        let (position, at) = (lists.len(), span(value.at));
        let first =
            position.checked_sub(1).map_or(quote!(0), |previous| quote!(__minimax_a.0[#previous]));
        let list = self.array(value, *reach);
        lists.push(quote!(#list.list(#is_list, #is_complex, #text)?));
        let (borrow, all) = (
            argument.borrowed.then(|| quote_spanned!(at=> &)),
            quote_spanned!(at=> __minimax_d[#first..__minimax_a.0[#position]]),
        );
        // Inside a `diff` it may be data to the function, whose parameter is then a plain number.
        let is_recorded = self.is_in_slope && !(*is_list || *is_complex || argument.borrowed);
        let passed = match (is_list, is_complex) {
            _ if is_opaque && (argument.is_position || is_recorded) => {
                quote_spanned!(at=> __minimax::FromNumber::from_number(__minimax_d[#first])?)
            }
            _ if argument.is_position => {
                quote_spanned!(at=> __minimax::FromNumber::from_symbol(__minimax_s[#first])?)
            }
            _ if is_recorded => {
                let parameter = quote::format_ident!("__minimax_parameter_{position}", span = at);
                before.extend(
                    quote_spanned!(at=> let #parameter = __minimax::recorded(__minimax_s[#first]);),
                );
                after.extend(quote_spanned!(at=> #parameter.minimax_settle();));
                recorded.push(parameter.clone());
                quote_spanned!(at=> #parameter.argument()?)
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
        reach: Option<Reach>,
        is_single: bool,
        at: At,
    ) -> TokenStream {
        let (
            Passing { lists, kept, arguments: passed, hints, before, after, recorded, .. },
            name,
            at,
        ) = (self.passing(call, reach), name_of(call), span(at));
        let checked = ours.as_ref().map(|(_, named)| checked_meaning(call, named, at));
        let (callee, ours) = match ours {
            Some((ours, _)) => (
                callee_of(&meaning(call, at), &quote!(__minimax::Unused), &hints),
                quote!(::core::option::Option::Some(&|| ::core::result::Result::Ok(#ours))),
            ),
            None => (call.callee.0.clone(), quote!(::core::option::Option::None)),
        };
        let result = invocation(call, &callee, &passed, at);
        let arguments = quote!(|| ::core::result::Result::Ok(([#(#lists),*], (#(#kept,)*))));
        let plain = match checked {
            Some(meaning) => invocation(
                call,
                &callee_of(&meaning, &quote!(__minimax::Unused), &hints),
                &passed,
                at,
            ),
            None => result.clone(),
        };
        let fields =
            call.projection.and_then(|number| self.fields(number, &quote!(__minimax_whole)));
        let projected = match &fields {
            Some(fields) => {
                quote_spanned!(at=> __minimax::projected(__minimax_result, |__minimax_whole, __minimax_fields| { #fields }))
            }
            None => quote_spanned!(at=> __minimax_result),
        };
        let one = |result: TokenStream| match is_single && fields.is_none() {
            true => quote_spanned!(at=> __minimax::one(#result)),
            false => result,
        };
        let (plain, given) = match call.may_fail {
            true => (
                plain,
                one(
                    quote_spanned!(at=> (&&&__minimax::Attempt::new(__minimax_result)).minimax_outcome().map(|__minimax_result| #projected)),
                ),
            ),
            false => (one(plain), projected.clone()),
        };
        let plain = quote_spanned!(at=> |__minimax_d, __minimax_a| {
            #before
            let __minimax_result = #plain;
            #after
            ::core::option::Option::Some(#given)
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
            let projected = match self.is_in_slope {
                true => {
                    quote_spanned!(at=> (&&__minimax::Attempt::new(#projected)).minimax_recorded(false #(|| #recorded.was_plain())*)?)
                }
                false => projected,
            };
            let record = quote_spanned!(at=> |__minimax_s, __minimax_a| { #run ::core::option::Option::Some(#projected) });
            return quote_spanned!(at=> (__minimax_b.call_on_symbols(#name, #ours, #arguments, #record)?));
        }
        let others = ["slopes", "bends", "symbols"].map(carried).map(|run| {
            quote_spanned!(at=> |__minimax_s, __minimax_a, __minimax_out| { #run __minimax::deliver(#projected, __minimax_out) })
        });
        quote_spanned!(at=> (__minimax_b.call(#name, #ours, #arguments, #plain, #(#others),*)?))
    }

    /// The statements that deliver the fields that are read of `whole`, if any are.
    fn fields(&self, projection: usize, whole: &TokenStream) -> Option<TokenStream> {
        let Projection { fields, items } = self.pass?.projections.get(projection)?;
        let part = |number: usize, part: TokenStream| {
            self.fields(number, &part).unwrap_or(quote!(__minimax_fields.part(&#part);))
        };
        if let (Some(items), true) = (items, fields.is_empty()) {
            let each = part(*items, quote!(__minimax_item));
            return Some(
                quote!(__minimax_fields.open(#whole.len()); for __minimax_item in #whole.iter() { #each }),
            );
        }
        let (count, parts) =
            (fields.len(), fields.iter().map(|(name, number)| part(*number, quote!(#whole.#name))));
        Some(quote!(__minimax_fields.open(#count); #(#parts)*))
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
