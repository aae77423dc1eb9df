use crate::history::Iteration;
use std::fmt;

/// What kind of failure an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Some rows cannot hold together. See [`Error::conflicts`].
    Infeasible,
    /// The objective improves without end. See [`Error::runaway`].
    Unbounded,
    /// The iterations ran out.
    IterationLimit,
    /// The time ran out.
    TimeLimit,
    /// The observer asked to stop, or the flag of [`Solver::cancel_on`](crate::Solver::cancel_on) was set.
    Interrupted,
    /// No progress was possible, and the optimality conditions do not hold.
    Stalled,
    /// A term or row is NaN or infinite where the solver had no way around it.
    NotFinite,
    /// The model's data are bad.
    InvalidModel,
    /// An option or argument makes no sense.
    InvalidOption,
    /// The problem is past one of the [`Limits`](crate::Limits).
    TooLarge,
    /// [`Solver::prove`](crate::Solver::prove) was asked for, and some term or row cannot be enclosed.
    Unproved,
}

/// A solve that ended without a checked optimum. Its message says why, and what to try.
#[derive(Clone)]
pub struct Error(pub(crate) Box<Details>);

#[derive(Clone)]
pub(crate) struct Details {
    kind: ErrorKind,
    message: String,
    pub best: Option<BestPoint>,
    pub conflicts: Vec<Conflict>,
    pub certain: bool,
    pub runaway: Vec<String>,
    pub history: Vec<Iteration>,
    /// For `Unbounded`, a point far along the way out.
    pub far: Vec<f64>,
    /// Whether the unknowns ran away without proof that the objective is unbounded.
    pub has_run_away: bool,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let (conflicts, runaway, history) = (Vec::new(), Vec::new(), Vec::new());
        Self(Box::new(Details {
            kind,
            message: message.into(),
            best: None,
            conflicts,
            certain: false,
            runaway,
            history,
            far: Vec::new(),
            has_run_away: false,
        }))
    }

    /// An [`InvalidModel`](ErrorKind::InvalidModel) error, for a hand-written problem to return.
    pub fn invalid_model(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidModel, message)
    }

    pub(crate) fn invalid_option(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidOption, message)
    }

    #[doc(hidden)]
    pub fn too_large(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::TooLarge, message)
    }

    #[doc(hidden)]
    pub fn not_finite(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::NotFinite, message)
    }

    #[doc(hidden)]
    pub fn out_of_time() -> Self {
        Self::new(ErrorKind::TimeLimit, "the time ran out; raise `Solver::time_limit`")
    }

    /// A flag ends a solve in the same places as the time limit does.
    pub(crate) fn cancelled(mut self) -> Self {
        if self.0.kind == ErrorKind::TimeLimit {
            let advice =
                if self.0.best.is_some() { "; to resume, start from `Error::best`" } else { "" };
            (self.0.kind, self.0.message) =
                (ErrorKind::Interrupted, format!("the solve was cancelled{advice}"));
        }
        self
    }

    /// Whether another start may mend it.
    pub(crate) fn is_local(&self) -> bool {
        use ErrorKind::{Infeasible, IterationLimit, NotFinite, Stalled};
        matches!(self.kind(), Infeasible | NotFinite | Stalled | IterationLimit)
            && !self.is_certain()
    }

    /// Says where in the model it happened.
    #[doc(hidden)]
    #[must_use]
    pub fn within(mut self, place: &str) -> Self {
        self.0.message = format!("in {place}: {}", self.0.message);
        self
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The best point reached. There is none if the model or an option was refused. With unknowns that
    /// come in steps it is the best choice found that meets the rows, if there is one.
    pub fn best(&self) -> Option<&BestPoint> {
        self.0.best.as_ref()
    }

    /// For `Infeasible`: the rows that cannot hold together, given the bounds.
    pub fn conflicts(&self) -> &[Conflict] {
        &self.0.conflicts
    }

    /// For `Infeasible`: whether the conflict is proven for every point, because its rows are
    /// linear or the model is convex, or because a search has ruled out every choice of steps. Otherwise it is local.
    pub fn is_certain(&self) -> bool {
        self.0.certain
    }

    /// For `Unbounded`: the names of the unknowns that run away.
    pub fn runaway(&self) -> &[String] {
        &self.0.runaway
    }

    /// The steps taken before the failure.
    pub fn history(&self) -> &[Iteration] {
        &self.0.history
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

/// As readable as the message, since this is what `main` and `unwrap` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.0.kind, self.0.message)
    }
}

impl std::error::Error for Error {}

/// The best point of a failed solve: the feasible one with the best objective, or else the one
/// that is nearest to feasible. It is not an optimum.
#[derive(Clone, Debug)]
pub struct BestPoint {
    pub(crate) x: Vec<f64>,
    pub(crate) objective: f64,
    pub(crate) violation: f64,
}

impl BestPoint {
    /// The unknowns in order of declaration, ready for [`Solver::start`](crate::Solver::start).
    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// The objective there, in the sense the user wrote.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The largest amount by which a row is broken there.
    pub fn violation(&self) -> f64 {
        self.violation
    }
}

/// A row that takes part in a contradiction.
#[derive(Clone, Debug)]
pub struct Conflict {
    pub(crate) label: &'static str,
    pub(crate) name: String,
    pub(crate) index: Vec<f64>,
    pub(crate) positions: Vec<f64>,
    pub(crate) violation: f64,
}

impl Conflict {
    /// The row's label, or its text if it has none.
    pub fn label(&self) -> &str {
        self.label
    }

    /// The label with its loop variables, as in `cap[site = "kiln"]`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The values of its loop variables.
    pub fn index(&self) -> &[f64] {
        &self.index
    }

    /// The coordinate of its worst point in each `interval`, in the order written. Empty if there is none.
    pub fn positions(&self) -> &[f64] {
        &self.positions
    }

    /// By how much it is broken at the best point.
    pub fn violation(&self) -> f64 {
        self.violation
    }
}
