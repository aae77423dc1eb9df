//! Dense problems of middle size, against the special solvers that a user would otherwise call. The
//! last of each table is a variant, to show that the gain does not rest on the plain form.

use crate::timing::{best_of, show};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};
use minimax::prelude::*;
use pm_remez::{BandSetting, constant, pm_parameters, pm_remez};
use std::f64::consts::PI;
use std::time::Duration;

/// An optimum, and the seconds that it took.
pub type Timed = (f64, f64);

const REPEATING: f64 = 0.5;

pub fn ours(problem: &impl Problem) -> Timed {
    let solver = Solver::new().time_limit(Duration::from_secs(30));
    best_of(REPEATING, || solver.solve(problem).map_or(f64::NAN, |solution| solution.objective()))
}

/// The least sum of the unknowns from `first` on, with `right - rows z` in the cones.
fn clarabel(first: usize, rows: &[(Vec<f64>, f64)], cones: &[SupportedConeT<f64>]) -> Timed {
    let (matrix, right): (Vec<_>, Vec<_>) = rows.iter().cloned().unzip();
    let (matrix, n) = (CscMatrix::from(&matrix), rows[0].0.len());
    let (cost, flat): (Vec<_>, _) =
        ((0..n).map(|j| f64::from(j >= first)).collect(), CscMatrix::zeros((n, n)));
    best_of(REPEATING, || {
        let settings = DefaultSettings { verbose: false, ..Default::default() };
        let mut solver =
            DefaultSolver::new(&flat, &cost, &matrix, &right, cones, settings).unwrap();
        solver.solve();
        solver.solution.obj_val
    })
}

/// Each entry is a name with our result and the peer's, which must agree to `within`.
pub fn table(
    peer: &str,
    within: f64,
    plain: impl Iterator<Item = (String, [Timed; 2])>,
    variant: impl FnOnce() -> (String, [Timed; 2]),
) {
    println!("| problem | minimax | {peer} | ratio |\n|---|--:|--:|--:|");
    let enter = |(name, [ours, theirs]): (String, [Timed; 2])| {
        assert!(
            (ours.0 / theirs.0 - 1.0).abs() < within,
            "{name}: {} against {}",
            ours.0,
            theirs.0
        );
        println!("| {name} | {} | {} | {:.2} |", show(ours.1), show(theirs.1), theirs.1 / ours.1);
        (theirs.1 / ours.1).ln()
    };
    let logarithms: Vec<f64> = plain.map(enter).collect();
    enter(variant());
    let mean = logarithms.iter().sum::<f64>() / logarithms.len() as f64;
    println!("\nGeometric mean of the first {}: {:.2}.", logarithms.len(), mean.exp());
}

/// A linear-phase low-pass filter, whose transition keeps the ripple near 1e-4.
fn filter(taps: usize, weight: f64) -> [Timed; 2] {
    let (half, pass, stop) = (taps / 2 + 1, 0.2, 0.2 + 4.5 / taps as f64);
    let problem = minimax! {
        var h[half];
        let gain(f) = sum(h[k] * cos(k * TAU * f) for k in 0..half);
        minimize max(abs(gain(f) - 1) for f in interval(0, pass), weight * abs(gain(f)) for f in interval(stop, 0.5))
    };
    let bands = [(0.0, pass, 1.0, 1.0), (stop, 0.5, 0.0, weight)].map(|(lo, hi, gain, weight)| {
        BandSetting::with_weight(lo, hi, constant(gain), constant(weight)).unwrap()
    });
    let remez = || pm_remez(&pm_parameters(taps, &bands).unwrap()).unwrap().weighted_error;
    [ours(&problem), best_of(REPEATING, remez)]
}

pub fn filters() {
    let plain = [31, 127, 511, 1023, 2047]
        .into_iter()
        .map(|taps| (format!("{taps} taps"), filter(taps, 1.0)));
    table("pm-remez", 2e-3, plain, || ("511 taps, weighted".into(), filter(511, 10.0)));
}

/// A low-pass filter with a third of its length as delay, and no tap above `cap`.
fn delayed_filter(taps: usize, cap: f64) -> [Timed; 2] {
    let (delay, stop) = (taps as f64 / 3.0, 1.0 + 16.0 / taps as f64);
    let grid = (0..=16 * taps).map(|i| PI * i as f64 / (16 * taps) as f64);
    let points: Vec<(f64, f64)> =
        grid.filter(|&w| w <= 1.0 || w >= stop).map(|w| (w, f64::from(w <= 1.0))).collect();
    let problem = minimax! {
        var h[taps] in ..=cap;
        let real(w, g) = sum(h[k] * cos(k * w) for k in 0..taps) - g * cos(delay * w);
        let imaginary(w, g) = sum(h[k] * sin(k * w) for k in 0..taps) - g * sin(delay * w);
        minimize max(hypot(real(w, g), imaginary(w, g)) for (w, g) in points)
    };
    let (mut rows, mut cones) =
        (Vec::new(), vec![SupportedConeT::SecondOrderConeT(3); points.len()]);
    for &(w, g) in &points {
        rows.push((unit(taps + 1, taps, -1.0), 0.0));
        rows.extend([f64::cos, f64::sin].map(|wave| {
            ((0..taps).map(|k| wave(k as f64 * w)).chain([0.0]).collect(), g * wave(delay * w))
        }));
    }
    if cap.is_finite() {
        rows.extend((0..taps).map(|k| (unit(taps + 1, k, 1.0), cap)));
        cones.push(SupportedConeT::NonnegativeConeT(taps));
    }
    [ours(&problem), clarabel(taps, &rows, &cones)]
}

