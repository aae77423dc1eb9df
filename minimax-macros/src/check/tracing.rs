//! The second pass over a model with intervals, in which their variables count as formulas.
//!
//! Whatever fails in this pass is no mistake of the user's: that term is then only sampled. So it
//! must refuse all that would not compile, and for that it knows what the first pass found.

use super::Checker;
use super::tree::{Facts, Node, Ty, Whole};
use crate::mistake::{Result, refuse};
use crate::parse::syntax::Expr;
use std::collections::BTreeMap;

/// What an argument of a Rust function was in the first pass, in order of precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    Real,
    OtherData,
    Unknowns,
}

pub(super) type Origins = BTreeMap<*const Expr, Origin>;

pub(crate) const UNTRACEABLE: &str = "the interval's variable is used in an index, a range, a filter, a method or a list that a Rust function takes; use it only in formulas, in `if` and in functions over `minimax::Real`";

impl Checker<'_> {
    /// Notes an argument of a Rust function, and says whether it is a formula only in this pass.
    pub(super) fn is_position(
        &mut self,
        written: &Expr,
        value: &Node,
        borrowed: bool,
    ) -> Result<bool> {
        if self.slope.is_some() {
            return Ok(false);
        }
        let origin = match value.ty {
            Ty::Number(Facts { whole: Whole::No, .. }) if !borrowed => Origin::Real,
            _ if value.ty.has_unknowns() => Origin::Unknowns,
            _ => Origin::OtherData,
        };
        let first = self.origins.entry(written).or_insert(origin);
        if !self.is_tracing {
            *first = origin.max(*first);
            return Ok(false);
        }
        match (*first, origin) {
            (Origin::Real, Origin::Unknowns) => Ok(true),
            (first, now) if (first == Origin::Unknowns) == (now == Origin::Unknowns) => Ok(false),
            _ => refuse!(written.at, "{UNTRACEABLE}"),
        }
    }
}
