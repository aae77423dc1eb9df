//! `for` and `if` clauses, and the patterns of loops.

use super::cursor::Cursor;
use super::syntax::{Clause, Pattern};
use crate::mistake::{Result, refuse};
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};

/// The most `for` and `if` clauses in a row.
const MOST_CLAUSES: usize = 32;

impl Cursor {
    pub fn clauses(&mut self) -> Result<Vec<Clause>> {
        let (mut clauses, depth) = (Vec::new(), self.depth);
        loop {
            let start = self.here();
            if self.take_word("for") {
                let pattern = self.pattern()?;
                if !self.take_word("in") {
                    return Err(self.expected("`in`"));
                }
                clauses.push(Clause::For(pattern, self.expr()?));
            } else if self.sees_word_at(0, "if") && self.sees_word_at(1, "let") {
                clauses.push(self.matching()?);
            } else if self.take_word("if") {
                clauses.push(Clause::If(self.condition()?));
                if self.sees_word_at(0, "else") {
                    refuse!(
                        start,
                        "this `if` only switches what is before it; for a choice of value write `if c {{ a }} else {{ b }}`"
                    );
                }
            } else {
                self.depth = depth;
                return Ok(clauses);
            }
            if clauses.len() > MOST_CLAUSES {
                refuse!(
                    start,
                    "there are more than {MOST_CLAUSES} clauses here; move some into an inner `sum` or a `let`"
                );
            }
        }
    }

    /// The compiler judges the pattern.
    fn matching(&mut self) -> Result<Clause> {
        self.take_word("if");
        self.take_word("let");
        let (mut pattern, mut names) = (Vec::new(), Vec::new());
        while pattern.is_empty() || !self.take("=") {
            if self.is_done() || self.sees("==") || self.sees(",") {
                return Err(self.expected("a pattern and `=`, as in `if let Some(limit) = data`"));
            }
            let count = if self.sees("..=") { 3 } else { 1 };
            pattern.extend((0..count).filter_map(|_| self.advance()));
        }
        let (pattern, data) = (by_reference(pattern, &mut names), self.condition()?);
        if matches!(data.kind, super::syntax::Kind::Logic { .. }) {
            refuse!(
                data.at,
                "an `if let` takes data alone; write the condition in an `if` of its own after it"
            );
        }
        Ok(Clause::Matching(pattern, names, data))
    }

    fn pattern(&mut self) -> Result<Pattern> {
        self.take("&");
        let Some(group) =
            self.take_group(Delimiter::Parenthesis).or_else(|| self.take_group(Delimiter::Bracket))
        else {
            let name = self.name("a name for the loop variable")?;
            let Some(group) = self.take_group(Delimiter::Bracket) else {
                return Ok(Pattern::Name(name));
            };
            let mut inner = self.inside(&group)?;
            let size = inner.expr()?;
            return inner.expect_end("`]`").map(|()| Pattern::Vector(name, Box::new(size)));
        };
        let (mut inner, mut parts) = (self.inside(&group)?, Vec::new());
        while parts.is_empty() || (inner.take(",") && !inner.is_done()) {
            parts.push(inner.pattern()?);
        }
        inner.expect_end("`,`")?;
        let at = group.span().into();
        Ok(if group.delimiter() == Delimiter::Bracket {
            Pattern::Array(parts, at)
        } else {
            Pattern::Tuple(parts, at)
        })
    }
}

/// A Rust pattern that borrows all it binds. By Rust's convention, those names start in lower case.
fn by_reference(tokens: Vec<TokenTree>, names: &mut Vec<Ident>) -> TokenStream {
    let is_path =
        |token: &TokenTree| matches!(token, TokenTree::Punct(mark) if mark.as_char() == ':');
    let kept = |(k, token): (usize, &TokenTree)| match token {
        TokenTree::Punct(mark) if mark.as_char() == '&' => None,
        TokenTree::Ident(word) if word == "ref" || word == "mut" => None,
        TokenTree::Group(group) => {
            let mut inner = Group::new(
                group.delimiter(),
                by_reference(group.stream().into_iter().collect(), names),
            );
            inner.set_span(group.span());
            Some(inner.into())
        }
        TokenTree::Ident(name) => {
            let is_lower = name.to_string().trim_start_matches('_').starts_with(char::is_lowercase);
            let leads = tokens
                .get(k + 1)
                .is_some_and(|next| is_path(next) || matches!(next, TokenTree::Group(_)));
            let follows = k >= 2 && tokens[k - 2..k].iter().all(is_path);
            if is_lower
                && super::cursor::is_plain_name(name)
                && !(leads || follows || names.contains(name))
            {
                names.push(name.clone());
            }
            Some(token.clone())
        }
        _ => Some(token.clone()),
    };
    tokens.iter().enumerate().filter_map(kept).collect()
}
