//! Expressions, loosest binding first.

use super::cursor::{Cursor, is_plain_name};
use super::literal::number;
use super::syntax::{Expr, Factor, Kind, Relation, Slice, Term};
use crate::mistake::{Result, mistake, refuse};
use proc_macro2::{Delimiter, Group, Literal, Span, TokenStream, TokenTree};

impl Cursor {
    fn finish(&self, first: Span, kind: Kind) -> Expr {
        Expr { kind, at: self.since(first) }
    }

    /// Anything, ranges and conditions included.
    pub fn expr(&mut self) -> Result<Expr> {
        let start = self.here();
        let first = self.logic(false)?;
        let inclusive = self.take("..=");
        if !(inclusive || self.take("..")) {
            return Ok(first);
        }
        let end = Box::new(self.sum()?);
        Ok(self.finish(start, Kind::Range { first: Box::new(first), end, inclusive }))
    }

    fn logic(&mut self, all: bool) -> Result<Expr> {
        let (start, mut parts) = (self.here(), Vec::new());
        loop {
            parts.push(if all { self.comparison()? } else { self.logic(true)? });
            if !self.take(if all { "&&" } else { "||" }) {
                return Ok(if parts.len() == 1 {
                    parts.remove(0)
                } else {
                    self.finish(start, Kind::Logic { all, parts })
                });
            }
        }
    }

    pub fn relation(&mut self) -> Option<Relation> {
        Relation::ALL.into_iter().find(|relation| self.take(relation.symbol()))
    }

    fn comparison(&mut self) -> Result<Expr> {
        let start = self.here();
        let left = self.sum()?;
        let Some(relation) = self.relation() else { return Ok(left) };
        let right = self.sum()?;
        let second = self.here();
        if self.relation().is_some() {
            refuse!(
                self.since(second),
                "a condition compares two things; join two comparisons with `&&`"
            );
        }
        Ok(self.finish(start, Kind::Compare(Box::new(left), relation, Box::new(right))))
    }

    /// Arithmetic.
    pub fn sum(&mut self) -> Result<Expr> {
        let start = self.here();
        let mut parts = vec![(false, self.product()?)];
        while let Some(symbol) = ["+", "-"].into_iter().find(|symbol| self.take(symbol)) {
            parts.push((symbol == "-", self.product()?));
        }
        let shift = self.here();
        if let Some(symbol) = [">>", "<<"].into_iter().find(|symbol| self.take(symbol)) {
            let (operator, bound) = if symbol == ">>" {
                ("/", "min_eig(a - b) >= 0")
            } else {
                ("*", "max_eig(a - b) <= 0")
            };
            refuse!(
                self.since(shift),
                "a model has no `{symbol}`; to shift, write `a {operator} 2^n`, and to compare matrices, write `{bound}`"
            );
        }
        Ok(if parts.len() == 1 { parts.remove(0).1 } else { self.finish(start, Kind::Sum(parts)) })
    }

    fn product(&mut self) -> Result<Expr> {
        let start = self.here();
        let mut parts = vec![(Factor::Times, self.cast()?)];
        let operators = [("*", Factor::Times), ("/", Factor::Over), ("%", Factor::Remainder)];
        while let Some((_, factor)) = operators.into_iter().find(|(symbol, _)| self.take(symbol)) {
            // Reading this as a product would silently change a `**` that a formatter has split.
            if factor == Factor::Times && self.sees("*") {
                refuse!(
                    self.here(),
                    "`* *` is unclear; for a power write `^`, and for a product drop one `*`, since references need none"
                );
            }
            parts.push((factor, self.cast()?));
        }
        Ok(if parts.len() == 1 {
            parts.remove(0).1
        } else {
            self.finish(start, Kind::Product(parts))
        })
    }

    fn cast(&mut self) -> Result<Expr> {
        let (start, depth) = (self.here(), self.depth);
        let mut value = self.unary()?;
        while self.take_word("as") {
            self.deepen()?;
            let kind = Kind::Cast(Box::new(value), self.name("a number type such as `f64`")?);
            value = self.finish(start, kind);
        }
        self.depth = depth;
        Ok(value)
    }

