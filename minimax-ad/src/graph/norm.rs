//! The Euclidean norm as a node, with its kink rounded off on request.
//!
//! It is the greatest `⟨z, v⟩` over the `z` of length at most 1. With `½ width ‖z − centre‖²` taken off,
//! that is Huber's function of `v + width × centre`, which num-dual differentiates in the sum of squares.

use super::expr::Expr;
use crate::number::dual::{First, Second, Seeded};
use crate::number::real::Real;
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
struct Part {
    value: Expr,
    centre: f64,
}

#[derive(Debug)]
struct Norm {
    parts: Range<usize>,
    width: f64,
}

/// All of a graph's norms, by number.
#[derive(Debug, Default)]
pub(super) struct Norms {
    norms: Vec<Norm>,
    parts: Vec<Part>,
    pub is_rounded: bool,
}

/// The Hessian in the parts is `identity × I + outer × v vᵀ`.
pub(super) struct Bending {
    pub identity: f64,
    pub outer: f64,
    /// Whether the two cancel along `v`, as they do outside the rounding.
    pub is_conical: bool,
}

/// A norm at one point, in a unit that keeps its squares from overflowing.
pub(super) struct Local<'n> {
    parts: &'n [Part],
    nodes: &'n [f64],
    width: f64,
    unit: f64,
    squares: f64,
}

/// Between these, a sum of squares and its power -3/2 are far from overflowing.
const TAME: Range<f64> = 1e-100..1e100;

fn huber<D: Real>(squares: D, width: f64) -> D {
    if squares < width * width { squares / (2.0 * width) } else { squares.sqrt() - 0.5 * width }
}

impl Local<'_> {
    #[inline]
    fn moved(&self) -> impl Iterator<Item = f64> {
        self.parts.iter().map(|part| part.value.value(self.nodes) + self.width * part.centre)
    }

    /// The vector `v`, in the unit.
    #[inline]
    pub fn vector(&self) -> impl Iterator<Item = f64> {
        self.moved().map(|part| if self.unit == 1.0 { part } else { part / self.unit })
    }

    /// The factor on each child.
    #[inline]
    pub fn scales(&self) -> impl Iterator<Item = f64> {
        self.parts.iter().map(|part| part.value.scale)
    }

    #[inline]
    pub fn value(&self) -> f64 {
        let value = self.unit * huber(self.squares, self.width / self.unit);
        match self.width {
            0.0 => value,
            width => {
                value - 0.5 * width * self.parts.iter().map(|part| part.centre.powi(2)).sum::<f64>()
            }
        }
    }

    /// At the tip of a sharp cone there are none, and they are NaN.
    #[inline]
    pub fn partials(&self, out: &mut [f64]) {
        let [slope] = huber(First::<1>::seed(self.squares, 0), self.width / self.unit).gradient();
        for ((out, part), scale) in out.iter_mut().zip(self.vector()).zip(self.scales()) {
            *out = if scale == 0.0 { 0.0 } else { 2.0 * slope * part * scale };
        }
    }

    pub fn bending(&self) -> Bending {
        let root = huber(Second::<1>::seed(self.squares, 0), self.width / self.unit);
        let (identity, outer) =
            (2.0 * root.gradient()[0] / self.unit, 4.0 * root.hessian()[0][0] / self.unit);
        Bending { identity, outer, is_conical: outer != 0.0 }
    }
}

impl Norms {
    pub fn len(&self) -> usize {
        self.norms.len()
    }

    pub fn push(&mut self, parts: impl Iterator<Item = Expr>) {
        let first = self.parts.len();
        self.parts.extend(parts.map(|value| Part { value, centre: 0.0 }));
        self.norms.push(Norm { parts: first..self.parts.len(), width: 0.0 });
    }

    pub fn parts(&self, norm: usize) -> impl Iterator<Item = Expr> {
        self.parts[self.norms[norm].parts.clone()].iter().map(|part| part.value)
    }

    /// `nodes` has the values of the graph's nodes.
    #[inline]
    pub fn at<'n>(&'n self, norm: usize, nodes: &'n [f64]) -> Local<'n> {
        let Norm { parts, width } = &self.norms[norm];
        let width = if self.is_rounded { *width } else { 0.0 };
        let mut local =
            Local { parts: &self.parts[parts.clone()], nodes, width, unit: 1.0, squares: 0.0 };
        local.squares = local.moved().map(|part| part * part).sum();
        if !TAME.contains(&local.squares) {
            let largest = local.moved().fold(width, |most, part| most.max(part.abs()));
            local.unit = if largest.is_normal() { largest } else { 1.0 };
            local.squares = local.vector().map(|part| part * part).sum();
        }
        local
    }

    /// Moves the centre to the present gradient in the parts.
    pub fn recentre(&mut self, norm: usize, nodes: &[f64], width: f64) {
        let local = self.at(norm, nodes);
        let (old, reach) = (local.width, (local.unit * local.squares.sqrt()).max(local.width));
        for part in &mut self.parts[self.norms[norm].parts.clone()] {
            let moved = part.value.value(nodes) + old * part.centre;
            part.centre = if reach.is_normal() { moved / reach } else { 0.0 };
        }
        self.norms[norm].width = width;
    }
}
