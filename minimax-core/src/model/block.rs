//! The declared unknowns.

use crate::format::{Number, nested};
use std::borrow::Cow;
use std::fmt::Write;

/// Mirrored entries may differ by this share of the largest, since their sums may run in other orders.
pub const UNSYMMETRIC: f64 = 1e-10;

/// For an element of symmetric or Hermitian matrices of this order, counted row by row: where its free numbers start,
/// and the sign of its imaginary part, which is 0 on the diagonal.
#[inline]
pub fn mirrored(element: usize, order: usize, is_complex: bool) -> (usize, f64) {
    let (matrix, i, j) = (element / (order * order), element / order % order, element % order);
    let (row, step) = (i.min(j), i.abs_diff(j));
    let first = match is_complex {
        true => matrix * order * order + row * (2 * order - row) + (2 * step).saturating_sub(1),
        false => (matrix * order * (order + 1) + row * (2 * order - row + 1)) / 2 + step,
    };
    (first, f64::from(j.cmp(&i) as i8))
}

/// What values an unknown takes.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Domain {
    /// Any real number.
    #[default]
    Real,
    /// Any complex number, kept as its real and then its imaginary part.
    Complex,
    /// Matrices in the last two indices, of which the upper halves are kept, row by row.
    Symmetric,
    /// The same for complex ones, whose diagonals are real.
    Hermitian,
    /// Any whole number.
    Integer,
    /// One of these, which are in order and distinct.
    OneOf(Vec<f64>),
}

/// From here on, `f64` does not hold every whole number.
pub(crate) const LARGEST_WHOLE: f64 = (1u64 << 53) as f64;

/// Steps beyond the last are infinite. A real number is its own step.
impl Domain {
    /// Whether its elements are complex.
    pub fn is_complex(&self) -> bool {
        matches!(self, Self::Complex | Self::Hermitian)
    }

    /// Whether an element is its mirror image's conjugate.
    pub fn is_mirrored(&self) -> bool {
        matches!(self, Self::Symmetric | Self::Hermitian)
    }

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

    /// The last step of the lower half of two steps or more.
    pub(crate) fn middle(&self, (lo, hi): (f64, f64)) -> f64 {
        let Self::OneOf(steps) = self else { return lo + (0.5 * (hi - lo)).floor() };
        steps[steps.partition_point(|&step| step < lo) + (self.count((lo, hi)) as usize - 1) / 2]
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
    /// How many real numbers each element is.
    fn width(&self) -> usize {
        1 + usize::from(self.domain.is_complex())
    }

    /// How many real numbers all its elements are.
    pub fn full_len(&self) -> usize {
        self.width() * self.shape.iter().product::<usize>()
    }

    /// How many real unknowns it has.
    pub(crate) fn len(&self) -> usize {
        match (&self.domain, self.shape.last()) {
            (Domain::Symmetric, Some(&order @ 1..)) => self.full_len() / order * (order + 1) / 2,
            (Domain::Hermitian, _) => self.full_len() / 2,
            _ => self.full_len(),
        }
    }

    /// For each of the numbers of its elements: the unknown that it is a multiple of, counted from its first, and
    /// that multiple.
    pub fn sources(&self) -> impl Iterator<Item = (usize, f64)> {
        let (order, width) = (self.shape.last().copied().unwrap_or(1), self.width());
        (0..self.full_len()).map(move |k| match self.domain.is_mirrored() {
            false => (k, 1.0),
            true => match (mirrored(k / width, order, width == 2), k % width) {
                ((first, _), 0) => (first, 1.0),
                ((first, sign), _) => (first + usize::from(sign != 0.0), sign),
            },
        })
    }

    /// The numbers of its elements, among all the unknowns `x`.
    pub(crate) fn values<'x>(&self, x: &'x [f64]) -> Cow<'x, [f64]> {
        let own = &x[self.first..][..self.len()];
        match self.domain.is_mirrored() {
            true => self.sources().map(|(k, sign)| sign * own[k] + 0.0).collect(),
            false => own.into(),
        }
    }

    /// The other way round. It fails with the name of an element that is not as its mirror image has it.
    pub fn free_numbers(&self, values: &[f64]) -> Result<Vec<f64>, String> {
        let (mut free, rounding) = (Vec::new(), UNSYMMETRIC * crate::linalg::max_abs(values));
        for ((k, sign), &value) in self.sources().zip(values) {
            if k == free.len() {
                free.push(value);
            } else if (sign * free[k] - value).abs() > rounding {
                return Err(self.element_name(k));
            }
        }
        Ok(free)
    }

    /// Its values among all the unknowns `x`, as text. Unless `in_full`, long vectors are cut short.
    pub(crate) fn describe(&self, x: &[f64], in_full: bool) -> String {
        let element = |parts: &[f64]| match *parts {
            [re, im] => {
                format!("{} {} {}i", Number(re), if im < 0.0 { '-' } else { '+' }, Number(im.abs()))
            }
            _ if !self.domain.is_stepped() => Number(parts[0]).to_string(),
            _ => format!("{:.16}", Number(parts[0])),
        };
        nested(&self.values(x), &self.shape, in_full, &element)
    }

    /// The name of its real unknown number `offset`, counted row by row.
    pub fn element_name(&self, offset: usize) -> String {
        let mut name = self.name.to_string();
        let mut stride = self.full_len();
        let offset = match self.domain.is_mirrored() {
            true => self.sources().position(|source| source.0 == offset).unwrap_or(0),
            false => offset,
        };
        for &size in &self.shape {
            stride /= size;
            let _ = write!(name, "[{}]", offset / stride % size);
        }
        name + if self.width() == 2 { [".re", ".im"][offset % 2] } else { "" }
    }
}
