//! The exponential and the power cone: the points below a concave `g(s₀, s₁)` of degree one, with the barrier
//! `−ln(g − s₂) − ln s₀ − ln s₁`. They are not self-dual, so their scaling and their corrector are those of
//! Dahl and Andersen (2022).

use crate::model::program::Kind;
use nalgebra::{Matrix3, Vector3};
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

/// A scaling holds its matrix and the inverse of that, and then the slacks and the multipliers.
pub(super) const SCALING: usize = 24;
/// Nearer than this to the central path, rounding decides which way a point is off it.
const CENTRAL: f64 = 1e-8;
const MOST_NEWTON_STEPS: usize = 50;
/// A step's reach is found to this many bits.
const HALVINGS: usize = 8;

/// `g` is `s₀ᵖ s₁¹⁻ᵖ`, and for a power of 0 it is `s₁ ln(s₀ / s₁)`.
#[derive(Clone, Copy)]
pub(super) struct Hypograph(f64);

/// The barrier at a point, in the shares by which `s₀`, `s₁` and the room `g − s₂` change.
struct Local {
    to_shares: Matrix3<f64>,
    from_shares: Matrix3<f64>,
    /// The curvature of `g` in the difference of the first two, over the room.
    bend: f64,
}

impl Local {
    /// A root of the barrier's Hessian in the shares, and its inverse.
    fn root(&self) -> [Matrix3<f64>; 2] {
        let (half, stiff) = (FRAC_1_SQRT_2, (1.0 + 2.0 * self.bend).sqrt());
        [
            Matrix3::new(half, half, 0.0, half * stiff, -half * stiff, 0.0, 0.0, 0.0, 1.0),
            Matrix3::new(half, half / stiff, 0.0, half, -half / stiff, 0.0, 0.0, 0.0, 1.0),
        ]
    }

    /// The barrier's gradient, negated.
    fn force(&self) -> Vector3<f64> {
        self.to_shares.tr_mul(&Vector3::repeat(1.0))
    }
}

fn vector(v: &[f64]) -> Vector3<f64> {
    Vector3::from_column_slice(&v[..3])
}

pub(super) fn matrix(w: &[f64]) -> Matrix3<f64> {
    Matrix3::from_column_slice(&w[..9])
}

pub(super) fn apply(w: &[f64], is_transposed: bool, v: &mut [f64]) {
    let turned = if is_transposed { matrix(w).tr_mul(&vector(v)) } else { matrix(w) * vector(v) };
    v.copy_from_slice(turned.as_slice());
}

impl Hypograph {
    pub fn of(kind: Kind) -> Self {
        Self(if let Kind::Power(power) = kind { power } else { 0.0 })
    }

    /// `g / s₁` at the ratio `s₀ / s₁`, and its slope in the logarithm of that.
    fn shape(self, ratio: f64) -> [f64; 2] {
        match self.0 {
            0.0 => [ratio.ln(), 1.0],
            power => [1.0, power].map({
                let value = ratio.powf(power);
                move |factor| factor * value
            }),
        }
    }

    /// It is negative or NaN outside the cone.
    pub fn room(self, s: &[f64]) -> f64 {
        match s[0].min(s[1]) {
            least if least < 0.0 => least,
            _ if s[1] == 0.0 => -s[2],
            _ => s[1] * self.shape(s[0] / s[1])[0] - s[2],
        }
    }

    /// The ratio at which the cone comes nearest to a multiplier's plane.
    fn touching_ratio(self, z: &[f64]) -> f64 {
        match self.0 {
            0.0 => -z[2] / z[0],
            power => (-power * z[2] / z[0]).powf((1.0 - power).recip()),
        }
    }

    pub fn dual_room(self, z: &[f64]) -> f64 {
        match z[0].min(-z[2]) {
            least if least < 0.0 => least,
            _ if z[2] == 0.0 => z[1],
            _ => {
                let [value, slope] = self.shape(self.touching_ratio(z));
                z[1] + z[2] * (value - slope)
            }
        }
    }

    fn local(self, s: &[f64]) -> Local {
        let [value, slope] = self.shape(s[0] / s[1]).map(|part| s[1] * part);
        let (room, rest) = (value - s[2], value - slope);
        let last = [slope / s[0], rest / s[1], -1.0].map(|part| part / room);
        Local {
            to_shares: Matrix3::new(
                1.0 / s[0],
                0.0,
                0.0,
                0.0,
                1.0 / s[1],
                0.0,
                last[0],
                last[1],
                last[2],
            ),
            from_shares: Matrix3::new(s[0], 0.0, 0.0, 0.0, s[1], 0.0, slope, rest, -room),
            bend: (1.0 - self.0) * slope / room,
        }
    }

    pub fn centre(self, sizes: &[f64], s: &mut [f64], z: &mut [f64]) {
        let [value, _] = self.shape(sizes[0] / sizes[1]);
        s.copy_from_slice(&[sizes[0], sizes[1], sizes[1] * value - sizes[2]]);
        z.copy_from_slice(self.local(s).force().as_slice());
    }