fn unit(length: usize, place: usize, value: f64) -> Vec<f64> {
    (0..length).map(|j| if j == place { value } else { 0.0 }).collect()
}

pub fn complex() {
    let plain = [32, 64, 128, 256]
        .into_iter()
        .map(|taps| (format!("{taps} taps"), delayed_filter(taps, f64::INFINITY)));
    table("Clarabel", 1e-4, plain, || ("128 taps, bounded".into(), delayed_filter(128, 0.315)));
}

/// Entries from -1 to 1, from Knuth's linear congruential generator.
pub fn random(rows: usize, columns: usize) -> Vec<Vec<f64>> {
    let mut state = 12345u64;
    let mut next = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    };
    (0..rows).map(|_| (0..columns).map(|_| next()).collect()).collect()
}

/// The last column is the target.
fn largest_residual(a: &[Vec<f64>], n: usize, floor: f64) -> Timed {
    ours(
        &minimax! { var x[n] in floor..; minimize max(abs(sum(r[j] * x[j] for j in 0..n) - r[n]) for r in a) },
    )
}

/// A fit with the least largest residual, or the least sum of them, and no unknown below `floor`.
fn fit(n: usize, m: usize, is_summed: bool, floor: f64) -> (String, [Timed; 2]) {
    let a = random(m, n + 1);
    let own = match is_summed {
        true => ours(
            &minimax! { var x[n] in floor..; minimize sum(abs(sum(r[j] * x[j] for j in 0..n) - r[n]) for r in a) },
        ),
        false => largest_residual(&a, n, floor),
    };
    let (levels, mut rows) = (if is_summed { m } else { 1 }, Vec::new());
    for (i, row) in a.iter().enumerate() {
        rows.extend([1.0, -1.0].map(|sign| {
            (
                row[..n]
                    .iter()
                    .map(|entry| sign * entry)
                    .chain(unit(levels, i % levels, -1.0))
                    .collect(),
                sign * row[n],
            )
        }));
    }
    rows.extend((0..n).filter(|_| floor.is_finite()).map(|j| (unit(n + levels, j, -1.0), -floor)));
    let name = format!(
        "{n} × {m}{}{}",
        if is_summed { ", summed" } else { "" },
        if floor.is_finite() { ", bounded" } else { "" }
    );
    (name, [own, clarabel(n, &rows, &[SupportedConeT::NonnegativeConeT(rows.len())])])
}

pub fn dense() {
    let sizes = [(50, 1000, false), (200, 2000, false), (500, 2500, false), (200, 2000, true)];
    let plain = sizes.into_iter().map(|(n, m, is_summed)| fit(n, m, is_summed, f64::NEG_INFINITY));
    table("Clarabel", 1e-6, plain, || fit(200, 2000, false, 0.0));
}

/// Our time alone, to compare numbers of threads by.
pub fn threads() {
    println!(
        "1500 × 6000: {}",
        show(largest_residual(&random(6000, 1501), 1500, f64::NEG_INFINITY).1)
    );
}

/// With `is_guarded` it looks at a value, so its record holds for one point only.
fn bowl<D: Real>(v: &[D], centre: f64, is_guarded: bool) -> D {
    let part =
        |k: usize| (v[k] - centre) * (v[k] - centre) + (v[k] * v[(k + 1) % v.len()] * 0.1).exp();
    if is_guarded && v[0] > 1e6 { D::from(f64::NAN) } else { (0..v.len()).map(part).sum() }
}

fn called_and_written(n: usize, is_guarded: bool) -> [Timed; 2] {
    let called = minimax! { var v[n]; minimize max(bowl(v, c, is_guarded) for c in [1.0, 2.0]) };
    let written = minimax! {
        var v[n];
        minimize max(sum((v[k] - c)^2 + exp(0.1 * v[k] * v[(k + 1) % n]) for k in 0..n) for c in [1, 2])
    };
    [ours(&called), ours(&written)]
}

pub fn arguments() {
    let plain = [25, 100, 400]
        .into_iter()
        .map(|n| (format!("{n} arguments"), called_and_written(n, false)));
    table("written in the model", 1e-6, plain, || {
        ("100 arguments, with a branch".into(), called_and_written(100, true))
    });
}
