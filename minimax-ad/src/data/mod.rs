//! Reading a user's Rust data. Every number in a model is an `f64`.

pub(crate) mod callee;
pub(crate) mod carrier;
pub(crate) mod dispatch;
pub(crate) mod keys;
pub(crate) mod lists;
pub(crate) mod number;
pub(crate) mod simulator;
pub(crate) mod site;
pub(crate) mod spaced;
pub(crate) mod table;
pub(crate) mod whole;

use crate::number::real::Real;
use minimax_core::Error;

pub(crate) fn no_terms(text: &str) -> Error {
    Error::invalid_model(format!(
        "`{text}` has no terms; check that its ranges and data are not empty"
    ))
}

/// The `max` or `min` of data so far.
#[derive(Debug, Default)]
pub struct Extreme(Option<f64>);

impl Extreme {
    /// Takes a term of a `max`.
    pub fn take_greater(&mut self, value: f64) {
        self.0 = Some(self.0.map_or(value, |so_far| Real::max(so_far, value)));
    }

    /// Takes a term of a `min`.
    pub fn take_lesser(&mut self, value: f64) {
        self.0 = Some(self.0.map_or(value, |so_far| Real::min(so_far, value)));
    }

    /// The result of the call that is written as `text`.
    pub fn finish(self, text: &str) -> Result<f64, Error> {
        self.0.ok_or_else(|| no_terms(text))
    }
}

/// Rust data that can be a condition.
#[diagnostic::on_unimplemented(
    message = "a condition is needed here, and this is `{Self}`",
    label = "not a `bool`",
    note = "compare it, as in `v > 0`"
)]
pub trait Truth {
    /// Its value.
    fn truth(&self) -> bool;
}

impl Truth for bool {
    fn truth(&self) -> bool {
        *self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Truth> Truth for &T {
    fn truth(&self) -> bool {
        T::truth(self)
    }
}

/// Reads a condition.
pub fn truth<T: Truth>(data: &T) -> bool {
    data.truth()
}

/// A side of a comparison in a condition. NaN would silently fail every test.
#[inline]
pub fn comparable(value: f64) -> Result<f64, Error> {
    if value.is_nan() {
        Err(Error::invalid_model("a condition compares a number that is NaN; check the data"))
    } else {
        Ok(value)
    }
}
