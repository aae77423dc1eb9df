//! Models with more unknowns or rows than they need, as engineers write them. Each value has a closed form.

use crate::support::{PUBLISHED, assert_near};
use minimax::Complex;
use minimax::prelude::*;
use std::f64::consts::{PI, SQRT_2};

fn freedom<V>(solution: &Solution<V>) -> Option<String> {
    solution.to_string().lines().find(|line| line.contains("not unique")).map(String::from)
}

fn assert_share(found: f64, expected: f64) {
    assert_near(found / expected, 1.0, 1e-6);
}

/// The loop misses by 6 mm, which three sights share.
#[test]
fn a_levelling_network_needs_no_datum() {
    let sights = [(0, 1, 1.204), (1, 2, 0.511), (2, 0, -1.709), (2, 3, 3.3)];
    for datum in [0.0, -0.001, 412.0] {
        let problem = minimax! {
            var height[4] = datum;
            minimize max(abs(height[b] - height[a] - rise) for (a, b, rise) in sights)
        };
        for method in PUBLISHED.into_iter().chain([Method::Auto, Method::InteriorPoint]) {
            let solution = Solver::new().method(method).solve(&problem).unwrap();
            assert_share(solution.objective(), 0.002);
            assert!((solution.x()[0] - datum).abs() < 10.0, "{solution}");
            assert!(freedom(&solution).unwrap().contains("`height`"), "{solution}");
            assert!(
                solution.route().to_string().starts_with("reduced (held"),
                "{}",
                solution.route()
            );
        }
    }
}

/// Each group's level is its mean, which leaves 2 + 8 + 0.5 in units of 1e-12.
#[test]
fn a_regression_may_have_a_constant_and_a_level_for_every_group() {
    let samples = [(0, 1e-6), (0, 3e-6), (1, 10e-6), (1, 14e-6), (2, 5e-6), (2, 6e-6)];
    let problem = minimax! {
        var base = 1, level[3];
        minimize sum((base + 1e3 * level[group] - y)^2 for (group, y) in samples)
    };
    let solution = problem.solve().unwrap();
    assert_share(solution.objective(), 10.5e-12);
    assert!(freedom(&solution).unwrap().contains("`base`, `level`"), "{solution}");
}

/// One balance follows from the others. The source's three lines share 90 MW.
#[test]
fn a_flow_may_balance_at_every_node() {
    let lines = [(0, 1), (0, 2), (0, 3), (1, 3), (2, 3), (1, 2)];
    let network = |power: f64| {
        let supply = [power, 0.0, 0.0, -power];
        minimax! {
            struct Network { lines: [(usize, usize); 6], supply: [f64; 4] }
            var flow[6];
            minimize max(abs(flow))
            s.t. node: sum(flow[k] for k in 0..6 if lines[k].0 == n) - sum(flow[k] for k in 0..6 if lines[k].1 == n) == supply[n] for n in 0..4
        }
        Network { lines, supply }
    };
    let solution = network(9e7).solve().unwrap();
    assert_share(solution.objective(), 3e7);
    assert!(solution.route().to_string().contains("other rows imply"), "{}", solution.route());
    assert_share(solution.sensitivity(&network(9.003e7)).unwrap().objective(), 1e4);
    let again = Solver::new().warm_start(&solution).solve(&network(9.3e7)).unwrap();
    assert_share(again.objective(), 3.1e7);
    assert!(again.iterations() <= 2 && freedom(&again).is_none(), "{again}");
}

/// The least eigenvalue of the stiffness, at a mode of any length.
#[test]
fn a_rayleigh_quotient_needs_no_normalisation() {
    for size in [1e-6, 1.0, 1e5] {
        let problem = minimax! {
            var mode[3] = [size, 0.1 * size, -0.2 * size];
            let stiffness = [[2e7, -1e7, 0], [-1e7, 2e7, -1e7], [0, -1e7, 2e7]];
            minimize dot(mode, stiffness * mode) / dot(mode, mode)
        };
        let solution = problem.solve().unwrap();
        assert_share(solution.objective(), (2.0 - SQRT_2) * 1e7);
        assert!(freedom(&solution).unwrap().contains("`mode`"), "{solution}");
    }
}

