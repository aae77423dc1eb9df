//! Designs as their textbooks state them.

use crate::assertions::assert_near;
use minimax::math::*;
use minimax::prelude::*;

/// Value: SciPy's solution of the Riccati equation.
#[test]
fn a_regulator_by_its_matrix_inequality() {
    let (a, b) = ([[0.0, 1.0, 0.0], [0.0, -10.0, 1.0], [0.0, -0.02, -2.0]], [[0.0], [0.0], [2.0]]);
    let model = minimax! {
        var p[3][3]: symmetric;
        maximize trace(p)
        s.t. min_eig([[transpose(a) * p + p * a + eye(3), p * b], [transpose(b) * p, 0.1]]) >= 0
    };
    let solution = model.solve().unwrap();
    assert!(solution.is_global());
    assert_near(solution.objective(), 11.0594724, 1e-6);
}

/// Value: Clarabel, in units that make the points of size 1.
#[test]
fn the_least_ellipse_around_points_in_careless_units() {
    let points = [[1200.0, 3e-3], [1500.0, 1e-3], [900.0, 2.5e-3], [1100.0, -1e-3], [1700.0, 4e-3]];
    let model = minimax! {
        var a[2][2], b[2];
        let both = (a + transpose(a)) / 2;
        maximize ln(det(both))
        s.t. norm(both * p + b) <= 1 for p in points
    };
    let solution = model.solve().unwrap();
    assert!(solution.is_global());
    assert_near(solution.objective(), -0.176630862, 1e-6);
}

/// Value: water-filling on the gains 4 and 1, which gives ln(4.5 * 1.125).
#[test]
fn the_capacity_of_a_complex_channel() {
    let model = minimax! {
        var q[2][2]: hermitian;
        let h = [[2, 2i], [1i, 1]] / sqrt(2);
        maximize log2(re(det(eye(2) + h * q * transpose(conj(h)))))
        s.t. min_eig(q) >= 0, re(trace(q)) <= 1
    };
    let solution = model.solve().unwrap();
    assert!(solution.is_global());
    assert_near(solution.objective(), (4.5f64 * 1.125).log2(), 1e-7);
}

/// Value: Clarabel.
#[test]
fn the_stiffest_frame_of_three_floors() {
    let model = minimax! {
        var k[3] in 0..;
        let stiffness = [[k[0] + k[1], -k[1], 0], [-k[1], k[1] + k[2], -k[2]], [0, -k[2], k[2]]];
        maximize min_eig(stiffness, diag([3e4, 2e4, 1.5e4]))
        s.t. sum(k) <= 9e8
    };
    let solution = model.solve().unwrap();
    assert!(solution.is_global());
    assert_near(solution.objective(), 3673.46935, 1e-3);
}

/// Both frequencies are equal at the optimum, where a is 1/3 and their square 2/7.
#[test]
fn a_repeated_frequency_with_a_mass_that_varies() {
    let model = minimax! {
        var a in 0.01..=0.99 = 0.8, twist = 0.2;
        maximize min_eig([[a, twist], [twist, 1 - a]], diag([1 + a / 2, 2 + (1 - a) / 2]))
    };
    assert_near(model.solve().unwrap().objective(), 2.0 / 7.0, 1e-8);
}

/// The least row sum under a scaling is Perron's eigenvalue. Value: NumPy.
#[test]
fn the_best_diagonal_scaling() {
    let m = [[1.0, 200.0, 3.0], [0.01, 2.0, 0.5], [4.0, 10.0, 1.0]];
    let model = minimax! { var d[3] in 1e-4.. = 1; minimize norm(diag(d) * m * inv(diag(d)), INFINITY) s.t. d[0] == 1 };
    assert_near(model.solve().unwrap().objective(), 9.54358712, 1e-6);
}

/// Three unit vectors in the plane are best at 60 degrees, where both singular values are the root of 3/2.
#[test]
fn the_best_conditioned_thrusters() {
    let model = minimax! { var t[2] = [0.4, 1.9]; maximize sigma_min([[1, cos(t[0]), cos(t[1])], [0, sin(t[0]), sin(t[1])]]) };
    assert_near(model.solve().unwrap().objective(), 1.5f64.sqrt(), 1e-7);
}

/// The determinant of a rotation times a stretch is that stretch, at every angle.
#[test]
fn a_small_determinant_is_proved() {
    let model = minimax! { var s; minimize max(abs(det([[s * cos(t), -sin(t)], [s * sin(t), cos(t)]]) - t) for t in interval(0, 1)) };
    assert_near(
        Solver::new().prove(true).solve(&model).unwrap().proved_bound().unwrap(),
        0.5,
        1e-4,
    );
}
