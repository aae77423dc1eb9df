use crate::assertions::{assert_all_reach, assert_fails, assert_near};
use minimax::Complex;
use minimax::prelude::*;
use nalgebra::{DVector, Vector2};
use std::cell::Cell;

fn powers<D: Real>(a: D, count: usize) -> Vec<D> {
    (1..=count as i32).map(|k| a.powi(k)).collect()
}

#[test]
fn every_kind_of_result_can_be_taken_apart() {
    type Several<D> = (D, [D; 2], Vec<Vector2<D>>, DVector<D>, Complex<D>);
    fn several<D: Real>(v: &[D]) -> Several<D> {
        let pair = Vector2::new(v[0], v[1]);
        (
            v[0] * v[1],
            [v[1], v[0]],
            vec![pair, pair, pair],
            DVector::from_vec(powers(v[1], 4)),
            Complex::new(v[0], v[1]),
        )
    }
    fn twice<D: Real>(z: Complex<D>, all: &[Complex<D>]) -> Complex<D> {
        z * all[1] * D::from(2.0)
    }
    let model = minimax! {
        var v[2], w[2]: complex;
        let y = several(v);
        minimize max(y.0, y.1[0], sum(y.2 * [1, 10]), sum(u for u in y.3), y.3.len(), abs(complex(y.4)), im(complex(twice(v[0] * 1i, w))))
    };
    assert_eq!(
        model.evaluator().unwrap().values(&[3.0, 4.0, 0.0, 0.0, 5.0, 0.0]).unwrap(),
        [12.0, 4.0, 129.0, 340.0, 4.0, 5.0, 30.0]
    );
}

#[test]
fn a_function_runs_once_for_a_point_however_many_elements_are_used() {
    fn counted<D: Real>(a: D, count: usize, calls: &Cell<usize>) -> Vec<D> {
        calls.set(calls.get() + 1);
        powers(a, count)
    }
    let calls_for = |count: usize| {
        let calls = Cell::new(0);
        let model = minimax! { var a; let y = counted(a, count, calls); minimize max(abs(y[k] - 1) for k in 0..y.len()) };
        let mut evaluator = model.evaluator().unwrap();
        evaluator.at(&[0.5]).unwrap().sparse_hessian(&vec![1.0; 2 * count]).unwrap();
        calls.get()
    };
    assert_eq!((calls_for(2), calls_for(500)), (3, 3));
}

#[test]
fn many_results_of_many_arguments_have_the_derivatives_of_their_formulas() {
    fn links<D: Real>(v: &[D]) -> Vec<D> {
        v.windows(2).map(|pair| (pair[0] * pair[1]).sin()).collect()
    }
    for n in [5, 20] {
        let called = minimax! { var v[n]; minimize sum(links(v)^2) };
        let written = minimax! { var v[n]; minimize sum(sin(v[k] * v[k + 1])^2 for k in 0..n - 1) };
        let x: Vec<f64> = (0..n).map(|k| 0.3 + 0.1 * f64::from(k)).collect();
        let [found, expected] = [called.evaluator(), written.evaluator()]
            .map(|model| model.unwrap().at(&x).unwrap().hessian(0).unwrap().concat());
        found.iter().zip(expected).for_each(|(a, b)| assert_near(*a, b, 1e-11));
    }
}

/// The best line for `t²` on [0, 1] misses by 1/8.
#[test]
fn results_work_in_loops_over_intervals_and_in_proofs() {
    let model = minimax! { var a, b; minimize max(abs(dot([a, -1], powers(t + 0 * a, 2)) + b) for t in interval(0, 1)) };
    assert_all_reach(&model, 0.125);
    assert_near(
        Solver::new().prove(true).solve(&model).unwrap().proved_bound().unwrap(),
        0.125,
        2e-5,
    );
    let basis = |t: f64| vec![1.0, t];
    let of_data = minimax! { var c[2]; minimize max(fit: abs(dot(c, basis(t)) - t^2) for t in interval(0, 1)) };
    assert_near(of_data.solve().unwrap().objective(), 0.125, 1e-8);
    assert_fails(
        Solver::new().prove(true).solve(&of_data),
        ErrorKind::Unproved,
        &["fit", "`basis`"],
    );
    let system = minimax! { var a; minimize max(abs(solve([[2, 0], [t, 1]], [a, t^2])[1]) for t in interval(0, 1)) };
    assert_near(system.solve().unwrap().objective(), 3.0 - 8f64.sqrt(), 1e-8);
    assert_fails(Solver::new().prove(true).solve(&system), ErrorKind::Unproved, &["`solve`"]);
}

