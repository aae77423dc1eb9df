//! A `max` or `min` over intervals inside a formula.

use super::Checker;
use super::expr::Need;
use super::families::{Role, loop_names};
use super::kinks::Kinks;
use super::scope::spelling;
use super::tree::{Clause, Interval, Node, Op, Term, Ty};
use crate::mistake::{Result, refuse};
use crate::parse::syntax::{self, Expr};
use minimax_functions::{Fold, Function};
use proc_macro2::Ident;

/// A family over intervals whose formula is being checked. The worst of a worst case is the worst over both, so one
/// that stands in it outside all loops and functions adds its intervals to the box.
pub(super) struct Host {
    /// How many turns and top-level names are in scope in its formula.
    scope: (usize, usize),
    loops: Vec<String>,
    intervals: Vec<Interval>,
    cuts: Vec<Node>,
}

impl Host {
    /// Returns the names of all the family's loops.
    pub fn join(self, clauses: &mut [Clause]) -> Vec<String> {
        if let Some(Clause::Region(intervals, cuts)) = clauses.last_mut() {
            intervals.extend(self.intervals);
            cuts.extend(self.cuts);
        }
        self.loops
    }
}

impl Checker<'_> {
    pub(super) fn host(&self, loops: Vec<String>) -> Host {
        Host {
            scope: (self.turns.len(), self.visible),
            loops,
            intervals: Vec::new(),
            cuts: Vec::new(),
        }
    }

    pub(super) fn has_inner_interval(&self, expr: &Expr) -> bool {
        let mut found = false;
        expr.walk(&mut |inner| found |= self.is_interval(inner));
        found
    }

    /// An operand of the call `expr` that runs over intervals.
    pub(super) fn worst_case(
        &mut self,
        fold: Fold,
        term: &syntax::Term,
        name: &Ident,
        expr: &Expr,
    ) -> Result<Term> {
        let (is_least, at) = (fold == Fold::Min, expr.at);
        let (role, function, sign) = match is_least {
            true => (Role::Maximised(true), Function::Min, -1.0),
            false => (Role::Minimised(true), Function::Max, 1.0),
        };
        let scope = (self.turns.len(), self.visible);
        let (op, inner) = if self.host.as_ref().is_some_and(|host| host.scope == scope) {
            let value = self.joined(fold, term, name, expr)?;
            let (kinks, is_magnitude) = (value.kinks(), !is_least && is_magnitude(&value));
            (Op::Joined { value: Box::new(value), sign, is_magnitude }, kinks)
        } else {
            self.has_worst_cases = true;
            let family =
                self.family(term.label.as_ref(), &term.value, &[&term.value], &term.clauses, role)?;
            let side = family.body.as_ref().ok().and_then(|body| body.sides.first());
            let kinks = side.map(Node::kinks).unwrap_or_default().negated_if(is_least);
            let is_magnitude = !is_least && side.is_some_and(is_magnitude);
            (Op::Worst { family: Box::new(family), sign, is_magnitude }, kinks)
        };
        let kinks = if self.is_tracing || (self.is_reading && matches!(op, Op::Worst { .. })) {
            Kinks::default()
        } else {
            Kinks::of_worst_case(function, at, inner)?
        };
        Ok(Term { value: Node { op, ty: Ty::Formula(kinks), at }, clauses: Vec::new() })
    }

    /// Gives the term's intervals to the host, and returns its value at one point.
    fn joined(
        &mut self,
        fold: Fold,
        term: &syntax::Term,
        name: &Ident,
        expr: &Expr,
    ) -> Result<Node> {
        let is_outer =
            |name: &Ident| self.locals.iter().any(|local| local.2 && local.0 == spelling(name));
        for source in
            term.clauses.iter().map(syntax::Clause::expr).filter(|source| self.is_interval(source))
        {
            let mut moves = false;
            source.walk(&mut |inner| moves |= inner.as_name().is_some_and(is_outer));
            if moves {
                refuse!(
                    source.at,
                    "the ends of this interval depend on another; give it fixed ends, and add a condition such as `if s <= t`"
                );
            }
        }
        let outer = self.locals.len();
        let Ok([Clause::Region(intervals, cuts)]) =
            <[Clause; 1]>::try_from(self.clauses(&term.clauses, true)?)
        else {
            refuse!(
                expr.at,
                "inside a term or row over an interval, a worst case has only intervals and their conditions; name it with a `let` at the top, or move its other clauses into an inner `{name}`"
            )
        };
        if let Some(host) = &mut self.host {
            let first = host.loops.len();
            host.intervals.extend(
                intervals.into_iter().map(|one| Interval { position: first + one.position, ..one }),
            );
            host.loops.extend(loop_names(&term.clauses));
            host.cuts.extend(cuts);
        }
        let value = self.operand(&term.value, Need::Real)?;
        self.locals.truncate(outer);
        let value = self.folded(fold, vec![Term { value, clauses: Vec::new() }], name, expr)?;
        self.as_number(value, expr, Need::Real)
    }
}

/// Whether it is plain to see that a formula is 0 or more.
fn is_magnitude(node: &Node) -> bool {
    match &node.op {
        Op::Single(inner, _) | Op::Lift(inner) | Op::Block(_, inner) => is_magnitude(inner),
        Op::Function(function, _) => {
            matches!(function, Function::Abs | Function::Modulus | Function::Hypot)
        }
        Op::Named(call) => call.function == Function::Norm,
        Op::Root(_) => true,
        _ => node.kinks().is_magnitude(),
    }
}
