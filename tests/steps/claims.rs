//! What works beside steps, and what the search says that it knows.

use crate::assertions::{all_methods, assert_fails, assert_near};
use minimax::prelude::*;

macro_rules! is_known_convex {
    ($($model:tt)*) => {
        minimax! { var n: integer in 1..=6, a in -2..=2, p in 0.5..=3; $($model)* }.solve().unwrap().lower_bound().is_some()
    };
}

fn bent<D: Real>(a: D) -> D {
    if a > 0.0 { a * a } else { -a * a / 9.0 }
}

fn square<D: Real>(a: D) -> D {
    (a - 1.0).powi(2)
}

#[test]
fn a_bound_is_given_only_where_the_model_is_known_to_be_convex() {
    assert!(
        is_known_convex!(minimize (n - 2.4)^2 + exp(a - p) + 1 / p^2 + square(a) s.t. hypot(a, p) <= sqrt(n))
    );
    assert!(is_known_convex!(maximize min(ln(n) - a^2, 4 - n - abs(p)^3) s.t. n == 2 * p));
    assert!(is_known_convex!(minimize max_eig([[n, a], [a, p]]) + p^3));
    assert!(
        is_known_convex!(minimize max(t * (n - 2.2)^2 + abs(a - t) + p for t in interval(0, 1)))
    );
    assert!(!is_known_convex!(minimize n * p + a));
    assert!(!is_known_convex!(minimize n + p + a^3));
    assert!(!is_known_convex!(minimize n + p + (a^2 - 1)^2));
    assert!(!is_known_convex!(minimize n + p + bent(a + 1)));
    assert!(!is_known_convex!(minimize n + a s.t. p^2 == n));
    assert!(!is_known_convex!(minimize n + a s.t. hypot(a, p) >= 2));
    assert!(!is_known_convex!(minimize max(t * a^2 + n + p for t in interval(-1, 1))));
}

#[test]
fn the_report_says_which_it_is() {
    let convex = minimax! { var n: integer; maximize n s.t. n^2 <= 50 }.solve().unwrap();
    assert!(convex.vars().n == 7 && (7.0..7.0001).contains(&convex.lower_bound().unwrap()));
    assert!(convex.to_string().contains("no choice does better"), "{convex}");
    let local = minimax! { var n: integer = 4, a; minimize sin(n) + (a - n)^2 }.solve().unwrap();
    assert!(
        local.lower_bound().is_none() && local.to_string().contains("relied on local optima"),
        "{local}"
    );
    assert_eq!(minimax! { var a; minimize a^2 }.solve().unwrap().lower_bound(), None);
}

/// Rounding either way breaks a row, and the best whole point is far from the real one.
#[test]
fn every_method_can_solve_the_nodes() {
    let model = minimax! { var x[2]: integer in 0..; maximize x[1] s.t. 2 * x[1] - 2 * x[0] <= 1, 10 * x[0] - 8 * x[1] <= -1 + 4, 10 * x[0] >= 9 * x[1] };
    for method in all_methods() {
        assert_eq!(
            Solver::new().method(method).solve(&model).unwrap().vars().x,
            [1, 1],
            "{method}"
        );
    }
}

#[test]
fn a_relaxation_that_hits_a_limit_is_not_infeasible() {
    let model = minimax! { var n[2]: integer in -20..=20 = 20; minimize (n[0] - 3.3)^4 + exp(n[1] - n[0]) - n[1] s.t. sum(n^2) <= 30 };
    let (starved, usual) =
        (Solver::new().max_iterations(1).solve(&model).unwrap(), model.solve().unwrap());
    assert_eq!((starved.x(), usual.x()), (&[4.0, 3.0][..], &[4.0, 3.0][..]));
    let mixed = minimax! { var n: integer in 0..=3, a = 40; minimize cosh(a - n) + n };
    assert_fails(
        Solver::new().max_iterations(2).solve(&mixed),
        ErrorKind::Stalled,
        &["could not be solved"],
    );
}

#[test]
fn a_switch_that_is_nearly_off_is_not_off() {
    let model = minimax! { var on: integer in 0..=1, flow in 0..; minimize 5 * on + 2 * abs(flow - 3) s.t. flow <= 1e9 * on };
    assert_near(model.solve().unwrap().objective(), 5.0, 1e-7);
}

#[test]
fn choices_come_from_any_data() {
    let (set, pairs) = (std::collections::BTreeSet::from([2u8, 40, 7]), [[1.0, 2.0], [2.0, 9.5]]);
    let model = minimax! {
        var a: one_of(set), b[2]: one_of(pairs), c: one_of(geomspace(1, 1000, 4)), d: one_of([2^k for k in 0..9]) in 20.., e: one_of(0..5) = 9, f: one_of(3 * pairs);
        minimize (a - 9)^2 + sum((b - [0, 7])^2) + abs(c - 70) + d - e + f
    };
    assert_eq!(model.solve().unwrap().x(), [7.0, 1.0, 9.5, 100.0, 32.0, 4.0, 3.0]);
}

/// With whole coefficients, `t²` is itself the best on [0, 1] beside `t`: the miss is 1/4.
#[test]
fn intervals_are_searched_and_proved_for_the_choice() {
    let model = minimax! { var c[2]: integer; minimize max(abs(t^2 - c[0] - c[1] * t) for t in interval(0, 1)) };
    let solution = Solver::new().prove(true).solve(&model).unwrap();
    assert_eq!(solution.vars().c, [0, 1]);
    assert_near(solution.proved_bound().unwrap(), 0.25, 3e-5);
    assert_near(solution.lower_bound().unwrap(), 0.25, 1e-6);
    // No sample of the relaxation sees this peak until a choice is tried.
    let hidden = minimax! { var n: integer in 0..=50; maximize n s.t. n * exp(-((t - n / 50) / 0.002)^2) <= 20.5 for t in interval(0, 1) };
    assert_eq!(hidden.solve().unwrap().vars().n, 20);
}

#[test]
fn steps_work_with_simulators_complex_numbers_and_the_other_entry_points() {
    let plant = |stages: f64, gain: f64| (gain.powf(stages) - 100.0).abs().powi(2) + stages + gain;
    let simulated = minimax! { var n: integer in 1..=6 = 2, gain in 1..=20 = 8; minimize opaque(plant(n, gain)) };
    assert_eq!(simulated.solve().unwrap().vars().n, 4);
    let model = minimax! { var n: integer in 0..=9, z: complex; minimize 3 * abs(z - n * 1i) + (im(z) - 4.3)^2 };
    let solution = model.solve().unwrap();
    assert_near(solution.objective(), 0.09, 1e-8);
    assert_eq!(Multistart::new(4).solve(&model).unwrap().len(), 1);
    assert_eq!(Solver::new().warm_start(&solution).solve(&model).unwrap().vars().n, 4);
    assert_eq!(solution.sensitivity(&model).unwrap().x()[0], 0.0);
    assert_eq!(model.evaluator().unwrap().bounds().1[0], 9.0);
}
