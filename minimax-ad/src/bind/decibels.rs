//! The logarithms of magnitudes, and what replaces them in a lead: `c ln|z| + rest` becomes `c (|z| exp(rest / c) - 1)`.
//! The two have the same sign and rise together, but the second has a value at 0, and is linear for a real `z`.

use super::State;
use crate::graph::expr::Expr;
use crate::graph::kernel::Builtin;
use crate::record::operation::Unary;
use crate::value::Scalar;
use minimax_core::support::Lead;
use rustc_hash::FxHashMap;

pub(super) struct Decibels {
    pub lead: Option<Lead>,
    /// In a lead: the nodes that are a factor times the natural logarithm of a magnitude.
    logarithms: FxHashMap<u32, (f64, Scalar)>,
}

impl Decibels {
    pub fn new(lead: Option<Lead>) -> Self {
        Self { lead, logarithms: FxHashMap::default() }
    }

    pub fn has(&self, expr: Expr) -> bool {
        self.logarithms.contains_key(&expr.node)
    }
}

impl super::Builder<'_> {
    /// Notes that `logarithm`, whose base gives it this factor, is that of the magnitude of `z`.
    pub(crate) fn note_logarithm(&self, logarithm: Expr, factor: f64, z: Scalar) {
        if logarithm.is_constant() || self.is_tracing() {
            return;
        }
        let state = &mut *self.state.borrow_mut();
        state.layout.has_decibels = true;
        state.layout.has_complex_decibels |= z.im.is_some();
        if state.decibels.lead.is_some() {
            let re = state.kinks.magnitude_of(z.re).unwrap_or(z.re);
            let z = Scalar { re: state.standing(re), ..z };
            state.decibels.logarithms.insert(logarithm.node, (factor, z));
        }
    }
}

impl State<'_> {
    /// The pieces that replace `expr + added`, if it is such a logarithm.
    pub(super) fn without_logarithm(&mut self, expr: Expr, added: Expr) -> Option<Vec<Expr>> {
        let (lead, &(factor, z)) = (
            self.decibels.lead?,
            self.decibels.logarithms.get(&expr.node).filter(|_| !expr.is_constant())?,
        );
        let factor = factor * expr.scale;
        let sizes = match lead {
            Lead::Signed(sign) if factor < 0.0 => vec![z.re.times(sign)],
            _ if factor > 0.0 && z.im.is_none() => vec![z.re, z.re.times(-1.0)],
            _ => {
                let mut parts: Vec<Expr> = z.parts().collect();
                parts.sort_by_key(|part| part.is_constant());
                vec![Expr::of_node(self.tape.norm(&parts))]
            }
        };
        let exponent = added.plus(expr.offset).times(factor.recip());
        let weighted = |size: Expr| match exponent.is_constant() {
            true => size.times(exponent.offset.exp()),
            false => {
                let weight =
                    self.tape.builtin(Builtin::OfOne, &[exponent], &[f64::from(Unary::Exp as u8)]);
                self.tape.builtin(Builtin::Times, &[size, weight], &[])
            }
        };
        Some(sizes.into_iter().map(weighted).map(|size| size.plus(-1.0).times(factor)).collect())
    }
}
