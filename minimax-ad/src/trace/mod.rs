//! Formulas over an interval, recorded operation by operation with the position as a symbol.
//!
//! The bound graph has each sample's position folded into its constants. A record keeps it, so it
//! gives derivatives in the position, the formula's divisors, and enclosures.

pub(crate) mod call;
pub(crate) mod operation;
pub(crate) mod program;
pub(crate) mod symbol;
