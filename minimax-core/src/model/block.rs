//! The declared unknowns.

use crate::format::{Number, nested};
use std::fmt::Write;

/// What values an unknown takes.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Domain {
    /// Any real number.
    #[default]
    Real,
    /// Any complex number, kept as its real and then its imaginary part.
    Complex,
    /// Any whole number.
    Integer,
    /// One of these, which are in order and distinct.
    OneOf(Vec<f64>),
}

/// From here on, `f64` does not hold every whole number.
pub(crate) const LARGEST_WHOLE: f64 = (1u64 << 53) as f64;

/// Steps beyond the last are infinite. A real number is its own step.
impl Domain {
    pub(crate) fn is_stepped(&self) -> bool {
        matches!(self, Self::Integer | Self::OneOf(_))
    }

    /// The greatest step that is at most `x`.
    pub(crate) fn below(&self, x: f64) -> f64 {
        match self {
            Self::Integer => x.floor() + 0.0,
            Self::OneOf(steps) => *steps[..steps.partition_point(|&step| step <= x)]
                .last()
                .unwrap_or(&f64::NEG_INFINITY),
            _ => x,
        }
    }

    /// The least step that is at least `x`.
    pub(crate) fn above(&self, x: f64) -> f64 {
        match self {
            Self::Integer => x.ceil() + 0.0,
            Self::OneOf(steps) => {
                *steps.get(steps.partition_point(|&step| step < x)).unwrap_or(&f64::INFINITY)
            }
            _ => x,
        }
    }

    pub(crate) fn nearest(&self, x: f64) -> f64 {
        let (below, above) = (self.below(x), self.above(x));
        if x - below <= above - x { below } else { above }
    }

    /// The next step after one.
    pub(crate) fn beside(&self, step: f64, is_up: bool) -> f64 {
        if is_up { self.above(step.next_up()) } else { self.below(step.next_down()) }
    }

    /// How many steps there are from one to another.
    pub(crate) fn count(&self, (lo, hi): (f64, f64)) -> f64 {
        let Self::OneOf(steps) = self else { return hi - lo + 1.0 };
        (steps.partition_point(|&step| step <= hi) - steps.partition_point(|&step| step < lo))
            as f64
    }
}

/// One declared unknown: a number, a vector or a matrix.
#[derive(Clone, Debug)]
pub struct Block {
    /// Its name in the model.
    pub name: &'static str,
    /// Its sizes; none for a number.
    pub shape: Vec<usize>,
    /// Where it starts among all unknowns.
    pub first: usize,
    /// What each element may be.
    pub domain: Domain,
}

impl Block {
    /// How many real unknowns each element is.
    fn width(&self) -> usize {
        1 + usize::from(self.domain == Domain::Complex)
    }

    pub(crate) fn len(&self) -> usize {
        self.width() * self.shape.iter().product::<usize>()
    }

    /// Its values among all the unknowns `x`, as text. Unless `in_full`, long vectors are cut short.
    pub(crate) fn describe(&self, x: &[f64], in_full: bool) -> String {
        let element = |parts: &[f64]| match *parts {
            [re, im] => {
                format!("{} {} {}i", Number(re), if im < 0.0 { '-' } else { '+' }, Number(im.abs()))
            }
            _ if self.domain == Domain::Real => Number(parts[0]).to_string(),
            _ => format!("{:.16}", Number(parts[0])),
        };
        nested(&x[self.first..][..self.len()], &self.shape, in_full, &element)
    }

    /// The name of its real unknown number `offset`, counted row by row.
    pub fn element_name(&self, offset: usize) -> String {
        let mut name = self.name.to_string();
        let mut stride = self.len();
        for &size in &self.shape {
            stride /= size;
            let _ = write!(name, "[{}]", offset / stride % size);
        }
        name + if self.width() == 2 { [".re", ".im"][offset % 2] } else { "" }
    }
}
