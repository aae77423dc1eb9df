//! Seeded random choices, against listing them all. Each kind ends on another of the search's engines.

use minimax::prelude::*;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

type Found = Result<(f64, Option<f64>), minimax::Error>;

macro_rules! solved {
    ($($model:tt)*) => { minimax! { $($model)* }.solve().map(|found| (found.objective(), found.lower_bound())) };
}

fn table(
    random: &mut SmallRng,
    rows: usize,
    columns: usize,
    range: std::ops::Range<f64>,
) -> Vec<Vec<f64>> {
    (0..rows).map(|_| (0..columns).map(|_| random.random_range(range.clone())).collect()).collect()
}

/// Every list of `count` digits below `base`.
fn lists(count: usize, base: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..base.pow(count as u32))
        .map(move |n| (0..count).map(|k| n / base.pow(k as u32) % base).collect())
}

fn most(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::NEG_INFINITY, f64::max)
}

fn assert_agrees(seed: u64, found: Found, listed: impl Iterator<Item = Option<f64>>, size: f64) {
    match (found, listed.flatten().min_by(f64::total_cmp)) {
        (Ok((value, bound)), Some(least)) => {
            assert!(
                (value - least).abs() <= 2e-6 * least.abs() + 1e-7 * size,
                "seed {seed}: {value} against {least}"
            );
            assert!(
                bound.is_none_or(|bound| bound <= least + 1e-12 * size),
                "seed {seed}: {bound:?} beats {least}"
            );
        }
        (Err(error), None) => {
            assert_eq!(error.kind(), ErrorKind::Infeasible, "seed {seed}: {error}")
        }
        (found, least) => panic!("seed {seed}: {found:?} against {least:?}"),
    }
}

/// Jobs go to machines of limited room. The level is that of a job or of a machine, in any units and of either sign.
fn assignment(seed: u64) {
    let random = &mut SmallRng::seed_from_u64(seed);
    let (jobs, machines) = (random.random_range(4..8), random.random_range(2..5));
    let [unit, litre] = [(); 2].map(|()| 10f64.powi(random.random_range(-9..10)));
    let mut time =
        table(random, jobs, machines, if seed.is_multiple_of(3) { -9.0..-1.0 } else { 1.0..9.0 });
    time.iter_mut()
        .flatten()
        .for_each(|time| *time = unit * if seed % 5 < 2 { time.round() } else { *time });
    let (price, need) =
        (table(random, jobs, machines, 0.0..3.0), table(random, jobs, machines, 1.0..4.0));
    let (room, weight) = (
        random.random_range(1.5..4.0) * jobs as f64 / machines as f64,
        [0.0, 0.0, 0.2, 2.0][seed as usize / 2 % 4],
    );
    let is_summed = seed % 2 == 1;
    let found = solved! {
        var x[jobs][machines]: binary;
        let levels = if is_summed { machines } else { jobs };
        let level(k) = if is_summed { sum(time[i][k] * x[i][k] for i in 0..jobs) } else { dot(time[k], x[k]) };
        minimize max(level(k) for k in 0..levels) + weight * unit * sum(dot(price[i], x[i]) for i in 0..jobs)
        s.t. sum(x[i]) == 1 for i in 0..jobs,
             sum(litre * need[i][j] * x[i][j] for i in 0..jobs) <= litre * room for j in 0..machines
    };
    let value = |on: Vec<usize>| {
        let load = |of: &[Vec<f64>], j: usize| {
            (0..jobs).filter(|&i| on[i] == j).map(|i| of[i][j]).sum::<f64>()
        };
        let level = if is_summed {
            most((0..machines).map(|j| load(&time, j)))
        } else {
            most((0..jobs).map(|i| time[i][on[i]]))
        };
        let cost: f64 = (0..machines).map(|j| load(&price, j)).sum();
        (0..machines).all(|j| load(&need, j) <= room).then_some(level + weight * unit * cost)
    };
    assert_agrees(seed, found, lists(jobs, machines).map(value), unit);
}

