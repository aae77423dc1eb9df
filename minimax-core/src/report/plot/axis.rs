//! Where an axis puts a number, and how it labels a place.

use crate::format::Number;
use std::ops::Range;

/// A range below this share of its ends, or below the second, is drawn as one value.
const FLAT: f64 = 1e-13;
const TINY: f64 = 1e-300;

/// Places are of order 1 whatever the numbers are, since plotters finds no ticks in a tiny range.
pub(super) struct Axis {
    /// The number at place 1, or none if places are logarithms to base 10.
    unit: Option<f64>,
    pub places: Range<f64>,
}

impl Axis {
    /// An axis for these numbers, widened by a share on each side.
    pub fn new(values: impl Iterator<Item = f64>, is_logarithmic: bool, share: f64) -> Self {
        let values = values.map(|value| if is_logarithmic { value.log10() } else { value });
        let (lo, hi) = extremes(values.filter(|value| value.is_finite())).unwrap_or((0.0, 1.0));
        // Halves, since the whole range may overflow.
        let (half, size) = (0.5 * hi - 0.5 * lo, lo.abs().max(hi.abs()));
        let least = if is_logarithmic { FLAT } else { TINY };
        let margin = match size {
            _ if half > (FLAT * size).max(least) => 2.0 * share * half,
            _ if size <= least => 1.0,
            _ => 0.1 * size,
        };
        let unit = (!is_logarithmic).then(|| 10f64.powf((half + 0.5 * margin).log10().floor()));
        let scale = unit.unwrap_or(1.0);
        Self { unit, places: lo / scale - margin / scale..hi / scale + margin / scale }
    }

    pub fn place(&self, value: f64) -> f64 {
        self.unit.map_or(value.log10(), |unit| value / unit)
    }

    pub fn value(&self, place: f64) -> f64 {
        self.unit.map_or(10f64.powf(place), |unit| place * unit)
    }

    /// How many labels fit side by side in so many letters, of which the margins take a quarter.
    pub fn most_labels(&self, letters: u32) -> usize {
        let longest = self
            .label(self.places.end.floor() - 0.5)
            .len()
            .max(self.label(self.places.start.ceil()).len());
        (3 * letters as usize / 4 / (longest + 2)).clamp(2, 10)
    }

    /// As many digits as tell neighbouring ticks apart. Between decades there is no label.
    pub fn label(&self, place: f64) -> String {
        let Some(unit) = self.unit else {
            let is_decade = (place - place.round()).abs() < 1e-6;
            return if is_decade {
                Number(10f64.powf(place.round())).to_string()
            } else {
                String::new()
            };
        };
        let place = (place * 1e3).round() / 1e3;
        format!("{:.*}", 4 + place.abs().log10() as usize, Number(place * unit))
    }
}

pub(super) fn extremes(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}
