//! Every function and construct against finite differences or closed forms.

use crate::differences::assert_matches;
use minimax::prelude::*;

const X: [f64; 6] = [0.3, 0.7, -0.4, 1.2, 0.9, -1.1];

#[test]
fn every_function_of_one_number() {
    macro_rules! check {
        ($($name:ident $shift:literal),*) => {$(
            assert_matches(&minimax! { minimize $name(x[0] * x[1] + $shift) }, &X[..2], |x| (x[0] * x[1] + $shift).$name());
            assert_matches(&minimax! { minimize (x[0] + $shift).$name() }, &X[..1], |x| (x[0] + $shift).$name());
        )*};
    }
    check!(sqrt 0.0, cbrt -1.0, exp 0.0, ln 0.1, log2 0.1, log10 0.1, sin 0.0, cos 0.0, tan 0.0, asin 0.2, acos 0.2);
    check!(atan 1.0, sinh 1.0, cosh 1.0, tanh 0.5, asinh -2.0, acosh 1.5, atanh 0.1);
    assert_matches(&minimax! { minimize log(x[0]) }, &X[..1], |x| x[0].ln());
    let methods = minimax! { minimize x[0].recip() + x[0].exp2() * x[1].exp_m1() + x[1].ln_1p() };
    assert_matches(&methods, &X[..2], |x| {
        x[0].recip() + x[0].exp2() * x[1].exp_m1() + x[1].ln_1p()
    });
}

#[test]
fn every_function_of_two_numbers() {
    for x in [[0.3, 0.7], [-0.8, 0.2], [0.5, -1.5], [-0.6, -0.4]] {
        assert_matches(&minimax! { minimize atan2(x[0], x[1]) }, &x, |x| x[0].atan2(x[1]));
        assert_matches(&minimax! { minimize hypot(x[0] * x[1], x[1]) }, &x, |x| {
            (x[0] * x[1]).hypot(x[1])
        });
        assert_matches(&minimax! { minimize atan2(2, x[0]) * hypot(x[1], 3) }, &x, |x| {
            2f64.atan2(x[0]) * x[1].hypot(3.0)
        });
    }
}

#[test]
fn powers() {
    let p = 2.5;
    let problem = minimax! { minimize x[2]^3 + x[2]**-2 + x[0]^p + pow(x[1], x[0]) + 3^x[2] + x[2].powi(12) + x[1].powf(x[1]) };
    assert_matches(&problem, &X[..3], |x| {
        x[2].powi(3)
            + x[2].powi(-2)
            + x[0].powf(p)
            + x[1].powf(x[0])
            + 3f64.powf(x[2])
            + x[2].powi(12)
            + x[1].powf(x[1])
    });
}

#[test]
fn points_where_naive_rules_give_nan() {
    fn at(problem: &impl Problem, x: f64) -> (f64, f64) {
        let mut evaluator = problem.evaluator().unwrap();
        let mut derivatives = evaluator.at(&[x]).unwrap();
        (derivatives.gradient(0).unwrap()[0], derivatives.hessian(0).unwrap()[0][0])
    }
    assert_eq!(at(&minimax! { minimize sum(x[0]^k for k in 0..4) }, 0.0), (1.0, 2.0));
    assert_eq!(at(&minimax! { minimize x[0]^2.5 }, 0.0), (0.0, 0.0));
    assert_eq!(at(&minimax! { minimize tanh(x[0]) }, 900.0), (0.0, 0.0));
    assert_eq!(at(&minimax! { minimize atan2(1, x[0]) }, 0.0), (-1.0, 0.0));
    assert_eq!(
        at(&minimax! { minimize sum(t^x[0] + sqrt(t * x[0]) for t in [0.0]) }, 2.0),
        (0.0, 0.0)
    );
}

#[test]
fn two_slots_that_are_the_same_unknown() {
    let problem = minimax! { var x[3]; minimize sum(sin(x[i] * x[j]^2) / (2 + x[j]) for i in 0..3 for j in 0..3) };
    let term = |a: f64, b: f64| (a * b * b).sin() / (2.0 + b);
    assert_matches(&problem, &X[..3], |x| {
        x.iter().flat_map(|&a| x.iter().map(move |&b| term(a, b))).sum()
    });
}

#[test]
fn a_let_used_many_times() {
    let problem = minimax! {
        var x[6];
        let s = sum(sin(v) for v in x);
        let q = s * s + x[0];
        minimize exp(q / 9) * s + sum(q * x[i] * s for i in 0..6) + q
    };
    assert_matches(&problem, &X, |x| {
        let s: f64 = x.iter().map(|v| v.sin()).sum();
        let q = s * s + x[0];
        (q / 9.0).exp() * s + q * s * x.iter().sum::<f64>() + q
    });
}

