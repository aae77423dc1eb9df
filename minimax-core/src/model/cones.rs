//! Norms and largest eigenvalues, whose kinks no finite number of smooth pieces can replace.
//!
//! Each is the greatest `uᵀv` over a convex set of subgradients `u`. Taking `½ width ‖u − centre‖²`
//! off before the maximum rounds its kink off. The result is nowhere above the true value, and
//! equals it wherever the centre is a subgradient.

use super::derivatives::Gradient;

/// A row as a vector that lies in a cone where the row is at most 0: the room that it leaves a length and
/// the parts of that, or a matrix that is then positive semidefinite.
#[derive(Debug, Default)]
pub struct Entries {
    pub(crate) values: Vec<f64>,
    /// End to end, if they are wanted.
    pub(crate) gradients: Vec<f64>,
    unknowns: Option<usize>,
    most: usize,
    /// Which of the two it is.
    pub is_matrix: bool,
}

/// How many rows add one kink to something smooth.
#[derive(Clone, Copy, Debug, Default)]
pub struct Census {
    /// With a norm.
    pub norms: usize,
    /// With an eigenvalue.
    pub matrices: usize,
    /// Whether all rows are linear but for those, and their parts are too.
    pub is_linear: bool,
}

impl Entries {
    /// Starts a row. Gradients are taken if their length is given, until they have `most` entries.
    pub(crate) fn clear(&mut self, unknowns: Option<usize>, most: usize) {
        self.values.clear();
        self.gradients.clear();
        (self.unknowns, self.most, self.is_matrix) = (unknowns, most, false);
    }

    /// Adds a part.
    pub fn push(&mut self, value: f64, gradient: impl FnOnce(&mut Gradient)) {
        self.values.push(value);
        if let Some(unknowns) = self.unknowns.filter(|_| self.gradients.len() < self.most) {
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

    /// Counts the rows that are cones.
    fn census(&mut self) -> Census;

    /// If a row is a norm plus a constant: that constant.
    fn norm_offset(&self, row: usize) -> Option<f64>;

    /// Gives the next centre of a row's eigenvalue, as the multiplier of its matrix.
    fn suggest(&mut self, row: usize, multiplier: &[f64]);

    /// Takes a row apart at the prepared point, with no kink rounded off.
    fn split(&mut self, row: usize, out: &mut Entries);

    /// Applies the widths, or else leaves every kink as it stands.
    fn round_off(&mut self, is_rounded: bool);
}
