//! From tokens to a syntax tree.

mod clauses;
mod cursor;
mod expr;
pub(crate) mod header;
mod literal;
pub(crate) mod syntax;
pub(crate) mod text;

pub(crate) use literal::INTEGER_TYPES;

use crate::mistake::{Result, nearest, refuse};
use cursor::Cursor;
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syntax::{Declaration, Domain, Expr, Let, Model, Relation, Row, Var};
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
    let (maximize, objective) = cursor.objective()?;
    let closed = cursor.take(";");
    let rows = if cursor.take_subject_to() { cursor.rows()? } else { Vec::new() };
    if !cursor.is_done() {
        return Err(cursor.after_objective(closed, !rows.is_empty()));
    }
    Ok(Model { declarations, maximize, objective, rows })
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
    }

    fn declarations(&mut self) -> Result<Vec<Declaration>> {
        let mut declarations = Vec::new();
        loop {
            if self.take_word("var") {
                declarations.push(Declaration::Var(Box::new(self.var()?)));
                while self.take(",") && !self.sees(";") {
                    declarations.push(Declaration::Var(Box::new(self.var()?)));
                }
            } else if self.take_word("let") {
                declarations.push(Declaration::Let(self.definition()?));
            } else {
                return Ok(declarations);
            }
            if let Some(extra) = declarations.get(MOST_DECLARATIONS) {
                refuse!(
                    extra.name(),
                    "a model declares at most {MOST_DECLARATIONS} names; use a vector or a `let` function for the repeated ones"
                );
            }
            if self.sees_statement() || self.is_done() {
                refuse!(
                    self.previous().map_or(self.here(), TokenTree::span),
                    "a `;` is missing after this declaration"
                );
            }
            if !self.take(";") {
                return Err(self.unexpected("`;`"));
            }
        }
    }

    fn declared_name(&mut self, what: &str) -> Result<proc_macro2::Ident> {
        if self.sees_word_at(0, "_") { Err(self.expected(what)) } else { self.name(what) }
    }

    fn var(&mut self) -> Result<Var> {
        let mut var = Var {
            name: self.declared_name("a name for the unknown")?,
            sizes: Vec::new(),
            domain: Domain::Real,
            lower: None,
            upper: None,
            start: None,
        };
        while let Some(group) = self.take_group(Delimiter::Bracket) {
            let mut inner = self.inside(&group)?;
            var.sizes.push(inner.sum()?);
            if inner.sees(",") || var.sizes.len() > MOST_INDICES {
                refuse!(
                    group.span(),
                    "each size has its own brackets, as in `var p[3][2]`, and there are at most {MOST_INDICES}"
                );
            }
            inner.expect_end("`]`")?;
        }
        if self.take(":") {
            var.domain = self.domain()?;
        }
        if matches!(var.domain, Domain::Complex) && self.sees_word_at(0, "in") {
            refuse!(
                self.here(),
                "a complex unknown takes no bounds; write a row such as `abs({0}) <= 1` or `re({0}) >= 0`",
                var.name
            );
        }
        if self.take_word("in") {
            var.lower = if self.sees("..") { None } else { Some(self.sum()?) };
            let inclusive = self.take("..=");
            if !(inclusive || self.take("..")) {
                return Err(
                    self.expected("`..` in the bounds, as in `in 0..=1`, `in 0..` or `in ..=5`")
                );
            }
            let open = !inclusive
                && (self.sees("=") || self.sees(",") || self.sees(";") || self.is_done());
            var.upper = if open { None } else { Some(self.sum()?) };
        }
        if self.sees("<") || self.sees(">") {
            refuse!(
                self.here(),
                "bounds are written as a range, as in `var {} in 0..` or `in ..=5`",
                var.name
            );
        }
        if self.take("=") {
            var.start = Some(self.sum()?);
        }
        if self.sees_word_at(0, "in") {
            refuse!(
                self.here(),
                "the bounds come before the start, as in `var {} in 0..=1 = 0.5`",
                var.name
            );
        }
        if self.sees(":") {
            refuse!(
                self.here(),
                "the kind comes right after the name, as in `var {}: integer in 0..=9`",
                var.name
            );
        }
        Ok(var)
    }

    fn domain(&mut self) -> Result<Domain<Expr>> {
        const WANTED: &str = "`integer`, `one_of(...)` or `complex`, or no `:` for a real unknown";
        if self.take_word("complex") {
            return Ok(Domain::Complex);
        }
        if self.take_word("integer") {
            return Ok(Domain::Integer);
        }
        if !self.take_word("one_of") {
            return Err(self.expected(WANTED));
        }
        let group = self.take_group(Delimiter::Parenthesis).ok_or_else(|| self.expected("`(`"))?;
        let mut inner = self.inside(&group)?;
        let values = inner.expr()?;
        if inner.sees(",") {
            refuse!(group.span(), "`one_of` takes one list; write `one_of([a, b, c])`");
        }
        inner.expect_end("`)`").map(|()| Domain::OneOf(values))
    }

    fn definition(&mut self) -> Result<Let> {
        let (name, mut parameters) = (self.declared_name("a name after `let`")?, None);
        if let Some(group) = self.take_group(Delimiter::Parenthesis) {
            let (mut inner, names) = (self.inside(&group)?, parameters.insert(Vec::new()));
            while !inner.is_done() {
                names.push(inner.name("a name for the parameter")?);
                if !inner.take(",") && !inner.is_done() {
                    return Err(inner.expected("`,`, since parameters have no types"));
                }
            }
        }
        if !self.take("=") {
            return Err(self.expected("`=`"));
        }
        Ok(Let { name, parameters, value: self.expr()? })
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
        let message = if self.sees_word_at(0, "var") || self.sees_word_at(0, "let") {
            "declarations come before the objective; move this up"
        } else if !has_rows && self.sees_misspelt_subject_to() {
            "the rows follow `s.t.`, with both its stops, or `subject to`"
        } else if self.sees_full_stop() {
            return self.full_stop();
        } else if self.sees_statement() {
            "a model has one objective; join several with `max(...)`"
        } else if has_rows && self.sees_subject_to().is_some() {
            "`s.t.` is written once; separate the rows with `,`"
        } else if has_rows {
            "rows are separated by `,`, and `;` only ends the model"
        } else if self.sees_word_at(0, "for") {
            "`for` belongs inside the objective; write `max(term for ...)` or `sum(term for ...)`"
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
