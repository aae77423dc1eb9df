//! Calls and methods: what each name means, and the types of the language's own functions.

use super::Checker;
use super::builtin::SOURCES;
use super::expr::{Need, depends_on_unknowns};
use super::form::{Field, Shape};
use super::kinks::Kinks;
use super::named;
use super::opening::Reach;
use super::scope::{Global, spelling};
use super::tree::{Node, Op, Selector, Term, Tokens, Ty, Whole};
use crate::mistake::{Result, count, nearest, refuse};
use crate::parse::syntax::{self, Expr, Kind};
use crate::parse::text::brief;
use minimax_functions::{Fold, Function, Kind as Sort, Spelling, Trend};
use proc_macro2::Ident;
use quote::{ToTokens, quote};

/// The arguments of a function that takes exactly `wanted`, with no clauses.
pub(super) fn plain<'e>(
    name: &Ident,
    arguments: &'e [syntax::Term],
    wanted: usize,
) -> Result<Vec<&'e Expr>> {
    let values = without_clauses(name, arguments)?;
    if values.len() != wanted {
        refuse!(
            name,
            "`{name}` takes {}, and {} given",
            count(wanted, "argument", "arguments"),
            count(values.len(), "is", "are")
        );
    }
    Ok(values)
}

fn without_clauses<'e>(
    name: &dyn std::fmt::Display,
    arguments: &'e [syntax::Term],
) -> Result<Vec<&'e Expr>> {
    let value = |term: &'e syntax::Term| match (&term.label, term.clauses.first()) {
        (Some(label), _) => {
            refuse!(label, "the arguments of `{name}` have no labels; remove `{label}:`")
        }
        (_, Some(clause)) => {
            let at = term.value.at.to(clause.expr().at);
            match nearest(&name.to_string(), ["sum", "prod", "max", "min", "integral"]) {
                Some(near) => refuse!(at, "`{name}` takes no `for` clause; did you mean `{near}`?"),
                None => refuse!(
                    at,
                    "`{name}` takes no `for` clause; only `sum`, `prod`, `max`, `min` and lists do, so for a vector write `{name}([... for ...])`"
                ),
            }
        }
        _ => Ok(&term.value),
    };
    arguments.iter().map(value).collect()
}

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        expr: &Expr,
        callee: &Expr,
        arguments: &[syntax::Term],
        need: Need,
    ) -> Result<Node> {
        let Some(name) = callee.as_name() else {
            let (node, written) =
                (self.any(callee, Need::Real)?, without_clauses(callee, arguments)?);
            return match (&node.op, &node.ty) {
                (Op::External(path), _) => self.rust_call(path.clone(), None, &written, expr),
                (_, Ty::Rust { .. }) => {
                    self.rust_call(Tokens(quote!()), Some((node, callee)), &written, expr)
                }
                _ => refuse!(
                    callee.at,
                    "`{}` is not a function; to multiply write `{0} * (...)`",
                    brief(callee)
                ),
            };
        };
        let global = self.global(name).map(|found| {
            found.map(|(position, global)| match global {
                Global::Function { .. } => Ok(position),
                other => Err(matches!(other, Global::Field)),
            })
        });
        if let Ok(Some(Ok(position))) = global {
            return self.apply(position, name, arguments, expr.at);
        }
        // An unknown called `min` does not hide the function.
        if SOURCES.contains(&&*spelling(name)) {
            refuse!(expr.at, "`{name}` stands only after `in`; write `for t in {}`", brief(expr));
        }
        if let Some(builtin) = Function::find(&spelling(name), Spelling::Call) {
            return self.builtin(builtin, name, arguments, need, expr);
        }
        let local = self.local(name).cloned();
        let is_opaque = self.opaque.as_ref().is_some_and(|opaque| std::ptr::eq(opaque.0, expr));
        let is_rusts = matches!(global, Ok(Some(Err(true))))
            || matches!(local, Some(Node { ty: Ty::Rust { .. }, .. }));
        let is_plain = arguments.iter().all(|term| term.label.is_none() && term.clauses.is_empty());
        if name == "integral" && !is_plain {
            return self.integral(name, arguments, expr);
        }
        if let Some(function) = named::find(&spelling(name), arguments.len())
            .filter(|_| !is_rusts && !is_opaque && is_plain)
        {
            return self.named_call(function, name, &without_clauses(name, arguments)?, expr);
        }
        if let ([only], true) = (arguments, name == "opaque" && !is_rusts && is_plain) {
            return self.opaque(name, &only.value, expr);
        }
        let path = match (local, global?) {
            (Some(Node { ty: Ty::Rust { .. }, .. }), _) => {
                let closure = Some((self.any(callee, Need::Real)?, callee));
                return self.rust_call(
                    Tokens(quote!()),
                    closure,
                    &without_clauses(name, arguments)?,
                    expr,
                );
            }
            (None, Some(Err(true))) => {
                let Tokens(field) = self.field(name);
                quote!((#field))
            }
            (None, None) => {
                self.note_outside_function(name);
                name.to_token_stream()
            }
            _ => refuse!(
                name,
                "`{name}` is not a function; to multiply write `{name} * (...)`, and to index write `{name}[...]`"
            ),
        };
        self.rust_call(Tokens(path), None, &without_clauses(name, arguments)?, expr)
    }

    fn builtin(
        &mut self,
        builtin: Function,
        name: &Ident,
        arguments: &[syntax::Term],
        need: Need,
        expr: &Expr,
    ) -> Result<Node> {
        match builtin.kind() {
            Sort::Fold(fold) => {
                let terms = arguments
                    .iter()
                    .map(|term| match fold {
                        Fold::Max | Fold::Min if self.has_interval(&term.clauses) => {
                            self.worst_case(fold, term, name, expr)
                        }
                        _ => self.term(term, |checker, value| checker.operand(value, need)),
                    })
                    .collect::<Result<_>>()?;
                self.folded(fold, terms, name, expr)
            }
            _ => {
                let written = plain(name, arguments, arity(builtin))?;
                let values = written
                    .iter()
                    .map(|value| self.operand(value, operand_need(builtin, need)))
                    .collect::<Result<_>>()?;
                self.applied(builtin, values, name, written[0], expr)
            }
        }
    }

    pub(super) fn method(&mut self, expr: &Expr, need: Need) -> Result<Node> {
        let Kind::Method { receiver, name, generics, arguments } = &expr.kind else {
            refuse!(expr.at, "this is not a method")
        };
        let builtin = Function::find(&spelling(name), Spelling::Method);
        let need = builtin.map_or(Need::Real, |builtin| operand_need(builtin, need));
        let value = self.any(receiver, need)?;
        let is_named = named::find(&spelling(name), arguments.len() + 1).is_some()
            || Function::find(&spelling(name), Spelling::Call).is_some();
        // A method that the language does not have is that of an entry.
        if value.is_picked() && builtin.is_none() && !is_named {
            let (callee, written) =
                (Tokens(quote!(#name #generics)), without_clauses(name, arguments)?);
            return self.rust_call(callee, Some((value, receiver)), &written, expr);
        }
        let is_rusts = matches!(value.ty, Ty::Rust { .. })
            || (value.ty.is_bulky() && !value.ty.has_unknowns());
        let fold = Function::find(&spelling(name), Spelling::Call).filter(|_| arguments.is_empty());
        if let Some(Sort::Fold(fold)) = fold
            .map(Function::kind)
            .filter(|_| !is_rusts && (value.ty.is_wide() || self.has_hidden_items(&value)))
        {
            return self.folded(fold, vec![Term { value, clauses: Vec::new() }], name, expr);
        }
        // Rust data may have a method of the same name, such as a vector's `max()`.
        let is_ours = |builtin: &Function| {
            arity(*builtin) == arguments.len() + 1 || !matches!(value.ty, Ty::Rust { .. })
        };
        if let Some(builtin) = builtin.filter(is_ours) {
            let mut values = vec![self.as_operand(value, receiver, need)?];
            for argument in plain(name, arguments, arity(builtin) - 1)? {
                values.push(self.operand(argument, need)?);
            }
            return self.applied(builtin, values, name, receiver, expr);
        }
        let is_ours = matches!(value.ty, Ty::Value(_)) || value.ty.has_unknowns();
        if let Some(function) = named::find(&spelling(name), arguments.len() + 1)
            .filter(|function| is_ours && function.kind() != Sort::Calculus)
        {
            let (written, mut values) =
                ([vec![&**receiver], without_clauses(name, arguments)?].concat(), vec![value]);
            for argument in &written[1..] {
                values.push(self.any(argument, Need::Real)?);
            }
            return self.named_member(function, values, &written, expr);
        }
        if name == "len" && arguments.is_empty() {
            if let Some(length) = self.length(&value) {
                return Ok(length);
            }
            if self.has_hidden_items(&value) {
                return self.part(value, Selector::Length, receiver, expr.at);
            }
        }
        if is_ours && !(name == "len" && matches!(value.ty, Ty::List(..))) {
            match nearest(
                &spelling(name),
                Function::spelled(Spelling::Method).map(|method| method.0),
            ) {
                Some(near) => {
                    refuse!(name, "unknowns have no method `{name}`; did you mean `{near}`?")
                }
                None => refuse!(
                    name,
                    "unknowns have no method `{name}`; use the language's functions, or a Rust function over `minimax::Real`"
                ),
            }
        }
        let callee = Tokens(quote!(#name #generics));
        self.rust_call(callee, Some((value, receiver)), &without_clauses(name, arguments)?, expr)
    }
}

/// How many numbers it takes as a method, the receiver included.
fn arity(function: Function) -> usize {
    *function.facts().arguments.end()
}

/// Whole arithmetic goes on inside the functions that keep a number whole.
fn operand_need(builtin: Function, need: Need) -> Need {
    if matches!(builtin.kind(), Sort::Power | Sort::Fold(_) | Sort::Magnitude) {
        need
    } else {
        Need::Real
    }
}

impl Checker<'_> {
    fn applied(
        &self,
        mut function: Function,
        mut values: Vec<Node>,
        name: &Ident,
        first: &Expr,
        expr: &Expr,
    ) -> Result<Node> {
        let (at, has_unknowns) = (expr.at, values.iter().any(|value| value.ty.has_unknowns()));
        match function.kind() {
            Sort::Fold(fold) => {
                let terms = values.into_iter().map(|value| Term { value, clauses: Vec::new() });
                return self.folded(fold, terms.collect(), name, expr);
            }
            Sort::Power => return self.power(values.remove(0), values.remove(0), at),
            _ => {}
        }
        if function == Function::Sqrt
            && let Some(norm) = self.norm_of(&values[0], at)?
        {
            return Ok(norm);
        }
        let (shape, mut field) = self.common(&values)?;
        match function {
            Function::Abs
                if !has_unknowns
                    && self.openable.opens(&values[0], Some(Reach::Data))
                    && field == Field::Real =>
            {
                // Its data may be complex.
                let ty = Ty::number(values[0].facts().whole);
                return self.on_values(Op::Function(function, values), ty, (shape, field), at);
            }
            _ if field == Field::Real => {}
            Function::Abs => (function, field) = (Function::Modulus, Field::Real),
            Function::Hypot => field = Field::Real,
            _ if function.facts().takes_complex => {}
            _ if field == Field::Declared => field = Field::Real,
            _ => refuse!(
                at,
                "`{name}` takes real numbers, and this is complex; take `re`, `im` or `abs` of it first"
            ),
        }
        let kinks = values[0].kinks();
        let ty = match (function.kind(), has_unknowns) {
            // A record takes kinks and steps as they are.
            (_, true) if self.is_tracing => Ty::smooth(),
            (kind, true) if self.is_reading && kind != Sort::Rounding && kinks.is_smooth() => {
                Ty::smooth()
            }
            (Sort::Rounding, true) => {
                return Err(depends_on_unknowns(first, "a number that is rounded"));
            }
            (Sort::Rounding, false) => match (function, values[0].as_constant()) {
                (Function::Floor, Some(value)) => {
                    return Ok(Node::constant(value.floor(), Whole::Yes, at));
                }
                _ => Ty::number(Whole::Yes),
            },
            (Sort::Magnitude, true) => Ty::Formula(Kinks::of_call(function, at, [kinks])?),
            (Sort::Magnitude, false) => Ty::number(values[0].facts().whole),
            (_, true) if function.is_logarithm() && kinks.is_magnitude() => Ty::smooth(),
            // A kink keeps its direction under a function that rises.
            (_, true) if function.facts().trend == Trend::Rising => {
                Ty::Formula(Kinks::sum([kinks], at)?)
            }
            (_, true) => {
                let place = format!("inside `{}`", function.name());
                values.iter().try_for_each(|value| value.kinks().expect_no_worst_case(&place))?;
                Ty::smooth()
            }
            (_, false) => Ty::number(Whole::No),
        };
        let has_kink = (function == Function::Hypot && has_unknowns) || !kinks.is_smooth();
        match has_kink || values.iter().any(|value| value.ty.is_wide()) {
            true => self.on_values(Op::Function(function, values), ty, (shape, field), at),
            false => Ok(Node { op: Op::Function(function, values), ty, at }),
        }
    }

    pub(super) fn folded(
        &self,
        fold: Fold,
        terms: Vec<Term>,
        name: &Ident,
        expr: &Expr,
    ) -> Result<Node> {
        let (at, kinks) = (expr.at, terms.iter().map(|term| term.value.kinks()));
        let (is_choice, reach) =
            (matches!(fold, Fold::Max | Fold::Min), Some(Reach::of_fold(&terms)));
        if terms.is_empty() && is_choice {
            refuse!(at, "`{name}` has no terms; give it at least one");
        }
        let is_wide = terms
            .iter()
            .any(|term| term.value.ty.is_wide() || self.openable.opens(&term.value, reach));
        let field =
            terms.iter().map(|term| self.form(&term.value).field).max().unwrap_or(Field::Real);
        if is_choice && field == Field::Complex {
            refuse!(at, "`{name}` cannot order complex numbers; take their `abs` or `re` first");
        }
        let ty = match fold {
            _ if !terms.iter().any(|term| term.value.ty.has_unknowns()) => Ty::number(
                terms.iter().map(|term| term.value.facts().whole).max().unwrap_or(Whole::Yes),
            ),
            _ if self.is_tracing || (self.is_reading && kinks.clone().all(Kinks::is_smooth)) => {
                Ty::smooth()
            }
            Fold::Sum => Ty::Formula(Kinks::sum(kinks, at)?),
            Fold::Prod => kinks
                .into_iter()
                .try_for_each(|kinks| kinks.expect_no_worst_case("inside `prod`"))
                .map(|()| Ty::smooth())?,
            // One number alone is no choice.
            _ if terms.len() == 1 && terms[0].clauses.is_empty() && !is_wide => {
                return Ok(terms[0].value.clone());
            }
            Fold::Max => Ty::Formula(Kinks::of_call(Function::Max, at, kinks)?),
            Fold::Min => Ty::Formula(Kinks::of_call(Function::Min, at, kinks)?),
        };
        let op = Op::Fold { fold, terms, text: brief(expr) };
        match is_wide {
            true => self.on_values(
                op,
                ty,
                (Shape::Number, if is_choice { Field::Real } else { field }),
                at,
            ),
            false => Ok(Node { op, ty, at }),
        }
    }
}
