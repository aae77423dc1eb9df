//! `for` and `if` clauses, and the patterns of loops.

use super::cursor::Cursor;
use super::syntax::{Clause, Pattern};
use crate::mistake::{Result, refuse};
use proc_macro2::Delimiter;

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
