//! What makes a local step safe far from the answer, whichever method proposes it.

mod filter;
mod merit;
mod restoration;
mod search_direction;
mod trust_region;
mod working_set;

pub(crate) use filter::{Filter, Pair, Recent};
pub(crate) use merit::{
    FEASIBLE, NEARLY_FEASIBLE, SHORTEST, Tether, next_penalty, slack, violation_cap,
};
pub(crate) use restoration::Violations;
pub(crate) use search_direction::{Forecast, SearchDirection};
pub(crate) use trust_region::TrustRegion;
pub(crate) use working_set::WorkingSet;
