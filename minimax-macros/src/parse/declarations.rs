//! `var`, `let` and `pub let`.

use super::cursor::Cursor;
use super::syntax::{Declaration, Domain, Expr, Kind, Let, Unknown, Var};
use super::{MOST_DECLARATIONS, MOST_INDICES};
use crate::mistake::{Result, refuse};
use proc_macro2::{Delimiter, Ident, TokenTree};

impl Cursor {
    pub(super) fn declarations(&mut self) -> Result<Vec<Declaration>> {
        let mut declarations = Vec::new();
        loop {
            if self.take_word("var") {
                declarations.push(Declaration::Var(Box::new(self.var()?)));
                while self.take(",") && !self.sees(";") {
                    declarations.push(Declaration::Var(Box::new(self.var()?)));
                }
            } else if self.take_word("let") {
                match self.take_group(Delimiter::Parenthesis) {
                    Some(names) => declarations.extend(
                        self.tuple_definition(&names)?
                            .into_iter()
                            .map(Box::new)
                            .map(Declaration::Let),
                    ),
                    None => declarations.push(Declaration::Let(self.definition(false)?.into())),
                }
            } else if self.take_word("pub") {
                if !self.take_word("let") {
                    refuse!(
                        self.here(),
                        "only a `let` is marked `pub`, as in `pub let mass = ...;`, since every unknown is in `vars()` already"
                    );
                }
                declarations.push(Declaration::Let(self.definition(true)?.into()));
            } else if self.sees("#") {
                refuse!(
                    self.here(),
                    "an attribute such as `#[vars(..)]` stands on the `struct` of a named model, as in `#[vars(derive(Default))] struct Part {{}}`"
                );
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

    fn declared_name(&mut self, what: &str) -> Result<Ident> {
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
        if self.sees(":") && self.sees_word_at(1, "binary") {
            self.take(":");
            let at = self.here().into();
            self.take_word("binary");
            let end = |value: f64| Some(Expr { kind: Kind::Number { value, whole: true }, at });
            (var.domain, var.lower, var.upper) = (Domain::Integer, end(0.0), end(1.0));
            if self.sees_word_at(0, "in") {
                refuse!(
                    self.here(),
                    "a binary unknown is 0 or 1 already; for other bounds write `var {}: integer in ...`",
                    var.name
                );
            }
        } else if self.take(":") {
            var.domain = self.domain()?;
        }
        if var.domain.is_complex() && self.sees_word_at(0, "in") {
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
        const WANTED: &str = "`integer`, `binary`, `one_of(...)`, `complex`, `symmetric` or `hermitian`, or no `:` for a real unknown";
        if let Some((_, domain)) = Domain::WORDS.into_iter().find(|kind| self.take_word(kind.0)) {
            return Ok(domain);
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

    fn definition(&mut self, is_public: bool) -> Result<Let> {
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
        if is_public && parameters.is_some() {
            refuse!(
                &name,
                "a function cannot be a field of `vars()`; publish a list of its values, as in `pub let curve: Vec<f64> = [{name}(t) for t in linspace(0, 1, 200)];`"
            );
        }
        if !is_public && self.sees(":") {
            refuse!(self.here(), "only a `pub let` has a type; remove it, or write `pub let`");
        }
        let published = is_public.then(|| self.field_type(&name)).transpose()?;
        if !self.take("=") {
            return Err(self.expected("`=`"));
        }
        Ok(Let { name, parameters, published, parts: None, value: self.expr()? })
    }

    /// `let (a, b) = ...` as a `let` of the whole, and one of each part.
    fn tuple_definition(&mut self, group: &proc_macro2::Group) -> Result<Vec<Let>> {
        let (mut inner, mut names) = (self.inside(group)?, Vec::new());
        while names.is_empty() || (inner.take(",") && !inner.is_done()) {
            names.push(inner.name("a name for this part of the tuple")?);
        }
        inner.expect_end("`,`")?;
        if !self.take("=") {
            return Err(self.expected("`=`"));
        }
        let spellings: Vec<String> =
            names.iter().map(|name| name.to_string().replace("r#", "")).collect();
        let whole = Ident::new(&format!("{}_together", spellings.join("_and_")), group.span());
        let plain = |name: Ident, parts, value| Let {
            name,
            parameters: None,
            published: None,
            parts,
            value,
        };
        let mut all = vec![plain(whole.clone(), Some(names.len()), self.expr()?)];
        for (k, name) in names.into_iter().enumerate().filter(|part| part.1 != "_") {
            let (at, mut member) = ((&name).into(), proc_macro2::Literal::usize_unsuffixed(k));
            member.set_span(name.span());
            let kind =
                Kind::Field(Box::new(Expr { kind: Kind::Name(whole.clone()), at }), member.into());
            all.push(plain(name, None, Expr { kind, at }));
        }
        Ok(all)
    }

    pub(super) fn field_type(&mut self, name: &Ident) -> Result<Unknown> {
        let mut field = Unknown { name: name.clone(), rank: 0, domain: Domain::Real };
        if !self.take(":") {
            return Ok(field);
        }
        let (start, mut spelling) = (self.here(), String::new());
        // The last `>` may be joined to the `=`.
        while let Some(token) =
            self.peek(0).map(ToString::to_string).filter(|token| token != "=" && token != ";")
        {
            spelling += &token;
            self.advance();
        }
        let mut rest = &spelling[..];
        while let Some(item) = rest
            .strip_prefix("Vec<")
            .and_then(|rest| rest.strip_suffix('>'))
            .filter(|_| field.rank < 2)
        {
            (rest, field.rank) = (item, field.rank + 1);
        }
        match rest.rsplit("::").next() {
            Some("f64") => Ok(field),
            Some("Complex<f64>") => Ok(Unknown { domain: Domain::Complex, ..field }),
            _ => refuse!(
                self.since(start),
                "the type of a `pub let` is `f64`, `Vec<f64>` or `Vec<Vec<f64>>`, or the same of `Complex<f64>`"
            ),
        }
    }
}
