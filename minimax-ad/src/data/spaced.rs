//! Grids in equal ratios. They are Rust functions, so that a user's own of the same name comes first.

use super::dispatch::{FromTable, Held, Of};
use minimax_core::Error;
use minimax_core::support::Number;

/// The numbers of a [`geomspace`] or a [`logspace`].
#[derive(Clone, Debug)]
pub struct Spaced {
    ends: [f64; 2],
    count: usize,
    left: std::ops::Range<usize>,
}

/// `count` numbers from `lo` to `hi` in equal ratios. The ends have one sign and are not 0: a model
/// refuses others, and elsewhere they give NaN.
pub fn geomspace(lo: f64, hi: f64, count: usize) -> Spaced {
    Spaced { ends: [lo, hi], count, left: 0..count }
}

/// `count` numbers from `10^first` to `10^last` in equal ratios.
pub fn logspace(first: f64, last: f64, count: usize) -> Spaced {
    geomspace(10f64.powf(first), 10f64.powf(last), count)
}

impl Spaced {
    fn is_sound(&self) -> bool {
        self.ends.iter().all(|end| end.is_normal())
            && self.ends[0].signum() == self.ends[1].signum()
    }
}

impl Iterator for Spaced {
    type Item = f64;

    fn next(&mut self) -> Option<f64> {
        let (k, [first, last]) = (self.left.next()?, self.ends.map(|end| end.abs().log10()));
        Some(match k {
            _ if !self.is_sound() => f64::NAN,
            0 => self.ends[0],
            _ if k + 1 == self.count => self.ends[1],
            _ => 10f64
                .powf(first + (last - first) * k as f64 / (self.count - 1) as f64)
                .copysign(self.ends[0]),
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.left.size_hint()
    }
}

impl ExactSizeIterator for Spaced {}

impl FromTable for &&Of<&Spaced> {
    type Items = std::iter::Map<Spaced, fn(f64) -> Held<f64>>;

    fn minimax_items(&self, text: &str) -> Result<Self::Items, Error> {
        if self.0.is_sound() {
            return Ok(self.0.clone().map(Held));
        }
        let [lo, hi] = self.0.ends.map(Number);
        Err(Error::invalid_model(format!(
            "`{text}` cannot run from {lo} to {hi} in equal ratios; its ends must be finite, of one sign, and not 0"
        )))
    }
}
