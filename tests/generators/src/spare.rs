//! More unknowns than a problem needs. The natural ones are a function of all, which is an open map,
//! so the local optima keep their values.

use crate::dice::Dice;
use crate::row::{Row, Vector};
use crate::smooth::{Smooth, Truth};
use nalgebra::DMatrix;

#[derive(Clone, Debug)]
pub enum Spare {
    /// It adds this column to the natural unknowns.
    Dependent(Vector),
    /// The same, but its bounds keep it at 0.
    Fixed(Vector),
    /// It is in no row, and has bounds this far from 0.
    Unheld(f64),
    /// A natural unknown is the product of this one and its own.
    Scale(usize),
    /// A natural unknown is the logarithm of their `hypot`.
    Phase(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Spares(Vec<Spare>);

impl Spares {
    pub fn new(dice: &mut Dice, smooth: &Smooth, may_curve: bool) -> Self {
        let is_free = |j: &usize| smooth.lower[*j].is_infinite() && smooth.upper[*j].is_infinite();
        let may_curve = may_curve && smooth.truth != Truth::Unbounded;
        let mut left: Vec<usize> = (0..dice.n).filter(is_free).filter(|_| may_curve).collect();
        let count = dice.up_to(3);
        let one = |_| {
            let column = dice
                .vector()
                .map_with_location(|j, _, entry| if is_free(&j) { entry } else { 0.0 });
            match (dice.up_to(6), left.pop()) {
                (0, _) => Spare::Fixed(column),
                (1, _) => Spare::Unheld(if dice.chance(0.5) { 2.0 } else { f64::INFINITY }),
                (2, Some(j)) => Spare::Scale(j),
                (3, Some(j)) => Spare::Phase(j),
                (4, _) => Spare::Dependent(column.map(f64::round)),
                _ => Spare::Dependent(column),
            }
        };
        Self((0..count).map(one).collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn describe(&self) -> String {
        self.0
            .iter()
            .map(|spare| format!(", {}", format!("{spare:?}").split('(').next().unwrap()))
            .collect()
    }

    pub fn is_linear(&self, row: &Row) -> bool {
        row.is_linear() && self.0.iter().all(|spare| !matches!(spare, Spare::Scale(j) | Spare::Phase(j) if row.linear[*j] != 0.0))
    }

    /// The natural unknowns' lower or upper bounds, followed by those of the spare ones.
    pub fn bounds(&self, natural: &Vector, side: f64) -> Vector {
        let reach = |spare: &Spare| match spare {
            Spare::Fixed(_) => 0.0,
            Spare::Unheld(reach) => *reach,
            _ => f64::INFINITY,
        };
        self.0.iter().fold(natural.clone(), |all, spare| all.push(side * reach(spare)))
    }

    /// A point at which the natural unknowns are `u`.
    pub fn above(&self, u: &Vector) -> Vector {
        let mut v = u.clone();
        for spare in &self.0 {
            v = v.push(0.0);
            match (spare, v.len() - 1) {
                (&Spare::Scale(_), k) => v[k] = 1.0,
                (&Spare::Phase(j), k) => (v[j], v[k]) = (0.6 * u[j].exp(), 0.8 * u[j].exp()),
                _ => {}
            }
        }
        v
    }

    /// The natural unknowns, and their derivatives in all.
    pub fn natural(&self, v: &Vector) -> (Vector, DMatrix<f64>) {
        let n = v.len() - self.count();
        let (mut u, mut slopes) = (v.rows(0, n).into_owned(), DMatrix::identity(n, v.len()));
        for (k, spare) in (n..).zip(&self.0) {
            match *spare {
                Spare::Scale(j) => {
                    (u[j], slopes[(j, j)], slopes[(j, k)]) = (v[j] * v[k], v[k], v[j])
                }
                Spare::Phase(j) => {
                    let square = v[j] * v[j] + v[k] * v[k];
                    (u[j], slopes[(j, j)], slopes[(j, k)]) =
                        (0.5 * square.ln(), v[j] / square, v[k] / square);
                }
                _ => {}
            }
        }
        for (k, spare) in (n..).zip(&self.0) {
            if let Spare::Dependent(column) | Spare::Fixed(column) = spare {
                u += column * v[k];
                slopes.set_column(k, column);
            }
        }
        (u, slopes)
    }

    /// The natural unknowns' Hessians, weighted by a gradient in them.
    pub fn bend(&self, v: &Vector, gradient: &Vector) -> DMatrix<f64> {
        let mut sum = DMatrix::zeros(v.len(), v.len());
        for (k, spare) in (gradient.len()..).zip(&self.0) {
            let (j, own, mixed) = match *spare {
                Spare::Scale(j) => (j, 0.0, 1.0),
                Spare::Phase(j) => {
                    let fourth = (v[j] * v[j] + v[k] * v[k]).powi(2);
                    (j, (v[k] * v[k] - v[j] * v[j]) / fourth, -2.0 * v[j] * v[k] / fourth)
                }
                _ => continue,
            };
            (sum[(j, j)], sum[(k, k)]) = (gradient[j] * own, -gradient[j] * own);
            (sum[(j, k)], sum[(k, j)]) = (gradient[j] * mixed, gradient[j] * mixed);
        }
        sum
    }
}
