//! Seeded sets in careless units, against closed forms and enumerated vertices.

use minimax::prelude::*;
use minimax::{Error, Solution, Vars};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use std::ops::Range;

/// Rows of `(nominal + spread * d) · x <= limit`, where each coordinate of `d` has its own unit.
struct Rows {
    gain: Vec<f64>,
    nominal: Vec<Vec<f64>>,
    spread: Vec<Vec<f64>>,
    unit: Vec<f64>,
    limit: f64,
    size: f64,
}

impl Rows {
    fn new(random: &mut SmallRng, n: usize) -> Self {
        let (rows, limit) = (1 + (3.0 * random.random::<f64>()) as usize, decades(random, 4.0));
        let mut table = |rows: usize, lo: f64, hi: f64| -> Vec<Vec<f64>> {
            (0..rows)
                .map(|_| (0..n).map(|_| lo + (hi - lo) * random.random::<f64>()).collect())
                .collect()
        };
        let (gain, nominal, spread) =
            (table(1, 0.5, 2.0).remove(0), table(rows, 0.5, 2.0), table(rows, -1.0, 1.0));
        Self {
            gain,
            nominal,
            spread,
            unit: (0..n).map(|_| decades(random, 5.0)).collect(),
            limit,
            size: 0.2 + 0.8 * random.random::<f64>(),
        }
    }
}

fn decades(random: &mut SmallRng, most: f64) -> f64 {
    10f64.powf(most * (2.0 * random.random::<f64>() - 1.0))
}

fn objective<V: Vars>(result: Result<Solution<V>, Error>) -> Result<f64, Error> {
    result.map(|solution| solution.objective())
}

/// The set's spelling, and the cone form written by hand.
fn ball(
    Rows { gain, nominal, spread, unit, limit, size }: Rows,
    is_bent: bool,
) -> [Result<f64, Error>; 2] {
    let (n, low) = (gain.len(), Vec::from_iter(unit.iter().map(|unit| -unit)));
    let affine = minimax! {
        var x[n] in 0..;
        let load(i, d) = sum((nominal[i][k] + spread[i][k] * d[k] / unit[k]) * x[k] for k in 0..n);
        maximize dot(gain, x)
        s.t. load(i, d) <= limit for i in 0..nominal.len() for d[n] in interval(low, unit) if norm([d[k] / unit[k] for k in 0..n]) <= size
    };
    let bent = minimax! {
        var x[n] in 0..;
        let load(i, d) = sum((nominal[i][k] + spread[i][k] * d[k] / unit[k]) * x[k] for k in 0..n);
        maximize dot(gain, x)
        s.t. asinh(load(i, d) / limit) <= asinh(1)
            for i in 0..nominal.len() for d[n] in interval(low, unit) if sum((d[k] / unit[k])^2 for k in 0..n) <= size^2
    };
    let by_hand = minimax! {
        var x[n] in 0..;
        maximize dot(gain, x)
        s.t. dot(nominal[i], x) + size * norm([spread[i][k] * x[k] for k in 0..n]) <= limit for i in 0..nominal.len()
    };
    [
        if is_bent { objective(bent.solve()) } else { objective(affine.solve()) },
        objective(by_hand.solve()),
    ]
}

