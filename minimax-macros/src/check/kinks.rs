//! Where `abs`, `max` and `min` of unknowns may stand.
//!
//! A kink that points down, as that of `abs` does, can be rewritten wherever less is better: then
//! it is the same as all of its pieces at once. Anywhere else it would be a choice between them.

use crate::mistake::{At, Result, refuse};
use minimax_functions::Function;

/// The most kinks within one another, counted through `let`s.
const DEEPEST: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Kink {
    function: Function,
    at: At,
}

/// The first kink of a formula that points each way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Kinks {
    down: Option<Kink>,
    up: Option<Kink>,
    /// Whether the formula is one kink times a constant, which a power above 1 can smooth.
    is_bare: bool,
    /// Whether some kink in it is no `abs`.
    has_choice: bool,
    pub depth: usize,
}

impl Kinks {
    pub fn is_smooth(self) -> bool {
        self.first().is_none()
    }

    fn first(self) -> Option<Kink> {
        self.down.or(self.up)
    }

    pub fn negated_if(self, negative: bool) -> Self {
        if negative { Self { down: self.up, up: self.down, ..self } } else { self }
    }

    /// Of a formula that is one of two.
    pub fn either(self, other: Self) -> Self {
        let is_bare = (self.is_bare || self.is_smooth()) && (other.is_bare || other.is_smooth());
        Self {
            down: self.down.or(other.down),
            up: self.up.or(other.up),
            is_bare,
            has_choice: self.has_choice || other.has_choice,
            depth: self.depth.max(other.depth),
        }
    }

    /// Whether the formula is an `abs` times a factor, whose logarithm is smooth.
    pub fn is_magnitude(self) -> bool {
        self.is_bare && !self.has_choice
    }

    /// Of a sum, or of an increasing function of one part.
    pub fn sum(parts: impl IntoIterator<Item = Self>, at: At) -> Result<Self> {
        let sum = parts.into_iter().fold(Self::default(), Self::either);
        Self { is_bare: false, ..sum }.deepened(usize::from(!sum.is_smooth()), at)
    }

    /// The same with its depth counted from here.
    pub fn at_top(self) -> Self {
        Self { depth: 0, ..self }
    }

    pub fn deepened(self, levels: usize, at: At) -> Result<Self> {
        if self.depth + levels > DEEPEST {
            refuse!(
                at,
                "kinks are nested more than {DEEPEST} deep here; write one `max` or `sum` with a `for` clause"
            );
        }
        Ok(Self { depth: self.depth + levels, ..self })
    }

    /// Of `abs`, `max` or `min` of operands with these kinks.
    pub fn of_call(
        function: Function,
        at: At,
        operands: impl IntoIterator<Item = Self>,
    ) -> Result<Self> {
        let inner = operands.into_iter().fold(Self::default(), Self::either);
        if function == Function::Abs {
            inner.expect_smooth("inside `abs`")?;
        }
        let inner = inner.negated_if(function == Function::Min);
        inner.expect_down(&format!("inside this `{}`", function.name()))?;
        let (down, has_choice) = (Some(Kink { function, at }), function != Function::Abs);
        Ok(Self { down, up: None, is_bare: true, has_choice, depth: inner.depth }
            .deepened(1, at)?
            .negated_if(function == Function::Min))
    }

    /// `place` completes "it cannot be rewritten ...".
    pub fn expect_smooth(self, place: &str) -> Result<()> {
        let Some(Kink { function, at }) = self.first() else { return Ok(()) };
        let name = function.name();
        let rounded = match function {
            Function::Abs => "`sqrt(e^2 + 1e-6)`",
            Function::Max => "`(a + b + sqrt((a - b)^2 + 1e-6)) / 2`",
            _ => "`(a + b - sqrt((a - b)^2 + 1e-6)) / 2`",
        };
        refuse!(
            at,
            "`{name}` has a kink, which cannot be rewritten into smooth pieces {place}; move it outermost, or round it off as {rounded}"
        )
    }

    /// For a place where less is better.
    pub fn expect_down(self, place: &str) -> Result<()> {
        let Some(Kink { function, at }) = self.up else { return Ok(()) };
        let name = function.name();
        let instead = match function {
            Function::Abs => "solve once with `e` and once with `-e`, or use `e^2`",
            _ => "solve once for each of its terms",
        };
        refuse!(
            at,
            "`{name}` has a kink that points the wrong way {place}, where it is a choice between its pieces; {instead}"
        )
    }

    /// For the base of a power, whose exponent may be known.
    pub fn expect_smoothed_by(self, exponent: Option<f64>) -> Result<()> {
        match exponent {
            Some(exponent) if exponent <= 1.0 => self.expect_smooth("under a power of 1 or less"),
            _ if self.is_bare => Ok(()),
            _ => self.expect_smooth("in a sum under a power"),
        }
    }
}
