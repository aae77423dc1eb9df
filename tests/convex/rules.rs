//! Which models are known to be convex. None may be called so that is not.

use crate::assertions::assert_near;
use minimax::prelude::*;
use nalgebra::DMatrix;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use std::f64::consts::{E, LN_2, SQRT_2};

/// Asserts a closed-form optimum, and that it is known to be global.
macro_rules! global {
    ($optimum:expr; $($model:tt)*) => {{
        let (solution, optimum): (_, f64) = (minimax! { $($model)* }.solve().unwrap(), $optimum);
        assert!(solution.is_global(), "{solution:#}");
        assert_near(solution.objective(), optimum, 1e-7 * optimum.abs());
        assert_near(solution.objective_bound().unwrap(), optimum, 1e-7 * optimum.abs());
    }};
}

#[test]
fn the_everyday_functions_are_covered() {
    let (covariance, n) = ([[2.0, 1.0], [1.0, 2.0]], 4);
    global!(1.5; var w[2]; minimize dot(w, covariance * w) s.t. sum(w) == 1);
    global!(1.5_f64.sqrt(); var w[2]; minimize sqrt(dot(w, covariance * w)) s.t. sum(w) == 1);
    global!(-3.0; var a, b; minimize a^2 + a * b + b^2 - 3 * a);
    global!(4_f64.ln(); var p[n]; maximize -sum(p[k] * ln(p[k]) for k in 0..n) s.t. sum(p) == 1);
    global!(-1.0 / E; var p in 0.., q in 0..=1; minimize p * ln(p / q));
    global!(2.0; var a, b in 0..; minimize (a^2 + 1) / b + b);
    global!(4.0; var a, b; minimize 1 / (a + b) + 4 * (a + b) s.t. a + b >= 0.1, a == b);
    global!(2_f64.powf(-2.0 / 3.0); var v[2]; minimize sum(abs(v[k])^3 for k in 0..2)^(1 / 3) s.t. sum(v) == 1);
    global!(1.0; var a in 0.., b in 0..; maximize sqrt(a * b) s.t. a + b <= 2);
    global!(-0.25; var a; minimize a - sqrt(a - 100) - 100);
    global!(2.0; var a; minimize cosh(a - 3) + 2^(a - 3) - LN_2 * (a - 3));
    global!(8.0; var z: complex; minimize abs(z - 4i)^2 + abs(z)^2);
    global!(1.0; var a; minimize max(0, 1 - a)^2 + max(1, a)^4);
}

#[test]
fn a_rising_function_of_a_whole_objective_or_row_is_taken_outside() {
    global!(20.0 * LN_2 / std::f64::consts::LN_10; var z: complex; minimize max(db(z - 3), db(z) + 20 * log10(2)));
    global!(-10.0 * SQRT_2; var z: complex; minimize re(z) + im(z) s.t. db(z) <= 20);
    global!(1.0; var a = 5; minimize sqrt(1 + (a - 2)^4));
    global!(0.5; var p[2]; maximize 1 / (2 + norm(p - 1)));
    global!(1_f64.atan(); var p[2]; minimize atan(1 + norm(p - 1)));
}

#[test]
fn a_logarithm_of_exponentials_does_not_overflow() {
    global!(1000.0 + LN_2; var a = 900; minimize ln(exp(1000 + a) + exp(1000 - a)));
    global!(1000.0 + LN_2; var v[2] = 2000; minimize ln(sum(exp(v))) s.t. sum(v) == 2000);
    global!(800.0; var a in 800..; minimize ln(1 + exp(a)));
    global!(800.0 / LN_2 + 2.0; var a in 800..; minimize log2(sum(k * exp(a) for k in [1, 3])));
}

#[test]
fn the_long_report_names_what_is_not_known_to_be_convex() {
    let solution = minimax! { var p[2] = 1; minimize norm(p - 0.1) s.t. near: sum(p) <= 9, outside: norm(p) >= 1 };
    let solution = solution.solve().unwrap();
    assert!(!solution.is_global() && solution.objective_bound().is_none());
    assert!(format!("{solution:#}").contains("not known to be convex, because of row `outside`"));
    assert!(!minimax! { var a = 1; minimize 1 / a + a }.solve().unwrap().is_global());
}

