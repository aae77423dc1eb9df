//! Each reduction alone. The unknowns are `a`, `b` and `c`, and the term is row 0.

use super::dependent_rows::DependentRows;
use super::idle_rows::IdleRows;
use super::null_directions::NullDirections;
use super::pinned_unknowns::PinnedUnknowns;
use super::*;
use crate::iterate::Iterate;
use crate::iterate::sample::{Polynomial, Sample};

const A: usize = 0;
const B: usize = 1;
const C: usize = 2;
const START: [f64; 3] = [0.1, 0.2, 5.0];
const SUM: Polynomial = &[(1.0, &[A]), (1.0, &[B]), (1.0, &[C])];

fn alone<'a, R: Reduction + 'static>(task: &mut Task<'a>) -> Reduced<'a> {
    let mut problem = Presolve::new(task, &START);
    problem.try_one::<R>();
    problem.reduced
}

fn omitted_rows<R: Reduction + 'static>(mut sample: Sample) -> Vec<usize> {
    alone::<R>(&mut sample.task(3)).omitted.rows
}

#[test]
fn an_equality_in_one_unknown_fixes_it_and_gets_its_multiplier_back() {
    let mut sample = Sample::new(&[SUM]).zero(&[(4.0, &[A]), (-2.0, &[])]).bounded(&[(0.0, 0.5)]);
    let mut task = sample.task(3);
    let reduced = alone::<PinnedUnknowns>(&mut task);
    assert_eq!(
        (reduced.lower[A], reduced.upper[A], &reduced.omitted.rows[..]),
        (0.5, 0.5, &[1][..])
    );
    let mut at = Iterate::new(reduced.task(task), &START, true);
    at.begin(&mut at.point.clone()).unwrap();
    at.y.set(0, 1.0);
    let mut evidence = at.evidence(true);
    assert_eq!(reduced.invert(&mut at.task, &mut evidence).upper[A], 0.5);
    assert_eq!(
        (evidence.x[A], evidence.bounds[A], evidence.rows),
        (0.5, 0.0, vec![(0, 1.0), (1, -0.25)])
    );
}

#[test]
fn an_equality_that_breaks_a_bound_is_left_for_the_engine_to_refute() {
    let sample = Sample::new(&[SUM]).zero(&[(1.0, &[A]), (-2.0, &[])]).bounded(&[(0.0, 0.5)]);
    assert_eq!(omitted_rows::<PinnedUnknowns>(sample), [0; 0]);
}

#[test]
fn a_row_of_fixed_unknowns_is_idle_if_it_holds_to_rounding() {
    let with_limit = |limit: f64| {
        let row: Polynomial = &[(1.0, &[A]), (1.0, &[B]), (-limit, &[])];
        omitted_rows::<IdleRows>(
            Sample::new(&[SUM]).at_most_zero(SUM).zero(row).bounded(&[(0.1, 0.1), (0.2, 0.2)]),
        )
    };
    assert_eq!((with_limit(0.3), with_limit(0.3 + 1e-12)), (vec![2], vec![]));
}

#[test]
fn an_equality_that_others_imply_goes_and_one_that_contradicts_them_stays() {
    let with_limit = |limit: f64| {
        let sample = Sample::new(&[SUM])
            .zero(&[(0.1, &[A]), (1.0, &[B]), (-1.0, &[])])
            .zero(&[(0.2, &[A]), (1.0, &[C])]);
        omitted_rows::<DependentRows>(sample.zero(&[
            (3e7, &[A]),
            (1e8, &[B]),
            (1e8, &[C]),
            (-limit, &[]),
        ]))
        .len()
    };
    assert_eq!((with_limit(1e8), with_limit(1.000001e8)), (1, 0));
}

#[test]
fn steps_keep_to_the_start_along_a_null_direction_and_reach_the_same_values() {
    let rows = || vec![(vec![1.0, 2.0, 0.0], 0.0), (vec![-3.0, -6.0, 0.0], 1.0)];
    let mut sample = Sample::linear(rows());
    let mut task = sample.task(3);
    let reduced = alone::<NullDirections>(&mut task);
    let mut at = Iterate::new(reduced.task(task), &START, true);
    let mut trial = at.point.clone();
    at.begin(&mut trial).unwrap();
    at.try_step(1.0, &[2.0, 1.0, 7.0], None, &mut trial).unwrap();
    let errors = [trial.x[A] - 1.1, trial.x[B] - 0.7, trial.x[C] - 5.0, trial.values[0] - 2.5];
    assert!(crate::linalg::max_abs(&errors) < 1e-14, "{trial:?}");

    let mut bounded = Sample::linear(rows()).bounded(&[(0.0, 1.0)]);
    let directions = alone::<NullDirections>(&mut bounded.task(3)).omitted.directions;
    assert_eq!(directions.iter().map(|one| one.unknown).collect::<Vec<_>>(), [C]);
}