    fn nested_unary(&mut self) -> Result<Expr> {
        self.deepen()?;
        let operand = self.unary();
        self.depth -= 1;
        operand
    }

    /// A sign binds less tightly than a power, which groups to the right.
    fn unary(&mut self) -> Result<Expr> {
        let start = self.here();
        let kind = match ["-", "+", "*", "!", "&"].into_iter().find(|symbol| self.take(symbol)) {
            Some("-") => Kind::Sum(vec![(true, self.nested_unary()?)]),
            Some("!") => Kind::Not(Box::new(self.nested_unary()?)),
            Some("&") if self.sees_word_at(0, "mut") => refuse!(
                self.here(),
                "a model calls its functions many times, and lends nothing as `&mut`; keep the state in a `RefCell`, and call a closure such as `|x: f64| simulate(&mut cell.borrow_mut(), x)`"
            ),
            Some("&") => Kind::Borrow(Box::new(self.nested_unary()?)),
            // Data are read through any reference, so `*` has nothing to do.
            Some("*") if !matches!(self.peek(0), Some(TokenTree::Ident(_))) => {
                refuse!(start, "expected a number or a name, found `*`")
            }
            Some(_) => return self.nested_unary(),
            None => {
                let base = self.suffixed()?;
                if !(self.take("^") || self.take("**")) {
                    return Ok(base);
                }
                Kind::Power(Box::new(base), Box::new(self.nested_unary()?))
            }
        };
        Ok(self.finish(start, kind))
    }

    fn suffixed(&mut self) -> Result<Expr> {
        let (start, depth) = (self.here(), self.depth);
        let mut value = self.atom()?;
        loop {
            let kind = if let Some(group) = self.take_group(Delimiter::Bracket) {
                self.index(value, &group)?
            } else if matches!(value.kind, Kind::Index(..))
                && let Some(group) = self.take_group(Delimiter::Parenthesis)
            {
                Kind::Call(Box::new(value), self.terms(&group)?)
            } else if self.sees_full_stop() {
                return Err(self.full_stop());
            } else if !self.sees("..") && self.take(".") {
                self.member(start, value)?
            } else {
                self.depth = depth;
                return Ok(value);
            };
            value = self.finish(start, kind);
            self.deepen()?;
        }
    }

    /// An index or a slice.
    fn index(&self, base: Expr, group: &Group) -> Result<Kind> {
        let (mut inner, base) = (self.inside(group)?, Box::new(base));
        let first = if inner.sees("..") { None } else { Some(inner.logic(false)?) };
        let is_inclusive = inner.take("..=");
        let kind = match (is_inclusive || inner.take(".."), first) {
            (false, Some(index)) => Kind::Index(base, Box::new(index)),
            (_, first) => {
                let end = if inner.is_done() && !is_inclusive { None } else { Some(inner.sum()?) };
                Kind::Slice(base, Box::new(Slice { first, end, is_inclusive }))
            }
        };
        if inner.sees(",") {
            refuse!(inner.here(), "each index has its own brackets; write `[i][j]`");
        }
        inner.expect_end("`]`").map(|()| kind)
    }

    /// What follows a dot.
    fn member(&mut self, start: Span, base: Expr) -> Result<Kind> {
        let position = |digits: &str, span: Span| {
            let mut literal = Literal::usize_unsuffixed(digits.parse().ok()?);
            literal.set_span(span);
            Some(TokenTree::Literal(literal))
        };
        match self.peek(0).cloned() {
            Some(TokenTree::Ident(name)) if is_plain_name(&name) => {
                self.advance();
                let generics = if self.sees("::") { self.generics()? } else { TokenStream::new() };
                Ok(match self.take_group(Delimiter::Parenthesis) {
                    Some(group) => Kind::Method {
                        receiver: Box::new(base),
                        name,
                        generics,
                        arguments: self.terms(&group)?,
                    },
                    None => Kind::Field(Box::new(base), name.into()),
                })
            }
            // In `p.0.1` the two positions come as one number.
            Some(TokenTree::Literal(literal)) => {
                let positions: Option<Vec<_>> = literal
                    .to_string()
                    .split('.')
                    .map(|digits| position(digits, literal.span()))
                    .collect();
                let mut positions =
                    positions.ok_or_else(|| self.expected("a field or a method"))?;
                self.advance();
                let last = positions.remove(positions.len() - 1);
                let base = positions.into_iter().fold(base, |base, position| {
                    self.finish(start, Kind::Field(Box::new(base), position))
                });
                Ok(Kind::Field(Box::new(base), last))
            }
            _ => Err(self.expected("a field or a method")),
        }
    }