/// Plants are opened by switches with a needlessly large factor, and the cheapest of them meet a demand.
fn plants(seed: u64) {
    let random = &mut SmallRng::seed_from_u64(seed);
    let ([watt, euro], big) = (
        [(); 2].map(|()| 10f64.powi(random.random_range(-6..9))),
        10f64.powi(random.random_range(1..10)),
    );
    let (mut data, demand) = (table(random, 7, 3, 1.0..9.0), random.random_range(2.0..40.0));
    data.sort_by(|a, b| a[1].total_cmp(&b[1]));
    let found = solved! {
        var open[7]: binary, made[7] in 0..;
        minimize euro * sum(data[k][0] * open[k] + data[k][1] * made[k] / watt for k in 0..7)
        s.t. sum(made) == demand * watt, made <= big * watt * open, made[k] <= data[k][2] * watt for k in 0..7
    };
    let value = |open: Vec<usize>| {
        let (mut left, mut cost) = (demand, 0.0);
        for plant in (0..7).filter(|&k| open[k] == 1).map(|k| &data[k]) {
            (cost, left) = (
                cost + plant[0] + plant[1] * f64::min(left, plant[2]),
                f64::max(left - plant[2], 0.0),
            );
        }
        (left == 0.0).then_some(euro * cost)
    };
    assert_agrees(seed, found, lists(7, 2).map(value), euro);
}

/// What the machines leave of a budget is split in two, best in the ratio of the squares of the weights. The start
/// is outside the domain for many choices.
fn budget(seed: u64) {
    let random = &mut SmallRng::seed_from_u64(seed);
    let (data, unit) = (table(random, 3, 2, 0.5..3.0), 10f64.powi(random.random_range(-3..4)));
    let ([cost, gain, weight], total) =
        ([0, 1, 2].map(|k| data[k].clone()), random.random_range(3.0..12.0));
    let (least, has_row) = (random.random_range(0.0..3.0), seed.is_multiple_of(2));
    let found = solved! {
        var n[2]: integer in 0..=4, y in 0.. = 2.5 * unit;
        let left = total - dot(cost, n) - y / unit;
        minimize -(weight[0] * sqrt(y / unit) + weight[1] * sqrt(left) + dot(gain, n))
        s.t. sum(n) >= least, left >= 0 for k in 0..1 if has_row
    };
    let value = |n: Vec<usize>| {
        let dot = |row: &[f64]| row[0] * n[0] as f64 + row[1] * n[1] as f64;
        let value = -((total - dot(&cost)).sqrt() * weight[0].hypot(weight[1]) + dot(&gain));
        (value.is_finite() && dot(&[1.0; 2]) >= least).then_some(value)
    };
    assert_agrees(seed, found, lists(2, 5).map(value), 1.0);
}

/// Parts from a catalogue in no order, which are joined by a product or are not.
fn parts(seed: u64) {
    let random = &mut SmallRng::seed_from_u64(seed);
    let (data, coupling) = (table(random, 3, 13, 0.2..3.0), f64::from(seed.is_multiple_of(2)));
    let (target, cap) = (random.random_range(0.5..4.0), random.random_range(2.0..9.0));
    let found = solved! {
        var k[5]: integer in 0..=12;
        let joint = if coupling > 0 { data[0][k[0]] * data[0][k[1]] / data[1][k[2]] } else { 0 };
        minimize max(i / data[1][k[i]] + ln(data[0][k[i]] - 0.4) for i in 0..5) + abs(joint - target)
        s.t. sum(data[2][k[i]] for i in 0..5) <= cap
    };
    let value = |k: Vec<usize>| {
        let joint = coupling * data[0][k[0]] * data[0][k[1]] / data[1][k[2]];
        let is_allowed = k.iter().all(|&k| data[0][k] > 0.4)
            && k.iter().map(|&k| data[2][k]).sum::<f64>() <= cap;
        is_allowed.then(|| {
            most((0..5).map(|i| i as f64 / data[1][k[i]] + (data[0][k[i]] - 0.4).ln()))
                + (joint - target).abs()
        })
    };
    assert_agrees(seed, found, lists(5, 13).map(value), 1.0);
}

macro_rules! surveys {
    ($($name:ident: $count:literal)*) => {
        $(mod $name {
            #[test]
            fn a_slice_matches_the_listing() {
                (0..$count).for_each(super::$name);
            }

            #[test]
            #[ignore = "a long survey"]
            fn all_match_the_listing() {
                ($count..20 * $count).for_each(super::$name);
            }
        })*
    };
}

surveys!(assignment: 120 plants: 100 budget: 100 parts: 6);
