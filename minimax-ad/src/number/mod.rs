//! The numbers that formulas are evaluated in.

pub(crate) mod arithmetic;
pub(crate) mod batched;
pub(crate) mod complex;
pub(crate) mod dual;
pub(crate) mod foreign;
pub(crate) mod real;
#[cfg(test)]
mod tests;
