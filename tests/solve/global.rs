//! The best of many optima, and answers that lie on an asymptote.

use crate::assertions::{assert_fails, assert_near};
use crate::problems::global;
use minimax::Step;
use minimax::prelude::*;
use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::Duration;

fn search() -> Solver {
    Solver::new().global(true)
}

minimax! {
    struct Camel {}
    var x = 2, y = 2;
    minimize (4 - 2.1 * x^2 + x^4 / 3) * x^2 + x * y + (4 * y^2 - 4) * y^2
}

/// Dixon and Szegő (1978).
const CAMEL: f64 = -1.031_628_453_5;

#[test]
fn the_reference_problems_reach_their_global_optima() {
    for reference in global::all() {
        let result = search().solve(&*reference.problem);
        assert!(reference.is_right(&result), "{}: {result:?}", reference.name);
    }
}

#[test]
fn the_report_counts_the_optima_and_claims_no_proof() {
    let (plain, best) = (Camel {}.solve().unwrap(), search().solve(&Camel {}).unwrap());
    assert!(
        plain.objective() > 0.0
            && plain.starts().is_none()
            && plain.to_string().contains("`Solver::global(true)`")
    );
    assert_near(best.objective(), CAMEL, 1e-9);
    assert!(
        best.optima_met() == Some(3) && best.starts_at_best() < best.starts() && !best.is_global()
    );
    assert!(best.to_string().contains("The best of 3 optima"), "{best}");
    let convex = search().solve(&minimax! { var x; minimize cosh(x - 3) }).unwrap();
    assert!(
        convex.is_global()
            && convex.starts().is_none()
            && !convex.to_string().contains("global(true)")
    );
}

#[test]
fn any_number_of_cores_gives_the_same_bits() {
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let solve = |reference: crate::problems::reference::Reference| {
            let solution = search().solve(&*reference.problem).unwrap();
            (solution.x().to_vec(), solution.starts(), solution.evaluations())
        };
        pool.install(|| [global::st_jcbpaf2(), global::kall_congruentcircles_c41()].map(solve))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn a_model_need_not_be_sync() {
    let calls = Cell::new(0);
    let well = |x: f64| {
        calls.set(calls.get() + 1);
        (x * x - 1.0).powi(2) + 0.3 * x
    };
    let solution = search().solve(&minimax! { var x = 2; minimize opaque(well(x)) }).unwrap();
    assert!(solution.vars().x < -1.0 && calls.get() > 0);
}

/// Every well of the first objective is as deep, and the one at 4π is nearest to 12.
#[test]
fn it_works_with_priorities_whole_unknowns_and_proofs() {
    let ranked = minimax! { var x in -20..=20 = 1; minimize 2 - cos(x) within 0.001 then minimize (x - 12)^2 };
    assert_near(search().solve(&ranked).unwrap().vars().x, 4.0 * std::f64::consts::PI, 0.05);
    let mixed = minimax! { var n: integer in 0..=3, x in -9..=9 = 8; minimize (n - 1.2)^2 - cos(3 * (x - n)) + (x - n)^2 / 20 };
    assert_near(search().solve(&mixed).unwrap().objective(), -0.96, 1e-8);
    let wave = minimax! { var w in 0..=30 = 1; minimize max(1 + abs(sin(w * t) - sin(17 * t)) for t in interval(0, 1)) };
    let solution = search().prove(true).solve(&wave).unwrap();
    assert_near(solution.vars().w, 17.0, 1e-6);
    assert_near(solution.proved_bound().unwrap(), 1.0, 2e-4);
}

#[test]
fn a_search_that_is_stopped_keeps_its_best() {
    let second = |state: &minimax::Iteration| state.step() == Step::Start && state.number() >= 10;
    let stop = |state: &minimax::Iteration, _: &[f64]| {
        if second(state) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let error = assert_fails(search().solve_observed(&Camel {}, stop), ErrorKind::Interrupted, &[]);
    assert_near(error.best().unwrap().objective(), CAMEL, 1e-9);
    let limit = Duration::from_secs(2);
    let wait = |state: &minimax::Iteration, _: &[f64]| {
        std::thread::sleep(if state.step() == Step::Start && state.number() == 10 {
            limit
        } else {
            Duration::ZERO
        });
        ControlFlow::Continue(())
    };
    let late = search().time_limit(limit).solve_observed(&Camel {}, wait).unwrap();
    assert!(late.to_string().contains("the time ran out") && late.starts() < Some(16), "{late}");
}

#[test]
fn a_search_with_no_optimum_says_so() {
    assert_fails(
        search().solve(&minimax! { var x; minimize x^2 s.t. sin(x) >= 2 }),
        ErrorKind::Infeasible,
        &["starts"],
    );
    assert_fails(
        search().solve(&minimax! { var x = 2; minimize x^3 - 3 * x }),
        ErrorKind::Unbounded,
        &["`x`"],
    );
    let falling =
        search().solve(&minimax! { var x = 0.1; minimize (1 + 5 * x^2) / (1 + x^4) }).unwrap();
    assert!(
        falling.objective() == 1.0 && falling.to_string().contains("found no optimum there"),
        "{falling}"
    );
}

/// The points lie in turn inside and outside a circle, by a thousandth of its radius. From the origin the solver first
/// heads for the straight line through them.
#[test]
fn a_plain_solve_comes_back_from_an_asymptote() {
    for (centre, radius) in [([-250.0, 120.0], 40.0), ([-25.0, -12.0], 4.0), ([-100.0, 0.0], 40.0)]
    {
        let point = |k: i32| {
            let (angle, radius) = (f64::from(k) / 20.0, radius * (1.0 + 1e-3 * (-1f64).powi(k)));
            (centre[0] + radius * angle.cos(), centre[1] + radius * angle.sin())
        };
        let points: Vec<(f64, f64)> = (0..30).map(point).collect();
        let circle = minimax! { var cx, cy, r; minimize max(abs(hypot(x - cx, y - cy) - r) for (x, y) in points) };
        assert_near(circle.solve().unwrap().objective() / radius, 1e-3, 1e-9);
    }
    assert_near(
        minimax! { var x = 3; minimize x^2 * exp(-x) }.solve().unwrap().vars().x,
        0.0,
        1e-6,
    );
    assert_near(
        minimax! { var x = 2; minimize x / (1 + x^2) }.solve().unwrap().objective(),
        -0.5,
        1e-8,
    );
}

#[test]
fn an_asymptote_is_no_optimum_but_a_shallow_or_a_flat_one_is() {
    assert_fails(
        minimax! { var x = 2; minimize 1 + exp(-x) }.solve(),
        ErrorKind::Stalled,
        &["`x`", "levels off"],
    );
    assert_near(
        minimax! { var x in 1..; minimize 1 + 1 / x + 1e-12 * x }.solve().unwrap().objective(),
        1.0 + 2e-6,
        1e-8,
    );
    assert_near(
        minimax! { var x; minimize 1 + max(0, 50 - x)^6 }.solve().unwrap().objective(),
        1.0,
        1e-8,
    );
}
