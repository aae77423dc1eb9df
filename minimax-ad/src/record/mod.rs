//! Formulas recorded operation by operation, by running them on symbols.

pub(crate) mod conditions;
pub(crate) mod operation;
mod pieces;
pub(crate) mod program;
pub(crate) mod symbol;
