//! No method may give a false verdict on seeded random problems whose truth is known.

mod judge;
mod problem;

use judge::{Judgement, judge};
use minimax::prelude::*;
use problem::Planted;
use std::ops::Range;

const METHODS: [Method; 7] = [
    Method::Auto,
    Method::FilterSqp,
    Method::NonmonotoneSqp,
    Method::TrustRegionFilter,
    Method::NonmonotoneFilter,
    Method::GradientProjection,
    Method::InteriorPoint,
];

/// The share that a method gets right, and its false verdicts. `SHOW=1` prints the rest.
fn survey(method: Method, hessian: Hessian, seeds: Range<u64>) -> (f64, Vec<String>) {
    let (solver, count) = (Solver::new().method(method).hessian(hessian), seeds.end - seeds.start);
    let (mut right, mut false_verdicts) = (0, Vec::new());
    for seed in seeds {
        let planted = Planted::new(seed);
        match judge(&planted, &solver.solve(&planted)) {
            Judgement::Right => right += 1,
            Judgement::GaveUp(why) if std::env::var_os("SHOW").is_some() => {
                println!("{method:?} {hessian:?} seed {seed}: {why}")
            }
            Judgement::GaveUp(_) => {}
            Judgement::False(why) => {
                false_verdicts.push(format!("{method:?} {hessian:?} seed {seed}: {why}"))
            }
        }
    }
    (f64::from(right) / count as f64, false_verdicts)
}

fn survey_all(hessian: Hessian, seeds: Range<u64>) {
    let mut false_verdicts = Vec::new();
    for method in METHODS {
        if (method, hessian) != (Method::InteriorPoint, Hessian::Bfgs) {
            let (share, found) = survey(method, hessian, seeds.clone());
            println!("{method:?} {hessian:?}: {:.2}% right, {} false", 100.0 * share, found.len());
            false_verdicts.extend(found);
            let least =
                if (method, hessian) == (Method::Auto, Hessian::Exact) { 0.995 } else { 0.7 };
            assert!(share >= least, "{method:?} {hessian:?} gets only {share} right");
        }
    }
    assert!(false_verdicts.is_empty(), "{false_verdicts:#?}");
}

#[test]
fn no_method_gives_a_false_verdict_with_exact_hessians() {
    survey_all(Hessian::Exact, 0..100);
}

#[test]
fn no_method_gives_a_false_verdict_with_bfgs() {
    survey_all(Hessian::Bfgs, 0..100);
}

#[test]
#[ignore = "takes minutes; run with --release"]
fn ten_thousand_problems() {
    survey_all(Hessian::Exact, 0..10_000);
    survey_all(Hessian::Bfgs, 0..10_000);
}

#[test]
fn the_judge_refuses_a_point_that_is_not_optimal() {
    let loose = Solver::new().tolerance(0.5);
    let refused = (0..100)
        .map(Planted::new)
        .filter(|planted| matches!(judge(planted, &loose.solve(planted)), Judgement::False(_)));
    assert!(refused.count() > 20);
}
