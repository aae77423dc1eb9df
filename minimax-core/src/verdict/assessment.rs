//! How far the objective can still fall, and how much of that passes.

/// How far the objective can still fall, and what is allowed. All is in the user's units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Assessment {
    pub tolerance: f64,
    /// The magnitude of the objective.
    pub size: f64,
    /// The two parts of the fall: the multipliers times their rows' distances, and the Newton
    /// decrement along the active rows.
    pub gap: f64,
    pub decrement: f64,
    /// The objective's rounding error.
    pub rounding: f64,
    /// The fall that is too small for probes to look for.
    pub resolution: f64,
    /// How much the objective would change if every unknown doubled: term by term, and with the
    /// curvature's terms allowed to cancel.
    pub parts: f64,
    pub doubling: f64,
    /// The worst ratio of a row's violation to what it is allowed.
    pub infeasibility: f64,
}

impl Assessment {
    pub const UNKNOWN: Self = Self {
        tolerance: 1.0,
        size: 0.0,
        gap: f64::INFINITY,
        decrement: f64::INFINITY,
        rounding: 0.0,
        resolution: 0.0,
        parts: f64::INFINITY,
        doubling: f64::INFINITY,
        infeasibility: f64::INFINITY,
    };

    pub fn fall(&self) -> f64 {
        self.gap + self.decrement
    }

    /// Whether the objective tends to 0 together with its parts, so that it has no scale left.
    pub fn vanishes(&self) -> bool {
        self.size <= 2.0 * self.fall() && self.doubling.max(self.fall()) <= self.tolerance.powi(2)
    }

    /// The fall that passes.
    pub fn allowed(&self) -> f64 {
        let usual = self.tolerance * self.size + self.rounding;
        if self.vanishes() { usual.max(self.tolerance.powi(2)) } else { usual }
    }

    pub fn passes(&self) -> bool {
        self.fall() <= self.allowed() && self.infeasibility <= 1.0
    }

    /// How far the objective may be from the optimum. Rounding is in both it and the fall.
    pub fn accuracy(&self) -> f64 {
        self.fall().max(self.resolution) + 2.0 * self.rounding
    }

    /// Counts a difference between the model that was judged and the user's.
    pub fn widen(&mut self, difference: f64) {
        self.resolution = self.fall().max(self.resolution) + difference;
    }

    /// Stationarity, feasibility and complementarity, each at most the tolerance if this passes.
    pub fn residuals(&self) -> [f64; 3] {
        let allowed = self.allowed();
        [ratio(self.decrement, allowed), self.infeasibility, ratio(self.gap, allowed)]
            .map(|share| self.tolerance * share)
    }
}

/// A quotient in which nothing passes by being NaN, and 0/0 is 0.
pub(super) fn ratio(amount: f64, allowed: f64) -> f64 {
    match amount / allowed {
        _ if amount == 0.0 => 0.0,
        quotient if quotient.is_nan() => f64::INFINITY,
        quotient => quotient,
    }
}
