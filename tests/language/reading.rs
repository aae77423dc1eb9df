//! Data are read once for each solve, exactly, and a bad one is named.

use crate::assertions::{assert_fails, assert_near};
use minimax::Vars;
use minimax::prelude::*;
use std::cell::Cell;

/// Gives 1, 2, 3 and so on, so a second reading shows in the answer and in the count.
#[derive(Default)]
struct Meter(Cell<usize>);

struct Sample {
    level: f64,
}

impl Meter {
    fn read(&self) -> f64 {
        self.0.set(self.0.get() + 1);
        self.0.get() as f64
    }

    fn sample(&self) -> Sample {
        Sample { level: self.read() }
    }

    fn log(&self) -> Vec<f64> {
        vec![0.5; self.read() as usize]
    }

    #[track_caller]
    fn assert_solves<V: Vars>(
        &self,
        problem: &impl Problem<Vars = V>,
        readings: usize,
        optimum: f64,
    ) {
        for solver in [Solver::new(), Solver::new().prove(true)] {
            self.0.set(0);
            assert_near(solver.solve(problem).unwrap().objective(), optimum, 1e-7);
            assert_eq!(self.0.get(), readings);
        }
    }
}

#[test]
fn a_search_over_whole_numbers_reads_once() {
    let meter = Meter::default();
    let named = minimax! { var q: integer in -9..=9; let target = meter.read(); minimize abs(q - target - 0.25) };
    meter.assert_solves(&named, 1, 0.25);
    let inline =
        minimax! { var q: integer in -9..=9; minimize max(abs(q - meter.read()) for _ in 0..4) };
    meter.assert_solves(&inline, 4, 2.0);
    let bounded = minimax! { var q: integer in meter.read()..=9 = meter.read(); minimize q };
    meter.assert_solves(&bounded, 2, 1.0);
}

#[test]
fn an_exchange_over_an_interval_reads_once() {
    let meter = Meter::default();
    let inside =
        minimax! { var c; minimize max(abs(c - meter.read() * t^2) for t in interval(0, 1)) };
    meter.assert_solves(&inside, 1, 0.5);
    let end = minimax! { var c; minimize max(abs(c - t^2) for t in interval(0, meter.read())) };
    meter.assert_solves(&end, 1, 0.5);
    let field = minimax! { var c; let s = meter.sample(); minimize max(abs(c - s.level * t^2) for t in interval(0, 1)) };
    meter.assert_solves(&field, 1, 0.5);
    let list = minimax! { var c; let gains = [meter.read() for _ in 0..3]; minimize max(abs(c - g * t^2) for g in gains for t in interval(0, 1)) };
    meter.assert_solves(&list, 3, 1.5);
    let filter = minimax! { var c; minimize max(abs(c - k * t^2) for k in 1..=4 if meter.read() < 3 for t in interval(0, 1)) };
    meter.assert_solves(&filter, 4, 1.0);
}

#[test]
fn data_that_grow_keep_their_first_length() {
    let meter = Meter::default();
    let looped = minimax! { var c; minimize max(abs(c - v * t^2) for v in meter.log() for t in interval(-1, 1)) };
    meter.assert_solves(&looped, 1, 0.25);
    let summed =
        minimax! { var c; minimize max(abs(c - sum(meter.log()) * t^2) for t in interval(-1, 1)) };
    meter.assert_solves(&summed, 1, 0.25);
    let sized = minimax! { var q[meter.log().len()]: integer in 0..=5; minimize sum((q - 2.25)^2) };
    meter.assert_solves(&sized, 1, 0.0625);
}

#[test]
fn each_solve_reads_anew() {
    let meter = Meter::default();
    let problem = minimax! { var q: integer in 0..=9; minimize abs(q - meter.read()) };
    assert_eq!([1, 2].map(|_| problem.solve().unwrap().vars().q), [1, 2]);
}

#[test]
fn whole_numbers_that_f64_would_round_are_refused_by_name() {
    let stamps = [0, 100, 300].map(|lag: i64| 1_700_000_000_000_000_000 + lag);
    let delay = minimax! { var d; minimize max(abs(d - (stamps[k] - stamps[0])) for k in 0..3) };
    assert_fails(delay.solve(), ErrorKind::InvalidModel, &["stamps", "2^53"]);
}

#[test]
fn large_whole_numbers_compare_exactly() {
    let ids = [1_u64 << 60, (1 << 60) + 1];
    let apart = minimax! { var d; minimize d^2 s.t. d >= 1 for i in 0..2 for j in 0..2 if ids[i] != ids[j] };
    assert_near(apart.solve().unwrap().objective(), 1.0, 1e-8);
}

#[test]
fn the_cell_of_a_nan_is_named() {
    let (mut a, mut b) = (vec![vec![1.0, 2.0]; 1000], vec![1.0; 1000]);
    a[617][1] = f64::NAN;
    let product = minimax! { var x[2]; minimize max(abs(a * x - b)) };
    assert_fails(product.solve(), ErrorKind::InvalidModel, &["`a[617][1]`"]);
    (a[617][1], b[40]) = (2.0, f64::NAN);
    let length = minimax! { var x[2]; minimize norm(a * x - b) };
    assert_fails(length.solve(), ErrorKind::InvalidModel, &["`b[40]`"]);
}
