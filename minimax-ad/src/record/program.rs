//! The part of a record that one formula needs.

use super::operation::{Binary, Op, Unary, Unfollowed};
use crate::number::batched::Batched;
use crate::number::real::Real;
use rustc_hash::FxHashSet;

/// So many positions are run side by side.
const LANES: usize = 16;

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
            values.push(self.apply(*op, |k| values[k], x, at));
        }
        values[values.len() - 1]
    }

    #[inline(always)]
    fn apply<D: Real>(&self, op: Op, value: impl Fn(usize) -> D, x: &[f64], at: &[D]) -> D {
        match op {
            Op::Constant(value) => value.into(),
            Op::Unknown(j) => x[j].into(),
            Op::Position(axis) => at[axis],
            Op::Unary(function, a) => function.apply(value(a)),
            Op::Power(base, power) => value(base).powf(power),
            // Most of a long formula is a sum with plain factors, which needs no call.
            Op::Binary(Binary::Add, [a, b]) => value(a) + value(b),
            Op::Binary(Binary::Mul, [a, b]) if !self.moves[a] => value(b) * value(a).value(),
            Op::Binary(function, [a, b]) => function.apply(value(a), value(b)),
            Op::Select([choice, then, otherwise]) => {
                value(if value(choice) == 0.0 { otherwise } else { then })
            }
            Op::Opaque(_) => 1.0.into(),
        }
    }

    /// Its results at many positions on a line. They share the reading of each operation, and its batch.
    pub fn run_along<D: Real>(&self, x: &[f64], positions: &[D]) -> Vec<D> {
        let (slots, count) = self.slots();
        let (mut values, mut results) = (vec![[D::from(0.0); LANES]; count], Vec::new());
        let mut fixed = vec![0.0; self.ops.len()];
        for (k, op) in self.ops.iter().enumerate().filter(|one| !self.moves[one.0]) {
            fixed[k] = self.apply(*op, |k| fixed[k], x, &[]);
        }
        for positions in positions.chunks(LANES) {
            let lanes = 0..positions.len();
            for (k, &op) in self.ops.iter().enumerate().filter(|one| self.moves[one.0]) {
                let to = slots[k];
                match op {
                    Op::Binary(Binary::Add, [a, b]) if self.moves[a] && self.moves[b] => {
                        lanes.clone().for_each(|lane| {
                            values[to][lane] = values[slots[a]][lane] + values[slots[b]][lane]
                        })
                    }
                    Op::Binary(Binary::Mul, [a, b] | [b, a]) if !self.moves[a] => lanes
                        .clone()
                        .for_each(|lane| values[to][lane] = values[slots[b]][lane] * fixed[a]),
                    Op::Unary(function @ (Unary::Sin | Unary::Cos), a) => {
                        let function =
                            if function == Unary::Sin { Batched::Sin } else { Batched::Cos };
                        let [mut angles, mut own, mut slopes] = [[0.0; LANES]; 3];
                        lanes
                            .clone()
                            .for_each(|lane| angles[lane] = values[slots[a]][lane].value());
                        function.evaluate(&angles, &mut own, &mut slopes);
                        lanes.clone().for_each(|lane| {
                            values[to][lane] =
                                function.chain(values[slots[a]][lane], own[lane], slopes[lane])
                        });
                    }
                    _ => lanes.clone().for_each(|lane| {
                        let value = |k: usize| {
                            if self.moves[k] { values[slots[k]][lane] } else { fixed[k].into() }
                        };
                        values[to][lane] = self.apply(op, value, x, &positions[lane..]);
                    }),
                }
            }
            let last = self.ops.len() - 1;
            results.extend(lanes.map(|lane| {
                if self.moves[last] { values[slots[last]][lane] } else { fixed[last].into() }
            }));
        }
        results
    }

    /// A place for each value that moves, which a later one takes over after its last use; and how many there are.
    fn slots(&self) -> (Vec<usize>, usize) {
        let (mut slots, mut free, mut count) = (vec![usize::MAX; self.ops.len()], Vec::new(), 1);
        slots[self.ops.len() - 1] = 0;
        for (k, mut op) in
            self.ops.iter().copied().enumerate().rev().filter(|one| self.moves[one.0])
        {
            // Each lane is read before it is written, so an operand may share its result's place.
            free.push(slots[k]);
            for &mut operand in op.operands() {
                if self.moves[operand] && slots[operand] == usize::MAX {
                    slots[operand] = free.pop().unwrap_or(count);
                    count = count.max(slots[operand] + 1);
                }
            }
        }
        (slots, count)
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
