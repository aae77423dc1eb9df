//! Code that keeps steady data from one binding to the next. `check/steady.rs` explains which.

use super::{Emitter, local, span};
use crate::check::steady::{Steady, Turn};
use crate::check::tree::{Node, Op, Ty};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote_spanned};
use std::collections::BTreeSet;

const PREFIX: &str = "__minimax_site_";

/// What a site keeps, each with a type of its own. Later ones may borrow from earlier ones.
#[derive(Clone, Copy)]
pub(super) enum Kept {
    Result,
    Copy,
    Items,
    Length,
    Number,
    Truth,
    Value,
    Spread,
    Choices,
}

impl<'m> Emitter<'m> {
    fn steady(&self, node: &Node) -> Option<&'m Steady> {
        let number = node.at.steady.filter(|_| self.is_bound_again && !node.ty.has_unknowns())?;
        Some(&self.pass?.steady[number as usize])
    }

    /// A `u64` for each.
    pub(super) fn turns(&self, turns: &[Turn]) -> Vec<TokenStream> {
        let key = |turn: &Turn| match turn.map(|id| (local(id), self.opened.contains_key(&id))) {
            None => quote!(0),
            Some((name, true)) => quote!(#name.fingerprint()),
            Some((name, false)) => quote!(#name.to_bits()),
        };
        turns.iter().map(key).collect()
    }

    /// The site's variable, and the key of the present turn.
    pub(super) fn site(&self, node: &Node, kept: Kept) -> Option<(Ident, TokenStream)> {
        let Steady { site, turns, .. } = self.steady(node)?;
        let turns = self.turns(turns);
        let name = format_ident!("{PREFIX}{site:07}_{}", kept as u8, span = Span::mixed_site());
        Some((name, quote!(&[#(#turns),*])))
    }

    fn is_kept(&self, node: &Node) -> bool {
        node.ty.is_bulky() && self.steady(node).is_some_and(|steady| steady.is_kept)
    }

    /// The place of the first result of `make`.
    fn first(&self, node: &Node, kept: Kept, make: TokenStream) -> TokenStream {
        let Some((site, key)) = self.site(node, kept) else { return make };
        quote_spanned!(span(node.at)=> (*match #site.get(#key) {
            ::core::option::Option::Some(__minimax_kept) => __minimax_kept,
            ::core::option::Option::None => #site.keep(#key, #make),
        }))
    }

    /// The place of something that is made while binding.
    pub(super) fn made_once(&mut self, node: &Node) -> TokenStream {
        let make = self.made(node);
        if self.is_kept(node) { self.first(node, Kept::Result, make) } else { make }
    }

    /// What `read` takes from data that cannot be kept themselves.
    pub(super) fn read_once(&self, data: &Node, kept: Kept, read: TokenStream) -> TokenStream {
        let is_unkept = self.steady(data).is_some_and(|steady| !steady.lasts);
        if !(is_unkept && matches!(data.ty, Ty::Rust { .. })) {
            return read;
        }
        let first = self.first(data, kept, read);
        quote!(::core::clone::Clone::clone(&#first))
    }

    /// A method may consume its receiver, so it gets a copy of the first result, if there can be one.
    pub(super) fn receiver(&mut self, node: &Node) -> TokenStream {
        match &node.op {
            Op::Field(base, member) => {
                let (base, member) = (self.receiver(base), &member.0);
                quote_spanned!(span(node.at)=> (#base.#member))
            }
            _ if !self.is_kept(node) => self.place(node),
            Op::Rust(_) => {
                let make = self.made(node);
                let Some((site, key)) = self.site(node, Kept::Copy) else { return make };
                quote_spanned!(span(node.at)=> (match #site.copy(#key) {
                    ::core::option::Option::Some(__minimax_kept) => __minimax_kept,
                    ::core::option::Option::None => {
                        let __minimax_made = #make;
                        (&&__minimax::Of(&__minimax_made)).minimax_remember(&#site, #key);
                        __minimax_made
                    }
                }))
            }
            _ => self.made(node),
        }
    }
}

/// Declares the sites that some code uses, so that each is dropped before those that it borrows from.
pub(super) fn declarations(code: &TokenStream) -> TokenStream {
    let (mut pending, mut names) = (vec![code.clone()], BTreeSet::new());
    while let Some(stream) = pending.pop() {
        for token in stream {
            match token {
                TokenTree::Group(group) => pending.push(group.stream()),
                TokenTree::Ident(name) => {
                    names.extend(Some(name.to_string()).filter(|name| name.starts_with(PREFIX)))
                }
                _ => {}
            }
        }
    }
    let names = names.iter().map(|name| Ident::new(name, Span::mixed_site()));
    quote!(#(let #names = __minimax::Site::empty();)*)
}
