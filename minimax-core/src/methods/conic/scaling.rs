//! The algebra of second-order cones, `head ≥ ‖tail‖`. A vector has the entries of all cones end to end.

use crate::linalg::{dot, norm};
use std::ops::Range;

/// The symmetric `W` with `W y = W⁻¹ s` (Nesterov and Todd 1998), cone by cone.
#[derive(Default)]
pub(super) struct Scaling {
    pub cones: Vec<Range<usize>>,
    /// `W` is a multiple of the hyperbolic rotation that takes the axis to this point.
    pub points: Vec<f64>,
    pub inverse_multiples: Vec<f64>,
    /// `W y`.
    pub centre: Vec<f64>,
}

fn determinant(v: &[f64]) -> f64 {
    let length = norm(&v[1..]);
    (v[0] - length) * (v[0] + length)
}

impl Scaling {
    /// The identity, times a weight for each cone.
    pub fn set_weights(&mut self, weights: Vec<f64>) {
        self.points = vec![0.0; self.cones.last().map_or(0, |last| last.end)];
        self.cones.iter().for_each(|cone| self.points[cone.start] = 1.0);
        self.inverse_multiples = weights;
    }

    pub fn set(&mut self, slacks: &[f64], y: &[f64]) {
        for (cone, inverse) in self.cones.iter().zip(&mut self.inverse_multiples) {
            let (s, y, w) =
                (&slacks[cone.clone()], &y[cone.clone()], &mut self.points[cone.clone()]);
            let (own, dual) = (determinant(s).sqrt(), determinant(y).sqrt());
            let length = (2.0 + 2.0 * dot(s, y) / (own * dual)).sqrt();
            let [a, b] = [own, dual].map(|root| 1.0 / (root * length));
            (1..w.len()).for_each(|k| w[k] = a * s[k] - b * y[k]);
            (w[0], *inverse) = (a * s[0] + b * y[0], (dual / own).sqrt());
        }
        let mut centre = slacks.to_vec();
        self.apply_inverse(&mut centre);
        self.centre = centre;
    }

    pub fn apply_inverse(&self, all: &mut [f64]) {
        for (cone, inverse) in self.cones.iter().zip(&self.inverse_multiples) {
            let (v, w) = (&mut all[cone.clone()], &self.points[cone.clone()]);
            let along = dot(&w[1..], &v[1..]);
            let turn = along / (1.0 + w[0]) - v[0];
            v[0] = inverse * (w[0] * v[0] - along);
            (1..w.len()).for_each(|k| v[k] = inverse * (v[k] + turn * w[k]));
        }
    }

    /// The sum of the scaled steps in `s` and `y` that makes their Jordan product `mu`, if the product of
    /// the steps themselves is that of `a` and `b`.
    pub fn aim(&self, mu: f64, [a, b]: [&[f64]; 2]) -> Vec<f64> {
        let mut all = vec![0.0; a.len()];
        for cone in &self.cones {
            let [centre, a, b] = [&self.centre[..], a, b].map(|all| &all[cone.clone()]);
            let out = &mut all[cone.clone()];
            (1..out.len()).for_each(|k| out[k] = -a[0] * b[k] - b[0] * a[k]);
            let head =
                (centre[0] * (mu - dot(a, b)) - dot(&centre[1..], &out[1..])) / determinant(centre);
            (1..out.len())
                .for_each(|k| out[k] = (out[k] - head * centre[k]) / centre[0] - centre[k]);
            out[0] = head - centre[0];
        }
        all
    }

    /// How many times a scaled step can be added to the centre within the cones.
    pub fn reach(&self, step: &[f64]) -> f64 {
        let rate = |cone: &Range<usize>| {
            let (centre, u) = (&self.centre[cone.clone()], &step[cone.clone()]);
            let root = determinant(centre).sqrt();
            let head = (centre[0] * u[0] - dot(&centre[1..], &u[1..])) / root;
            let turn = (head + u[0]) / (centre[0] + root);
            let tail: f64 = (1..u.len()).map(|k| (u[k] - turn * centre[k]).powi(2)).sum();
            (tail.sqrt() - head) / root
        };
        self.cones.iter().map(rate).fold(0.0, f64::max).recip()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{axpy, max_abs};

    fn scaling(slacks: &[f64], y: &[f64]) -> Scaling {
        let mut scaling = Scaling { cones: vec![0..1, 1..4], ..Scaling::default() };
        scaling.set_weights(vec![1.0; 2]);
        scaling.set(slacks, y);
        scaling
    }

    #[test]
    fn scaling_the_slacks_twice_gives_the_multipliers() {
        let y = [0.5, 2.0, -1.0, 1.5];
        let scaling = scaling(&[3.0, 5.0, 3.0, 1.0], &y);
        let mut twice = scaling.centre.clone();
        scaling.apply_inverse(&mut twice);
        axpy(-1.0, &y, &mut twice);
        assert!(max_abs(&twice) < 1e-14);
    }

    #[test]
    fn a_step_reaches_as_far_as_the_nearest_boundary() {
        let inside = [3.0, 5.0, 3.0, 0.0];
        let scaling = scaling(&inside, &inside);
        assert!((scaling.reach(&[-0.1, 0.0, 0.0, 1.0]) - 4.0).abs() < 1e-14);
        assert!((scaling.reach(&[-1.0, 0.0, 0.0, 1.0]) - 3.0).abs() < 1e-14);
    }
}
