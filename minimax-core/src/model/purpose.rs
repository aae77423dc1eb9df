//! What a binding is for. One model is bound differently for each level of its priorities, for a lead, and to be read.

use std::ops::Range;

/// The default is the first objective and the rows, as written.
#[derive(Clone, Debug, Default)]
pub struct Purpose {
    /// The limit of each objective that is done with, as it is minimised. Their terms are rows, and the next is the objective.
    pub limits: Vec<f64>,
    /// For `leximin`: a limit for each of the first objective's items, which is infinite while that is still a term.
    pub held: Vec<f64>,
    /// For `leximin` over steps: the limits of the sums of the first objective's worst item, its two worst, and so on.
    /// The next such sum is the objective, unless that one is done with.
    pub sums: Vec<f64>,
    /// Whether the logarithms of magnitudes are replaced, and by what.
    pub lead: Option<Lead>,
    /// Whether only the `pub let`s are bound.
    pub is_reading: bool,
}

/// What stands for a magnitude whose logarithm has a lower limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lead {
    /// Its real part times this sign, which keeps a linear model convex.
    Signed(f64),
    /// The magnitude itself.
    Magnitude,
}

/// One level of the priorities.
#[derive(Clone, Debug)]
pub struct Objective {
    /// Its families, if it is bound.
    pub families: Range<usize>,
    /// Whether its terms are the negatives of what the user maximises.
    pub maximize: bool,
    /// The share of its best value that later ones may cost it.
    pub within: Option<f64>,
}

impl Objective {
    /// Turns the solver's value into the user's.
    pub fn sense(&self) -> f64 {
        if self.maximize { -1.0 } else { 1.0 }
    }
}
