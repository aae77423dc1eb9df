//! A row over a set as it is written, against its cone form worked out by hand. Both are solved by minimax.

use crate::races::{Timed, ours, table};
use minimax::prelude::*;

/// The gain, the nominal load and the spread of each of `n` shares.
fn data(n: usize) -> [Vec<f64>; 3] {
    [(1.0, 0.3), (1.0, 0.2), (0.5, 0.3)].map(|(mean, swing)| {
        (0..n).map(|k| mean + swing * ((k * k) as f64 * swing).sin()).collect()
    })
}

fn ball(n: usize, radius: f64) -> [Timed; 2] {
    let [gain, load, spread] = data(n);
    let written = minimax! {
        var x[n] in 0..;
        maximize dot(gain, x)
        s.t. sum((load[k] + spread[k] * d[k]) * x[k] for k in 0..n) <= 1 for d[n] in interval(-1, 1) if norm(d) <= radius
    };
    let by_hand = minimax! {
        var x[n] in 0..;
        maximize dot(gain, x)
        s.t. dot(load, x) + radius * norm([spread[k] * x[k] for k in 0..n]) <= 1
    };
    [ours(&written), ours(&by_hand)]
}

/// The linear form is the dual of the worst case.
fn budget(n: usize, total: f64) -> [Timed; 2] {
    let [gain, load, spread] = data(n);
    let written = minimax! {
        var x[n] in 0..;
        maximize dot(gain, x)
        s.t. sum((load[k] + spread[k] * d[k]) * x[k] for k in 0..n) <= 1 for d[n] in interval(-1, 1) if sum(abs(d)) <= total
    };
    let by_hand = minimax! {
        var x[n] in 0.., excess[n] in 0.., price in 0..;
        maximize dot(gain, x)
        s.t. dot(load, x) + total * price + sum(excess) <= 1, price + excess[k] >= spread[k] * x[k] for k in 0..n
    };
    [ours(&written), ours(&by_hand)]
}

pub fn sets() {
    let balls = [10, 100].into_iter().map(|n| (format!("a ball of {n}"), ball(n, 1.0)));
    let budgets = [10, 100].into_iter().map(|n| (format!("a budget of {n}"), budget(n, 4.5)));
    table("by hand", 1e-6, balls.chain(budgets), || {
        ("a ball of 100, half as wide".into(), ball(100, 0.5))
    });
}
