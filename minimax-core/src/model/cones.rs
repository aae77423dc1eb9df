//! Norms and largest eigenvalues, whose kinks no finite number of smooth pieces can replace.
//!
//! Each is the greatest `uᵀv` over a convex set of subgradients `u`. Taking `½ width ‖u − centre‖²`
//! off before the maximum rounds its kink off. The result is nowhere above the true value, and
//! equals it wherever the centre is a subgradient.

use super::derivatives::Gradient;

/// A row as a smooth part, which comes first, and the parts of a length that is added to it.
#[derive(Debug, Default)]
pub struct Entries {
    pub(crate) values: Vec<f64>,
    /// End to end, if they are wanted.
    pub(crate) gradients: Vec<f64>,
    unknowns: Option<usize>,
}

impl Entries {
    /// Starts a row. Gradients are taken if their length is given.
    pub(crate) fn clear(&mut self, unknowns: Option<usize>) {
        self.values.clear();
        self.gradients.clear();
        self.unknowns = unknowns;
    }

    /// Adds a part.
    pub fn push(&mut self, value: f64, gradient: impl FnOnce(&mut Gradient)) {
        self.values.push(value);
        if let Some(unknowns) = self.unknowns {
            let first = self.gradients.len();
            self.gradients.resize(first + unknowns, 0.0);
            gradient(&mut Gradient::dense(&mut self.gradients[first..]));
        }
    }
}

/// One of them at a point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cone {
    /// The derivative in its value of the rows' sum, under each of two sets of weights.
    pub price: f64,
    /// See `price`.
    pub leverage: f64,
    /// Whether some row would gain by its rising, so that less than its value is no relaxation.
    pub is_opposed: bool,
    /// How far its argument is from the kink.
    pub distance: f64,
    /// The size of the parts that its argument is made from.
    pub size: f64,
}

/// All of a model's.
pub trait Cones {
    /// Looks at each of them as it stands, with weights for the price and for the leverage.
    fn survey(&mut self, x: &[f64], weights: [&[f64]; 2]) -> Vec<Cone>;

    /// Moves each centre to the `u` that is greatest at `x`, and then sets the widths.
    fn recentre(&mut self, x: &[f64], widths: &[f64]);

    /// The share of the rows that are one length as it stands, plus something smooth.
    fn share_of_lengths(&self) -> f64;

    /// Whether all rows are linear but for such lengths, and their parts are too.
    fn is_conic(&mut self) -> bool;

    /// Takes a row apart at the prepared point.
    fn split(&mut self, row: usize, out: &mut Entries);

    /// Applies the widths, or else leaves every kink as it stands.
    fn round_off(&mut self, is_rounded: bool);
}
