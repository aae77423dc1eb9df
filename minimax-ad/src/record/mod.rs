//! Formulas recorded operation by operation, by running them on symbols.

pub(crate) mod operation;
pub(crate) mod program;
pub(crate) mod symbol;
