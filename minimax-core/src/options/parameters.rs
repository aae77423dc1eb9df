//! The parameters of the published methods.

use super::declare::{below_half, fraction, options, positive, shrinking};

options! {
    /// The parameters of [`Method::FilterSqp`](crate::Method::FilterSqp), by default the paper's.
    FilterSqpOptions {
        /// ε₀: how near to active a row must be to enter the working set.
        epsilon: f64 = 0.5, "positive" if positive;
        /// α: the share of the predicted decrease that a descent step must achieve.
        alpha: f64 = 0.25, "between 0 and 0.5" if below_half;
        /// γ: the filter's margin.
        gamma: f64 = 0.1, "between 0 and 1" if fraction;
        /// τ: the correction aims `‖d‖^τ` inside each inequality.
        tau: f64 = 2.25, "between 2 and 3" if |tau| tau > 2.0 && tau < 3.0;
        /// Whether to solve the second QP, which defeats the Maratos effect.
        correction: bool = true;
        /// Whether rows that the direction breaks join the QP, at the start and after a short step.
        /// The paper has no such rule.
        widen: bool = true;
    }
}

options! {
    /// The parameters of [`Method::NonmonotoneSqp`](crate::Method::NonmonotoneSqp). The defaults
    /// of ε, α and β are the paper's.
    NonmonotoneSqpOptions {
        /// ε: how near to active a row must be to enter the working set.
        epsilon: f64 = 2.1, "positive" if positive;
        /// α: the share of `dᵀHd` by which a step must beat the remembered values.
        alpha: f64 = 0.45, "between 0 and 0.5" if below_half;
        /// β: the factor by which the search shortens the step.
        beta: f64 = 0.6, "above 0 and at most 0.99" if shrinking;
        /// δ: the least curvature that the Pantoja-Mayne update takes as it is.
        delta: f64 = 1e-4, "positive" if positive;
        /// ξ: the most curvature that the update adds in every direction.
        xi: f64 = 1e-4, "positive" if positive;
        /// How many iterates the search remembers; 1 makes it monotone.
        memory: usize = 3, "from 1 to 100" if |memory| (1..=100).contains(&memory);
        /// Whether to solve the linear system that defeats the Maratos effect.
        correction: bool = true;
        /// Whether rows that the direction breaks join the QP, at the start and after a short step.
        /// The paper has no such rule.
        widen: bool = true;
    }
}

options! {
    /// The parameters of [`Method::TrustRegionFilter`](crate::Method::TrustRegionFilter). The
    /// paper gives no values.
    TrustRegionFilterOptions {
        /// β: the factor by which a trial must beat an entry's violation.
        beta: f64 = 0.99, "between 0 and 1" if fraction;
        /// γ: the filter's margin in the objective.
        gamma: f64 = 1e-4, "between 0 and 1" if fraction;
        /// η: the ratio of actual to predicted decrease above which a step is good.
        eta: f64 = 0.25, "between 0 and 1" if fraction;
        /// η₂: the share of the filter's least violation that restoration must reach.
        eta2: f64 = 0.5, "between 0 and 1" if fraction;
        /// α₁: restoration must also reach this times the squared radius.
        alpha1: f64 = 0.5, "positive" if positive;
        /// The least radius with which an iteration starts.
        min_radius: f64 = 1e-4, "positive" if positive;
    }
}

options! {
    /// The parameters of [`Method::NonmonotoneFilter`](crate::Method::NonmonotoneFilter). The
    /// paper gives no values.
    NonmonotoneFilterOptions {
        /// β: the factor by which a trial must beat an entry's violation.
        beta: f64 = 0.99, "between 0 and 1" if fraction;
        /// γ: the filter's margin in the Lagrangian.
        gamma: f64 = 1e-4, "between 0 and 1" if fraction;
        /// σ: the share of the predicted decrease that an f-type step must achieve.
        sigma: f64 = 0.1, "between 0 and 1" if fraction;
        /// κ: a step is f-type if it predicts a decrease above `κ√θ`.
        kappa: f64 = 1e-4, "positive" if positive;
        /// How many iterates a trial is compared with; 1 makes the method monotone.
        memory: usize = 3, "from 1 to 100" if |memory| (1..=100).contains(&memory);
        /// The least radius with which an iteration starts.
        min_radius: f64 = 1e-4, "positive" if positive;
    }
}

options! {
    /// The parameters of [`Method::GradientProjection`](crate::Method::GradientProjection). The
    /// default numbers are the paper's.
    GradientProjectionOptions {
        /// α: the share of ϱ by which a step must lower the objective.
        alpha: f64 = 0.4, "between 0 and 1" if fraction;
        /// β: the factor by which the search shortens the step.
        beta: f64 = 0.4, "above 0 and at most 0.99" if shrinking;
        /// ε: the widest gap at which a row is in the working set.
        epsilon: f64 = 7.0, "positive" if positive;
        /// p: the power of the gaps on the projection's diagonal.
        p: f64 = 1.0, "positive" if positive;
        /// ξ: the power of the identification function that scales the direction.
        xi: f64 = 0.2, "positive" if positive;
        /// Whether to project in the norm of the Hessian. The paper does not.
        metric: bool = true;
        /// Whether to end with Newton steps. Without them the method seldom meets a tight tolerance.
        newton_finish: bool = true;
    }
}
