use super::Solver;
use super::evaluator::Evaluator;
use super::integrals::measure;
use crate::error::Error;
use crate::model::functions::Binding;
use crate::model::instance::{Bind, Instance};
use crate::model::vars::{Design, Vars};
use crate::report::check::Check;
use crate::report::solution::Solution;

/// A minimax problem: least `max(terms)` with `inequalities <= 0`, `equalities == 0` and bounds.
///
/// `minimax!` implements this trait. To do so by hand, implement [`Functions`](crate::Functions) and wrap it in an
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

    /// Judges a given design, and solves nothing: see [`Solver::check`].
    ///
    /// # Errors
    /// When the design does not fit the problem, or a term or row has no worst case there.
    fn check(&self, design: impl Design<Self::Vars>) -> Result<Check<Self::Vars>, Error>
    where
        Self: Sized,
    {
        Solver::new().check(self, design)
    }

    /// Binds the problem, to ask it for values, gradients and Hessians.
    ///
    /// # Errors
    /// When the data are bad or the problem is past the default limits.
    fn evaluator(&self) -> Result<Evaluator<'_>, Error> {
        let binding = Binding::default();
        let mut model = self.bind(&binding)?.validate(&binding)?;
        if model.layout.has_integrals {
            let (x, tolerance) = (&model.start[..model.layout.visible()], Solver::new().tolerance);
            let panels = measure(
                &|binding| self.bind(binding),
                &binding,
                (x, &[]),
                &binding.panels,
                tolerance,
            )?
            .panels;
            model = self.bind(&Binding { panels, ..binding.clone() })?.validate(&binding)?;
        }
        Ok(Evaluator::new(model, &binding.limits))
    }

    /// Calls `work` once, with a way to bind that gives the same data each time.
    #[doc(hidden)]
    fn __keep_data<'p>(&'p self, work: Work<'_, 'p>) {
        work(&|binding| self.bind(binding));
    }
}

/// What is done with a problem while its data are kept.
pub type Work<'w, 'p> = &'w mut dyn FnMut(Bind<'_, 'p>);

/// Does `work` on one reading of a problem's data.
pub fn reading<'p, P: Problem + ?Sized, T>(
    problem: &'p P,
    work: impl FnOnce(Bind<'_, 'p>) -> T,
) -> T {
    let (mut work, mut result) = (Some(work), None);
    problem.__keep_data(&mut |bind| result = work.take().map(|work| work(bind)));
    result.expect("the work is done once")
}

impl<P: Problem + ?Sized> Problem for &P {
    type Vars = P::Vars;

    fn bind(&self, binding: &Binding) -> Result<Instance<'_>, Error> {
        P::bind(self, binding)
    }

    fn __keep_data<'p>(&'p self, work: Work<'_, 'p>) {
        P::__keep_data(self, work);
    }
}