#[derive(Debug)]
enum Formula {
    Linear([f64; 3]),
    Of(u32, f64, Box<Formula>),
    Join(u32, Box<[Formula; 2]>),
}

fn random_formula(random: &mut SmallRng, depth: u32) -> Formula {
    let number =
        |random: &mut SmallRng| [0.0, 0.0, 1.0, 1.0, -1.0, 0.5, 2.0][random.random_range(0..7)];
    match random.random_range(0..5) {
        kind if depth == 0 || kind == 0 => Formula::Linear([(); 3].map(|()| number(random))),
        1 | 2 => {
            let power =
                [-2.0, -1.0, -0.5, 0.3, 0.5, 1.5, 2.0, 2.0, 3.0, 4.0][random.random_range(0..10)];
            Formula::Of(
                random.random_range(0..12),
                power,
                Box::new(random_formula(random, depth - 1)),
            )
        }
        _ => Formula::Join(
            random.random_range(0..9),
            Box::new([(); 2].map(|()| random_formula(random, depth - 1))),
        ),
    }
}

fn value<D: Real>(formula: &Formula, a: D, b: D) -> D {
    match formula {
        Formula::Linear([p, q, r]) => a * *p + b * *q + *r,
        Formula::Of(kind, number, inner) => match (kind, value(inner, a, b)) {
            (0, v) => v.exp(),
            (1, v) => v.ln(),
            (2, v) => v.abs(),
            (3, v) => v.cosh(),
            (4, v) => v * v.ln(),
            (5, v) => v.exp().ln_1p(),
            (6, v) => v.tanh(),
            (7, v) => v * *number,
            (_, v) => v.powf(*number),
        },
        Formula::Join(kind, both) => match (kind, value(&both[0], a, b), value(&both[1], a, b)) {
            (0, u, v) => u - v,
            (1, u, v) => u * v,
            (2, u, v) => u / v,
            (3, u, v) => u.max(v),
            (4, u, v) => u.min(v),
            (5, u, v) => u.hypot(v),
            (6, u, v) => u * u / v,
            (_, u, v) => u + v,
        },
    }
}

/// The eigenvalue sends each model that is called convex to the conic engine, so its cones are tested too.
#[test]
fn a_random_formula_that_is_called_convex_has_convex_samples_and_none_below_its_bound() {
    let (mut random, mut convex) = (SmallRng::seed_from_u64(0), 0);
    for _ in 0..4000 {
        let (formula, sign) =
            (random_formula(&mut random, 3), if random.random_bool(0.7) { 1.0 } else { -1.0 });
        let formula = &formula;
        let problem = minimax! {
            var a in 0.25..=2 = 1, b in -1..=1.5 = 0.3;
            minimize sign * value(formula, a, b) + 0.01 * max_eig([[a, b], [b, -a]]) + 0.3 * a - 0.2 * b + 7
        };
        let Some(bound) =
            Solver::new().max_iterations(80).solve(&problem).ok().and_then(|s| s.objective_bound())
        else {
            continue;
        };
        convex += 1;
        let mut evaluator = problem.evaluator().unwrap();
        for _ in 0..20 {
            let x = [random.random_range(0.25..2.0), random.random_range(-1.0..1.5)];
            let Some(height) = evaluator.objective(&x).ok().filter(|height| height.is_finite())
            else {
                continue;
            };
            assert!(height >= bound, "{formula:?} is {height} at {x:?}, below {bound}");
            let hessian =
                DMatrix::from_vec(2, 2, evaluator.at(&x).unwrap().hessian(0).unwrap().concat());
            let hessian = hessian.map(|entry| if hessian.sum().is_finite() { entry } else { 0.0 });
            let least = hessian.symmetric_eigenvalues().min();
            assert!(
                least >= -1e-9 * (height.abs() + hessian.amax()),
                "{formula:?} bends down at {x:?}: {hessian}"
            );
        }
    }
    assert!(convex > 1000, "only {convex} were known to be convex");
}