/// The set's spelling, and a row for each vertex: all the budget goes to whole shares, and the rest to one more.
fn budget(
    Rows { gain, nominal, spread, unit, limit, size }: Rows,
    is_bent: bool,
) -> [Result<f64, Error>; 2] {
    let (n, low, total) =
        (gain.len(), Vec::from_iter(unit.iter().map(|unit| -unit)), size * gain.len() as f64 * 0.7);
    let levels = [0.0, 1.0, -1.0, total.fract(), -total.fract()];
    let point =
        |code: usize| Vec::from_iter((0..n as u32).map(|k| levels[code / 5usize.pow(k) % 5]));
    let is_vertex =
        |point: &Vec<f64>| (point.iter().map(|v| v.abs()).sum::<f64>() - total).abs() < 1e-12;
    let vertices: Vec<_> = (0..5usize.pow(n as u32)).map(point).filter(is_vertex).collect();
    let affine = minimax! {
        var x[n] in 0..;
        let load(i, d) = sum((nominal[i][k] + spread[i][k] * d[k] / unit[k]) * x[k] for k in 0..n);
        maximize dot(gain, x)
        s.t. load(i, d) <= limit for i in 0..nominal.len() for d[n] in interval(low, unit) if sum(abs(d[k]) / unit[k] for k in 0..n) <= total
    };
    let bent = minimax! {
        var x[n] in 0..;
        let load(i, d) = sum((nominal[i][k] + spread[i][k] * d[k] / unit[k]) * x[k] for k in 0..n);
        maximize dot(gain, x)
        s.t. asinh(load(i, d) / limit) <= asinh(1)
            for i in 0..nominal.len() for d[n] in interval(low, unit) if sum(abs(d[k]) / unit[k] for k in 0..n) <= total
    };
    let listed = minimax! {
        var x[n] in 0..;
        maximize dot(gain, x)
        s.t. sum((nominal[i][k] + spread[i][k] * vertex[k]) * x[k] for k in 0..n) <= limit for i in 0..nominal.len() for vertex in vertices
    };
    [
        if is_bent { objective(bent.solve()) } else { objective(affine.solve()) },
        objective(listed.solve()),
    ]
}

/// The most of a quadratic form over an ellipsoid or its surface is an eigenvalue.
fn form(random: &mut SmallRng, n: usize, is_surface: bool) -> [Result<f64, Error>; 2] {
    let half = nalgebra::DMatrix::from_fn(n, n, |_, _| 2.0 * random.random::<f64>() - 1.0);
    let (matrix, unit) =
        (&half + half.transpose(), Vec::from_iter((0..n).map(|_| decades(random, 5.0))));
    let (top, low) =
        (matrix.symmetric_eigenvalues().max(), Vec::from_iter(unit.iter().map(|unit| -unit)));
    let inside = minimax! {
        var a;
        let form(d) = sum(matrix[i][j] * d[i] / unit[i] * d[j] / unit[j] for i in 0..n for j in 0..n);
        minimize max(a^2 + 5 + form(d) for d[n] in interval(low, unit) if norm([d[k] / unit[k] for k in 0..n]) <= 1)
    };
    let surface = minimax! {
        var a;
        let form(d) = sum(matrix[i][j] * d[i] / unit[i] * d[j] / unit[j] for i in 0..n for j in 0..n);
        minimize max(a^2 + 5 + form(d) for d[n] in interval(low, unit) if norm([d[k] / unit[k] for k in 0..n]) == 1)
    };
    match is_surface {
        true => [objective(surface.solve()), Ok(5.0 + top)],
        false => [objective(inside.solve()), Ok(5.0 + top.max(0.0))],
    }
}

/// Fails on any wrong answer, and returns how many solves ended in an error.
pub fn survey(seeds: Range<u64>) -> usize {
    let (mut given_up, mut wrong) = (0, Vec::new());
    for seed in seeds.clone() {
        let (mut random, is_other) = (SmallRng::seed_from_u64(seed), seed / 3 % 2 == 1);
        let most = [if is_other { 8.0 } else { 60.0 }, 4.0, 7.0][seed as usize % 3];
        let n = 2 + (most * random.random::<f64>()) as usize;
        let [found, expected] = match seed % 3 {
            0 => ball(Rows::new(&mut random, n), is_other),
            1 => budget(Rows::new(&mut random, n), is_other),
            _ => form(&mut random, n, is_other),
        };
        match (found, expected.unwrap()) {
            (Ok(found), expected) if (found - expected).abs() <= 1e-6 * expected.abs() => {}
            (Ok(found), expected) => wrong.push((seed, found, expected)),
            (Err(error), _) => {
                println!("seed {seed}: {error}");
                given_up += 1;
            }
        }
    }
    println!("{} problems, {given_up} given up, {} false", seeds.count(), wrong.len());
    assert!(wrong.is_empty(), "{wrong:?}");
    given_up
}

#[test]
fn a_slice_of_the_seeded_sets_is_solved() {
    assert_eq!(survey(0..60), 0);
}

#[test]
#[ignore = "takes minutes"]
fn no_seeded_set_gets_a_wrong_answer() {
    assert!(survey(10_000..13_000) <= 3);
}
