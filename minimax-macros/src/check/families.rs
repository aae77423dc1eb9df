//! Families: the terms of the objective and the rows, each with its clauses.

use super::expr::Need;
use super::opening::Reach;
use super::scope::{Global, spelling};
use super::tree::{Body, Clause, Family, Statement};
use super::{Checker, form, tracing};
use crate::mistake::{Result, refuse};
use crate::parse::syntax::{self, Expr, Relation};
use crate::parse::text::brief;
use proc_macro2::Ident;

/// A term says whether it may have several elements, as it may under `max`.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Minimised(bool),
    Maximised(bool),
    Row(Relation),
}

impl Checker<'_> {
    pub(super) fn objective(&mut self, written: &syntax::Objective) -> Result<()> {
        let within = written
            .within
            .as_ref()
            .map(|share| self.data(share, "the share of a `within`"))
            .transpose()?;
        if let Some(share) =
            within.as_ref().filter(|share| share.as_constant().is_some_and(|share| share < 0.0))
        {
            refuse!(
                share.at,
                "`within` is a share of the best value's size, so it is 0 or more also for `maximize`; write `0.05` for 5%"
            );
        }
        let families = self.terms(written)?;
        self.statements.push(Statement::Objective { maximize: written.maximize, within, families });
        Ok(())
    }

    fn terms(&mut self, objective: &syntax::Objective) -> Result<Vec<Family>> {
        let (role, worst, best): (fn(bool) -> Role, _, _) = if objective.maximize {
            (Role::Maximised, "min", "max")
        } else {
            (Role::Minimised, "max", "min")
        };
        let is_builtin =
            |name: &Ident| !matches!(self.global(name), Ok(Some((_, Global::Function { .. }))));
        match objective.value.as_call().filter(|(name, _)| is_builtin(name)) {
            Some((name, [])) if name == worst => refuse!(
                objective.value.at,
                "the objective has no terms; give `{worst}` at least one"
            ),
            Some((name, terms)) if name == worst => terms
                .iter()
                .map(|term| {
                    self.family(
                        term.label.as_ref(),
                        &term.value,
                        &[&term.value],
                        &term.clauses,
                        role(true),
                    )
                })
                .collect(),
            Some((name, _)) if name == best => {
                let (written, other) = if objective.maximize {
                    ("maximize", "minimize")
                } else {
                    ("minimize", "maximize")
                };
                refuse!(
                    name,
                    "`{written} {best}(...)` asks for the best case, not the worst; write `{written} {worst}(...)` or `{other} {best}(...)`, or solve once for each term"
                )
            }
            _ => Ok(vec![self.family(
                None,
                &objective.value,
                &[&objective.value],
                &[],
                role(false),
            )?]),
        }
    }

    pub(super) fn row(&mut self, row: &syntax::Row) -> Result<()> {
        let sides: Vec<_> = row.sides.iter().collect();
        let family =
            self.family(row.label.as_ref(), row, &sides, &row.clauses, Role::Row(row.relation))?;
        self.statements.push(Statement::Family(family));
        Ok(())
    }

    pub(super) fn has_interval(&self, clauses: &[syntax::Clause]) -> bool {
        clauses.iter().any(|clause| self.is_interval(clause.expr()))
    }

    pub(super) fn family(
        &mut self,
        label: Option<&Ident>,
        text: &dyn std::fmt::Display,
        sides: &[&Expr],
        clauses: &[syntax::Clause],
        role: Role,
    ) -> Result<Family> {
        let has_interval = self.has_interval(clauses);
        self.has_intervals |= has_interval;
        let body = match self.is_tracing {
            false => Ok(self.body_of(sides, clauses, role)?),
            true if has_interval || self.has_worst_cases => self.traced_body(sides, clauses, role),
            true => Err(String::new()),
        };
        let label = label.map_or_else(|| brief(text), spelling);
        let relation = if let Role::Row(relation) = role { Some(relation) } else { None };
        Ok(Family { label, relation, body })
    }

    /// Where the formula cannot be traced, the conditions may yet be.
    fn traced_body(
        &mut self,
        sides: &[&Expr],
        clauses: &[syntax::Clause],
        role: Role,
    ) -> std::result::Result<Body, String> {
        let whole = self.attempt(|checker| checker.body_of(sides, clauses, role));
        let conditions = |checker: &mut Self| {
            Ok(Body {
                loops: loop_names(clauses),
                clauses: checker.clauses(clauses, true)?,
                sides: Vec::new(),
                reach: None,
            })
        };
        // The intervals of a worst case in the formula may belong to the box.
        let is_plain = !sides.iter().any(|side| self.has_inner_interval(side));
        whole
            .or_else(|| self.attempt(conditions).filter(|body| is_plain && body.has_interval()))
            .ok_or_else(|| tracing::UNTRACEABLE.into())
    }

    /// Leaves the scope as it was, wherever `check` fails.
    fn attempt(&mut self, check: impl FnOnce(&mut Self) -> Result<Body>) -> Option<Body> {
        let (scope, nodes) = (self.scope(), self.nodes);
        let body = check(self);
        self.restore(scope);
        self.nodes = nodes;
        body.ok()
    }

    fn body_of(&mut self, sides: &[&Expr], clauses: &[syntax::Clause], role: Role) -> Result<Body> {
        let outer = (self.locals.len(), self.turns.len());
        let (loops, mut clauses) = (loop_names(clauses), self.clauses(clauses, true)?);
        let host =
            matches!(clauses.last(), Some(Clause::Region(..))).then(|| self.host(loops.clone()));
        let around = std::mem::replace(&mut self.host, host);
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
        let sides = sides.iter().map(side).collect::<Result<Vec<_>>>();
        let loops =
            std::mem::replace(&mut self.host, around).map_or(loops, |host| host.join(&mut clauses));
        let mut sides = sides?;
        self.locals.truncate(outer.0);
        self.turns.truncate(outer.1);
        let (_, field) = self.common(&sides)?;
        let reach = match sides.iter().any(|side| side.ty.is_wide()) {
            true if field == form::Field::Real => Some(Reach::Functions),
            true => Some(Reach::Sums),
            false => {
                Some(if loops.is_empty() { Reach::Data } else { Reach::Results }).filter(|&reach| {
                    !is_single && sides.iter().any(|side| self.openable.opens(side, Some(reach)))
                })
            }
        };
        if let Role::Maximised(_) = role {
            let term = sides.remove(0);
            let at = term.at;
            sides.push(self.added(vec![(true, term)], at)?);
        }
        match role {
            Role::Minimised(_) => sides[0].kinks().expect_down("in a term that is minimised")?,
            Role::Maximised(_) => sides[0].kinks().expect_down("in a term that is maximised")?,
            Role::Row(Relation::Equal) => sides
                .iter()
                .try_for_each(|side| side.kinks().expect_no_worst_case("in an equality"))?,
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
        Ok(Body { loops, clauses, sides, reach })
    }
}

pub(super) fn loop_names(clauses: &[syntax::Clause]) -> Vec<String> {
    let name = |clause: &syntax::Clause| {
        if let syntax::Clause::For(pattern, _) = clause { Some(brief(pattern)) } else { None }
    };
    clauses.iter().filter_map(name).collect()
}
