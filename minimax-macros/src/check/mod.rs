//! From a syntax tree to a checked model. It stops at the first mistake, so there is one error.

mod arithmetic;
pub(crate) mod builtin;
mod calls;
mod clauses;
mod declarations;
mod expr;
pub(crate) mod form;
mod functions;
mod kinks;
mod lists;
pub(crate) mod named;
pub(crate) mod opening;
mod regions;
mod rust;
mod scope;
mod squares;
pub(crate) mod steady;
mod tracing;
pub(crate) mod tree;
mod values;

use crate::mistake::{Result, refuse};
use crate::parse::syntax::{self, Declaration, Domain, Expr, Relation, Unknown};
use crate::parse::text::brief;
use expr::Need;
use opening::{Openable, Reach};
use proc_macro2::{Ident, Span};
use scope::{Global, spelling};
use std::collections::{BTreeMap, BTreeSet};
use tree::{Body, Family, Id, Model, Node, Pass, Statement, Tokens};

#[derive(Default)]
struct Checker<'m> {
    /// `self`, in a named model.
    receiver: Option<Ident>,
    /// The position of each top-level name, its meaning, and how many are in scope.
    order: BTreeMap<String, usize>,
    globals: Vec<Global<'m>>,
    visible: usize,
    /// Loop variables and parameters, innermost last, and whether each may move with an interval's variable.
    locals: Vec<(String, Node, bool)>,
    /// Whether what is being checked has used one that does.
    moves: bool,
    turns: Vec<steady::Turn>,
    context: steady::Context,
    sites: steady::Sites,
    steady: Vec<steady::Steady>,
    /// The locals whose borrows last for the whole solve.
    lasting: BTreeSet<Id>,
    /// The names taken from Rust: the first use, a near miss in the model, and whether it is called.
    outside: BTreeMap<String, (Ident, Option<String>, bool)>,
    unknowns: Vec<Unknown>,
    /// Each unknown's sizes, where they are known.
    sizes: Vec<Vec<Option<usize>>>,
    /// The unknowns used by what is being checked.
    uses: BTreeSet<usize>,
    instances: Vec<functions::Instance>,
    called: BTreeSet<usize>,
    /// The longest chain of functions called by what is being checked.
    chain: usize,
    statements: Vec<Statement>,
    openable: Openable,
    texts: Vec<String>,
    /// The call that an `opaque` is waiting for.
    opaque: Option<(*const Expr, Tokens)>,
    has_intervals: bool,
    is_tracing: bool,
    origins: tracing::Origins,
    ids: usize,
    depth: usize,
    nodes: usize,
}

/// The `self` of a named model's methods.
pub(crate) fn receiver(header: &syn::DeriveInput) -> Ident {
    Ident::new("self", header.ident.span())
}

pub(crate) fn model(model: &syntax::Model, header: Option<&syn::DeriveInput>) -> Result<Model> {
    let mut checker = Checker { receiver: header.map(receiver), ..Checker::default() };
    checker.check_all(model, header)?;
    (0..checker.globals.len()).try_for_each(|position| checker.check_uncalled(position))?;
    checker.expect_all_used()?;
    let (origins, sites) =
        (std::mem::take(&mut checker.origins), std::mem::take(&mut checker.sites));
    let mut tracer = Checker {
        receiver: header.map(receiver),
        is_tracing: true,
        origins,
        sites,
        ..Checker::default()
    };
    let is_bound_again = checker.has_intervals || checker.has_steps();
    let is_traced = is_bound_again && tracer.check_all(model, header).is_ok();
    Ok(Model {
        maximize: model.maximize,
        is_bound_again,
        hints: checker.hints(),
        unknowns: std::mem::take(&mut checker.unknowns),
        graph: checker.into_pass(),
        traced: is_traced.then(|| tracer.into_pass()),
    })
}

/// A term says whether it may have several elements, as it may under `max`.
#[derive(Clone, Copy)]
enum Role {
    Minimised(bool),
    Maximised(bool),
    Row(Relation),
}

