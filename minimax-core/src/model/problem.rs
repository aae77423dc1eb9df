use super::derivatives::{Curvature, Gradient};
use super::vars::Vars;
use crate::clock::Deadline;
use crate::{Error, Evaluator, Instance, Limits, Solution, Solver};

/// A minimax problem: least `max(terms)` with `inequalities <= 0`, `equalities == 0` and bounds.
///
/// `minimax!` implements this trait. To do so by hand, implement [`Functions`] and wrap it in an
/// [`Instance`]:
///
/// ```
/// use minimax_core::{Binding, Error, Functions, Gradient, Instance, Problem};
///
/// /// The point whose greater squared distance to 0 and to 4 is least.
/// struct Midpoint;
///
/// impl Functions for Midpoint {
///     fn values(&mut self, x: &[f64], out: &mut [f64]) {
///         out.copy_from_slice(&[x[0].powi(2), (x[0] - 4.0).powi(2)]);
///     }
///     fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient) {
///         out.add(0, 2.0 * (x[0] - [0.0, 4.0][row]));
///     }
/// }
///
/// impl Problem for Midpoint {
///     type Vars = Vec<f64>;
///     fn bind(&self, _: &Binding) -> Result<Instance<'_>, Error> {
///         Ok(Instance::new(Midpoint, 1, 2))
///     }
/// }
///
/// assert!((Midpoint.solve()?.x()[0] - 2.0).abs() < 1e-8);
/// # Ok::<(), Error>(())
/// ```
pub trait Problem {
    /// The unknowns by name. A hand-written problem uses `Vec<f64>`.
    type Vars: Vars;

    /// Reads the data and prepares for evaluation.
    ///
    /// # Errors
    /// When the data are bad or the problem is past the limits.
    fn bind(&self, binding: &Binding) -> Result<Instance<'_>, Error>;

    /// Solves with the default method and options.
    ///
    /// # Errors
    /// Whenever no point was found at which the optimality conditions hold.
    fn solve(&self) -> Result<Solution<Self::Vars>, Error> {
        Solver::new().solve(self)
    }

    /// Binds the problem, to ask it for values, gradients and Hessians.
    ///
    /// # Errors
    /// When the data are bad or the problem is past the default limits.
    fn evaluator(&self) -> Result<Evaluator<'_>, Error> {
        let binding = Binding::default();
        Ok(Evaluator::new(self.bind(&binding)?.validate(&binding)?, &binding.limits))
    }
}

impl<P: Problem + ?Sized> Problem for &P {
    type Vars = P::Vars;

    fn bind(&self, binding: &Binding) -> Result<Instance<'_>, Error> {
        P::bind(self, binding)
    }
}

/// The smooth functions of a problem. Rows are numbered: terms, then inequalities, then equalities.
///
/// The solver calls these only at points within the bounds. A NaN or an infinity says that the
/// point is outside the function's domain.
pub trait Functions {
    /// Writes the value of every row.
    fn values(&mut self, x: &[f64], out: &mut [f64]);

    /// Adds the gradient of one row. For a sparse problem, add only the entries that can be nonzero.
    fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient);

    /// Adds the sum of `weights[row]` times each row's Hessian, and returns `true`.
    ///
    /// The default returns `false`, and the solver then takes differences of gradients.
    fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        let _ = (x, weights, out);
        false
    }

    /// Whether a row is known to be linear. Infeasibility is certain only for such rows.
    fn is_linear(&self, row: usize) -> bool {
        let _ = row;
        false
    }

    /// Called before the derivatives at a new `x` are asked for, to do the work they share.
    fn prepare(&mut self, x: &[f64]) {
        let _ = x;
    }

    /// Writes every row's derivative along `direction` at the prepared point, if it can.
    #[doc(hidden)]
    fn slopes(&mut self, direction: &[f64], out: &mut [f64]) -> bool {
        let _ = (direction, out);
        false
    }

    /// Sets each hidden unknown to the value of the kink it stands for.
    #[doc(hidden)]
    fn settle(&mut self, x: &mut [f64]) {
        let _ = x;
    }
}

/// What the solver asks of [`Problem::bind`]. A problem that wraps another passes it on.
#[derive(Clone, Debug)]
pub struct Binding {
    #[doc(hidden)]
    pub limits: Limits,
    #[doc(hidden)]
    pub deadline: Deadline,
    #[doc(hidden)]
    pub sampling: Sampling,
}

impl Default for Binding {
    fn default() -> Self {
        let sampling = Sampling::Even(crate::solver::DEFAULT_RESOLUTION);
        Self { limits: Limits::default(), deadline: Deadline::default(), sampling }
    }
}

/// Where to sample each `interval`, in the order the model reaches them.
#[derive(Clone, Debug)]
pub enum Sampling {
    /// At the ends of this many equal cells.
    Even(usize),
    /// At these points.
    At(Vec<Vec<f64>>),
    /// At these points, each made one more unknown so that it can be differentiated by.
    Movable(Vec<Vec<f64>>),
}
