//! Binding a recorded formula, with other things as its unknowns than it had.

use super::Builder;
use crate::graph::expr::Expr;
use crate::number::real::Real;
use crate::record::operation::{Binary, Op, Unary};
use crate::record::program::Program;
use minimax_core::Error;

/// What is better for the uses of a value: less, more, or both if they differ. Unused is 0.
const LESS: u8 = 1;
const MORE: u8 = 2;
const BOTH: u8 = LESS | MORE;

fn turned(wish: u8, is_turned: bool) -> u8 {
    if is_turned && wish != BOTH { wish ^ BOTH } else { wish }
}

/// The operations that a record chains in pairs, and that the graph takes whole.
#[derive(Clone, Copy, PartialEq)]
enum Chain {
    Sum,
    Norm,
    Max,
}

fn chain_of(op: Op) -> Option<Chain> {
    match op {
        Op::Binary(Binary::Add | Binary::Sub, _) => Some(Chain::Sum),
        Op::Binary(Binary::Hypot, _) => Some(Chain::Norm),
        Op::Binary(Binary::Max, _) => Some(Chain::Max),
        _ => None,
    }
}

/// The value of each operation that needs no unknown.
fn constants(ops: &[Op], leaf: &dyn Fn(Op) -> Expr) -> Vec<Option<f64>> {
    let mut known: Vec<Option<f64>> = Vec::with_capacity(ops.len());
    for &op in ops {
        known.push(match op {
            Op::Constant(value) => Some(value),
            Op::Unary(function, a) => known[a].map(|a| function.apply(a)),
            Op::Power(a, power) => known[a].map(|a| Real::powf(a, power)),
            Op::Binary(Binary::Mul, both) if both.iter().any(|&k| known[k] == Some(0.0)) => {
                Some(0.0)
            }
            Op::Binary(function, [a, b]) => {
                known[a].zip(known[b]).map(|(a, b)| function.apply(a, b))
            }
            _ => Some(leaf(op)).filter(|leaf| leaf.is_constant()).map(|leaf| leaf.offset),
        });
    }
    known
}

impl Builder<'_> {
    /// The values of a smooth program's result, which is to be low, and of some `others` of its operations.
    /// A kink is rewritten where it points the right way, and is otherwise left as it stands.
    pub(super) fn replay(
        &self,
        program: &Program,
        leaf: &dyn Fn(Op) -> Expr,
        others: &[usize],
    ) -> Result<Vec<Expr>, Error> {
        let (ops, last) = (&program.ops, program.ops.len() - 1);
        let known = constants(ops, leaf);
        let (mut wishes, mut uses, mut users) =
            (vec![0; ops.len()], vec![0; ops.len()], vec![None; ops.len()]);
        (wishes[last], uses[last]) = (LESS, 2);
        others.iter().for_each(|&node| (wishes[node], uses[node]) = (BOTH, 2));
        for (node, mut op) in ops.iter().copied().enumerate().rev() {
            let (wish, whole) = (wishes[node], op);
            for (place, &operand) in op.operands().iter().enumerate() {
                if wish == 0 || known[node].is_some() {
                    break;
                }
                wishes[operand] |= match whole {
                    Op::Binary(Binary::Add, _) => wish,
                    Op::Binary(Binary::Sub, _) => turned(wish, place == 1),
                    Op::Unary(Unary::Neg, _) => turned(wish, true),
                    Op::Binary(Binary::Max, _) if wish == LESS => LESS,
                    Op::Binary(by @ (Binary::Mul | Binary::Div), both)
                        if by == Binary::Mul || place == 0 =>
                    {
                        known[both[1 - place]].map_or(BOTH, |factor| turned(wish, factor < 0.0))
                    }
                    _ => BOTH,
                };
                (uses[operand], users[operand]) = (uses[operand] + 1, chain_of(whole));
            }
        }
        let (mut values, mut parts) =
            (vec![Expr::constant(0.0); ops.len()], vec![Vec::<Expr>::new(); ops.len()]);
        for (node, &op) in ops.iter().enumerate().filter(|(node, _)| wishes[*node] != 0) {
            let (only_user, is_kink) =
                (users[node].filter(|_| uses[node] == 1), wishes[node] == LESS);
            values[node] = match (known[node], op) {
                (Some(value), _) => Expr::constant(value),
                (_, Op::Unary(Unary::Neg, a)) => values[a].times(-1.0),
                (_, Op::Unary(Unary::Abs, a)) if only_user == Some(Chain::Norm) => values[a],
                (_, Op::Unary(Unary::Abs, a)) if is_kink => self.abs(values[a])?,
                (_, Op::Unary(Unary::Abs, a)) => {
                    self.binary(Binary::Max, values[a], values[a].times(-1.0))?
                }
                (_, Op::Unary(function, a)) => self.unary(function, values[a])?,
                (_, Op::Power(a, power)) => self.to_power(values[a], power)?,
                (_, Op::Binary(Binary::Mul, [a, b])) => self.times(values[a], values[b])?,
                (_, Op::Binary(Binary::Div, [a, b])) => self.over(values[a], values[b])?,
                (_, Op::Binary(function, [a, b])) => {
                    let Some(chain) = chain_of(op).filter(|&chain| chain != Chain::Max || is_kink)
                    else {
                        values[node] = self.binary(function, values[a], values[b])?;
                        continue;
                    };
                    let [mut all, more] = [a, b].map(|k| match std::mem::take(&mut parts[k]) {
                        own if own.is_empty() => vec![values[k]],
                        own => own,
                    });
                    let sign = if function == Binary::Sub { -1.0 } else { 1.0 };
                    all.extend(more.into_iter().map(|part| part.times(sign)));
                    match chain {
                        _ if only_user == Some(chain) => {
                            parts[node] = all;
                            continue;
                        }
                        Chain::Sum => self.total(all.into_iter())?,
                        Chain::Norm => self.length(&all)?,
                        Chain::Max => self.greatest(&all, "")?,
                    }
                }
                _ => leaf(op),
            };
        }
        Ok([last].iter().chain(others).map(|&node| values[node]).collect())
    }
}
