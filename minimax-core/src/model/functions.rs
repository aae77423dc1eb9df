use super::choices::Choices;
use super::cones::Cones;
use super::curvature::Curvature;
use super::derivatives::Gradient;
use super::program::{Convexity, Program};
use super::purpose::Purpose;
use super::sampling::{Panels, Sampling};
use super::steps::{Ranges, Separated, Steps};
use crate::clock::Deadline;
use crate::limits::Limits;
use std::sync::{Arc, LazyLock};

pub(crate) const DEFAULT_RESOLUTION: usize = 1024;

/// Shared, so that a binding allocates nothing for it.
pub(crate) static NO_PANELS: LazyLock<Arc<Panels>> = LazyLock::new(Arc::default);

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

    /// The names of the user's Rust functions that a row calls.
    #[doc(hidden)]
    fn callees(&self, row: usize) -> Vec<&'static str> {
        let _ = row;
        Vec::new()
    }

    /// The names of those that look at the values of unknowns at `x`, as a branch does.
    #[doc(hidden)]
    fn branching(&mut self, x: &[f64]) -> Vec<&'static str> {
        let _ = x;
        Vec::new()
    }

    /// The linear forms through which alone the unknowns enter, if they are known.
    #[doc(hidden)]
    fn forms(&mut self) -> Option<Box<dyn Forms + '_>> {
        None
    }

    /// Its norms and eigenvalues, if it has any.
    #[doc(hidden)]
    fn cones(&mut self) -> Option<&mut dyn Cones> {
        None
    }

    /// Its kinks that are choices between pieces, if it has any.
    #[doc(hidden)]
    fn choices(&mut self) -> Option<&mut dyn Choices> {
        None
    }

    /// Adds to the matrix of each `eig` an imaginary one that is this share of its size at `x`, which keeps its
    /// eigenvalues apart. If there is any, it returns the worst condition number of those.
    #[doc(hidden)]
    fn split_poles(&mut self, x: &[f64], share: f64) -> Option<f64> {
        let _ = (x, share);
        None
    }

    /// What the rules of composition show within these bounds. `x` is any point there.
    #[doc(hidden)]
    fn convexity(&mut self, x: &[f64], bounds: [&[f64]; 2]) -> Convexity {
        let _ = (x, bounds);
        Convexity::Unknown
    }

    /// Its cone program, without the bounds, if it has one that fits in the memory.
    #[doc(hidden)]
    fn cone_program(&mut self, x: &[f64], bounds: [&[f64]; 2], memory: u64) -> Option<Program> {
        let _ = (x, bounds, memory);
        None
    }

    /// The same with the parts of its norms and eigenvalues replaced by their tangents at `x`.
    #[doc(hidden)]
    fn tangent_program(&mut self, x: &[f64], bounds: [&[f64]; 2], memory: u64) -> Option<Program> {
        let _ = (x, bounds, memory);
        None
    }

    /// Its bounds over boxes. `x` is any point.
    #[doc(hidden)]
    fn ranges<'r>(&mut self, x: &[f64]) -> Option<Box<dyn Ranges + 'r>>
    where
        Self: 'r,
    {
        let _ = x;
        None
    }

    /// Its rows as sums of unknowns and of tables, if they are such. `x` is any point.
    #[doc(hidden)]
    fn separated(&mut self, x: &[f64], steps: Steps) -> Option<Separated> {
        let _ = (x, steps);
        None
    }

    /// Makes it ready for another thread, unless it holds the user's own code.
    #[doc(hidden)]
    fn pack(self: Box<Self>) -> Option<Packed> {
        None
    }

    /// Each row's noise at the prepared point, if such a function has any; otherwise nothing.
    #[doc(hidden)]
    fn noise(&mut self) -> Vec<f64> {
        Vec::new()
    }

    /// What has made a value NaN, if it is known.
    #[doc(hidden)]
    fn fault(&self) -> Option<Fault> {
        None
    }

    /// The values of the formulas that only reports need. The layout says which is which.
    #[doc(hidden)]
    fn watched(&mut self, x: &[f64]) -> Vec<f64> {
        let _ = x;
        Vec::new()
    }

    /// Sets each hidden unknown to the value of the kink it stands for.
    #[doc(hidden)]
    fn settle(&mut self, x: &mut [f64]) {
        let _ = x;
    }
}

