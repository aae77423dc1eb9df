//! The names that the language has beside its functions, which are in `minimax-functions`.

/// What stands only as the source of a `for` clause.
pub(super) const SOURCES: [&str; 2] = ["linspace", "interval"];

pub(super) const CONSTANTS: [(&str, f64); 4] = [
    ("PI", std::f64::consts::PI),
    ("E", std::f64::consts::E),
    ("TAU", std::f64::consts::TAU),
    ("INFINITY", f64::INFINITY),
];
