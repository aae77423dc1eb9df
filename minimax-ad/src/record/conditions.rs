//! Reading recorded conditions, whose values are 1 or 0, as formulas that are at most 0 where they hold.

use super::operation::{Binary, Op, Unary};

/// One of the conditions that must all hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Excess {
    pub node: usize,
    pub is_equality: bool,
    /// Whether it has an `!=`, or an `==` that is only one of several choices.
    pub is_thin: bool,
}

/// A strict comparison counts as closed.
enum Logic {
    AtMost(usize, usize),
    Equal(usize, usize),
    Unequal(usize, usize),
    /// Whether all must hold, or only one.
    Joined(bool, Vec<Logic>),
    Known(bool),
}

impl Logic {
    fn negated(self) -> Self {
        match self {
            Self::AtMost(a, b) => Self::AtMost(b, a),
            Self::Equal(a, b) => Self::Unequal(a, b),
            Self::Unequal(a, b) => Self::Equal(a, b),
            Self::Joined(all, parts) => {
                Self::Joined(!all, parts.into_iter().map(Self::negated).collect())
            }
            Self::Known(holds) => Self::Known(!holds),
        }
    }

    /// That a node which is `top` or one less is `top`.
    fn of(ops: &mut Vec<Op>, node: usize, top: f64) -> Self {
        match ops[node] {
            Op::Constant(value) => Self::Known(value == top),
            Op::Binary(Binary::Less, [a, b]) => Self::AtMost(a, b),
            Op::Unary(Unary::Neg, inner) => Self::of(ops, inner, 1.0 - top).negated(),
            Op::Binary(Binary::Max, both) => {
                Self::Joined(false, both.map(|part| Self::of(ops, part, top)).into())
            }
            Op::Binary(Binary::Add, [a, b]) => match (ops[a], ops[b]) {
                (_, Op::Constant(shift)) => Self::of(ops, a, top - shift),
                (Op::Binary(Binary::Less, [a, b]), _) => Self::Unequal(a, b),
                _ => Self::AtMost(push(ops, Op::Constant(top - 0.5)), node),
            },
            _ => Self::AtMost(push(ops, Op::Constant(top - 0.5)), node),
        }
    }

    fn excess(self, ops: &mut Vec<Op>, is_thin: &mut bool) -> usize {
        match self {
            Self::AtMost(a, b) => push(ops, Op::Binary(Binary::Sub, [a, b])),
            Self::Equal(a, b) => {
                let difference = Self::AtMost(a, b).excess(ops, is_thin);
                *is_thin = true;
                push(ops, Op::Unary(Unary::Abs, difference))
            }
            Self::Joined(true, parts) => {
                let parts: Vec<_> = parts.into_iter().map(|one| one.excess(ops, is_thin)).collect();
                parts[1..].iter().fold(parts[0], |a, &b| push(ops, Op::Binary(Binary::Max, [a, b])))
            }
            Self::Known(holds) => push(ops, Op::Constant(if holds { -1.0 } else { 1.0 })),
            Self::Unequal(..) | Self::Joined(false, _) => {
                let opposite = self.negated().excess(ops, is_thin);
                push(ops, Op::Unary(Unary::Neg, opposite))
            }
        }
    }

    fn collect(self, ops: &mut Vec<Op>, out: &mut Vec<Excess>) {
        let (logic, is_equality, mut is_thin) = match self {
            Self::Joined(true, parts) => {
                return parts.into_iter().for_each(|part| part.collect(ops, out));
            }
            Self::Known(true) => return,
            Self::Equal(a, b) => (Self::AtMost(a, b), true, false),
            other => (other, false, false),
        };
        let node = logic.excess(ops, &mut is_thin);
        out.push(Excess { node, is_equality, is_thin });
    }
}

pub(super) fn push(ops: &mut Vec<Op>, op: Op) -> usize {
    ops.push(op);
    ops.len() - 1
}

/// Adds the operations that they need.
pub(crate) fn excesses(ops: &mut Vec<Op>, conditions: &[usize]) -> Vec<Excess> {
    let mut all = Vec::new();
    conditions.iter().for_each(|&node| Logic::of(ops, node, 1.0).collect(ops, &mut all));
    all
}
