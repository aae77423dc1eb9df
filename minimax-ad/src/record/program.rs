//! The part of a record that one formula needs.

use super::operation::{Binary, Op, Unary, Unfollowed};
use crate::number::real::Real;
use rustc_hash::FxHashSet;

/// Its result is that of its last operation.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub ops: Vec<Op>,
    /// For each operation, whether it depends on the position.
    moves: Vec<bool>,
}

/// The operations that the results need. These are renumbered to match.
pub(crate) fn needed(record: &[Op], results: &mut [usize]) -> Vec<Op> {
    // Operands come before their uses, so one pass back finds all that is needed.
    let mut places = vec![None; results.iter().max().map_or(0, |last| last + 1)];
    results.iter().for_each(|&result| places[result] = Some(0));
    for node in (0..places.len()).rev() {
        if places[node].is_some() {
            { record[node] }.operands().iter().for_each(|&operand| places[operand] = Some(0));
        }
    }
    let mut ops = Vec::new();
    for (node, mut op) in record[..places.len()].iter().copied().enumerate() {
        let Some(place) = &mut places[node] else { continue };
        *place = ops.len();
        op.operands().iter_mut().for_each(|operand| *operand = places[*operand].unwrap_or(0));
        ops.push(op);
    }
    results.iter_mut().for_each(|result| *result = places[*result].unwrap_or(0));
    ops
}

impl Program {
    pub fn extract(record: &[Op], result: usize) -> Self {
        let (ops, mut moves) = (needed(record, &mut [result]), Vec::new());
        for mut op in ops.iter().copied() {
            moves.push(matches!(op, Op::Position(_)) || op.operands().iter().any(|&k| moves[k]));
        }
        Self { ops, moves }
    }

    pub fn moves(&self, node: usize) -> bool {
        self.moves[node]
    }

    /// A function that could not be followed.
    pub fn opaque(&self) -> Option<Unfollowed> {
        self.ops.iter().find_map(|op| if let Op::Opaque(name) = op { Some(*name) } else { None })
    }

    pub fn run<D: Real>(&self, x: &[f64], at: &[D]) -> D {
        let mut values: Vec<D> = Vec::with_capacity(self.ops.len());
        for op in &self.ops {
            values.push(match *op {
                Op::Constant(value) => value.into(),
                Op::Unknown(j) => x[j].into(),
                Op::Position(axis) => at[axis],
                Op::Unary(function, a) => function.apply(values[a]),
                Op::Power(base, power) => values[base].powf(power),
                // Most of a long formula is a sum with plain factors, which needs no call.
                Op::Binary(Binary::Add, [a, b]) => values[a] + values[b],
                Op::Binary(Binary::Mul, [a, b]) if !self.moves[a] => values[b] * values[a].value(),
                Op::Binary(function, [a, b]) => function.apply(values[a], values[b]),
                Op::Select([choice, then, otherwise]) => {
                    values[if values[choice] == 0.0 { otherwise } else { then }]
                }
                Op::Opaque(_) => 1.0.into(),
            });
        }
        values[values.len() - 1]
    }

    /// The factors of its divisors that depend on the position. A square hides a change of sign
    /// that its base shows.
    pub fn divisors(&self) -> Vec<Self> {
        let divisor = |op: &Op| {
            if let Op::Binary(Binary::Div, [_, below]) = op { Some(*below) } else { None }
        };
        let mut stack: Vec<usize> = self.ops.iter().filter_map(divisor).collect();
        let (mut seen, mut factors) = (FxHashSet::default(), Vec::new());
        while let Some(node) = stack.pop() {
            match self.ops[node] {
                _ if !self.moves[node] || !seen.insert(node) => {}
                Op::Binary(Binary::Mul, both) => stack.extend(both),
                Op::Power(a, _) | Op::Unary(Unary::Neg | Unary::Abs | Unary::Sqrt, a) => {
                    stack.push(a)
                }
                _ => factors.push(Self::extract(&self.ops, node)),
            }
        }
        // A part that is not known may vanish with a divisor, unless that moves with the unknowns.
        factors.retain(|factor| {
            self.opaque().is_none() || (factor.opaque().is_none() && factor.has_unknowns())
        });
        factors
    }

    pub fn has_unknowns(&self) -> bool {
        self.ops.iter().any(|op| matches!(op, Op::Unknown(_)))
    }
}
