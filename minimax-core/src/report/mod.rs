//! What a solve gives back.

pub(crate) mod check;
mod display;
pub(crate) mod explain;
mod faint;
mod lookup;
#[cfg(feature = "plot")]
pub(crate) mod plot;
pub(crate) mod published;
pub(crate) mod solution;
pub(crate) mod table;
