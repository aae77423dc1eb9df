//! Convex models whose optimum is on the kink of a norm and of an eigenvalue. They have dependent columns,
//! a row that is only rounding, and often a distant start.

use crate::dice::Dice;
use crate::judge::{Planted, RELATIVE, ROUNDINGS};
use crate::row::Vector;
use crate::smooth::Truth;
use minimax::prelude::*;
use minimax::{Binding, Error, Instance};
use nalgebra::DMatrix;

minimax! {
    struct Model {
        n: usize, count: usize, start: Vector, mixing: DMatrix<f64>, centre: Vector, parts: DMatrix<f64>,
        p: Vector, q: Vector, slope: Vector, curvature: f64, level: f64, unit: f64
    }
    var x[count] = start;
    let u = [sum(mixing[(i, j)] * x[j] for j in 0..count) - centre[i] for i in 0..n];
    let top = max_eig([[dot(p, u), dot(q, u)], [dot(q, u), -dot(p, u)]]);
    minimize level + unit * (norm(parts * u) + top + dot(slope, u) + curvature * dot(u, u))
    s.t. sum((u[i] + 1) * cos((i + 0.5) * PI) for i in 0..n) == 0
}

pub struct Kinked(Model);

impl Kinked {
    pub fn new(dice: &mut Dice) -> Self {
        dice.n = dice.n.min(12);
        let (n, count, rows) =
            (dice.n, dice.n + dice.up_to(1) * dice.up_to(2), 2 + dice.up_to(dice.n));
        let parts = DMatrix::from_fn(rows, n, |_, _| dice.between(-1.0, 1.0));
        let [p, q, centre] = [(); 3].map(|()| dice.vector());
        // The slope cancels a subgradient from the inside of each kink.
        let inner = Vector::from_fn(rows, |_, _| dice.between(-1.0, 1.0)).normalize()
            * dice.between(0.0, 0.9);
        let slope =
            -(parts.tr_mul(&inner) + &p * dice.between(-0.6, 0.6) + &q * dice.between(-0.6, 0.6));
        let mut mixing = DMatrix::from_fn(n, count, |i, j| {
            if j < n { f64::from(i == j) } else { dice.between(-1.0, 1.0) }
        });
        let reach = if dice.chance(0.5) { dice.power_of_ten(3.0, 9.0) } else { 2.0 };
        let mut start = Vector::from_fn(count, |_, _| reach * dice.between(-1.0, 1.0));
        for j in 0..count {
            let unit = dice.unit(0.1);
            mixing.column_mut(j).unscale_mut(unit);
            start[j] *= unit;
        }
        let (unit, curvature) = (dice.unit(0.3), f64::from(dice.chance(0.5)));
        let level = unit * f64::from(dice.chance(0.8));
        let centre = centre * f64::from(dice.chance(0.8));
        Self(Model { n, count, start, mixing, centre, parts, p, q, slope, curvature, level, unit })
    }
}

impl Problem for Kinked {
    type Vars = Vec<f64>;

    fn bind(&self, binding: &Binding) -> Result<Instance<'_>, Error> {
        self.0.bind(binding)
    }
}

impl Planted for Kinked {
    fn truth(&self) -> Truth {
        Truth::Optimum(self.0.level)
    }

    fn fault(&self, x: &[f64]) -> Option<String> {
        let (model, x) = (&self.0, Vector::from_column_slice(x));
        let u = &model.mixing * &x - &model.centre;
        let kinks = (&model.parts * &u).norm() + model.p.dot(&u).hypot(model.q.dot(&u));
        let excess = kinks + model.slope.dot(&u) + model.curvature * u.norm_squared();
        let blur = ROUNDINGS * (model.mixing.abs() * x.abs()).sum();
        (excess > RELATIVE + blur || blur > 1e-2)
            .then(|| format!("Ok {excess:e} above the optimum, with rounding {blur:e}"))
    }

    fn describe(&self) -> String {
        let Model { n, count, curvature, level, unit, .. } = self.0;
        let reach = (&self.0.mixing * &self.0.start).amax();
        format!(
            "kinked, {n} of {count} unknowns, curvature {curvature}, level {level:.0e}, unit {unit:.0e}, start {reach:.0e}"
        )
    }
}
