use crate::format::Number;
use crate::options::Method;
use std::fmt;

/// Why a step was taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// It lowered the method's merit function by enough.
    Decrease,
    /// It raised the merit function, but not above the recent values.
    Nonmonotone,
    /// The filter accepted it, and the old point entered the filter.
    Filter,
    /// It reduced the violation, with no regard for the objective.
    Restoration,
    /// It is part of gradient projection's Newton finish.
    Newton,
    /// It left a saddle, a maximum or a plateau.
    Escape,
    /// A search over steps has found a better design.
    Design,
    /// Such a search has dealt with one more node. Only observers see these.
    Node,
    /// A search for the best of many optima has finished one more start. Only observers see these, with the best so far.
    Start,
}

/// What the starts of such a search have found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Census {
    pub starts: usize,
    /// How many values of optima there are, and how many starts have reached the best.
    pub optima: usize,
    pub hits: usize,
    /// A better objective that a start reached without finding an optimum.
    pub stray: Option<f64>,
    pub is_cut_short: bool,
}

/// One accepted step, and the point that it reached.
///
/// In a search over unknowns that come in steps it is the state of that search, and its objective and
/// point are those of the best design so far. The objective is NaN until there is one.
///
/// Distances and radii are in the solver's units, which are the user's for a well-scaled problem.
#[derive(Clone, Copy, Debug)]
pub struct Iteration {
    pub(crate) number: usize,
    pub(crate) method: Method,
    pub(crate) step: Step,
    pub(crate) objective: f64,
    pub(crate) violation: f64,
    pub(crate) residual: f64,
    pub(crate) distance: f64,
    pub(crate) length: Option<f64>,
    pub(crate) radius: Option<f64>,
    pub(crate) merit: Option<f64>,
    pub(crate) working_set: Option<usize>,
    pub(crate) filter_size: Option<usize>,
    pub(crate) subproblems: usize,
    pub(crate) corrected: bool,
    /// The nodes of a search over steps, and its bound.
    pub(crate) search: Option<(usize, f64)>,
    pub(crate) census: Option<Census>,
}

impl Iteration {
    pub(crate) const SEARCH_HEADING: &str = "   nodes     best design           bound        gap\n";
    pub(crate) const STARTS_HEADING: &str = "  starts    best optimum   optima  at the best\n";
    pub(crate) const HEADING: &str =
        "iter       objective  violation   residual       step     radius  rows  accepted by\n";

    pub(crate) fn new(step: Step) -> Self {
        Self {
            number: 0,
            method: Method::Auto,
            step,
            objective: f64::NAN,
            violation: f64::NAN,
            residual: f64::NAN,
            distance: 0.0,
            length: None,
            radius: None,
            merit: None,
            working_set: None,
            filter_size: None,
            subproblems: 0,
            corrected: false,
            search: None,
            census: None,
        }
    }

    /// Its number, from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The method that was running. It is `Auto` only in a search over steps.
    pub fn method(&self) -> Method {
        self.method
    }

    /// Why the step was accepted.
    pub fn step(&self) -> Step {
        self.step
    }

    /// The objective, in the sense the user wrote.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The largest amount by which a row is broken.
    pub fn violation(&self) -> f64 {
        self.violation
    }

    /// How far the method expects that the objective can still fall, relative to its size, or the
    /// violation if that is more. NaN if the point was left before the method looked at it.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// In a search over steps: how many nodes it has dealt with.
    pub fn nodes(&self) -> Option<usize> {
        self.search.map(|search| search.0)
    }

    /// In a search over steps: the objective that no relaxation still open can pass.
    pub fn bound(&self) -> Option<f64> {
        self.search.map(|search| search.1)
    }

    /// In a search over steps: the distance from the best design to that bound, relative to the design.
    pub fn gap(&self) -> Option<f64> {
        self.search.map(|_| self.residual)
    }

    /// The largest change in any unknown.
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The share of the full step that a line search took.
    pub fn step_length(&self) -> Option<f64> {
        self.length
    }

    /// The trust region's radius.
    pub fn radius(&self) -> Option<f64> {
        self.radius
    }

    /// The function that the method lowers: a penalty function or the Lagrangian.
    pub fn merit(&self) -> Option<f64> {
        self.merit
    }

    /// How many rows the step was computed from.
    pub fn working_set(&self) -> Option<usize> {
        self.working_set
    }

    /// How many entries the filter has.
    pub fn filter_size(&self) -> Option<usize> {
        self.filter_size
    }

    /// How many quadratic programs the step took.
    pub fn subproblems(&self) -> usize {
        self.subproblems
    }

    /// Whether the step has a second-order correction.
    pub fn corrected(&self) -> bool {
        self.corrected
    }
}

/// One line of the table that [`Solver::verbose`](crate::Solver::verbose) prints.
impl fmt::Display for Iteration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Census { starts, optima, hits, .. }) = self.census {
            return write!(f, "{starts:8} {:15.9} {optima:8} {hits:12}", Number(self.objective));
        }
        if let Some((nodes, bound)) = self.search {
            let [best, bound, gap] = [self.objective, bound, self.residual].map(Number);
            let mark = if self.step == Step::Design { "  better" } else { "" };
            return write!(f, "{nodes:8} {best:15.9} {bound:15.9} {gap:10.3}{mark}");
        }
        let brief = |value: Option<f64>| {
            value.map_or("-".to_string(), |value| format!("{:.3}", Number(value)))
        };
        write!(
            f,
            "{:4} {:15.9} {:10.3} {:10.3} {:>10} {:>10} {:>5}  {:?}",
            self.number,
            Number(self.objective),
            Number(self.violation),
            Number(self.residual),
            brief(self.length),
            brief(self.radius),
            self.working_set.map_or("-".to_string(), |rows| rows.to_string()),
            self.step
        )
    }
}

/// At how many points the solver asked for values, gradients and Hessians.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Evaluations {
    pub(crate) values: usize,
    pub(crate) gradients: usize,
    pub(crate) hessians: usize,
}

impl Evaluations {
    pub(crate) fn add(&mut self, other: Self) {
        self.values += other.values;
        self.gradients += other.gradients;
        self.hessians += other.hessians;
    }

    /// Evaluations of all rows' values.
    pub fn values(&self) -> usize {
        self.values
    }

    /// Points at which gradients were taken.
    pub fn gradients(&self) -> usize {
        self.gradients
    }

    /// Evaluations of the Hessian of the Lagrangian.
    pub fn hessians(&self) -> usize {
        self.hessians
    }
}
