use crate::qp::Failure;

/// Why the iteration cannot go on as it is.
#[derive(Debug)]
pub(crate) enum Halt {
    /// The method can make no progress.
    Stalled,
    /// A short cut does not apply, and the usual method must take over.
    Declined,
    /// The point is optimal but for a kink that is too near for the verdict to see past.
    OnKink,
    /// The point is optimal on its own piece, but not all the pieces that meet there could be checked.
    OnCorner,
    /// The steps end where eigenvalues of a general matrix meet. The objective is known there to about this much.
    PolesMeet(f64),
    /// The method cannot go on until the violation is brought down to this.
    Restore(f64),
    /// The objective has reached the value that was asked for.
    Reached,
    /// The objective falls without end along this direction.
    Unbounded(Box<Ray>),
    /// These unknowns run away, with no proof that the objective falls without end.
    Diverging(Vec<usize>),
    Infeasible(Box<Refutation>),
    IterationLimit,
    TimeLimit,
    Interrupted,
    /// This row's value is not finite at or near the start.
    NoValue(usize),
    /// This row's gradient is not finite at or near the present point.
    NoSlope(usize),
    /// This row's gradient disagrees with its values.
    WrongSlope(usize),
    /// The steps that would make progress lead to where this row is not finite.
    Undefined(usize),
    /// This row has no greatest value over its interval.
    Pole(usize),
    /// This row is at the far end of an infinite interval, and has not levelled off.
    Growing(usize),
    /// No bound on this row over its interval can be proved, for this reason.
    Unproved(usize, String),
    /// This part would not fit in the memory allowed.
    TooLarge(&'static str),
    /// A hand-written derivative named this unknown, which does not exist.
    StrayIndex(usize),
}

/// Rows that cannot hold together, and the point where they come closest.
#[derive(Debug)]
pub(crate) struct Refutation {
    pub rows: Vec<usize>,
    pub x: Vec<f64>,
    /// Whether the rows are linear or convex, so that no point anywhere meets them.
    pub certain: bool,
}

/// A way out to infinity.
#[derive(Debug)]
pub(crate) struct Ray {
    /// The unknowns that run away.
    pub unknowns: Vec<usize>,
    /// A point so far along it that the start is lost in its rounding.
    pub far: Vec<f64>,
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        if failure == Failure::OutOfTime { Self::TimeLimit } else { Self::Stalled }
    }
}
