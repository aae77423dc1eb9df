//! Convexity, by the rules of composition (Grant, Boyd and Ye 2006). A model is known to be convex if and only if
//! those rules lower it to cones, so one pass does both. A formula that they do not cover is not known to be.

mod atoms;
mod outside;
mod program;
mod quadratic;
mod ranges;
mod reading;
mod rules;

use super::Graph;
use super::expr::Expr;
use atoms::Atoms;
use minimax_core::support::{Convexity, Kind, Outer};
use std::ops::Range;

/// Formulas that are nested more deeply than this are not followed.
const DEEPEST: usize = 200;

/// The cones of a model's nonlinear rows, with their entries as affine formulas.
pub(super) struct Lowered {
    atoms: Atoms,
    cones: Vec<(Kind, Range<usize>)>,
    entries: Vec<Expr>,
    cost: Expr,
    /// The unknown above the terms, if there are several.
    level: Option<Expr>,
    outer: Vec<Outer>,
    /// Whether a rising function was taken outside or a sign from the rows, or else the slopes may miss a way down.
    is_indirect: bool,
}

struct Lowering<'l, 'a> {
    graph: &'l mut Graph<'a>,
    x: &'l [f64],
    bounds: [&'l [f64]; 2],
    out: Lowered,
    reading: reading::Reading,
    known: ranges::Known,
    depth: usize,
    /// Whether the parts of norms and eigenvalues are taken as their tangents at the prepared point.
    takes_tangents: bool,
}

/// Fails with the first row that the rules do not cover.
pub(super) fn lower(
    graph: &mut Graph,
    x: &[f64],
    bounds: [&[f64]; 2],
    takes_tangents: bool,
) -> Result<Lowered, usize> {
    let (terms, first_equality, rows) = (graph.terms, graph.first_equality, graph.rows.len());
    let out = Lowered {
        atoms: Atoms::new(graph),
        cones: Vec::with_capacity(16),
        entries: Vec::with_capacity(40),
        cost: Expr::constant(0.0),
        level: None,
        outer: Vec::new(),
        is_indirect: false,
    };
    let mut lowering = Lowering {
        graph,
        x,
        bounds,
        out,
        reading: Default::default(),
        known: Default::default(),
        depth: 0,
        takes_tangents,
    };
    // An equality is the quickest to refuse.
    for row in (first_equality..rows).chain(terms..first_equality) {
        lowering.constraint(row).ok_or(row)?;
    }
    lowering.objective()?;
    Ok(lowering.out)
}

impl Lowered {
    pub fn convexity(&self) -> Convexity {
        let is_plain = |cone: &(Kind, Range<usize>)| cone.1.len() == 1;
        match self.is_indirect {
            true => Convexity::InEffect,
            false
                if self.cones.iter().all(is_plain)
                    && self.atoms.extras <= u32::from(self.level.is_some()) =>
            {
                Convexity::Quadratic
            }
            false => Convexity::Convex,
        }
    }
}

impl Lowering<'_, '_> {
    /// Linear rows need no rule, and are read when the program is written.
    fn formula(&mut self, row: usize) -> Option<Option<Expr>> {
        let expr = self.graph.rows[row];
        if self.graph.is_linear_node(expr.node) { Some(None) } else { self.read(expr).map(Some) }
    }

    fn constraint(&mut self, row: usize) -> Option<()> {
        let Some(expr) = self.formula(row)? else { return Some(()) };
        let easing = self.out.atoms.easing(row);
        if row < self.graph.first_equality {
            return self.below(expr, easing);
        }
        let entry = self
            .out
            .atoms
            .is_affine(expr)
            .then(|| self.out.atoms.sum(&[easing, expr.times(-1.0)]))?;
        self.cone(Kind::Zero, &[entry]);
        Some(())
    }

    fn objective(&mut self) -> Result<(), usize> {
        let count = self.graph.terms;
        self.out.level = (count > 1).then(|| self.out.atoms.extra());
        self.out.cost = self.out.level.unwrap_or(self.graph.rows[0]);
        let mut terms = Vec::new();
        for row in 0..count {
            let Some(term) = self.formula(row).ok_or(row)? else { continue };
            // Only terms that may all have a function taken outside need wait for one another.
            if terms.len() == row && self.outside(term).is_some() {
                terms.push(term);
            } else {
                self.term(row, term).ok_or(row)?;
            }
        }
        while terms.len() == count && self.take_outside(&mut terms).is_some() {}
        terms.into_iter().enumerate().try_for_each(|(row, term)| self.term(row, term).ok_or(row))
    }

    fn term(&mut self, row: usize, term: Expr) -> Option<()> {
        if let Some(level) = self.out.level {
            let room = self.out.atoms.sum(&[level, self.out.atoms.easing(row)]);
            return self.below(term, room);
        }
        let (rest, squares) = self.apart_from_squares(term)?;
        squares
            .into_iter()
            .for_each(|part| self.cone(Kind::Square, &[part.times(std::f64::consts::SQRT_2)]));
        self.out.cost = rest;
        Some(())
    }

    fn cone(&mut self, kind: Kind, entries: &[Expr]) {
        let first = self.out.entries.len();
        self.out.entries.extend(entries);
        self.out.cones.push((kind, first..self.out.entries.len()));
    }

    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.depth += 1;
        let result = if self.depth < DEEPEST { work(self) } else { None };
        self.depth -= 1;
        result
    }
}
