//! Fits over an interval whose best error is known. The target is a polynomial plus a ripple that
//! reaches its height with alternating signs once more than there are unknowns, so by Chebyshev's
//! theorem that height is the least error. The ripple's peaks crowd towards an end, spread over
//! decades, or are narrow.

use crate::dice::Dice;
use crate::judge::{Planted, RELATIVE, ROUNDINGS, exact_dot};
use crate::smooth::Truth;
use minimax::prelude::*;
use minimax::{Binding, Error, Instance};
use std::f64::consts::PI;

/// How the peaks are laid out over the share `s` of the interval.
#[derive(Clone, Debug)]
pub enum Peaks {
    /// Evenly in `s` to this power, which is less than 1.
    Crowded(f64),
    /// Evenly in the logarithm, for an interval whose ends have this ratio.
    Decades(f64),
    /// Bells at these centres, each of this width, with nothing between them.
    Narrow(Vec<f64>, f64),
}

#[derive(Clone, Debug)]
pub struct Ripple {
    peaks: Peaks,
    count: usize,
    ends: (f64, f64),
    height: f64,
}

impl Ripple {
    fn at(&self, t: f64) -> f64 {
        let share = (t - self.ends.0) / (self.ends.1 - self.ends.0);
        let wave = |phase: f64| (PI * (self.count - 1) as f64 * phase).cos();
        self.height
            * match &self.peaks {
                Peaks::Crowded(power) => wave(share.powf(*power)),
                Peaks::Decades(ratio) => wave((t / self.ends.0).ln() / ratio.ln()),
                Peaks::Narrow(centres, width) => (centres.iter().zip([1.0, -1.0].iter().cycle()))
                    .map(|(centre, sign)| sign * (-((share - centre) / width).powi(2)).exp())
                    .sum(),
            }
    }

    fn positions(&self) -> impl Iterator<Item = f64> {
        let ((lo, hi), phase) = (self.ends, |k: usize| k as f64 / (self.count - 1) as f64);
        (0..self.count).map(move |k| match &self.peaks {
            Peaks::Crowded(power) => lo + (hi - lo) * phase(k).powf(power.recip()),
            Peaks::Decades(ratio) => lo * ratio.powf(phase(k)),
            Peaks::Narrow(centres, _) => lo + (hi - lo) * centres[k],
        })
    }
}

minimax! {
    pub struct Model { planted: Vec<f64>, ripple: Ripple, lo: f64, hi: f64 }
    var c[planted.len()];
    minimize max(abs(sum((c[k] - planted[k]) * t^k for k in 0..planted.len()) - ripple.at(t)) for t in interval(lo, hi))
}

pub struct Curve(Model);

impl Curve {
    pub fn new(dice: &mut Dice) -> Self {
        let (count, size, unit) = (3 + dice.up_to(7), dice.unit(0.3), dice.unit(0.3));
        let (peaks, ends) = match dice.up_to(2) {
            0 => (Peaks::Crowded(dice.between(0.12, 1.0)), (0.0, size)),
            1 => {
                let ratio = dice.power_of_ten(1.0, 10.0);
                (Peaks::Decades(ratio), (size / ratio, size))
            }
            _ => {
                let centres =
                    (0..count).map(|k| (k as f64 + dice.between(0.3, 0.7)) / count as f64);
                let centres = centres.collect();
                (
                    Peaks::Narrow(centres, dice.power_of_ten(-3.3, -2.3)),
                    (-size * dice.between(0.0, 1.0), size),
                )
            }
        };
        let planted =
            (0..count as i32 - 1).map(|k| unit * dice.between(-1.0, 1.0) / size.powi(k)).collect();
        let ripple = Ripple { peaks, count, ends, height: unit * dice.power_of_ten(-9.0, 0.0) };
        Self(Model { planted, ripple, lo: ends.0, hi: ends.1 })
    }
}

impl Planted for Curve {
    fn truth(&self) -> Truth {
        Truth::Optimum(self.0.ripple.height)
    }

    /// The error is measured all around each planted peak, at every distance.
    fn fault(&self, x: &[f64]) -> Option<String> {
        let Model { planted, ripple, lo, hi } = &self.0;
        let error = |t: f64| {
            let powers = (0..).map(|k| t.powi(k));
            exact_dot(-ripple.at(t), x.iter().zip(planted).map(|(x, c)| x - c).zip(powers)).abs()
        };
        let distances = || (0..200).flat_map(|k| [1.0, -1.0].map(|sign| sign * 0.9f64.powi(k)));
        let around =
            |at: f64| distances().map(move |share| (at + share * at.abs()).clamp(*lo, *hi));
        let even = (0..=1000).map(|k| lo + (hi - lo) * f64::from(k) / 1e3);
        let worst = ripple.positions().flat_map(around).chain(even).map(error).fold(0.0, f64::max);
        let parts: f64 = planted.iter().zip(0..).map(|(c, k)| (c * hi.powi(k)).abs()).sum();
        (worst > ripple.height * (1.0 + RELATIVE) + ROUNDINGS * parts)
            .then(|| format!("Ok at {} times the optimum", worst / ripple.height))
    }

    fn describe(&self) -> String {
        format!("{:?}", self.0.ripple)
    }
}

impl Problem for Curve {
    type Vars = Vec<f64>;

    fn bind(&self, binding: &Binding) -> Result<Instance<'_>, Error> {
        self.0.bind(binding)
    }
}
