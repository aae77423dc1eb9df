//! The signs of formulas, by the bounds and the linear rows.

use super::Lowering;
use super::atoms::Atom;
use super::program::{Affine, Expansion};
use crate::enclosure::{Interval, range};
use crate::graph::expr::Expr;
use rustc_hash::FxHashMap;

/// A linear form over its first coefficient, as bits.
type Direction = Vec<(u32, u64)>;

#[derive(Default)]
pub(super) struct Known {
    expansion: Option<Expansion>,
    /// Where the linear inequalities keep each form, once that is needed.
    rows: Option<FxHashMap<Direction, Interval>>,
}

fn direction(slopes: &[(u32, f64)]) -> Direction {
    slopes.iter().map(|&(j, slope)| (j, (slope / slopes[0].1).to_bits())).collect()
}

impl Lowering<'_, '_> {
    /// The coefficients of an affine formula that are not 0, in order, and its constant.
    pub(super) fn coefficients(&mut self, expr: Expr) -> Affine {
        let expansion =
            self.known.expansion.get_or_insert_with(|| Expansion::new(self.graph, 0, None));
        let (slopes, constant) = expansion.of(self.graph, &self.out.atoms, expr);
        let mut slopes: Vec<_> = slopes.iter().copied().filter(|slope| slope.1 != 0.0).collect();
        slopes.sort_unstable_by_key(|slope| slope.0);
        (slopes, constant)
    }

    pub(super) fn is_not_negative(&mut self, expr: Expr) -> bool {
        self.range(expr).lo >= 0.0
    }

    fn range(&mut self, expr: Expr) -> Interval {
        if expr.is_constant() {
            return expr.offset.into();
        }
        if self.out.atoms.is_affine(expr) {
            return self.affine_range(expr);
        }
        let known = self.out.atoms.entry(expr).and_then(|entry| entry.range);
        let own = known
            .or_else(|| self.deeper(|own| Some(own.range_of_atom(expr))))
            .unwrap_or(Interval::ENTIRE);
        self.out.atoms.entry_mut(expr).into_iter().for_each(|entry| entry.range = Some(own));
        own * expr.scale.into() + expr.offset.into()
    }

    fn range_of_atom(&mut self, expr: Expr) -> Interval {
        match self.out.atoms.atom(expr) {
            Atom::Sum(_) => {
                let parts = self.out.atoms.summands(Expr::of_node(expr.node));
                parts.into_iter().fold(Interval::ZERO, |sum, part| sum + self.range(part))
            }
            Atom::Norm(_) | Atom::Function(crate::record::operation::Unary::Exp, _) => {
                Interval::NOT_NEGATIVE
            }
            Atom::Power(_, power) if power % 2.0 == 0.0 || power.fract() != 0.0 => {
                Interval::NOT_NEGATIVE
            }
            Atom::Power(base, power) => self.range(base).powf(power),
            Atom::Function(function, a) => range(function, self.range(a)),
            Atom::Product(a, b) => self.range(a) * self.range(b),
            Atom::Max(a, b) => self.range(a).max(self.range(b)),
            _ => Interval::ENTIRE,
        }
    }

    fn affine_range(&mut self, expr: Expr) -> Interval {
        let ((slopes, constant), [lower, upper]) = (self.coefficients(expr), self.bounds);
        let within = |of: &dyn Fn(u32) -> Interval| {
            let part = |&(j, slope): &(u32, f64)| {
                Interval::new(lower[j as usize], upper[j as usize]).meet(of(j)) * slope.into()
            };
            slopes.iter().fold(Interval::from(constant), |sum, slope| sum + part(slope))
        };
        let is_signed = |range: Interval| range.lo >= 0.0 || range.hi <= 0.0;
        let bounded = within(&|_| Interval::ENTIRE);
        if is_signed(bounded) {
            return bounded;
        }
        let rows = self.known.rows.take().unwrap_or_else(|| self.forms_of_rows());
        let of = |slopes: &[(u32, f64)]| {
            rows.get(&direction(slopes)).copied().unwrap_or(Interval::ENTIRE)
        };
        let held =
            within(&|j| of(&[(j, 1.0)])).meet(of(&slopes) * slopes[0].1.into() + constant.into());
        self.known.rows = Some(rows);
        self.out.is_indirect |= is_signed(held);
        if is_signed(held) { held } else { bounded }
    }

    fn forms_of_rows(&mut self) -> FxHashMap<Direction, Interval> {
        let mut forms = FxHashMap::<Direction, Interval>::default();
        for row in self.graph.terms..self.graph.first_equality {
            let expr = self.graph.rows[row];
            let (slopes, constant) = if self.graph.is_linear_node(expr.node) {
                self.coefficients(expr)
            } else {
                continue;
            };
            let Some(first) = slopes.first() else { continue };
            let own = Interval::new(f64::NEG_INFINITY, -constant) / first.1.into();
            forms
                .entry(direction(&slopes))
                .and_modify(|known| *known = known.meet(own))
                .or_insert(own);
        }
        forms
    }
}