    /// `::<...>`, as it stands.
    fn generics(&mut self) -> Result<TokenStream> {
        if !self.sees_at(2, "<") {
            return Err(self.expected("`(`"));
        }
        let (mut tokens, mut open) = (Vec::new(), 0);
        while tokens.len() < 3 || open > 0 {
            open += i32::from(self.sees("<")) - i32::from(self.sees(">"));
            tokens.push(self.advance().ok_or_else(|| self.expected("`>`"))?);
        }
        Ok(tokens.into_iter().collect())
    }

    fn atom(&mut self) -> Result<Expr> {
        let start = self.here();
        let kind = match self.peek(0).cloned() {
            Some(TokenTree::Literal(literal)) => {
                self.advance();
                number(literal)?
            }
            Some(TokenTree::Group(group)) if group.delimiter() != Delimiter::Brace => {
                self.advance();
                match group.delimiter() {
                    Delimiter::Bracket if is_list_of_texts(&group) => Kind::Literal(group.into()),
                    Delimiter::Bracket => Kind::List(self.terms(&group)?),
                    Delimiter::Parenthesis => self.parenthesised(&group)?,
                    // A fragment from another macro, which is one operand.
                    _ => match self.parenthesised(&group)? {
                        Kind::Parenthesised(inner)
                            if matches!(inner.kind, Kind::Name(_) | Kind::Path(_)) =>
                        {
                            self.maybe_call(*inner)?
                        }
                        kind => kind,
                    },
                }
            }
            Some(TokenTree::Ident(word)) if word == "if" => self.conditional()?,
            Some(TokenTree::Ident(word)) if word == "true" || word == "false" => {
                self.advance();
                Kind::Literal(word.into())
            }
            _ if self.sees("||") => {
                refuse!(start, "a model has no double bars; for `||v||` write `norm(v)`")
            }
            _ if self.sees("|") => refuse!(start, "a model has no bars; for `|e|` write `abs(e)`"),
            _ => {
                let path = self.path()?;
                self.maybe_call(path)?
            }
        };
        Ok(self.finish(start, kind))
    }

    fn maybe_call(&mut self, callee: Expr) -> Result<Kind> {
        if self.sees("!") && matches!(self.peek(1), Some(TokenTree::Group(_))) {
            refuse!(
                callee.at,
                "a model cannot call the macro `{callee}!`; write a list as `[1, 2]`, or compute the value outside the model"
            );
        }
        Ok(match self.take_group(Delimiter::Parenthesis) {
            Some(group) => Kind::Call(Box::new(callee), self.terms(&group)?),
            None => callee.kind,
        })
    }

    fn path(&mut self) -> Result<Expr> {
        let (start, mut tokens) = (self.here(), Vec::new());
        while tokens.is_empty() || self.sees("::") {
            if self.sees("::") && self.sees_at(2, "<") && !tokens.is_empty() {
                tokens.extend(self.generics()?);
                continue;
            }
            if self.sees("::") {
                tokens.extend([self.advance(), self.advance()].into_iter().flatten());
            }
            let starts_path = |name: &proc_macro2::Ident| {
                ["self", "Self", "crate", "super", "$crate"].iter().any(|word| name == word)
            };
            match self.peek(0) {
                Some(TokenTree::Ident(name)) if is_plain_name(name) || starts_path(name) => {
                    tokens.extend(self.advance())
                }
                _ => return Err(self.expected("a number, a name or `(`")),
            }
        }
        let kind = match &tokens[..] {
            [TokenTree::Ident(name)] => Kind::Name(name.clone()),
            _ => Kind::Path(tokens.into_iter().collect()),
        };
        Ok(self.finish(start, kind))
    }

