//! Fits on a grid in a basis of powers or exponentials. The target is a combination of the basis
//! plus a ripple that alternates once more than there are unknowns, so by Chebyshev's theorem the
//! ripple is the least error.

use crate::dice::Dice;
use crate::judge::{Planted, RELATIVE, ROUNDINGS, exact_dot};
use crate::row::Vector;
use crate::smooth::Truth;
use minimax::{Binding, Curvature, Error, Functions, Gradient, Instance, Problem};
use std::f64::consts::PI;

/// How the user writes the worst error.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Absolute,
    Squared,
    /// The largest error of a fit that is never below the target.
    FromAbove,
    /// One more unknown, above the error on both sides.
    Level,
}

#[derive(Clone, Debug)]
pub struct Fit {
    form: Form,
    /// At each point: the basis and the target.
    points: Vec<(Vector, f64)>,
    ripple: f64,
    /// The size of the parts of the planted combination.
    parts: f64,
    name: String,
}

impl Fit {
    pub fn new(dice: &mut Dice) -> Self {
        dice.n = 2 + dice.up_to(11);
        let (n, is_power, unit) = (dice.n, dice.chance(0.6), dice.unit(0.3));
        let (lo, hi): (f64, f64) =
            [(-1.0, 1.0), (0.0, 1.0), (1.0, 2.0), (200.0, 400.0), (0.0, 1e-3)][dice.up_to(4)];
        let (density, rate) = (1 + dice.up_to(11), dice.between(1.0, 3.0));
        let basis = |t: f64| {
            let function = |k: usize| {
                if is_power {
                    t.powi(k as i32)
                } else {
                    (-rate * k as f64 * (t - lo) / (hi - lo)).exp()
                }
            };
            Vector::from_fn(n, |k, _| unit * function(k))
        };
        let top = basis(if is_power { hi } else { lo });
        let planted = dice.vector().component_div(&top) * unit;
        let (parts, ripple) = (planted.abs().dot(&top), unit * dice.power_of_ten(-15.0, 0.0));
        let point = |k: usize| {
            let angle = PI * k as f64 / (n * density) as f64;
            let basis = basis(lo + (hi - lo) * (1.0 - angle.cos()) / 2.0);
            let target = exact_dot(
                ripple * (n as f64 * angle).cos(),
                basis.iter().copied().zip(planted.iter().copied()),
            );
            (basis, target)
        };
        let form = [Form::Absolute, Form::Squared, Form::FromAbove, Form::Level][dice.up_to(3)];
        let basis_name = if is_power { "powers" } else { "exponentials" };
        let name = format!(
            "{form:?} fit by {n} {basis_name} on [{lo}, {hi}], ripple {:.0e}, unit {unit:.0e}",
            ripple / unit
        );
        Self { form, points: (0..=n * density).map(point).collect(), ripple, parts, name }
    }

    fn basis_size(&self) -> usize {
        self.points[0].0.len()
    }

    /// The point and the sign of a row's error, or none for the level's own term.
    fn piece(&self, row: usize) -> Option<(&(Vector, f64), f64)> {
        let row = row.checked_sub(usize::from(self.form == Form::Level))?;
        Some((
            &self.points[row % self.points.len()],
            if row < self.points.len() { 1.0 } else { -1.0 },
        ))
    }
}

fn error((basis, target): &(Vector, f64), x: &[f64]) -> f64 {
    basis.iter().zip(x).map(|(a, b)| a * b).sum::<f64>() - target
}

impl Planted for Fit {
    fn truth(&self) -> Truth {
        Truth::Optimum(match self.form {
            Form::Squared => self.ripple.powi(2),
            Form::FromAbove => 2.0 * self.ripple,
            _ => self.ripple,
        })
    }

    fn fault(&self, x: &[f64]) -> Option<String> {
        let exact = |(basis, target): &(Vector, f64)| {
            exact_dot(-target, basis.iter().copied().zip(x.iter().copied()))
        };
        let errors = Vector::from_iterator(self.points.len(), self.points.iter().map(exact));
        let reached = match self.form {
            Form::FromAbove => 0.5 * (errors.max() - errors.min().min(0.0)),
            Form::Level => errors.amax().max(x[x.len() - 1]),
            _ => errors.amax(),
        };
        // Coefficients may be far larger than the planted ones, but not without limit.
        let parts = |(basis, _): &(Vector, f64)| {
            basis.iter().zip(x).map(|(a, b)| (a * b).abs()).sum::<f64>()
        };
        let parts =
            self.points.iter().map(parts).fold(0.0, f64::max).clamp(self.parts, 1e4 * self.parts);
        let is_wrong = reached > self.ripple * (1.0 + RELATIVE) + ROUNDINGS * parts;
        is_wrong.then(|| {
            format!(
                "Ok at {} times the optimum, with parts {:.0e}",
                reached / self.ripple,
                parts / self.parts
            )
        })
    }

    fn describe(&self) -> String {
        self.name.clone()
    }
}

impl Functions for &Fit {
    fn values(&mut self, x: &[f64], out: &mut [f64]) {
        let level = x.get(self.basis_size()).copied().unwrap_or(0.0);
        for (row, out) in out.iter_mut().enumerate() {
            *out = match self.piece(row) {
                None => level,
                Some((point, _)) if self.form == Form::Squared => error(point, x).powi(2),
                Some((point, sign)) => sign * error(point, x) - level,
            };
        }
    }

    fn gradient(&mut self, x: &[f64], row: usize, out: &mut Gradient) {
        if let Some((point, sign)) = self.piece(row) {
            let factor = if self.form == Form::Squared { 2.0 * error(point, x) } else { sign };
            out.add_run(0, factor, point.0.as_slice());
        }
        if self.form == Form::Level {
            out.add(self.basis_size(), if row == 0 { 1.0 } else { -1.0 });
        }
    }

    fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut Curvature) -> bool {
        for ((basis, _), weight) in
            self.points.iter().zip(weights).filter(|_| self.form == Form::Squared)
        {
            (0..x.len()).for_each(|i| {
                (0..=i).for_each(|j| out.add(i, j, 2.0 * weight * basis[i] * basis[j]))
            });
        }
        true
    }

    fn is_linear(&self, _: usize) -> bool {
        self.form != Form::Squared
    }
}

impl Problem for Fit {
    type Vars = Vec<f64>;

    fn bind(&self, _: &Binding) -> Result<Instance<'_>, Error> {
        let (n, count) = (self.basis_size(), self.points.len());
        Ok(match self.form {
            Form::Absolute => Instance::new(self, n, 2 * count),
            Form::Squared => Instance::new(self, n, count),
            Form::FromAbove => Instance::new(self, n, count).inequalities(count),
            Form::Level => Instance::new(self, n + 1, 1).inequalities(2 * count),
        })
    }
}
