//! Bounds on a graph's rows over a box of its unknowns, by interval arithmetic.

use super::expr::Expr;
use super::routine::Routine;
use super::{Graph, Operation};
use crate::enclosure::{Interval, range};
use crate::record::operation::{Binary, Op, Unary};
use crate::record::symbol::Recorder;
use minimax_core::support::Ranges;
use std::rc::Rc;

/// Each sum is widened by this share of its parts. That covers the rounding of the graph's own arithmetic, and of
/// data such as 0.1, so that a row that holds on paper is never ruled out.
const WIDENING: f64 = 1e-12;

/// Its operands are earlier steps. The first steps are the unknowns.
enum Step<'a> {
    Plain(Op),
    Sum(Vec<(usize, f64)>, f64),
    Norm(Vec<Expr>),
    Routine(Rc<dyn Routine + 'a>, Vec<usize>),
}

pub(super) struct Enclosed<'a> {
    unknowns: usize,
    steps: Vec<Step<'a>>,
    /// Here their nodes are steps.
    terms: Vec<Expr>,
    inequalities: Vec<Expr>,
    equalities: Vec<Expr>,
    /// The pieces of the hidden unknowns that are the greatest of those.
    hidden: Vec<(u32, Expr)>,
    ranges: Vec<Interval>,
    is_undefined: Vec<bool>,
    arguments: Vec<Interval>,
}

impl<'a> Graph<'a> {
    pub(super) fn enclosed(&mut self, x: &[f64]) -> Enclosed<'a> {
        self.evaluate(x);
        let (n, recorder) = (self.edges.unknowns, Recorder::new());
        let (mut steps, mut places) = (Vec::new(), Vec::from_iter(0..n));
        let moved = |expr: &Expr, places: &[usize]| Expr {
            node: places[expr.node as usize] as u32,
            ..*expr
        };
        for batch in &self.batches {
            let mut calls = batch.calls(&self.calls);
            for (own, k) in batch.nodes.clone().enumerate() {
                if places.len() > n + k {
                    continue;
                }
                let (node, mut parts) = (&self.edges.nodes[k], Vec::new());
                self.edges.for_each(node, |child, weight| parts.push((places[child], weight)));
                let slots: Vec<usize> = parts.iter().map(|part| part.0).collect();
                let (step, count) = match batch.operation {
                    Operation::Linear => (Step::Sum(parts, self.edges.constant(node)), 1),
                    Operation::Norm => {
                        let parts = self.norms.parts(batch.first_extra + own);
                        (Step::Norm(parts.map(|part| moved(&part, &places)).collect()), 1)
                    }
                    Operation::Kernel(routines) => {
                        let constants =
                            &self.constants[batch.first_extra + own * routines.constants..];
                        let (result, mut ops) =
                            (routines.record_on(&recorder, constants), Vec::new());
                        let has_branched = recorder.with(|record| {
                            record.take(&mut ops);
                            std::mem::take(&mut record.was_inspected)
                        });
                        if !has_branched {
                            places.push(append(&ops, &slots, n, &mut steps)[result]);
                            continue;
                        }
                        (Step::Sum(Vec::new(), f64::NAN), 1)
                    }
                    Operation::Eigenvalue => (Step::Sum(Vec::new(), f64::NAN), 1),
                    Operation::Call => {
                        let call = &self.calls[calls.next().map_or(0, |call| call.0)];
                        let arguments = self.arguments((n + k) as u32);
                        if let Some(run) = call.record(&mut self.seeds, &arguments) {
                            let own = append(&run.ops, &slots, n, &mut steps);
                            places.extend(run.results.iter().map(|&result| own[result]));
                            continue;
                        }
                        (Step::Routine(call.clone(), slots), call.results())
                    }
                };
                places.extend(std::iter::repeat_n(n + steps.len(), count));
                steps.push(step);
            }
        }
        let rows = |rows: &[Expr]| rows.iter().map(|row| moved(row, &places)).collect();
        let is_greatest = |piece: &&(u32, Expr)| self.ranks.iter().all(|rank| rank.0 != piece.0);
        Enclosed {
            unknowns: n,
            terms: rows(&self.rows[..self.terms]),
            inequalities: rows(&self.rows[self.terms..self.first_equality]),
            equalities: rows(&self.rows[self.first_equality..]),
            hidden: self
                .hidden
                .iter()
                .filter(is_greatest)
                .map(|(j, piece)| (*j, moved(piece, &places)))
                .collect(),
            ranges: vec![Interval::ENTIRE; n + steps.len()],
            is_undefined: vec![false; n + steps.len()],
            arguments: Vec::new(),
            steps,
        }
    }
}

/// Adds a record's operations on these slots, and returns the step of each.
fn append(ops: &[Op], slots: &[usize], unknowns: usize, steps: &mut Vec<Step>) -> Vec<usize> {
    let mut places = Vec::with_capacity(ops.len());
    for mut op in ops.iter().copied() {
        op.operands().iter_mut().for_each(|operand| *operand = places[*operand]);
        match op {
            Op::Position(k) => {
                places.push(slots[k]);
                continue;
            }
            Op::Binary(Binary::Add, [a, b]) => steps.push(Step::Sum(vec![(a, 1.0), (b, 1.0)], 0.0)),
            Op::Binary(Binary::Sub, [a, b]) => {
                steps.push(Step::Sum(vec![(a, 1.0), (b, -1.0)], 0.0))
            }
            _ => steps.push(Step::Plain(op)),
        }
        places.push(unknowns + steps.len() - 1);
    }
    places
}

