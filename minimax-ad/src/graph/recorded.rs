//! A Rust function of many arguments as a graph of its own, made from a record of one run. Its
//! derivatives then cost what the function does, and are as sparse.

use super::Graph;
use super::expr::Expr;
use super::kernel::Builtin;
use super::tape::Tape;
use crate::record::operation::{Binary, Op, Unary};
use crate::record::program::needed;
use crate::record::symbol::{Recorder, Symbol};
use minimax_core::support::SparseGradient;
use minimax_core::{Curvature, Functions};

/// With fewer arguments, seeding them a few at a time is the quicker.
pub(super) const LEAST_ARGUMENTS: usize = 12;

pub(super) struct Recorded {
    graph: Graph<'static>,
    /// Whether the run looked at no value, so that the record holds at every point.
    pub is_lasting: bool,
    /// The arguments at which its partial derivatives were last taken.
    prepared: Vec<u64>,
    gradient: SparseGradient,
    hessian: Curvature,
}

/// The operations of one run.
pub(crate) struct Run {
    pub ops: Vec<Op>,
    /// Those that are its results.
    pub results: Vec<usize>,
    /// Whether it looked at no value, so that it is the same at every point.
    pub is_lasting: bool,
}

impl Run {
    pub fn new(
        arguments: &[f64],
        run: impl FnOnce(&[Symbol]) -> Option<Vec<Symbol>>,
    ) -> Option<Self> {
        let recorder = Recorder::new();
        let leaf = |(k, &value): (usize, &f64)| recorder.leaf(Op::Position(k), value);
        let results = run(&arguments.iter().enumerate().map(leaf).collect::<Vec<_>>())?;
        let mut results: Vec<usize> =
            results.into_iter().map(|one| recorder.node_of(one)).collect();
        let (ops, is_lasting) =
            recorder.with(|record| (needed(&record.ops, &mut results), !record.was_inspected));
        Some(Self { ops, results, is_lasting })
    }
}

impl Recorded {
    /// There is none if the function could not be followed.
    pub fn new(run: &Run, count: usize) -> Option<Self> {
        Some(Self {
            graph: graph_of(&run.ops, count, &run.results)?,
            is_lasting: run.is_lasting,
            prepared: Vec::new(),
            gradient: SparseGradient::new(count),
            hessian: Curvature::listing(count),
        })
    }

    pub fn size(&self) -> usize {
        self.graph.values.len()
    }

    fn prepare(&mut self, arguments: &[f64]) {
        let bits = arguments.iter().map(|argument| argument.to_bits());
        if !bits.clone().eq(self.prepared.iter().copied()) {
            self.graph.prepare(arguments);
            self.prepared.clear();
            self.prepared.extend(bits);
        }
    }

    /// Writes a row for each result, and says whether all are finite.
    pub fn partials(&mut self, arguments: &[f64], out: &mut [f64]) -> bool {
        self.prepare(arguments);
        out.fill(0.0);
        for (result, row) in out.chunks_exact_mut(arguments.len()).enumerate() {
            self.graph.gradient(arguments, result, &mut self.gradient.collector());
            self.gradient.drain(|k, slope| row[k as usize] = slope);
        }
        out.iter().all(|partial| partial.is_finite())
    }

    /// The lower triangle. Positions may repeat.
    pub fn hessian(&mut self, arguments: &[f64], weights: &[f64]) -> &[(u32, u32, f64)] {
        self.prepare(arguments);
        self.hessian.list(|out| _ = self.graph.hessian(arguments, weights, out))
    }
}

/// An operation's operands with their factors, if it is linear.
fn linear_parts(op: Op, ops: &[Op]) -> Option<[(usize, f64); 2]> {
    let constant = |k: usize| if let Op::Constant(value) = ops[k] { Some(value) } else { None };
    Some(match op {
        Op::Unary(Unary::Neg, a) => [(a, -1.0), (a, 0.0)],
        Op::Binary(Binary::Add, [a, b]) => [(a, 1.0), (b, 1.0)],
        Op::Binary(Binary::Sub, [a, b]) => [(a, 1.0), (b, -1.0)],
        Op::Binary(Binary::Div, [a, b]) => [(a, constant(b)?.recip()), (a, 0.0)],
        Op::Binary(Binary::Mul, [a, b]) => [
            constant(a).map(|factor| (b, factor)).or(constant(b).map(|factor| (a, factor)))?,
            (a, 0.0),
        ],
        _ => return None,
    })
}

