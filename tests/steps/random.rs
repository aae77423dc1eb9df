//! Seeded random models, against listing every choice and against good_lp's integer solver.

use good_lp::{
    Expression, ProblemVariables, ResolutionError, Solution as _, SolverModel, variable,
};
use minimax::prelude::*;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

const STOCK: [f64; 7] = [-3.3, -1.5, -0.22, 0.47, 1.0, 2.2, 4.7];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Linear,
    Convex,
    Wavy,
}

/// The real `offset` has a closed form: it centres the residuals.
#[derive(Clone, Debug)]
struct Data {
    kind: Kind,
    n: usize,
    reach: i32,
    a: Vec<Vec<f64>>,
    b: Vec<f64>,
    rows: Vec<Vec<f64>>,
    caps: Vec<f64>,
    has_offset: bool,
}

fn data(seed: u64, kind: Kind, n: usize, reach: i32) -> Data {
    let mut random = SmallRng::seed_from_u64(seed);
    let (terms, rows) = (random.random_range(n + 1..4 * n), random.random_range(0..4));
    let mut table = |rows: usize, columns: usize, size: f64| -> Vec<Vec<f64>> {
        (0..rows)
            .map(|_| (0..columns).map(|_| random.random_range(-size..size)).collect())
            .collect()
    };
    let (a, b, caps, rows) = (
        table(terms, n + 1, 1.0),
        table(1, terms, 3.0).concat(),
        table(1, rows, 3.0).concat(),
        table(rows, n + 1, 1.0),
    );
    Data { kind, n, reach, a, b, rows, caps, has_offset: seed.is_multiple_of(2) }
}

fn solve(data: &Data) -> Result<(f64, Option<f64>), minimax::Error> {
    let Data { n, reach, a, b, rows, caps, has_offset, .. } = data;
    let (is_convex, is_wavy) = (data.kind == Kind::Convex, data.kind == Kind::Wavy);
    macro_rules! solved {
        ($offset:ident: $($declared:tt)*) => {
            minimax! {
                var q[n]: integer in -reach..=reach, r: one_of(STOCK);
                $($declared)*;
                let x = [if k < n { q[k] } else { r } for k in 0..=n];
                let extra = if is_convex { norm(x - 1) / 4 + sum(x^2) / 20 } else if is_wavy { sum(sin(x)) / 2 + x[0] * x[1] / 5 } else { 0 };
                minimize max(abs(a * x - b + $offset) + extra)
                s.t. rows * x <= caps
            }.solve().map(|found| (found.objective(), found.lower_bound()))
        };
    }
    if *has_offset { solved!(offset: var offset) } else { solved!(offset: let offset = 0) }
}

fn by_listing(data: &Data) -> Option<f64> {
    let width = 2 * data.reach as usize + 1;
    let dot = |row: &[f64], x: &[f64]| row.iter().zip(x).map(|(a, x)| a * x).sum::<f64>();
    let value = |choice: usize| {
        let whole = |k: usize| {
            (choice / STOCK.len() / width.pow(k as u32) % width) as f64 - f64::from(data.reach)
        };
        let x: Vec<f64> = (0..data.n).map(whole).chain([STOCK[choice % STOCK.len()]]).collect();
        let misses = data.a.iter().zip(&data.b).map(|(row, b)| dot(row, &x) - b);
        let (lo, hi) = misses.fold((f64::INFINITY, f64::NEG_INFINITY), |(lo, hi), miss| {
            (lo.min(miss), hi.max(miss))
        });
        let extra = match data.kind {
            Kind::Linear => 0.0,
            Kind::Convex => {
                x.iter().map(|x| (x - 1.0).powi(2)).sum::<f64>().sqrt() / 4.0 + dot(&x, &x) / 20.0
            }
            Kind::Wavy => x.iter().map(|x| x.sin()).sum::<f64>() / 2.0 + x[0] * x[1] / 5.0,
        };
        let holds = data.rows.iter().zip(&data.caps).all(|(row, &cap)| dot(row, &x) <= cap);
        holds.then_some(extra + if data.has_offset { (hi - lo) / 2.0 } else { hi.max(-lo) })
    };
    (0..STOCK.len() * width.pow(data.n as u32)).filter_map(value).min_by(f64::total_cmp)
}

/// How many seeds match the listing. A bound, an infeasibility and a value below the least are never wrong.
fn matches(kind: Kind, seeds: impl Iterator<Item = u64>) -> usize {
    let agrees = |&seed: &u64| {
        let data = data(seed, kind, 2 + seed as usize % 3, 3);
        match (solve(&data), by_listing(&data)) {
            (Ok((found, bound)), Some(least)) => {
                assert!(
                    found > least - 1e-7 && bound.is_none_or(|bound| bound <= least + 1e-12),
                    "seed {seed}"
                );
                assert_eq!(bound.is_some(), kind != Kind::Wavy, "seed {seed}");
                found - least < 2e-6 * (1.0 + least.abs())
            }
            (Err(error), None) => error.kind() == ErrorKind::Infeasible,
            (found, least) => panic!("seed {seed}: {found:?} against {least:?}"),
        }
    };
    seeds.filter(agrees).count()
}

#[test]
fn linear_and_convex_models_always_match_the_listing() {
    assert_eq!((matches(Kind::Linear, 0..300), matches(Kind::Convex, 0..300)), (300, 300));
}

#[test]
fn most_nonconvex_models_match_it() {
    let [mixed, stepped] = [0, 1].map(|first| matches(Kind::Wavy, (first..300).step_by(2)));
    println!("of 150 each: {mixed} with a real unknown, {stepped} without");
    assert!(mixed >= 135 && stepped == 150);
}

fn by_good_lp(data: &Data) -> Result<f64, ResolutionError> {
    let mut variables = ProblemVariables::new();
    let whole = variables.add_vector(variable().integer().min(-data.reach).max(data.reach), data.n);
    let (picks, level) =
        (variables.add_vector(variable().binary(), STOCK.len()), variables.add(variable().min(0)));
    let offset = variables.add(if data.has_offset {
        variable().min(-1e3).max(1e3)
    } else {
        variable().min(0).max(0)
    });
    let stock: Expression = picks.iter().zip(STOCK).map(|(&pick, value)| pick * value).sum();
    let dot = |row: &[f64]| {
        whole.iter().zip(row).map(|(&q, &a)| q * a).sum::<Expression>()
            + stock.clone() * row[data.n]
    };
    let mut program = variables
        .minimise(level)
        .using(good_lp::microlp)
        .with(picks.iter().sum::<Expression>().eq(1));
    for (row, &b) in data.a.iter().zip(&data.b) {
        program = program
            .with((dot(row) + offset - b).leq(level))
            .with((b - dot(row) - offset).leq(level));
    }
    let rows = data.rows.iter().zip(&data.caps).map(|(row, &cap)| dot(row).leq(cap));
    program.with_all(rows).solve().map(|solution| solution.value(level))
}

#[test]
fn larger_linear_models_agree_with_good_lp() {
    for seed in 0..40 {
        let data = data(seed, Kind::Linear, 6, 12);
        let (found, least) = (solve(&data).unwrap().0, by_good_lp(&data).unwrap());
        assert!((found - least).abs() < 1e-5, "seed {seed}: {found} against {least}");
    }
}
