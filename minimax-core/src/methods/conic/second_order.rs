//! The second-order cone, `head ≥ ‖tail‖`. Its `W` is a multiple of the hyperbolic rotation that takes the
//! axis to a point. A scaling holds that point, and then the inverse of the multiple.

use super::scaling::{Algebra, Squares};
use crate::linalg::{axpy, dot, norm};

pub(super) struct SecondOrder;

/// The bilinear form of the determinant. It serves for scaled vectors, which are well inside the cone.
fn form(a: &[f64], b: &[f64]) -> f64 {
    a[1..].iter().zip(&b[1..]).fold(a[0] * b[0], |sum, (a, b)| sum - a * b)
}

fn determinant(v: &[f64]) -> f64 {
    let length = norm(&v[1..]);
    (v[0] - length) * (v[0] + length)
}

impl Algebra for SecondOrder {
    fn extremes(&self, v: &[f64]) -> Option<(f64, f64)> {
        Some((v[0] - norm(&v[1..]), v[0] + norm(&v[1..])))
    }

    fn scale(&self, s: &[f64], y: &[f64], w: &mut [f64], centre: &mut [f64]) -> Option<()> {
        let (own, dual) = (determinant(s).sqrt(), determinant(y).sqrt());
        let length = (2.0 + 2.0 * dot(s, y) / (own * dual)).sqrt();
        let [a, b] = [own, dual].map(|root| 1.0 / (root * length));
        (1..s.len()).for_each(|k| w[k] = a * s[k] - b * y[k]);
        (w[0], w[s.len()]) = (a * s[0] + b * y[0], (dual / own).sqrt());
        centre.copy_from_slice(s);
        self.apply_inverse(w, false, centre);
        Some(())
    }

    fn apply_inverse(&self, w: &[f64], _: bool, v: &mut [f64]) {
        let (inverse, along) = (w[v.len()], dot(&w[1..], &v[1..]));
        let turn = along / (1.0 + w[0]) - v[0];
        v[0] = inverse * (w[0] * v[0] - along);
        (1..v.len()).for_each(|k| v[k] = inverse * (v[k] + turn * w[k]));
    }

    fn aim(&self, centre: &[f64], mu: f64, [a, b]: [&[f64]; 2], out: &mut [f64]) {
        (1..out.len()).for_each(|k| out[k] = -a[0] * b[k] - b[0] * a[k]);
        let head = centre[0] * (mu - dot(a, b)) - dot(&centre[1..], &out[1..]);
        out[0] = head / form(centre, centre);
        (1..out.len()).for_each(|k| out[k] = (out[k] - out[0] * centre[k]) / centre[0]);
    }

    fn closing_rate(&self, centre: &[f64], u: &[f64]) -> f64 {
        // The determinant along the step is a quadratic, and this is the inverse of its first root.
        let (own, mixed) = (form(centre, centre), form(centre, u));
        ((mixed * mixed - own * form(u, u)).max(0.0).sqrt() - mixed) / own
    }

    /// These are triangular, so that a head with no gradient but in the level adds no row.
    fn add_squares(&self, w: &[f64], normals: &[&[f64]], on_level: f64, out: &mut Squares) {
        let (tail, weight) = (&w[1..normals.len()], w[normals.len()].powi(2));
        let root = (1.0 + 2.0 * dot(tail, tail)).sqrt();
        let (mut shared, across) = (std::mem::take(&mut out.spare), -2.0 * w[0] / root);
        shared.clear();
        shared.resize(out.width - 1, 0.0);
        axpy(across, normals[0], &mut shared);
        for (normal, w) in normals[1..].iter().zip(tail) {
            axpy(2.0 * w / (1.0 + root), normal, &mut shared);
        }
        for (normal, w) in normals[1..].iter().zip(tail) {
            let row = normal.iter().zip(&shared).map(|(own, shared)| own + w * shared);
            out.push(weight, row, w * across * on_level);
        }
        out.spare = shared;
        out.push(weight / (root * root), normals[0].iter().copied(), on_level);
    }
}
