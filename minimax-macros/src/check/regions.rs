//! The intervals of one term or row, which make a box.

use super::Checker;
use super::expr::{Need, depends_on_unknowns};
use super::tree::{Clause, Interval, Node, Ty, Whole};
use crate::mistake::{Result, refuse};
use crate::parse::syntax::{self, Expr, Pattern};
use proc_macro2::Ident;

/// This matches `minimax-core`.
const MOST_DIMENSIONS: f64 = 12.0;

/// The box is looped over as late as can be, so that each turn of the other loops has its own peaks.
#[derive(Default)]
pub(super) struct Region {
    names: Vec<Ident>,
    waiting: Vec<Interval>,
}

impl Region {
    fn is_used_by(&self, expr: &Expr) -> bool {
        let mut found = false;
        expr.walk(&mut |inner| {
            found |= inner.as_name().is_some_and(|name| self.names.contains(name))
        });
        found
    }

    pub fn open_if_used(&mut self, clause: &syntax::Clause) -> Option<Clause> {
        if self.is_used_by(clause.expr()) { self.open() } else { None }
    }

    pub fn open(&mut self) -> Option<Clause> {
        (!self.waiting.is_empty()).then(|| Clause::Region(std::mem::take(&mut self.waiting)))
    }
}

impl Checker<'_> {
    pub(super) fn is_interval(&self, source: &Expr) -> bool {
        self.as_source(source).is_some_and(|(name, _)| name == "interval")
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
                "the ends of this interval depend on another, and together they must make a box; let it run from 0 to 1, and scale it in the formula"
            );
        }
        if region.names.len() > region.waiting.len() {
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
        let number = if self.is_tracing { Ty::smooth() } else { Ty::number(Whole::No) };
        match pattern {
            Pattern::Vector(name, _) => {
                let ty = Ty::List(Box::new(number), known.map(|size| size as usize));
                self.bind(name, Node::local(id, ty, source.at), outer)?
            }
            _ => self.name_loop_variable(pattern, Node::local(id, number, source.at), outer)?,
        }
        if let Pattern::Name(name) | Pattern::Vector(name, _) = pattern {
            region.names.push(name.clone());
        }
        region.waiting.push(Interval { id, position, size, ends });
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

    /// A number, or for a vector of intervals also data with one for each.
    fn end(&mut self, written: &Expr, is_vector: bool) -> Result<Node> {
        let node = self.any(written, Need::Real)?;
        match node.ty.has_unknowns() {
            true => Err(depends_on_unknowns(written, "the end of a range")),
            false if is_vector && (node.ty.is_bulky() || node.ty.is_wide()) => Ok(node),
            false => self.as_number(node, written, Need::Real),
        }
    }
}
