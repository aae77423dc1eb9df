//! Linear matrix inequalities, against closed forms and nalgebra's own decompositions.

use crate::assertions::{assert_fails, assert_near};
use minimax::prelude::*;
use nalgebra::DMatrix;

fn scattered(n: usize) -> DMatrix<f64> {
    DMatrix::from_fn(n, n, |i, j| ((3 * i * i + 7 * j + i * j) as f64).sin())
}

/// The least solution of Lyapunov's inequality solves his equation, which for a Jordan block is three
/// integrals of a power times an exponential.
#[test]
fn a_lyapunov_matrix_may_span_seven_decades() {
    for s in [1.0_f64, 5.0, 30.0, 100.0] {
        let a = [[-1.0, s, 0.0], [0.0, -1.0, s], [0.0, 0.0, -1.0]];
        let problem = minimax! {
            var v[6];
            let p = [[v[0], v[1], v[2]], [v[1], v[3], v[4]], [v[2], v[4], v[5]]];
            minimize v[0] + v[3] + v[5]
            s.t. max_eig(transpose(a) * p + p * a) <= -1
        };
        let trace = 1.5 + s * s / 2.0 + 3.0 * s.powi(4) / 16.0;
        assert_near(problem.solve().unwrap().objective() / trace, 1.0, 1e-7);
    }
}

#[test]
fn the_bounded_real_lemma_gives_the_peak_of_a_resonance() {
    for (damping, frequency) in [(0.3_f64, 1.0_f64), (0.02, 1.0), (0.05, 300.0)] {
        let (k, c) = (frequency * frequency, 2.0 * damping * frequency);
        let problem = minimax! {
            var p, q, r, gain;
            let cross = p - c * q - k * r;
            minimize gain
            s.t. max_eig([[-2 * k * q, cross, q, 1], [cross, 2 * q - 2 * c * r, r, 0], [q, r, -gain, 0], [1, 0, 0, -gain]]) <= 0,
                 min_eig([[p, q], [q, r]]) >= 0
        };
        let peak = 1.0 / (2.0 * k * damping * (1.0 - damping * damping).sqrt());
        assert_near(problem.solve().unwrap().objective() / peak, 1.0, 1e-7);
    }
}

#[test]
fn the_dual_of_the_spectral_norm_is_the_sum_of_the_singular_values() {
    let (n, m) = (7, scattered(7));
    let problem = minimax! {
        var x[n][n];
        maximize sum(m[i][j] * x[i][j] for i in 0..n for j in 0..n)
        s.t. sigma_max(x) <= 1
    };
    assert_near(problem.solve().unwrap().objective(), m.singular_values().sum(), 1e-6);
}

/// Half of these unknowns change nothing.
#[test]
fn a_symmetric_matrix_may_be_written_as_a_sum_with_its_transpose() {
    let (n, identity) = (7, DMatrix::<f64>::identity(7, 7));
    let a = scattered(n) - identity.scale(4.0);
    let problem = minimax! {
        var x[n][n];
        let p = x + transpose(x);
        minimize sum(p[i][i] for i in 0..n)
        s.t. max_eig(transpose(a) * p + p * a) <= -1
    };
    let equation = identity.kronecker(&a.transpose()) + a.transpose().kronecker(&identity);
    let p = equation.lu().solve(&-DMatrix::from_column_slice(n * n, 1, identity.as_slice()));
    let trace: f64 = p.unwrap().iter().step_by(n + 1).sum();
    assert_near(problem.solve().unwrap().objective(), trace, 1e-7);
}

#[test]
fn an_unstable_system_has_no_lyapunov_matrix() {
    let (n, a) = (5, scattered(5) + DMatrix::from_diagonal_element(5, 5, 4.0));
    let problem = minimax! {
        var x[n * (n + 1) / 2];
        let p = [[x[max(i, j) * (max(i, j) + 1) / 2 + min(i, j)] for j in 0..n] for i in 0..n];
        minimize max_eig(p)
        s.t. decays: max_eig(transpose(a) * p + p * a) <= -1, positive: min_eig(p) >= 1
    };
    assert_fails(problem.solve(), ErrorKind::Infeasible, &["decays", "positive"]);
}
