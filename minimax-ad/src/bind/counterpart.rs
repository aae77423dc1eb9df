//! The worst case of an affine formula over a convex set, by duality.
//!
//! Where the set is `P d + r ∈ K` within a box, the most of `aᵀd` is the least over `z ∈ K*` of `rᵀz` plus
//! the most of `(a + Pᵀz)ᵀd` over the box. The entries of `z` join the model as hidden unknowns.

use super::sets::Piece;
use super::{Builder, Load, State};
use crate::graph::expr::Expr;
use crate::record::operation::{Binary, Op, Unary};
use crate::record::program::Program;
use minimax_core::Error;
use minimax_core::support::{self, Kind, MOST_SCANNED, Recipe};
use std::ops::Range;

#[derive(Debug)]
pub(super) struct Dual {
    pieces: Vec<Piece>,
    ends: Vec<(f64, f64)>,
    cones: Vec<(Kind, Range<usize>)>,
    /// `r`, and the columns of `P`. Those past the position's belong to the set's own hidden unknowns.
    constants: Vec<f64>,
    columns: Vec<Vec<(usize, f64)>>,
}

impl Recipe for Dual {}

/// What multiplies or divides the position in an affine piece.
fn factors(piece: &Program) -> Vec<usize> {
    let factor = |(node, op): (usize, &Op)| match *op {
        Op::Binary(Binary::Mul | Binary::Div, both) if piece.moves(node) => {
            both.into_iter().find(|&k| !piece.moves(k))
        }
        _ => None,
    };
    piece.ops.iter().enumerate().filter_map(factor).collect()
}

/// The slopes in the position become rows of their own, and a model stays convex only if those are linear. So
/// otherwise a set that can be scanned is left to the search.
fn is_worthwhile(piece: &Program, dimensions: usize) -> bool {
    let in_position = piece.degrees(|op| matches!(op, Op::Position(_)));
    let in_unknowns = piece.degrees(|op| matches!(op, Op::Unknown(_)));
    let is_linear = |(node, op): (usize, &Op)| {
        !(piece.moves(node) && matches!(op, Op::Binary(Binary::Mul | Binary::Div, _)))
            || in_unknowns[node] <= 1
    };
    in_position.last() <= Some(&1)
        && (dimensions > MOST_SCANNED || piece.ops.iter().enumerate().all(is_linear))
}

impl Dual {
    /// There is none for cones whose duals the graph cannot state.
    pub fn new(pieces: &[Piece], ends: &[(f64, f64)], set: &support::Program) -> Option<Self> {
        let cones: Vec<_> = set.cones().collect();
        let is_self_dual = |cone: &(Kind, _)| {
            matches!(cone.0, Kind::Zero | Kind::Positive | Kind::SecondOrder | Kind::Rotated)
        };
        let fits =
            !pieces.is_empty() && pieces.iter().all(|piece| is_worthwhile(&piece.1, ends.len()));
        (fits && cones.iter().all(is_self_dual)).then_some(())?;
        let (entries, mut columns) =
            (0..cones.last().map_or(0, |cone| cone.1.end), vec![Vec::new(); set.unknowns()]);
        for entry in entries.clone() {
            let (unknowns, slopes) = set.entry(entry);
            unknowns
                .iter()
                .zip(slopes)
                .for_each(|(&j, &slope)| columns[j as usize].push((entry, slope)));
        }
        let constants = entries.map(|entry| set.constant(entry)).collect();
        Some(Self { pieces: pieces.to_vec(), ends: ends.to_vec(), cones, constants, columns })
    }
}