impl<'m> Checker<'m> {
    fn new_id(&mut self) -> Id {
        self.ids += 1;
        self.ids
    }

    fn into_pass(self) -> Pass {
        Pass {
            statements: self.statements,
            openable: self.openable,
            texts: self.texts,
            steady: self.steady,
        }
    }

    /// A search over steps asks the record whether the model is convex.
    fn has_steps(&self) -> bool {
        self.unknowns
            .iter()
            .any(|unknown| matches!(unknown.domain, Domain::Integer | Domain::OneOf(())))
    }

    fn check_all(
        &mut self,
        model: &'m syntax::Model,
        header: Option<&syn::DeriveInput>,
    ) -> Result<()> {
        self.declare_all(model, header)?;
        self.objective(model)?;
        model.rows.iter().try_for_each(|row| {
            let sides: Vec<_> = row.sides.iter().collect();
            self.family(row.label.as_ref(), row, &sides, &row.clauses, Role::Row(row.relation))
        })
    }

    fn declare_all(
        &mut self,
        model: &'m syntax::Model,
        header: Option<&syn::DeriveInput>,
    ) -> Result<()> {
        if let Some(syn::DeriveInput { data: syn::Data::Struct(data), .. }) = header {
            for name in data.fields.iter().filter_map(|field| field.ident.as_ref()) {
                self.announce(name)?;
                self.globals.push(Global::Field);
            }
        }
        if !model.declarations.iter().any(|declaration| matches!(declaration, Declaration::Var(_)))
        {
            let implicit = self.declare_implicit(model)?;
            self.announce(&Ident::new("x", Span::call_site()))?;
            self.globals.push(implicit);
        }
        model.declarations.iter().try_for_each(|declaration| self.announce(declaration.name()))?;
        for declaration in &model.declarations {
            self.visible = self.globals.len();
            let global = match declaration {
                Declaration::Var(var) => self.declare_var(var)?,
                Declaration::Let(definition) => self.declare_let(definition)?,
            };
            self.globals.push(global);
        }
        self.visible = self.globals.len();
        Ok(())
    }

    fn objective(&mut self, model: &syntax::Model) -> Result<()> {
        let (role, worst, best): (fn(bool) -> Role, _, _) = if model.maximize {
            (Role::Maximised, "min", "max")
        } else {
            (Role::Minimised, "max", "min")
        };
        let is_builtin =
            |name: &Ident| !matches!(self.global(name), Ok(Some((_, Global::Function { .. }))));
        match model.objective.as_call().filter(|(name, _)| is_builtin(name)) {
            Some((name, [])) if name == worst => refuse!(
                model.objective.at,
                "the objective has no terms; give `{worst}` at least one"
            ),
            Some((name, terms)) if name == worst => terms.iter().try_for_each(|term| {
                self.family(
                    term.label.as_ref(),
                    &term.value,
                    &[&term.value],
                    &term.clauses,
                    role(true),
                )
            }),
            Some((name, _)) if name == best => {
                let (written, other) = if model.maximize {
                    ("maximize", "minimize")
                } else {
                    ("minimize", "maximize")
                };
                refuse!(
                    name,
                    "`{written} {best}(...)` asks for the best case, not the worst; write `{written} {worst}(...)` or `{other} {best}(...)`, or solve once for each term"
                )
            }
            _ => self.family(None, &model.objective, &[&model.objective], &[], role(false)),
        }
    }

    fn family(
        &mut self,
        label: Option<&Ident>,
        text: &dyn std::fmt::Display,
        sides: &[&Expr],
        clauses: &[syntax::Clause],
        role: Role,
    ) -> Result<()> {
        let has_interval = clauses.iter().any(|clause| self.is_interval(clause.expr()));
        self.has_intervals |= has_interval;
        let body = match self.is_tracing {
            false => Ok(self.body_of(sides, clauses, role)?),
            true if has_interval || self.has_steps() => self.try_body(sides, clauses, role),
            true => Err(String::new()),
        };
        let name = |clause: &syntax::Clause| {
            if let syntax::Clause::For(pattern, _) = clause { Some(brief(pattern)) } else { None }
        };
        let (label, loops) = (
            label.map_or_else(|| brief(text), spelling),
            clauses.iter().filter_map(name).collect(),
        );
        let relation = if let Role::Row(relation) = role { Some(relation) } else { None };
        self.statements.push(Statement::Family(Family { label, loops, relation, body }));
        Ok(())
    }

