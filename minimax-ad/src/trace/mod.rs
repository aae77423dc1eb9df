//! What the record of a model shows, in which the position on an interval is a symbol.
//!
//! The bound graph has each sample's position folded into its constants. A record keeps it, so it
//! gives derivatives in the position, the formula's divisors, and enclosures.

pub(crate) mod profile;
