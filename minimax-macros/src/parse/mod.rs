//! From tokens to a syntax tree.

mod clauses;
mod cursor;
mod declarations;
mod expr;
pub(crate) mod header;
mod literal;
pub(crate) mod syntax;
pub(crate) mod text;

pub(crate) use literal::INTEGER_TYPES;

use crate::mistake::{Result, nearest, refuse};
use cursor::Cursor;
use proc_macro2::{Span, TokenStream, TokenTree};
use syntax::{Expr, Model, Objective, Relation, Row};
use text::brief;

const MOST_TOKENS: usize = 200_000;
const MOST_DECLARATIONS: usize = 4_096;
const MOST_INDICES: usize = 8;
const MINIMIZE: [&str; 2] = ["minimize", "minimise"];
const MAXIMIZE: [&str; 2] = ["maximize", "maximise"];

pub(crate) fn model(tokens: TokenStream) -> Result<Model> {
    check_length(&tokens)?;
    let mut cursor = Cursor::new(tokens);
    let declarations = cursor.declarations()?;
    let objectives = cursor.objectives()?;
    let closed = cursor.take(";");
    let rows = if cursor.take_subject_to() { cursor.rows()? } else { Vec::new() };
    if !cursor.is_done() {
        return Err(cursor.after_objective(closed, !rows.is_empty()));
    }
    Ok(Model { declarations, objectives, rows })
}

fn check_length(tokens: &TokenStream) -> Result<()> {
    let (mut pending, mut count) = (vec![tokens.clone()], 0);
    while let Some(stream) = pending.pop() {
        for token in stream {
            count += 1;
            if count > MOST_TOKENS {
                refuse!(
                    Span::call_site(),
                    "this model has more than {MOST_TOKENS} tokens; pass long tables as Rust data, and write repeated terms with `for`"
                );
            }
            if let TokenTree::Group(group) = token {
                pending.push(group.stream());
            }
        }
    }
    Ok(())
}

impl Cursor {
    fn sees_statement(&self) -> bool {
        ["var", "let"]
            .iter()
            .chain(&MINIMIZE)
            .chain(&MAXIMIZE)
            .any(|word| self.sees_word_at(0, word))
            || self.sees_word_at(0, "pub")
    }

    fn objectives(&mut self) -> Result<Vec<Objective>> {
        let mut objectives = Vec::new();
        loop {
            let (maximize, value) = self.objective()?;
            let within = self.take_word("within").then(|| self.share()).transpose()?;
            if self.sees(";") && self.sees_word_at(1, "then") {
                self.advance();
            }
            let is_last = !self.take_word("then");
            if let Some(share) = within.as_ref().filter(|_| is_last) {
                refuse!(
                    share.at,
                    "`within` says how much of this objective the next may cost, and none follows; add `then minimize ...`, or remove it"
                );
            }
            objectives.push(Objective { maximize, value, within });
            if is_last {
                return Ok(objectives);
            }
            if !(self.sees_statement() || self.sees_word_at(0, "max")) {
                refuse!(
                    self.here(),
                    "`then` starts another objective; write `then minimize ...` or `then maximize ...`"
                );
            }
        }
    }

    fn share(&mut self) -> Result<Expr> {
        if self.sees_at(1, "%") && self.sees_word_at(2, "then") {
            refuse!(self.here(), "`within` takes a share, and no percentage; write `0.05` for 5%");
        }
        self.sum()
    }

    fn objective(&mut self) -> Result<(bool, Expr)> {
        let maximize = MAXIMIZE.iter().any(|word| self.take_word(word));
        if maximize
            || MINIMIZE.iter().any(|word| self.take_word(word))
            || self.sees_word_at(0, "max")
        {
            if self.sees_subject_to().is_some() {
                return Err(self.expected("the objective"));
            }
            return Ok((maximize, self.sum()?));
        }
        let keywords = ["minimize", "maximize", "var", "let", "max"];
        match self.peek(0).map(ToString::to_string).as_deref() {
            Some("min") => refuse!(
                self.here(),
                "`min(...)` alone is no objective; write `maximize min(...)`, or `minimize` for a single term"
            ),
            Some(word) if word.len() > 2 && nearest(word, keywords).is_some() => {
                refuse!(
                    self.here(),
                    "`{word}` is not a keyword; did you mean `{}`?",
                    nearest(word, keywords).unwrap_or_default()
                )
            }
            _ => refuse!(
                self.here(),
                "the objective is missing; write `minimize max(...)`, `maximize min(...)` or `minimize` and a formula"
            ),
        }
    }

