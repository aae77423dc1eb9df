//! Which formulas have kinks, and where a worst case over an interval may stand.
//!
//! The binder rewrites a kink that points down, and makes a choice of any other. A worst case has no pieces to choose
//! from, so it stands only where less of it is better.

use crate::mistake::{At, Result, refuse};
use minimax_functions::Function;

/// The most kinks within one another, counted through `let`s.
const DEEPEST: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Kink {
    function: Function,
    at: At,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Kinks {
    is_kinked: bool,
    /// The first worst case that points each way.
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
        !self.is_kinked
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
            is_kinked: self.is_kinked || other.is_kinked,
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

    /// Of `abs`, `max`, `min` or the like of operands with these kinks.
    pub fn of_call(
        function: Function,
        at: At,
        operands: impl IntoIterator<Item = Self>,
    ) -> Result<Self> {
        let inner = operands.into_iter().fold(Self::default(), Self::either);
        if function == Function::Abs {
            inner.expect_no_worst_case("inside `abs`")?;
        }
        Self { is_kinked: true, is_bare: true, has_choice: function != Function::Abs, ..inner }
            .deepened(1, at)
    }

    /// Of a `max` or `min` over intervals.
    pub fn of_worst_case(function: Function, at: At, inner: Self) -> Result<Self> {
        let is_least = function == Function::Min;
        let inner = inner.negated_if(is_least);
        inner.expect_down(&format!("inside this `{}`", function.name()))?;
        let own = Self { down: Some(Kink { function, at }), ..inner };
        Ok(Self::of_call(function, at, [own])?.negated_if(is_least))
    }

    /// `place` completes "it cannot stand ...".
    pub fn expect_no_worst_case(self, place: &str) -> Result<()> {
        let Some(Kink { function, at }) = self.first() else { return Ok(()) };
        refuse!(
            at,
            "a `{}` over an interval cannot stand {place}; move it outermost, or take it over a `linspace`",
            function.name()
        )
    }

    /// For a place where less is better.
    pub fn expect_down(self, place: &str) -> Result<()> {
        let Some(Kink { function, at }) = self.up else { return Ok(()) };
        refuse!(
            at,
            "this `{}` over an interval points the wrong way {place}, so it asks for a best case; make its variable an unknown with those bounds, or take it over a `linspace`",
            function.name()
        )
    }

    /// For the base of a power, whose exponent may be known.
    pub fn expect_fit_for_power(self, exponent: Option<f64>) -> Result<()> {
        match exponent {
            Some(exponent) if exponent <= 1.0 => {
                self.expect_no_worst_case("under a power of 1 or less")
            }
            _ if self.is_bare => Ok(()),
            _ => self.expect_no_worst_case("in a sum under a power"),
        }
    }
}
