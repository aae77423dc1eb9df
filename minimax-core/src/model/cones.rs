//! Norms and largest eigenvalues, whose kinks no finite number of smooth pieces can replace.
//!
//! Each is the greatest `uᵀv` over a convex set of subgradients `u`. Taking `½ width ‖u − centre‖²`
//! off before the maximum rounds its kink off. The result is nowhere above the true value, and
//! equals it wherever the centre is a subgradient.

/// How many rows add one kink to something smooth.
#[derive(Clone, Copy, Debug, Default)]
pub struct Census {
    /// With a norm.
    pub norms: usize,
    /// With an eigenvalue.
    pub matrices: usize,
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

    /// Applies the widths, or else leaves every kink as it stands.
    fn round_off(&mut self, is_rounded: bool);
}
