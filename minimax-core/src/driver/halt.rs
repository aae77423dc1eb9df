use super::feasibility::Refutation;
use crate::qp::Failure;

/// Why a method gave control back to the driver, or why the driver ended.
#[derive(Debug)]
pub(crate) enum Halt {
    /// The first-order conditions hold at the present point.
    Stationary,
    /// The method can make no progress.
    Stalled,
    /// The units or the point were changed under the method, which must start again.
    Restart,
    /// These unknowns run away while the objective falls without end.
    Unbounded(Vec<usize>),
    /// These unknowns run away while the objective levels off.
    Drifting(Vec<usize>),
    Infeasible(Box<Refutation>),
    IterationLimit,
    TimeLimit,
    Interrupted,
    /// This row's value is not finite at or near the start.
    NoValue(usize),
    /// This row's gradient is not finite at or near the present point.
    NoSlope(usize),
    /// The steps that would make progress lead to where this row is not finite.
    Undefined(usize),
    /// This row has no greatest value over its interval.
    Pole(usize),
    /// This part would not fit in the memory allowed.
    TooLarge(&'static str),
    /// A hand-written derivative named this unknown, which does not exist.
    StrayIndex(usize),
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        if failure == Failure::OutOfTime { Self::TimeLimit } else { Self::Stalled }
    }
}

/// A method runs until something halts it, so it has no other way to return.
pub(crate) type Halted = Result<std::convert::Infallible, Halt>;