impl Builder<'_> {
    /// Adds the rows to the items of a band's first sample, whose inequalities start at this one.
    pub(super) fn add_counterpart(
        &self,
        dual: &Dual,
        items: Range<usize>,
        first_inequality: usize,
    ) -> Result<(), Error> {
        for (place, piece) in dual.pieces.iter().filter(|piece| piece.0 < items.len()) {
            self.charge(3.0 * dual.columns.len() as f64, Load::Rows)?;
            let (item, before) = ((items.start + place) as u32, self.state.borrow().counts());
            let (constant, slopes) = self.affine_parts(piece, dual.ends.len())?;
            let worst = self.plus(constant, self.support(dual, &slopes)?);
            let state = &mut *self.state.borrow_mut();
            let mut own = first_inequality..before[1];
            let side = own.find_map(|row| {
                state.inequalities.sides[row].filter(|_| state.inequalities.items[row] == item)
            });
            state.split(worst, Expr::constant(0.0), &mut |state, piece| match side {
                Some(_) => state.push_inequality(piece, side),
                None => {
                    state.terms.exprs.push(piece);
                    state.terms.items.push(item);
                }
            });
            let State { terms, inequalities, equalities, .. } = state;
            for (rows, first) in [terms, inequalities, equalities].into_iter().zip(before) {
                rows.items[first..].fill(item);
            }
            self.binding.limits.check_unknowns(state.start.len() as f64)?;
        }
        Ok(())
    }

    /// A piece's value at the origin, and its slopes in the position.
    fn affine_parts(&self, piece: &Program, dimensions: usize) -> Result<(Expr, Vec<Expr>), Error> {
        let leaf = |op: Op| {
            if let Op::Unknown(j) = op { Expr::of_node(j as u32) } else { Expr::constant(0.0) }
        };
        let mut factors = self.replay(piece, &leaf, &factors(piece))?;
        let (mut pulls, mut slopes) =
            (vec![Vec::new(); piece.ops.len()], vec![Expr::constant(0.0); dimensions]);
        pulls[piece.ops.len() - 1].push(Expr::constant(1.0));
        for (node, &op) in piece.ops.iter().enumerate().rev().filter(|one| piece.moves(one.0)) {
            let pull = self.total(std::mem::take(&mut pulls[node]).into_iter())?;
            match op {
                Op::Position(axis) => slopes[axis] = pull,
                Op::Unary(Unary::Neg, a) => pulls[a].push(pull.times(-1.0)),
                Op::Binary(join @ (Binary::Add | Binary::Sub), [a, b]) => {
                    pulls[a].push(pull);
                    pulls[b].push(pull.times(if join == Binary::Sub { -1.0 } else { 1.0 }));
                }
                Op::Binary(by, [a, b]) => {
                    let factor = factors.pop().expect("each product has its factor");
                    let pull = if by == Binary::Mul {
                        self.times(pull, factor)?
                    } else {
                        self.over(pull, factor)?
                    };
                    pulls[if piece.moves(a) { a } else { b }].push(pull);
                }
                _ => unreachable!("the piece is affine"),
            }
        }
        Ok((factors[0], slopes))
    }

    /// A formula that the solver can lower to the most of `slopes · d` over the set, and no further.
    fn support(&self, dual: &Dual, slopes: &[Expr]) -> Result<Expr, Error> {
        let z: Vec<Expr> =
            dual.constants.iter().map(|_| self.state.borrow_mut().add_unknown(0.0)).collect();
        let at_most_zero = |row: Expr| self.state.borrow_mut().push_inequality(row, None);
        for (kind, entries) in &dual.cones {
            let (parts, limit) = match (kind, &z[entries.clone()]) {
                (Kind::Positive, own) => {
                    own.iter().for_each(|z| self.state.borrow_mut().lower[z.node as usize] = 0.0);
                    continue;
                }
                (Kind::SecondOrder, [limit, parts @ ..]) => (parts.to_vec(), *limit),
                (Kind::Rotated, [a, b, parts @ ..]) => {
                    let parts = parts.iter().map(|part| part.times(std::f64::consts::SQRT_2));
                    (parts.chain([self.plus(*a, b.times(-1.0))]).collect(), self.plus(*a, *b))
                }
                _ => continue,
            };
            at_most_zero(self.plus(self.length(&parts)?, limit.times(-1.0)));
        }
        let mut parts = vec![self.weighted(&dual.constants, z.iter().copied())?];
        for (j, column) in dual.columns.iter().enumerate() {
            let pulls = column.iter().map(|&(entry, slope)| z[entry].times(slope));
            let mut pulls: Vec<Expr> = pulls.chain(slopes.get(j).copied()).collect();
            let (lo, hi) = dual.ends.get(j).copied().unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
            // As an `abs` of the rest, a far end would multiply its rounding error.
            for (end, side) in [(lo, -1.0), (hi, 1.0)].into_iter().filter(|end| end.0.is_finite()) {
                let price = self.state.borrow_mut().add_unknown(0.0);
                self.state.borrow_mut().lower[price.node as usize] = 0.0;
                parts.push(price.times(side * end));
                pulls.push(price.times(-side));
            }
            let rest = self.total(pulls.into_iter())?;
            if !rest.is_zero() {
                self.state.borrow_mut().push_equality(rest, None);
            }
        }
        self.total(parts.into_iter())
    }
}