/// The best line through `exp` on [0, 1], with a gain before both coefficients.
#[test]
fn a_gain_may_multiply_every_coefficient() {
    let problem = minimax! {
        var gain = 100, c[2] = 0.01;
        minimize max(abs(gain * (c[0] + c[1] * t) - exp(t)) for t in interval(0, 1))
    };
    let (solution, slope) = (problem.solve().unwrap(), 1f64.exp_m1());
    assert_share(solution.objective(), (1.0 - slope + slope * slope.ln()) / 2.0);
    assert!(freedom(&solution).unwrap().contains("`gain`, `c`"), "{solution}");
}

/// With each element limited, the best beam adds the magnitudes.
#[test]
fn a_beam_may_have_any_phase() {
    for count in [3, 12, 30] {
        let channel: Vec<_> = (0..count)
            .map(|k| Complex::from_polar(1e-5 * (1.0 + k as f64), 2.1 * (k * k) as f64))
            .collect();
        let problem = minimax! {
            var w[count]: complex = 1;
            maximize abs(dot(channel, w))^2
            s.t. abs(w[k]) <= 20 for k in 0..count
        };
        let solution = problem.solve().unwrap();
        assert_share(solution.objective(), (1e-4 * (count * (count + 1)) as f64).powi(2));
        assert!(freedom(&solution).unwrap().contains("`w`"), "{solution}");
    }
}

/// Five points spread over a circle make a pentagon, turned any way and placed anywhere.
#[test]
fn a_layout_may_turn_and_shift() {
    let problem = minimax! {
        var p[5][2] = [[cos(k) + 300, sin(k)] for k in 0..5], centre[2] = [300, 0];
        maximize min(sum((p[i] - p[j])^2) for i in 0..5 for j in 0..i)
        s.t. sum((p[i] - centre)^2) <= 25 for i in 0..5
    };
    let solution = problem.solve().unwrap();
    assert_share(solution.objective(), (10.0 * (PI / 5.0).sin()).powi(2));
    assert!(freedom(&solution).unwrap().contains("`p`, `centre`"), "{solution}");
}

/// A half-band filter's sine terms vanish at the samples, and three balanced phases add up to nothing.
#[test]
fn rows_that_are_zero_on_paper_change_nothing() {
    let problem = minimax! {
        var a, b;
        minimize max(abs(a - 3), abs(b - 5), abs(a + b - 11))
        s.t. a * sin(3 * PI) + b * tan(PI) == 0,
             sum(a * cos(0.3 + k * TAU / 3) for k in 0..3) <= 0,
             0.1 * b + 0.2 * b - 0.3 * b <= 0,
             re(a * exp(0.5i * PI)) <= 0,
             (a - b) * (0.1 + 0.2 - 0.3) == 0
    };
    assert_share(problem.solve().unwrap().objective(), 1.0);
}

#[test]
fn a_row_of_noise_from_rust_is_pointed_out_and_never_certain() {
    let surge = [(PI / 2.0).cos(); 2];
    let problem = |least: f64| {
        minimax! {
            struct Boat { surge: [f64; 2], least: f64 }
            var u[2] in -40..=40;
            minimize max(abs(u - 10))
            s.t. still: dot(surge, u) == 0, u[0] + u[1] >= least
        }
        Boat { surge, least }
    };
    assert!(problem(-60.0).solve().unwrap().to_string().contains("`still` are at most 6.1e-17"));
    let error = problem(60.0).solve().unwrap_err();
    assert!(!error.is_certain() && error.to_string().contains("only rounding"), "{error}");
}

/// The two fixed sides make the third, and the rows on them alone hold only to rounding.
#[test]
fn unknowns_fixed_by_their_bounds_may_have_rows_of_their_own() {
    let problem = minimax! {
        var a in 0.3..=0.3, b in 0.4..=0.4, c in 0.., spare in 0..=9 = 4;
        minimize c + 0 * spare
        s.t. a^2 + b^2 == 0.25, sqrt(a) * sqrt(a) >= 0.3, a + b <= 0.7, c^2 >= a^2 + b^2, c >= 0.01
    };
    for method in PUBLISHED.into_iter().chain([Method::Auto, Method::InteriorPoint]) {
        let solution = Solver::new().method(method).solve(&problem).unwrap();
        assert_share(solution.objective(), 0.5);
        assert_eq!(
            freedom(&solution).unwrap(),
            "The answer is not unique: `spare` can move at no cost"
        );
    }
}

