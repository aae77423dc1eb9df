//! `for` and `if` clauses.

use super::Checker;
use super::builtin;
use super::expr::Need;
use super::regions::Region;
use super::scope::spelling;
use super::tree::{Clause, Node, Op, Pattern, Source, Term, Tokens, Ty, Whole};
use crate::mistake::{Result, count, refuse};
use crate::parse::syntax::{self, Expr, Kind};
use crate::parse::text::brief;
use proc_macro2::{Ident, TokenStream};

impl Term {
    /// How many values it gives, if that is plain to see.
    pub(super) fn known_count(&self) -> Option<usize> {
        let turns = |clause: &Clause| match clause {
            Clause::For { source: Source::Range(_, ends), .. } => {
                Some((ends[1].as_constant()? - ends[0].as_constant()?).max(0.0))
            }
            Clause::For { source: Source::Linspace(_, arguments), .. } => {
                arguments[2].as_constant()
            }
            _ => None,
        };
        self.clauses
            .iter()
            .map(turns)
            .product::<Option<f64>>()
            .filter(|&count| count < 1e9)
            .map(|count| count as usize)
    }
}

impl Checker<'_> {
    /// A term whose value `check` judges with the loop variables in scope.
    pub(super) fn term(
        &mut self,
        term: &syntax::Term,
        check: impl FnOnce(&mut Self, &Expr) -> Result<Node>,
    ) -> Result<Term> {
        if let [syntax::Clause::If(condition), ..] = &term.clauses[..] {
            refuse!(
                condition.at,
                "inside a formula an `if` filter follows a `for` clause; for a choice of value write `if c {{ a }} else {{ b }}`"
            );
        }
        let outer = (self.locals.len(), self.turns.len());
        let clauses = self.clauses(&term.clauses, false)?;
        let value = check(self, &term.value)?;
        self.locals.truncate(outer.0);
        self.turns.truncate(outer.1);
        Ok(Term { value, clauses })
    }

    /// Checks clauses, and leaves their variables in scope. Only a family `takes_intervals`.
    pub(super) fn clauses(
        &mut self,
        written: &[syntax::Clause],
        takes_intervals: bool,
    ) -> Result<Vec<Clause>> {
        let (mut clauses, mut position, outer) = (Vec::new(), 0, self.locals.len());
        let mut region = Region::default();
        for clause in written {
            let first = self.locals.len();
            if let syntax::Clause::For(pattern, source) = clause
                && self.is_interval(source)
            {
                if !takes_intervals {
                    refuse!(
                        source.at,
                        "an `interval` belongs on a term, on a row, or in a `max`, `min` or `integral`; use one of those, or `linspace` here"
                    );
                }
                self.add_interval(&mut region, pattern, source, position, outer)?;
                self.locals[first..].iter_mut().for_each(|local| local.2 = true);
                position += 1;
                continue;
            }
            if let syntax::Clause::Matching(pattern, names, data) = clause {
                if region.is_used_by(data) {
                    refuse!(
                        data.at,
                        "an `if let` cannot cut an interval; compare its variable in a plain `if`"
                    );
                }
                clauses.push(self.matching(pattern, names, data, outer)?);
                continue;
            }
            let syntax::Clause::For(pattern, source) = clause else {
                self.add_filter(&mut region, clause.expr(), &mut clauses)?;
                continue;
            };
            clauses.extend(region.open_if_used(clause));
            let (source, moves) =
                self.watching(|checker| checker.source(pattern, source, outer))?;
            let counter = self.new_id();
            self.locals[first..].iter_mut().for_each(|local| local.2 = moves);
            self.turns.push((!moves).then_some(counter));
            clauses.push(Clause::For { position, source, counter });
            position += 1;
        }
        clauses.extend(region.open());
        Ok(clauses)
    }

    fn matching(
        &mut self,
        pattern: &TokenStream,
        names: &[Ident],
        written: &Expr,
        outer: usize,
    ) -> Result<Clause> {
        let (data, moves) = self.watching(|checker| checker.any(written, Need::Real))?;
        if !matches!(data.ty, Ty::Rust { .. }) {
            refuse!(
                written.at,
                "`if let` takes apart Rust data that depend on no unknown, and `{}` is none; compare numbers with a plain `if`",
                brief(written)
            );
        }
        let (first, mut bound) = (self.locals.len(), Vec::new());
        for name in names {
            let id = self.new_id();
            self.note_lasting(id, &data);
            self.bind(name, Node::local(id, data.ty.clone(), name.into()), outer)?;
            bound.push((name.clone(), id));
        }
        self.locals[first..].iter_mut().for_each(|local| local.2 = moves);
        Ok(Clause::Matching {
            pattern: Tokens(pattern.clone()),
            names: bound,
            data: Box::new(data),
        })
    }

    /// The name and arguments of a `linspace` or an `interval`.
    pub(super) fn as_source<'e>(
        &self,
        source: &'e Expr,
    ) -> Option<(&'e Ident, &'e [syntax::Term])> {
        let is_ours = |name: &Ident| {
            !self.order.contains_key(&spelling(name))
                && builtin::SOURCES.contains(&spelling(name).as_str())
        };
        source.as_call().filter(|(name, _)| is_ours(name))
    }

    fn source(&mut self, pattern: &syntax::Pattern, source: &Expr, outer: usize) -> Result<Source> {
        let (id, at) = (self.new_id(), source.at);
        let local = |ty: Ty| Node::local(id, ty, at);
        let (checked, variable) = if let Kind::Range { first, end, inclusive } =
            &source.without_parentheses().kind
        {
            (Source::Range(id, self.range(first, end, *inclusive)?), local(Ty::number(Whole::Yes)))
        } else if let Some((name, arguments)) = self.as_source(source) {
            let arguments = super::calls::plain(name, arguments, 3)?;
            let (lo, hi) = (
                self.data(arguments[0], "the end of a range")?,
                self.data(arguments[1], "the end of a range")?,
            );
            let turns = self.number(arguments[2], Need::Whole("the count of a `linspace`"))?;
            (Source::Linspace(id, Box::new([lo, hi, turns])), local(Ty::number(Whole::No)))
        } else {
            let data = self.any(source, Need::Real)?;
            let item = match &data.ty {
                Ty::Rust { .. } => data.ty.clone(),
                Ty::List(item, _) => (**item).clone(),
                Ty::Unknowns(_) => {
                    let ends = [
                        Node::constant(0.0, Whole::Yes, at),
                        self.length(&data).unwrap_or_else(|| data.clone()),
                    ];
                    let element =
                        self.index_unknowns(data, local(Ty::number(Whole::Yes)), source)?;
                    self.name_loop_variable(pattern, element, outer)?;
                    return Ok(Source::Range(id, Box::new(ends)));
                }
                _ if self.has_hidden_items(&data) => {
                    let (form, projection) = (self.form(&data), self.projections.of_items(&data));
                    self.projections.hold(id, projection);
                    let item = Op::Local { id, is_reference: false };
                    let item =
                        self.on_values(item, form.plain(), (form.shape.item(), form.field), at)?;
                    self.name_loop_variable(pattern, item, outer)?;
                    return Ok(Source::Values(id, Box::new(data), brief(source)));
                }
                _ => refuse!(
                    at,
                    "`for` cannot run over `{}`; write a range such as `0..{0}`, a `linspace`, or a list",
                    brief(source)
                ),
            };
            return Ok(Source::Items {
                pattern: self.pattern(pattern, &item, &data, outer)?,
                lasts: self.lasts(&data),
                data: Box::new(data),
                text: brief(source),
            });
        };
        self.name_loop_variable(pattern, variable, outer)?;
        Ok(checked)
    }

    /// Brings a name into scope. It must differ from the others since `outer`.
    pub(super) fn bind(&mut self, name: &Ident, value: Node, outer: usize) -> Result<()> {
        let spelling = spelling(name);
        if spelling != "_" && self.locals[outer..].iter().any(|local| local.0 == spelling) {
            refuse!(name, "`{name}` is declared twice; rename one of them");
        }
        self.locals.push((spelling, value, false));
        Ok(())
    }

    pub(super) fn name_loop_variable(
        &mut self,
        pattern: &syntax::Pattern,
        value: Node,
        outer: usize,
    ) -> Result<()> {
        match pattern {
            syntax::Pattern::Name(name) => self.bind(name, value, outer),
            syntax::Pattern::Vector(name, size) => Err(sized_loop(name, size)),
            syntax::Pattern::Tuple(_, at) | syntax::Pattern::Array(_, at) => {
                refuse!(
                    *at,
                    "this loop gives one item at a time, and `{}` takes it apart; write one name, or one `for` for each",
                    brief(pattern)
                )
            }
        }
    }

    fn pattern(
        &mut self,
        pattern: &syntax::Pattern,
        ty: &Ty,
        data: &Node,
        outer: usize,
    ) -> Result<Pattern> {
        let (parts, at) = match pattern {
            syntax::Pattern::Name(name) => {
                let id = self.new_id();
                // The items of an iterator last only where they are kept.
                if data.at.steady.is_some() {
                    self.note_lasting(id, data);
                }
                self.bind(
                    name,
                    Node {
                        op: Op::Local { id, is_reference: true },
                        ty: ty.clone(),
                        at: name.into(),
                    },
                    outer,
                )?;
                return Ok(Pattern::Name(id, spelling(name)));
            }
            syntax::Pattern::Tuple(parts, at) | syntax::Pattern::Array(parts, at) => (parts, *at),
            syntax::Pattern::Vector(name, size) => return Err(sized_loop(name, size)),
        };
        let is_tuple = matches!(pattern, syntax::Pattern::Tuple(..));
        let types = match ty {
            Ty::Rust { .. } => vec![ty.clone(); parts.len()],
            Ty::Tuple(types) if is_tuple && types.len() == parts.len() => types.clone(),
            _ => refuse!(
                at,
                "this pattern has {}, and the items are not tuples like it; write one name, and index it",
                count(parts.len(), "part", "parts")
            ),
        };
        let parts = parts
            .iter()
            .zip(&types)
            .map(|(part, ty)| self.pattern(part, ty, data, outer))
            .collect::<Result<_>>()?;
        Ok(if is_tuple { Pattern::Tuple(parts, at) } else { Pattern::Array(parts, at) })
    }
}

fn sized_loop(name: &Ident, size: &Expr) -> syn::Error {
    let text = format_args!("only a loop over an `interval` has a size; write `for {name} in ...`");
    crate::mistake::mistake(size.at, text)
}