#[inline]
fn sum(parts: &[(usize, f64)], constant: f64, ranges: &[Interval]) -> Interval {
    let widened = |end: f64, way: f64| end + way * WIDENING * end.abs();
    let (mut lo, mut hi) = (widened(constant, -1.0), widened(constant, 1.0));
    for &(k, weight) in parts.iter().filter(|part| part.1 != 0.0) {
        let (a, b) = (weight * ranges[k].lo, weight * ranges[k].hi);
        (lo, hi) = (lo + widened(a.min(b), -1.0), hi + widened(a.max(b), 1.0));
    }
    Interval::new(lo, hi)
}

#[inline]
fn range_of(expr: Expr, ranges: &[Interval]) -> Interval {
    sum(&[(expr.node as usize, expr.scale)], expr.offset, ranges)
}

/// The range of an operation where it has a value, and whether it has none anywhere.
#[inline]
fn apply(op: Op, ranges: &[Interval], is_undefined: &[bool]) -> (Interval, bool) {
    match op {
        Op::Constant(value) => (value.into(), false),
        Op::Unary(function, a) => {
            let (lo, hi) = match function {
                Unary::Sqrt | Unary::Ln | Unary::Log2 | Unary::Log10 => (0.0, f64::INFINITY),
                Unary::Ln1p => (-1.0, f64::INFINITY),
                Unary::Acosh => (1.0, f64::INFINITY),
                Unary::Asin | Unary::Acos | Unary::Atanh => (-1.0, 1.0),
                _ => (f64::NEG_INFINITY, f64::INFINITY),
            };
            (range(function, ranges[a]), is_undefined[a] || ranges[a].hi < lo || ranges[a].lo > hi)
        }
        Op::Power(a, power) => {
            (ranges[a].powf(power), is_undefined[a] || (ranges[a].hi < 0.0 && power.fract() != 0.0))
        }
        Op::Binary(function, [j, k]) => {
            let (a, b, either) = (ranges[j], ranges[k], is_undefined[j] || is_undefined[k]);
            match function {
                Binary::Mul if j == k => (a.powi(2), either),
                Binary::Mul => (a * b, either),
                Binary::Div => (a / b, either),
                Binary::Hypot => ((a.powi(2) + b.powi(2)).sqrt(), false),
                Binary::Max if !either => (a.max(b), false),
                Binary::Pow if a.lo > 0.0 => (range(Unary::Exp, b * range(Unary::Ln, a)), false),
                _ => (Interval::ENTIRE, false),
            }
        }
        _ => (Interval::ENTIRE, false),
    }
}

impl Enclosed<'_> {
    fn sweep(&mut self) {
        let Self { ranges, is_undefined, arguments, .. } = self;
        for (k, step) in (self.unknowns..).zip(&self.steps) {
            (ranges[k], is_undefined[k]) = match step {
                Step::Plain(op) => apply(*op, ranges, is_undefined),
                Step::Sum(parts, constant) => {
                    (sum(parts, *constant, ranges), parts.iter().any(|part| is_undefined[part.0]))
                }
                Step::Norm(parts) => {
                    let square = |sum, &part| sum + range_of(part, ranges).powi(2);
                    (parts.iter().fold(Interval::ZERO, square).sqrt(), false)
                }
                Step::Routine(routine, slots) => {
                    arguments.clear();
                    arguments.extend(slots.iter().map(|&slot| ranges[slot]));
                    (routine.range(arguments), false)
                }
            };
        }
    }

    /// Narrows each hidden unknown to its pieces, and says whether any has changed.
    fn settle(&mut self) -> bool {
        let mut has_changed = false;
        for pieces in self.hidden.chunk_by(|a, b| a.0 == b.0) {
            let own = greatest(pieces.iter().map(|piece| piece.1), &self.ranges);
            has_changed |= std::mem::replace(&mut self.ranges[pieces[0].0 as usize], own) != own;
        }
        has_changed
    }
}

#[inline]
fn greatest(pieces: impl Iterator<Item = Expr>, ranges: &[Interval]) -> Interval {
    let (mut all, mut last) =
        (Interval { lo: f64::NEG_INFINITY, hi: f64::NEG_INFINITY }, Expr::constant(0.0));
    for piece in pieces {
        all = all.max(range_of(piece, ranges));
        // The two sides of an `abs` cannot both be low.
        if piece.node == last.node && piece.scale == -last.scale && !piece.is_constant() {
            all.lo = all.lo.max(0.5 * (piece.offset + last.offset));
        }
        last = piece;
    }
    all
}

impl Ranges for Enclosed<'_> {
    fn operations(&self) -> usize {
        self.ranges.len() + self.terms.len() + self.inequalities.len() + self.equalities.len()
    }

    fn least(&mut self, lower: &[f64], upper: &[f64]) -> f64 {
        (0..self.unknowns).for_each(|j| self.ranges[j] = Interval::new(lower[j], upper[j]));
        self.sweep();
        // Each pass settles one more level of kinks within kinks.
        for _ in 0..self.hidden.len() {
            if !self.settle() {
                break;
            }
            self.sweep();
        }
        let (ranges, rows) =
            (&self.ranges, self.terms.iter().chain(&self.inequalities).chain(&self.equalities));
        if { rows }.any(|row| self.is_undefined[row.node as usize]) {
            return f64::NAN;
        }
        let is_ruled_out = self.inequalities.iter().any(|row| range_of(*row, ranges).lo > 0.0)
            || self.equalities.iter().any(|row| !range_of(*row, ranges).has_zero());
        if is_ruled_out { f64::INFINITY } else { greatest(self.terms.iter().copied(), ranges).lo }
    }
}