/// The least trace that meets Lyapunov's inequality solves his equation.
#[test]
fn a_matrix_may_be_symmetric_by_halves() {
    let problem = minimax! {
        var s[2][2];
        let p = (s + transpose(s)) / 2;
        let a = [[0, 1], [-2, -3]];
        minimize p[0][0] + p[1][1]
        s.t. max_eig(transpose(a) * p + p * a + [[1, 0], [0, 1]]) <= 0
    };
    let solution = problem.solve().unwrap();
    assert_share(solution.objective(), 1.5);
    assert_near(solution.x()[1], solution.x()[2], 1e-9);
    assert!(freedom(&solution).unwrap().contains("`s[0][1]`, `s[1][0]` can"), "{solution}");
}

/// A ring of springs with nothing to hold it, and a misfit that they share.
#[test]
fn a_large_sparse_model_may_float() {
    for n in [60, 3000] {
        let ring = minimax! {
            var u[n];
            let strain(k) = u[(k + 1) % n] - u[k] - if k == 0 { 1 } else { 0 };
            minimize sum(strain(k)^2 for k in 0..n)
        };
        let solution = ring.solve().unwrap();
        assert_share(solution.objective(), 1.0 / n as f64);
        assert!(freedom(&solution).is_some(), "{solution}");
        let worst = minimax! {
            var u[n], strain[n];
            minimize max(abs(strain))
            s.t. strain[k % n] == u[(k + 1) % n] - u[k % n] - if k % n == 0 { 1 } else { 0 } for k in 0..n + 5,
                 sum(strain) == -1
        };
        let solution = worst.solve().unwrap();
        assert_share(solution.objective(), 1.0 / n as f64);
        assert!(freedom(&solution).unwrap().contains("`u` can"), "{solution}");
    }
}

#[test]
fn an_answer_that_is_unique_does_not_say_otherwise() {
    let flat = minimax! { var x = 1, y = 1; minimize 1 + x^4 + y^2 };
    let kinked =
        minimax! { var x[3] = 1; minimize sum(abs(x - 2)) s.t. abs(x[0]) + abs(x[1]) <= 10 };
    let tangent =
        minimax! { var a, b; minimize a + b / 2 s.t. a + b * t >= t - t^2 for t in interval(0, 1) };
    assert_eq!(freedom(&flat.solve().unwrap()), None);
    assert_eq!(freedom(&kinked.solve().unwrap()), None);
    assert_eq!(freedom(&tangent.solve().unwrap()), None);
}

#[test]
fn the_route_lists_what_ran_in_order() {
    let circle = minimax! { var x = 3, y = 4; minimize max(x, y) s.t. x^2 + y^2 <= 2 };
    assert_eq!(circle.solve().unwrap().route().to_string(), "Sqp");
    let off_rows = Solver::new().method(Method::GradientProjection).solve(&circle).unwrap();
    let route = off_rows.route().to_string();
    assert!(
        route.contains("restoration by GradientProjection") && !route.contains("Sqp"),
        "{route}"
    );
    let at_centre = minimax! { var x, y; minimize x + y s.t. x^2 + y^2 == 2 };
    assert_eq!(
        at_centre.solve().unwrap().route().to_string(),
        "Sqp, then restoration by Sqp, then Sqp"
    );
    let on_kink = minimax! { var x[2] = 1; minimize norm(x - 3) + 0.1 * sin(x[0]) };
    assert!(
        on_kink
            .solve()
            .unwrap()
            .route()
            .to_string()
            .starts_with("Sqp, then rounded kinks, then Sqp")
    );
    let whole = minimax! { var n: integer in 0..=90, c; minimize max(abs(n / 10 * t + c - t^2) for t in interval(0, 3)) };
    assert!(whole.solve().unwrap().route().to_string().starts_with("branch and bound, then"));
}
