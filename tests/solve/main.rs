//! Solving, as a user sees it. Expected values are closed forms or the reference problems' optima.

#[path = "../support/assertions.rs"]
mod assertions;
mod bad_input;
mod degeneracy;
mod designs;
mod exploring;
mod global;
mod hand_written;
mod intervals;
mod large;
mod limits;
mod many_norms;
mod marks;
mod padding;
#[cfg(feature = "plot")]
mod plots;
#[path = "../../problems/mod.rs"]
mod problems;
mod redundancy;
mod references;
mod reports;
mod rounding_in_units;
mod sensitivity;
mod sparse;
mod starts;
mod stationarity;
mod support;
mod units;
mod verdicts;
