//! A whole unknown as an index, against trying every choice in plain Rust.

use crate::assertions::{assert_fails, assert_near};
use minimax::prelude::*;

struct Motor {
    price: f64,
    torque: f64,
    losses: [f64; 2],
}

impl Motor {
    fn heat(&self, load: f64) -> f64 {
        self.losses[0] + self.losses[1] * load * load
    }
}

fn sag<D: Real>(motor: &Motor, arm: D) -> D {
    arm * arm / motor.torque
}

fn motors() -> Vec<Motor> {
    let all = [
        (80.0, 2.0, 9.0),
        (35.0, 0.7, 30.0),
        (140.0, 4.5, 2.0),
        (60.0, 1.8, 12.0),
        (95.0, 2.1, 4.0),
    ];
    all.map(|(price, torque, loss)| Motor { price, torque, losses: [torque, loss] }).into()
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

#[test]
fn fields_elements_and_methods_follow_the_index() {
    let motors = motors();
    let model = minimax! {
        var pick: integer in 0..=motors.len() - 1;
        let motor = motors[pick];
        pub let price = motor.price;
        minimize price + motors[pick].losses[1] + motor.heat(1.5)
        s.t. motor.torque >= 1.9
    };
    let strong = motors.iter().filter(|motor| motor.torque >= 1.9);
    let solution = model.solve().unwrap();
    assert_eq!(solution.objective(), least(strong.map(|m| m.price + m.losses[1] + m.heat(1.5))));
    assert_eq!((solution.vars().pick, solution.vars().price), (4, 95.0));
    assert!(solution.to_string().contains("every choice"), "{solution}");
}

/// For each motor the arm is `(15 torque)^(1/3)`.
#[test]
fn an_entry_goes_to_a_rust_function_beside_real_unknowns() {
    let motors = motors();
    let model = minimax! {
        var pick: integer in 0..=4, arm in 0.1..;
        minimize sag(&motors[pick], arm) + 30 / arm + motors[pick].price / 20
    };
    let best = |m: &Motor| 45.0 / (15.0 * m.torque).cbrt() + m.price / 20.0;
    assert_near(model.solve().unwrap().objective(), least(motors.iter().map(best)), 1e-7);
}

#[test]
fn indices_may_be_several_summed_and_nested() {
    let table: Vec<Vec<f64>> =
        (0..6).map(|i| (0..7).map(|j| f64::from(i * 7 + j * j).sin()).collect()).collect();
    let (next, line) = ([3usize, 0, 5, 1, 2, 4], table.concat());
    let lowest = least(line.iter().copied());
    let both = minimax! { var i: integer in 0..=5, j: integer in 0..=6; minimize table[i][j] };
    let summed =
        minimax! { var i: integer in 1..=6, j: integer in 0..=6; minimize line[7 * (i - 1) + j] };
    let nested = minimax! { var i: integer in 0..=5; minimize table[next[i]][2] + i / 10 };
    assert_eq!(both.solve().unwrap().objective(), lowest);
    assert_eq!(summed.solve().unwrap().objective(), lowest);
    let expected = least((0..6).map(|i| table[next[i]][2] + i as f64 / 10.0));
    assert_near(nested.solve().unwrap().objective(), expected, 1e-14);
}

#[test]
fn an_entry_may_be_a_vector_or_a_formula() {
    let sites = [[0.0, 0.0], [4.0, 1.0], [2.0, 2.5], [-1.0, 3.0]];
    let nearest =
        minimax! { var k: integer in 0..=3; minimize max(norm(sites[k] - site) for site in sites) };
    assert_near(nearest.solve().unwrap().objective(), 2f64.hypot(2.5), 1e-12);
    let law = minimax! {
        var k: integer in 0..=2, a in -9..=9;
        let price(k) = [3, 1, 2][k];
        minimize [(a - 1)^2, cosh(a) + 0.5, a^2 - a][k] + price(k)
    };
    assert_near(law.solve().unwrap().objective(), 1.75, 1e-8);
}

/// The best line through 0 misses `g t²` on [0, 1] by `(3 - 2√2) g`.
#[test]
fn a_pick_works_over_an_interval_and_is_proved() {
    let (gain, price) = ([3.0, 1.0, 2.0, 0.5], [0.0, 0.3, 0.2, 0.6]);
    let model = minimax! {
        var k: integer in 0..=3, slope;
        minimize max(abs(gain[k] * t^2 - slope * t) + price[k] for t in interval(0, 1))
    };
    let solution = Solver::new().prove(true).solve(&model).unwrap();
    assert_eq!(solution.vars().k, 1);
    assert_near(solution.proved_bound().unwrap(), 3.3 - 8f64.sqrt(), 1e-4);
}

/// There are 40^30 choices. For a given sag each span takes its lightest section, so the least sag is by bisection.
#[test]
fn thirty_parts_from_a_long_catalogue() {
    let mass: Vec<f64> = (0..40).map(|k| f64::from(10 + k * 17 % 40)).collect();
    let inertia: Vec<f64> =
        (0..40).map(|k| 1e-8 * mass[k].powi(2) * (2.0 + (k as f64).sin())).collect();
    let span: Vec<f64> = (0..30).map(|k| 4.0 + f64::from(k * 7 % 30) / 6.0).collect();
    let model = minimax! {
        var pick[30]: integer in 0..=39;
        minimize max(span[k]^4 * 1e-10 / inertia[pick[k]] for k in 0..30)
        s.t. sum(span[k] * mass[pick[k]] for k in 0..30) <= 5000
    };
    let sag = |k: usize, section: usize| span[k].powi(4) * 1e-10 / inertia[section];
    let lightest = |k: usize, level: f64| {
        least((0..40).filter(|&s| sag(k, s) <= level).map(|s| span[k] * mass[s]))
    };
    let levels = (0..1200).map(|n| sag(n / 40, n % 40));
    let expected =
        least(levels.filter(|&level| (0..30).map(|k| lightest(k, level)).sum::<f64>() <= 5000.0));
    assert_near(model.solve().unwrap().objective() / expected, 1.0, 1e-12);
}

#[test]
fn an_index_that_can_leave_its_data_is_named() {
    let cost = [3.0, 1.0, 2.0];
    let refused = |result: Result<f64, minimax::Error>, words: &[&str]| {
        assert_fails(result, ErrorKind::InvalidModel, words)
    };
    macro_rules! solved {
        ($($model:tt)*) => { minimax! { $($model)* }.solve().map(|found| found.objective()) };
    }
    refused(
        solved!(var pick: integer in 0..=3; minimize cost[pick]),
        &["`pick`", "`cost[3]` is past the end"],
    );
    refused(
        solved!(var pick: integer in 0..=2; minimize cost[pick - 1]),
        &["`pick - 1`", "before the start"],
    );
    refused(solved!(var pick: integer in 0..; minimize cost[pick]), &["`pick`", "bound"]);
    refused(
        solved!(var a: binary, b: binary; minimize cost[a * b]),
        &["`a * b`", "whole multiples"],
    );
    refused(solved!(var a: binary, b; let f(k) = cost[k]; minimize f(b) + a), &["`k`", "whole"]);
}
