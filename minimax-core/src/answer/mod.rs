//! What a solve gives back.

pub(crate) mod error;
pub(crate) mod explain;
pub(crate) mod history;
#[cfg(feature = "plot")]
pub(crate) mod plot;
mod report;
pub(crate) mod solution;
pub(crate) mod table;