#[test]
fn lets_and_functions_that_build_on_each_other() {
    let problem = minimax! {
        var a;
        let f1(u) = sin(u) + cos(u) / 2;
        let f2(u) = (f1(u) + f1(u)^2) / 2;  let f3(u) = (f2(u) + f2(u)^2) / 2;  let f4(u) = (f3(u) + f3(u)^2) / 2;
        let b = f4(a);  let c = (b + b^2) / 2;  let d = (c + c^2) / 2;
        minimize d
    };
    assert_matches(&problem, &X[..1], |x| {
        (0..5).fold(x[0].sin() + x[0].cos() / 2.0, |b, _| (b + b * b) / 2.0)
    });
}

#[test]
fn a_let_function_takes_data_or_unknowns_at_each_call() {
    let problem = minimax! { var x[2]; let f(u, v) = u * exp(v); minimize f(x[0], 2) + f(2, x[1]) * f(x[1], x[0]) + f(1, 1) };
    let f = |u: f64, v: f64| u * v.exp();
    assert_matches(&problem, &X[..2], |x| {
        f(x[0], 2.0) + f(2.0, x[1]) * f(x[1], x[0]) + f(1.0, 1.0)
    });
}

#[test]
fn a_let_function_of_whole_vectors() {
    let weights = [1.0, -2.0, 0.5];
    let problem = minimax! {
        var p[2][3];
        let dot(u, v) = sum(u[k] * v[k] for k in 0..3);
        minimize dot(p[0], p[1]) * dot(p[1], weights)
    };
    let dot = |u: &[f64], v: &[f64]| (0..3).map(|k| u[k] * v[k]).sum::<f64>();
    assert_matches(&problem, &X, |x| dot(&x[..3], &x[3..]) * dot(&x[3..], &weights));
}

#[test]
fn products_with_more_unknowns_than_a_kernel_has_slots() {
    let zero = [0.3, 0.0, -0.4, 1.2, 0.0, -1.1];
    for x in [X, zero] {
        assert_matches(&minimax! { var x[6]; minimize prod(v for v in x) }, &x, |x| {
            x.iter().product()
        });
    }
    let long = minimax! { minimize 2 * x[0] * x[1] / x[2] * x[3] / 3 / x[4] * sin(x[5]) };
    assert_matches(&long, &X, |x| 2.0 * x[0] * x[1] / x[2] * x[3] / 3.0 / x[4] * x[5].sin());
    let wide = minimax! { minimize exp(x[0] * x[1] + x[2] * x[3] - x[4] / x[5]) / (9 + x[0] + x[1] + x[2] + x[3] + x[4]) };
    assert_matches(&wide, &X, |x| {
        (x[0] * x[1] + x[2] * x[3] - x[4] / x[5]).exp() / (9.0 + x[..5].iter().sum::<f64>())
    });
}

#[test]
fn choices_and_filters() {
    let problem = minimax! {
        var x[4];
        minimize sum(if i == 0 { x[i]^3 } else if i % 2 == 1 && j != 2 { x[i] * x[j] } else { 2 } for i in 0..4 for j in 0..=i if !(j == 1 || i < j))
    };
    assert_matches(&problem, &X[..4], |x| {
        x[0].powi(3) + x[1] * x[0] + x[3] * x[0] + x[3] * x[3] + 6.0
    });
}

#[test]
fn kinks_under_a_power() {
    let problem = minimax! { minimize max(0, x[0] * x[1])^2 + max(0, x[2])^2 + abs(x[2])^3 + min(x[0], x[1], 2)^2.5 };
    assert_matches(&problem, &X[..3], |x| (x[0] * x[1]).powi(2) - x[2].powi(3) + x[0].powf(2.5));
}

#[test]
fn the_evaluator_numbers_terms_then_inequalities_then_equalities() {
    let problem = minimax! { var a, b; minimize max(abs(a * b), a) s.t. a + b == 9, b^2 >= 1 };
    let mut evaluator = problem.evaluator().unwrap();
    assert_eq!(evaluator.values(&[2.0, 3.0]).unwrap(), [6.0, -6.0, 2.0, -8.0, -4.0]);
    assert!(evaluator.values(&[1.0]).is_err());
    let mut derivatives = evaluator.at(&[2.0, 3.0]).unwrap();
    assert_eq!(derivatives.sparse_gradient(3).unwrap(), [(1, -6.0)]);
    assert_eq!(derivatives.hessian(1).unwrap(), [[0.0, -1.0], [-1.0, 0.0]]);
    assert!(derivatives.gradient(5).is_err());
}

#[test]
fn the_root_of_a_product_with_a_zero_factor_has_no_slope() {
    let problem = minimax! {
        var x = 1, y = 1;
        minimize max(sqrt(t * x * y) + x * sqrt(t * exp(y)) + (x - 2)^2 + (y - 2)^2 for t in [0.0])
    };
    let mut evaluator = problem.evaluator().unwrap();
    assert_eq!(evaluator.at(&[1.0, 3.0]).unwrap().gradient(0).unwrap(), [-2.0, 2.0]);
}
