//! Formulas over an interval, recorded operation by operation with the position as a symbol.
//!
//! The bound graph has each sample's position folded into its constants. A record keeps it, so it
//! gives derivatives in the position, the formula's divisors, and enclosures.

pub(crate) mod call;
pub(crate) mod convexity;
pub(crate) mod operation;
pub(crate) mod program;
pub(crate) mod symbol;

/// Why a formula that calls this function has no record.
pub(crate) fn unfollowed(name: &str) -> String {
    match name {
        "solve" | "max_eig" | "min_eig" | "sigma_max" => {
            format!("the result of `{name}` cannot be enclosed; write it out as a formula")
        }
        _ if name.starts_with("opaque(") => {
            format!("`{name}` cannot be enclosed; write the function over `minimax::Real`")
        }
        _ => format!(
            "`{name}` takes the interval's variable as a plain number, or branches on it; \
             write it over `minimax::Real`, with `max`, `min` or `abs` for a branch"
        ),
    }
}
