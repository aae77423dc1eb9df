//! Designs with tables, losses and exclusions, in the units that they come in.

use crate::assert_reaches;
use crate::assertions::assert_near;
use minimax::math::*;
use minimax::prelude::*;

/// Value: Clarabel.
#[test]
fn hubers_loss() {
    let noise = |k: i32| 30.0 * f64::from(37 * k).sin() + if k % 17 == 0 { 900.0 } else { 0.0 };
    for (share, expected) in [(1.0, 253780.8666), (0.0, 1.0)] {
        let y: Vec<f64> =
            (0..200).map(|k| 2e3 + 5e2 * f64::from(k) / 199.0 + share * noise(k)).collect();
        let model = minimax! {
            var a, b;
            let loss(r) = if abs(r) <= 20 { r^2 / 2 } else { 20 * (abs(r) - 10) };
            minimize 1 - share + sum(loss(a + b * k / 199 - y[k]) for k in 0..200)
        };
        assert_reaches(&model, expected);
    }
}

/// Values: HiGHS on each set of six points, of which these are the lowest. Each local optimum is one of those.
#[test]
fn the_least_median_of_residuals() {
    let model = minimax! {
        var a = 1, b = 0.5;
        let y(t) = 1 + 0.5 * t + 0.1 * sin(7 * t) + if t % 4 == 1 { 9 } else { 0 };
        minimize sort([abs(a + b * t - y(t)) for t in 0..11])[5]
    };
    let found = model.solve().unwrap().objective();
    let optima = [0.046912660, 0.063155406, 0.064745821, 0.064805727, 0.067481043, 0.074773806];
    assert!(optima.iter().any(|best: &f64| (found - best).abs() < 1e-8), "{found}");
}

/// The least of a table of 2,001 rows is on a knot.
#[test]
fn a_long_table() {
    let speeds: Vec<f64> = (0..=2000).map(|k| 1e3 + 3.0 * f64::from(k)).collect();
    let fuel: Vec<f64> = speeds.iter().map(|n| 2e-4 * (1.0 + (n / 4321.0).ln().powi(2))).collect();
    let least = fuel.iter().copied().fold(f64::INFINITY, f64::min);
    let solution =
        assert_reaches(&minimax! { var n = 1200; minimize interp(speeds, fuel, n) }, least);
    assert_near(solution.vars().n, 4321.0, 1e-6);
}

/// A chord of `t²` over a stretch `h` is off by `h² / 8` when it is lowered half way.
#[test]
fn the_heights_of_a_table_over_an_interval() {
    let model = minimax! { var y[5]; minimize max(abs(interp([0, 0.25, 0.5, 0.75, 1], y, t) - t^2) for t in interval(0, 1)) };
    let solution = Solver::new().prove(true).solve(&model).unwrap();
    assert!(solution.is_global());
    assert_near(solution.proved_bound().unwrap(), 1.0 / 128.0, 1e-6);
}

/// An amplifier that saturates, as near to a parabola as can be. The peak at its knee moves with the unknowns.
#[test]
fn a_saturation_over_an_interval() {
    let model = minimax! { var gain = 1, top = 0.8; minimize max(abs(min(gain * t, top) - t * (2 - t)) for t in interval(0, 1)) };
    let solution = model.solve().unwrap();
    // With the error e, the gain is 2 - 2√e, the top is 1 - e, and the knee is at (1 + √2)√e.
    let root = 1.0 / (1.0 + 2.0 * std::f64::consts::SQRT_2);
    assert_near(solution.objective(), root * root, 1e-7);
}

/// Whatever the order of five jobs on one machine, it is never idle.
#[test]
fn jobs_that_may_not_overlap() {
    let hours = [3600.0, 7200.0, 1800.0, 900.0, 5400.0];
    let model = minimax! {
        var middle[5];
        minimize max(middle[i] + hours[i] / 2 for i in 0..5)
        s.t. middle[i] >= hours[i] / 2 for i in 0..5,
             abs(middle[i] - middle[j]) >= (hours[i] + hours[j]) / 2 for i in 0..5 for j in 0..i
    };
    assert_reaches(&model, 18900.0);
}

/// Two pipes in parallel, whose drops go with the signed square of the flow.
#[test]
fn flows_that_may_reverse() {
    let model = minimax! {
        var q[2], head in -5e5..=5e5;
        minimize head
        s.t. head == 2e7 * q[0] * abs(q[0]), head == 8e7 * q[1] * abs(q[1]), sum(q) >= -0.15
    };
    assert_reaches(&model, -2e5);
}

/// A tariff that is cheaper past 100 units, for whole crates of 30.
#[test]
fn a_discount_with_whole_unknowns() {
    let model = minimax! {
        var crates: integer in 0..=9, loose in 0..;
        minimize min(2 * 30 * crates, 100 + 30 * crates) + 2.5 * loose
        s.t. 30 * crates + loose >= 170
    };
    assert_reaches(&model, 280.0);
}

/// CUTE's CONCON, a small gas network. Value: IPOPT.
#[test]
fn a_gas_network() {
    let model = minimax! {
        let inlet = [0, 2, 3, 5];
        var p[7] = 965, q[4] = [100, 100, -100, -100], feed[4] = 1000;
        let head(i) = p[i] * abs(p[i]);
        minimize -sum(p[i] for i in 0..7)
        s.t. head(inlet[k]) - head(inlet[k] + 1) == 0.597053452 * q[k] * abs(q[k])^0.8539 for k in 0..4,
             q[0] == feed[2], q[0] == feed[0], q[1] == feed[0], q[1] == q[2] + 1000,
             q[2] == -feed[1], q[3] == -feed[1], q[3] == -feed[3], feed[3] <= 400,
             p[0] <= 914.73, p[2] <= 904.73, p[4] <= 904.73, p[6] <= 914.73
    };
    assert_reaches(&model, -6230.795562);
}

/// Thirteen points fit at a half, in a pattern with many ties that hold nothing back.
#[test]
fn points_far_apart_in_a_street_grid() {
    let model = minimax! {
        let scatter(i, j) = abs(sin(0.7312 * (31 * i^2 + 17 * j^2 + 7 * i * j + i + 3)));
        var p[12][2] in 0..=1 = [[scatter(i, j) for j in 0..2] for i in 0..12];
        maximize min(norm(p[i] - p[j], 1) for i in 0..12 for j in 0..i)
    };
    assert_reaches(&model, 0.5);
}

/// Many inputs rest on the corner of their saturation. Value: the same model with bounds, which is convex.
#[test]
fn inputs_that_saturate() {
    let clipped = minimax! {
        var u[40];
        minimize 1e-3 * dot(u, u) + (sum(max(-1, min(1, u[i])) * (40 - i) / 40 for i in 0..40) - 19)^2
    };
    let bounded = minimax! {
        var u[40] in -1..=1;
        minimize 1e-3 * dot(u, u) + (sum(u[i] * (40 - i) / 40 for i in 0..40) - 19)^2
    };
    assert_reaches(&clipped, bounded.solve().unwrap().objective());
}