/// Functions on their way to another thread, which unpacks them by a call.
pub type Packed = Box<dyn FnOnce() -> Box<dyn Functions> + Send>;

/// The methods that a wrapper leaves to its field `inner`, if it keeps the unknowns and the numbers of the rows.
macro_rules! pass_on_to_inner {
    () => {
        fn callees(&self, row: usize) -> Vec<&'static str> {
            self.inner.callees(row)
        }

        fn branching(&mut self, x: &[f64]) -> Vec<&'static str> {
            self.inner.branching(x)
        }

        fn cones(&mut self) -> Option<&mut dyn $crate::model::cones::Cones> {
            self.inner.cones()
        }

        fn choices(&mut self) -> Option<&mut dyn $crate::model::choices::Choices> {
            self.inner.choices()
        }

        fn split_poles(&mut self, x: &[f64], share: f64) -> Option<f64> {
            self.inner.split_poles(x, share)
        }

        fn fault(&self) -> Option<$crate::model::functions::Fault> {
            self.inner.fault()
        }

        fn watched(&mut self, x: &[f64]) -> Vec<f64> {
            self.inner.watched(x)
        }
    };
}

pub(crate) use pass_on_to_inner;

/// Linear functions of the unknowns. A change that moves none of them changes no row.
pub trait Forms {
    /// How many there are.
    fn count(&self) -> usize;
    /// Whether an unknown is one by itself. Those are not counted.
    fn is_direct(&self, unknown: usize) -> bool;
    /// Adds the coefficients of one.
    fn coefficients(&mut self, form: usize, out: &mut Gradient);
}

/// Why a function had no value.
#[derive(Clone, Debug)]
pub struct Fault {
    /// In the user's names.
    pub message: String,
    /// Whether the model is wrong, and not merely outside its domain.
    pub is_fatal: bool,
}

/// What the solver asks of [`Problem::bind`](crate::Problem::bind). A problem that wraps another passes it on.
#[derive(Clone, Debug)]
pub struct Binding {
    #[doc(hidden)]
    pub limits: Limits,
    #[doc(hidden)]
    pub deadline: Deadline,
    #[doc(hidden)]
    pub sampling: Sampling,
    /// Whether a sample whose data are not finite gives such rows, and no error.
    #[doc(hidden)]
    pub is_forgiving: bool,
    /// What replaces the model's own start, if anything does.
    #[doc(hidden)]
    pub start: Vec<f64>,
    /// The values at which the worst cases inside formulas are held. Without them each follows its samples.
    #[doc(hidden)]
    pub levels: Vec<f64>,
    #[doc(hidden)]
    pub purpose: Purpose,
    /// Whether a Rust function with kinks becomes part of the model. An evaluator keeps it whole.
    #[doc(hidden)]
    pub opens_calls: bool,
    #[doc(hidden)]
    pub panels: Arc<Panels>,
    /// If the integrals are to get the panels that they need at the start: the error to aim at, and the one that is enough.
    #[doc(hidden)]
    pub measuring: Option<[f64; 2]>,
}

impl Default for Binding {
    fn default() -> Self {
        let sampling = Sampling::Even(DEFAULT_RESOLUTION);
        Self {
            limits: Limits::default(),
            deadline: Deadline::default(),
            sampling,
            is_forgiving: false,
            start: Vec::new(),
            levels: Vec::new(),
            purpose: Purpose::default(),
            opens_calls: false,
            panels: NO_PANELS.clone(),
            measuring: None,
        }
    }
}
