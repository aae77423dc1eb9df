//! The intervals of one term or row, which make a box.

use super::Checker;
use super::expr::Need;
use super::tree::{Clause, Interval, Node, Op, Ty, Whole};
use crate::mistake::{Result, refuse};
use crate::parse::syntax::{self, Expr, Kind, Pattern};
use crate::parse::text::brief;
use proc_macro2::Ident;

/// This matches `minimax-core`.
const MOST_DIMENSIONS: f64 = 1000.0;

/// The box is looped over as late as can be, so that each turn of the other loops has its own peaks.
#[derive(Default)]
pub(super) struct Region {
    names: Vec<Ident>,
    /// The names of those whose ends depend on unknowns.
    moving: Vec<Ident>,
    waiting: Vec<Interval>,
    cuts: Vec<Node>,
    is_box: bool,
}

fn uses(expr: &Expr, names: &[Ident]) -> bool {
    let mut found = false;
    expr.walk(&mut |inner| found |= inner.as_name().is_some_and(|name| names.contains(name)));
    found
}

impl Region {
    pub fn is_used_by(&self, expr: &Expr) -> bool {
        uses(expr, &self.names)
    }

    fn is_open(&self) -> bool {
        self.names.len() > self.waiting.len()
    }

    pub fn open_if_used(&mut self, clause: &syntax::Clause) -> Option<Clause> {
        if self.is_used_by(clause.expr()) { self.open() } else { None }
    }

    pub fn open(&mut self) -> Option<Clause> {
        use std::mem::take;
        (!self.waiting.is_empty())
            .then(|| Clause::Region(take(&mut self.waiting), take(&mut self.cuts)))
    }
}

impl Checker<'_> {
    pub(super) fn is_interval(&self, source: &Expr) -> bool {
        self.as_source(source).is_some_and(|(name, _)| name == "interval")
    }

    /// The parts of a filter that use the intervals' variables cut their box. The others join `clauses`.
    pub(super) fn add_filter(
        &mut self,
        region: &mut Region,
        filter: &Expr,
        clauses: &mut Vec<Clause>,
    ) -> Result<()> {
        let is_used = region.is_used_by(filter);
        if let (Kind::Logic { all: true, parts }, true) =
            (&filter.without_parentheses().kind, is_used)
        {
            return parts.iter().try_for_each(|part| self.add_filter(region, part, clauses));
        }
        if uses(filter, &region.moving) {
            refuse!(
                filter.at,
                "a condition cannot cut an interval whose ends depend on unknowns; give the set a fixed size, as in `for d[2] in interval(-1, 1) if norm(d) <= 1`, and scale `d` in the formula"
            );
        }
        let (condition, moves) = self.watching(|checker| checker.condition(filter))?;
        match region.is_open() {
            false if is_used => region.cuts.push(condition),
            true if region.is_box && moves => refuse!(
                filter.at,
                "this condition follows a loop that depends on the intervals, so it cuts no single set; write it before that loop"
            ),
            _ if condition.is_formula() && self.slope.is_some() => {
                let sides = [
                    super::calculus::frozen(condition, filter),
                    Node::constant(1.0, Whole::Yes, filter.at),
                ];
                clauses.push(Clause::If(Node {
                    op: Op::Compare(syntax::Relation::Equal, Box::new(sides)),
                    ty: Ty::Condition,
                    at: filter.at,
                }))
            }
            _ if condition.is_formula() => refuse!(filter.at, "a filter cannot be traced"),
            _ => clauses.push(Clause::If(condition)),
        }
        Ok(())
    }

    pub(super) fn add_interval(
        &mut self,
        region: &mut Region,
        pattern: &Pattern,
        source: &Expr,
        position: usize,
        outer: usize,
    ) -> Result<()> {
        let Some((name, arguments)) = self.as_source(source) else { return Ok(()) };
        if region.is_used_by(source) {
            refuse!(
                source.at,
                "the ends of this interval depend on another, and together they must make a box; give it fixed ends, and cut the box with a condition such as `if t <= s`"
            );
        }
        if region.is_open() {
            refuse!(
                source.at,
                "this interval follows a clause that uses another; write the intervals first"
            );
        }
        let size = match pattern {
            Pattern::Vector(_, size) => Some(self.number(size, Need::Whole("a size"))?),
            _ => None,
        };
        let written = super::calls::plain(name, arguments, 2)?;
        let ends = [self.end(written[0], size.is_some())?, self.end(written[1], size.is_some())?];
        if ends[0].as_constant().zip(ends[1].as_constant()).is_some_and(|(lo, hi)| lo > hi) {
            refuse!(source.at, "this interval runs backwards; the lower end comes first");
        }
        let (id, known) = (self.new_id(), size.as_ref().and_then(Node::as_constant));
        let is_moving = ends.iter().any(|end| end.ty.has_unknowns());
        let order = is_moving.then(|| format!("{} <= {}", brief(written[0]), brief(written[1])));
        let number =
            if self.is_tracing || is_moving { Ty::smooth() } else { Ty::number(Whole::No) };
        match pattern {
            Pattern::Vector(name, _) => {
                let ty = Ty::List(Box::new(number), known.map(|size| size as usize));
                self.bind(name, Node::local(id, ty, source.at), outer)?
            }
            _ => self.name_loop_variable(pattern, Node::local(id, number, source.at), outer)?,
        }
        if let Pattern::Name(name) | Pattern::Vector(name, _) = pattern {
            region.names.push(name.clone());
            region.moving.extend(is_moving.then(|| name.clone()));
        }
        region.is_box |= size.is_some() || !region.waiting.is_empty();
        region.waiting.push(Interval { id, position, size, ends, order });
        let least =
            |interval: &Interval| interval.size.as_ref().and_then(Node::as_constant).unwrap_or(1.0);
        let dimensions: f64 = region.waiting.iter().map(least).sum();
        if dimensions > MOST_DIMENSIONS {
            refuse!(
                source.at,
                "the intervals make a box of {dimensions} dimensions, and the most is {MOST_DIMENSIONS}; fix the parameters that matter least, or loop over a list of cases"
            );
        }
        Ok(())
    }

    /// A number, or for a vector of intervals also one for each.
    fn end(&mut self, written: &Expr, is_vector: bool) -> Result<Node> {
        let node = self.any(written, Need::Real)?;
        node.kinks().expect_no_worst_case("at the end of an interval")?;
        match is_vector && (node.ty.is_bulky() || node.ty.is_wide()) {
            true => Ok(node),
            false => self.as_number(node, written, Need::Real),
        }
    }
}
