//! Judges a verdict in the problem's natural units. It shares no code with the solver, and takes
//! nothing from it but the point.

use super::problem::{Planted, Row, Truth};
use minimax::{Error, ErrorKind, Solution};
use nalgebra::{DMatrix, DVector};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

type Vector = DVector<f64>;

#[derive(Debug)]
pub enum Judgement {
    Right,
    /// An error that claims nothing untrue.
    GaveUp(String),
    False(String),
}

pub fn judge(planted: &Planted, result: &Result<Solution<Vec<f64>>, Error>) -> Judgement {
    match (result, planted.truth) {
        (Ok(_), Truth::Infeasible | Truth::Unbounded) => {
            Judgement::False(format!("Ok, but it is {:?}", planted.truth))
        }
        (Ok(solution), _) => fault_of(planted, &planted.natural(solution.x()))
            .map_or(Judgement::Right, Judgement::False),
        (Err(error), truth) => match (error.kind(), truth) {
            (ErrorKind::Infeasible, Truth::Infeasible)
            | (ErrorKind::Unbounded, Truth::Unbounded) => Judgement::Right,
            (ErrorKind::Infeasible | ErrorKind::Unbounded, _) => {
                Judgement::False(format!("{truth:?}, but {error:?}"))
            }
            _ => Judgement::GaveUp(format!("{truth:?}: {error:?}")),
        },
    }
}

fn worst(rows: &[Row], u: &Vector) -> f64 {
    rows.iter().map(|row| row.value(u)).fold(f64::NEG_INFINITY, f64::max)
}

fn violation(planted: &Planted, u: &Vector) -> f64 {
    let equalities = planted.equalities.iter().map(|row| row.value(u).abs()).fold(0.0, f64::max);
    worst(&planted.inequalities, u)
        .max(equalities)
        .max((&planted.lower - u).max())
        .max((u - &planted.upper).max())
}

fn fault_of(planted: &Planted, u: &Vector) -> Option<String> {
    let (objective, violation) = (worst(&planted.terms, u), violation(planted, u));
    let size = 1.0
        + planted.terms.iter().map(|row| row.gradient(u).amax()).fold(objective.abs(), f64::max);
    if violation > 1e-6 * (1.0 + u.amax()) {
        return Some(format!("Ok with violation {violation:e}"));
    }
    if planted.truth == Truth::Convex {
        return (objective.abs() > 1e-6 * size)
            .then(|| format!("Ok at {objective:e}, and the optimum is 0"));
    }
    // The planted point is stationary by construction.
    let residual = if u.amax() < 1e-8 { 0.0 } else { stationarity(planted, u, objective, size) };
    if residual > 1e-5 {
        return Some(format!("Ok with stationarity {residual:e}"));
    }
    lower_neighbour(planted, u, objective - 1e-6 * size)
        .map(|lower| format!("Ok at {objective}, with {lower} close by"))
}

/// The least size of `Σ y ∇row` and `10 Σ y gap` together, with `y ≥ 0` and the terms' `y` adding to 1.
fn stationarity(planted: &Planted, u: &Vector, objective: f64, size: f64) -> f64 {
    let (n, mut columns) = (u.len(), Vec::new());
    let mut add = |gradient: Vector, gap: f64, share: f64| {
        columns.push((gradient.push(10.0 * gap.max(0.0)) / size).push(share))
    };
    planted.terms.iter().for_each(|row| add(row.gradient(u), objective - row.value(u), 1.0));
    planted.inequalities.iter().for_each(|row| add(row.gradient(u), -row.value(u), 0.0));
    for sign in [1.0, -1.0] {
        planted.equalities.iter().for_each(|row| add(row.gradient(u) * sign, 0.0, 0.0));
        let bound = if sign > 0.0 { &planted.upper } else { &planted.lower };
        for j in (0..n).filter(|&j| bound[j].is_finite()) {
            add(
                Vector::from_fn(n, |i, _| if i == j { sign } else { 0.0 }),
                (u[j] - bound[j]).abs(),
                0.0,
            );
        }
    }
    nonnegative_least_squares(&DMatrix::from_columns(&columns), &Vector::zeros(n + 1).push(1.0))
}

/// The least residual, by the active-set method of Lawson and Hanson (1974).
fn nonnegative_least_squares(a: &DMatrix<f64>, b: &Vector) -> f64 {
    let (mut y, mut free) = (Vector::zeros(a.ncols()), Vec::new());
    for _ in 0..10 * a.ncols() {
        let slopes = a.tr_mul(&(b - a * &y));
        let Some(entering) = (0..a.ncols())
            .filter(|k| !free.contains(k) && slopes[*k] > 1e-15)
            .max_by(|&i, &j| slopes[i].total_cmp(&slopes[j]))
        else {
            break;
        };
        free.push(entering);
        while !free.is_empty() {
            let fit = a.select_columns(&free).svd(true, true).solve(b, 1e-13).unwrap();
            let limits = free
                .iter()
                .zip(&fit)
                .filter(|(_, fit)| **fit <= 0.0)
                .map(|(&k, fit)| y[k] / (y[k] - fit + 1e-300));
            let step = limits.fold(1.0, f64::min);
            free.iter().zip(&fit).for_each(|(&k, fit)| y[k] += step * (fit - y[k]));
            if step == 1.0 {
                break;
            }
            free.retain(|&k| y[k] > 1e-14);
        }
    }
    (b - a * &y).norm()
}

/// A clearly lower value at a feasible point nearby, which would show a saddle.
fn lower_neighbour(planted: &Planted, u: &Vector, level: f64) -> Option<f64> {
    let mut random = SmallRng::seed_from_u64(0);
    let neighbours = (0..200).map(|_| {
        Vector::from_fn(u.len(), |j, _| {
            (u[j] + random.random_range(-3e-3..3e-3)).clamp(planted.lower[j], planted.upper[j])
        })
    });
    neighbours
        .filter(|other| violation(planted, other) <= 0.0)
        .map(|other| worst(&planted.terms, &other))
        .find(|&value| value < level)
}