#[test]
fn a_length_that_changes_is_an_error() {
    fn grows<D: Real>(a: D) -> Vec<D> {
        vec![(a - 3.0).powi(2); if a > 1.0 { 7 } else { 4 }]
    }
    let plain = |a: f64| grows(a);
    assert_fails(
        minimax! { var a; minimize max(grows(a)) }.solve(),
        ErrorKind::InvalidModel,
        &["`grows`", "4", "7"],
    );
    assert_fails(
        minimax! { var a; minimize max(opaque(plain(a))) }.solve(),
        ErrorKind::InvalidModel,
        &["plain", "4", "7"],
    );
}

fn valley(a: f64, b: f64) -> f64 {
    (1.0 - a).powi(2) + 10.0 * (b - a * a).powi(2) + 2.0
}

#[test]
fn an_opaque_function_is_solved_in_any_units_and_says_so() {
    assert_all_reach(&minimax! { var a = -1, b = 1; minimize opaque(valley(a, b)) }, 2.0);
    let in_farads = |v: &[f64], scale: f64| valley(v[0] * scale, v[1] / 1e6);
    let solution =
        minimax! { var v[2] = [3e-9, 2e6]; minimize opaque(in_farads(v, 1e9)) }.solve().unwrap();
    assert_near(solution.objective(), 2.0, 1e-8);
    assert!(
        solution.to_string().contains("`opaque(in_farads)` came from differences"),
        "{solution}"
    );
}

#[test]
fn differences_stay_inside_the_bounds_through_any_formula() {
    let guarded = |root: f64, sum: f64| {
        assert!((0.0..=2.0).contains(&root) && (0.0..=5.0).contains(&sum));
        root * root - sum / 2.0
    };
    let model =
        minimax! { var a in 0..=4 = 4, b in 0..=1; minimize opaque(guarded(sqrt(a), a + b)) };
    assert_near(model.solve().unwrap().objective(), -0.5, 1e-9);
}

#[test]
fn the_tolerance_gives_way_to_noise_and_the_accuracy_counts_it() {
    let jitter =
        |a: f64, b: f64| ((a * 1.234e13).sin() * 43758.5 + (b * 7.77e12).sin() * 9871.3).fract();
    for noise in [1e-11, 1e-8, 1e-6, 1e-4] {
        let noisy = |a: f64, b: f64| valley(a, b) + noise * jitter(a, b);
        let rounded = |a: f64, b: f64| (valley(a, b) / noise).round() * noise;
        let solutions = [
            minimax! { var a = -1, b = 1; minimize opaque(noisy(a, b)) }
                .solve()
                .map(|found| (found.x().to_vec(), found.accuracy())),
            minimax! { var a = -1, b = 1; minimize opaque(rounded(a, b)) }
                .solve()
                .map(|found| (found.x().to_vec(), found.accuracy())),
        ];
        for (x, accuracy) in solutions.map(Result::unwrap) {
            assert!(
                valley(x[0], x[1]) - 2.0 <= accuracy
                    && (0.3 * noise..30.0 * noise + 3e-8).contains(&accuracy),
                "{noise}: {x:?} {accuracy}"
            );
        }
    }
}

#[test]
fn an_opaque_function_is_searched_over_an_interval_but_not_proved() {
    let miss = |a: f64, b: f64, t: f64| a * t + b - t * t;
    let model = minimax! { var a, b; minimize max(fit: abs(opaque(miss(a, b, t))) for t in interval(0, 1)) };
    assert_near(model.solve().unwrap().objective(), 0.125, 1e-8);
    assert_fails(
        Solver::new().prove(true).solve(&model),
        ErrorKind::Unproved,
        &["fit", "opaque(miss)"],
    );
}
