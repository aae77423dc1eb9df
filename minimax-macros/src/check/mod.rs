//! From a syntax tree to a checked model. It stops at the first mistake, so there is one error.

mod arithmetic;
pub(crate) mod builtin;
mod calculus;
mod calls;
mod clauses;
mod declarations;
mod expr;
mod families;
pub(crate) mod fields;
pub(crate) mod form;
mod functions;
mod kinks;
mod lists;
pub(crate) mod named;
pub(crate) mod opening;
mod picks;
mod published;
mod regions;
mod rust;
mod scope;
mod squares;
pub(crate) mod steady;
pub(crate) mod tracing;
pub(crate) mod tree;
mod values;
mod worst;

use crate::mistake::{Result, refuse};
use crate::parse::syntax::{self, Declaration, Expr, Unknown};
use opening::Openable;
use proc_macro2::{Ident, Span};
use scope::Global;
pub(crate) use scope::spelling;
use std::collections::{BTreeMap, BTreeSet};
use tree::{Id, Model, Node, Pass, Passes, Statement, Tokens};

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
    /// Whether some are inside formulas, where any term or row may reach them.
    has_worst_cases: bool,
    host: Option<worst::Host>,
    /// Whether this is the pass over the `pub let`s, and the `let`s that only the other needs.
    is_reading: bool,
    left_out: BTreeSet<String>,
    is_tracing: bool,
    /// Inside a `diff`, which is always traced: whether the pass around it is not.
    slope: Option<bool>,
    has_calculus: bool,
    projections: fields::Projections,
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
    let (published, mut sites) = (published::fields(model), steady::Sites::default());
    let mut part = |is_reading: bool| {
        let blank = || Checker {
            receiver: header.map(receiver),
            is_reading,
            left_out: published::left_out(model, is_reading),
            ..Checker::default()
        };
        let mut checker = Checker { sites: std::mem::take(&mut sites), ..blank() };
        checker.check_all(model, header)?;
        if !is_reading {
            (0..checker.globals.len()).try_for_each(|position| checker.check_uncalled(position))?;
            checker.expect_all_used()?;
        }
        let mut tracer = Checker {
            is_tracing: true,
            has_worst_cases: checker.has_worst_cases,
            origins: std::mem::take(&mut checker.origins),
            sites: std::mem::take(&mut checker.sites),
            ..blank()
        };
        let is_traced = checker.has_intervals && tracer.check_all(model, header).is_ok();
        sites = std::mem::take(&mut tracer.sites);
        let facts = (
            checker.has_intervals || checker.has_steps() || checker.has_calculus,
            checker.hints(),
            std::mem::take(&mut checker.unknowns),
        );
        Ok::<_, syn::Error>((
            Passes { graph: checker.into_pass(), traced: is_traced.then(|| tracer.into_pass()) },
            facts,
        ))
    };
    let (solved, (is_searched, mut hints, unknowns)) = part(false)?;
    let (read, facts) = (!published.is_empty()).then(|| part(true)).transpose()?.unzip();
    for hint in facts.into_iter().flat_map(|facts| facts.1) {
        if hints.iter().all(|known| known.0 != hint.0) {
            hints.push(hint);
        }
    }
    let is_bound_again = is_searched || read.is_some() || model.objectives.len() > 1;
    Ok(Model { unknowns, published, is_bound_again, solved, read, hints })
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
            projections: self.projections,
            texts: self.texts,
            steady: self.steady,
        }
    }

    fn has_steps(&self) -> bool {
        self.unknowns.iter().any(|unknown| unknown.domain.is_stepped())
    }

    fn check_all(
        &mut self,
        model: &'m syntax::Model,
        header: Option<&syn::DeriveInput>,
    ) -> Result<()> {
        self.declare_all(model, header)?;
        if self.is_reading {
            return self.publish_all(model);
        }
        model.objectives.iter().try_for_each(|objective| self.objective(objective))?;
        model.rows.iter().try_for_each(|row| self.row(row))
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
                Declaration::Let(definition)
                    if self.left_out.contains(&spelling(&definition.name)) =>
                {
                    Global::LeftOut
                }
                Declaration::Let(definition) => self.declare_let(definition)?,
            };
            self.globals.push(global);
        }
        self.visible = self.globals.len();
        Ok(())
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
