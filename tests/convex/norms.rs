use crate::assertions::{assert_all_reach, assert_fails, assert_near};
use minimax::prelude::*;

#[test]
fn every_spelling_of_a_norm_is_solved_on_its_kink_by_every_method() {
    let weight = 4.0;
    assert_all_reach(
        &minimax! { var a, b, c; minimize 10 * hypot(a - b, b - c) + (a - 2)^2 + 1 },
        1.0,
    );
    assert_all_reach(
        &minimax! { var a, b, c; minimize sqrt(weight * (a - b)^2 + (b - c) * (b - c)) + (a - 2)^2 + 1 },
        1.0,
    );
    assert_all_reach(
        &minimax! { var v[4], c; minimize (sum((u - c)^2 for u in v))^0.5 + (c - 2)^2 + 1 },
        1.0,
    );
    assert_all_reach(&minimax! { var v[4], c; minimize sqrt(sum((v - c)^2)) + (c - 2)^2 + 1 }, 1.0);
    assert_all_reach(
        &minimax! { var z: complex, c; minimize 3 * abs(z - c * 1i) + (im(z) - 2)^2 + 1 },
        1.0,
    );
}

/// Shrinking: the least of `‖x − a‖² / 2 + w ‖x‖` is at `a (1 − w / ‖a‖)`, or else at 0.
#[test]
fn a_norm_holds_its_kink_exactly_as_long_as_the_subgradient_allows() {
    for (scale, w) in [1e-6, 1.0, 1e7]
        .into_iter()
        .flat_map(|scale| [1.0, 4.99, 5.0, 5.01, 80.0].map(|w| (scale, w)))
    {
        let model =
            minimax! { var x[2]; minimize sum((x / scale - [3, 4])^2) / 2 + w * norm(x) / scale };
        let (solution, least) =
            (model.solve().unwrap(), if w < 5.0 { 5.0 * w - w * w / 2.0 } else { 12.5 });
        assert!(
            (solution.objective() - least).abs() <= solution.accuracy().min(2e-7),
            "{scale} {w}: {solution}"
        );
        let again = Solver::new().warm_start(&solution).solve(&model).unwrap();
        assert_near(again.objective(), least, 2e-7);
    }
}

#[test]
fn a_norm_anywhere_else_is_differentiated_as_it_stands() {
    assert_all_reach(
        &minimax! { var p[2] = [0.1, 0]; minimize sum((p - [0.3, 0.4])^2) s.t. norm(p) >= 1 },
        0.25,
    );
    assert_all_reach(&minimax! { var p[2] = 1; minimize p[0] s.t. norm(p) == 2 }, -2.0);
    assert_all_reach(&minimax! { var p[2] in -1..=1; maximize norm(p) }, 2f64.sqrt());
    let negative = -1.0;
    assert_all_reach(
        &minimax! { var a in 2.. = 3, b in -1..=1 = 0.5; minimize sqrt(a^2 + negative * b^2) },
        3f64.sqrt(),
    );
}

#[test]
fn rows_can_be_cones_whose_tip_is_the_answer() {
    assert_all_reach(
        &minimax! { var p[3] = 1, t in 0.. = 2; minimize 2 * t + p[0] - p[1] + 1 s.t. norm(p) <= t },
        1.0,
    );
    assert_all_reach(
        &minimax! { var a, b; maximize a + b s.t. min_eig([[1 - a, 0], [0, 1 - b]]) >= 0 },
        2.0,
    );
    let apart =
        minimax! { var p[2]; minimize p[0] s.t. near: norm(p) + norm(p - [4, 0]) <= 3 }.solve();
    assert_fails(apart, ErrorKind::Infeasible, &["near"]);
    assert_fails(
        minimax! { var p[2], c; minimize norm(p - c) - c }.solve(),
        ErrorKind::Unbounded,
        &[],
    );
}

/// Lovász's number of an odd cycle is `n cos(π/n) / (1 + cos(π/n))`.
#[test]
fn repeated_eigenvalues_are_solved_exactly() {
    for n in [5usize, 7, 13] {
        let model = minimax! {
            var e[n];
            let entry(i, j) = if (i + 1) % n == j { e[i] } else if (j + 1) % n == i { e[j] } else { 1 };
            minimize max_eig([[entry(i, j) for j in 0..n] for i in 0..n])
        };
        let cos = (std::f64::consts::PI / n as f64).cos();
        assert_all_reach(&model, n as f64 * cos / (1.0 + cos));
    }
}

/// The fastest averaging on a path has weights 1/2 and the rate `cos(π/n)` (Boyd, Diaconis, Sun and Xiao 2006).
#[test]
fn a_spectral_norm_is_solved_where_both_ends_meet() {
    let n = 8;
    let model = minimax! {
        var w[n - 1] = 0.2;
        let differences = [[if k == i { 1 } else if k == i + 1 { -1 } else { 0 } for k in 0..n] for i in 0..n - 1];
        let weights = [[if i == j { w[i] } else { 0 } for j in 0..n - 1] for i in 0..n - 1];
        let identity = [[if i == j { 1 } else { 0 } for j in 0..n] for i in 0..n];
        minimize sigma_max(identity - transpose(differences) * weights * differences - 1 / n)
    };
    assert_near(model.solve().unwrap().objective(), (std::f64::consts::PI / 8.0).cos(), 1e-8);
}

#[test]
fn kinks_stand_under_increasing_functions_and_positive_factors() {
    let worst = 1.5f64;
    assert_all_reach(&minimax! { var a; minimize exp(max(a - 1, 2 - 2 * a) + 1) }, 1f64.exp());
    assert_all_reach(
        &minimax! { var a = 5; minimize max(sqrt(abs(a - 1)), sqrt(abs(a + 2))) },
        worst.sqrt(),
    );
    assert_all_reach(&minimax! { var a = 5; minimize ln(1 + abs(a - 1)) + a^2 / 10 }, 0.1);
    assert_all_reach(&minimax! { var a = 0.2; maximize log10(min(a, 3 - a)) }, worst.log10());
    assert_all_reach(
        &minimax! { var a; minimize sum(tanh(abs(a - k) / 20 + 1) for k in [1]) + atan(abs(a - 1)) },
        1f64.tanh(),
    );
    assert_all_reach(
        &minimax! { var a, b in 1..=2; minimize (abs(a - 1) + abs(a - 4)) / b },
        worst,
    );
    assert_all_reach(
        &minimax! { var a, b in 0.1..; maximize a - b s.t. abs(a) * b <= 1, a <= 4 },
        3.9,
    );
    assert_all_reach(
        &minimax! { var a = -3; minimize (db(a) - 20)^2 + sin(ln(abs(a / 10))) ^ 2 + 1 },
        1.0,
    );
    let negative = minimax! { var a = 1, b in -2..=-1; minimize abs(a) / b }.solve();
    assert_fails(negative, ErrorKind::NotFinite, &["abs(a) / b"]);
}

#[test]
fn a_norm_on_its_kink_works_with_intervals_and_multistart() {
    let model = minimax! {
        var p[2] = [3, 1], c;
        minimize max(abs(c - t) + 5 * norm(p - [c, 1]) + p[0] / 10 for t in interval(0, 2))
    };
    assert_near(model.solve().unwrap().objective(), 1.1, 1e-7);
    assert_near(
        Solver::new().prove(true).solve(&model).unwrap().proved_bound().unwrap(),
        1.1,
        2e-4,
    );
    let optima = Multistart::new(6).solve(&model).unwrap();
    assert!(optima.iter().all(|one| (one.objective() - 1.1).abs() < 1e-7));
}
