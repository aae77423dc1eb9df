//! The struct that starts a named model, and what can be saved from a model with a mistake.

use super::cursor::{Cursor, is_plain_name};
use super::syntax::{Domain, Unknown};
use crate::mistake::{Result, refuse};
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use syn::punctuated::Punctuated;
use syn::{DeriveInput, Meta, Token};

/// The struct, if there is one, and the rest.
pub(crate) fn split(input: TokenStream) -> Result<(Option<DeriveInput>, TokenStream)> {
    let mut tokens: Vec<TokenTree> = input.into_iter().collect();
    let is_word =
        |token: &TokenTree, word: &str| matches!(token, TokenTree::Ident(name) if name == word);
    let is_mark = |token: &TokenTree, symbol: char| matches!(token, TokenTree::Punct(mark) if mark.as_char() == symbol);
    let is_preamble = |token: &TokenTree| {
        is_mark(token, '#') || is_word(token, "pub") || matches!(token, TokenTree::Group(_))
    };
    let Some(keyword) = tokens
        .iter()
        .position(|token| !is_preamble(token))
        .filter(|&k| is_word(&tokens[k], "struct"))
    else {
        return Ok((None, without_docs(tokens)));
    };
    // Braces inside `<...>` belong to const arguments.
    let (mut depth, mut after_minus) = (0, false);
    let is_end = |token: &TokenTree| {
        depth += i32::from(is_mark(token, '<')) - i32::from(is_mark(token, '>') && !after_minus);
        after_minus = is_mark(token, '-');
        let is_body =
            matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
        is_mark(token, ';') || (is_body && depth <= 0)
    };
    let end = tokens[keyword..].iter().position(is_end).map_or(tokens.len(), |k| keyword + k + 1);
    let mut body = tokens.split_off(end);
    if body.first().is_some_and(|token| is_mark(token, ';')) {
        body.remove(0);
    }
    check_depth(&tokens)?;
    let header: DeriveInput = syn::parse2(tokens.into_iter().collect())?;
    vars_attributes(&header)?;
    Ok((Some(header), without_docs(body)))
}

/// What the struct's `#[vars(..)]` pass on to that of its unknowns.
pub(crate) fn vars_attributes(header: &DeriveInput) -> Result<Vec<Meta>> {
    let mut all = Vec::new();
    for attribute in header.attrs.iter().filter(|attribute| attribute.path().is_ident("vars")) {
        let list = attribute.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated).ok();
        let is_trait = |meta: &Meta| {
            meta.path()
                .segments
                .last()
                .is_some_and(|last| last.ident.to_string().starts_with(char::is_uppercase))
        };
        match list.filter(|list| !list.iter().any(is_trait)) {
            Some(list) => all.extend(list),
            None => {
                return Err(syn::Error::new_spanned(
                    attribute,
                    "`vars` holds attributes for the struct of the unknowns; write `#[vars(derive(Default))]`",
                ));
            }
        }
    }
    Ok(all)
}

/// syn recurses into a struct's types and attributes.
fn check_depth(tokens: &[TokenTree]) -> Result<()> {
    let mut pending = vec![(tokens.iter().cloned().collect::<TokenStream>(), 0)];
    while let Some((stream, mut depth)) = pending.pop() {
        let outer = depth;
        for token in stream {
            match &token {
                TokenTree::Group(group) => pending.push((group.stream(), depth + 1)),
                TokenTree::Punct(mark) if mark.as_char() == '>' => depth = outer.max(depth - 1),
                TokenTree::Punct(mark) if mark.as_char() == '<' => depth += 1,
                _ => {}
            }
            if depth > super::cursor::DEEPEST as i32 {
                refuse!(
                    token.span(),
                    "this type is nested more than {} deep",
                    super::cursor::DEEPEST
                );
            }
        }
    }
    Ok(())
}

/// Drops the doc comments between a model's statements.
fn without_docs(tokens: Vec<TokenTree>) -> TokenStream {
    let mut kept: Vec<TokenTree> = Vec::with_capacity(tokens.len());
    for token in tokens {
        let is_doc = matches!(&token, TokenTree::Group(group) if group.stream().into_iter().next().is_some_and(|first| matches!(first, TokenTree::Ident(word) if word == "doc")));
        if is_doc && matches!(kept.last(), Some(TokenTree::Punct(mark)) if mark.as_char() == '#') {
            kept.pop();
        } else {
            kept.push(token);
        }
    }
    kept.into_iter().collect()
}

/// The unknowns and the `pub let`s, with their numbers of indices, as far as they can be told without parsing.
pub(crate) fn guess_unknowns(body: TokenStream) -> Vec<Unknown> {
    let mut published = Vec::new();
    let (mut cursor, mut unknowns, mut declaring) =
        (Cursor::new(body), Vec::<Unknown>::new(), false);
    while !cursor.is_done() {
        declaring &= !(cursor.sees(";") || cursor.sees_statement());
        if cursor.take_word("var") || (declaring && cursor.take(",")) {
            declaring = true;
            if let Some(TokenTree::Ident(name)) = cursor.peek(0).cloned() {
                cursor.advance();
                let rank = std::iter::from_fn(|| cursor.take_group(Delimiter::Bracket))
                    .take(super::MOST_INDICES)
                    .count();
                let kind = Domain::WORDS
                    .into_iter()
                    .find(|kind| cursor.sees(":") && cursor.sees_word_at(1, kind.0));
                if is_plain_name(&name)
                    && unknowns.len() < super::MOST_DECLARATIONS
                    && unknowns.iter().all(|known| known.name != name)
                {
                    unknowns.push(Unknown {
                        name,
                        rank,
                        domain: kind.map_or(Domain::Real, |kind| kind.1),
                    });
                }
            }
        } else if cursor.take_word("pub") && cursor.take_word("let") {
            if let Ok(name) = cursor.name("") {
                published.push(cursor.field_type(&name).unwrap_or(Unknown {
                    name,
                    rank: 0,
                    domain: Domain::Real,
                }));
            }
        } else {
            cursor.advance();
        }
    }
    if unknowns.is_empty() {
        let name = Ident::new("x", proc_macro2::Span::call_site());
        unknowns.push(Unknown { name, rank: 1, domain: Domain::Real });
    }
    for field in published {
        if unknowns.iter().all(|known| known.name != field.name) {
            unknowns.push(field);
        }
    }
    unknowns
}