    /// The shares of the point at which the barrier's force is `z`, as seen from `s`.
    fn conjugate(self, z: &[f64], s: &[f64]) -> Vector3<f64> {
        let (p, y, least, room) = (self.0, -z[2], self.touching_ratio(z), self.dual_room(z));
        let slope = y * self.shape(least)[1];
        // Its ratio is `least × eᵘ`. These are `1 / s₁` by the first equation, and what the second takes off the room.
        let sides = |u: f64| {
            let bent = (p * u).exp_m1();
            [slope * (u.exp_m1() - bent), slope * if p == 0.0 { u } else { (1.0 - p) * bent / p }]
        };
        // Their sum is convex and rises, so Newton's method comes down to its root from above.
        let mut u = (room / ((1.0 - p) * slope)).ln_1p();
        for _ in 0..MOST_NEWTON_STEPS {
            let [inverse, taken] = sides(u);
            let step =
                (inverse + taken - room) / (slope * (u.exp() + (1.0 - 2.0 * p) * (p * u).exp()));
            u -= step;
            if step <= f64::EPSILON.sqrt() * u {
                break;
            }
        }
        let (ratio, second) = (least * u.exp(), sides(u)[0].recip());
        let ([value, own], log) = (self.shape(s[0] / s[1]), (ratio * s[1] / s[0]).ln());
        // How far `g` lies below its tangent at `s`.
        let sag =
            second * own * (log.exp_m1() - if p == 0.0 { log } else { (p * log).exp_m1() / p });
        Vector3::new(ratio * second / s[0], second / s[1], (1.0 / y + sag) / (s[1] * value - s[2]))
    }

    /// The barrier's Hessian, updated to take `s` to `z` and the conjugate of `z` to that of `s`. It turns the
    /// slacks into the centre.
    pub fn scale(self, s: &mut [f64], z: &[f64], w: &mut [f64]) -> Option<()> {
        let (local, axis) = (self.local(s), Vector3::new(SQRT_2, 0.0, 1.0));
        let [root, inverse] = local.root();
        let dual = inverse.tr_mul(&local.from_shares.tr_mul(&vector(z)));
        let mu = axis.dot(&dual) / 3.0;
        let (off, dual_off) = (axis - mu * root * self.conjugate(z, s), dual / mu - axis);
        let rest = if off.dot(&dual_off) > CENTRAL {
            let across = axis.cross(&off).normalize();
            dual_off * dual_off.transpose() / off.dot(&dual_off) + across * across.transpose()
        } else {
            Matrix3::identity() - axis * axis.transpose() / 3.0
        };
        let upper =
            (dual * dual.transpose() / (3.0 * mu) + mu * rest).cholesky()?.unpack().transpose();
        let back =
            local.from_shares * inverse * upper.solve_upper_triangular(&Matrix3::identity())?;
        w[..9].copy_from_slice((upper * root * local.to_shares).as_slice());
        w[9..18].copy_from_slice(back.as_slice());
        w[18..21].copy_from_slice(s);
        w[21..].copy_from_slice(z);
        s.copy_from_slice((upper * axis).as_slice());
        Some(())
    }

    /// The barrier's force times `mu`, corrected by its third derivative along the scaled steps.
    pub fn aim(self, w: &[f64], mu: f64, [a, b]: [&[f64]; 2], out: &mut [f64]) {
        let (local, back, p) = (self.local(&w[18..]), matrix(&w[9..]), self.0);
        let (shares, [_, inverse], k) = (local.to_shares * back, local.root(), local.bend);
        let pull = local.from_shares.tr_mul(&matrix(w).tr_mul(&vector(b)));
        let (u, v) = (shares * vector(a), inverse * inverse.tr_mul(&pull));
        let (du, dv) = (u[0] - u[1], v[0] - v[1]);
        let mixed = du * v[2] + dv * u[2];
        let bent = Vector3::new(
            p * du * dv - u[0] * dv - v[0] * du - mixed,
            (1.0 - p) * du * dv + u[1] * dv + v[1] * du + mixed,
            -du * dv,
        );
        let force = Vector3::repeat(mu) - u.component_mul(&v) + 0.5 * k * bent;
        out.copy_from_slice(shares.tr_mul(&force).as_slice());
    }

    /// The closing rate of the scaled steps of the slacks and the multipliers, or `least` if that is more.
    pub fn closing_rate(self, w: &[f64], [a, b]: [&[f64]; 2], least: f64) -> f64 {
        let (primal, dual) = (matrix(&w[9..]) * vector(a), matrix(w).tr_mul(&vector(b)));
        let is_inside = |rate: f64| {
            self.room((vector(&w[18..]) + primal / rate).as_slice()) > 0.0
                && self.dual_room((vector(&w[21..]) + dual / rate).as_slice()) > 0.0
        };
        let (mut outside, mut inside) = (least, least);
        while !is_inside(inside) && inside.is_finite() {
            (outside, inside) = (inside, 2.0 * inside);
        }
        for _ in 0..if inside > least { HALVINGS } else { 0 } {
            let middle = 0.5 * (outside + inside);
            *(if is_inside(middle) { &mut inside } else { &mut outside }) = middle;
        }
        inside
    }
}