    fn after_objective(&self, closed: bool, has_rows: bool) -> syn::Error {
        let message = if ["var", "let", "pub"].iter().any(|word| self.sees_word_at(0, word)) {
            "declarations come before the objective; move this up"
        } else if self.sees_word_at(0, "then") {
            "all the objectives come before `s.t.`; move this up"
        } else if !has_rows && self.sees_misspelt_subject_to() {
            "the rows follow `s.t.`, with both its stops, or `subject to`"
        } else if self.sees_full_stop() {
            return self.full_stop();
        } else if self.sees_statement() {
            "a model has one objective; join several with `max(...)`, or rank them with `then`"
        } else if has_rows && self.sees_subject_to().is_some() {
            "`s.t.` is written once; separate the rows with `,`"
        } else if has_rows {
            "rows are separated by `,`, and `;` only ends the model"
        } else if self.sees_word_at(0, "for") {
            "`for` belongs inside the objective; write `max(term for ...)` or `sum(term for ...)`"
        } else if self.sees_word_at(0, "if") {
            "an `if` switches a term of a `max` or a row; write `max(term if condition, ...)`, or `if c { a } else { b }`"
        } else if closed {
            "expected `s.t.` before the rows"
        } else {
            return self.unexpected("`s.t.`");
        };
        crate::mistake::mistake(self.here(), message)
    }

    fn sees_misspelt_subject_to(&self) -> bool {
        let is_either = |ahead: usize, words: [&str; 2]| {
            words.iter().any(|word| self.sees_word_at(ahead, word))
        };
        (is_either(0, ["s", "S"]) && self.sees_at(1, ".") && is_either(2, ["t", "T"]))
            || is_either(0, ["st", "such"])
    }

    fn rows(&mut self) -> Result<Vec<Row>> {
        let mut rows = vec![self.row()?];
        while self.take(",")
            && !(self.is_done() || self.sees(";") || self.sees_subject_to().is_some())
        {
            rows.push(self.row()?);
        }
        if !(self.take(";")
            || self.is_done()
            || self.sees_statement()
            || self.sees_word_at(0, "then")
            || self.sees_subject_to().is_some())
        {
            let ahead =
                (0..).map_while(|k| self.peek(k).filter(|_| !self.sees_at(k, ",")).map(|_| k));
            if ahead
                .into_iter()
                .any(|k| ["<=", ">=", "=="].iter().any(|symbol| self.sees_at(k, symbol)))
                && !self.sees("&&")
                && !self.sees("||")
            {
                refuse!(self.here(), "a `,` is missing before this row");
            }
            return Err(self.unexpected("`,` between rows"));
        }
        Ok(rows)
    }

    fn row_relation(&mut self) -> Result<Option<Relation>> {
        let start = self.here();
        match self.relation() {
            Some(strict @ (Relation::Below | Relation::Above)) => {
                refuse!(
                    start,
                    "a row cannot be strict, since the optimum may lie on its limit; write `{}=`",
                    strict.symbol()
                )
            }
            Some(Relation::Unequal) => refuse!(
                self.since(start),
                "a row cannot use `!=`; choose a side, and write `<=` or `>=` with a margin"
            ),
            None if self.take("=<") => {
                refuse!(self.since(start), "`=<` is the wrong way round; write `<=`")
            }
            None if self.take("=>") => {
                refuse!(self.since(start), "`=>` is the wrong way round; write `>=`")
            }
            None if self.sees("=") => {
                refuse!(start, "`=` does not compare; write `==` for an equality")
            }
            relation => Ok(relation),
        }
    }

    fn row(&mut self) -> Result<Row> {
        let (label, mut sides) = (self.label(), vec![self.sum()?]);
        let Some(relation) = self.row_relation()? else {
            if self.is_done() || self.sees(",") || self.sees(";") || self.sees_word_at(0, "for") {
                refuse!(
                    sides[0].at,
                    "this row has no comparison; write `{} <= 0`, or use `>=` or `==`",
                    brief(&sides[0])
                );
            }
            return Err(self.unexpected("`<=`, `>=` or `==`"));
        };
        sides.push(self.sum()?);
        loop {
            let start = self.here();
            match self.row_relation()? {
                None => return Ok(Row { label, sides, relation, clauses: self.clauses()? }),
                Some(_) if sides.len() == 3 => refuse!(
                    self.since(start),
                    "a row has at most two comparisons; split it into two rows"
                ),
                Some(second) if second != relation || second == Relation::Equal => refuse!(
                    self.since(start),
                    "a two-sided row needs the same sign twice, and this has `{}` and `{}`; write `low <= value <= high`, or two rows",
                    relation.symbol(),
                    second.symbol()
                ),
                Some(_) => sides.push(self.sum()?),
            }
        }
    }
}
