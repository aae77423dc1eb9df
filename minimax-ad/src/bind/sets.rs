//! A band's set, and the small models whose unknowns are the position in it.

use super::counterpart::Dual;
use super::{Builder, Demand, bind};
use crate::data::table::Spread;
use crate::graph::expr::Expr;
use crate::record::conditions::{Excess, excesses};
use crate::record::operation::{Binary, Op, Unary};
use crate::record::program::{Program, needed};
use crate::trace::profile::Traced;
use minimax_core::support::{self, Aim, Condition, Counterpart, Domain, Profile, SetRecord};
use minimax_core::{Binding, Error, Instance};
use std::sync::Arc;

/// A part of a band's formula, with the place of its item among those of one sample.
pub(super) type Piece = (usize, Program);

pub(super) struct RecordedSet {
    ends: Vec<(f64, f64)>,
    conditions: Vec<Condition>,
    /// The excess of each of those.
    rows: Vec<Program>,
    depth: Program,
    pieces: Vec<Piece>,
    is_general: bool,
}

impl RecordedSet {
    pub fn new(
        record: &[Op],
        ends: &[(f64, f64)],
        mut conditions: Vec<usize>,
        formulas: &[Piece],
        is_general: bool,
    ) -> Self {
        let mut ops = needed(record, &mut conditions);
        let (excesses, mut conditions, mut rows) =
            (excesses(&mut ops, &conditions), Vec::new(), Vec::new());
        ops.push(Op::Constant(f64::MIN));
        for Excess { node, is_equality, is_thin } in excesses {
            let (whole, so_far) = (Program::extract(&ops, node), ops.len() - 1);
            ops.extend(is_equality.then_some(Op::Unary(Unary::Abs, node)));
            ops.push(Op::Binary(
                Binary::Max,
                [so_far, if is_equality { so_far + 1 } else { node }],
            ));
            let roughness = match whole.opaque() {
                Some(function) => Some(function.to_string()),
                None if is_thin => Some("it has `!=`, or an `==` under `||`; write a term or row for each part of the set".into()),
                None => whole.is_rough().then(|| "it has an `if` or a rounding, which may jump; write a term or row for each part of the set".into()),
            };
            for row in if is_equality { vec![whole] } else { whole.pieces(false) } {
                let (excess, roughness) = (Box::new(Traced::new(row.clone())), roughness.clone());
                conditions.push(Condition { excess, is_equality, roughness });
                rows.push(row);
            }
        }
        ops.push(Op::Unary(Unary::Neg, ops.len() - 1));
        let is_smooth = formulas.iter().all(|formula| !formula.1.is_rough());
        let pieces = formulas
            .iter()
            .filter(|_| is_smooth)
            .flat_map(|(item, formula)| {
                formula.pieces(true).into_iter().map(|piece| (*item, piece))
            })
            .collect();
        let depth = Program::extract(&ops, ops.len() - 1);
        Self { ends: ends.to_vec(), conditions, rows, depth, pieces, is_general }
    }

    fn walk(&self, builder: &Builder, aim: Option<Aim>) -> Result<(), Error> {
        let position = builder.shape("position", [self.ends.len() as f64], &Domain::Real)?;
        let (lower, upper) = self.ends.iter().copied().unzip();
        builder.declare(
            &position,
            Spread::Each(lower),
            Spread::Each(upper),
            Spread::One(0.0),
            Domain::Real,
        )?;
        // A formula may have no value at some designs, which is for the search to find.
        builder.is_forgiving.set(true);
        let bound = |program: &Program, x: &[f64]| {
            let leaf = |op: Op| match op {
                Op::Position(axis) => position.element(axis),
                Op::Unknown(j) => Expr::constant(x[j]),
                _ => Expr::constant(f64::NAN),
            };
            builder.replay(program, &leaf, &[]).map(|values| values[0])
        };
        builder.family("worst case", &[], true);
        builder.term(match aim {
            Some(Aim { piece, x, from }) => {
                let program = &self.pieces[piece].1;
                let (mut ops, level): (_, f64) = (program.ops.clone(), program.run(x, from));
                ops.push(Op::Unary(Unary::Neg, ops.len() - 1));
                bound(&Program::extract(&ops, ops.len() - 1), x)?.plus(if level.is_finite() {
                    level
                } else {
                    0.0
                })
            }
            None => Expr::constant(0.0),
        })?;
        builder.family("condition", &[], false);
        self.rows.iter().zip(&self.conditions).try_for_each(|(row, condition)| {
            let (row, zero) = (bound(row, &[])?, Expr::constant(0.0));
            match condition.is_equality {
                true => builder.demand_of(Demand::Equal, &[builder.smooth(&[row])?[0], zero]),
                false => builder.demand_of(Demand::AtMost, &[row, zero]),
            }
        })
    }
}

impl SetRecord for RecordedSet {
    fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    fn depth(&self) -> Box<dyn Profile> {
        Box::new(Traced::new(self.depth.clone()))
    }

    fn pieces(&self) -> usize {
        self.pieces.len()
    }

    fn piece_heights(&self, x: &[f64], at: &[f64]) -> Vec<f64> {
        self.pieces.iter().map(|piece| piece.1.run(x, at)).collect()
    }

    fn model(&self, aim: Option<Aim>, binding: &Binding) -> Result<Instance<'static>, Error> {
        bind(binding, &|builder| self.walk(builder, aim))
    }

    fn is_general(&self) -> bool {
        self.is_general
    }

    fn item_of(&self, piece: usize) -> usize {
        self.pieces[piece].0
    }

    fn at_points(
        &self,
        piece: usize,
        points: &[f64],
        unknowns: usize,
        binding: &Binding,
    ) -> Result<Instance<'static>, Error> {
        let program = &self.pieces[piece].1;
        bind(binding, &|builder| {
            let (x, free) = (
                builder.shape("x", [unknowns as f64], &Domain::Real)?,
                [f64::NEG_INFINITY, f64::INFINITY, 0.0],
            );
            let [lower, upper, start] = free.map(Spread::One);
            builder.declare(&x, lower, upper, start, Domain::Real)?;
            builder.is_forgiving.set(true);
            builder.family("piece", &[], true);
            points.chunks(self.ends.len()).try_for_each(|point| {
                let leaf = |op: Op| match op {
                    Op::Position(axis) => Expr::constant(point[axis]),
                    Op::Unknown(j) => x.element(j),
                    _ => Expr::constant(f64::NAN),
                };
                builder.term(builder.replay(program, &leaf, &[program.ops.len() - 1])?[0])
            })
        })
    }

    fn counterpart(&self, set: &support::Program) -> Option<Counterpart> {
        let dual = Dual::new(&self.pieces, &self.ends, set).filter(|_| self.is_general)?;
        Some(Arc::new(dual))
    }
}
