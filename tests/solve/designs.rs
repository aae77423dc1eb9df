//! Whole designs in an engineer's units and from careless starts, each with a known optimum.

use crate::assertions::assert_near;
use minimax::Complex;
use minimax::prelude::*;
use std::f64::consts::{PI, TAU};

#[test]
fn an_l_network_in_henries_and_farads_matches_exactly() {
    let (load, w) = (Complex::new(200.0, -100.0), TAU * 1e8);
    let network = minimax! {
        var l in 0.. = 1e-7, c in 0.. = 1e-11;
        let z = 1i * w * l + 1 / (1i * w * c + 1 / load);
        minimize abs((z - 50) / (z + 50))
    };
    let solution = network.solve().unwrap();
    // The load's admittance is 4 + 2j mS, and 4 + 8j mS is 50 - 100j ohms.
    assert_near(solution.objective(), 0.0, 1e-8);
    assert_near(solution.vars().c * w, 0.006, 1e-8);
    assert_near(solution.vars().l * w, 100.0, 1e-4);
}

#[test]
fn complex_weights_find_the_dolph_array_in_decibels() {
    let (n, edge) = (12, 0.7);
    let array = minimax! {
        var w[n]: complex = 0.1;
        let field(u) = sum(w[k] * exp(1i * k * u) for k in 0..n);
        minimize max(db(field(u)) for u in interval(edge, TAU - edge))
        s.t. field(0) == 1
    };
    let dolph = (11.0 * (1.0 / f64::cos(edge / 2.0)).acosh()).cosh();
    assert_near(array.solve().unwrap().objective(), -20.0 * dolph.log10(), 1e-6);
}

#[test]
fn a_pole_outside_the_circle_is_fitted_by_a_polynomial() {
    let (degree, pole) = (6, 1.5_f64);
    let fit = minimax! {
        var c[degree + 1]: complex;
        let error(z) = 1e6 / (z - pole) - sum(c[k] * z^k for k in 0..=degree);
        minimize max(abs(error(exp(1i * t))) for t in interval(-PI, PI))
    };
    let least = 1e6 / (pole.powi(degree) * (pole * pole - 1.0));
    assert_near(fit.solve().unwrap().objective() / least, 1.0, 1e-7);
}

#[test]
fn a_heavy_penalty_on_the_norm_gives_zero() {
    let (a, b) = ([[3e3, 1e3], [0.0, 2e3], [1e3, -1e3]], [3e-2, 4e-2, 0.0]);
    let robust = minimax! { var x[2] = 1; minimize norm(a * x - b) + 5e3 * norm(x) };
    assert_near(robust.solve().unwrap().objective(), 5e-2, 1e-8);
}

/// Boyd, Diaconis, Sun and Xiao (2006).
#[test]
fn the_fastest_chain_on_a_path_steps_either_way_by_halves() {
    let n = 7;
    let chain = minimax! {
        var p[n - 1] in 0..=1 = 0.1;
        let edge(k) = if k < 0 || k >= n - 1 { 0 } else { p[k] };
        let entry(i, j) = if i == j { 1 - edge(i - 1) - edge(i) }
            else if abs(i - j) == 1 { edge(min(i, j)) } else { 0 };
        minimize sigma_max([[entry(i, j) - 1 / n for j in 0..n] for i in 0..n])
        s.t. p[k] + p[k + 1] <= 1 for k in 0..n - 2
    };
    assert_near(chain.solve().unwrap().objective(), (PI / 7.0).cos(), 1e-7);
}

#[test]
fn a_badly_scaled_matrix_is_balanced() {
    let scaling = minimax! {
        var d in 1e-9.. = 1;
        minimize sigma_max([[1, 4e4 * d], [1e-4 / d, 1]])
    };
    assert_near(scaling.solve().unwrap().objective(), 3.0, 1e-7);
}

#[test]
fn the_stiffest_mount_has_a_double_eigenvalue() {
    let angles = [0.1, 1.0, 2.0, 2.6];
    let mount = minimax! {
        var k[4] in 0..;
        let along = [[cos(a), sin(a)] for a in angles];
        maximize min_eig(transpose(along) * [k[i] * along[i] for i in 0..4])
        s.t. sum(k) <= 2e8
    };
    assert_near(mount.solve().unwrap().objective() / 1e8, 1.0, 1e-7);
}

