//! Errors on the user's own tokens.

use proc_macro2::{Ident, Span};

pub(crate) type Result<T> = std::result::Result<T, syn::Error>;

/// A stretch of the model's text. It takes no part in comparing two expressions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct At {
    pub first: Span,
    pub last: Span,
    /// Where the checker keeps the text, for messages while binding.
    pub text: Option<u32>,
    /// For data that no interval's variable changes, where it keeps what is known of them.
    pub steady: Option<u32>,
}

impl PartialEq for At {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl From<Span> for At {
    fn from(span: Span) -> Self {
        Self { first: span, last: span, text: None, steady: None }
    }
}

impl From<&Ident> for At {
    fn from(name: &Ident) -> Self {
        name.span().into()
    }
}

impl At {
    pub fn to(self, end: Self) -> Self {
        Self { first: self.first, last: end.last, text: None, steady: None }
    }
}

pub(crate) fn mistake(at: impl Into<At>, message: impl std::fmt::Display) -> syn::Error {
    // Stable Rust cannot join spans, but an error can run from one token to another.
    let at = at.into();
    let (first, last) = (Ident::new("_", at.first), Ident::new("_", at.last));
    syn::Error::new_spanned(quote::quote!(#first #last), message)
}

/// Returns an error at a place, with a formatted message.
macro_rules! refuse {
    ($at:expr, $($message:tt)*) => {
        return Err($crate::mistake::mistake($at, format_args!($($message)*)))
    };
}

pub(crate) use refuse;

/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let distance =
        |candidate: &str| strsim::osa_distance(&name.to_lowercase(), &candidate.to_lowercase());
    let near = candidates
        .into_iter()
        .filter(|&candidate| candidate != name && distance(candidate) <= name.len().max(3) / 3);
    near.min_by_key(|candidate| distance(candidate))
}

/// "1 argument", "2 arguments".
pub(crate) fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}