/// A chain of linear operations, each used once, becomes one node. One that only scales and shifts needs none.
fn graph_of(ops: &[Op], arguments: usize, results: &[usize]) -> Option<Graph<'static>> {
    let mut needs_node = vec![0; ops.len()];
    for mut op in ops.iter().copied() {
        let weight = if linear_parts(op, ops).is_some() { 1 } else { 2 };
        op.operands().iter().for_each(|&k| needs_node[k] += weight);
    }
    results.iter().for_each(|&result| needs_node[result] = 2);
    let (mut tape, mut nodes) = (Tape::new(), Vec::<Option<Expr>>::with_capacity(ops.len()));
    let (mut stack, mut parts) = (Vec::new(), Vec::new());
    for (place, &op) in ops.iter().enumerate() {
        let mut kernel = |kernel: Builtin, operands: &[usize], constant: f64| {
            let slots = [nodes[operands[0]]?, nodes[operands[operands.len() - 1]]?];
            Some(tape.builtin(kernel, &slots[..operands.len()], &[constant]))
        };
        let node = match (op, linear_parts(op, ops).is_some()) {
            (Op::Constant(value), _) => Some(Expr::constant(value)),
            (Op::Position(k), _) => Some(Expr::of_node(k as u32)),
            (_, true) if needs_node[place] < 2 => None,
            (_, true) => {
                let mut constant = 0.0;
                stack.push((place, 1.0));
                while let Some((k, factor)) = stack.pop() {
                    if let Some(&Some(expr)) = nodes.get(k) {
                        constant += factor * expr.offset;
                        parts.extend(
                            (!expr.is_constant()).then_some((expr.node, factor * expr.scale)),
                        );
                    } else {
                        let operands = linear_parts(ops[k], ops)?
                            .into_iter()
                            .rev()
                            .filter(|part| part.1 != 0.0);
                        stack.extend(operands.map(|(k, own)| (k, factor * own)));
                    }
                }
                let node = match parts[..] {
                    [(node, scale)] if scale.is_normal() => Expr { node, scale, offset: constant },
                    _ => Expr::of_node(tape.linear(&parts, constant)),
                };
                parts.clear();
                Some(node)
            }
            (Op::Unary(function, a), _) => {
                let Expr { node, scale, offset } = nodes[a]?;
                Some(tape.builtin(
                    Builtin::OfAffine,
                    &[Expr::of_node(node)],
                    &[f64::from(function as u8), scale, offset],
                ))
            }
            // The square of a long sum must be seen as one, or it would fill the Hessian.
            (Op::Binary(Binary::Mul, [a, b]), _)
                if a == b && nodes[a]?.node as usize >= arguments =>
            {
                Some(kernel(Builtin::Power, &[a], 2.0)?)
            }
            (Op::Binary(Binary::Mul, [a, b]), _) => {
                let (a, b) = (nodes[a]?, nodes[b]?);
                let slots = [a.node, b.node].map(Expr::of_node);
                Some(tape.builtin(
                    Builtin::TimesAffine,
                    &slots,
                    &[a.scale, a.offset, b.scale, b.offset],
                ))
            }
            (Op::Binary(function, both), _) => {
                Some(kernel(Builtin::OfTwo, &both, f64::from(function as u8))?)
            }
            (Op::Power(a, power), _) => Some(kernel(Builtin::Power, &[a], power)?),
            (Op::Unknown(_) | Op::Select(_) | Op::Opaque(_), _) => return None,
        };
        nodes.push(node);
    }
    let rows = results.iter().map(|&result| nodes[result]).collect::<Option<_>>()?;
    Some(tape.finish(arguments, rows, Vec::new()))
}
