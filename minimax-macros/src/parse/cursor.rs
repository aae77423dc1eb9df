//! Reading tokens. Rust's own expression parser will not do, since here `^` is power.

use crate::mistake::{At, Result, mistake, refuse};
use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};

/// The deepest nesting of brackets, signs, powers and suffixes.
pub(crate) const DEEPEST: usize = 128;

pub(super) struct Cursor {
    tokens: Vec<TokenTree>,
    next: usize,
    /// Where to point when the tokens have run out.
    end: Span,
    pub depth: usize,
}

impl Cursor {
    pub fn new(tokens: TokenStream) -> Self {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        Self {
            end: tokens.last().map_or(Span::call_site(), TokenTree::span),
            tokens,
            next: 0,
            depth: 0,
        }
    }

    /// A cursor over the inside of a group.
    pub fn inside(&self, group: &Group) -> Result<Self> {
        let mut inner =
            Self { end: group.span_close(), depth: self.depth, ..Self::new(group.stream()) };
        inner.deepen()?;
        Ok(inner)
    }

    pub fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > DEEPEST {
            refuse!(
                self.here(),
                "this is nested more than {DEEPEST} deep; name the inner parts with `let`"
            );
        }
        Ok(())
    }

    pub fn peek(&self, ahead: usize) -> Option<&TokenTree> {
        self.tokens.get(self.next + ahead)
    }

    pub fn previous(&self) -> Option<&TokenTree> {
        self.tokens.get(self.next.checked_sub(1)?)
    }

    pub fn is_done(&self) -> bool {
        self.next == self.tokens.len()
    }

    pub fn here(&self) -> Span {
        self.peek(0).map_or(self.end, TokenTree::span)
    }

    /// From a place to the last token taken.
    pub fn since(&self, first: Span) -> At {
        At::from(first).to(self.previous().map_or(first, TokenTree::span).into())
    }

    pub fn advance(&mut self) -> Option<TokenTree> {
        let token = self.peek(0).cloned();
        self.next += usize::from(token.is_some());
        token
    }

    /// Whether these punctuation marks stand this far ahead, with no space between them.
    pub fn sees_at(&self, ahead: usize, symbol: &str) -> bool {
        symbol.chars().enumerate().all(|(k, expected)| match self.peek(ahead + k) {
            Some(TokenTree::Punct(mark)) => {
                mark.as_char() == expected
                    && (k + 1 == symbol.len() || mark.spacing() == Spacing::Joint)
            }
            _ => false,
        })
    }

    pub fn sees(&self, symbol: &str) -> bool {
        self.sees_at(0, symbol)
    }

    pub fn take(&mut self, symbol: &str) -> bool {
        let found = self.sees(symbol);
        self.next += if found { symbol.len() } else { 0 };
        found
    }

    pub fn sees_word_at(&self, ahead: usize, word: &str) -> bool {
        matches!(self.peek(ahead), Some(TokenTree::Ident(name)) if name == word)
    }

    pub fn take_word(&mut self, word: &str) -> bool {
        let found = self.sees_word_at(0, word);
        self.next += usize::from(found);
        found
    }

    /// How many tokens the `s.t.` or `subject to` that stands here has.
    pub fn sees_subject_to(&self) -> Option<usize> {
        let short = self.sees_word_at(0, "s")
            && self.sees_at(1, ".")
            && self.sees_word_at(2, "t")
            && self.sees_at(3, ".");
        if short {
            Some(4)
        } else {
            (self.sees_word_at(0, "subject") && self.sees_word_at(1, "to")).then_some(2)
        }
    }

    /// Whether a `.` stands here that ends a sentence, and starts no field.
    pub fn sees_full_stop(&self) -> bool {
        let ends_clause = [",", ";"].iter().any(|mark| self.sees_at(1, mark));
        let is_before_words = self.sees_word_at(1, "subject") && self.sees_word_at(2, "to");
        self.sees(".") && (self.peek(1).is_none() || ends_clause || is_before_words)
    }

    pub fn full_stop(&self) -> syn::Error {
        mistake(self.here(), "a model has no full stop; remove it")
    }

    pub fn take_subject_to(&mut self) -> bool {
        self.sees_subject_to().map(|length| self.next += length).is_some()
    }

    pub fn take_group(&mut self, delimiter: Delimiter) -> Option<Group> {
        let Some(TokenTree::Group(group)) = self.peek(0) else { return None };
        let group = Some(group.clone()).filter(|group| group.delimiter() == delimiter)?;
        self.next += 1;
        Some(group)
    }

    /// A name that the model declares.
    pub fn name(&mut self, what: &str) -> Result<Ident> {
        match self.peek(0) {
            Some(TokenTree::Ident(name)) if name == "_" || is_plain_name(name) => {
                let name = name.clone();
                self.next += 1;
                Ok(name)
            }
            _ => Err(self.expected(what)),
        }
    }

    /// Takes `name:` if it stands here.
    pub fn label(&mut self) -> Option<Ident> {
        let Some(TokenTree::Ident(name)) = self.peek(0) else { return None };
        let label =
            Some(name.clone()).filter(|_| self.sees_at(1, ":") && !self.sees_at(1, "::"))?;
        self.next += 2;
        Some(label)
    }

    pub fn found(&self) -> String {
        match self.peek(0) {
            None => "nothing".into(),
            Some(TokenTree::Group(group)) => match group.delimiter() {
                Delimiter::Bracket => "`[`".into(),
                Delimiter::Brace => "`{`".into(),
                _ => "`(`".into(),
            },
            Some(token) => format!("`{token}`"),
        }
    }

    pub fn expected(&self, what: &str) -> syn::Error {
        mistake(self.here(), format_args!("expected {what}, found {}", self.found()))
    }
}

/// Whether it is no keyword of Rust.
pub(super) fn is_plain_name(name: &Ident) -> bool {
    syn::parse2::<Ident>(TokenTree::Ident(name.clone()).into()).is_ok()
}