    fn try_body(
        &mut self,
        sides: &[&Expr],
        clauses: &[syntax::Clause],
        role: Role,
    ) -> std::result::Result<Body, String> {
        let before = (self.visible, self.chain, self.nodes);
        let body = self.body_of(sides, clauses, role);
        self.locals.clear();
        self.turns.clear();
        (self.visible, self.chain, self.nodes) = before;
        self.context = steady::Context::default();
        body.map_err(|_| tracing::UNTRACEABLE.into())
    }

    fn body_of(&mut self, sides: &[&Expr], clauses: &[syntax::Clause], role: Role) -> Result<Body> {
        let clauses = self.clauses(clauses, true)?;
        let is_single = matches!(role, Role::Minimised(false) | Role::Maximised(false));
        let side = |written: &&Expr| {
            let node = if is_single {
                self.number(written, Need::Real)?
            } else {
                self.operand(written, Need::Real)?
            };
            let may_be_complex = matches!(role, Role::Row(Relation::Equal));
            if may_be_complex { Ok(node) } else { self.expect_real(&node, written).map(|()| node) }
        };
        let mut sides = sides.iter().map(side).collect::<Result<Vec<_>>>()?;
        self.locals.clear();
        self.turns.clear();
        let (_, field) = self.common(&sides)?;
        let reach = match sides.iter().any(|side| side.ty.is_wide()) {
            true if field == form::Field::Real => Some(Reach::Functions),
            true => Some(Reach::Sums),
            false => Some(if clauses.is_empty() { Reach::Data } else { Reach::Results }).filter(
                |&reach| {
                    !is_single && sides.iter().any(|side| self.openable.opens(side, Some(reach)))
                },
            ),
        };
        if let Role::Maximised(_) = role {
            let term = sides.remove(0);
            let at = term.at;
            sides.push(self.added(vec![(true, term)], at)?);
        }
        match role {
            Role::Minimised(_) => sides[0].kinks().expect_down("in a term that is minimised")?,
            Role::Maximised(_) => sides[0].kinks().expect_down("in a term that is maximised")?,
            Role::Row(Relation::Equal) => {
                sides.iter().try_for_each(|side| side.kinks().expect_smooth("in an equality"))?
            }
            Role::Row(relation) => {
                for pair in sides.windows(2) {
                    let (lesser, greater) = if relation == Relation::AtMost {
                        (&pair[0], &pair[1])
                    } else {
                        (&pair[1], &pair[0])
                    };
                    lesser.kinks().expect_down("on the lesser side of a row")?;
                    greater.kinks().negated_if(true).expect_down("on the greater side of a row")?;
                }
            }
        }
        Ok(Body { clauses, sides, reach })
    }

    fn expect_all_used(&self) -> Result<()> {
        let Some(Unknown { name, .. }) = (0..self.unknowns.len())
            .find(|var| !self.uses.contains(var))
            .map(|var| &self.unknowns[var])
        else {
            return Ok(());
        };
        let misspelt = |(other, near, _): &&(Ident, Option<String>, bool)| {
            near.as_ref() == Some(&spelling(name)) && spelling(other).len() > 1
        };
        match self.outside.values().find(misspelt) {
            Some((other, ..)) => refuse!(
                other,
                "the unknown `{name}` is never used, and `{other}` is not declared in the model; did you mean `{name}`?"
            ),
            None => refuse!(
                name,
                "the unknown `{name}` is in no term or row, so nothing decides its value; use it or remove it"
            ),
        }
    }
}