/// The answer is where the matrix vanishes, and a stiff spring makes its multiplier nearly singular.
#[test]
fn a_matrix_inequality_gives_the_lyapunov_solution() {
    for (spring, damping) in [(1.0, 1.0), (4.0, 0.2), (200.0, 3.0), (1e4, 10.0), (1e6, 50.0)] {
        let a = [[0.0, 1.0], [-spring, -damping]];
        let lyapunov = minimax! {
            var u, v, w;
            let p = [[u, v], [v, w]];
            minimize u + w
            s.t. max_eig(transpose(a) * p + p * a + [[1, 0], [0, 1]]) <= 0
        };
        let v = 0.5 / spring;
        let trace = damping * v + (spring + 1.0) * (0.5 + v) / damping;
        assert_near(lyapunov.solve().unwrap().objective() / trace, 1.0, 1e-6);
        for method in [Method::NonmonotoneSqp, Method::FilterSqp, Method::InteriorPoint] {
            match Solver::new().method(method).solve(&lyapunov) {
                Ok(solution) => assert_near(solution.objective() / trace, 1.0, 1e-6),
                Err(error) => assert!(
                    matches!(error.kind(), ErrorKind::Stalled | ErrorKind::IterationLimit),
                    "{method}: {error}"
                ),
            }
        }
    }
}

/// The exact optimum is by Nishihara and Asami (2002).
#[test]
fn a_tuned_mass_in_si_units_has_the_least_peak() {
    let (mass, spring, added) = (2000.0, 8e6, 200.0);
    let absorber = minimax! {
        var k in 0.. = 5e5, c in 0.. = 1000;
        let link(w) = k + 1i * w * c;
        let motion(w) = solve(
            [[spring - mass * w^2 + link(w), -link(w)], [-link(w), link(w) - added * w^2]], [1, 0]);
        minimize max(spring * abs(motion(w)[0]) for w in interval(0, 200))
    };
    let share: f64 = added / mass;
    let top =
        (8.0 + 9.0 * share).powi(2) * (16.0 + 9.0 * share) - 128.0 * (4.0 + 3.0 * share).powf(1.5);
    let peak = (top / (3.0 * (32.0 + 27.0 * share))).sqrt() / (3.0 * share);
    assert_near(absorber.solve().unwrap().objective(), peak, 1e-6);
}

#[test]
fn a_depot_in_map_coordinates_sits_on_the_obtuse_corner() {
    let towns = [[512_000.0, 5_403_000.0], [515_000.0, 5_403_500.0], [508_000.0, 5_403_200.0]];
    let depot = minimax! { var at[2]; minimize sum(norm(at - town) for town in towns) };
    let expected = f64::hypot(3000.0, 500.0) + f64::hypot(4000.0, 200.0);
    assert_near(depot.solve().unwrap().objective(), expected, 1e-3);
}

#[test]
fn a_plain_simulator_is_fitted_to_its_own_output() {
    fn cooling(tau: f64, watts: f64) -> Vec<f64> {
        let step = |kelvin: &f64| Some(kelvin + (293.0 - kelvin) * 10.0 / tau + watts * 1e-3);
        std::iter::successors(Some(350.0), step).take(40).collect()
    }
    let measured = cooling(240.0, 800.0);
    let fit = minimax! {
        var tau in 20.. = 1000, watts;
        minimize max(abs(opaque(cooling(tau, watts)) - measured))
    };
    let solution = fit.solve().unwrap();
    assert_near(solution.vars().tau, 240.0, 1e-4);
    assert_near(solution.vars().watts, 800.0, 1e-3);
}

#[test]
#[cfg(feature = "plot")]
fn a_vector_of_terms_is_drawn_against_its_elements() {
    let wanted = [1.0, 4.0, 2.0];
    let level = minimax! { var c; minimize max(miss: abs(c - [w for w in wanted])) };
    let picture = level.solve().unwrap().plot_terms(&["miss"]).unwrap();
    assert!(picture.contains("element") && picture.contains("worst case 1.5"), "{picture}");
}