    fn parenthesised(&self, group: &Group) -> Result<Kind> {
        let mut inner = self.inside(group)?;
        let mut items = vec![inner.expr()?];
        if inner.is_done() {
            return Ok(Kind::Parenthesised(Box::new(items.remove(0))));
        }
        while inner.take(",") && !inner.is_done() {
            items.push(inner.expr()?);
        }
        if inner.sees_word_at(0, "for") {
            refuse!(
                inner.here(),
                "`for` needs something to collect its terms; write `sum(...)`, `prod(...)`, `max(...)` or `min(...)`"
            );
        }
        inner.expect_end("`)`")?;
        Ok(Kind::Tuple(items))
    }

    fn conditional(&mut self) -> Result<Kind> {
        let (mut branches, depth) = (Vec::new(), self.depth);
        while self.take_word("if") {
            self.deepen()?;
            branches.push((self.condition()?, self.block()?));
            if !self.take_word("else") {
                return Err(self.expected("`else`, since an `if` must give a value either way"));
            }
        }
        self.depth = depth;
        Ok(Kind::If(branches, Box::new(self.block()?)))
    }

    pub fn condition(&mut self) -> Result<Expr> {
        let condition = self.logic(false)?;
        if self.sees("=") {
            refuse!(self.here(), "`=` does not compare; write `==`");
        }
        Ok(condition)
    }

    fn block(&mut self) -> Result<Expr> {
        let group = self.take_group(Delimiter::Brace).ok_or_else(|| self.expected("`{`"))?;
        let mut inner = self.inside(&group)?;
        let value = inner.expr()?;
        inner.expect_end("`}`")?;
        Ok(value)
    }

    fn terms(&self, group: &Group) -> Result<Vec<Term>> {
        let (mut inner, mut terms) = (self.inside(group)?, Vec::new());
        while !inner.is_done() {
            terms.push(Term {
                label: inner.label(),
                value: inner.expr()?,
                clauses: inner.clauses()?,
            });
            if inner.sees(";") && group.delimiter() == Delimiter::Bracket {
                refuse!(
                    inner.here(),
                    "a list is not repeated with `;`; write one number for all elements, or `[value for i in 0..n]`"
                );
            }
            if !inner.take(",") {
                inner.expect_end("`,`")?;
            }
        }
        Ok(terms)
    }

    /// The error for whatever follows a finished expression in the place of `wanted`.
    pub fn unexpected(&self, wanted: &str) -> syn::Error {
        let operand = match self.peek(0) {
            Some(TokenTree::Ident(name)) => is_plain_name(name),
            Some(TokenTree::Group(group)) => group.delimiter() == Delimiter::Parenthesis,
            token => matches!(token, Some(TokenTree::Literal(_))),
        };
        match (self.previous(), self.peek(0)) {
            (Some(TokenTree::Literal(number)), Some(next)) if operand => {
                let next = if let TokenTree::Group(_) = next {
                    "(...)".to_string()
                } else {
                    next.to_string()
                };
                mistake(
                    self.here(),
                    format_args!(
                        "there is no operator between `{number}` and `{next}`; to multiply, write `{number} * {next}`"
                    ),
                )
            }
            _ if operand => mistake(
                self.here(),
                format_args!(
                    "expected {wanted} or an operator such as `*` before {}",
                    self.found()
                ),
            ),
            _ => self.expected(wanted),
        }
    }

    pub fn expect_end(&self, wanted: &str) -> Result<()> {
        if self.is_done() { Ok(()) } else { Err(self.unexpected(wanted)) }
    }
}

/// Whether it holds only literals and tuples of them, and some are text.
fn is_list_of_texts(group: &Group) -> bool {
    let (mut pending, mut has_text) = (Vec::from_iter(group.stream()), false);
    while let Some(token) = pending.pop() {
        match token {
            TokenTree::Literal(literal) => has_text |= literal.to_string().starts_with('"'),
            TokenTree::Group(inner) => pending.extend(inner.stream()),
            TokenTree::Punct(mark) if ",-".contains(mark.as_char()) => {}
            _ => return false,
        }
    }
    has_text
}
